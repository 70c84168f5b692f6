"""A catamaran's hull under a rudder: it turns only as it makes way, and may have no thrust astern.

The autopilot is ArduPilot Rover's in kind: it gives the whole speed wherever the bow points.
"""

import math
from typing import Any, NamedTuple

from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.rudder import ASTERN, turning_radius
from shoal.vehicles.base import Motion
from shoal.vehicles.catamaran import Catamaran, Hull, respond
from shoal.vehicles.kinematics import clamp, limited, row_of, substeps, wrap
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import (
    LONGEST_STEP,
    Screws,
    drive,
    hold_or_turn,
    new_helms,
    power_drawn,
    steer,
    throttle,
)


class Boat(NamedTuple):
    """In the model's units."""

    hull: Hull
    screws: Screws
    max_speed: float
    turn_radius: float


@tight_kernel
def _step(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    boat: Boat,
    helms: NDArray[Any],
    command: Points,
    current: Points,
    dt: float,
) -> None:
    hull, screws, max_speed, turn_radius = boat
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    for k, i in enumerate(rows):
        helm, yaw = helms[k], motion.yaw[i]
        water = complex(current[i, 0], current[i, 1]) / scale.speed
        wx, wy, _ = row_of(command, i, scale.speed)
        wx, wy, _ = limited(wx - water.real, wy - water.imag, 0.0, max_speed)
        speed = math.hypot(wx, wy)
        if wx * math.cos(yaw) + wy * math.sin(yaw) < ASTERN * speed and screws.most_astern:
            wx, wy, speed = -wx, -wy, -speed
        hold_or_turn(helm, yaw, wx, wy, 0.0)
        way = complex(motion.velocity[i, 0], motion.velocity[i, 1]) / scale.speed - water
        for _ in range(count):
            bow = complex(math.cos(yaw), math.sin(yaw))
            u, v, r = (way / bow).real, (way / bow).imag, helm["yaw_rate"]
            force = 0.0
            if motion.powered[i]:
                force = hull.surge_mass * throttle(helm, speed - u, hull.ramp, h)
                force += (hull.x_u + hull.x_uu * abs(u)) * u - hull.sway_mass * v * r
                force = drive(screws, helm, force, 0.0, h)[0]
                power = power_drawn(screws, helm["port"], helm["starboard"])
                motion.energy[i] += power * h * scale.energy
            du, dv, dr = respond(hull, u, v, r, force, 0.0, 1.0, h)
            most = min(abs(u), abs(u + du)) / turn_radius * (u * (u + du) > 0)
            if motion.powered[i]:
                dr = h * steer(helm, yaw, min(scale.turn_rate, most), h)
            helm["yaw_rate"] = clamp(r + dr, most)
            change = complex(du, dv) * bow
            moved = (water + way + change / 2) * h * scale.speed * scale.time
            motion.position[i, 0] += moved.real
            motion.position[i, 1] += moved.imag
            way, yaw = way + change, yaw + helm["yaw_rate"] * h
        velocity = (water + way) * scale.speed
        motion.velocity[i, 0], motion.velocity[i, 1] = velocity.real, velocity.imag
        motion.yaw[i] = wrap(yaw)


class RudderBoat:
    def __init__(
        self, model: type[Catamaran], spec: VehicleSpec, rows: Indices, motion: Motion
    ) -> None:
        scale = scale_of(spec)
        screws = model.screws if spec.reverse else model.screws._replace(most_astern=0.0)
        turn_radius = turning_radius(spec) / (scale.speed * scale.time)
        boat = Boat(model.hull, screws, MODELS[spec.model].max_speed, turn_radius)
        self.step = bound(_step, motion, rows, scale, boat, new_helms(motion.yaw[rows]))
