"""The pilots at the ground station, with the operator's hold and the sentry's alarm over them."""

from collections.abc import Callable

from shoal.journal import Journal
from shoal.live.fleet import LiveFleet
from shoal.live.sentry import Sentry
from shoal.pilot.pilots import Pilots


class Supervisor:
    def __init__(self, sentry: Sentry, journal: Journal) -> None:
        self._sentry, self._journal = sentry, journal
        self.pilots: Pilots | None = None  # these two, once there is a plan
        self.fleet: LiveFleet | None = None
        self.hold = False  # any thread may set it
        self.finished = False  # and this, to cut the run short

    def run(self, record: Callable[[float], None]) -> None:
        pilots, fleet = self.pilots, self.fleet
        assert pilots and fleet
        while True:
            percepts, hold = fleet.observe(), self.hold
            if fleet.steered.sum() < len(pilots.rows):
                pilots.keep_only(fleet.steered.nonzero()[0])
            if self._sentry.alarm and not pilots.halted:
                # The vehicles have been told already; the loop only logs their coming to rest.
                pilots.halted = True
                self._journal.note(percepts.time, "stop", reason=self._sentry.alarm)
            if hold != pilots.leadership.held:
                pilots.leadership.held = hold
                self._journal.note(percepts.time, "hold" if hold else "resume")
            velocities = pilots.step(percepts)
            record(percepts.time)
            if self.finished or pilots.finished or pilots.timed_out:
                self.finished = True
                return
            fleet.command(velocities)
