"""A safe velocity as a heading and a speed, for an autopilot that takes those.

The result is again a velocity, read as that of a boat with a rudder is: the heading, and the
whole speed along the bow. A hull that does not pivot as it should is given steerage way.
"""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.safety.base import Rules
from shoal.safety.planes import Limits, Planes
from shoal.safety.turning import STEERAGE, yaw_and_speed
from shoal.world.own_state import OwnState

ON_COURSE, OFF_COURSE = math.radians(15), math.radians(40)
AFT, ABEAM = math.radians(120), math.radians(100)  # it begins to back for a point, and leaves off
HARD_OVER = math.radians(110), math.radians(45)  # ahead and astern: each is still read as such
SLOW = 0.25  # of the top speed: the most for going astern, and for steerage way
# `sense` is 1 or −1 while it goes ahead or astern only in order to turn.
HELM = np.dtype([("steerage", "f8"), ("yaw", "f8"), ("sense", "f8"), ("backs", "?")], align=True)


@tight_kernel
def _room(planes: Planes, count: int, way: complex, turn: float, drift: complex) -> float:
    """The speed through the water that is safe in this direction, and half-way round the turn."""
    speed = np.inf
    for heading in (way, way * cmath.rect(1.0, turn / 2)):
        for k in range(count):
            plane = planes[k]
            facing = plane.x * heading.real + plane.y * heading.imag
            if facing > 1e-6:
                spare = plane.loose - plane.x * drift.real - plane.y * drift.imag
                speed = min(speed, max(spare, 0.0) / facing)
    return speed


@tight_kernel
def _learn_steerage(helm: Any, hull: Any, yaw: float, turn: float, step: float) -> None:
    """More way while the bow comes round at under half of the rate that it should; else less."""
    swing = ((yaw - helm.yaw + math.pi) % math.tau - math.pi) / step * math.copysign(1.0, turn)
    helm.yaw = yaw
    if abs(turn) > ON_COURSE:
        lack = min(max(0.5 - swing / min(hull.turn_rate, abs(turn) / hull.rated_lag), -0.5), 0.5)
        helm.steerage += 0.5 * hull.acceleration * lack * step
        helm.steerage = min(max(helm.steerage, 0.0), SLOW * hull.max_speed)


@tight_kernel
def _with_steerage(
    helm: Any, turn: float, surge: float, wish: float, room: tuple[float, float]
) -> float:
    """`wish` is the speed wanted after the turn, negative astern; `room` is ahead and astern."""
    if abs(turn) < ON_COURSE:
        helm.sense = 0.0
        return surge
    needed = helm.steerage * min(abs(turn) / OFF_COURSE, 1.0)
    onward = math.copysign(1.0, wish)
    if not helm.sense or abs(wish) > 2 * helm.steerage:
        # A near point lies inside the turning circle, and comes out of it as the boat draws off.
        near = abs(wish) < 0.5 * helm.steerage and abs(turn) > OFF_COURSE
        helm.sense = -onward if near else helm.sense or onward
    free, other = (room[0], room[1]) if helm.sense > 0 else (room[1], room[0])
    if (free < 0.5 * needed and other > 2 * free) or (
        helm.sense != onward and abs(wish) > 2 * helm.steerage and other > 2 * needed
    ):
        helm.sense, free = -helm.sense, other
    return float(helm.sense * min(needed, free)) if abs(surge) < min(needed, free) else surge


@tight_kernel
def take_the_helm(
    own: OwnState,
    rows: Indices,
    limits: Limits,
    rules: Rules,
    onward: Points,
    helms: NDArray[Any],
    safe: Points,
) -> None:
    """`onward` is the velocity of each robot's aim. It backs only to one that is at rest."""
    for i in rows:
        hull, helm, planes, count = own.hulls[i], helms[i], limits.planes[i], limits.used[i]
        if not hull.guided or hull.turn_radius:
            continue
        bow, drift = cmath.rect(1.0, own.yaw[i]), complex(own.current[i, 0], own.current[i, 1])
        wish, crawl = (complex(safe[i, 0], safe[i, 1]) - drift) / bow, STEERAGE * hull.max_speed
        slow = min(SLOW * hull.max_speed, 0.5 * rules.cruise) * (1.0 if helm.backs else 0.7)
        aft = abs(cmath.phase(wish)) > (ABEAM if helm.backs else AFT)
        at_rest = math.hypot(onward[i, 0], onward[i, 1]) < crawl
        helm.backs = aft and at_rest and 0.99 * crawl < abs(wish) < slow
        if helm.backs:
            turn = cmath.phase(-wish)
            surge = max(wish.real, -_room(planes, count, -bow, turn, drift))
        else:
            heading, speed = yaw_and_speed(own, i, planes, count, (safe[i, 0], safe[i, 1], 0.0))
            turn, surge = cmath.phase(cmath.rect(1.0, heading) / bow), speed - (drift / bow).real
        _learn_steerage(helm, hull, own.yaw[i], turn, rules.step)
        room = _room(planes, count, bow, turn, drift), _room(planes, count, -bow, turn, drift)
        surge = _with_steerage(helm, turn, surge, -abs(wish) if helm.backs else abs(wish), room)
        if abs(turn) > 1e-6 and abs(surge) < crawl:  # the least speed that carries a heading
            surge = -crawl if helm.backs or room[0] < min(crawl, room[1]) else crawl
        most = HARD_OVER[0] if surge > 0 else HARD_OVER[1]
        command = drift + surge * bow * cmath.rect(1.0, min(max(turn, -most), most))
        safe[i, 0], safe[i, 1], safe[i, 2] = command.real, command.imag, 0.0
