"""`wamv-linear`: Kim et al.'s eqs. 8 to 11 as printed, ν̇ = Aν + Bf + C.

It is a fit around one operating point, and with no thrust it spins. The autopilot feeds forward
the trim that cancels this, and crabs against the 5 cm/s of sway that no thrust can remove. The
fit does not describe a dead boat, so a failed one just slows to the water's speed.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points, Vector
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import limited, norm, row_of, substeps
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
from shoal.vehicles.wamv import MAX_ACCELERATION, SCREWS
from shoal.world.geometry.angles import clamp, wrap

A_UU, A_VV, A_VR, A_RV, A_RR = -1.0191, 0.0161, -0.0052, 8.2861, -0.9860  # eq. 9
B_U, B_V, B_R = 0.0028, 0.0002, 0.0307  # eq. 10
C_U, C_V, C_R = 0.6836, 0.0068, 1.3276  # eq. 11
MAX_SPEED, TURN_RATE = MODELS["wamv-linear"].max_speed, MODELS["wamv-linear"].turn_rate
MOST_CRAB = 0.7  # the sine of the angle


@tight_kernel
def printed_model(u: float, v: float, r: float, force: float, moment: float) -> Vector:
    """Eq. 8, in the paper's frame: v to starboard, r and the moment clockwise."""
    return (
        A_UU * u + B_U * force + C_U,
        A_VV * v + A_VR * r + B_V * moment + C_V,
        A_RV * v + A_RR * r + B_R * moment + C_R,
    )


@tight_kernel
def _step(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    screws: Screws,
    state: tuple[NDArray[Any], Floats],
    command: Points,
    current: Points,
    dt: float,
) -> None:
    helms, sway = state
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    metres = scale.speed * scale.time
    agility = max(scale.turn_rate / TURN_RATE, 1.0)  # radians turned for each of the model's
    for k, i in enumerate(rows):
        helm, yaw = helms[k], motion.yaw[i]
        cx, cy, _ = row_of(current, i, scale.speed)
        wx, wy, _ = row_of(command, i, scale.speed)
        wx, wy, _ = limited(wx - cx, wy - cy, 0.0, MAX_SPEED)
        vx, vy, _ = row_of(motion.velocity, i, scale.speed)
        cosine, sine = math.cos(yaw), math.sin(yaw)
        # The fit has no sideways drag to take up a current, so the hull goes with a cross current.
        u, v = cosine * (vx - cx) + sine * (vy - cy), sway[k]
        crab = math.asin(clamp(v / max(norm(wx, wy, 0.0), 1e-9), MOST_CRAB))
        hold_or_turn(helm, yaw, wx, wy, crab)
        for _ in range(count):
            r = -helm["yaw_rate"] / agility
            du, dv, dr = A_UU * u, A_UU * v, A_RR * r
            if motion.powered[i]:
                du, dv, dr = printed_model(u, v, r, 0.0, 0.0)
                force, moment = drive(
                    screws,
                    helm,
                    (throttle(helm, cosine * wx + sine * wy - u, MAX_ACCELERATION, h) - du) / B_U,
                    (steer(helm, yaw, scale.turn_rate, h) / agility + dr) / B_R,
                    h,
                )
                du, dv, dr = printed_model(u, v, r, force, -moment)
                power = power_drawn(screws, helm["port"], helm["starboard"])
                motion.energy[i] += power * h * scale.energy
            u, v = u + du * h, v + dv * h
            helm["yaw_rate"] -= agility * dr * h
            yaw += helm["yaw_rate"] * h
            cosine, sine = math.cos(yaw), math.sin(yaw)
            vx, vy = cx + cosine * u + sine * v, cy + sine * u - cosine * v
            motion.position[i, 0] += vx * h * metres
            motion.position[i, 1] += vy * h * metres
        sway[k] = v
        motion.velocity[i, 0], motion.velocity[i, 1] = vx * scale.speed, vy * scale.speed
        motion.yaw[i] = wrap(yaw)


class WamvLinear:
    """It is launched trimmed, since its thrusters must run astern to keep it still."""

    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        self.helms = new_helms(motion.yaw[rows])
        force, difference = -C_U / B_U, 2 * C_R / B_R / SCREWS.beam
        self.helms["port"] = (force - difference) / 2
        self.helms["starboard"] = (force + difference) / 2
        sway = np.zeros(len(rows))
        self.step = bound(_step, motion, rows, scale_of(spec), SCREWS, (self.helms, sway))
