"""The loop that drives real vehicles: a whole team from the ground station, or one from on board.

Each step it notes the faults, observes, chooses its mode, lets the pilots steer, logs or reports,
and commands the vehicles. The failsafe stands between, and stops any that must not move.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum

import numpy as np

from shoal.journal import Journal
from shoal.live.failsafe.standby import Standby
from shoal.live.fleet import LiveFleet
from shoal.live.links.link import Helm
from shoal.live.onboard.messages import Orders


class Mode(Enum):
    """Each has the name of the event that tells of a change to it."""

    AUTO = "resume"  # the pilots follow the mission
    HOLD = "hold"  # the operator has paused it
    STANDBY = "standby"  # after a fault, all keep clear and wait for the operator to resume
    STOP = "stop"  # for good: the vehicles have been told, and the loop sees them come to rest


class ControlLoop(ABC):
    attended: bool  # whether an operator is at hand. If not, it goes on once a fault has passed.

    def __init__(self, fleet: LiveFleet, journal: Journal, announce: Callable[..., None]) -> None:
        """`announce` takes the changes of mode, and `journal` the other events."""
        self.fleet, self.pilots, self.failsafe = fleet, fleet.pilots, fleet.failsafe
        self._steps, self._journal, self._announce = fleet.steps, journal, announce
        self._boats = self.pilots.rows[self.pilots.beliefs.own.hulls["helmed"][self.pilots.rows]]
        self.mode = Mode.AUTO
        self._standby: Standby | None = None
        self._faults: dict[int, str] = {}  # each as it was first noted
        self._taken: set[int] = set()

    def run(self, began: float) -> str | None:
        """From t = 0 at `began`. Stops the vehicles, and returns the alarm if there was one."""
        failsafe = self.failsafe
        try:
            self._steps.start(began)
            failsafe.begin()
            while not self._step():
                failsafe.wait_until(self._steps.advance())
        except Exception as error:  # whatever it is, the vehicles stop and the log is kept
            failsafe.fail(error)
        finally:
            alarm = failsafe.alarm
            failsafe.stop_for_good()
        return alarm

    def _step(self) -> bool:
        """Returns whether it was the last."""
        failsafe, fleet, pilots = self.failsafe, self.fleet, self.pilots
        mail = self._listen()
        with failsafe.lock:
            was_faulty, was_taken = set(self._faults), len(self._taken)
            self._note_faults()
            # A lone pilot that does not know where it is falls silent, so the others keep clear.
            lost = not self.attended and any(not each.seen for each in failsafe.faults.values())
            percepts = None if lost else fleet.observe()
            self._change_mode()
            if lost:
                failsafe.command(pilots.velocities, {})  # which stops a vehicle with a fault
        if len(self._taken) > was_taken:
            self._release()
        if percepts is None:
            return self._conclude(steered=False)
        # A vehicle that was not under command must not be taken to have drifted.
        idle = np.isin(pilots.rows, [*was_faulty, *self._faults, *self._taken])
        pilots.unsteered = pilots.rows[idle | (self.mode is Mode.STOP)]
        standby, now = self._standby, self._steps.moment
        pilots.standing_by = standby.aim(now, fleet.unseen, self._faults) if standby else None
        velocities = pilots.step(percepts, mail)
        if self._conclude(steered=True):
            return True
        helms = {row: Helm(*pilots.helm(row)) for row in self._boats.tolist()}
        # One that is silent, and in the way of another, is better left to its own timeout.
        failsafe.command(velocities, helms, spared=standby.running(now) if standby else ())
        return False

    def _next_mode(self, orders: Orders) -> Mode:
        if self.failsafe.alarm:
            return Mode.STOP
        if self.attended and self.failsafe.holding_since is not None:
            return Mode.STANDBY
        return Mode.HOLD if orders.hold else Mode.AUTO

    def _change_mode(self) -> None:
        failsafe, pilots, orders = self.failsafe, self.pilots, self._orders()
        pilots.leadership.command = orders.command
        if orders.stop:
            failsafe.abort(orders.stop)
        if (mode := self._next_mode(orders)) is self.mode:
            return
        self.mode, details = mode, dict[str, object]()
        if mode is Mode.STOP:
            pilots.halted, details = True, {"reason": failsafe.alarm}
        else:
            pilots.leadership.held, self._standby = mode is not Mode.AUTO, None
        if mode is Mode.STANDBY:
            motion = self._steps.moment, self.fleet.position, self.fleet.velocity
            self._standby = Standby(failsafe.specs, failsafe.scenario.settings.separation, *motion)
            details = {"seconds": failsafe.scenario.mission.live.resume_within}
        self._announce(self._steps.time, mode.value, **details)

    def _note_faults(self) -> None:
        failsafe, note, time = self.failsafe, self._journal.note, self._steps.time
        names, faults = failsafe.scenario.names, failsafe.faults
        for warning in failsafe.warnings():
            note(time, "warning", **warning)
        for row in sorted(failsafe.taken.keys() - self._taken):
            self._taken.add(row)
            note(time, "takeover", robot=names[row], reason=f"it is {failsafe.taken[row]}")
        for row in sorted(self._faults.keys() - faults.keys()):
            del self._faults[row]
            note(time, "link_back", robot=names[row])
        for row in sorted(faults.keys() - self._faults.keys()):
            self._faults[row] = faults[row].why
            note(time, "fault", robot=names[row], reason=faults[row].why)
        if not self.attended:
            failsafe.resume()

    def _listen(self) -> list[bytes]:
        """The messages from pilots elsewhere that these have not read."""
        return []

    @abstractmethod
    def _orders(self) -> Orders:
        """The operator's, as they stand."""

    @abstractmethod
    def _release(self) -> None:
        """Have the team go on without the vehicles that were taken over."""

    @abstractmethod
    def _conclude(self, steered: bool) -> bool:
        """Log or report the step, and return whether it was the last."""
