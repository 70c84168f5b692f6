"""Where a silent robot may be: the one rule that each filter and the leader's chart share."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel
from shoal.mission.weather import leeway
from shoal.pilot.protocol.following import Timing
from shoal.world.briefing import Briefing
from shoal.world.geometry.distance import Solids
from shoal.world.own_state import NEGLIGIBLE

# An idle hull makes its whole leeway bow on to the wind, and about a third of it beam on.
MEAN_LEEWAY = 0.65
LEEWAY_SPREAD = 0.4
CURRENT_ERROR = 0.1  # of the current
SLACK_ERROR = 0.005  # of the hull's top speed: water that is forecast to be still seldom is


class Drifts(NamedTuple):
    """What each robot knows of how a hull with no power would be carried."""

    forecast: Points  # the current where it is
    lasting: Points  # the drift that it has long met, beyond that
    leeway: NDArray[np.complex128]  # in the forecast wind
    land: Solids  # as charted, with no lost robot's area


class Current(NamedTuple):
    velocity: complex
    error: float  # m/s


@tight_kernel
def current_met(drifts: Drifts, i: int, hull: Any) -> Current:
    """The forecast current, with what robot i has met beyond it and its usual leeway.

    Its own leeway is known only so well. What that could explain is half believed, and is error.
    """
    downwind = drifts.leeway[i]
    untold = complex(drifts.lasting[i, 0], drifts.lasting[i, 1]) - MEAN_LEEWAY / 2 * downwind
    doubt = LEEWAY_SPREAD * abs(downwind) + NEGLIGIBLE / 2 * hull.max_speed
    unsure = untold * min(max(2 - abs(untold) / doubt, 0.0), 1.0) / 2
    velocity = complex(drifts.forecast[i, 0], drifts.forecast[i, 1]) + untold - unsure
    return Current(velocity, max(CURRENT_ERROR * abs(velocity), min(abs(untold), doubt)))


@tight_kernel
def longest_run(hull: Any, timing: Timing) -> float:
    """Seconds for which a silent robot may keep its velocity: until it holds, or as it glides."""
    return float(max(timing.timeout, hull.glide) + timing.overdue)


@tight_kernel
def whereabouts(
    status: Any, hull: Any, silence: float, current: Current, downwind: complex
) -> tuple[complex, complex, float, float]:
    """The two ends and the two radii (m) of a tapered capsule that holds the whole hull.

    The robot lies where it spoke, at the first end, or it has drifted for the whole `silence` (s),
    to the second, or it is between the two. `downwind` is its leeway (m/s). The caller sweeps the
    capsule along whatever the robot may have sailed first, and adds the error of its last fix.
    """
    lies = complex(status.x, status.y)
    adrift = silence * hull.floats
    spread = LEEWAY_SPREAD * abs(downwind) + current.error + SLACK_ERROR * hull.max_speed
    drifted = lies + adrift * (current.velocity + MEAN_LEEWAY * downwind)
    return lies, drifted, hull.radius, hull.radius + adrift * spread


@tight_kernel
def drift_speeds(drifts: Drifts, hulls: NDArray[Any], status: NDArray[Any], speeds: Floats) -> None:
    """The fastest (m/s) that the edge of each robot's whereabouts would move, were it silent."""
    for i in range(len(hulls)):
        current = current_met(drifts, i, hulls[i])
        lies, drifted, near, far = whereabouts(status[i], hulls[i], 1.0, current, drifts.leeway[i])
        speeds[i] = abs(drifted - lies) + far - near


def leeways(briefing: Briefing) -> NDArray[np.complex128]:
    """Each robot's leeway (m/s) in the forecast wind, as east + i north."""
    wind = briefing.mission.world.wind
    speed, bearing = (wind.speed, math.radians(wind.from_deg)) if wind else (0.0, 0.0)
    toward = cmath.rect(1.0, -math.pi / 2 - bearing)
    return np.array([leeway(spec, speed) * toward for spec in briefing.specs])
