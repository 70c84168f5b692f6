"""How pilots on board agree to start: all fit, all armed, one plan and one clock.

The first robot says where they all are, each plans from that, and the first starts the clock.
"""

from collections.abc import Callable

import numpy as np

from shoal.errors import InputError
from shoal.live.failsafe import preflight
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.links.earth import Earth
from shoal.live.onboard.exchange import Exchange
from shoal.live.onboard.fingerprint import mismatch
from shoal.live.station import Station
from shoal.pilot.protocol.plans import PlanBook

COUNTDOWN = 1.0  # s
UNHEARD = 3.0  # s
TOO_LATE = 2.0  # s into the mission, for a pilot that has only now been started
_REMEDY = "Start `shoal onboard` on every robot, with the same mission and --key."


class Start:
    def __init__(
        self, failsafe: Failsafe, exchange: Exchange, earth: Earth, station: Station
    ) -> None:
        self._failsafe, self.exchange, self._earth = failsafe, exchange, earth
        self.station, self._row, self._scenario = station, exchange.mesh.me, failsafe.scenario
        self._deadline = station.clock.now() + station.patience
        self._rows, self.notes = range(len(self._scenario.names)), list[str]()

    def agree(self) -> PlanBook:
        """Returns at t = 0. Raises `InputError` or `NoRoute`, with nothing told to move."""
        failsafe, exchange, row, first = self._failsafe, self.exchange, self._row, self._row == 0
        self._until(lambda: [self._of(row, preflight.unready(failsafe, row))], "Check its link.")
        self.notes = preflight.give_notes(failsafe, [self._earth.note], self.station.say)
        self._until(self._unfit, _REMEDY)
        if any(self._disarmed()):
            self.station.say("Waiting to be armed, in GUIDED mode.")
        self._until(self._disarmed, preflight.ARM_THEM)
        if not failsafe.links[row].obeys:
            preflight.arm_team(failsafe, self.station.say)
        self._until(lambda: self._unfit(armed=True), preflight.ARM_THEM)
        if first:
            exchange.stand(poses=[exchange.musters.get(k, exchange.own).pose for k in self._rows])
        self._until(
            lambda: [] if self._poses else [self._of(0, "has not given the start")], _REMEDY
        )
        book = preflight.plan_from(failsafe, np.array(self._poses))
        exchange.stand(planned=True)
        self._until(self._unplanned, _REMEDY)
        began = failsafe.clock.now() + COUNTDOWN if first else exchange.teams_start
        assert began is not None
        exchange.began = began
        exchange.stand(poses=None)
        self._until(lambda: ["The clock has not started."] * (failsafe.clock.now() < began), "")
        return book

    @property
    def _may_arm(self) -> bool:
        return self.station.arm or self.exchange.own.orders.arm

    @property
    def _poses(self) -> list[tuple[float, ...]] | None:
        exchange = self.exchange
        poses = (exchange.musters.get(0) or exchange.own).poses
        return list(poses) if poses and len(poses) == len(self._rows) else None

    def _of(self, row: int, why: str | None) -> str | None:
        return why and f"{self._scenario.names[row]} {why}."

    def _disarmed(self) -> list[str | None]:
        link = self._failsafe.links[self._row]
        return [None if link.obeys or self._may_arm else self._of(self._row, f"is {link.state}")]

    def _unplanned(self) -> list[str | None]:
        exchange = self.exchange
        if self._row:
            return [self._of(0, "has not started the clock")] * (exchange.teams_start is None)
        late = [row for row, each in exchange.musters.items() if not each.planned]
        return [self._of(row, "has no plan yet") for row in late]

    def _unfit(self, armed: bool = False) -> list[str | None]:
        exchange, now = self.exchange, self._failsafe.clock.now()
        musters = exchange.musters | {self._row: exchange.own}
        places = {row: np.array(each.pose[:3]) for row, each in musters.items() if each.pose}

        def why(row: int) -> str | None:
            muster = musters.get(row)
            if muster and (differs := mismatch(exchange.own.mission, muster.mission)):
                return differs
            if muster and muster.poses:  # the first has found all ready, and is busy planning
                return None
            if not muster or now - exchange.heard_at.get(row, now) > UNHEARD:
                forged = exchange.mesh.ignored["forged"]
                return "is not heard" + ", and some messages are not signed as ours" * bool(forged)
            if muster.trouble or not muster.pose:
                return muster.trouble or "sends no position"
            if armed and not muster.obeys:
                return f"is {muster.state}"
            return preflight.too_near(self._scenario, row, places)

        return [] if armed and self._poses else [self._of(row, why(row)) for row in self._rows]

    def _until(self, faults: Callable[[], list[str | None]], remedy: str) -> None:
        failsafe, clock = self._failsafe, self._failsafe.clock
        while True:
            self._take_stock()
            if not (found := [*filter(None, faults())]):
                return
            if clock.now() > self._deadline and self.exchange.began is None:
                raise preflight.not_ready(found, remedy)
            failsafe.wait_until(clock.now() + min(self._scenario.settings.step, COUNTDOWN / 10))

    def _take_stock(self) -> None:
        failsafe, exchange, row, earth = self._failsafe, self.exchange, self._row, self._earth
        exchange.listen()
        if exchange.own.orders.stop:
            failsafe.abort(exchange.own.orders.stop)
        preflight.check_alarm(failsafe)
        told = exchange.teams_start
        if told is not None and not exchange.own.planned and failsafe.clock.now() > told + TOO_LATE:
            raise InputError("The team is already under way.", "Stop it, and start all again.")
        if (pinning := exchange.musters.get(earth.first)) and pinning.origin:
            earth.pin(*pinning.origin)
        with failsafe.lock:
            preflight.show_warnings(failsafe, self.station.say)
            link, fix = failsafe.links[row], failsafe.fixes[row]
            trouble = preflight.unready(failsafe, row) or preflight.misplaced(failsafe, row)
            exchange.stand(state=link.state, trouble=trouble, obeys=link.obeys)
        if fix and exchange.began is None:
            pose = *fix.position.round(3).tolist(), round(fix.yaw, 3)
            exchange.own = exchange.own.model_copy(update={"pose": pose, "origin": earth.pinned_at})
