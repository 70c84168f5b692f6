"""What the boats share that are steered by a heading and a speed. Level vectors are complex."""

from typing import Any, NamedTuple

from shoal.compiled import tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.rudder import turning_radius
from shoal.vehicles.base import Motion
from shoal.vehicles.catamaran import Catamaran, Hull
from shoal.vehicles.kinematics import wrap
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import Screws, drive, power_drawn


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
