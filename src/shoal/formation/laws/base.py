"""What a law is given, and the simplest law: the virtual structure."""

from dataclasses import dataclass
from typing import ClassVar

from shoal.arrays import Indices, Points
from shoal.formation.topology import Edges, no_edges
from shoal.mission.keys.formation import Formation


@dataclass(frozen=True)
class Lineup:
    """The team as it stands after a change of shape, route or membership."""

    members: Indices  # the robots that hold a slot, the leader first
    shape: Points  # a row for each of them: [forward, left, up] from the anchor


@dataclass
class States:
    position: Points
    velocity: Points
    slot: Points
    slot_velocity: Points


class Law:
    """Each robot tracks its own slot and needs nobody else. Kim et al. 2021, section 3.

    Other laws extend this class.
    """

    column_among_obstacles: ClassVar[bool] = False
    slotless = False  # its robots go by what they hear alone, so no slot is put in place of that

    def __init__(self, formation: Formation) -> None:
        self.formation = formation

    def connect(self, lineup: Lineup) -> Edges:
        """Who listens to whom from now on."""
        return no_edges()

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        """The point that each robot should track, and that point's velocity.

        `own` has a row for each robot. `heard` has one for each edge: the speaker as its listener
        believes it to be now. A speaker that has long been silent is believed to be in its slot.
        """
        return own.slot, own.slot_velocity
