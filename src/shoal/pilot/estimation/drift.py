"""Estimate the drift that the forecast left out, as Hou et al.'s observer does a disturbance.

Each robot predicts its own answer to its commands. What the hull does beyond that is drift: its
mean is steered against, and its scatter widens the filter's margins.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points, Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.mission.rudder import HELM
from shoal.pilot.estimation.latency import LONGEST, History, find_delay, unanswered
from shoal.pilot.estimation.silence import Drifts
from shoal.safety.predictors import is_boat, predict, read_state, state_of, write_state
from shoal.world.command import Command, is_idle, read, surge_of, way_of
from shoal.world.geometry.angles import clamp, wrap
from shoal.world.own_state import NEGLIGIBLE, OwnState

MEAN_LAGS = 6.0  # the time over which the drift is averaged,
SCATTER_LAGS = 40.0  # and its scatter and its lasting part
HELD_OFF = 0.035  # hull radii a lag: against less, guidance alone keeps within a tenth of a radius
UNSTEADY = 0.1  # of the top speed: while the model is this far from a command, it counts half
SLOWEST = 2.0  # times its rated time for a turn: a slower boat is taken to be held up
# `used` is the part of `mean` that is steered against.
OBSERVER = np.dtype(
    [(name, "f8", 3) for name in ("mean", "used")]
    + [(name, "f8") for name in ("variance", "watched", "yaw", "hard_over")]
    + [("launched", "i8")]
)


@tight_kernel
def _norm(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@inlined_kernel
def _row(points: Points, i: int) -> Vector:
    return points[i, 0], points[i, 1], points[i, 2]


@inlined_kernel
def _follow_model(own: OwnState, i: int, command: Command, model: Any, elapsed: float) -> float:
    """Move on a hull that obeys at once. Returns how far its way is from the command's."""
    hull, drift = own.hulls[i], _row(own.current, i)
    write_state(model, predict(hull, read_state(model), command, drift, elapsed, 1.0))
    if not is_boat(hull):
        x, y, z = way_of(command)
        return _norm(x - model.way.real, y - model.way.imag, z - model.climb)
    # Its bow is never further ahead of the true one than a latency can explain.
    model.yaw = own.yaw[i] + clamp(wrap(model.yaw - own.yaw[i]), LONGEST * hull.turn_rate)
    surge, wanted = model.way.real, surge_of(hull, model.yaw, command)
    if hull.coast and surge > wanted:  # a hull that slows sooner than its drag says meets no drift
        model.way = min(max(_made(own, i, own.current)[0], wanted), surge)
    return float(abs(model.way.real - wanted))


@inlined_kernel
def _made(own: OwnState, i: int, drift: Points) -> Vector:
    """What the hull does. Of a boat that is its speed ahead and its rate of turn, to scale."""
    hull, (x, y, z) = own.hulls[i], own.velocity[i]
    if not is_boat(hull):
        return x, y, z
    surge = (x - drift[i, 0]) * math.cos(own.yaw[i]) + (y - drift[i, 1]) * math.sin(own.yaw[i])
    return surge, own.swing[i] * hull.acceleration * hull.rated_lag / hull.turn_rate, 0.0


@inlined_kernel
def _modelled(hull: Any, model: Any) -> Vector:
    """The same of the model, through the water."""
    if not is_boat(hull):
        return model.way.real, model.way.imag, model.climb
    return model.way.real, model.swing * hull.acceleration * hull.rated_lag / hull.turn_rate, 0.0


@inlined_kernel
def _observe_turn(
    own: OwnState, i: int, command: Command, observer: Any, way: float, elapsed: float
) -> None:
    """A laden boat with a rudder turns more slowly than it is rated.

    That shows once the helm has been hard over for long enough to bite, at a speed at which the
    turning radius is not the limit.
    """
    hull, swing = own.hulls[i], wrap(own.yaw[i] - observer.yaw) / elapsed
    observer.yaw = own.yaw[i]
    own.swing[i] += (swing - own.swing[i]) * min(
        elapsed / (UNSTEADY * hull.rated_lag + elapsed), 1.0
    )
    if hull.turn_radius:
        turn = wrap(command.heading - own.yaw[i])
        side = math.copysign(1.0, turn) * (abs(turn) > HELM / 2)
        observer.hard_over = side * (max(side * observer.hard_over, 0.0) + elapsed)
        rate = hull.turn_rate / hull.slowness
        if abs(observer.hard_over) > hull.lag + hull.rated_lag and way > hull.turn_radius * rate:
            rate += (side * swing - rate) * elapsed / (2 * hull.lag)
            hull.slowness = max(hull.turn_rate / max(rate, hull.turn_rate / SLOWEST), 1.0)


@inlined_kernel
def _only_drifts(own: OwnState, i: int, forecast: Points, command: Command) -> bool:
    """Whether it goes with the forecast current whatever it asks, as a jammed hull may."""
    velocity, water = own.velocity[i], forecast[i]
    made = _norm(velocity[0] - water[0], velocity[1] - water[1], velocity[2] - water[2])
    asked = math.hypot(command.speed, command.climb)
    return made < UNSTEADY * min(asked, 5 * _norm(water[0], water[1], water[2]))


@inlined_kernel
def _way_lacking(hull: Any, way: float, swing: float, hard_over: float) -> float:
    """Of the way (m/s) that the model has, by a rudder that is hard over and does not bite."""
    if abs(hard_over) < hull.lag or abs(swing) > hull.turn_rate / SLOWEST**2:
        return 0.0
    return float(max(way - SLOWEST * abs(swing) * hull.turn_radius, 0.0))


