"""Notice when the team makes no more way, and when it has had time enough."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import bound, tight_kernel
from shoal.planning.team.margins import Margins
from shoal.world.briefing import Briefing

REGROUPS = 5  # in one place, after which the team gives up
# The metres `ahead` and `remaining` at its last gain, of a `stride` or so; the seconds `allowed`.
HEADWAY = np.dtype(
    [(name, "f8") for name in ("ahead", "remaining", "gained_at", "stride", "allowed")]
)


@tight_kernel
def stalled(headway: Any, time: float, ahead: float, behind: float) -> bool:
    """`ahead` is the metres that the leader has yet to go, `behind` the sum of the lags.

    The leader's own way counts by itself, since a large team's small lags can outweigh it.
    """
    remaining = ahead + behind
    closing = remaining < headway.remaining - min(headway.stride, 0.2 * remaining)
    if closing or ahead < headway.ahead - headway.stride:
        headway.ahead, headway.remaining, headway.gained_at = ahead, remaining, time
    return bool(time - headway.gained_at > headway.allowed)


class Watchdog:
    def __init__(self, briefing: Briefing, margins: Margins, timeout: float) -> None:
        settings = briefing.settings
        self._slot_to_slot, self._given_limit = margins.slot_to_slot, briefing.mission.time.limit
        self.patience = 12 * margins.lag + 4 * margins.slot_to_slot / settings.speed + timeout
        self._allowance = 30 * self.patience
        self.limit = self._given_limit or 0.0
        self._grounds: set[Hashable] = set()
        self._stalls, self._stalled_at = 0, np.full(3, np.inf)
        self.headway = np.array(
            (np.inf, np.inf, 0.0, 0.3 * margins.slot_to_slot, self.patience), HEADWAY
        )
        self.stalled = bound(stalled, self.headway[()])

    def allow(self, time: float, duration: float, hold: float = 0.0) -> None:
        """With no limit in the mission, a new leg has four times its planned duration, and more."""
        if not self._given_limit:
            self.limit = max(self.limit, time + 4 * duration + self._allowance + hold)

    def pause(self, seconds: float) -> None:
        if not self._given_limit:
            self.limit += seconds

    def has_new_grounds(self, grounds: set[Hashable]) -> bool:
        """Each earns time only once, or a hull that is charted again and again would for ever."""
        new, self._grounds = not grounds <= self._grounds, self._grounds | grounds
        return new

    def go_on_from(self, former: "Watchdog", interval: float) -> None:
        """A robot that leads again after an `interval` (s) has the time that it had left."""
        self._grounds, self.limit = former._grounds, former.limit
        self.pause(interval)

    def restart(self, time: float) -> None:
        headway = self.headway
        headway["ahead"], headway["remaining"], headway["gained_at"] = np.inf, np.inf, time

    def hopeless(self, place: Floats) -> bool:
        """Count a stall at this place."""
        if np.linalg.norm(place - self._stalled_at) > 3 * self._slot_to_slot:
            self._stalls, self._stalled_at = 0, place
        self._stalls += 1
        self.headway["allowed"] = self.patience * (1 + self._stalls / 2)
        return self._stalls > REGROUPS
