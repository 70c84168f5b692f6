"""The artificial potential field. Hou et al. 2025, section 3.2.1.

Eqs 13 and 15 are infinite at the field's edge and weakest at contact. This field is zero at the
edge and grows toward contact.
"""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.mission.keys.safety import FieldGains, Safety
from shoal.safety.base import Around, SafetyFilter, SafetyMargins, from_track
from shoal.stages import Stage, call, copy_rows
from shoal.world.geometry.distance import Solids, nearest
from shoal.world.own_state import OwnState

# The paper's ranges for its 0.15 m hull, in hull radii, so that they serve any vehicle.
ROBOT_RANGE = 0.5 / 0.15
OBSTACLE_RANGE = (1.0 - 0.15) / 0.15  # its 1 m is to the robot's centre
CORE_RANGE = 1.0  # ours: this much never fades, or a target in an obstacle would draw a robot in
NEAR_TARGET = 1.0 / 0.15


class Repulsion(NamedTuple):
    target: Points
    last_target: Points  # a step ago
    power: float  # m, in eq. 15
    robot_range: float  # m; 0 for the paper's
    obstacle_range: float
    robot_strength: float  # η: the push at half the range, as a share of the top speed
    obstacle_strength: float
    guarded: bool


@tight_kernel
def repulsion(gap: float, reach: float) -> float:
    """The push, for a strength of 1, with `gap` metres left of a field `reach` deep."""
    return max(reach / max(gap, 0.02 * reach) - 1, 0.0)


@tight_kernel
def _apart(a: Points, b: Points, i: int) -> float:
    return math.sqrt((a[i, 0] - b[i, 0]) ** 2 + (a[i, 1] - b[i, 1]) ** 2 + (a[i, 2] - b[i, 2]) ** 2)


@tight_kernel
def _filter(
    own: OwnState,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: SafetyMargins,
    field: Repulsion,
    velocity: Points,
) -> None:
    position = own.position
    for i in rows:
        hull = own.hulls[i]
        x, y, z = position[i, 0], position[i, 1], position[i, 2]
        # The paper's targets stand still. One that moves at cruising speed counts as far away.
        remote = _apart(field.target, position, i) / (NEAR_TARGET * hull.radius)
        moved = _apart(field.target, field.last_target, i)
        remote += field.guarded * moved / (rules.cruise * rules.step)
        weight = min(remote, 1.0) ** field.power
        keep = hull.radius + rules.clearance
        reach = field.obstacle_range or OBSTACLE_RANGE * hull.radius
        distance, ux, uy, uz = nearest(solids, x, y, z, keep + reach)
        core = field.guarded * repulsion(distance - keep, CORE_RANGE * hull.radius)
        push = field.obstacle_strength * max(weight * repulsion(distance - keep, reach), core)
        fx, fy, fz = push * ux, push * uy, push * uz
        for k in range(around.tracked[i]):
            track = around.tracks[i, k]
            ux, uy, uz = from_track(track, (x, y, z), 0.0)
            distance = math.sqrt(ux * ux + uy * uy + uz * uz) + 1e-12
            push = (
                field.obstacle_strength
                * repulsion(distance - track.radius - keep, reach)
                / distance
            )
            fx, fy, fz = fx + push * ux, fy + push * uy, fz + push * uz
        for k in range(around.first[i], around.last[i]):
            mate = around.teammates[k]
            ux, uy, uz = x - mate.x, y - mate.y, z - mate.z
            distance = math.sqrt(ux * ux + uy * uy + uz * uz) + 1e-12
            gap = distance - hull.radius - own.hulls[mate.robot].radius - rules.separation
            # The paper wants slots beyond each other's fields, or the shape itself is pushed apart.
            reach = field.robot_range or min(ROBOT_RANGE * hull.radius, rules.slot_gap)
            push = field.robot_strength * repulsion(gap, reach) / distance
            fx, fy, fz = fx + push * ux, fy + push * uy, fz + push * uz
        x, y = velocity[i, 0] + hull.max_speed * fx, velocity[i, 1] + hull.max_speed * fy
        z = 0.0 if hull.planar else velocity[i, 2] + hull.max_speed * fz
        share = min(1.5 * hull.max_speed / (math.sqrt(x * x + y * y + z * z) + 1e-12), 1.0)
        velocity[i, 0], velocity[i, 1], velocity[i, 2] = share * x, share * y, share * z


class PotentialField(SafetyFilter):
    """An obstacle's push fades near the robot's target, so a target beside it can be reached."""

    fades = True

    def __init__(self, own: OwnState) -> None:
        super().__init__(own)
        self._last_target = np.full_like(own.position, np.nan)
        self._field = self._repulsion(FieldGains.model_validate({}))

    def tune(self, safety: Safety) -> None:
        if safety.field:
            self._field = self._repulsion(safety.field)

    def _repulsion(self, gains: FieldGains) -> Repulsion:
        return Repulsion(
            target=self._last_target,
            last_target=self._last_target,
            power=gains.power * self.fades,
            robot_range=gains.robot_range or 0.0,
            obstacle_range=gains.obstacle_range or 0.0,
            robot_strength=gains.robot_strength,
            obstacle_strength=gains.obstacle_strength,
            guarded=gains.guarded,
        )

    def reach(self, separation: float, margin: float) -> float:
        radius = float(self.own.hulls["radius"].max())
        return 2 * radius + separation + (self._field.robot_range or ROBOT_RANGE * radius)

    def deflect(
        self,
        rows: Indices,
        wanted: Points,
        target: Points,
        around: Around,
        solids: Solids,
        rules: SafetyMargins,
    ) -> Stage:
        last, field = self._last_target, self._field._replace(target=target)
        return [
            lambda: np.copyto(last, self.own.position, where=np.isnan(last)),
            call(_filter, self.own, rows, around, solids, rules, field, wanted),
            copy_rows(rows, target, last),
        ]


class ClassicPotentialField(PotentialField):
    """The same push wherever the target is."""

    fades = False
