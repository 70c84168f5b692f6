"""The pilots at the ground station, with the operator's hold and the failsafe's alarm over them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from shoal.journal import Journal
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.failsafe.standby import Standby
from shoal.live.fleet import LiveFleet
from shoal.live.links.link import Helm
from shoal.pilot.pilots import Pilots
from shoal.pilot.radio.messages import Command
from shoal.results.outcome import share_done


class Supervisor:
    def __init__(self, failsafe: Failsafe, journal: Journal) -> None:
        self._failsafe, self._journal = failsafe, journal
        self.pilots: Pilots | None = None  # these two, once there is a plan
        self.fleet: LiveFleet | None = None
        self.hold = False  # any thread may set it
        self.finished = False  # and this, to cut the run short
        self.command: Command | None = None  # and this
        self._standby: Standby | None = None
        self._faulty: set[int] = set()
        self._made_way: set[int] = set()

    def resume(self) -> None:
        if self._failsafe.resume():
            self.hold = False

    def view(self) -> dict[str, Any] | None:
        """What the page shows of the mission, once it is under way."""
        if not (self.pilots and self.fleet):
            return None
        chief, ships = self.pilots.leadership.chief, self.fleet.sensors.ships
        discs = np.column_stack([ships.position[:, :2], ships.radius]).tolist()
        return {
            "reason": chief and chief.reason,
            "done": share_done(self.pilots),
            "route": (chief or self.pilots.book.first).plan.route_points,
            "slots": self.pilots.beliefs.slot,
            "traffic": discs + self.fleet.traffic[["x", "y", "radius"]].tolist(),
            "time": self.fleet.steps.time,
            "ships": list(self.fleet.ships.ships),
            "issued": chief and chief.dispatcher.issued,
        }

    def run(self, record: Callable[[float], None]) -> None:
        pilots, fleet, failsafe = self.pilots, self.fleet, self._failsafe
        assert pilots and fleet
        fleet.drift_speeds = pilots.drift_speeds
        boats = np.flatnonzero(pilots.beliefs.own.hulls["helmed"]).tolist()
        while True:
            with failsafe.lock:
                percepts, hold = fleet.observe(), self.hold
                self._meet_faults(pilots, fleet)
                for warning in failsafe.warnings():
                    self._journal.note(percepts.time, "warning", **warning)
            if fleet.steered.sum() < len(pilots.rows):
                pilots.keep_only(fleet.steered.nonzero()[0])
            if failsafe.alarm and not pilots.halted:
                # The vehicles have been told already; the loop only logs their coming to rest.
                pilots.halted = True
                self._journal.note(percepts.time, "stop", reason=failsafe.alarm)
            if (held := hold or bool(self._standby)) != pilots.leadership.held:
                pilots.leadership.held = held
                if not self._standby:
                    self._journal.note(percepts.time, "hold" if held else "resume")
            pilots.leadership.command = self.command
            velocities = pilots.step(percepts)
            record(percepts.time)
            over = pilots.finished and (pilots.halted or not self._standby)
            if self.finished or over or pilots.timed_out:
                self.finished = True
                return
            # One that is silent, and in the way of another, is better left to its own timeout.
            spared = self._standby.running(fleet.steps.moment) if self._standby else []
            helms = {row: Helm(*pilots.helm(row)) for row in boats}
            failsafe.command(velocities, helms, spared)
            failsafe.wait_until(fleet.steps.advance())

    def _meet_faults(self, pilots: Pilots, fleet: LiveFleet) -> None:
        failsafe, now, time = self._failsafe, fleet.steps.moment, fleet.steps.time
        names, faults = failsafe.scenario.names, failsafe.faults
        for row in sorted(self._faulty - faults.keys()):
            self._journal.note(time, "link_back", robot=names[row])
        for row in sorted(faults.keys() - self._faulty):
            self._journal.note(time, "fault", robot=names[row], reason=faults[row].why)
        if failsafe.holding_since is None:
            self._standby = None
        elif not self._standby:
            self._standby = Standby(failsafe.specs, failsafe.scenario.settings.separation)
            self._standby.stop(now, fleet.velocity)
            self._journal.note(
                time, "standby", seconds=failsafe.scenario.mission.live.resume_within
            )
        if self._standby:
            for row in fleet.unseen.keys() - self._made_way:
                self._standby.make_way(row, fleet.unseen[row], now, fleet.position)
        self._faulty, self._made_way = set(faults), set(fleet.unseen)
        pilots.standing_by = (
            self._standby.aim(now, fleet.position, faults) if self._standby else None
        )
        idle = pilots.rows if failsafe.alarm else sorted(faults)
        pilots.unsteered = np.array(idle, dtype=np.int64)
