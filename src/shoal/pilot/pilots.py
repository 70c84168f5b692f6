"""One step of piloting: listen → slot → law → behaviours → guidance → filter → speak.

One object steers any of a team's rows with the same kernels: all of them in a simulation, one on
a boat. No row reads another's but through the messages, so both give the same tracks.
"""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.formation.guidance import GUIDANCE
from shoal.formation.guidance.rudder import ByRudder
from shoal.journal import Journal
from shoal.mission.defaults import LinkSettings
from shoal.mission.weather import SIGMAS
from shoal.pilot import surroundings
from shoal.pilot.battery import BatteryWatch
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.behaviours.come_about import ComeAbout
from shoal.pilot.behaviours.get_unstuck import GetUnstuck
from shoal.pilot.behaviours.go_round import GoRound
from shoal.pilot.behaviours.keep_right import KeepRight
from shoal.pilot.behaviours.keep_to_speed import KeepToSpeed
from shoal.pilot.behaviours.meet_traffic import MeetTraffic
from shoal.pilot.beliefs import Beliefs, Party
from shoal.pilot.drift import OBSERVER, observe_drift, steer_against, way_asked
from shoal.pilot.following import (
    FOLLOWING,
    Timing,
    keep_pace,
    leaders_velocity,
    listen,
    place_own_slots,
)
from shoal.pilot.holdings import Holdings
from shoal.pilot.latency import no_history
from shoal.pilot.law_inputs import LawRunner
from shoal.pilot.leadership import Leadership
from shoal.pilot.local_map import LocalMaps
from shoal.pilot.plans import PlanBook
from shoal.pilot.radio.codec import Codec
from shoal.pilot.radio.inbox import Inbox
from shoal.pilot.radio.messages import Mail, Order, Sent
from shoal.pilot.radio.outbox import Outbox
from shoal.pilot.radio.status import (
    GIVING_WAY,
    LEADS,
    STATUS,
    STUCK,
    WAIT,
    Scales,
    Statuses,
    measures,
    rounded,
)
from shoal.pilot.self_check import (
    TRIAL,
    Tolerances,
    judge_self,
    note_who_is_done,
    try_drives,
)
from shoal.pilot.ship_plot import ShipPlot
from shoal.safety import FILTERS
from shoal.safety.base import TEAMMATE
from shoal.safety.helm import HELM, take_the_helm
from shoal.safety.rudder import RudderBarrier, yaw_and_speed_by_rudder
from shoal.safety.turning import yaw_and_speed
from shoal.world.own_state import OwnState, hull_table
from shoal.world.percepts import Percepts

REVIEW_STEPS = 5  # decisions are taken this much less often than robots are steered
UNNOTICED = 7.0  # s for which a vehicle may have been out of reach, before that is known


@tight_kernel
def _read(own: OwnState, position: Points, velocity: Points, yaw: Floats, accuracy: Floats) -> None:
    for i in range(len(yaw)):
        own.yaw[i], own.accuracy[i] = yaw[i], accuracy[i]
        for axis in range(3):
            own.position[i, axis], own.velocity[i, axis] = position[i, axis], velocity[i, axis]


@tight_kernel
def _compose(
    own: OwnState,
    following: NDArray[Any],
    behind: Floats,
    scales: Scales,
    status: Statuses,
    told: Floats,
    rows: Indices,
    stamp: float,
    early: float,
) -> None:
    """`told` is a view of the statuses' measures. A place is carried to the step's own time."""
    for i in rows:
        for axis in range(3):
            told[i, axis] = own.position[i, axis] + early * own.velocity[i, axis]
            told[i, 3 + axis] = own.velocity[i, axis]
        entry = status[i]
        entry.time, entry.plan, entry.accuracy = stamp, following[i].plan, own.accuracy[i]
        entry.progress, entry.rate = following[i].progress, following[i].rate
        entry.throttle = following[i].throttle
        entry.behind = behind[i] - SIGMAS * own.unrest[i]  # it holds a circle, and not a point
        for column in range(len(scales)):
            told[i, column] = rounded(scales[column], told[i, column])


