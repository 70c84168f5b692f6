"""`shoal live` with pilots on board: it watches, logs and gives orders."""

from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from shoal.errors import InputError
from shoal.formats.notes import Unchecked
from shoal.live.clocks import Steps
from shoal.live.console.orders import OrderDesk
from shoal.live.console.page import serving
from shoal.live.failsafe.gaps import Gaps
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.ground.logbook import Logbook, logged_often
from shoal.live.ground.pilot_link import PilotLink, Switchboard
from shoal.live.links.addresses import pilot_addresses
from shoal.live.onboard.fingerprint import fingerprint
from shoal.live.onboard.messages import News
from shoal.live.onboard.team import REPORT_PERIOD, as_on_board, open_mesh
from shoal.live.station import Station, interrupted, on_signals
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.world.scenario import Scenario

FAREWELL = 0.6  # s, in which the pilots learn that we have their last news


def watch(scenario: Scenario, station: Station) -> Run:
    """Only Ctrl-C and the page stop the team. If this process is ended, the team goes on."""
    addresses, on_board = pilot_addresses(scenario), as_on_board(scenario)
    scenario = logged_often(scenario)
    with ExitStack() as stack:
        mesh = stack.enter_context(closing(open_mesh(scenario, None, station.key)))
        board = Switchboard(mesh, fingerprint(on_board))
        links = {row: PilotLink(row, each, board, scenario) for row, each in enumerate(addresses)}
        failsafe = Failsafe(scenario, links, station.clock)
        watcher = Watcher(failsafe, board, station)
        page = stack.enter_context(serving(failsafe, watcher.desk, station.page_port))
        station.say(f"Live page: {page}")
        stack.enter_context(on_signals(watcher.signalled))
        stack.enter_context(failsafe.watching())
        station.say("Waiting for the pilots on board.")
        watcher.await_start()
        station.say("Under way. Ctrl-C stops the team.")
        return watcher.log()


