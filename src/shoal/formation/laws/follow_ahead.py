"""In a line, each robot chases the one ahead. Tendeng et al., section IV-A."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.formation.forms import file_order
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.topology import Edges


def chase(
    position: Points, ahead: Points, velocity: Points, spacing: Floats
) -> tuple[Points, Points]:
    """The point `spacing` short of the robot `ahead`, and its share of that robot's `velocity`."""
    way = ahead - position
    way /= np.linalg.norm(way, axis=1, keepdims=True) + 1e-12
    return ahead - spacing[:, None] * way, np.vecdot(velocity, way)[:, None] * way


class FollowAhead(Law):
    """Out of line, each robot tracks its slot about the virtual leader (eq. 5)."""

    column_among_obstacles = slotless = True
    spacing: Floats  # m for each robot that is in line now, and 0 for the others

    def connect(self, lineup: Lineup) -> Edges:
        file = lineup.members[file_order(lineup.shape)]
        return Edges(file[1:], file[:-1], np.ones(len(file) - 1))

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        target, velocity = own.slot.copy(), own.slot_velocity.copy()
        chases = self.spacing[edges.listeners] > 0
        rows = edges.listeners[chases]
        target[rows], velocity[rows] = chase(
            own.position[rows], heard.position[chases], heard.velocity[chases], self.spacing[rows]
        )
        return target, velocity