class Pilots:
    def __init__(
        self,
        book: PlanBook,
        rows: Indices,
        journal: Journal,
        time: float = 0.0,
        *,
        links: LinkSettings | None = None,
        shared: bool = False,
        sight: float | None = None,
    ) -> None:
        """With `shared`, every robot hears all that these send, a step later, with no mail.

        `links` stand in for the briefing's. `time` is that of the first step. `sight` (m) is how
        far off they know of ships, if that is not their sensors' range.
        """
        self.book, self.rows, self._journal = book, rows, journal
        self.briefing = briefing = book.briefing
        settings, count, margins = briefing.settings, len(briefing.names), book.margins
        links, blind = links or settings.links, not settings.sensing_range
        deaf = links.overdue + 2 * links.turn if blind and count > 1 else np.inf
        timing = Timing(settings.step, links.timeout(margins.lag), links.overdue, deaf)
        self._tick = round(time / settings.step) - 1

        own = OwnState.at_rest(hull_table(briefing.specs, settings.step), book.launch.copy())
        # The papers' own filters are run as published, with none of our behaviours.
        evasive = briefing.mission.safety.filter == "barrier"
        rudders = bool(own.hulls["turn_radius"].any())
        kind = RudderBarrier if rudders and evasive else FILTERS[briefing.mission.safety.filter]
        self.filter = kind(own)
        self.filter.tune(briefing.mission.safety)
        reach = self.filter.reach(
            settings.separation, margins.stop_to_robot - margins.least_to_robot
        )
        self.senses = surroundings.Senses(float(settings.sensing_range), reach, settings.rest_speed)
        guidance = ByRudder if rudders else GUIDANCE[briefing.mission.formation.guidance]
        self._guidance = guidance(own, settings)
        self.eased = self._guidance.looks_ahead and briefing.mission.formation.frame == "rigid"

        self.codec, briefed = Codec(briefing), self._briefed(time)
        views = 1 if shared or len(rows) == 1 else count
        self.inbox = Inbox(self.codec, links, timing.timeout, briefed, views)
        self.outbox = Outbox(self.codec, links, self._tick + 1)
        self.sent = Sent(briefed[:0], [])
        self.beliefs = Beliefs(
            time=time,
            began=time,
            timing=timing,
            own=own,
            heard=self.inbox.heard,
            following=self._setting_out(time),
            slot=book.first.plan.slots(book.first.plan.start)[0],
            slot_velocity=np.zeros((count, 3)),
            around=surroundings.nothing_around(count),
            ships=ShipPlot(count, float(settings.passing)),
            limits=self.filter.limits,
            status=briefed,
            behind=np.zeros(count),
            walled_in=np.full(count, np.inf),
        )
        following, behind = self.beliefs.following, self.beliefs.behind
        self._read, self._listen = bound(_read, own), bound(listen, self.inbox.heard)
        self._compose = bound(
            _compose, own, following, behind, self.codec.scales, briefed, measures(briefed)
        )
        self._maps = LocalMaps(book, self.outbox, 2 * (links.overdue + REVIEW_STEPS * timing.step))
        self.holdings = Holdings(book, self.inbox, self._maps)
        self.law = LawRunner(book, self.eased, lone=len(rows) == 1 < count)
        self.parties: list[Party] = []
        self._form_parties()

        go_round = GoRound(book, detours=evasive)
        self._traffic = MeetTraffic(sight or settings.sensing_range, go_round.on_detour)
        self._before_guidance: list[Behaviour] = [go_round]
        self._before_guidance += [KeepRight(margins, count), self._traffic] * evasive
        may_race = max(spec.max_speed for spec in briefing.specs) > 2 * settings.speed
        may_race |= briefing.chart.current.strongest + settings.weather.leeway > 0
        limited = evasive and may_race and briefing.mission.route.wait
        self._after_guidance: list[Behaviour] = [KeepToSpeed()] * limited
        self._after_guidance += [GetUnstuck(count)] * evasive
        self._after_guidance += [ComeAbout(count)] * (evasive and rudders)
        self._aim = Aim(np.zeros((count, 3)), np.zeros((count, 3)))
        self._helms = np.zeros(count, HELM) if own.hulls["guided"].any() else None
        self.standing_by: Aim | None = None  # what to make for, in place of the slots
        self.unsteered = rows[:0]  # robots that their commands do not reach
        self.retired = rows[:0]  # and those that never will again, which ask to be left
        self.leadership = Leadership(
            book, self.beliefs, self._maps, self.outbox, links, self._guidance.trail, journal
        )
        if 0 in rows:
            self.leadership.set_out(self.law)

        self.velocities, self._forecast = np.zeros((2, count, 3))
        self._observers = np.zeros(count, OBSERVER)
        self._drift_before = deque([(time, self._observers.copy())], maxlen=2)
        self._asked = np.zeros((count, 3))
        self._note_asked = bound(way_asked, own, self._observers, self.filter.safe, self._asked)
        self._history = no_history(count, settings.step)
        self._drift = self._observers["used"]
        self._trials, self._water_moves = (
            np.zeros(count, TRIAL),
            briefing.chart.current.strongest > 0,
        )
        # A wall that shuts out the whole team is the leader's to deal with, given time to hear.
        patience = 2 * timing.timeout
        self._tolerances = Tolerances(settings.slot_tolerance, settings.rest_speed, patience)
        self._observe_drift = bound(
            observe_drift,
            *(own, self._forecast, self.filter.safe, self._observers),
            *(self._history, following, margins.preview),
        )
        self._steer_against_drift = bound(
            steer_against, self._observers, self.filter.safe, self.velocities
        )
        self._try_drives = bound(try_drives, own)
        self._note_who_is_done = bound(note_who_is_done, own)
        self._batteries = BatteryWatch(book) if briefing.turns_for_home else None
        self.finished = False  # whether all have arrived, or given up and come to rest
        self.halted = False  # by the operator
        self._stopping_since = np.full(count, np.inf)
        self._stopping, self._reviewed_at = rows[:0], time

    @property
    def timed_out(self) -> bool:
        return self.leadership.timed_out

    def keep_only(self, rows: Indices) -> None:
        """The others have failed, and are steered no more."""
        self.rows = rows
        self.leadership.keep_only(rows)
        self._form_parties()

    def overrule(self, velocities: Points) -> None:
        """The vehicles are given these, in place of the last step's."""
        self.velocities[:] = velocities
        np.add(velocities, self._drift, out=self.filter.safe)

    def broadcasts(self) -> list[bytes]:
        """`sent`, as the bytes that travel."""
        statuses, packets = self.sent
        return [data for _, data in packets] + [*map(self.codec.encode_status, statuses)]

    def helm(self, robot: int) -> tuple[float, float]:
        """The last step's command as a yaw, and a speed along the bow over the ground."""
        own, safe, (planes, used) = self.beliefs.own, self.filter.safe, self.filter.limits
        if own.hulls["turn_radius"][robot] or own.hulls["guided"][robot]:
            return yaw_and_speed_by_rudder(own, robot, safe)
        return yaw_and_speed(own, robot, planes[robot], used[robot], tuple(safe[robot]))

    def step(self, percepts: Percepts, mail: Mail | None = None) -> Points:
        """The ground velocities to hold until the next step. `sent` is then what to broadcast."""
        beliefs, timing = self.beliefs, self.beliefs.timing
        tick = max(round(percepts.time / timing.step), self._tick)
        review = tick // REVIEW_STEPS > self._tick // REVIEW_STEPS
        lead = (tick - 2) // REVIEW_STEPS > (self._tick - 2) // REVIEW_STEPS
        steps, self._tick, beliefs.time = tick - self._tick, tick, tick * timing.step
        self.finished = False
        self._take_in(percepts, mail)
        others = self._believe(percepts, steps)
        steered = self._excuse_unsteered()
        if review:
            self._review(percepts, others)
        if steps:
            self._observe_drift(steered, steps * timing.step)
        self._steer(review)
        self._speak(percepts, lead)
        self._steer_against_drift()
        return self.velocities

    def _briefed(self, time: float) -> Statuses:
        """What each robot takes the others to have said, a step before the start."""
        book = self.book
        briefed = np.zeros(len(book.launch), STATUS)
        measures(briefed)[:, :3] = book.launch
        briefed["robot"], briefed["plan"] = np.arange(len(briefed)), book.first.number
        briefed["progress"], briefed["throttle"] = book.first.plan.start, 1.0
        briefed["time"], briefed["arrived"] = self._tick * self.briefing.settings.step, time
        briefed["flags"][0] = LEADS
        return briefed

    def _setting_out(self, time: float) -> NDArray[Any]:
        following, first = np.zeros(len(self.book.launch), FOLLOWING), self.book.first
        following["progress"] = following["soon"] = first.plan.start
        following["preview"] = self.book.margins.preview
        following["plan"] = following["announced"] = first.number
        following["synced"] = self._tick * self.briefing.settings.step
        following["word_at"] = following["leader_at"] = following["anyone_at"] = time
        return following

    def _take_in(self, percepts: Percepts, mail: Mail | None) -> None:
        beliefs, maps = self.beliefs, self._maps
        self._read(percepts.position, percepts.velocity, percepts.yaw, percepts.accuracy)
        if len(percepts.ships):
            beliefs.ships.take_in(percepts.ships)
        for robot, obstacle in percepts.obstacles:
            maps.sight(robot, obstacle)
        for (_, _, content), views in self.inbox.receive(self.sent, mail, beliefs.time):
            if isinstance(content, Order):
                self.holdings.hear(content, views)
            else:
                listeners = self.rows[views[beliefs.heard.view_of[self.rows]]].tolist()
                maps.hear(listeners, content, beliefs.time)
                self.leadership.hear(listeners, content)
        timeout = beliefs.timing.timeout
        lacking = self._listen(self.rows, beliefs.following, beliefs.time, timeout)
        if (lacking and self.holdings.take_up(beliefs, self.rows)) or maps.changed:
            self._form_parties()

    def _form_parties(self) -> None:
        self.parties = self.holdings.parties(self.rows)
        self.filter.new_map(self.rows)
        self.law.connect(self.parties)

    def _believe(self, percepts: Percepts, steps: int) -> int:
        """Place each robot's slot and surroundings. Returns how much of them is strange."""
        beliefs, contacts, time = self.beliefs, percepts.contacts, self.beliefs.time
        if len(contacts.entries) > len(beliefs.around.teammates):
            room = np.zeros(len(contacts.entries), TEAMMATE)
            beliefs.around = beliefs.around._replace(teammates=room)
        heard, own, following = beliefs.heard, beliefs.own, beliefs.following
        slot, slot_velocity, around = beliefs.slot, beliefs.slot_velocity, beliefs.around
        timing, strange = beliefs.timing, 0
        limits, quantum = (self.senses, timing), self.codec.progress_quantum
        for party in self.parties:
            rows, issued, solids, call = party.rows, party.issued, party.field.solids, party.kernels
            belongs, tracks = issued.belongs, issued.tracks(self.eased)
            call[keep_pace](heard, rows, following, issued.pace.table, timing, time, steps, quantum)
            call[place_own_slots](tracks, rows, belongs, following, slot, slot_velocity)
            others = call[surroundings.locate_teammates](
                contacts, heard, own, rows, following, belongs, solids, limits, time, around
            )
            if others:
                elapsed = steps * timing.step
                call[surroundings.track_traffic](
                    contacts, heard, own, rows, belongs, solids, limits, time, elapsed, around
                )
            strange += others
        if beliefs.ships:
            beliefs.ships.add_tracks(own, self.rows, time, around)
        return strange

    def _excuse_unsteered(self) -> Indices:
        """Returns the rest. What these do is no sign of drift, nor of a jammed drive."""
        own, observers, kept = self.beliefs.own, self._observers, self._drift_before
        if self._helms is not None and self.beliefs.time >= kept[-1][0] + UNNOTICED:
            kept.append((self.beliefs.time, observers.copy()))
        if not len(rows := self.unsteered):
            return self.rows
        for _, newer in (*kept, (0.0, observers)):  # nor what they did before it was noticed
            newer[rows] = kept[0][1][rows]
        observers["yaw"][rows] = own.yaw[rows]
        self.filter.safe[rows] = own.velocity[rows]
        observers["way"][rows] = way = own.velocity[rows] - own.current[rows]
        surge = way[:, 0] * np.cos(own.yaw[rows]) + way[:, 1] * np.sin(own.yaw[rows])
        observers["braked"][rows] = observers["coasted"][rows] = surge
        self._trials[rows] = np.zeros(1, TRIAL)
        return np.setdiff1d(self.rows, rows)

    def _review(self, percepts: Percepts, strange: int) -> None:
        beliefs, own, rows, time = self.beliefs, self.beliefs.own, self.rows, self.beliefs.time
        if self._water_moves:
            self.briefing.chart.current.sample(own.position, time, self._forecast)
            self._forecast[~own.hulls["floats"]] = 0.0
        elapsed, self._reviewed_at = time - self._reviewed_at, time
        self._note_asked()
        self._try_drives(rows, self._asked, self._trials, elapsed)
        for party in self.parties:
            issued = party.issued
            party.kernels[judge_self](
                *(own, party.rows, issued.plan.choreography, issued.may_settle, self._trials),
                *(beliefs.walled_in, time, self._tolerances, beliefs.status),
            )
            self._maps.tell_of_obstacles(beliefs, party)
            if self._batteries and percepts.energy is not None:
                self._batteries.review(beliefs, party, percepts.energy, elapsed)
            if strange:
                self._maps.tell_of_hulls(beliefs, party, percepts.contacts)
        if len(self.retired):
            beliefs.flag(self.retired, STUCK, True)
        stopping, self.finished = self._note_who_is_done(
            *(rows, beliefs.status, beliefs.following, self.halted),
            *(time, self._tolerances, self._stopping_since),
        )
        self._stopping = rows[np.isfinite(self._stopping_since[rows])] if stopping else rows[:0]

    def _steer(self, review: bool) -> None:
        beliefs, aim, parties = self.beliefs, self._aim, self.parties
        self.law.aim(beliefs, parties, aim.point, aim.velocity)
        giving_way = self._traffic.active
        if standing_by := self.standing_by:
            aim.point[:], aim.velocity[:] = standing_by
        for behaviour in [] if standing_by else self._before_guidance:
            for party in parties:
                if review:
                    behaviour.review(beliefs, party, aim)
                behaviour.steer(beliefs, party, aim)
        if self._traffic.active and not giving_way:
            robot = np.flatnonzero(beliefs.status["flags"] & (GIVING_WAY | WAIT))[0]
            self._journal.note(beliefs.time, "give_way", robot=self.briefing.names[robot])
        if len(stopping := self._stopping):
            aim.point[stopping], aim.velocity[stopping] = beliefs.own.position[stopping], 0.0
        wanted = Aim(aim.point, self._guidance.steer(aim.point, aim.velocity, self._course))
        for party in parties:
            rows, solids, rules = party.rows, party.field.solids, party.issued.rules
            self.filter.constrain(rows, beliefs.around, solids, rules)
            for behaviour in [] if standing_by else self._after_guidance:
                behaviour.steer(beliefs, party, wanted)
            self.filter.apply(rows, wanted.velocity, aim.point, beliefs.around, solids, rules)
            if self._helms is not None:
                safe, limits = self.filter.safe, self.filter.limits
                helm = party.kernels[take_the_helm]
                helm(beliefs.own, rows, limits, rules, aim.velocity, self._helms, safe)

    def _course(self) -> Points:
        """The virtual leader's velocity, as each robot has it."""
        following, course = self.beliefs.following, np.zeros(self.velocities.shape)
        for party in self.parties:
            route, begin = party.issued.plan.leg.route, party.issued.plan.choreography.begin
            call = party.kernels[leaders_velocity]
            call(route.axes, route.step, begin, party.rows, following, course)
        return course

    def _speak(self, percepts: Percepts, lead: bool) -> None:
        """Leaders decide two steps after the rest, once the others' reviews can be heard."""
        beliefs, status, scales = self.beliefs, self.beliefs.status, self.codec.scales
        if self.leadership.counts_radiation:
            status["counts"] += percepts.counts
        self._compose(self.rows, beliefs.time, beliefs.time - percepts.time)
        if lead:
            self.leadership.review(self.parties, self.law)
        self.leadership.speak(scales)
        self.sent = self.outbox.collect(status, self.rows, self._tick)
