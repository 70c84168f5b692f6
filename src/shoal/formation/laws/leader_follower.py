"""A V in the open and a line among obstacles. Tendeng et al., section IV."""

import numpy as np

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.topology import Edges


@tight_kernel
def _keep_step(rows: Indices, error: Points, course: Points, own: Points, target: Points) -> None:
    """Move each follower's target along its own course, as far as the leader is along its."""
    for edge in range(len(error)):
        i = rows[edge]
        ahead = squared = 0.0
        for axis in range(3):
            ahead += error[edge, axis] * course[edge, axis]
            squared += course[edge, axis] ** 2
        seconds = ahead / (squared + 1e-4)
        for axis in range(3):
            target[i, axis] += seconds * own[i, axis]


class LeaderFollower(Law):
    """Every follower keeps step with the leader, on the trail that the route lays.

    In the paper each robot chases the one ahead, which cuts bends and loses the spacing.
    """

    column_among_obstacles = True

    def connect(self, lineup: Lineup) -> Edges:
        followers = lineup.members[1:]
        return Edges(followers, np.full_like(followers, lineup.members[0]), np.ones(len(followers)))

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        target = own.slot.copy()
        error = heard.position - heard.slot
        _keep_step(edges.listeners, error, heard.slot_velocity, own.slot_velocity, target)
        return target, own.slot_velocity
