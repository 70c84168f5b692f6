"""Which of these robots lead: promoting them, standing them down, and giving them a voice."""

import numpy as np

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.formation.topology import Edges, no_edges
from shoal.journal import Journal
from shoal.mission.defaults import LinkSettings
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.estimation.local_map import LocalMaps
from shoal.pilot.law_inputs import LawRunner
from shoal.pilot.leader.dispatcher import Dispatcher
from shoal.pilot.leader.leader import Leader
from shoal.pilot.leader.navigator import Navigator
from shoal.pilot.leader.roll_call import SUCCESSION, RollCall, find_heirs
from shoal.pilot.leader.states import ELECTED, FOLLOWER, stands_down
from shoal.pilot.leader.watchdog import Watchdog
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.messages import Command, Sighting
from shoal.pilot.protocol.outbox import Outbox
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import (
    ARRIVED,
    LEADS,
    MEASURES,
    ORPHAN,
    STOPPED,
    STUCK,
    Scales,
    Statuses,
    rounded,
)
from shoal.stages import Stage, call, flag, when

MAX_LOGGED_LINKS = 2000
NEWSWORTHY = 0.25  # a change of throttle that is worth a status out of turn
_PROGRESS, _RATE, _THROTTLE = map(MEASURES.index, ("progress", "rate", "throttle"))


@tight_kernel
def _give_word(
    statuses: Statuses, heard: Heard, robot: int, state: int, throttle: float, scales: Scales
) -> bool:
    """Returns whether it differs enough from the last to be sent out of turn."""
    status, last = statuses[robot], heard.table[heard.view_of[robot], robot]
    status.flags = status.flags & ~(ARRIVED | STOPPED | ORPHAN) | LEADS | state
    status.throttle = rounded(scales[_THROTTLE], throttle)
    changed = (status.flags ^ last.flags) & (ARRIVED | STOPPED)
    return bool(changed or abs(status.throttle - last.throttle) >= NEWSWORTHY)


