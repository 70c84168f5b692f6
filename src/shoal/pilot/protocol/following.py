"""Each robot's own copy of the virtual leader, kept in step with the leader's word.

Every copy obeys the same pace and throttle, so a message need only correct it. The leader's own
copy takes a new throttle from the leader's own status, and so is never ahead of the team's.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.formation.slots import Choreography, slot_at
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.status import LEADS
from shoal.planning.team.pace import PaceTable, speed_limit
from shoal.world.own_state import OwnState

NOBODY = -1
STRIDES = 8  # places on its slot's track ahead, against which a boat is measured
FOLLOWING = np.dtype(
    [
        *((name, "f8") for name in ("progress", "rate", "throttle")),
        ("preview", "f8"),  # s over which it takes its slot's mean velocity
        ("soon", "f8"),  # the progress expected by then
        ("synced", "f8"),  # when the last word that it took in was sent
        ("word_at", "f8"),  # when it last heard a word on the plan that it holds,
        ("leader_at", "f8"),  # from any leader,
        ("anyone_at", "f8"),  # and from anyone but itself
        ("plan", "i8"),  # the number of the plan that it holds,
        ("announced", "i8"),  # and of its leader's
        ("leader", "i4"),
        ("leaders_flags", "i4"),
    ],
    align=True,
)


class Timing(NamedTuple):
    """Seconds."""

    step: float
    timeout: float  # of silence, after which a robot is taken to be gone
    overdue: float  # the age that a teammate's newest message seldom passes
    deaf: float  # of hearing nobody, after which a robot with no sensors holds


@tight_kernel
def listen(heard: Heard, rows: Indices, following: NDArray[Any], now: float, timeout: float) -> int:
    """Follow the best leader that is heard. Returns how many robots do not hold its plan."""
    view, best, latest, behind = -1, NOBODY, NOBODY, 0
    newest = second = -np.inf
    for i in rows:
        if heard.view_of[i] != view:
            view, best = heard.view_of[i], NOBODY
            newest = second = -np.inf
            for j in range(heard.table.shape[1]):
                status = heard.table[view, j]
                if status.arrived > newest:
                    second, newest, latest = newest, status.arrived, j
                elif status.arrived > second:
                    second = status.arrived
                leads = status.flags & LEADS and now - status.arrived <= timeout
                if leads and (best == NOBODY or status.plan > heard.table[view, best].plan):
                    best = j
        own = following[i]
        own.leader, own.leaders_flags = best, 0
        own.anyone_at = second if latest == i else newest
        if best != NOBODY:
            word = heard.table[view, best]
            own.announced, own.leaders_flags = word.plan, word.flags
            own.leader_at, own.throttle = word.arrived, word.throttle
            behind += word.plan != own.plan
    return behind


@inlined_kernel
def _advanced(
    pace: PaceTable, progress: float, rate: float, throttle: float, steps: int, step: float
) -> tuple[float, float]:
    gain = pace.acceleration * step
    for _ in range(steps):
        progress = min(max(progress + rate * step, pace.start), pace.end)
        rate = min(max(throttle * speed_limit(pace, progress), rate - 2 * gain), rate + gain)
    return progress, rate


@tight_kernel
def keep_pace(
    heard: Heard,
    rows: Indices,
    following: NDArray[Any],
    pace: PaceTable,
    timing: Timing,
    now: float,
    steps: int,
    quantum: float,
) -> None:
    """Move each copy on by `steps`. A word that agrees to its own `quantum` changes nothing."""
    for i in rows:
        own = following[i]
        word = heard.table[heard.view_of[i], max(own.leader, 0)]
        news = own.leader != NOBODY and word.plan == own.plan and word.time > own.synced
        if news:
            own.synced, own.word_at = word.time, word.arrived
        if now - own.word_at > timing.timeout or now - own.anyone_at > timing.deaf:
            own.throttle = 0.0
        held = not np.isnan(own.progress)
        if held:
            own.progress, own.rate = _advanced(
                pace, own.progress, own.rate, own.throttle, steps, timing.step
            )
        if news:
            age = max(round((now - word.time) / timing.step), 0)
            progress, rate = _advanced(
                pace, word.progress, word.rate, own.throttle, age, timing.step
            )
            if not held or abs(progress - own.progress) > 2 * quantum:
                own.progress, own.rate = min(max(progress, pace.start), pace.end), rate
        midway = own.throttle * speed_limit(pace, own.progress + 0.5 * own.preview * own.rate)
        change = 0.5 * pace.acceleration * own.preview
        mean_rate = min(max(midway, own.rate - 2 * change), own.rate + change)
        own.soon = min(own.progress + own.preview * mean_rate, pace.end)


@tight_kernel
def place_own_slots(
    tracks: Choreography,
    rows: Indices,
    belongs: Flags,
    following: NDArray[Any],
    slot: Points,
    velocity: Points,
) -> None:
    """The velocity is the mean over the preview, which offsets the vehicle's lag.

    A robot with no slot in its plan keeps the place that it has.
    """
    for i in rows:
        if belongs[i]:
            now, preview = slot_at(tracks, i, following[i].progress), following[i].preview
            soon = slot_at(tracks, i, following[i].soon)
            for axis in range(3):
                slot[i, axis], velocity[i, axis] = now[axis], (soon[axis] - now[axis]) / preview


@tight_kernel
def leaders_velocity(
    axes: Floats, step: float, begin: float, rows: Indices, following: NDArray[Any], out: Points
) -> None:
    """Along a route with `axes` every `step` metres. It is at rest before `begin`, in a form-up."""
    for i in rows:
        own = following[i]
        rate = (own.soon - own.progress) / own.preview * (own.progress >= begin)
        nearest = min(max(round(own.progress / step), 0), len(axes) - 1)
        for axis in range(3):
            out[i, axis] = axes[nearest, 0, axis] * rate


@tight_kernel
def measure_lateness(
    own: OwnState,
    tracks: Choreography,
    rows: Indices,
    following: NDArray[Any],
    behind: Floats,
    late: Floats,
) -> None:
    """A boat with a rudder that is ahead of its slot lets it come, so the team must not wait."""
    for i in rows:
        late[i], radius, progress = behind[i], own.hulls[i].turn_radius, following[i].progress
        if not radius or not behind[i]:
            continue
        for stride in range(1, STRIDES + 1):
            ahead = stride * behind[i] / STRIDES
            if progress + ahead < tracks.end:
                x, y, _ = slot_at(tracks, i, progress + ahead)
                late[i] = min(late[i], math.hypot(x - own.position[i, 0], y - own.position[i, 1]))
