"""The command that a pilot gives its hull, and the velocity that it stands for."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Vector
from shoal.compiled import tight_kernel
from shoal.world.geometry.angles import wrap

CRAWL = 0.012  # of the top speed: a slower way has no direction worth turning for
ASTERN = math.cos(math.radians(130))  # a velocity further aft than this is followed stern first


class Command(NamedTuple):
    """Through the water. What a hull makes of it while it turns is up to its autopilot."""

    heading: float  # rad
    speed: float  # m/s; negative astern
    climb: float  # m/s


COMMAND = np.dtype([(name, "f8") for name in Command._fields])


@tight_kernel
def read(entry: Any) -> Command:
    return Command(entry.heading, entry.speed, entry.climb)


@tight_kernel
def write(entry: Any, command: Command) -> None:
    entry.heading, entry.speed, entry.climb = command


@tight_kernel
def way_of(command: Command) -> Vector:
    """The velocity through the water once the hull has answered."""
    level = cmath.rect(command.speed, command.heading)
    return level.real, level.imag, command.climb


@tight_kernel
def surge_of(hull: Any, yaw: float, command: Command) -> float:
    """The speed along the bow. An autopilot that takes a velocity gives only its part of that."""
    return command.speed * (1.0 if hull.helmed else math.cos(command.heading - yaw))


@tight_kernel
def is_idle(hull: Any, command: Command) -> bool:
    """Whether a boat that cannot go astern is to have no thrust at all, and drift."""
    return bool(hull.coast and command.speed < 2 * CRAWL * hull.max_speed)


@tight_kernel
def command_for(hull: Any, yaw: float, way: Vector, astern: bool) -> Command:
    """The command that makes this way; stern first if `astern`, where the autopilot can."""
    level = complex(way[0], way[1])
    heading, speed = cmath.phase(level) if level else yaw, abs(level)
    if not hull.helmed:
        return Command(heading, speed, way[2])
    surge = speed * math.cos(heading - yaw)
    if speed < CRAWL / 2 * hull.max_speed:
        return Command(yaw, surge, 0.0)
    if astern:
        heading, speed = wrap(heading + math.pi), -speed
    # A rudder needs way to turn. A boat that pivots takes only what leads where it is to go.
    return Command(heading, speed if hull.turn_radius else surge, 0.0)


@tight_kernel
def helm_for(way: complex, yaw: float, reverse: bool) -> Command:
    """How a boat that takes a heading and a speed reads a bare velocity from a user's program."""
    astern = reverse and (way / cmath.rect(1.0, yaw)).real < ASTERN * abs(way)
    sense = -1.0 if astern else 1.0
    return Command(cmath.phase(sense * way) if way else yaw, sense * abs(way), 0.0)