class Leadership:
    def __init__(
        self,
        book: PlanBook,
        beliefs: Beliefs,
        maps: LocalMaps,
        outbox: Outbox,
        links: LinkSettings,
        trail: float,
        journal: Journal,
    ) -> None:
        self._book, self._beliefs, self._maps, self._outbox = book, beliefs, maps, outbox
        self._links, self._trail, self._journal = links, trail, journal
        self._names, route = book.briefing.names, book.briefing.mission.route
        self.counts_radiation = bool(route.seek or route.adaptive_sampling)
        self.leaders: dict[int, Leader] = {}
        self._former: dict[int, Watchdog] = {}  # of each robot's last term as leader
        self.timed_out = flag()
        self.held = False  # by the operator
        self.command: Command | None = None  # the operator's newest
        count = len(self._names)
        self._last_numbers = np.zeros(count, dtype=np.int64)
        self._succession = np.array([(FOLLOWER, np.inf)] * count, SUCCESSION)
        self._edges, self._flags = no_edges(), beliefs.status["flags"]
        self._announced, self._held_plans = (
            beliefs.following["announced"],
            beliefs.following["plan"],
        )

    @property
    def chief(self) -> Leader | None:
        """The leader that would prevail, if all could hear each other."""
        return max(
            [*self.leaders.values()], key=lambda each: each.dispatcher.issued.number, default=None
        )

    def set_out(self, law: LawRunner) -> None:
        self._promote(0, self._book.first).navigator.set_out()
        self._log_links(law.edges(self._book.first))

    def keep_only(self, rows: Indices) -> None:
        for robot in [robot for robot in self.leaders if robot not in rows]:
            self._stand_down(robot)

    def hear(self, robots: list[int], sighting: Sighting) -> None:
        if sighting.robot is not None:
            for robot in self.leaders.keys() & robots:
                self.leaders[robot].dispatcher.hear_of_hull(sighting.robot, sighting.finding)

    def succeeding(self, group: PlanGroup) -> Stage:
        beliefs, blind = self._beliefs, not self._book.briefing.settings.sensing_range
        heirs = call(
            find_heirs,
            *(beliefs.heard, group.rows, group.issued.belongs, beliefs.following, beliefs.status),
            *((beliefs.now, beliefs.timing.timeout, beliefs.began), blind, self._succession),
        )
        return when(heirs, call(self._succeed, group))

    def speaking(self, scales: Scales) -> Stage:
        """Put the word of each leader of this revision in its status."""
        status, heard, stages = self._beliefs.status, self._beliefs.heard, list[Stage]()
        for robot, leader in self.leaders.items():
            word = leader.word["flags"], leader.word["throttle"]
            news = (
                call(_give_word, status, heard, robot, *word, scales),
                leader.dispatcher.announcing,
            )
            stages.append(when(news, call(self._tell_news, leader.dispatcher, scales)))
        return [*stages, *(each.seeker.count for each in self.leaders.values() if each.seeker)]

    def review(self, law: LawRunner) -> None:
        for robot, leader in list(self.leaders.items()):
            issued, stuck = leader.dispatcher.issued, self._flags.item(robot) & STUCK
            if stands_down(issued.number, self._announced.item(robot), bool(stuck)):
                self._stand_down(robot)
                continue
            is_chief = len(self.leaders) == 1 or leader is self.chief
            if is_chief and self._held_plans.item(robot) == issued.number:
                self._log_links(law.edges(issued))
            leader.review(self.held, self.command)
            if leader.timed_out:
                self.timed_out[()] = True

    def _tell_news(self, dispatcher: Dispatcher, scales: Scales) -> None:
        status, robot = self._beliefs.status, dispatcher.robot
        if dispatcher.announced:
            progress, rate = dispatcher.announced
            dispatcher.announced, dispatcher.announcing[()] = None, False
            status["plan"][robot] = dispatcher.issued.number
            status["progress"][robot] = rounded(scales[_PROGRESS], progress)
            status["rate"][robot] = rounded(scales[_RATE], rate)
        elif dispatcher.may_order:
            self._outbox.speak_now(robot, self._beliefs.time)

    def _succeed(self, group: PlanGroup) -> None:
        roles = self._succession["role"]
        for robot in group.rows[roles[group.rows] >= ELECTED].tolist():
            elected = roles[robot] == ELECTED
            self._promote(robot, group.issued, elected).take_over(elected, self.command)

    def _promote(self, robot: int, issued: IssuedPlan, elected: bool = True) -> Leader:
        beliefs, book = self._beliefs, self._book
        self._log("promotion", robot=self._names[robot])
        dispatcher = Dispatcher(
            robot, issued, book, beliefs, self._maps, self._outbox, self._last_numbers, self._links
        )
        # All that it hears have a whole timeout in which to learn of their new leader.
        arrived = dispatcher.statuses["arrived"]
        heard = beliefs.time - arrived <= beliefs.timing.timeout
        roll_call = RollCall(np.where(heard, beliefs.time, arrived), beliefs.timing.timeout)
        if not elected:
            roll_call.short_since = -np.inf  # it has waited already
        watchdog = Watchdog(book.briefing, book.margins, beliefs.timing.timeout, beliefs.time)
        if robot in self._former:
            watchdog.go_on_from(self._former.pop(robot))
        navigator = Navigator(dispatcher, roll_call, watchdog, self._trail, self._log)
        self.leaders[robot] = leader = Leader(navigator, roll_call, self._links.turn)
        beliefs.revision += 1
        return leader

    def _stand_down(self, robot: int) -> None:
        self._former[robot] = self.leaders.pop(robot).navigator.watchdog
        self._beliefs.revision += 1
        self._beliefs.flag(np.array([robot]), LEADS | ARRIVED | STOPPED, False)

    def _log(self, kind: str, **details: object) -> None:
        self._journal.note(self._beliefs.time, kind, **details)

    def _log_links(self, edges: Edges) -> None:
        if edges is not self._edges and not all(map(np.array_equal, edges, self._edges)):
            pairs = np.column_stack(edges[:2])[:MAX_LOGGED_LINKS]
            self._log("links", pairs=np.array(self._names)[pairs].tolist())
        self._edges = edges
