"""Where a silent robot may be: the one rule that each filter and the leader's chart share."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.compiled import tight_kernel
from shoal.mission.weather import leeway
from shoal.world.briefing import Briefing

# An idle hull makes its whole leeway bow on to the wind, and about a third of it beam on.
MEAN_LEEWAY = 0.65
LEEWAY_SPREAD = 0.4
CURRENT_ERROR = 0.1  # of the forecast current
SLACK_ERROR = 0.005  # of the hull's top speed: water that is forecast to be still seldom is


@tight_kernel
def whereabouts(
    status: Any, hull: Any, silence: float, sailed: float, current: complex, downwind: complex
) -> tuple[complex, complex, float, float]:
    """The two ends and the two radii (m) of a tapered capsule that holds the whole hull.

    The robot made its last velocity for `sailed` of the `silence` (s). It lies there, at the first
    end, or it has drifted all the while, to the second, or it is between the two. It may have
    stopped at any time, so ask for each `sailed` that matters, from 0 to the longest.
    `downwind` is its leeway (m/s). The error of its last fix is left to the caller.
    """
    lies = complex(status.x, status.y) + min(sailed, silence) * complex(status.vx, status.vy)
    adrift = silence * hull.floats
    spread = LEEWAY_SPREAD * abs(downwind) + CURRENT_ERROR * abs(current)
    spread += SLACK_ERROR * hull.max_speed
    drifted = lies + adrift * (current + MEAN_LEEWAY * downwind)
    return lies, drifted, hull.radius, hull.radius + adrift * spread


def leeways(briefing: Briefing) -> NDArray[np.complex128]:
    """Each robot's leeway (m/s) in the forecast wind, as east + i north."""
    wind = briefing.mission.world.wind
    speed, bearing = (wind.speed, math.radians(wind.from_deg)) if wind else (0.0, 0.0)
    toward = cmath.rect(1.0, -math.pi / 2 - bearing)
    return np.array([leeway(spec, speed) * toward for spec in briefing.specs])
