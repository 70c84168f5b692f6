"""`point`: an ideal robot in 3-D, a first-order lag with a limit on its acceleration."""

from shoal.arrays import Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import face_motion, lag_response, limited, norm, row_of
from shoal.vehicles.scale import Scale, scale_of

MAX_SPEED = MODELS["point"].max_speed
ACCELERATION = MODELS["point"].acceleration
LAG = MODELS["point"].lag
MASS = MODELS["point"].mass
COASTING_LAG = 1.0  # s, so the drag is MASS / COASTING_LAG newtons for each m/s
IDLE_POWER = 1.0  # W


@tight_kernel
def _step(
    motion: Motion, rows: Indices, scale: Scale, command: Points, current: Points, dt: float
) -> None:
    h = dt / scale.time
    for i in rows:
        cx, cy, cz = row_of(current, i, scale.speed)
        vx, vy, vz = row_of(motion.velocity, i, scale.speed)
        wx, wy, wz = row_of(command, i, scale.speed)
        powered = motion.powered[i]
        wx, wy, wz = limited(wx - cx, wy - cy, wz - cz, MAX_SPEED) if powered else (0.0, 0.0, 0.0)
        target = wx + cx, wy + cy, wz + cz
        error = vx - target[0], vy - target[1], vz - target[2]
        size = norm(*error)
        left, mean = lag_response(size, LAG if powered else COASTING_LAG, ACCELERATION, h)
        for axis in range(3):
            motion.position[i, axis] += (target[axis] + mean * error[axis]) * scale.speed * dt
            motion.velocity[i, axis] = (target[axis] + left * error[axis]) * scale.speed
        if powered:
            speed = norm(wx + mean * error[0], wy + mean * error[1], wz + mean * error[2])
            impulse = MASS * (size * (1 - left) + speed / COASTING_LAG * h)
            motion.energy[i] += (impulse * speed + IDLE_POWER * h) * scale.energy
            vx, vy, _ = row_of(motion.velocity, i, scale.speed)
            motion.yaw[i] = face_motion(motion.yaw[i], vx, vy, 0.05, scale.turn_rate * h)


class Point:
    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        self.step = bound(_step, motion, rows, scale_of(spec))
