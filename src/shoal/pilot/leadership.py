"""Which of these robots lead: promoting them, standing them down, and giving them a voice."""

import numpy as np

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.formation.topology import Edges, no_edges
from shoal.journal import Journal
from shoal.mission.defaults import LinkSettings
from shoal.pilot.behaviours.keep_the_rules import KeepTheRules
from shoal.pilot.behaviours.seek_source import SeekSource
from shoal.pilot.beliefs import Beliefs, Party
from shoal.pilot.law_inputs import LawRunner
from shoal.pilot.leader import Leader
from shoal.pilot.local_map import LocalMaps
from shoal.pilot.membership import ELECTED, RollCall, find_heirs
from shoal.pilot.ordering import Dispatcher
from shoal.pilot.plans import IssuedPlan, PlanBook
from shoal.pilot.radio.inbox import Heard
from shoal.pilot.radio.messages import Command, Sighting
from shoal.pilot.radio.outbox import Outbox
from shoal.pilot.radio.status import (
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
from shoal.stages import Stage, call, flag, unless, when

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
        self._former: dict[int, Leader] = {}
        self.timed_out = flag()
        self._held = False
        self._command: Command | None = None
        self._seekers: dict[int, SeekSource] = {}
        self._watches: dict[int, KeepTheRules] = {}
        count = len(self._names)
        self._last_numbers = np.zeros(count, dtype=np.int64)
        self._backed_since, self._heirs = np.full(count, np.inf), np.zeros(count, dtype=np.int64)
        self._edges = no_edges()

    @property
    def held(self) -> bool:
        """By the operator."""
        return self._held

    @held.setter
    def held(self, held: bool) -> None:
        self._held = held
        self.wake()

    @property
    def command(self) -> Command | None:
        """The operator's newest."""
        return self._command

    @command.setter
    def command(self, command: Command | None) -> None:
        if command != self._command:
            self._command = command
            self.wake()

    @property
    def chief(self) -> Leader | None:
        """The leader that would prevail, if all could hear each other."""
        return max(
            [*self.leaders.values()], key=lambda each: each.dispatcher.issued.number, default=None
        )

    def set_out(self, law: LawRunner) -> None:
        self._promote(0, self._book.first).set_out()
        self._log_links(law.edges(self._book.first))

    def keep_only(self, rows: Indices) -> None:
        for robot in [robot for robot in self.leaders if robot not in rows]:
            self._stand_down(robot)

    def hear(self, robots: list[int], sighting: Sighting) -> None:
        if sighting.robot is not None:
            for robot in self.leaders.keys() & robots:
                self.leaders[robot].dispatcher.hear_of_hull(sighting.robot, sighting.finding)

    def wake(self) -> None:
        """Something has changed that a routine review would not notice."""
        for leader in self.leaders.values():
            leader.wake()

    def reviewing(self, law: LawRunner) -> Stage:
        """For the leaders and plans of this revision."""
        full = call(self._review, law)
        if len(self.leaders) != 1:
            return full if self.leaders else ()
        (leader,) = self.leaders.values()
        return [when(self._beliefs.ships.any, leader.wake), unless(leader.routine_review(), full)]

    def succeeding(self, party: Party) -> Stage:
        beliefs, blind = self._beliefs, not self._book.briefing.settings.sensing_range
        heirs = call(
            find_heirs,
            *(beliefs.heard, party.rows, party.issued.belongs, beliefs.following, beliefs.status),
            *(self._backed_since, (beliefs.now, beliefs.timing.timeout, beliefs.began)),
            *(blind, self._heirs),
        )
        return when(heirs, call(self._succeed, party))

    def speaking(self, scales: Scales) -> Stage:
        """Put the word of each leader of this revision in its status."""
        status, heard, stages = self._beliefs.status, self._beliefs.heard, list[Stage]()
        for robot, leader in self.leaders.items():
            word = leader.routine["state"], leader.routine["throttle"]
            news = (
                call(_give_word, status, heard, robot, *word, scales),
                leader.dispatcher.announcing,
            )
            stages.append(when(news, call(self._tell_news, leader.dispatcher, scales)))
        return [*stages, *(seeker.count for seeker in self._seekers.values())]

    def _review(self, law: LawRunner) -> None:
        beliefs = self._beliefs
        self.wake()
        for robot, leader in list(self.leaders.items()):
            own, number = beliefs.following[robot], leader.dispatcher.issued.number
            if own["announced"] > number or beliefs.status["flags"][robot] & STUCK:
                self._stand_down(robot)
                continue
            if (len(self.leaders) == 1 or leader is self.chief) and own["plan"] == number:
                self._log_links(law.edges(leader.dispatcher.issued))
            if beliefs.ships and robot in self._watches:
                self._watches[robot].review()
            leader.review(self.held, self.command)
            if leader.timed_out:
                self.timed_out[()] = True
            if (seeker := self._seekers.get(robot)) and not leader.dispatcher.issued.errand:
                seeker.review(beliefs.time)
            if len(self.leaders) == 1 and not seeker and not beliefs.ships:
                leader.relax()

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

    def _succeed(self, party: Party) -> None:
        for robot in party.rows[self._heirs[party.rows] > 0].tolist():
            elected = self._heirs[robot] == ELECTED
            self._promote(robot, party.issued, elected).take_over(elected, self.command)

    def _promote(self, robot: int, issued: IssuedPlan, elected: bool = True) -> Leader:
        beliefs, book = self._beliefs, self._book
        log = self._log
        log("promotion", robot=self._names[robot])
        dispatcher = Dispatcher(
            robot, issued, book, beliefs, self._maps, self._outbox, self._last_numbers, self._links
        )
        # All that it hears have a whole timeout in which to learn of their new leader.
        arrived = dispatcher.statuses["arrived"]
        heard = beliefs.time - arrived <= beliefs.timing.timeout
        roll_call = RollCall(np.where(heard, beliefs.time, arrived), beliefs.timing.timeout)
        if not elected:
            roll_call.short_since = -np.inf  # it has waited already
        self.leaders[robot] = leader = Leader(
            dispatcher, roll_call, book, beliefs, self._trail, log, self._former.pop(robot, None)
        )
        if book.briefing.mission.safety.filter == "barrier":
            self._watches[robot] = KeepTheRules(leader, book, beliefs, log)
        if self.counts_radiation:
            self._seekers[robot] = SeekSource(leader, book, self._links.turn, log)
        beliefs.revision += 1
        return leader

    def _stand_down(self, robot: int) -> None:
        self._former[robot] = self.leaders.pop(robot)
        self._beliefs.revision += 1
        self._seekers.pop(robot, None)
        self._watches.pop(robot, None)
        self._beliefs.flag(np.array([robot]), LEADS | ARRIVED | STOPPED, False)

    def _log(self, kind: str, **details: object) -> None:
        self._journal.note(self._beliefs.time, kind, **details)

    def _log_links(self, edges: Edges) -> None:
        if edges is not self._edges and not all(map(np.array_equal, edges, self._edges)):
            pairs = np.column_stack(edges[:2])[:MAX_LOGGED_LINKS]
            self._log("links", pairs=np.array(self._names)[pairs].tolist())
        self._edges = edges
