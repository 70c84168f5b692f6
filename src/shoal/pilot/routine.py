"""The leader's review when there is nothing to decide, and only the throttle to set.

After a full review, a leader that is simply under way says for how long and how far nothing is due.
Until then the compiled review stands in, as long as the whole team answers the roll with no news.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats
from shoal.compiled import tight_kernel
from shoal.pilot.membership import Roll, tally
from shoal.pilot.radio.status import STUCK, Statuses
from shoal.pilot.watchdog import stalled
from shoal.planning.team.pace import Work, work_left

ROUTINE = np.dtype(
    [
        ("until", "f8"),  # the time at which a full review is due,
        ("least", "f8"),  # and the progress outside which it is
        ("most", "f8"),
        ("reviewed_at", "f8"),
        ("throttle", "f8"),
        ("state", "i8"),  # the flags by which the leader's status tells of it
    ]
)


class Waiting(NamedTuple):
    """How the leader slows for a straggler."""

    tolerated: float  # m behind, at full speed
    span: float  # m more, over which it stops
    forms_up_until: float  # progress


class Team(NamedTuple):
    """As the leader knows it."""

    with_leader_at: Floats
    statuses: Statuses
    own: Statuses  # its own alone
    belongs: Flags
    timeout: float


@tight_kernel
def waiting_share(waiting: Waiting, progress: float, most_behind: float) -> float:
    # In a form-up, a robot that waits on its path may be what blocks a straggler.
    least = 0.5 if progress < waiting.forms_up_until else 0.0
    return min(max(1 - (most_behind - waiting.tolerated) / waiting.span, least), 1.0)


@tight_kernel
def review_routinely(
    routine: Any,
    team: Team,
    following: NDArray[Any],
    plan: int,
    work: Work,
    headway: Any,
    waiting: Waiting,
    now: float,
) -> bool:
    """Returns whether that will do. If not, it has changed nothing that a full review would not."""
    own, clock = following[team.own[0].robot], (now, team.timeout)
    if now >= routine.until or not routine.least <= own.progress < routine.most:
        return False
    if own.plan != plan or own.announced > plan or team.own[0].flags & STUCK:
        return False
    roll = Roll(*tally(team.with_leader_at, team.statuses, team.own, team.belongs, plan, clock))
    if roll.present < len(team.belongs) or roll.off_plan or roll.flags:
        return False
    if stalled(headway, now, work_left(work, own.progress), roll.total_behind):
        return False
    routine.throttle = waiting_share(waiting, own.progress, roll.most_behind)
    routine.reviewed_at = now
    return True
