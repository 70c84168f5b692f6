"""Turn to starboard among teammates whose ways cross, so that a crowd becomes a roundabout.

A filter alone lets them pack until none can move. They turn while there is still room, and all
the same way round.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.slots import Choreography, slot_at
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.planning.team.margins import Margins
from shoal.safety.base import Around
from shoal.stages import Stage, any_of, call, when
from shoal.world.geometry.distance import Solids, free_run

FURTHEST_TURN = math.radians(110)  # with no room left; beyond a right angle, it makes room
FAR = 2.0  # times the closest following distance: nearer to its slot, a robot goes straight


@tight_kernel
def _ways_cross(
    way: tuple[float, float], place: tuple[float, float], goal: tuple[float, float]
) -> bool:
    """Whether a teammate's way from `place` to `goal` crosses `way`. All are from the robot."""
    x, y = goal[0] - place[0], goal[1] - place[1]
    swaps_sides = (way[0] * place[1] - way[1] * place[0]) * (
        way[0] * goal[1] - way[1] * goal[0]
    ) <= 0
    own_side = x * place[1] - y * place[0]
    return swaps_sides and own_side * (own_side - x * way[1] + y * way[0]) <= 0


@tight_kernel
def _veer(
    way: tuple[Points, Points],  # from each robot to its aim
    rows: Indices,
    around: Around,
    plan: tuple[Choreography, Flags],
    following: NDArray[Any],
    solids: Solids,
    distances: tuple[float, float, float],
    turns: Any,
) -> None:
    (position, point), (tracks, belongs) = way, plan
    apart, slot_to_slot, look = distances
    for i in rows:
        here = position[i, 0], position[i, 1], position[i, 2]
        x, y, crowding = point[i, 0] - here[0], point[i, 1] - here[1], 0.0
        length = math.hypot(x, y)
        for k in range(around.first[i], around.last[i] if length > FAR * slot_to_slot else 0):
            mate = around.teammates[k]
            place = mate.x - here[0], mate.y - here[1]
            # Typed as any other row, which spares a second compilation.
            slot = slot_at(tracks, i * 0 + mate.robot, following[i].progress)
            goal = slot[0] - here[0], slot[1] - here[1]
            under_way = math.hypot(goal[0] - place[0], goal[1] - place[1]) > FAR * slot_to_slot
            if belongs[mate.robot] and under_way and _ways_cross((x, y), place, goal):
                distance = math.sqrt(place[0] ** 2 + place[1] ** 2 + (mate.z - here[2]) ** 2)
                crowding = max(crowding, min((look - distance) / (look - apart), 1.0))
        turns[i] = FURTHEST_TURN * crowding
        if crowding:
            angle = math.atan2(y, x) - turns[i]
            ahead = here[0] + look * math.cos(angle), here[1] + look * math.sin(angle), here[2]
            turns[i] *= free_run(solids, here, ahead, 0.5 * apart)


class KeepRight(Behaviour):
    def __init__(self, margins: Margins, robots: int) -> None:
        self._distances = margins.stop_to_robot, margins.slot_to_slot, 2 * margins.slot_to_slot
        self._turns = np.zeros(robots)

    def review(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        plan = group.issued.plan.choreography, group.issued.belongs
        solids = group.field.without_floor_and_surface().solids
        way, team = (beliefs.own.position, aim.point), (beliefs.around, plan, beliefs.following)
        return call(_veer, way, group.rows, *team, solids, self._distances, self._turns)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        return when(any_of(self._turns), call(self._turn, beliefs.own.position, group.rows, aim))

    def _turn(self, position: Points, rows: Indices, aim: Aim) -> None:
        rows = rows[self._turns[rows] > 0]
        here = position[rows, :2]
        way = (aim.point[rows, :2] - here) @ (1, 1j) * np.exp(-1j * self._turns[rows])
        aim.point[rows, :2] = here + np.column_stack([way.real, way.imag])
