"""Half-planes of velocity that propose a command: close on nothing faster than you could stop.

For each thing nearby, h is the gap that a stop would leave, and the speed toward it is held to
α·h. Two robots take half of h each. So a robot slows and turns early and smoothly, and the filter
seldom has to fall back on a backup.
"""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points, Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.mission.weather import SIGMAS
from shoal.safety.base import (
    LIMITS,
    PASSES,
    SOLID,
    SPARE,
    TRAFFIC,
    TRUST,
    UNDER_WAY,
    Around,
    SafetyMargins,
    buffeting,
    due_to_teammate,
    from_track,
    spare_in,
    wall_margin_at,
)
from shoal.safety.planes import Limits, Planes, add_plane, nearest_allowed, room_along
from shoal.world.command import CRAWL, Command, command_for, surge_of
from shoal.world.geometry.distance import SECTORS, Solids, behind_land, nearest, surroundings
from shoal.world.own_state import OwnState

RATE = 0.8  # α times the lag: any more, and the approach would overshoot
NOTICEABLE = 0.1  # of the cruising speed: a smaller change is not logged, and a boat may creep so
STRAY = 0.4  # the share of a sideways command that a sphere may roll off along its heading

# Where a robot last looked for solids, and how far off the nearest was. `afloat` is its last fix
# that was not ashore, and `to_shore` the distance from there.
LAST_SCAN = np.dtype(
    [*((name, "f8") for name in ("x", "y", "z", "free", "to_shore")), ("afloat", "c16")]
)


@tight_kernel
def _left_at_rest(gap: float, closing: float, lag: float, braking: float) -> float:
    closing = max(closing, 0.0)
    return gap - closing * lag - closing * closing / (4 * braking)


@inlined_kernel
def _committed(own: OwnState, i: int, toward: Vector) -> float:
    """Metres of a gap that commands already given will use up, beyond what its velocity shows."""
    soon, at, velocity = own.soon[i], own.position[i], own.velocity[i]
    delay = own.hulls[i].lag - own.hulls[i].rated_lag
    more = toward[0] * (soon.at.real - at[0] - delay * velocity[0])
    more += toward[1] * (soon.at.imag - at[1] - delay * velocity[1])
    return float(max(more + toward[2] * (soon.z - at[2] - delay * velocity[2]), 0.0))


@inlined_kernel
def surely_free(scan: Any, at: Vector) -> float:
    """Metres from this place within which there is no solid, by the last scan."""
    moved = math.sqrt((at[0] - scan.x) ** 2 + (at[1] - scan.y) ** 2 + (at[2] - scan.z) ** 2)
    return float(scan.free - moved)


@inlined_kernel
def _stay_afloat(solids: Solids, scan: Any, fix: Vector, most: float) -> None:
    """A fix may wander across a shore. Seen from there, the way off would lead inland."""
    level, last = complex(fix[0], fix[1]), (scan.afloat.real, scan.afloat.imag, fix[2])
    if not (scan.to_shore <= abs(level - scan.afloat) < most and behind_land(solids, last, fix)):
        scan.afloat = level


@inlined_kernel
def _wall_planes(
    own: OwnState,
    i: int,
    solids: Solids,
    rules: SafetyMargins,
    scan: Any,
    found: Floats,
    planes: Planes,
) -> int:
    hull, velocity = own.hulls[i], own.velocity[i]
    at = x, y, z = own.position[i, 0], own.position[i, 1], own.position[i, 2]
    margin = wall_margin_at(rules, complex(x, y))
    keep = hull.radius + rules.clearance + margin + SIGMAS * own.accuracy[i]
    keep += buffeting(own.disturbance[i], spare_in(margin, rules.fix_to_wall))
    fastest = hull.max_speed + abs(own.current[i, 0]) + abs(own.current[i, 1])
    reach = keep + fastest * hull.lag * (1 + 1 / RATE) + fastest**2 / (4 * hull.acceleration)
    count, free = i * 0, surely_free(scan, at)
    if free <= reach < 2 * scan.free - free or not scan.free:  # or else it is surely within reach
        scan.x, scan.y, scan.z = at
        free = scan.free = nearest(solids, x, y, z, 20 * reach)[0]
    if free > reach:
        scan.afloat, scan.to_shore = complex(x, y), free
        return count
    _stay_afloat(solids, scan, at, 2 * keep)
    surroundings(solids, (scan.afloat.real, scan.afloat.imag, z), reach, found)
    rate, scan.to_shore = RATE / hull.lag, reach
    for sector in range(SECTORS):
        distance, ux, uy, uz = found[sector]
        if distance >= reach or (hull.planar and abs(uz) > 0.99):
            continue
        closing = -(ux * velocity[0] + uy * velocity[1] + uz * velocity[2])
        scan.to_shore = min(scan.to_shore, distance)
        distance += ux * (x - scan.afloat.real) + uy * (y - scan.afloat.imag)
        gap = distance - keep - _committed(own, i, (-ux, -uy, -uz))
        bound = rate * _left_at_rest(gap, closing, hull.lag, hull.acceleration)
        toward, loose = (-ux, -uy, 0.0 if hull.planar else -uz), bound + rate * SPARE * margin
        count = add_plane(planes, count, toward, bound, loose, np.inf, i * 0 + SOLID)
    return count


