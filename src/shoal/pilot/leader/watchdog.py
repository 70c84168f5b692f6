"""Notice when the team makes no more way, and when it has had time enough."""

from collections.abc import Hashable

import numpy as np

from shoal.arrays import Floats
from shoal.pilot.protocol.plans import IssuedPlan
from shoal.planning.team.margins import Margins
from shoal.world.briefing import Briefing

REGROUPS = 5  # in one place, after which the team gives up


class Watchdog:
    def __init__(self, briefing: Briefing, margins: Margins, timeout: float, time: float) -> None:
        settings = briefing.settings
        self._slot_to_slot, self._given_limit = margins.slot_to_slot, briefing.mission.time.limit
        self.patience = 12 * margins.lag + 4 * margins.slot_to_slot / settings.speed + timeout
        self._allowance = 30 * self.patience
        self.limit = self._given_limit or 0.0
        self._grounds: set[Hashable] = set()
        self._stalls, self._stalled_at = 0, np.full(3, np.inf)
        self.reviewed_at, self._allowed = time, self.patience  # s with no gain
        self._ahead, self._remaining, self._gained_at = np.inf, np.inf, 0.0  # at its last gain

    def stalled(self, time: float, ahead: float, behind: float) -> bool:
        """`ahead` is the metres that the leader has yet to go, `behind` the sum of the lags.

        The leader's own way counts by itself, since a large team's small lags can outweigh it.
        """
        remaining, stride = ahead + behind, 0.3 * self._slot_to_slot
        closing = remaining < self._remaining - min(stride, 0.2 * remaining)
        if closing or ahead < self._ahead - stride:
            self._ahead, self._remaining, self._gained_at = ahead, remaining, time
        return time - self._gained_at > self._allowed

    def allow(self, time: float, duration: float, hold: float = 0.0) -> None:
        """With no limit in the mission, a new leg has four times its planned duration, and more."""
        if not self._given_limit:
            self.limit = max(self.limit, time + 4 * duration + self._allowance + hold)

    def pause(self, seconds: float) -> None:
        if not self._given_limit:
            self.limit += seconds

    def allow_for(self, issued: IssuedPlan, time: float, recurs: bool) -> None:
        """An order that `recurs` can do so without end, and earns time only for what is new."""
        task = issued.stops, issued.obeyed, issued.errand
        grounds = {task, *(wreck.robot for wreck in issued.wrecks), *issued.obstacles}
        if not (recurs and grounds <= self._grounds):
            self.allow(time, issued.pace.duration, issued.plan.leg.hold)
        self._grounds |= grounds

    def go_on_from(self, former: "Watchdog") -> None:
        """A robot that leads again has the time that it had left."""
        self._grounds, self.limit = former._grounds, former.limit
        self.pause(self.reviewed_at - former.reviewed_at)

    def restart(self, time: float) -> None:
        self._ahead, self._remaining, self._gained_at = np.inf, np.inf, time

    def hopeless(self, place: Floats) -> bool:
        """Count a stall at this place."""
        if np.linalg.norm(place - self._stalled_at) > 3 * self._slot_to_slot:
            self._stalls, self._stalled_at = 0, place
        self._stalls += 1
        self._allowed = self.patience * (1 + self._stalls / 2)
        return self._stalls > REGROUPS
