"""What the boats share that are steered by a heading and a speed. Level vectors are complex."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.rudder import turning_radius
from shoal.vehicles.base import Motion
from shoal.vehicles.catamaran import Catamaran, Hull
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import Screws, drive, power_drawn
from shoal.world.command import helm_for
from shoal.world.geometry.angles import wrap

# What an autopilot is told, in SI units. With no `heading` it does not turn; with no `speed` it
# has no thrust.
TARGET = np.dtype([("heading", "f8"), ("speed", "f8")])


class Boat(NamedTuple):
    """In the model's units."""

    hull: Hull
    screws: Screws
    max_speed: float
    turn_radius: float
    agility: float


def boat_of(model: type[Catamaran], spec: VehicleSpec) -> Boat:
    scale, stock = scale_of(spec), MODELS[spec.model]
    return Boat(
        model.hull,
        model.screws if spec.reverse else model.screws._replace(most_astern=0.0),
        stock.max_speed,
        turning_radius(spec) / (scale.speed * scale.time),
        max(scale.turn_rate / stock.turn_rate, 1.0),
    )


@tight_kernel
def thrust(
    screws: Screws, helm: Any, force: float, moment: float, h: float
) -> tuple[float, float, float]:
    """The force and the moment that the screws give when asked for these, and the energy drawn."""
    force, moment = drive(screws, helm, force, moment, h)
    return force, moment, power_drawn(screws, helm["port"], helm["starboard"]) * h


@tight_kernel
def move(motion: Motion, i: int, scale: Scale, velocity: complex, h: float) -> None:
    moved = velocity * h * scale.speed * scale.time
    motion.position[i, 0] += moved.real
    motion.position[i, 1] += moved.imag


@tight_kernel
def end_step(motion: Motion, i: int, scale: Scale, velocity: complex, yaw: float) -> None:
    velocity *= scale.speed
    motion.velocity[i, 0], motion.velocity[i, 1] = velocity.real, velocity.imag
    motion.yaw[i] = wrap(yaw)


@tight_kernel
def _aim(
    motion: Motion,
    rows: Indices,
    spec: tuple[bool, bool],
    targets: NDArray[Any],
    command: Points,
    current: Points,
) -> None:
    reverse, over_ground = spec
    for k, i in enumerate(rows):
        way = complex(command[i, 0] - current[i, 0], command[i, 1] - current[i, 1])
        targets[k].heading, targets[k].speed, _ = helm_for(way, motion.yaw[i], reverse)
        if over_ground:
            targets[k].speed += current[i, 0] * math.cos(motion.yaw[i])
            targets[k].speed += current[i, 1] * math.sin(motion.yaw[i])


@tight_kernel
def _take_helms(rows: Indices, targets: NDArray[Any], helms: Floats, compass: Floats) -> None:
    for k, i in enumerate(rows):
        targets[k].heading, targets[k].speed = helms[i, 0] - compass[i], helms[i, 1]


class HelmedBoat:
    """A boat whose autopilot takes a heading and a speed, and gives that along its bow."""

    sail: Callable[[Points, float], None]  # follows `targets`, in this current and for so long

    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        self.rows, self.targets = rows, np.zeros(len(rows), TARGET)
        self.take_helms = bound(_take_helms, rows, self.targets)
        self._aim = bound(
            _aim, motion, rows, (spec.reverse, spec.autopilot == "ardupilot"), self.targets
        )

    def step(self, command: Points, current: Points, dt: float) -> None:
        self._aim(command, current)
        self.sail(current, dt)
