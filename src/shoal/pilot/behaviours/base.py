"""A behaviour: from what a robot believes and where it was going, to where it goes now."""

from typing import NamedTuple

from shoal.arrays import Points
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.stages import Stage


class Aim(NamedTuple):
    point: Points  # that each robot tracks
    velocity: Points  # that point's, before guidance; the robot's own, after it


class Behaviour:
    """Its methods return stages, which last until the groups change."""

    def review(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        """Decide. It is run on every fifth step, before `steer`."""
        return ()

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        """Change the aim of this group's robots, in place."""
        return ()
