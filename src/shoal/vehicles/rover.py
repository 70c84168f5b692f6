"""A boat under ArduPilot Rover in GUIDED mode, after its AR_AttitudeControl.

It takes a heading, and a speed over the ground. That ramps, and is given wherever the bow points.
"""

import cmath
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import ROVER_RAMP, VehicleSpec
from shoal.vehicles.base import Motion
from shoal.vehicles.blueboat import BlueBoat
from shoal.vehicles.boat import Boat, HelmedBoat, boat_of, end_step, move, thrust
from shoal.vehicles.catamaran import respond
from shoal.vehicles.kinematics import substeps
from shoal.vehicles.otter import Otter
from shoal.vehicles.scale import Scale, scale_of
from shoal.vehicles.twin_screw import new_helms
from shoal.vehicles.wamv import Wamv
from shoal.world.geometry.angles import clamp, wrap

HEADING_GAIN = 2.0  # 1/s, ATC_STR_ANG_P
TURN_ACCELERATION = math.radians(120)  # ATC_STR_ACC_MAX
STOP_SPEED = 0.1  # m/s, ATC_STOP_SPEED: told to stop, a slower boat cuts its throttle
# Of the loop that holds a turn rate, for each of the model's seconds. Screws change their thrust
# slowly, and with more the boat would weave.
RUDDER_GAIN, SCREWS_GAIN = 8.0, 4.0
LONGEST_STEP = 0.05  # of the model's seconds

# `limit` is 1 or −1 while the screws give less than is asked of them, ahead or astern.
LOOPS = np.dtype(
    [*((name, "f8") for name in ("speed", "sum", "turn", "limit")), ("cut", "?")], align=True
)
_HULLS = {"blueboat": BlueBoat, "otter": Otter, "wamv": Wamv}


class Tuning(NamedTuple):
    """The speed loop's acceleration, in the model's units."""

    error: float  # for each unit of error,
    integral: float  # of its integral,
    surplus: float  # and of the speed asked for, where CRUISE_THROTTLE is set too high


# The gains of the simulator's motorboat, times its thrust over its mass.
TUNED, STOCK = Tuning(5.0, 2.5, 0.2), Tuning(2.5, 5.0, 1.1)


@tight_kernel
def _turn_rate(loops: Any, error: float, scale: Scale, h: float) -> float:
    gain = HEADING_GAIN * scale.time
    most = min(TURN_ACCELERATION * scale.time**2, scale.turn_rate)
    wanted = clamp(gain * error, min(math.sqrt(2 * abs(error) * most), scale.turn_rate))
    loops.turn += clamp(wanted - loops.turn, most * h)
    return float(loops.turn)


@tight_kernel
def _throttle(
    loops: Any, wanted: float, speed: float, scale: Scale, tuning: Tuning, h: float
) -> float:
    """The acceleration to ask of the screws."""
    ramp = ROVER_RAMP * scale.time / scale.speed
    loops.speed += clamp(wanted - loops.speed, ramp * h)
    slow = abs(speed) * scale.speed <= STOP_SPEED
    loops.cut = not wanted and not loops.speed and (loops.cut or slow)
    error = loops.speed - speed
    if loops.cut:
        loops.sum = 0.0
    elif error * loops.limit <= 0:  # Rover's integral stops while the throttle is at its limit
        loops.sum += error * h
    return float(tuning.error * error + tuning.integral * loops.sum + tuning.surplus * loops.speed)


@tight_kernel
def _sail(
    motion: Motion,
    rows: Indices,
    scale: Scale,
    boat: Boat,
    tuning: Tuning,
    state: tuple[NDArray[Any], NDArray[Any], NDArray[Any]],
    current: Points,
    dt: float,
) -> None:
    hull, screws, max_speed, turn_radius, agility = boat
    count, h = substeps(dt / scale.time, LONGEST_STEP)
    for k, i in enumerate(rows):
        target, loops, helm, yaw = state[0][k], state[1][k], state[2][k], motion.yaw[i]
        water = complex(current[i, 0], current[i, 1]) / scale.speed
        way = complex(motion.velocity[i, 0], motion.velocity[i, 1]) / scale.speed - water
        driven = motion.powered[i] and not math.isnan(target.speed)
        for _ in range(count):
            bow = cmath.rect(1.0, yaw)
            u, v, r = (way / bow).real, (way / bow).imag, helm["yaw_rate"]
            carried = (water / bow).real
            force = moment = turn = 0.0
            if driven:
                error = 0.0 if math.isnan(target.heading) else wrap(target.heading - yaw)
                turn = _turn_rate(loops, error, scale, h)
                wanted = target.speed / scale.speed
                wanted = wanted and clamp(wanted - carried, max_speed) + carried
                ahead = _throttle(loops, wanted, u + carried, scale, tuning, h)
                force = hull.surge_mass * ahead + (hull.x_u + hull.x_uu * abs(u)) * u
                force = (force - hull.sway_mass * v * r) * (not loops.cut)
                drag = hull.n_r + hull.n_rr * abs(r) / agility + hull.n_ur * abs(u)
                moment = (hull.inertia * SCREWS_GAIN * (turn - r) + drag * r) / agility
            else:
                loops.speed, loops.sum, loops.turn = u + carried, 0.0, r
            if motion.powered[i]:
                asked = force
                force, moment, energy = thrust(screws, helm, force, moment * (not turn_radius), h)
                loops.limit = math.copysign(abs(asked - force) > screws.rate * h, asked - force)
                motion.energy[i] += energy * scale.energy
            du, dv, dr = respond(hull, u, v, r, force, moment, agility, h)
            helm["yaw_rate"] += dr
            if turn_radius:
                helm["yaw_rate"] = clamp(r + RUDDER_GAIN * h * (turn - r), abs(u) / turn_radius)
            change = complex(du, dv) * bow
            move(motion, i, scale, water + way + change / 2, h)
            way, yaw = way + change, yaw + helm["yaw_rate"] * h
        end_step(motion, i, scale, water + way, yaw)


class Rover(HelmedBoat):
    def __init__(self, spec: VehicleSpec, rows: Indices, motion: Motion) -> None:
        """A model that has no screws of its own is given the WAM-V's, to scale."""
        super().__init__(spec, rows, motion)
        spec = spec if spec.model in _HULLS else replace(spec, model="wamv")
        self._motion, self.scale = motion, scale_of(spec)
        self._state = self.targets, np.zeros(len(rows), LOOPS), new_helms(motion.yaw[rows])
        self.fit_out(boat_of(_HULLS[spec.model], spec), TUNED)

    def fit_out(self, boat: Boat, tuning: Tuning) -> None:
        self.boat = boat
        self.sail = bound(_sail, self._motion, self.rows, self.scale, boat, tuning, self._state)
