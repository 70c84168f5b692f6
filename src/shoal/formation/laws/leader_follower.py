"""A V in the open and a line among obstacles. Tendeng et al., section IV."""

import numpy as np

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.laws.base import Lineup, States
from shoal.formation.laws.staged import StagedLaw
from shoal.formation.topology import Edges
from shoal.stages import Call, call, copy


@tight_kernel
def _keep_step(
    rows: Indices, place: Points, slot: Points, course: Points, own: Points, target: Points
) -> None:
    """Move each follower's target along its own course, as far as the leader is along its."""
    for edge in range(len(place)):
        i = rows[edge]
        ahead = squared = 0.0
        for axis in range(3):
            ahead += (place[edge, axis] - slot[edge, axis]) * course[edge, axis]
            squared += course[edge, axis] ** 2
        seconds = ahead / (squared + 1e-4)
        for axis in range(3):
            target[i, axis] += seconds * own[i, axis]


class LeaderFollower(StagedLaw):
    """Every follower keeps step with the leader, on the trail that the route lays.

    In the paper each robot chases the one ahead, which cuts bends and loses the spacing.
    """

    column_among_obstacles = True

    def connect(self, lineup: Lineup) -> Edges:
        followers = lineup.members[1:]
        return Edges(followers, np.full_like(followers, lineup.members[0]), np.ones(len(followers)))

    def stages(
        self, own: States, heard: States, edges: Edges, point: Points, velocity: Points
    ) -> list[Call]:
        leader = heard.position, heard.slot, heard.slot_velocity
        return [
            copy(own.slot, point),
            call(_keep_step, edges.listeners, *leader, own.slot_velocity, point),
            copy(own.slot_velocity, velocity),
        ]
