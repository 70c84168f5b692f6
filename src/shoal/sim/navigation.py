"""Each vehicle's navigation system: noisy sensors and a Kalman filter, as in a real autopilot.

The filter predicts by odometry and corrects by the robot's own fix. A range to a neighbour is
paired with that neighbour's raw fix, not with its estimate. So every measurement's error is
independent of the filter's, and no robot grows sure by hearing its own opinion back.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from shoal.arrays import Flags, Floats, Indices, Points, Vector
from shoal.compiled import tight_kernel
from shoal.mission.keys.sensing import Sensing
from shoal.stages import Stage, Variable, call, due, unless, variable, when
from shoal.vehicles.base import Motion

NEIGHBOURS = 3
NEIGHBOUR_PERIOD = 2.0  # s between choices of whom to range to
ODOMETRY_SHARE, ODOMETRY_FLOOR = 0.01, 0.001  # in one second: of the distance run, and m
COMPASS_NOISE = math.radians(1.0)
SMOOTHING = 1.0  # s over which the errors of the velocity and the yaw last
MEAN_DROPOUT = 5.0  # s
FIXES_AT_LAUNCH = 100  # averaged while the robot waits
DRAWS = 2**15  # robots × steps drawn at once
CLOCK = np.dtype([("step", "i8"), ("since_choice", "f8")])  # into the draws, and in seconds


class Sensors(NamedTuple):
    fix_noise: float
    range_noise: float
    reach: float
    dropout: float


class Filters(NamedTuple):
    position: Points
    covariance: Floats  # (n, 3, 3)
    errors: Floats  # (n, 4): of the velocity, and of the yaw
    accuracy: Floats
    last_truth: Points
    axes: Indices  # 2 for a robot that knows it is at z = 0
    lost: Flags  # in a dropout
    neighbours: Indices  # (n, NEIGHBOURS); n for none


class Noise(NamedTuple):
    """Draws for several steps: (steps, n, 3) standard normal, and (steps, n) uniform."""

    fix: Floats
    odometry: Floats
    ranging: Floats
    compass: Floats
    dropout: Floats


@tight_kernel
def _correct(
    position: Points, p: Floats, i: int, h: Vector, surprise: float, variance: float
) -> None:
    """Kalman's update of robot i, for a measurement of its position along `h`."""
    ph = (
        p[i, 0, 0] * h[0] + p[i, 0, 1] * h[1] + p[i, 0, 2] * h[2],
        p[i, 1, 0] * h[0] + p[i, 1, 1] * h[1] + p[i, 1, 2] * h[2],
        p[i, 2, 0] * h[0] + p[i, 2, 1] * h[1] + p[i, 2, 2] * h[2],
    )
    weight = 1 / (ph[0] * h[0] + ph[1] * h[1] + ph[2] * h[2] + variance + 1e-12)
    for a in range(3):
        position[i, a] += ph[a] * weight * surprise
        for b in range(3):
            p[i, a, b] -= ph[a] * ph[b] * weight


@tight_kernel
def _offset(points: Points, i: int, j: int) -> tuple[float, Vector]:
    """The distance and the direction from j to i."""
    x, y, z = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1], points[i, 2] - points[j, 2]
    length = math.sqrt(x * x + y * y + z * z) + 1e-12
    return length, (x / length, y / length, z / length)


@tight_kernel
def _update(
    filters: Filters,
    sensors: Sensors,
    noise: Noise,
    k: int,
    truth: Points,
    velocity: Points,
    working: Flags,
    dt: float,
) -> None:
    position, p, sigma = filters.position, filters.covariance, sensors.fix_noise
    kept = math.exp(-dt / SMOOTHING)
    # Dropouts come in bursts: now and then the state is drawn afresh.
    afresh = 1 - math.exp(-dt / (MEAN_DROPOUT * (1 - sensors.dropout) + 1e-12))
    for i in range(len(truth)):
        if noise.dropout[k, i] < afresh:
            filters.lost[i] = noise.dropout[k, i] < afresh * sensors.dropout
        speed = math.sqrt(velocity[i, 0] ** 2 + velocity[i, 1] ** 2 + velocity[i, 2] ** 2)
        drift = (ODOMETRY_SHARE * speed + ODOMETRY_FLOOR) * math.sqrt(dt)
        filters.errors[i, 3] *= kept
        filters.errors[i, 3] += COMPASS_NOISE * math.sqrt(1 - kept**2) * noise.compass[k, i, 0]
        for a in range(filters.axes[i]):
            filters.errors[i, a] *= kept
            filters.errors[i, a] += (1 - kept) * drift * noise.odometry[k, i, a] / dt
            position[i, a] += (
                truth[i, a] - filters.last_truth[i, a] + drift * noise.odometry[k, i, a]
            )
            filters.last_truth[i, a] = truth[i, a]
            p[i, a, a] += drift * drift
        for a in range(0 if filters.lost[i] else filters.axes[i]):
            fix = truth[i, a] + sigma * noise.fix[k, i, a]
            along = 1.0 * (a == 0), 1.0 * (a == 1), 1.0 * (a == 2)
            _correct(position, p, i, along, fix - position[i, a], sigma * sigma)
    for i in range(len(truth)):
        for slot in range(NEIGHBOURS):
            j = filters.neighbours[i, slot]
            if j == len(truth) or filters.lost[j] or not working[j]:
                continue
            distance = _offset(truth, i, j)[0]
            believed, h = _offset(position, i, j)
            doubt = filters.accuracy[i] ** 2 + filters.accuracy[j] ** 2
            if distance > sensors.reach or believed**2 < 25 * doubt:  # or the bearing is unknown
                continue
            surprise = distance + sensors.range_noise * noise.ranging[k, i, slot]
            for a in range(3):
                fix = truth[j, a] + (sigma * noise.fix[k, j, a] if a < filters.axes[j] else 0.0)
                surprise += h[a] * (fix - position[i, a])
            # An error in the bearing lengthens the range, and that does not average away.
            bent = 10 * doubt / believed
            _correct(position, p, i, h, surprise, sigma**2 + sensors.range_noise**2 + bent**2)
        filters.accuracy[i] = math.sqrt(max(p[i, 0, 0], p[i, 1, 1], p[i, 2, 2], 0.0))


