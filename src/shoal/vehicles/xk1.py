"""`xk1`: He et al.'s rolling sphere, by their eq. 2.

With θ = ψ − 90° as the rolling direction (the logged yaw), the lean β and the roll φ:

    forward speed = R φ̇ cos β,    leftward speed = R β̇,    θ̇ = φ̇ sin β.

The autopilot solves the first two for the rates that give its centre the wanted velocity.
"""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import lag_response, limited, norm, substeps
from shoal.vehicles.scale import scale_of
from shoal.world.geometry.angles import clamp, wrap

SIDEWAYS = 0.8  # the greatest lean rate moves the centre at this share of the top speed
# Held exactly to a line, eq. 2 keeps cos β · cos(course − θ) constant, and weaves for ever.
RIGHTING = 0.04  # leftward speed given up, for each radian of lean and unit of forward speed
TURNING_ROLL = 0.1
DRIVE_LAG = 0.75  # of the spec's lag; the rest allows for the weave
COASTING = 0.3  # of the driven acceleration
ROLLING_RESISTANCE = 0.1  # of the thrust
EFFICIENCY = 0.4
IDLE_POWER = 5.0  # W, for the model's own size
MOST_SUBSTEPS = 200


class Sphere(NamedTuple):
    radius: float
    max_speed: float
    acceleration: float
    lag: float
    max_lean: float  # rad: 45°, or less for a lower turn rate
    mass: float
    idle_power: float


class Drive(NamedTuple):
    wanted: Floats  # (robots, 2): the command, after the motors' lag
    lean: Floats


@tight_kernel
def rates(sphere: Sphere, ahead: float, left: float, lean: float, h: float) -> tuple[float, float]:
    """β̇ and φ̇ for a velocity in the rolling frame.

    A part of what the lean cannot give goes into rolling, which turns the sphere toward the
    velocity. All of it would send the sphere sideways to its command at full speed.
    """
    speed = norm(ahead, left, 0.0)
    left = clamp(left - RIGHTING * lean * abs(ahead), min(SIDEWAYS * sphere.max_speed, speed))
    lean_rate = (clamp(lean + left / sphere.radius * h, sphere.max_lean) - lean) / h
    most = math.sqrt(max(speed**2 - (sphere.radius * lean_rate) ** 2, 0.0))
    rolling = min(abs(ahead) + TURNING_ROLL * (most - abs(ahead)), most)
    roll_rate = rolling / (sphere.radius * math.cos(lean + lean_rate * h))
    return lean_rate, roll_rate if ahead >= -1e-9 * speed else -roll_rate


@tight_kernel
def _step(
    motion: Motion,
    rows: Indices,
    sphere: Sphere,
    drive: Drive,
    command: Points,
    current: Points,
    dt: float,
) -> None:
    count, h = substeps(dt, max(0.25 * sphere.radius / sphere.max_speed, dt / MOST_SUBSTEPS))
    for k, i in enumerate(rows):
        powered = motion.powered[i]
        tx, ty, _ = limited(command[i, 0], command[i, 1], 0.0, sphere.max_speed)
        if not powered:
            tx = ty = 0.0
        acceleration = sphere.acceleration * (1.0 if powered else COASTING)
        for _ in range(count):
            ex, ey = drive.wanted[k, 0] - tx, drive.wanted[k, 1] - ty
            error = norm(ex, ey, 0.0)
            rest, mean = lag_response(error, sphere.lag, acceleration, h)
            drive.wanted[k, 0], drive.wanted[k, 1] = tx + rest * ex, ty + rest * ey
            wx, wy = tx + mean * ex, ty + mean * ey
            cosine, sine = math.cos(motion.yaw[i]), math.sin(motion.yaw[i])
            lean_rate, roll_rate = rates(
                sphere, cosine * wx + sine * wy, cosine * wy - sine * wx, drive.lean[k], h
            )
            drive.lean[k] += lean_rate * h
            ahead = sphere.radius * roll_rate * math.cos(drive.lean[k])
            left = sphere.radius * lean_rate
            motion.velocity[i, 0] = cosine * ahead - sine * left
            motion.velocity[i, 1] = sine * ahead + cosine * left
            motion.position[i, 0] += motion.velocity[i, 0] * h
            motion.position[i, 1] += motion.velocity[i, 1] * h
            motion.yaw[i] = wrap(motion.yaw[i] + roll_rate * math.sin(drive.lean[k]) * h)
            if powered:
                impulse = sphere.mass * (error * (1 - rest) + ROLLING_RESISTANCE * acceleration * h)
                work = impulse * norm(wx, wy, 0.0) / EFFICIENCY
                motion.energy[i] += work + sphere.idle_power * h


class Xk1:
    """It rolls on the ground, so no current moves it."""

    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        scale, model = scale_of(spec), MODELS["xk1"]
        sphere = Sphere(
            radius=float(spec.radius),
            max_speed=float(spec.max_speed),
            acceleration=model.thrust / model.mass * scale.speed / scale.time,
            lag=DRIVE_LAG * spec.lag,
            max_lean=math.atan(min(spec.turn_rate * spec.radius / spec.max_speed, 1.0)),
            mass=float(spec.mass),
            idle_power=IDLE_POWER * scale.energy / scale.time,
        )
        self.drive = Drive(motion.velocity[rows, :2].copy(), np.zeros(len(rows)))
        self.step = bound(_step, motion, rows, sphere, self.drive)
