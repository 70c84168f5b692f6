"""Guidance for a boat with a rudder: steer on to the slot's line, and keep abreast by the throttle.

All is worked out through the water, in which a slot that is at rest in a current moves upstream.
Points of the plane are complex.
"""

import cmath
import math
from typing import Any

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.formation.guidance.feedforward import GAIN, Feedforward
from shoal.mission.defaults import Settings
from shoal.mission.rudder import STEERAGE_WAY
from shoal.mission.weather import SIGMAS
from shoal.stages import Stage, call
from shoal.world.command import CRAWL
from shoal.world.own_state import OwnState

LOOK_AHEAD = 0.7  # turning radii: the line is then joined with half of the helm to spare
ON_COURSE = math.radians(30)  # further off than this, a boat keeps way on in order to turn


@tight_kernel
def _closing(hull: Any, distance: float) -> float:
    """The speed from which it can stop in this distance; a negative one is ground to give."""
    speed = GAIN / hull.lag * distance
    if distance > 0:
        speed = min(speed, math.sqrt(hull.acceleration * distance))
        if hull.coast:
            speed = min(speed, STEERAGE_WAY * hull.max_speed * math.expm1(distance / hull.coast))
    return float(speed)


@tight_kernel
def _to_point(hull: Any, error: complex, circle: float, near: float) -> tuple[float, float]:
    """The turn and the speed for a point at rest. Within `circle` it does not loop to reach it."""
    distance, bearing = abs(error), cmath.phase(error)
    inside_turn = distance < 2 * hull.turn_radius * abs(math.sin(bearing))
    if distance > circle:
        speed = max(_closing(hull, distance), 4 * STEERAGE_WAY * hull.max_speed)
        return (0.0 if inside_turn else bearing), speed
    if inside_turn or error.real < near:
        return 0.0, 0.0
    return bearing, _closing(hull, error.real)


@tight_kernel
def _to_line(hull: Any, error: complex, way: complex, turning: float) -> tuple[float, float]:
    """The turn and the speed for a slot that makes this way. Ahead of it, a boat lets it come."""
    pace = abs(way)
    along, across = (error * pace / way).real, (error * pace / way).imag
    radius = max(hull.turn_radius, pace * hull.slowness / hull.turn_rate)
    approach = math.atan2(across, max(LOOK_AHEAD * radius, 0.5 * along) + pace * hull.lag / GAIN)
    speed = (pace + _closing(hull, along)) / max(math.cos(approach), 0.5)
    command = cmath.rect(max(speed, 0.0), approach)
    # Letting it come brings the line no nearer. So a boat with room to turn back sails across.
    crossing = min(_closing(hull, abs(across) - 2 * radius), max(pace, turning))
    if crossing > abs(command.imag):
        command = complex(command.real, math.copysign(crossing, across))
        approach = cmath.phase(command)
    return cmath.phase(way * cmath.rect(1.0, approach)), abs(command)


@tight_kernel
def _onward(velocity: complex, course: complex) -> complex:
    """A slot that drops back or darts aside in a change of shape is not worth turning about for."""
    if not course:
        return velocity
    relative = velocity * abs(course) / course
    ahead = max(relative.real, 0.0)
    return complex(ahead, min(max(relative.imag, -ahead), ahead)) * course / abs(course)


@tight_kernel
def _steer(
    own: OwnState,
    target: Points,
    velocity: Points,
    courses: Points,
    limits: tuple[float, float, float],
    wanted: Points,
) -> None:
    tolerance, near, cruise = limits
    for i in range(len(own.hulls)):
        hull, bow = own.hulls[i], cmath.rect(1.0, own.yaw[i])
        if not hull.turn_radius:
            continue
        drift = complex(own.current[i, 0], own.current[i, 1])
        error = complex(target[i, 0] - own.position[i, 0], target[i, 1] - own.position[i, 1]) / bow
        course = complex(courses[i, 0], courses[i, 1])
        moving = complex(velocity[i, 0], velocity[i, 1])
        way = (_onward(moving, course) - drift) / bow
        circle = max(0.85 * tolerance - SIGMAS * own.accuracy[i], 0.25 * tolerance)
        pace, turning = abs(way), max(0.6 * cruise, 2 * abs(drift))
        # Going back for a slot costs a whole turn, in which the slot would have come this far.
        worth_waiting = circle + max(pace, abs(course)) * math.tau * hull.turn_radius / turning
        in_a_turn = max(turning, pace)  # more speed would only widen it
        slack = pace < STEERAGE_WAY * hull.max_speed
        if slack and moving and (error * (course / bow).conjugate()).real < 0:
            turn = speed = 0.0  # the slot has dropped back, and will come on again
        elif slack or (error * way.conjugate()).real < -pace * worth_waiting:
            turn, speed = _to_point(hull, error, circle, near)
            speed, turning = min(speed, cruise), turning * (abs(error) > circle)
        else:
            turn, speed = _to_line(hull, error, way, turning)
            speed = max(speed, CRAWL * hull.max_speed)
        off_course = min(max(abs(turn) / ON_COURSE - 1, 0.0), 1.0)
        speed = min(speed, hull.max_speed)
        speed = max(speed - off_course * max(speed - in_a_turn, 0.0), off_course * turning)
        command = drift + bow * cmath.rect(min(speed, hull.max_speed), turn)
        wanted[i, 0], wanted[i, 1], wanted[i, 2] = command.real, command.imag, 0.0


class ByRudder(Feedforward):
    """Robots in the same team that can pivot are guided as ever."""

    needs_course = True

    def __init__(self, own: OwnState, settings: Settings) -> None:
        super().__init__(own, settings)
        self._limits = settings.slot_tolerance, settings.pivot_tolerance, settings.speed

    def steer(self, target: Points, velocity: Points, course: Points) -> Stage:
        by_rudder = call(_steer, self.own, target, velocity, course, self._limits, self.wanted)
        return super().steer(target, velocity, course), by_rudder