@inlined_kernel
def _traffic_planes(
    own: OwnState, i: int, around: Around, rules: SafetyMargins, planes: Planes, count: int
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
            loose = bound + rate * SPARE * rules.wall_margin
            count = add_plane(planes, count, toward, bound, loose, np.inf, i * 0 + TRAFFIC)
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
def _turning_room(own: OwnState, i: int, mate: Any, toward: complex) -> float:
    """Metres more, that the later in the team leaves to a boat with a rudder which comes at it.

    If both steered clear at once, each might turn into the other's way out.
    """
    hull, other = own.hulls[i], own.hulls[mate.robot]
    way = complex(mate.vx - own.current[i, 0], mate.vy - own.current[i, 1])
    if not other.turn_radius or mate.robot > i or abs(way) < UNDER_WAY * other.max_speed:
        return 0.0
    bows_on = max(-(way * toward.conjugate()).real / abs(way), 0.0)
    return float(bows_on * (other.turn_radius + abs(way) * other.rated_lag + hull.coast))


@inlined_kernel
def _team_planes(
    own: OwnState, i: int, around: Around, rules: SafetyMargins, planes: Planes, count: int
) -> int:
    """Old news of a teammate delays the answer to it, as more lag would."""
    hull, position, velocity = own.hulls[i], own.position, own.velocity
    margin = rules.pair_margin + min(SIGMAS * own.disturbance[i], SPARE * rules.pair_margin)
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        other = own.hulls[mate.robot]
        x, y, z = mate.x - position[i, 0], mate.y - position[i, 1], mate.z - position[i, 2]
        distance = math.sqrt(x * x + y * y + z * z) + 1e-12
        x, y, z = x / distance, y / distance, z / distance
        mine = x * velocity[i, 0] + y * velocity[i, 1] + z * velocity[i, 2]
        its = x * mate.vx + y * mate.vy + z * mate.vz
        gap = distance - hull.radius - other.radius - mate.spread
        gap -= due_to_teammate(rules, own.accuracy[i], mate, margin)
        gap -= _turning_room(own, i, mate, complex(x, y))
        lag = max(hull.lag, other.rated_lag)
        braking = 2 * min(hull.acceleration, other.acceleration)
        rate = RATE / (2 * (lag + mate.age))
        left = gap - 2 * _committed(own, i, (x, y, z))  # the other may have as much on its way
        bound = TRUST * max(its, 0.0) + rate * _left_at_rest(left, mine - its, lag, braking)
        bound += min(its, 0.0) * _adrift(own, i, mate)  # it will not take its half
        if hull.lag > hull.rated_lag:  # it may stop dead before a late command can act
            unanswered = hull.lag - SPARE * hull.rated_lag
            bound = min(bound, max(gap + SPARE * rules.pair_margin, 0.0) / unanswered)
        if bound <= 1.2 * hull.max_speed:
            toward = x, y, 0.0 if hull.planar else z
            loose, gap = bound + rate * SPARE * rules.pair_margin, gap if mate.member else np.inf
            count = add_plane(planes, count, toward, bound, loose, gap, i * 0 + mate.robot)
    return count


@tight_kernel
def find_limits(
    own: OwnState,
    scans: NDArray[Any],
    found: Floats,
    limits: Limits,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: SafetyMargins,
) -> None:
    for i in rows:
        planes = limits.planes[i]
        count = _wall_planes(own, i, solids, rules, scans[i], found, planes)
        count = _traffic_planes(own, i, around, rules, planes, count)
        limits.used[i] = _team_planes(own, i, around, rules, planes, count)


@tight_kernel
def keep_within(
    own: OwnState,
    limits: Limits,
    reasons: NDArray[Any],
    rows: Indices,
    rules: SafetyMargins,
    wanted: Points,
) -> None:
    """A boat with a rudder cannot step aside, so its wish is left for `choose` to turn."""
    for i in rows:
        planes, count, hull, reason = limits.planes[i], limits.used[i], own.hulls[i], reasons[i]
        reason.action = PASSES
        if hull.turn_radius or not count:
            continue
        wish = wanted[i, 0], wanted[i, 1], wanted[i, 2]
        x, y, z = nearest_allowed(planes, count, wish, hull.max_speed)
        wanted[i, 0], wanted[i, 1], wanted[i, 2] = x, y, z
        change = (x - wish[0]) ** 2 + (y - wish[1]) ** 2 + (z - wish[2]) ** 2
        most = -np.inf
        for k in range(count if change > (NOTICEABLE * rules.cruise) ** 2 else 0):
            plane = planes[k]
            excess = plane.x * wish[0] + plane.y * wish[1] + plane.z * wish[2] - plane.bound
            if excess > most:
                most, reason.action, reason.cause = excess, LIMITS, plane.cause


@tight_kernel
def _rolled(
    own: OwnState, i: int, command: Command, ahead: float, astern: float
) -> tuple[Command, float]:
    """A sphere cannot turn on the spot, but rolling the other way turns it just as well.

    Returns the command, and the share of its speed that the room `ahead` and `astern` allows.
    """
    hull, bow = own.hulls[i], cmath.rect(1.0, own.yaw[i])
    way = cmath.rect(command.speed, command.heading) / bow
    roll = (complex(own.velocity[i, 0], own.velocity[i, 1]) / bow).real
    onward = abs(way.real) + STRAY * (command.speed - abs(way.real)) + 1e-12
    forth, back = (ahead, astern) if way.real >= 0 else (astern, ahead)
    forth, back = min(forth / onward, 1.0), min(back / onward, 1.0)
    overruns = abs(roll) > (ahead if roll > 0 else astern) + CRAWL * hull.max_speed
    if abs(way.real) > (1 - STRAY) * command.speed or not (overruns or forth < STRAY * back):
        return command, forth
    # Its drive lags, so one that already rolls too fast needs a firm reversal.
    share = -math.copysign(STRAY, roll) if overruns else -math.copysign(NOTICEABLE, way.real)
    turned = complex(share * command.speed, way.imag) * bow
    command = command_for(hull, own.yaw[i], (turned.real, turned.imag, 0.0), False)
    return command, forth if share * way.real > 0 else back


@tight_kernel
def along_the_bow(
    own: OwnState, i: int, planes: Planes, count: int, rules: SafetyMargins, command: Command
) -> Command:
    """A hull moves along its bow until it has turned. Slow the command until that fits too."""
    hull, bow = own.hulls[i], cmath.rect(1.0, own.yaw[i])
    drift, by_rudder = complex(own.current[i, 0], own.current[i, 1]), hull.turn_radius > 0
    ahead = room_along(planes, count, bow, drift, by_rudder)
    astern = room_along(planes, count, -bow, drift, by_rudder)
    surge = surge_of(hull, own.yaw[i], command)
    share = (ahead if surge > 0 else astern) / (abs(surge) + 1e-12)
    if hull.rolls:
        command, share = _rolled(own, i, command, ahead, astern)
    least = NOTICEABLE * rules.cruise if by_rudder else CRAWL * hull.max_speed * (not hull.helmed)
    share = min(max(share, least / (abs(command.speed) + 1e-12)), 1.0)
    return Command(command.heading, share * command.speed, command.climb)
