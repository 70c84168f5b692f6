"""Whether a robot has settled in its last slot, and whether it can move at all.

Tendeng et al., section IV-B, replace a leader that stands still, as one that waits also does.
Here each robot compares the way that it asked for with the way that it made.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.slots import Choreography, slot_at
from shoal.mission.weather import SIGMAS
from shoal.pilot.protocol.status import ARRIVED, OVERPOWERED, SETTLED, STOPPED, STUCK, Statuses
from shoal.world.own_state import OwnState

TRIAL_LAGS = 12.0  # with a whole turn, the time that a robot is given to make way
STOPPING_LAGS = 20  # the longest that a robot which has given up takes to count as at rest
LEAST_WAY = 0.1  # the share of the way asked for, under which its drive has jammed
FIRM = 0.25  # of the top speed: a gentler command may only be holding it against a drift
COMPASS_JITTER = math.radians(3)  # between two reviews
OUTRUN = 0.95  # of the top speed: in a faster drift a robot cannot even hold its place
# `swept` and `held` are its seconds in such a drift, moving and not. `asked` and `made` are metres
# over the ground, then through the water, in which a jammed hull may lie still instead.
TRIAL = np.dtype(
    [
        ("seconds", "f8"),
        ("asked", "f8", 2),
        ("made", "f8", 2),
        ("jammed", "?"),
        ("swept", "f8"),
        ("held", "f8"),
        ("yaw", "f8"),
    ]
)


class Tolerances(NamedTuple):
    slot: float  # m
    rest_speed: float  # m/s
    walled_in: float  # s with no way out, after which a robot is stuck


@tight_kernel
def _speed(velocity: Points, current: Points, i: int, through_water: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += (velocity[i, axis] - through_water * current[i, axis]) ** 2
    return math.sqrt(squared)


@tight_kernel
def try_drives(
    own: OwnState, rows: Indices, commanded: Points, trials: NDArray[Any], elapsed: float
) -> None:
    for i in rows:
        trial, hull = trials[i], own.hulls[i]
        trial.seconds += elapsed
        drift = math.sqrt(own.current[i, 0] ** 2 + own.current[i, 1] ** 2 + own.current[i, 2] ** 2)
        # An observer takes a hull that is held fast for one in ever more drift.
        still = _speed(own.velocity, own.current, i, 0) < LEAST_WAY * hull.max_speed
        outrun = drift > OUTRUN * hull.max_speed
        trial.swept = (trial.swept + elapsed * (not still)) * outrun
        trial.held = (trial.held + elapsed) * (outrun and still)
        trial.jammed |= trial.held > 0.5 * TRIAL_LAGS * hull.lag
        over = trial.seconds > TRIAL_LAGS * hull.lag + hull.turns * math.tau / hull.turn_rate
        # A boat that swings this way and that is alive, though it makes no way.
        swing = abs((own.yaw[i] - trial.yaw + math.pi) % math.tau - math.pi)
        trial.yaw, swung = own.yaw[i], hull.turns * hull.radius * max(swing - COMPASS_JITTER, 0.0)
        for frame in range(2):
            trial.asked[frame] += elapsed * _speed(commanded, own.current, i, frame)
            trial.made[frame] += swung + elapsed * _speed(own.velocity, own.current, i, frame)
            if over:
                asked, made = trial.asked[frame], trial.made[frame]
                # Latency softens every command. Only what floats could mistake that for a drift.
                firm = FIRM * hull.max_speed * (1.0 if hull.floats else hull.rated_lag / hull.lag)
                trial.jammed |= asked > firm * trial.seconds and made < LEAST_WAY * asked
                trial.asked[frame] = trial.made[frame] = 0.0
        trial.seconds *= not over


@tight_kernel
def judge_self(
    own: OwnState,
    rows: Indices,
    plan: tuple[Choreography, Flags],
    trials: NDArray[Any],
    walled_in: Floats,
    now: float,
    tolerances: Tolerances,
    status: Statuses,
) -> None:
    tracks, may_settle = plan
    for i in rows:
        stuck = trials[i].jammed or now - walled_in[i] > tolerances.walled_in
        settled = may_settle[i] and status[i].progress > tracks.end - tolerances.slot
        if settled:
            x, y, z = slot_at(tracks, i, tracks.end)
            x, y, z = x - own.position[i, 0], y - own.position[i, 1], z - own.position[i, 2]
            sure = max(0.95 * tolerances.slot - SIGMAS * own.accuracy[i], 0.3 * tolerances.slot)
            settled = math.sqrt(x * x + y * y + z * z) <= sure
            settled &= _speed(own.velocity, own.current, i, 0) < 0.9 * tolerances.rest_speed
        overpowered = not stuck and trials[i].swept > TRIAL_LAGS * own.hulls[i].lag
        flags = STUCK * stuck | SETTLED * settled | OVERPOWERED * overpowered
        status[i].flags = status[i].flags & ~(STUCK | SETTLED | OVERPOWERED) | flags


@tight_kernel
def note_who_is_done(
    own: OwnState,
    rows: Indices,
    status: Statuses,
    following: NDArray[Any],
    halted: bool,
    now: float,
    tolerances: Tolerances,
    stopping_since: Floats,
) -> bool:
    """Note the robots that are to stop where they are. Returns whether all are done."""
    all_done = True
    for i in rows:
        flags, word = status[i].flags, following[i].leaders_flags
        if halted or flags & STUCK or word & STOPPED:
            stopping_since[i] = min(stopping_since[i], now)
            late = now > stopping_since[i] + STOPPING_LAGS * own.hulls[i].lag
            all_done &= (
                late or _speed(own.velocity, own.current, i, 0) < 0.9 * tolerances.rest_speed
            )
        else:
            stopping_since[i] = np.inf
            all_done &= bool(flags & SETTLED and word & ARRIVED)
    return all_done


@tight_kernel
def stop_in_place(
    own: OwnState, rows: Indices, stopping_since: Floats, point: Points, velocity: Points
) -> None:
    for i in rows:
        for axis in range(3 if stopping_since[i] < np.inf else 0):
            point[i, axis], velocity[i, axis] = own.position[i, axis], 0.0