class Watcher:
    def __init__(self, failsafe: Failsafe, board: Switchboard, station: Station) -> None:
        self._failsafe, self._board, self._station = failsafe, board, station
        self._scenario = scenario = failsafe.scenario
        self._links, self._gaps = board.links, Gaps(scenario.names)
        count = len(scenario.names)
        position, velocity, slot = np.zeros((3, count, 3))
        (yaw, energy, silence, counts), working = np.zeros((4, count)), np.ones(count, dtype=bool)
        self._sample = Sample(
            position, velocity, yaw, energy, working, slot, position, silence, counts
        )
        self._steps = Steps(failsafe.clock, scenario.settings.step)
        self._stale = max(scenario.mission.live.stale, 4 * REPORT_PERIOD)
        self._route, self._unseen = scenario.waypoints, set[int]()
        self._taken: set[int] = set()
        self._logbook: Logbook | None = None
        self._left: str | None = None  # why we stopped watching a team that goes on
        self._held = self._stop_logged = self.finished = False
        self.desk = OrderDesk(failsafe, self, board)

    def view(self) -> dict[str, Any] | None:
        if not self._logbook:
            return None
        links = self._links.values()
        reasons = [
            why for link in links if link.end and link.end.working for why in link.end.reasons
        ]
        return {
            "reason": next(iter(reasons), None) if self.finished else None,
            "done": max(link.report.done if link.report else 0.0 for link in links),
            "route": self._route,
            "slots": self._sample.slot,
            "traffic": [],
            "time": self._steps.time,
            "ships": self._scenario.chart.ships,
        }

    def signalled(self, name: str) -> None:
        if name == "Ctrl-C" and not self._failsafe.alarm:
            self._failsafe.abort(interrupted(name))
        else:
            self._left = f"the ground station was ended by {name}, and did not see the end."

    def await_start(self) -> None:
        failsafe, links, clock = self._failsafe, self._links, self._failsafe.clock
        deadline = clock.now() + self._station.patience
        while not all(link.report and link.muster and not link.stranger for link in links.values()):
            with failsafe.lock:
                troubles = {row: link.trouble(clock.now()) for row, link in links.items()}
                if self._station.arm and not any(troubles.values()):
                    self._board.order(arm=True)
                self._pass_on_alarm()
            if failsafe.alarm or self._left:
                self._linger()
                raise InputError(f"Stopped before the start: {failsafe.alarm or self._left}")
            if clock.now() > deadline:
                names = self._scenario.names
                faults = [
                    f"{names[k]} {why or 'is ' + links[k].state}." for k, why in troubles.items()
                ]
                remedy = "Start `shoal onboard` on each, with this mission and --key, and arm it."
                raise InputError("\n  ".join(["The team has not started.", *faults]), remedy)
            failsafe.wait_until(clock.now() + self._scenario.settings.step)

    def log(self) -> Run:
        failsafe, steps, links = self._failsafe, self._steps, self._links.values()
        steps.start(min(link.began for link in links))
        steps.advance()
        self._logbook = logbook = Logbook(self._scenario, self._sample, self._station, self.desk)
        if steps.time > self._stale:  # all that is known of the time before is where it began
            for row, link in self._links.items():
                pose = (link.muster and link.muster.pose) or [np.nan] * 4
                self._sample.position[row] = self._sample.slot[row] = pose[:3]
                self._gaps.add(row, 0.0, steps.time)
            logbook.record(0.0)
            self._unseen = set(self._links)
        with logbook.flushing(self._give_up):
            try:
                while not self._step(logbook):
                    failsafe.wait_until(steps.advance())
            except Exception as error:  # the log is kept, and the team needs nothing from us
                self._give_up(error)
        self.finished = True
        self._linger()
        return logbook.finish(self._ending(logbook))

    def _give_up(self, error: Exception) -> None:
        self._left = f"an error in the ground station, which did not see the end: {error!r}."

    def _linger(self) -> None:
        for _ in range(3):
            self._failsafe.wait_until(self._failsafe.clock.now() + FAREWELL / 3)

    def _pass_on_alarm(self) -> None:
        self._board.order(stop=self._failsafe.alarm or self._board.orders.stop)

    def _step(self, logbook: Logbook) -> bool:
        """Returns whether there is no more to see."""
        time, now, links = self._steps.time, self._steps.moment, self._links
        with self._failsafe.lock:
            self._pass_on_alarm()
            self._note_orders(logbook)
            for link in links.values():
                for news in link.read_news():
                    self._take(news, link, logbook)
            self._place_robots(logbook)
        logbook.record(time)
        working, patience = self._sample.working, self._station.patience
        if self._failsafe.alarm or any(link.end for link in links.values()):
            patience = min(patience, self._scenario.mission.live.resume_within)
        awaited = [link for row, link in links.items() if row not in self._taken and not link.end]
        if any(link.end for link in links.values()):  # the team has ended without those it lost
            awaited = [link for row, link in links.items() if working[row] and not link.end]
        return bool(self._left) or all(now - link.heard_at > patience for link in awaited)

    def _note_orders(self, logbook: Logbook) -> None:
        orders, time = self._board.orders, self._steps.time
        if orders.hold != self._held:
            logbook.event(time, "hold" if orders.hold else "resume")
        if orders.stop and not self._stop_logged:
            logbook.event(time, "stop", reason=orders.stop)
        self._held, self._stop_logged = orders.hold, bool(orders.stop)

    def _take(self, news: News, link: PilotLink, logbook: Logbook) -> None:
        if news.end:
            return
        details: dict[str, Any] = news.details
        logbook.event(news.t, news.event, **details)
        if news.event in ("route", "replan"):
            self._route = np.array(details["points"])
        elif news.event == "warning":
            link.last_warning = details["text"]
        elif news.event == "takeover":
            self._taken.add(self._scenario.names.index(details["robot"]))

    def _place_robots(self, logbook: Logbook) -> None:
        """One that is not heard has no place in the log, as in a gap in a vehicle's own."""
        sample, steps = self._sample, self._steps
        for row, link in self._links.items():
            assert link.fix and link.report
            age = steps.moment - link.fix.time
            sample.counts[row], sample.energy[row] = link.take_counts(), link.energy
            # Two parts of a team may each give the other up, and both sail on.
            gone = self._scenario.names[row] in self.desk.lost and age > self._stale
            sample.working[row] = not gone and row not in self._taken
            if age <= self._stale:
                sample.position[row] = link.fix.position + age * link.fix.velocity
                sample.slot[row] = link.report.slot + age * link.fix.velocity
                sample.velocity[row], sample.yaw[row] = link.fix.velocity, link.fix.yaw
                if row in self._unseen:
                    self._unseen.remove(row)
                    logbook.jump(row)
            else:
                sample.position[row] = sample.velocity[row] = np.nan
                self._unseen.add(row)
                if not link.end:
                    self._gaps.add(row, link.report.time, steps.time)

    def _ending(self, logbook: Logbook) -> Ending:
        last = Sample._make(each.copy() for each in self._sample)
        ending, sent = Ending(last.position.copy()), np.zeros(2, dtype=int)
        for (row, link), name in zip(self._links.items(), self._scenario.names, strict=True):
            if not (end := link.end):
                if not last.working[row]:
                    ending.notes.append(
                        Unchecked(f"{name} was left. The verdict is on the others.")
                    )
                elif not self._left:
                    ending.reasons.append(f"{name}'s pilot fell silent, and its end was not seen.")
                continue
            last.position[row], last.velocity[row] = end.position, end.velocity
            ending.notes += [Unchecked(n) if n in end.unchecked else n for n in end.notes]
            sent += end.messages
            last.working[row] = end.working
            if end.working:
                ending.reasons += end.reasons
                if end.slot is None:
                    ending.goal_slots = None
                elif ending.goal_slots is not None:
                    ending.goal_slots[row] = end.slot
        if not all(link.end or not last.working[row] for row, link in self._links.items()):
            ending.goal_slots = None
        logbook.judge_arrival_on(last, self._steps.time)
        ending.reasons = [*dict.fromkeys(filter(None, [self._left, *ending.reasons]))]
        ending.notes += self._gaps.notes()
        ending.extras["messages"] = {"count": int(sent[0]), "bytes": int(sent[1])}
        return ending
