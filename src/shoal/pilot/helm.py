"""Between velocities and commands: the command for what a robot wants, and the views of it."""

import cmath
import math
from typing import Any

from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.mission.rudder import HELM
from shoal.safety.predictors import STERNWAY
from shoal.world.command import (
    CRAWL,
    Command,
    command_for,
    helm_for,
    is_idle,
    read,
    surge_of,
    way_of,
    write,
)
from shoal.world.geometry.angles import clamp, wrap
from shoal.world.own_state import OwnState

# A boat backs to a point that is further aft than abeam by so much, and leaves off as far before.
UNDECIDED = 0.3  # as a cosine
STILL = 0.005  # m/s, the least that is asked of ArduPilot: at none it cuts its throttle, and drifts


@tight_kernel
def want_commands(
    own: OwnState,
    rows: Indices,
    velocity: Points,
    onward: Points,
    last: NDArray[Any],
    wanted: NDArray[Any],
) -> None:
    """`onward` is the velocity of each robot's aim. A boat backs only to one that is at rest."""
    for i in rows:
        hull, yaw, drift = own.hulls[i], own.yaw[i], own.current[i]
        way = velocity[i, 0] - drift[0], velocity[i, 1] - drift[1], velocity[i, 2] - drift[2]
        astern = False
        if hull.guided and not hull.turn_radius:
            wish = complex(way[0], way[1]) * cmath.rect(1.0, -yaw)
            backing = last[i].speed < 0 and abs(wrap(last[i].heading - yaw)) < math.pi / 2
            astern = wish.real < (UNDECIDED if backing else -UNDECIDED) * abs(wish)
            astern &= math.hypot(onward[i, 0], onward[i, 1]) < CRAWL * hull.max_speed
            astern &= abs(wish) < STERNWAY / (1.5 if backing else 2) * hull.max_speed
        write(wanted[i], command_for(hull, yaw, way, astern))


@tight_kernel
def _as_one_way(hull: Any, yaw: float, command: Command) -> Command:
    """A heading and a speed, so that their velocity leads the right way and `helm_for` reads it.

    A boat that pivots has been given only the part of its way that lies along its bow.
    """
    turn, speed = wrap(command.heading - yaw), command.speed
    if not hull.turn_radius:
        speed = speed / math.copysign(max(abs(math.cos(turn)), UNDECIDED), math.cos(turn))
    if abs(turn) > HELM:
        speed = math.copysign(max(abs(speed), CRAWL * hull.max_speed), speed)
    return Command(yaw + clamp(turn, HELM if speed < 0 else 2 * HELM), speed, 0.0)


@tight_kernel
def view_commands(
    own: OwnState, commands: NDArray[Any], forecast: Points, velocities: Points, helms: Floats
) -> None:
    """Each command as a velocity over the ground, and as a heading and a speed along the bow.

    An autopilot that takes a velocity allows for the forecast current, and for nothing else.
    ArduPilot holds its speed over the ground, and other autopilots theirs through the water.
    """
    for i in range(len(commands)):
        hull, command = own.hulls[i], read(commands[i])
        way = way_of(_as_one_way(hull, own.yaw[i], command) if hull.helmed else command)
        for axis in range(3):
            velocities[i, axis] = way[axis] + forecast[i, axis]
        if hull.helmed:
            helms[i, 0] = command.heading
            helms[i, 1] = speed_over_ground(own, i, commands) if hull.guided else command.speed


@tight_kernel
def speed_over_ground(own: OwnState, i: int, commands: NDArray[Any]) -> float:
    """Along the bow."""
    hull, yaw, drift, command = own.hulls[i], own.yaw[i], own.current[i], read(commands[i])
    speed = surge_of(hull, yaw, command) + drift[0] * math.cos(yaw) + drift[1] * math.sin(yaw)
    if is_idle(hull, command):
        return 0.0
    return float(
        max(speed, STILL)
        if hull.coast
        else math.copysign(max(abs(speed), STILL * hull.guided), speed)
    )


@tight_kernel
def take_velocities(
    own: OwnState, given: Points, forecast: Points, velocities: Points, commands: NDArray[Any]
) -> None:
    """Make commands of the velocities that a user's program gives in place of the pilots' own."""
    for i in range(len(commands)):
        hull, (x, y, z) = own.hulls[i], given[i]
        if (x, y, z) != (velocities[i, 0], velocities[i, 1], velocities[i, 2]):
            way = x - forecast[i, 0], y - forecast[i, 1], z - forecast[i, 2]
            command = command_for(hull, own.yaw[i], way, False)
            if hull.helmed:
                command = helm_for(complex(way[0], way[1]), own.yaw[i], not hull.coast)
            write(commands[i], command)
