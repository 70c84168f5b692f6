"""The controller, with the operator's hold and the sentry's alarm laid over it."""

import numpy as np

from shoal.arrays import Points
from shoal.live.sentry import Sentry
from shoal.loop import Journal, Observation
from shoal.pilot.charting import with_drifters
from shoal.pilot.controller import Controller
from shoal.world.team import Traffic


class Helm:
    def __init__(self, sentry: Sentry, journal: Journal) -> None:
        self._sentry, self._journal = sentry, journal
        self.controller: Controller | None = None  # once there is a plan
        self.hold = False  # any thread may set it
        self.traffic = Traffic.none()  # the mission's moving obstacles, as last played
        self._held, self._time = False, 0.0

    @property
    def finished(self) -> bool:
        return bool(self.controller and self.controller.finished)

    def steer(self, seen: Observation) -> Points:
        assert self.controller
        commander, hold = self.controller.commander, self.hold
        if self._sentry.alarm:
            # The vehicles have been told already; the loop only logs their coming to rest.
            self.controller.stop(self._sentry.alarm)
        if hold != self._held:
            self._held, commander.hurry = hold, float(not hold)
            self._journal.note(seen.time, "hold" if hold else "resume")
        if hold:
            commander.leader.throttle = 0.0
            commander.watchdog.restart(seen.time)
            commander.watchdog.limit += seen.time - self._time
        self._time, self.traffic = seen.time, seen.traffic
        # The controller misses a robot only after seconds of silence, but we know at once.
        taken = np.setdiff1d(np.flatnonzero(~seen.running), commander.lost())
        if len(taken):
            seen.traffic = with_drifters(self._sentry.scenario, seen, taken)
        try:
            return self.controller.steer(seen)
        finally:
            seen.traffic = self.traffic
