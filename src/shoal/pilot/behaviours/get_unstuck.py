"""Get a robot round whatever stands squarely in its way, and make way for others."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points, Vector
from shoal.compiled import tight_kernel
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.safety.base import SafetyMargins
from shoal.safety.planes import Limits, Planes, free_share, nearest_allowed
from shoal.stages import Stage, call
from shoal.world.own_state import OwnState

# Seconds for which a robot has been held up, and its side: 1 to starboard, -1 to port, 0 for none.
# `wedged` counts a sphere's seconds at (x, y); below zero, those left of its loop, on course `out`.
IMPASSE = np.dtype([(name, "f8") for name in ("held", "side", "wedged", "x", "y", "out")])
SCAN_STEP = math.radians(15)
SCAN_STEPS = 8
STEADY_LAGS = 6.0  # it keeps to its side for half of this once the way is clear
SKIRT_LAGS = 30.0  # a robot skirts for this many lags,
PRESS_LAGS = 12.0  # then presses on for this many, so that others make way; then changes side
WEDGED_LAGS = 6.0
SETTLED = 0.04  # hull radii a lag: a sphere that is asked for less is near enough
LOOPS, LOOP_RADIUS, LOOP_RATE = 2, 0.5, 0.7  # in hull radii, and radians a lag


@tight_kernel
def _turned(velocity: Vector, angle: float) -> Vector:
    """The velocity turned to starboard."""
    x, y, z = velocity
    level = math.hypot(x, y)
    side_x, side_y = (y / level, -x / level) if level > 1e-9 else (math.copysign(1.0, z), 0.0)
    cos, aside = math.cos(angle), math.sin(angle) * math.hypot(level, z)
    return cos * x + aside * side_x, cos * y + aside * side_y, cos * z


@tight_kernel
def _first_opening(planes: Planes, count: int, velocity: Vector, side: float) -> int:
    """The fewest steps to this side at which half of the speed is allowed."""
    for steps in range(1, SCAN_STEPS + 1):
        if free_share(planes, count, _turned(velocity, side * steps * SCAN_STEP), 0.0) > 0.5:
            return steps
    return 2 * SCAN_STEPS


@tight_kernel
def way_round(
    planes: Planes, count: int, wanted: Vector, hull: Any, impasse: Any, rules: SafetyMargins
) -> Vector:
    """The wanted velocity, or the nearest heading that is open if it makes too little way.

    Starboard is preferred, so that robots that meet pass each other the same way round.
    """
    speed = math.sqrt(wanted[0] ** 2 + wanted[1] ** 2 + wanted[2] ** 2) + 1e-12
    share = min(rules.cruise / speed, 1.0)
    gentle = share * wanted[0], share * wanted[1], share * wanted[2]
    held = speed > 0.1 * rules.cruise and free_share(planes, count, gentle, 0.0) < 0.5
    if held:
        x, y, z = nearest_allowed(planes, count, gentle, hull.max_speed)
        held = x * gentle[0] + y * gentle[1] + z * gentle[2] < 0.4 * (share * speed) ** 2
    if not held:
        impasse.held = max(impasse.held - 2 * rules.step, 0.0)
        impasse.side *= impasse.held > 0
        return wanted
    impasse.held = max(impasse.held + rules.step, STEADY_LAGS * hull.lag)
    if impasse.held > (SKIRT_LAGS + PRESS_LAGS) * hull.lag:
        impasse.held, impasse.side = hull.lag, -impasse.side
    if impasse.held > SKIRT_LAGS * hull.lag:
        return wanted
    starboard = _first_opening(planes, count, gentle, 1.0)
    port = _first_opening(planes, count, gentle, -1.0)
    if impasse.side == 0:
        impasse.side = 1.0 if starboard <= port + 2 else -1.0
    steps = starboard if impasse.side > 0 else port
    if steps > SCAN_STEPS:
        impasse.side = 0.0
        return wanted
    return _turned(gentle, impasse.side * steps * SCAN_STEP)


@tight_kernel
def shuffle(own: OwnState, i: int, wanted: Vector, impasse: Any, rules: SafetyMargins) -> Vector:
    """A sphere at full lean cannot reach a point just beside it, so it rolls round a small loop.

    By He et al.'s eq. 2, a loop turns its heading by about the area over the radius squared.
    """
    hull = own.hulls[i]
    rate = LOOP_RATE / hull.lag
    if impasse.wedged < 0:
        impasse.wedged = min(impasse.wedged + rules.step, 0.0)
        impasse.out += rate * rules.step
        pace = rate * LOOP_RADIUS * hull.radius
        return pace * math.cos(impasse.out), pace * math.sin(impasse.out), 0.0
    impasse.wedged += rules.step
    moved = math.hypot(own.position[i, 0] - impasse.x, own.position[i, 1] - impasse.y)
    settled = math.hypot(wanted[0], wanted[1]) < SETTLED * hull.radius / hull.lag
    if moved > 0.15 * hull.radius or settled:
        impasse.wedged, impasse.x, impasse.y = 0.0, own.position[i, 0], own.position[i, 1]
    if impasse.wedged > WEDGED_LAGS * hull.lag:
        # The loop lies on the side away from the point, where the sphere has lean to spare.
        impasse.wedged = -LOOPS * math.tau / rate
        impasse.out = math.atan2(wanted[1], wanted[0]) + math.pi / 2
    return wanted


@tight_kernel
def _making_way(planes: Planes, count: int, wanted: Vector, rules: SafetyMargins) -> Vector:
    """The wanted velocity, with a push away from each teammate that presses on the robot."""
    x, y, z = wanted
    for k in range(count):
        plane = planes[k]
        if plane.gap < rules.comfort:
            push = 0.7 * rules.cruise * min(1 - plane.gap / (rules.comfort + 1e-9), 1.0)
            x, y, z = x - push * plane.x, y - push * plane.y, z - push * plane.z
    return x, y, z


@tight_kernel
def _steer(
    own: OwnState,
    rows: Indices,
    limits: Limits,
    rules: SafetyMargins,
    impasses: NDArray[Any],
    velocity: Points,
) -> None:
    for i in rows:
        planes, count, hull = limits.planes[i], limits.used[i], own.hulls[i]
        if hull.coast:  # it always keeps room to turn, so its filter steers it round
            continue
        wish = velocity[i, 0], velocity[i, 1], velocity[i, 2]
        wish = way_round(planes, count, wish, hull, impasses[i], rules)
        if not hull.turn_radius:  # a rudder cannot sidestep
            wish = _making_way(planes, count, wish, rules)
        if hull.rolls:
            wish = shuffle(own, i, wish, impasses[i], rules)
        velocity[i, 0], velocity[i, 1], velocity[i, 2] = wish


class GetUnstuck(Behaviour):
    """It acts after guidance, on the robot's own velocity, and reads the filter's limits."""

    def __init__(self, robots: int) -> None:
        self._impasses = np.zeros(robots, IMPASSE)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        rules = group.issued.rules
        return call(
            _steer, beliefs.own, group.rows, beliefs.limits, rules, self._impasses, aim.velocity
        )
