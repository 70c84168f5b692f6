"""Everything that goes to or comes from the vehicles passes here, and here the team is stopped.

On the wall's clock it has its own thread, so a control loop that is stuck does not hold it up.
"""

import logging
import math
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.live.clocks import Clock, repeating
from shoal.live.links.link import Fix, Helm, Link
from shoal.planning.team.routing import place_text
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario

LOOK_PERIOD = 0.01  # s
STOP_PERIOD = 0.1  # s between the repeats of a stop, any of which may be lost
LAST_STOPS = 6
LOOP_TIMEOUT = 0.7  # s beyond a step without a command, after which the vehicles wait for one

# (robot, its own fix) -> the fix to believe
Locator = Callable[[int, Fix], Fix | None]


class Fault(NamedTuple):
    """Why a robot cannot be driven for now."""

    why: str
    seen: bool  # whether we still know where it is
    lost: bool  # whether it does not know that itself, and so cannot keep its place


class Failsafe:
    """A fault may pass, and the operator resume. An alarm ends the mission."""

    def __init__(
        self,
        scenario: Scenario,
        links: Mapping[int, Link],
        clock: Clock,
        locator: Locator | None = None,
    ) -> None:
        """`links` are by row: the whole team's at a ground station, and one on a boat."""
        self.scenario, self.links, self.clock, self._locator = scenario, links, clock, locator
        self.specs = list(scenario.specs)  # as their autopilots' parameters leave them
        self.lock = threading.RLock()
        self.fixes: dict[int, Fix | None] = dict.fromkeys(links)
        self.taken: dict[int, str] = {}  # robots that stopped obeying, and their state then
        self.faults: dict[int, Fault] = {}
        self.holding_since: float | None = None  # from a fault until the mission is resumed
        self.alarm: str | None = None  # why the team was stopped. It is never cleared.
        self.on_duty = False  # from the end of the preflight checks
        self.commanded = np.zeros((len(scenario.names), 3))
        chart, mission = scenario.chart, scenario.mission
        charted = DistanceField(chart, [each for each in chart.obstacles if not each.moves])
        self._field = charted.without_floor_and_surface()
        jump = mission.live.jump or scenario.radii + 5 * mission.sensing.position_noise
        self._jumps = np.broadcast_to(jump, len(scenario.names))
        self._commanded_at = math.inf
        self._told_at = dict.fromkeys(links, -math.inf)  # when each was last told to stop
        self._first_fault = ""

    @property
    def time_to_resume(self) -> float | None:
        if self.holding_since is None or self.alarm:
            return None
        return self.holding_since + self.scenario.mission.live.resume_within - self.clock.now()

    def abort(self, reason: str) -> None:
        """Stop the team. It takes no lock, so a signal's handler may call it."""
        self.alarm = self.alarm or reason

    def begin(self) -> None:
        with self.lock:
            self.on_duty, self._commanded_at = True, self.clock.now()

    def resume(self) -> bool:
        """False while a fault lasts."""
        with self.lock:
            if not self.faults:
                self.holding_since = None
            return not self.faults

    def command(
        self, velocities: Points, helms: Mapping[int, Helm], spared: Collection[int] = ()
    ) -> None:
        """A robot with a fault is told to stop instead; or nothing, if it is `spared`."""
        with self.lock:
            if not np.isfinite([*velocities.ravel(), *np.ravel([*helms.values()])]).all():
                self.abort("a pilot asked for a velocity that is not a number.")
            self._commanded_at = self.clock.now()
            for row in self.links:
                if not (self.alarm or row in self.faults):
                    self.commanded[row] = velocities[row]
                    self._tell(row, self.links[row].send, velocities[row], helms.get(row))
                elif self.alarm or row not in spared:
                    self._stop(row)

    def halt(self) -> None:
        with self.lock:
            for row in self.links:
                self._stop(row)

    def stop_for_good(self) -> None:
        for _ in range(LAST_STOPS):
            self.halt()
            try:
                self.wait_until(self.clock.now() + STOP_PERIOD)
            except OSError:  # an emulator that has gone keeps no time
                return

    def wait_until(self, moment: float) -> None:
        self.clock.wait_until(moment)
        if not self.clock.real:
            for link in self.links.values():
                link.catch_up()
        self.look()

    def look(self) -> None:
        with self.lock:
            now = self.clock.now()
            try:
                self._listen(now)
            except Exception as error:  # whatever it is, the team must stop
                self.fail(error)
            if (left := self.time_to_resume) is not None and left < 0:
                patience = self.scenario.mission.live.resume_within
                self.abort(f"{self._first_fault}, and nobody resumed within {patience:g} s.")
            late = now - self._commanded_at > self.scenario.settings.step + LOOP_TIMEOUT
            if self.on_duty and (self.alarm or late):
                self.halt()

    def fail(self, error: Exception) -> None:
        if isinstance(error, InputError):  # a user's own law, say, or a full disk
            self.abort(" ".join(str(error).split()))
            return
        first = self.alarm is None
        self.abort(f"an error in Shoal: {error!r}.")
        if first:
            logging.getLogger("shoal").error("The vehicles are told to stop.", exc_info=error)

    def warnings(self) -> Iterator[dict[str, str]]:
        """What the vehicles have said since the last call."""
        for row, link in self.links.items():
            while link.warnings:
                link.last_warning = link.warnings.popleft()
                yield {"robot": self.scenario.names[row], "text": link.last_warning}

    def trouble(self, row: int) -> str | None:
        """What is wrong with a robot's link or its position, in words that follow its name."""
        fault = self._fault(row, self.clock.now())
        return fault.why if fault else None

    def trespass(self, row: int, fix: Fix) -> str | None:
        """Whether a hull is over a wall or on something charted. It may float at the surface."""
        chart, spec = self.scenario.chart, self.scenario.specs[row]
        room = spec.radius * np.array([1, 1, -np.inf if spec.planar else -1])
        if np.any(fix.position < chart.low + room) or np.any(fix.position > chart.high - room):
            return f"is out of bounds at {place_text(self.scenario.briefing, fix.position)}"
        if self._field.aground(fix.position, spec.radius)[0]:
            return f"is not in free water at {place_text(self.scenario.briefing, fix.position)}"
        return None

    def watching(self) -> AbstractContextManager[None]:
        return repeating(self.look, LOOK_PERIOD, "failsafe") if self.clock.real else nullcontext()

    def _fault(self, row: int, now: float) -> Fault | None:
        link, fix = self.links[row], self.fixes[row]
        stale = fix is not None and now - fix.time > self.scenario.mission.live.stale
        if trouble := link.trouble(now):
            return Fault(trouble, seen=False, lost=True)
        if fix is None:
            hidden = self._locator and link.fix
            why = "is not found in the camera's picture" if hidden else "sends no position"
            return Fault(why, seen=False, lost=False)
        if stale:
            why = f"has had no fresh position for {now - fix.time:.1f} s"
            return Fault(why, seen=False, lost=False)
        deafness = link.deafness(now)
        return Fault(deafness, seen=True, lost=False) if deafness else None

    def _listen(self, now: float) -> None:
        for row, link in self.links.items():
            link.poll(now)
            before, fix = self.fixes[row], link.fix
            if fix and self._locator:
                fix = self._locator(row, fix)
            if self.on_duty and link.trouble(now):
                fix = None  # it may go on reporting a place that it only reckons
            self.fixes[row] = fix or before
            if not self.on_duty:
                continue
            name, was = self.scenario.names[row], self.faults.pop(row, None)
            if not link.obeys:
                self.taken.setdefault(row, link.state)
            if fix and before and fix.time > before.time and not self.alarm:
                breach = None if was and not was.seen else self._jump(row, before, fix)
                if row not in self.taken:
                    breach = breach or self.trespass(row, fix)
                if breach:
                    self.abort(f"{name} {breach}.")
            # Traffic that cannot be seen is as dangerous as a team-mate.
            if (fault := self._fault(row, now)) and not (fault.seen and row in self.taken):
                self.faults[row] = fault
                if self.holding_since is None:
                    self.holding_since, self._first_fault = now, f"{name} {fault.why}"

    def _jump(self, row: int, before: Fix, fix: Fix) -> str | None:
        """The two clocks may differ, so any distance up to the longer one's is no jump."""
        elapsed = max(fix.time - before.time, fix.stamp - before.stamp)
        led = 0.5 * (before.velocity + fix.velocity) * elapsed
        moved = fix.position - before.position
        share = min(max(float(moved @ led / (led @ led + 1e-12)), 0.0), 1.0)
        jump = float(np.linalg.norm(moved - share * led))
        return f"jumped by {jump:.3g} m" if jump > self._jumps[row] else None

    def _stop(self, row: int) -> None:
        if (now := self.clock.now()) >= self._told_at[row] + STOP_PERIOD - 1e-6:
            self._told_at[row] = now
            self._tell(row, self.links[row].stop)

    def _tell(self, row: int, deed: Callable[..., None], *what: object) -> None:
        try:
            if row not in self.taken:
                deed(*what)
        except Exception as error:  # the others must still hear
            self.fail(error)
