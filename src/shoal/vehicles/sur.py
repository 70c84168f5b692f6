"""`sur`: Tendeng et al.'s spherical underwater robot, with four vectored propellers.

The paper gives the hull's 0.4 m alone. The mass and thrust are our choice. The autopilot measures
the flow past the hull, cancels its drag, and closes a proportional loop on the velocity.
"""

import math

from shoal.arrays import Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import face_motion, limited, norm, row_of, substeps
from shoal.vehicles.scale import Scale, scale_of

MASS = MODELS["sur"].mass
THRUST = MODELS["sur"].thrust
MAX_SPEED = MODELS["sur"].max_speed
DRAG = 0.5 * 1000 * 0.47 * math.pi * MODELS["sur"].radius ** 2  # N at 1 m/s: ½ρC_dA of a sphere
GAIN = 4.0  # 1/s
IDLE_POWER = 6.0  # W
THRUST_POWER = 2.0  # W at 1 N; it grows as the thrust to the power 1.5
LONGEST_STEP = 0.05  # s


@tight_kernel
def _step(
    motion: Motion, rows: Indices, scale: Scale, command: Points, current: Points, dt: float
) -> None:
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    metres = scale.speed * scale.time
    for i in rows:
        cx, cy, cz = row_of(current, i, scale.speed)
        wx, wy, wz = row_of(command, i, scale.speed)
        wx, wy, wz = limited(wx - cx, wy - cy, wz - cz, MAX_SPEED)
        u, v, w = row_of(motion.velocity, i, scale.speed)
        u, v, w = u - cx, v - cy, w - cz
        for _ in range(count):
            drag = DRAG * norm(u, v, w)
            fx = fy = fz = 0.0
            if motion.powered[i]:
                fx, fy, fz = limited(
                    MASS * GAIN * (wx - u) + drag * u,
                    MASS * GAIN * (wy - v) + drag * v,
                    MASS * GAIN * (wz - w) + drag * w,
                    THRUST,
                )
                thrust = norm(fx, fy, fz)
                power = IDLE_POWER + THRUST_POWER * thrust * math.sqrt(thrust)
                motion.energy[i] += power * h * scale.energy
            inertia = MASS / h + drag  # the drag is implicit, so no current makes it unstable
            du = (fx - drag * u) / inertia
            dv = (fy - drag * v) / inertia
            dw = (fz - drag * w) / inertia
            motion.position[i, 0] += (cx + u + du / 2) * h * metres
            motion.position[i, 1] += (cy + v + dv / 2) * h * metres
            motion.position[i, 2] += (cz + w + dw / 2) * h * metres
            u, v, w = u + du, v + dv, w + dw
        for axis, speed in enumerate((u + cx, v + cy, w + cz)):
            motion.velocity[i, axis] = speed * scale.speed
        if motion.powered[i]:
            most = scale.turn_rate * h * count
            motion.yaw[i] = face_motion(motion.yaw[i], u + cx, v + cy, 0.02, most)


class Sur:
    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        self.step = bound(_step, motion, rows, scale_of(spec))
