"""Find how late a robot's autopilot acts on its commands, from its own manoeuvres.

The model's accelerations are correlated with the hull's, at each delay. The best delay is added
to the lag that guidance and the filter work with.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel

LONGEST = 2.0  # s, that can be found
MOST_DELAYS = 40  # steps
MANOEUVRE = 0.1  # of the hull's acceleration: the weather alone asks for less
BETTER = 1.1  # times the fit with no delay, for a delay to be believed
ECHO = np.dtype([("velocity", "f8", 3), ("newest", "i8"), ("quiet", "i8"), ("delay", "i8")])


class History(NamedTuple):
    ways: Floats  # (delays + 1, robots, 3): a ring of the model's way through the water
    fits: Floats  # (robots, delays)
    echoes: NDArray[Any]  # `quiet` counts the steps since the last manoeuvre


def no_history(robots: int, step: float) -> History:
    delays = min(math.ceil(LONGEST / step), MOST_DELAYS) + 1
    ways, fits = np.zeros((delays + 1, robots, 3)), np.zeros((robots, delays))
    return History(ways, fits, np.zeros(robots, ECHO))


@tight_kernel
def _change(ways: Floats, i: int, newest: int, delay: int) -> tuple[float, float, float]:
    now, before = newest - delay, newest - delay - 1  # below 0, they count from the ring's end
    return (
        ways[now, i, 0] - ways[before, i, 0],
        ways[now, i, 1] - ways[before, i, 1],
        ways[now, i, 2] - ways[before, i, 2],
    )


@tight_kernel
def find_delay(history: History, i: int, way: Floats, velocity: Points, least: float) -> int:
    """Take in this step's model and motion, and return the delay in steps.

    `least` is the change (m/s) of the model's way in one step that makes a manoeuvre.
    """
    ways, fits, echo = history.ways, history.fits[i], history.echoes[i]
    echo.newest = echo.newest + 1 if echo.newest + 1 < len(ways) else 0
    for axis in range(3):
        ways[echo.newest, i, axis] = way[axis]
    x, y, z = _change(ways, i, echo.newest, 0)
    echo.quiet = 0 if x * x + y * y + z * z > least**2 else echo.quiet + 1
    if echo.quiet < len(fits):
        east, north = velocity[i, 0] - echo.velocity[0], velocity[i, 1] - echo.velocity[1]
        up, best = velocity[i, 2] - echo.velocity[2], 0
        for delay in range(len(fits)):
            x, y, z = _change(ways, i, echo.newest, delay)
            if x * x + y * y + z * z > least**2:
                fits[delay] += x * east + y * north + z * up
            best = delay if fits[delay] > fits[best] else best
        believed = fits[best] > max(BETTER * fits[0], len(fits) * least**2)
        echo.delay = best * believed
    for axis in range(3):
        echo.velocity[axis] = velocity[i, axis]
    return int(echo.delay)
