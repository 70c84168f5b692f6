"""Commands for vehicles that move along their heading, and must turn to go elsewhere."""

import math

from shoal.arrays import Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.safety.planes import Planes, free_share
from shoal.world.own_state import OwnState

STRAY = 0.4  # the share of a sideways command that a sphere may roll off along its heading
STEERAGE = 0.012  # of the top speed: a slower command gives a boat no heading
BROADSIDE = math.radians(45)  # so near to the beam, a turning boat does little to stem a drift
PIVOT = math.radians(60)  # further off its course than this, a boat turns before it goes


@tight_kernel
def set_while_turning(own: OwnState, i: int, x: float, y: float, retreat: float) -> float:
    """Metres that the drift takes a boat toward (x, y), on something that draws off at `retreat`.

    A boat that is told to go astern also turns, and while it is broadside on it only drifts.
    """
    hull, yaw = own.hulls[i], own.yaw[i]
    setting = own.current[i, 0] * x + own.current[i, 1] * y - max(retreat, 0.0)
    if setting <= 0 or not hull.turns or hull.rolls or hull.turn_radius:
        return 0.0
    off_the_bow = math.acos(min(max(math.cos(yaw) * x + math.sin(yaw) * y, -1.0), 1.0))
    left = min(max(math.pi / 2 + BROADSIDE - off_the_bow, 0.0), 2 * BROADSIDE)
    return float(setting * left / hull.turn_rate)


@inlined_kernel
def _sternway(planes: Planes, count: int, bow: complex, drift: complex) -> float:
    """The speed astern that holds a boat off a solid or a wreck that it faces, and is set on to.

    It falls to nothing as that comes abeam, where it would only move the boat along it.
    """
    wanted, room = 0.0, math.inf
    for k in range(count):
        plane = planes[k]
        facing = plane.x * bow.real + plane.y * bow.imag
        setting = plane.x * drift.real + plane.y * drift.imag
        if facing < 0:
            room = min(room, max(plane.loose - setting, 0.0) / -facing)
        elif plane.gap == math.inf and not plane.traffic:
            wanted = max(wanted, (setting - max(plane.loose, 0.0)) * facing)
    return min(wanted, room)


@tight_kernel
def while_turning(own: OwnState, i: int, planes: Planes, count: int, velocity: Vector) -> Vector:
    """A hull moves along its heading until it has turned. Slow the command until that is safe."""
    bow_x, bow_y = math.cos(own.yaw[i]), math.sin(own.yaw[i])
    drift_x, drift_y = own.current[i, 0], own.current[i, 1]
    x, y = velocity[0] - drift_x, velocity[1] - drift_y
    speed, surge = math.hypot(x, y) + 1e-12, x * bow_x + y * bow_y
    way = own.velocity[i, 0] * bow_x + own.velocity[i, 1] * bow_y
    ahead = astern = 1.0
    overrunning = False
    motion = surge + own.hulls[i].rolls * STRAY * (math.copysign(speed, surge) - surge)
    for k in range(count):
        plane = planes[k]
        facing = plane.x * bow_x + plane.y * bow_y
        closing = motion * facing
        allowed = max(plane.loose - plane.x * drift_x - plane.y * drift_y, 0.0)
        overrunning |= way * facing > allowed + STEERAGE * own.hulls[i].max_speed
        if closing * ahead > allowed:
            ahead = allowed / closing
        if -closing * astern > allowed:
            astern = -allowed / closing
    if own.hulls[i].rolls and abs(surge) < 0.6 * speed and (overrunning or ahead < 0.3 * astern):
        # A sphere cannot turn on the spot, but rolling the other way turns it just as well.
        # Its drive lags, so one that already rolls too fast needs a firm reversal.
        roll = -math.copysign(STRAY, way) if overrunning else -math.copysign(0.1, surge)
        x, y = x + (roll * speed - surge) * bow_x, y + (roll * speed - surge) * bow_y
        ahead = ahead if roll * surge > 0 else astern
    share = max(ahead, min(STEERAGE * own.hulls[i].max_speed / speed, 1.0))
    if not (own.hulls[i].rolls or own.hulls[i].turn_radius):
        sternway = _sternway(planes, count, complex(bow_x, bow_y), complex(drift_x, drift_y))
        # A crawl may never bring the bow round. A firm command abaft the beam does, and is safe.
        if sternway > max(-share * surge, 0.0):
            x, y, share = x - (surge + sternway) * bow_x, y - (surge + sternway) * bow_y, 1.0
    return drift_x + share * x, drift_y + share * y, 0.0


@tight_kernel
def yaw_and_speed(
    own: OwnState, i: int, planes: Planes, count: int, velocity: Vector
) -> tuple[float, float]:
    """Where to point, and how fast to go along the bow, over the ground.

    An autopilot may give the whole speed wherever the bow points. So the speed is held to what
    is safe on each heading that the turn sweeps through.
    """
    yaw, drift_x, drift_y = own.yaw[i], own.current[i, 0], own.current[i, 1]
    x, y = velocity[0] - drift_x, velocity[1] - drift_y
    speed = math.hypot(x, y)
    steers = speed > 0.99 * STEERAGE * own.hulls[i].max_speed
    turn = (math.atan2(y, x) - yaw + math.pi) % math.tau - math.pi if steers else 0.0
    bow_x, bow_y = math.cos(yaw), math.sin(yaw)
    surge = x * bow_x + y * bow_y
    if steers:
        surge = speed * max(math.cos(turn) - math.cos(PIVOT), 0.0) / (1 - math.cos(PIVOT))
    for k in range(count):
        plane = planes[k]
        allowed = plane.loose - plane.x * drift_x - plane.y * drift_y
        for sample in range(4):
            heading = yaw + turn * sample / 3
            facing = plane.x * math.cos(heading) + plane.y * math.sin(heading)
            if surge * facing > max(allowed, 0.0):
                surge = max(allowed, 0.0) / facing
        facing = plane.x * bow_x + plane.y * bow_y
        if allowed < 0 and facing > math.cos(PIVOT):  # too near to stop: go astern
            surge = min(surge, max(allowed / facing, -speed))
    if surge < 0:
        surge *= free_share(planes, count, (surge * bow_x, surge * bow_y, 0.0), 0.0)
    heading = (yaw + turn + math.pi) % math.tau - math.pi
    return heading, surge + drift_x * bow_x + drift_y * bow_y
