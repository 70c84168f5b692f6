"""Estimate the drift that the forecast left out, as Hou et al.'s observer does a disturbance.

Each robot runs a model of its own answer to its commands. What the hull does beyond that is
drift: its mean is steered against, and its scatter widens the filter's margins.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.pilot.coasting import follow_by_rudder, observe_turn_rate
from shoal.pilot.latency import History, find_delay, sum_in_flight, unanswered
from shoal.world.own_state import NEGLIGIBLE, OwnState

MEAN_LAGS = 6.0  # the time over which the drift is averaged,
SCATTER_LAGS = 40.0  # and its scatter
PRIOR_LAGS = 3.0  # at the start the gain falls from 2 / this, to that of `MEAN_LAGS`
HELD_OFF = 0.035  # hull radii a lag: against less, guidance alone keeps within a tenth of a radius
UNSTEADY = 0.1  # of the top speed: while the model is this far from a command, it counts half
ADRIFT = 0.1  # the share of the way asked for, under which a hull makes none
OBSERVER = np.dtype(
    [(name, "f8", 3) for name in ("way", "mean", "used")]
    + [(name, "f8") for name in ("variance", "watched", "yaw", "braked", "coasted", "hard_over")]
    + [("launched", "i8")]
)


@tight_kernel
def _norm(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inlined_kernel
def _follow_model(own: OwnState, i: int, commanded: Points, way: Any, elapsed: float) -> float:
    """Move the model's way through the water on. Returns how far it is from the command's."""
    hull, (east, north, up) = own.hulls[i], own.current[i]
    x, y, z = commanded[i, 0] - east, commanded[i, 1] - north, commanded[i, 2] - up
    share = min(hull.max_speed / (_norm(x, y, z) + 1e-12), 1.0)
    x, y, z = share * x, share * y, share * z
    gap = _norm(x - way[0], y - way[1], z - way[2]) + 1e-12
    share = min(elapsed / (hull.rated_lag + elapsed / 2), hull.acceleration * elapsed / gap)
    for axis, wanted in enumerate((x, y, z)):
        way[axis] += share * (wanted - way[axis])
    if hull.turns and not hull.rolls:  # a boat makes way only along its bow; a sphere also leans
        cos, sin = math.cos(own.yaw[i]), math.sin(own.yaw[i])
        surge = cos * way[0] + sin * way[1]
        way[0], way[1] = surge * cos, surge * sin
    return gap


@inlined_kernel
def _only_drifts(own: OwnState, i: int, forecast: Points, commanded: Points) -> bool:
    """Whether it goes with the forecast current whatever it asks, as a jammed hull may."""
    velocity, water, asked = own.velocity[i], forecast[i], commanded[i]
    if not (water[0] or water[1]):
        return False
    made = _norm(velocity[0] - water[0], velocity[1] - water[1], velocity[2] - water[2])
    way = _norm(asked[0] - water[0], asked[1] - water[1], asked[2] - water[2])
    return made < ADRIFT * min(way, 5 * _norm(water[0], water[1], water[2]))


@inlined_kernel
def _steadiness(own: OwnState, i: int, observer: Any, gap: float, elapsed: float) -> float:
    """From 1 to 0, as the model's error in a manoeuvre outgrows any drift."""
    hull, way = own.hulls[i], observer.way
    if hull.turns:
        swing = abs((own.yaw[i] - observer.yaw + math.pi) % math.tau - math.pi) / elapsed
        gap += swing * hull.lag * _norm(way[0], way[1], way[2])
    observer.yaw = own.yaw[i]
    return float(1 / (1 + (gap / (UNSTEADY * hull.max_speed)) ** 4))


@inlined_kernel
def _launch(own: OwnState, i: int, forecast: Points, observer: Any, history: History) -> None:
    """A hull that lies still in a current already makes way through the water."""
    observer.launched = True
    for axis in range(3):
        own.current[i, axis] = forecast[i, axis]
        observer.way[axis] = own.velocity[i, axis] - forecast[i, axis]
        for age in range(history.ways.shape[1]):
            history.ways[i, age, axis] = observer.way[axis]
            history.velocities[i, age, axis] = own.velocity[i, axis]


@tight_kernel
def observe_drift(
    own: OwnState,
    forecast: Points,
    commanded: Points,
    observers: NDArray[Any],
    history: History,
    following: NDArray[Any],
    preview: float,
    rows: Indices,
    elapsed: float,
) -> None:
    """Set each robot's `current`, `unrest` and `lag`, and how far it looks ahead."""
    for i in rows:
        hull, observer, velocity = own.hulls[i], observers[i], own.velocity[i]
        if hull.turn_radius:
            observe_turn_rate(own, i, commanded, observer, elapsed)
        if hull.turn_radius or hull.guided:
            gap = follow_by_rudder(own, i, commanded, observer, elapsed)
        else:
            if not observer.launched:
                _launch(own, i, forecast, observer, history)
            gap = _follow_model(own, i, commanded, observer.way, elapsed)
        delay = find_delay(history, own, i, observer.way, elapsed)
        hull.lag = hull.rated_lag + delay * elapsed
        sum_in_flight(history, i, delay, elapsed, own.in_flight)
        following[i].preview = preview + 2 * delay * elapsed
        if not hull.floats:
            continue
        way, mean = history.ways[i, history.echoes[i].newest - delay], observer.mean
        weight = _steadiness(own, i, observer, gap, elapsed) * elapsed / hull.lag
        weight *= not _only_drifts(own, i, forecast, commanded)
        # With few samples in the mean, each counts for more, as in a Kalman filter's first steps.
        lags = weight * hull.lag / hull.rated_lag
        observer.watched += lags
        gain = min(max(weight / MEAN_LAGS, 2 * lags / (PRIOR_LAGS + observer.watched)), 1.0)
        if unanswered(history, i, delay) and delay * elapsed >= hull.rated_lag:
            gain = max(gain, elapsed / hull.rated_lag)  # then all that the hull does is drift
        squared = 0.0
        for axis in range(2 if hull.planar else 3):
            error = velocity[axis] - forecast[i, axis] - way[axis] - mean[axis]
            mean[axis] += gain * error
            squared += error * error
        observer.variance += min(weight / SCATTER_LAGS, 1.0) * (squared - observer.variance)
        scatter = math.sqrt(observer.variance)
        negligible = min(NEGLIGIBLE * hull.max_speed, HELD_OFF * hull.radius / hull.lag)
        share = min(
            max(_norm(mean[0], mean[1], mean[2]) / max(negligible, 0.3 * scatter) - 1, 0.0), 1.0
        )
        for axis in range(3):
            observer.used[axis] = share * mean[axis]
            own.current[i, axis] = forecast[i, axis] + observer.used[axis]
        own.unrest[i] = max(scatter - NEGLIGIBLE * hull.max_speed, 0.0) * hull.lag


@tight_kernel
def steer_against(observers: NDArray[Any], ground: Points, command: Points) -> None:
    """An autopilot allows for the forecast current, and for nothing that it is not told of."""
    for i in range(len(ground)):
        for axis in range(3):
            command[i, axis] = ground[i, axis] - observers[i].used[axis]


@tight_kernel
def way_asked(own: OwnState, observers: NDArray[Any], commanded: Points, asked: Points) -> None:
    """Commands that flip from step to step ask for no way. A boat shows that by its swing."""
    for i in range(len(asked)):
        for axis in range(3):
            modelled = observers[i].way[axis] + own.current[i, axis]
            asked[i, axis] = commanded[i, axis] if own.hulls[i].turns else modelled