@inlined_kernel
def _unexplained(
    own: OwnState, i: int, forecast: Points, way: Floats, observer: Any, command: Command
) -> Vector:
    """The velocity that neither the model nor the drift so far accounts for.

    ArduPilot holds its speed over the ground, so no drift shows along the bow until the throttle
    is at a limit. An error of the model there would otherwise add up without end. A following
    current shows, too, in a rudder that has no water to bite on.
    """
    hull, velocity, mean = own.hulls[i], own.velocity[i], observer.mean
    x, y = velocity[0] - forecast[i, 0] - mean[0], velocity[1] - forecast[i, 1] - mean[1]
    if not is_boat(hull):
        return x - way[0], y - way[1], velocity[2] - forecast[i, 2] - way[2] - mean[2]
    cos, sin = math.cos(own.yaw[i]), math.sin(own.yaw[i])
    x, y = x - way[0] * cos, y - way[0] * sin
    if hull.guided:
        ahead, throttle = x * cos + y * sin, command.speed / hull.max_speed
        overruns = ahead > (2 * NEGLIGIBLE * hull.max_speed if throttle >= UNSTEADY else 0.0)
        slow = hull.coast > 0 and overruns
        if not (slow or is_idle(hull, command) or (throttle > 1 - UNSTEADY and ahead < 0)):
            x, y = x - ahead * cos, y - ahead * sin
        lacking = _way_lacking(hull, way[0], own.swing[i], observer.hard_over)
        if lacking:
            x, y = x + lacking * cos, y + lacking * sin
    return x, y, 0.0


@inlined_kernel
def _launch(
    own: OwnState, i: int, forecast: Points, used: Floats, model: Any, history: History
) -> None:
    """A hull that lies still in a current already makes way through the water."""
    hull, water = own.hulls[i], _row(forecast, i)
    drift = water[0] + used[0], water[1] + used[1], water[2] + used[2]
    own.current[i, 0], own.current[i, 1], own.current[i, 2] = drift
    write_state(model, state_of(hull, water, _row(own.velocity, i), own.yaw[i], drift))
    modelled, made = _modelled(hull, model), _made(own, i, forecast)
    for age in range(history.ways.shape[1]):
        for axis in range(3):
            history.ways[i, age, axis], history.made[i, age, axis] = modelled[axis], made[axis]


@tight_kernel
def observe_drift(
    own: OwnState,
    drifts: Drifts,
    commands: NDArray[Any],
    memory: tuple[NDArray[Any], History],
    following: NDArray[Any],
    preview: float,
    rows: Indices,
    elapsed: float,
) -> None:
    """Set each robot's `current`, `disturbance` and `lag`, and how far it looks ahead."""
    forecast, lasting, (observers, history) = drifts.forecast, drifts.lasting, memory
    for i in rows:
        hull, observer, command = own.hulls[i], observers[i], read(commands[i])
        model = history.models[i]
        if not observer.launched:
            _launch(own, i, forecast, observer.used, model, history)
            observer.launched, observer.yaw = True, own.yaw[i]
        gap, speed = _follow_model(own, i, command, model, elapsed), abs(model.way)
        if hull.turns:  # the model's error in a manoeuvre outgrows any drift
            _observe_turn(own, i, command, observer, speed, elapsed)
            gap += abs(own.swing[i]) * hull.lag * speed
        delay = find_delay(
            history, hull, i, _modelled(hull, model), _made(own, i, forecast), elapsed
        )
        history.commands[i, history.echoes[i].newest] = commands[i]
        hull.lag = hull.rated_lag + delay * elapsed
        following[i].preview = preview + 2 * delay * elapsed
        if not hull.floats:
            continue
        way, mean = history.ways[i, history.echoes[i].newest - delay], observer.mean
        weight = elapsed / hull.lag / (1 + (gap / (UNSTEADY * hull.max_speed)) ** 4)
        weight *= not _only_drifts(own, i, forecast, command)
        # With few samples in the mean, each counts for more, as in a Kalman filter's first steps.
        lags = weight * hull.lag / hull.rated_lag
        observer.watched += lags
        at_first = 2 * lags / (MEAN_LAGS / 2 + observer.watched)
        gain, slow = min(max(weight / MEAN_LAGS, at_first), 1.0), min(weight / SCATTER_LAGS, 1.0)
        if unanswered(history, i, delay) and delay * elapsed >= hull.rated_lag:
            gain = max(gain, elapsed / hull.rated_lag)  # then all that the hull does is drift
        squared, errors = 0.0, _unexplained(own, i, forecast, way, observer, command)
        for axis in range(2 if hull.planar else 3):
            mean[axis] += gain * errors[axis]
            lasting[i, axis] += max(slow, at_first) * (mean[axis] - lasting[i, axis])
            squared += errors[axis] ** 2
        observer.variance += slow * (squared - observer.variance)
        scatter = math.sqrt(observer.variance)
        negligible = min(NEGLIGIBLE * hull.max_speed, HELD_OFF * hull.radius / hull.lag)
        share = _norm(mean[0], mean[1], mean[2]) / max(negligible, 0.3 * scatter) - 1
        for axis in range(3):
            observer.used[axis] = min(max(share, 0.0), 1.0) * mean[axis]
            own.current[i, axis] = forecast[i, axis] + observer.used[axis]
        own.disturbance[i] = max(scatter - NEGLIGIBLE * hull.max_speed, 0.0) * hull.lag


@tight_kernel
def way_asked(own: OwnState, models: NDArray[Any], commands: NDArray[Any], asked: Points) -> None:
    """Commands that flip from step to step ask for no way. A boat shows that by its swing."""
    for i in range(len(asked)):
        way = (
            way_of(read(commands[i])) if own.hulls[i].turns else _modelled(own.hulls[i], models[i])
        )
        for axis in range(3):
            asked[i, axis] = way[axis] + own.current[i, axis]
