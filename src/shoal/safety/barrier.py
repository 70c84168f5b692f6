"""The barrier filter: each robot closes on nothing faster than it could stop.

A vehicle that lags by τ comes to rest τ·v further on. For each thing nearby, h is the gap that
would then be left, and the speed toward it is held to α·h. Two robots take half of h each.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points, Vector
from shoal.compiled import bound, inlined_kernel, tight_kernel
from shoal.safety.base import Around, Rules, SafetyFilter, from_track, wall_margin_at
from shoal.safety.escape import out_of_the_lane
from shoal.safety.planes import Limits, Planes, add_plane, nearest_allowed
from shoal.safety.turning import set_while_turning, while_turning
from shoal.stages import Stage, any_of, call, when
from shoal.world.distance import SECTORS, Solids, behind_land, nearest, surroundings
from shoal.world.own_state import OwnState

RATE = 0.8  # α·τ
TRUST = 0.7  # the share of a neighbour's retreat that a robot counts on
NOTICING = 0.6  # lags that a teammate's stop takes to show in its speed
SPENDABLE = 0.5  # the share of the margin that a hull may use up while it turns
SIGMAS = 3.0  # of position error, kept as further margin

# Where a robot last looked for solids, and how far off the nearest was. Then the same of its last
# fix that was near one, and afloat.
LAST_SCAN = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "free", "afloat_x", "afloat_y", "offing")]
)


@tight_kernel
def _left_at_rest(gap: float, closing: float, lag: float, braking: float) -> float:
    closing = max(closing, 0.0)
    return gap - closing * lag - closing * closing / (4 * braking)


@inlined_kernel
def _committed(own: OwnState, i: int, toward: Vector) -> float:
    """Metres of a gap that commands already given will use up."""
    ahead = own.in_flight[i]
    return float(max(toward[0] * ahead[0] + toward[1] * ahead[1] + toward[2] * ahead[2], 0.0))


@inlined_kernel
def _strayed_ashore(solids: Solids, scan: Any, fix: Vector, most: float) -> bool:
    """Whether a fix has crossed a shore, and is no more than `most` (m) from the last afloat."""
    apart = math.sqrt((fix[0] - scan.afloat_x) ** 2 + (fix[1] - scan.afloat_y) ** 2)
    last = scan.afloat_x, scan.afloat_y, fix[2]
    return bool(scan.offing <= apart < most and behind_land(solids, last, fix))


@inlined_kernel
def _wall_planes(
    own: OwnState, i: int, solids: Solids, rules: Rules, scan: Any, found: Floats, planes: Planes
) -> int:
    hull = own.hulls[i]
    x, y, z = own.position[i, 0], own.position[i, 1], own.position[i, 2]
    vx, vy, vz = own.velocity[i, 0], own.velocity[i, 1], own.velocity[i, 2]
    margin = wall_margin_at(rules, complex(x, y))
    keep = hull.radius + rules.clearance + margin + SIGMAS * own.accuracy[i]
    keep += min(SIGMAS * own.unrest[i], 0.2 * margin)  # the plan may spare no more
    fastest = hull.max_speed + abs(own.current[i, 0]) + abs(own.current[i, 1])
    reach = keep + fastest * hull.lag * (1 + 1 / RATE) + fastest**2 / (4 * hull.acceleration)
    count = i * 0
    moved = math.sqrt((x - scan.x) ** 2 + (y - scan.y) ** 2 + (z - scan.z) ** 2)
    if scan.free - moved > reach:
        return count
    if scan.free + moved > reach:  # or else that solid is surely still within reach
        scan.x, scan.y, scan.z = x, y, z
        scan.free = nearest(solids, x, y, z, 20 * reach)[0]
        if scan.free > reach:
            return count
    # Seen from ashore, the way out of the margin would lead inland.
    if not _strayed_ashore(solids, scan, (x, y, z), 2 * keep):
        scan.afloat_x, scan.afloat_y = x, y
    surroundings(solids, (scan.afloat_x, scan.afloat_y, z), reach, found)
    rate, scan.offing = RATE / hull.lag, reach
    for sector in range(SECTORS):
        distance, ux, uy, uz = (
            found[sector, 0],
            found[sector, 1],
            found[sector, 2],
            found[sector, 3],
        )
        if distance >= reach or (hull.planar and abs(uz) > 0.99):
            continue
        closing = -(ux * vx + uy * vy + uz * vz)
        scan.offing = min(scan.offing, distance)
        distance += ux * (x - scan.afloat_x) + uy * (y - scan.afloat_y)
        gap = distance - keep - _committed(own, i, (-ux, -uy, -uz))
        gap -= max(set_while_turning(own, i, -ux, -uy, 0.0) - SPENDABLE * margin, 0.0)
        bound = rate * _left_at_rest(gap, closing, hull.lag, hull.acceleration)
        loose = bound + rate * SPENDABLE * margin
        count = add_plane(
            planes, count, (-ux, -uy, 0.0 if hull.planar else -uz), bound, loose, np.inf, False
        )
    return count


@inlined_kernel
def _traffic_planes(
    own: OwnState, i: int, around: Around, rules: Rules, planes: Planes, count: int
) -> int:
    hull, position, velocity = own.hulls[i], own.position, own.velocity
    rate = RATE / hull.lag
    keep = hull.radius + max(rules.clearance, rules.separation) + rules.wall_margin
    for k in range(around.tracked[i]):
        track = around.tracks[i, k]
        x, y, z = from_track(track, (position[i, 0], position[i, 1], position[i, 2]), 0.0)
        distance = math.sqrt(x * x + y * y + z * z)
        if distance == 0:
            continue
        x, y, z = -x / distance, -y / distance, -z / distance
        mine = x * velocity[i, 0] + y * velocity[i, 1] + z * velocity[i, 2]
        its = x * track.vx + y * track.vy + z * track.vz
        gap = distance - track.radius - keep - SIGMAS * own.accuracy[i]
        gap -= _committed(own, i, (x, y, z))
        bound = its + rate * _left_at_rest(gap, mine - its, hull.lag, hull.acceleration)
        if bound < 2 * hull.max_speed:
            toward = x, y, 0.0 if hull.planar else z
            loose = bound + rate * SPENDABLE * rules.wall_margin
            count = add_plane(planes, count, toward, bound, loose, np.inf, True)
    return count


@inlined_kernel
def _adrift(own: OwnState, i: int, mate: Any) -> float:
    """From 0 to 1. A teammate that goes with the water may have failed, and not yet be missed."""
    if not mate.member:
        return 1.0
    east, north = own.current[i, 0], own.current[i, 1]
    way = (mate.vx - east) ** 2 + (mate.vy - north) ** 2
    return float(max(1 - way / (east * east + north * north + 1e-12), 0.0))


@inlined_kernel
def _team_planes(
    own: OwnState, i: int, around: Around, rules: Rules, planes: Planes, count: int
) -> int:
    """Old news of a teammate delays the answer to it, as more lag would."""
    hulls, position, velocity, _, _, accuracy, unrest, _ = own
    hull = hulls[i]
    latency = hull.lag - hull.rated_lag
    unanswered = latency + NOTICING * hull.rated_lag
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        other = hulls[mate.robot]
        x, y, z = mate.x - position[i, 0], mate.y - position[i, 1], mate.z - position[i, 2]
        distance = math.sqrt(x * x + y * y + z * z) + 1e-12
        x, y, z = x / distance, y / distance, z / distance
        mine = x * velocity[i, 0] + y * velocity[i, 1] + z * velocity[i, 2]
        its = x * mate.vx + y * mate.vy + z * mate.vz
        gap = distance - hull.radius - other.radius - rules.separation - rules.pair_margin
        gap -= 0.7 * SIGMAS * (accuracy[i] + mate.accuracy)
        gap -= min(SIGMAS * unrest[i], 0.5 * rules.pair_margin)
        lag = max(hull.lag, other.rated_lag)
        braking = 2 * min(hull.acceleration, other.acceleration)
        rate = RATE / (2 * (lag + mate.age))
        left = gap - 2 * _committed(own, i, (x, y, z))  # the other may have as much on its way
        left -= set_while_turning(own, i, x, y, its)
        bound = TRUST * max(its, 0.0) + rate * _left_at_rest(left, mine - its, lag, braking)
        bound += min(its, 0.0) * _adrift(own, i, mate)  # it will not take its half
        if latency > 0:  # it may stop dead, and nothing that is ordered now acts before then
            bound = min(bound, max(gap + SPENDABLE * rules.pair_margin, 0.0) / unanswered)
        if bound <= 1.2 * hull.max_speed:
            toward = x, y, 0.0 if hull.planar else z
            loose = bound + rate * SPENDABLE * rules.pair_margin
            count = add_plane(
                planes, count, toward, bound, loose, gap if mate.member else np.inf, False
            )
    return count


@tight_kernel
def _constrain(
    own: OwnState,
    scans: NDArray[Any],
    found: Floats,
    limits: Limits,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: Rules,
) -> None:
    for i in rows:
        planes = limits.planes[i]
        count = _wall_planes(own, i, solids, rules, scans[i], found, planes)
        count = _traffic_planes(own, i, around, rules, planes, count)
        limits.used[i] = _team_planes(own, i, around, rules, planes, count)


@tight_kernel
def _project(own: OwnState, limits: Limits, safe: Points, rows: Indices, wanted: Points) -> None:
    for i in rows:
        planes, count, hull = limits.planes[i], limits.used[i], own.hulls[i]
        wish = wanted[i, 0], wanted[i, 1], wanted[i, 2]
        velocity = nearest_allowed(planes, count, wish, hull.max_speed)
        if hull.turns and count:
            velocity = while_turning(own, i, planes, count, velocity)
        safe[i, 0], safe[i, 1], safe[i, 2] = velocity


@tight_kernel
def _escape(
    own: OwnState, limits: Limits, safe: Points, rows: Indices, around: Around, rules: Rules
) -> None:
    margin = max(rules.clearance, rules.separation) + (1 - SPENDABLE) * rules.wall_margin
    for i in rows:
        hull, allowed = own.hulls[i], (safe[i, 0], safe[i, 1], safe[i, 2])
        if around.tracked[i] and not hull.turn_radius:
            keep = 2 * hull.radius + margin  # a radius to spare, since a rehearsal is rough
            velocity = out_of_the_lane(
                own, i, around, limits.planes[i], limits.used[i], allowed, keep
            )
            safe[i, 0], safe[i, 1], safe[i, 2] = velocity


class Barrier(SafetyFilter):
    def __init__(self, own: OwnState) -> None:
        super().__init__(own)
        self._scans, found = np.zeros(len(own.hulls), LAST_SCAN), np.zeros((SECTORS, 4))
        self._scans["afloat_x"] = np.inf
        self._find_limits = bound(_constrain, own, self._scans, found, self.limits)
        self._keep_within_limits = bound(_project, own, self.limits, self.safe)

    def reach(self, separation: float, margin: float) -> float:
        """Two robots that meet head-on at full speed begin to brake at this distance."""
        hulls = self.own.hulls
        speed, lag = hulls["max_speed"].max(), hulls["lag"].max()
        braking = 3.5 * speed * lag + speed**2 / (2 * hulls["acceleration"].min())
        return float(2 * hulls["radius"].max() + separation + margin + braking)

    def new_map(self, rows: Indices) -> None:
        self._scans["free"][rows] = 0.0

    def constrain(self, rows: Indices, around: Around, solids: Solids, rules: Rules) -> Stage:
        return call(self._find_limits, rows, around, solids, rules)

    def apply(
        self,
        rows: Indices,
        wanted: Points,
        target: Points,
        around: Around,
        solids: Solids,
        rules: Rules,
    ) -> Stage:
        # A stage of its own, so that a mission with no traffic need not compile it.
        escape = call(_escape, self.own, self.limits, self.safe, rows, around, rules)
        return call(self._keep_within_limits, rows, wanted), when(any_of(around.tracked), escape)
