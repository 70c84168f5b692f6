"""Leave the lane of something that will not give way.

Its plane only bids a robot back away. Where teammates or other traffic bar that, the nearest
allowed velocity is to lie still and be run down. So the robot rehearses what it was allowed, and
if that ends too near, it makes off at full speed on the heading that keeps it furthest away.
"""

import math

import numpy as np

from shoal.arrays import Vector
from shoal.compiled import tight_kernel
from shoal.safety.base import Around, closest_on_leg, miss_at_rest
from shoal.safety.planes import Planes, nearest_allowed
from shoal.safety.turning import while_turning
from shoal.world.own_state import OwnState

HEADINGS = 16
MOMENTS, HORIZON = 16, 5.0  # rehearsed, over so many lags
FLEEING = 0.05  # the weight of an intrusion that is only put off, by running ahead
PRESSING = 0.4  # of the gap to a teammate, closed in a lag
SPEED_SHARE = 0.85  # of the top speed, that a robot counts on


@tight_kernel
def _in_a_lane(around: Around, i: int, at: Vector, time: float, keep: float) -> float:
    """The worst squared intrusion (m²) that is still to come, for one that stops there."""
    worst = 0.0
    for k in range(around.tracked[i]):
        track = around.tracks[i, k]
        miss, to_come = miss_at_rest(track, at, time)
        if to_come:
            worst = max(worst, keep + track.radius - miss)
    return worst**2


@tight_kernel
def _danger(own: OwnState, i: int, around: Around, command: Vector, keep: float) -> float:
    """The worst squared intrusion (m²) on `keep` under this command, plus the mean."""
    hull, drift = own.hulls[i], complex(own.current[i, 0], own.current[i, 1])
    at, z = complex(own.position[i, 0], own.position[i, 1]), own.position[i, 2]
    way = complex(own.velocity[i, 0], own.velocity[i, 1]) - drift
    bow = complex(math.cos(own.yaw[i]), math.sin(own.yaw[i]))
    asked = complex(command[0], command[1]) - drift
    speed = min(abs(asked), SPEED_SHARE * hull.max_speed)
    course = asked / (abs(asked) + 1e-12)
    # The first leg is sailed on the commands that are already on their way.
    time = dt = hull.lag - hull.rated_lag
    in_flight = complex(own.in_flight[i, 0], own.in_flight[i, 1])
    move, way = dt * (way + drift) + in_flight, way + 2 * in_flight / (dt + 1e-12)
    worst = total = 0.0
    for _ in range(MOMENTS):
        before, at = (at.real, at.imag, z), at + move
        z += dt * command[2]
        for k in range(around.tracked[i]):
            track = around.tracks[i, k]
            after = at.real, at.imag, z
            (x, y, up), _, _ = closest_on_leg(track, before, after, (time - dt, time), 0.0)
            miss = math.sqrt(x * x + y * y + up * up)
            intrusion = max(keep + track.radius - miss, 0.0) ** 2
            worst, total = max(worst, intrusion), total + intrusion
        dt, wanted = HORIZON * hull.lag / MOMENTS, speed * course
        if hull.turns and not hull.rolls:
            off, most = course * bow.conjugate(), hull.turn_rate * dt
            turn = min(max(math.atan2(off.imag, off.real), -most), most)
            bow *= complex(math.cos(turn), math.sin(turn))
            wanted = speed * max(off.real, 0.0) * bow
        change = (wanted - way) * -math.expm1(-dt / hull.rated_lag)
        change *= min(hull.acceleration * dt / (abs(change) + 1e-12), 1.0)
        move, way, time = dt * (way + change / 2 + drift), way + change, time + dt
    end = at.real, at.imag, z
    return worst + total / MOMENTS + FLEEING * _in_a_lane(around, i, end, time - dt, keep)


@tight_kernel
def out_of_the_lane(
    own: OwnState, i: int, around: Around, planes: Planes, count: int, allowed: Vector, keep: float
) -> Vector:
    """`allowed`, unless that ends within `keep` (m) of traffic. Then its planes are lifted."""
    pressed = False
    for k in range(count):
        pressed |= planes[k].traffic and planes[k].bound < 0
    least = _danger(own, i, around, allowed, keep) if pressed else 0.0
    if not least:
        return allowed
    for k in range(count):
        plane = planes[k]
        if plane.traffic:
            plane.bound = plane.loose = np.inf
        elif 0 < plane.gap < np.inf:  # it takes the teammate's half of the gap too
            more = PRESSING * plane.gap / own.hulls[i].lag
            plane.bound, plane.loose = plane.bound + more, plane.loose + more
    best, top_speed = allowed, own.hulls[i].max_speed
    onward = math.atan2(own.velocity[i, 1], own.velocity[i, 0])
    for number in range(HEADINGS):  # the least turn first, so that a tie does not swing it about
        heading = onward + (-1) ** number * ((number + 1) // 2) * math.tau / HEADINGS
        x = own.current[i, 0] + top_speed * math.cos(heading)
        y = own.current[i, 1] + top_speed * math.sin(heading)
        command = nearest_allowed(planes, count, (x, y, allowed[2]), top_speed)
        if own.hulls[i].turns:
            command = while_turning(own, i, planes, count, command)
        danger = _danger(own, i, around, command, keep)
        if danger < least:
            best, least = command, danger
    return best
