"""Everything that goes to or comes from the vehicles passes here, and here the team is stopped.

On the wall's clock it has its own thread, so a control loop that is stuck does not hold it up.
"""

import logging
import math
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.live.clocks import Clock, repeating
from shoal.live.link import Fix, Link
from shoal.planning.team.routing import place_text
from shoal.world.field import DistanceField
from shoal.world.scenario import Scenario

LOOK_PERIOD = 0.01  # s
STOP_PERIOD = 0.1  # s between the repeats of a stop, any of which may be lost
LOOP_TIMEOUT = 0.7  # s beyond a step without a command, after which the vehicles wait for one

# (robot, its own fix) -> the fix to believe
Locator = Callable[[int, Fix], Fix | None]


class Sentry:
    def __init__(
        self, scenario: Scenario, links: Sequence[Link], clock: Clock, locator: Locator | None
    ) -> None:
        self.scenario, self.links, self.clock, self._locator = scenario, links, clock, locator
        self.lock = threading.RLock()
        self.fixes: list[Fix | None] = [None] * len(links)
        self.taken: dict[int, str] = {}  # robots that stopped obeying, and their state then
        self.alarm: str | None = None  # why the team was stopped. It is never cleared.
        self.on_duty = False  # from the end of the preflight checks
        chart, mission = scenario.chart, scenario.mission
        charted = DistanceField(chart, [each for each in chart.obstacles if not each.moves])
        self._field = charted.without_floor_and_surface()
        jump = mission.live.jump or scenario.radii + 5 * mission.sensing.position_noise
        self._jumps = np.broadcast_to(jump, len(links))
        self._commanded_at, self._stopped_at = math.inf, -math.inf

    def sound(self, reason: str) -> None:
        """Stop the team. It takes no lock, so a signal's handler may call it."""
        self.alarm = self.alarm or reason

    def begin(self) -> None:
        with self.lock:
            self.on_duty, self._commanded_at = True, self.clock.now()

    def command(self, velocities: Points) -> None:
        with self.lock:
            if not np.isfinite(velocities).all():
                self.sound("a pilot asked for a velocity that is not a number.")
            self._commanded_at = self.clock.now()
            self._send(np.zeros_like(velocities) if self.alarm else velocities)

    def halt(self) -> None:
        with self.lock:
            self._stopped_at = self.clock.now()
            self._send(np.zeros((len(self.links), 3)))

    def wait_until(self, moment: float) -> None:
        self.clock.wait_until(moment)
        if not self.clock.real:
            for link in self.links:
                link.catch_up()
        self.look()

    def look(self) -> None:
        with self.lock:
            now = self.clock.now()
            try:
                self._listen(now)
            except Exception as error:  # whatever it is, the team must stop
                self.fail(error)
            late = now - self._commanded_at > self.scenario.settings.step + LOOP_TIMEOUT
            if self.on_duty and (self.alarm or late) and now >= self._stopped_at + STOP_PERIOD:
                self.halt()

    def fail(self, error: Exception) -> None:
        if isinstance(error, InputError):  # a user's own law, say, or a full disk
            self.sound(" ".join(str(error).split()))
            return
        first = self.alarm is None
        self.sound(f"an error in the ground station: {error!r}.")
        if first:
            logging.getLogger("shoal").error("The team is told to stop.", exc_info=error)

    def trouble(self, row: int) -> str | None:
        """What is wrong with a robot's link or its position, in words that follow its name."""
        now, fix = self.clock.now(), self.fixes[row]
        if trouble := self.links[row].trouble(now):
            return trouble
        if fix is None:
            hidden = self._locator and self.links[row].fix
            return "is not found in the camera's picture" if hidden else "sends no position"
        if now - fix.time > self.scenario.mission.live.stale:
            return f"has had no fresh position for {now - fix.time:.1f} s"
        return None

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
        return repeating(self.look, LOOK_PERIOD, "sentry") if self.clock.real else nullcontext()

    def _listen(self, now: float) -> None:
        for row, link in enumerate(self.links):
            link.poll(now)
            before, fix = self.fixes[row], link.fix
            if fix and self._locator:
                fix = self._locator(row, fix)
            self.fixes[row] = fix or before
            if not self.on_duty:
                continue
            if not link.obeys:
                self.taken.setdefault(row, link.state)
            trouble = None
            if fix and before and fix.time > before.time and not self.alarm:
                trouble = self._jump(row, before, fix)
                if row not in self.taken:
                    trouble = trouble or self.trespass(row, fix)
            # Traffic that cannot be seen is as dangerous as a team-mate.
            if trouble := trouble or self.trouble(row):
                self.sound(f"{self.scenario.names[row]} {trouble}.")

    def _jump(self, row: int, before: Fix, fix: Fix) -> str | None:
        moved = 0.5 * (before.velocity + fix.velocity) * (fix.time - before.time)
        jump = float(np.linalg.norm(fix.position - before.position - moved))
        return f"jumped by {jump:.3g} m" if jump > self._jumps[row] else None

    def _send(self, velocities: Points) -> None:
        for row, link in enumerate(self.links):
            try:
                if row not in self.taken:
                    link.send(velocities[row])
            except Exception as error:  # the others must still hear
                self.fail(error)
