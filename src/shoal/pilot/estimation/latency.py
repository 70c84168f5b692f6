"""Find how late a robot's autopilot acts on its commands, from its own manoeuvres.

The hull's changes of velocity are set against the model's, at each delay. The delay with the least
misfit is added to the lag that guidance and the filter work with, and the commands of that time
count as already sailed, as in Smith's predictor. That takes some manoeuvres, so the first seconds
have a fit of their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.safety.predictors import State, predict, state_of, write_state
from shoal.world.command import COMMAND, read
from shoal.world.own_state import STATE, OwnState

LONGEST = 2.0  # s, that can be found
MOST_DELAYS = 40  # steps
SPAN = 8  # steps over which a change is taken: a drift cancels in it, and a hull's jitter is small
MANOEUVRE = 0.03  # of the hull's acceleration: the weather alone asks for less
WILD = 0.15  # the same: a larger misfit counts no more, since the model may be at fault
BETTER = 0.05  # of all that was asked for: how much less misfit makes a longer delay believed
SURELY = 0.8  # of the misfit, that a shorter delay must come under
UNEXPECTED = 0.02  # of the misfit that a drift explains, which still counts: there may be none
# `quiet` counts the steps since the last manoeuvre, and `asked` sums the model's squared changes.
# `waited` is the age in steps of the first command; `gathered` sums the squares of a drift's rise.
ECHO = np.dtype(
    [("asked", "f8"), ("gathered", "f8")]
    + [(name, "i8") for name in ("newest", "quiet", "delay", "waited")]
)


class History(NamedTuple):
    ways: Floats  # (robots, delays + SPAN, 3): a ring of the model's way through the water
    made: Floats  # the same of what the hull did
    commands: NDArray[Any]  # and of the commands
    misfits: Floats  # (robots, delays): summed squares
    launch: Floats  # (robots, delays, 4): sums of the misfit times a drift's rise, and squared
    echoes: NDArray[Any]
    models: NDArray[Any]  # the state of a hull that obeys each command at once


def no_history(robots: int, step: float) -> History:
    delays = min(math.ceil(LONGEST / step), MOST_DELAYS) + 1
    ways, velocities = np.zeros((2, robots, delays + SPAN, 3))
    echoes = np.zeros(robots, ECHO)
    echoes["quiet"] = delays
    misfits, launch = np.zeros((robots, delays)), np.zeros((robots, delays, 4))
    return History(
        ways,
        velocities,
        np.zeros(ways.shape[:2], COMMAND),
        misfits,
        launch,
        echoes,
        np.zeros(robots, STATE),
    )


@inlined_kernel
def _change(ring: Floats, i: int, now: int) -> Vector:
    """Below 0, a place counts from the ring's end."""
    return (
        ring[i, now, 0] - ring[i, now - SPAN, 0],
        ring[i, now, 1] - ring[i, now - SPAN, 1],
        ring[i, now, 2] - ring[i, now - SPAN, 2],
    )


@inlined_kernel
def _delay_at_launch(history: History, i: int, decay: float) -> int:
    """The delay that best fits all motion since the first command, with a drift fitted too.

    A hull gathers a drift as it does way, by `decay` a step, so a drift may pass for an answer.
    A command that has no answer yet gives its own age.
    """
    echo, sums = history.echoes[i], history.launch[i]
    if not echo.asked or echo.waited == len(sums) - 1:
        return 0
    echo.waited += 1
    now, began, gathered = echo.newest, echo.newest - echo.waited, 1 - decay**echo.waited
    echo.gathered += gathered * gathered
    best, least = 0, np.inf
    for delay in range(len(sums)):
        explained, acting = 0.0, now - min(delay, echo.waited)
        for axis in range(3):
            rest = history.made[i, now, axis] - history.made[i, began, axis]
            rest -= history.ways[i, acting, axis] - history.ways[i, began, axis]
            sums[delay, axis] += rest * gathered
            sums[delay, 3] += rest * rest
            explained += sums[delay, axis] ** 2 / echo.gathered
        misfit = sums[delay, 3] - (1 - UNEXPECTED) * explained
        if misfit < least and delay <= echo.waited:
            best, least = delay, misfit
    return best


@inlined_kernel
def find_delay(history: History, hull: Any, i: int, way: Vector, made: Vector, step: float) -> int:
    """Take in this step's model and motion, and return the delay in steps."""
    ways, misfits, echo = history.ways, history.misfits[i], history.echoes[i]
    echo.newest = echo.newest + 1 if echo.newest + 1 < ways.shape[1] else 0
    for axis in range(3):
        ways[i, echo.newest, axis] = way[axis]
        history.made[i, echo.newest, axis] = made[axis]
    x, y, z = _change(ways, i, echo.newest)
    squared, most = x * x + y * y + z * z, SPAN * step * hull.acceleration
    echo.quiet = 0 if squared > (MANOEUVRE * most) ** 2 else echo.quiet + 1
    if echo.quiet < len(misfits):
        wild, best = (WILD * most) ** 2, 0
        east, north, up = _change(history.made, i, echo.newest)
        echo.asked += min(squared, wild)
        for delay in range(len(misfits)):
            x, y, z = _change(ways, i, echo.newest - delay)
            misfits[delay] += min((x - east) ** 2 + (y - north) ** 2 + (z - up) ** 2, wild)
            best = delay if misfits[delay] < misfits[best] else best
        # Commands that answer the hull's own weaving seem to be obeyed at once. So it takes more
        # evidence to shorten the delay than to lengthen it.
        gain, least = misfits[echo.delay] - misfits[best], BETTER * echo.asked + 2 * wild
        longer = best > echo.delay and gain > least
        shorter = best < echo.delay and misfits[best] < SURELY * misfits[echo.delay]
        # Until the hull answers, each longer delay fits far better than the last.
        growing = best > echo.delay > 0 and misfits[best] < 0.5 * misfits[echo.delay]
        if longer or shorter or growing:
            echo.delay = best
    lag = hull.rated_lag
    return max(int(echo.delay), _delay_at_launch(history, i, (lag - step / 2) / (lag + step / 2)))


@inlined_kernel
def unanswered(history: History, i: int, delay: int) -> bool:
    """Whether, with this delay, no command has acted since the launch."""
    return bool(delay == history.echoes[i].waited < history.misfits.shape[1] - 1)


@tight_kernel
def foresee(own: OwnState, history: History, rows: Indices, step: float) -> None:
    """Set each robot's `soon`, by sailing the commands that are still on their way."""
    for i in rows:
        hull, (x, y, z), (vx, vy, vz) = own.hulls[i], own.position[i], own.velocity[i]
        drift = own.current[i, 0], own.current[i, 1], own.current[i, 2]
        at, z, yaw, way, climb, _ = state_of(hull, (x, y, z), (vx, vy, vz), own.yaw[i], drift)
        state = State(at, z, yaw, way, climb, own.swing[i])
        late = min(round((hull.lag - hull.rated_lag) / step), history.misfits.shape[1] - 1)
        for age in range(late - 1, -1, -1):
            command = read(history.commands[i, history.echoes[i].newest - age])
            state = predict(hull, state, command, drift, step, 1.0)
        write_state(own.soon[i], state)
