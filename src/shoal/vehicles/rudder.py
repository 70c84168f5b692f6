"""A catamaran's hull under a rudder: it turns only as it makes way, and may have no thrust astern.

The autopilot is ArduPilot Rover's in kind: it gives the whole speed wherever the bow points.
"""

import math
from typing import Any

from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.boat import Boat, HelmedBoat, boat_of, end_step, move, thrust
from shoal.vehicles.catamaran import Catamaran, respond
from shoal.vehicles.kinematics import substeps
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import LONGEST_STEP, new_helms, steer, throttle
from shoal.world.geometry.angles import clamp


@tight_kernel
def _sail(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    boat: Boat,
    helms: NDArray[Any],
    targets: NDArray[Any],
    current: Points,
    dt: float,
) -> None:
    hull, screws, max_speed, turn_radius, _ = boat
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    for k, i in enumerate(rows):
        helm, yaw = helms[k], motion.yaw[i]
        water = complex(current[i, 0], current[i, 1]) / scale.speed
        helm["heading"], speed = (
            targets[k].heading,
            clamp(targets[k].speed / scale.speed, max_speed),
        )
        way = complex(motion.velocity[i, 0], motion.velocity[i, 1]) / scale.speed - water
        for _ in range(count):
            bow = complex(math.cos(yaw), math.sin(yaw))
            u, v, r = (way / bow).real, (way / bow).imag, helm["yaw_rate"]
            force = 0.0
            if motion.powered[i]:
                force = hull.surge_mass * throttle(helm, speed - u, hull.ramp, h)
                force += (hull.x_u + hull.x_uu * abs(u)) * u - hull.sway_mass * v * r
                force, _, energy = thrust(screws, helm, force, 0.0, h)
                motion.energy[i] += energy * scale.energy
            du, dv, dr = respond(hull, u, v, r, force, 0.0, 1.0, h)
            most = min(abs(u), abs(u + du)) / turn_radius * (u * (u + du) > 0)
            if motion.powered[i]:
                dr = h * steer(helm, yaw, min(scale.turn_rate, most), h)
            helm["yaw_rate"] = clamp(r + dr, most)
            change = complex(du, dv) * bow
            move(motion, i, scale, water + way + change / 2, h)
            way, yaw = way + change, yaw + helm["yaw_rate"] * h
        end_step(motion, i, scale, water + way, yaw)


class RudderBoat(HelmedBoat):
    def __init__(
        self, model: type[Catamaran], spec: VehicleSpec, rows: Indices, motion: Motion
    ) -> None:
        super().__init__(spec, rows, motion)
        boat, helms = boat_of(model, spec), new_helms(motion.yaw[rows])
        self.sail = bound(_sail, motion, rows, scale_of(spec), boat, helms, self.targets)