@tight_kernel
def _read_out(errors: Floats, truth: Motion, velocity: Points, yaw: Floats) -> None:
    for i in range(len(yaw)):
        yaw[i] = truth.yaw[i] + errors[i, 3]
        for a in range(3):
            velocity[i, a] = truth.velocity[i, a] + errors[i, a]


@tight_kernel
def _tick(clock: Any, steps_drawn: int, dt: float) -> None:
    clock.step, clock.since_choice = (clock.step + 1) % steps_drawn, clock.since_choice + dt


class Navigator:
    """`position`, `velocity`, `yaw` and `accuracy` (1σ on the worst axis) are updated in place.

    `random` gives the generator for a named source of noise.
    """

    def __init__(
        self,
        sensing: Sensing,
        range_noise: float,
        reach: float,
        planar: Flags,
        motion: Motion,
        random: Callable[[str], np.random.Generator],
    ) -> None:
        position, count = motion.position, len(motion.position)
        self.velocity, self.yaw = motion.velocity.copy(), motion.yaw.copy()
        self._sensors = Sensors(
            *map(float, (sensing.position_noise, range_noise, reach, sensing.dropout))
        )
        self._streams = [random(f"navigation {name}") for name in Noise._fields]
        axes = np.where(planar, 2, 3)
        spread = (np.arange(3) < axes[:, None]) * sensing.position_noise / FIXES_AT_LAUNCH**0.5
        self.position = position + spread * self._streams[0].standard_normal((count, 3))
        self.accuracy = spread.max(axis=1)
        self._filters = Filters(
            position=self.position,
            covariance=spread[:, None] ** 2 * np.eye(3),
            errors=np.zeros((count, 4)),
            accuracy=self.accuracy,
            last_truth=position.copy(),
            axes=axes,
            lost=self._streams[-1].random(count) < sensing.dropout,
            neighbours=np.full((count, NEIGHBOURS), count),
        )
        steps = max(DRAWS // count, 1)
        self._noise = Noise(*np.empty((4, steps, count, 3)), np.empty((steps, count)))  # type: ignore[call-arg]
        self._clock: Variable = np.array((0, math.inf), CLOCK)

    def stages(self, truth: Motion, dt: float) -> Stage:
        """Sense and filter, after the team has moved for `dt`. Failed robots give no range."""
        filters, noise, clock = self._filters, self._noise, self._clock
        motion = truth.position, truth.velocity, truth.powered
        return [
            unless(clock["step"], self._draw),
            when(
                due(clock["since_choice"], variable(NEIGHBOUR_PERIOD)),
                call(self._choose_neighbours, truth.position),
            ),
            call(_update, filters, self._sensors, noise, clock["step"], *motion, dt),
            call(_read_out, filters.errors, truth, self.velocity, self.yaw),
            call(_tick, clock, len(noise.fix), dt),
        ]

    def shift(self, row: int, by: ArrayLike) -> None:
        """A push, which the robot's odometry feels at once."""
        offset = np.append(np.asarray(by, dtype=float), 0.0)[:3]
        self.position[row] += offset
        self._filters.last_truth[row] += offset

    def _draw(self) -> None:
        for stream, draws in zip(self._streams, self._noise[:-1], strict=False):
            stream.standard_normal(out=draws)
        self._streams[-1].random(out=self._noise.dropout)

    def _choose_neighbours(self, position: Points) -> None:
        ranks = range(2, NEIGHBOURS + 2)  # the nearest is the robot itself
        self._filters.neighbours[:] = cKDTree(position, leafsize=10).query(position, ranks)[1]
        self._clock["since_choice"] = 0.0
