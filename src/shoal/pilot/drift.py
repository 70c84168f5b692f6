"""Estimate the drift that the forecast left out, as Hou et al.'s observer does a disturbance.

Each robot runs a model of its own answer to its commands. What the hull does beyond that is
drift: its mean is steered against, and its scatter widens the filter's margins.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.world.own_state import OwnState

MEAN_LAGS = 6.0  # the time over which the drift is averaged,
SCATTER_LAGS = 40.0  # and its scatter
NEGLIGIBLE = 0.03  # of the top speed: guidance alone holds a robot in its slot against less
UNSTEADY = 0.1  # of the top speed: while the model is this far from a command, it counts half
HELD_FAST = 0.1  # a hull that makes under this share of the model's way may be jammed
OBSERVER = np.dtype(
    [("way", "f8", 3), ("mean", "f8", 3), ("used", "f8", 3), ("variance", "f8"), ("yaw", "f8")]
)


@tight_kernel
def _norm(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@tight_kernel
def _follow_model(own: OwnState, i: int, commanded: Points, way: Any, elapsed: float) -> float:
    """Move the model's way through the water on. Returns how far it is from the command's."""
    hull, (east, north, up) = own.hulls[i], own.current[i]
    x, y, z = commanded[i, 0] - east, commanded[i, 1] - north, commanded[i, 2] - up
    share = min(hull.max_speed / (_norm(x, y, z) + 1e-12), 1.0)
    x, y, z = share * x, share * y, share * z
    gap = _norm(x - way[0], y - way[1], z - way[2]) + 1e-12
    share = min(1 - math.exp(-elapsed / hull.lag), hull.acceleration * elapsed / gap)
    for axis, wanted in enumerate((x, y, z)):
        way[axis] += share * (wanted - way[axis])
    if hull.turns:  # a boat makes way only along its bow
        cos, sin = math.cos(own.yaw[i]), math.sin(own.yaw[i])
        surge = cos * way[0] + sin * way[1]
        way[0], way[1] = surge * cos, surge * sin
    return gap


@tight_kernel
def observe_drift(
    own: OwnState,
    rows: Indices,
    forecast: Points,
    commanded: Points,
    observers: NDArray[Any],
    elapsed: float,
) -> None:
    """Set each robot's `current` to the forecast and the drift, and its `unrest`."""
    for i in rows:
        hull, observer = own.hulls[i], observers[i]
        if not hull.floats or not elapsed:
            continue
        way, mean, used, velocity = observer.way, observer.mean, observer.used, own.velocity[i]
        gap = _follow_model(own, i, commanded, way, elapsed)
        swing = abs((own.yaw[i] - observer.yaw + math.pi) % math.tau - math.pi) / elapsed
        observer.yaw, speed = own.yaw[i], _norm(way[0], way[1], way[2])
        gap += hull.turns * swing * hull.lag * speed
        weight = 1 / (1 + (gap / (UNSTEADY * hull.max_speed)) ** 4)
        x, y, z = (
            velocity[0] - forecast[i, 0],
            velocity[1] - forecast[i, 1],
            velocity[2] - forecast[i, 2],
        )
        # A jammed hull lies still, over the ground or in the water. That is no drift.
        asked = _norm(commanded[i, 0], commanded[i, 1], commanded[i, 2])
        weight *= _norm(velocity[0], velocity[1], velocity[2]) >= HELD_FAST * asked
        asked = _norm(way[0] + used[0], way[1] + used[1], way[2] + used[2])
        weight *= _norm(x, y, z) >= HELD_FAST * asked
        error = (
            x - way[0] - mean[0],
            y - way[1] - mean[1],
            (z - way[2] - mean[2]) * (not hull.planar),
        )
        for axis in range(3):
            mean[axis] += min(weight * elapsed / (MEAN_LAGS * hull.lag), 1.0) * error[axis]
        rate = min(weight * elapsed / (SCATTER_LAGS * hull.lag), 1.0)
        observer.variance += rate * (_norm(error[0], error[1], error[2]) ** 2 - observer.variance)
        negligible = NEGLIGIBLE * hull.max_speed
        share = min(max(_norm(mean[0], mean[1], mean[2]) / negligible - 1, 0.0), 1.0)
        for axis in range(3):
            used[axis] = share * mean[axis]
            own.current[i, axis] = forecast[i, axis] + used[axis]
        own.unrest[i] = max(math.sqrt(observer.variance) - negligible, 0.0) * hull.lag
