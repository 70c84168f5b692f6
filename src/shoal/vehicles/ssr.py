"""`ssr`: Hou et al.'s small spherical underwater robot, in its X mode, under linear ADRC.

Each axis tracks a reference that integrates the command. The autopilot knows its own drag in still
water; the current is left to the observer. Positions in its state are measured from the robot, so
a push moves the reference too.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points, Vector
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.vehicles.adrc import AXIS, feedback, fst, observe
from shoal.vehicles.base import Motion
from shoal.vehicles.kinematics import face_motion, limited, norm, row_of, substeps
from shoal.vehicles.scale import Scale, scale_of
from shoal.world.geometry.angles import clamp

MASS = MODELS["ssr"].mass  # so b = 1 / MASS
THRUST = MODELS["ssr"].thrust
RADIUS = MODELS["ssr"].radius
DRAG = 0.5 * 1000 * 0.47 * math.pi * RADIUS**2  # N at 1 m/s: ½ρC_dA of a sphere
BANDWIDTH = math.sqrt(THRUST / MASS / (2 * RADIUS))  # rad/s: full thrust at one hull's error
OBSERVER_BANDWIDTH = 8 * BANDWIDTH
GAMMA, FILTER = 10.0, 0.4  # eq. 22's γ (m/s²) and h (s): the reference lags the command by h / 2
LEASH = RADIUS  # m: the reference strays no further from the robot
IDLE_POWER = 8.0  # W
THRUST_POWER = 9.0  # W for one thruster at 1 N: flat out, Table 1's battery lasts about 100 min
LONGEST_STEP = 0.05  # s


class Autopilot(NamedTuple):
    axes: NDArray[Any]  # (robots, 3) of AXIS: east, north, up
    rejects: bool
    bandwidth: float = BANDWIDTH
    observer: float = OBSERVER_BANDWIDTH
    b: float = 1 / MASS
    gamma: float = GAMMA
    h: float = FILTER


@tight_kernel
def allocate(surge: float, sway: float, heave: float) -> Vector:
    """Share a force among four thrusters on the hull's diagonals.

    Returns the level thrust of each of the two that push along the forward-left diagonal, that of
    each on the forward-right one, and the upward thrust that all four add by tilting.
    """
    return (surge + sway) / math.sqrt(8), (surge - sway) / math.sqrt(8), heave / 4


@tight_kernel
def _power(fx: float, fy: float, fz: float, cosine: float, sine: float) -> float:
    left, right, up = allocate(cosine * fx + sine * fy, cosine * fy - sine * fx, fz)
    one, other = norm(left, 0.0, up), norm(right, 0.0, up)
    return IDLE_POWER + 2 * THRUST_POWER * (one * math.sqrt(one) + other * math.sqrt(other))


@tight_kernel
def _steer(pilot: Autopilot, k: int, command: Vector, h: float) -> Vector:
    """Advance one robot's reference and observer, and return its thrust (N)."""
    east, north, up = pilot.axes[k, 0], pilot.axes[k, 1], pilot.axes[k, 2]
    drag = DRAG * pilot.b * norm(east["v2"], north["v2"], up["v2"])
    # The differentiator's target is held 2h × the command ahead, where it settles at that speed.
    planned = (
        fst(-2 * pilot.h * command[0], east["v2"], pilot.gamma, pilot.h),
        fst(-2 * pilot.h * command[1], north["v2"], pilot.gamma, pilot.h),
        fst(-2 * pilot.h * command[2], up["v2"], pilot.gamma, pilot.h),
    )
    asked = (
        planned[0] + drag * east["v2"] + feedback(east, pilot.bandwidth, pilot.rejects),
        planned[1] + drag * north["v2"] + feedback(north, pilot.bandwidth, pilot.rejects),
        planned[2] + drag * up["v2"] + feedback(up, pilot.bandwidth, pilot.rejects),
    )
    given = limited(asked[0], asked[1], asked[2], THRUST * pilot.b)
    for a in range(3):
        axis = pilot.axes[k, a]
        observe(axis, 0.0, given[a] - drag * axis["v2"], pilot.observer, h)
        axis["v1"] += h * axis["v2"]
        # The reference gives up what the thrusters cannot deliver, so nothing winds up.
        axis["v2"] += h * (planned[a] + given[a] - asked[a])
    return given[0] / pilot.b, given[1] / pilot.b, given[2] / pilot.b


@tight_kernel
def _step(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    pilot: Autopilot,
    command: Points,
    current: Points,
    dt: float,
) -> None:
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    for k, i in enumerate(rows):
        wanted, water = row_of(command, i, scale.speed), row_of(current, i, scale.speed)
        cosine, sine = math.cos(motion.yaw[i]), math.sin(motion.yaw[i])
        for _ in range(count):
            force = (0.0, 0.0, 0.0)
            if motion.powered[i]:
                force = _steer(pilot, k, wanted, h)
                power = _power(force[0], force[1], force[2], cosine, sine)
                motion.energy[i] += power * h * scale.energy
            ground = row_of(motion.velocity, i, scale.speed)
            flow = ground[0] - water[0], ground[1] - water[1], ground[2] - water[2]
            drag = min(DRAG * norm(*flow), MASS / h)
            for a in range(3):
                motion.position[i, a] += h * ground[a] * scale.speed * scale.time
                motion.velocity[i, a] += h * (force[a] - drag * flow[a]) / MASS * scale.speed
                axis = pilot.axes[k, a]
                axis["z1"] -= h * ground[a]
                axis["v1"] = clamp(axis["v1"] - h * ground[a], LEASH)
        if motion.powered[i]:
            vx, vy, _ = row_of(motion.velocity, i, scale.speed)
            motion.yaw[i] = face_motion(motion.yaw[i], vx, vy, 0.02, scale.turn_rate * h * count)


class Ssr:
    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        scale = scale_of(spec)
        axes = np.zeros((len(rows), 3), AXIS)
        axes["v2"] = axes["z2"] = motion.velocity[rows] / scale.speed
        gains = spec.adrc.model_dump(exclude_none=True) if spec.adrc else {}
        self._pilot = Autopilot(axes, spec.autopilot != "pd", **gains)
        self.step = bound(_step, motion, rows, scale, self._pilot)
