"""Who is in the team, and who succeeds its leader. After Tendeng et al., IV-B."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices
from shoal.compiled import bound, tight_kernel
from shoal.pilot.leader.states import ELECTED, FOLLOWER, next_role
from shoal.pilot.protocol.following import NOBODY
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.status import (
    GIVING_WAY,
    LEADS,
    ORPHAN,
    OVERPOWERED,
    SETTLED,
    STUCK,
    WAIT,
    Statuses,
)

# Each robot's role, and since when most of the team has missed the leader with it.
SUCCESSION = np.dtype([("role", "i8"), ("backed_since", "f8")])


@tight_kernel
def find_heirs(
    heard: Heard,
    rows: Indices,
    belongs: Flags,
    following: NDArray[Any],
    status: Statuses,
    clock: tuple[float, float, float],
    blind: bool,
    succession: NDArray[Any],
) -> int:
    """Give each robot its role, and count those that should now lead.

    Two halves with no sensors must not both go on, so there the old leader has a vote too.
    """
    now, timeout, began = clock
    voters, count = blind - 1, 0
    for j in range(len(belongs)):  # `sum` is slow to compile
        voters += belongs[j]
    for i in rows:
        silence, own = now - following[i].leader_at, succession[i]
        orphan = next_role(silence, i < 0, 0.0, timeout) != FOLLOWER
        status[i].flags = status[i].flags & ~ORPHAN | ORPHAN * orphan
        first, votes = orphan and not status[i].flags & STUCK, 1
        for j in range(len(belongs) if first else 0):
            other = heard.table[heard.view_of[i], j]
            if j != i and now - other.arrived <= timeout / 2 and other.flags & (ORPHAN | STUCK):
                votes += belongs[j]
                if j < i and not other.flags & STUCK:
                    first = False
                    break
        backed = first and 2 * votes > voters and following[i].anyone_at > began
        own.backed_since = min(own.backed_since, now) if backed else np.inf
        is_heir = first and following[i].leader == NOBODY
        own.role = next_role(silence, is_heir, now - own.backed_since, timeout)
        count += own.role >= ELECTED
    return count


class Roll(NamedTuple):
    """Of the members that are with the leader."""

    present: int
    stuck: int  # members that say so; they are not present
    newcomers: int  # robots that are with the leader, and are no members
    off_plan: int  # that do not hold its plan yet
    unsettled: int
    flags: int  # any that one of them has raised
    least_progress: float
    total_behind: float
    most_behind: float
    straggler: int


@tight_kernel
def tally(
    with_leader_at: Floats,
    statuses: Statuses,
    mine: Statuses,
    belongs: Flags,
    plan: int,
    clock: tuple[float, float],
) -> tuple[int, int, int, int, int, int, float, float, float, int]:
    (now, timeout), own = clock, mine[0]
    present = stuck = newcomers = off_plan = unsettled = flags = straggler = 0
    least, total, most = np.inf, 0.0, 0.0
    for j in range(len(statuses)):
        status = own if j == own.robot else statuses[j]
        if j == own.robot:
            with_leader_at[j] = now
        elif status.flags & STUCK:
            with_leader_at[j] = -np.inf
            stuck += belongs[j]
        elif not status.flags & (LEADS | ORPHAN):
            with_leader_at[j] = max(with_leader_at[j], status.arrived)
        if now - with_leader_at[j] > timeout:
            continue
        if not belongs[j]:
            newcomers += 1
            continue
        present += 1
        off_plan += status.plan != plan
        unsettled += status.plan != plan or not status.flags & SETTLED
        flags |= status.flags & (GIVING_WAY | WAIT | OVERPOWERED)
        if status.plan == plan:
            least, total = min(least, status.progress), total + status.behind
            if status.behind > most:
                most, straggler = status.behind, j
    return present, stuck, newcomers, off_plan, unsettled, flags, least, total, most, straggler


class RollCall:
    """A leader that hears less than half of its team suspects its own radio, and drops nobody.

    So does one that has never heard anybody, and one with no sensors that hears nobody now.
    """

    def __init__(self, with_leader_at: Floats, timeout: float) -> None:
        self._with_leader_at, self._timeout = with_leader_at, timeout
        self._short_at = -np.inf  # when it last heard too few
        self.short_since = np.inf
        self._tally = bound(tally, with_leader_at)

    @property
    def short_handed(self) -> bool:
        return self.short_since < np.inf

    def call(
        self,
        statuses: Statuses,
        own: Statuses,
        belongs: Flags,
        plan: int,
        time: float,
        radio_works: bool,
    ) -> Roll:
        """`own` holds the leader's own status alone, which is newer than any that is heard."""
        roll = Roll._make(self._tally(statuses, own, belongs, plan, (time, self._timeout)))
        heard, members = roll.present + roll.stuck, np.count_nonzero(belongs)
        if heard == members or (radio_works and 2 * heard >= members):
            self.short_since = np.inf
        else:
            self._short_at, self.short_since = time, min(self.short_since, time)
        return roll

    def present(self, time: float) -> Flags:
        return time - self._with_leader_at <= self._timeout

    def members(self, statuses: Statuses, belongs: Flags, time: float) -> Flags:
        """Who should hold a slot now."""
        spared = belongs & (time - self._short_at <= self._timeout)
        return np.asarray(self.present(time) | spared & (statuses["flags"] & STUCK == 0))
