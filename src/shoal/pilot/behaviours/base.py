"""A behaviour: from what a robot believes and where it was going, to where it goes now."""

from typing import NamedTuple

from shoal.arrays import Points
from shoal.pilot.beliefs import Beliefs, Party


class Aim(NamedTuple):
    point: Points  # that each robot tracks
    velocity: Points  # that point's, before guidance; the robot's own, after it


class Behaviour:
    def review(self, beliefs: Beliefs, party: Party, aim: Aim) -> None:
        """Decide. It is called on every fifth step, before `steer`."""

    def steer(self, beliefs: Beliefs, party: Party, aim: Aim) -> None:
        """Change the aim of this party's robots, in place."""
