"""One step of piloting: listen → slot → law → behaviours → guidance → filter → speak.

One object steers any of a team's rows with the same kernels: all of them in a simulation, one on
a boat. No row reads another's but through the messages, so both give the same tracks.
"""

import math
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.journal import Journal
from shoal.mission.defaults import LinkSettings
from shoal.mission.weather import SIGMAS
from shoal.pilot.behaviours.base import Aim
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.clock import REVIEW_STEPS, clock_before, tick
from shoal.pilot.colregs.ship_plot import ShipPlot
from shoal.pilot.estimation.battery import BatteryWatch
from shoal.pilot.estimation.drift_watch import DriftWatch
from shoal.pilot.estimation.local_map import LocalMaps
from shoal.pilot.estimation.self_check import (
    TRIAL,
    Tolerances,
    judge_self,
    note_who_is_done,
    stop_in_place,
    try_drives,
)
from shoal.pilot.estimation.silence import Drifts, drift_speeds, leeways
from shoal.pilot.estimation.surroundings import (
    Evidence,
    Senses,
    locate_teammates,
    nothing_around,
    track_traffic,
)
from shoal.pilot.helm import speed_over_ground, take_velocities, view_commands
from shoal.pilot.law_inputs import LawRunner
from shoal.pilot.leader.leadership import Leadership
from shoal.pilot.protocol.codec import Codec
from shoal.pilot.protocol.following import (
    FOLLOWING,
    Timing,
    keep_pace,
    listen,
    measure_lateness,
    place_own_slots,
)
from shoal.pilot.protocol.held_plans import HeldPlans
from shoal.pilot.protocol.inbox import Inbox
from shoal.pilot.protocol.messages import Mail, Order
from shoal.pilot.protocol.outbox import Outbox
from shoal.pilot.protocol.plans import PlanBook
from shoal.pilot.protocol.status import LEADS, STATUS, STUCK, Scales, Statuses, measures, rounded
from shoal.pilot.steering import Steering
from shoal.safety.base import TEAMMATE, Around
from shoal.stages import Program, Section, Stage, assign, call, flag, variable, when
from shoal.world.command import COMMAND
from shoal.world.own_state import OwnState, hull_table
from shoal.world.sensing.percepts import Contacts, Percepts
from shoal.world.sensing.readings import Readings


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
    clock: Any,
) -> None:
    """`told` is a view of the statuses' measures. A place is carried to the step's own time."""
    for i in rows:
        for axis in range(3):
            told[i, axis] = own.position[i, axis] + clock.early * own.velocity[i, axis]
            told[i, 3 + axis] = own.velocity[i, axis]
        entry = status[i]
        entry.time, entry.plan, entry.accuracy = clock.time, following[i].plan, own.accuracy[i]
        entry.progress, entry.rate = following[i].progress, following[i].rate
        entry.throttle = following[i].throttle
        entry.behind = behind[i] - SIGMAS * own.disturbance[i]  # it holds a circle, and not a point
        for column in range(len(scales)):
            told[i, column] = rounded(scales[column], told[i, column])


@tight_kernel
def _lacks_room(contacts: Contacts, around: Around) -> bool:
    return len(contacts.entries) > len(around.teammates)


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
        self.book, self.rows = book, rows
        self.briefing = briefing = book.briefing
        settings, count, margins = briefing.settings, len(briefing.names), book.margins
        links, blind = links or settings.links, not settings.sensing_range
        deaf = links.overdue + 2 * links.turn if blind and count > 1 else np.inf
        timing = Timing(settings.step, links.timeout(margins.lag), links.overdue, deaf)
        self._clock = clock = clock_before(time, settings.step)

        own = OwnState.at_rest(hull_table(briefing.specs, settings.step), book.launch.copy())
        self.steering = steering = Steering(book, own, journal, sight or settings.sensing_range)
        self.filter, self.eased = steering.filter, steering.eased
        reach = self.filter.reach(
            settings.separation, margins.stop_to_robot - margins.least_to_robot
        )
        self.senses = Senses(float(settings.sensing_range), reach, settings.rest_speed)

        self.codec, briefed = Codec(briefing), self._briefed(time)
        views = 1 if shared or len(rows) == 1 else count
        self.inbox = Inbox(self.codec, links, timing.timeout, briefed, views)
        self.outbox = Outbox(self.codec, links, int(clock["tick"]) + 1)
        self.sent = self.outbox.sent
        self.beliefs = Beliefs(
            now=clock["time"],
            revision=variable(0),
            began=time,
            timing=timing,
            own=own,
            heard=self.inbox.heard,
            following=self._setting_out(time),
            slot=book.first.plan.slots(book.first.plan.start)[0],
            slot_velocity=np.zeros((count, 3)),
            around=nothing_around(count),
            drifts=Drifts(
                np.zeros((count, 3)),
                np.zeros((count, 3)),
                leeways(briefing),
                book.field(frozenset()).solids,
            ),
            ships=ShipPlot(count, float(settings.passing)),
            limits=self.filter.limits,
            wanted=np.zeros(count, COMMAND),
            status=briefed,
            behind=np.zeros(count),
            walled_in=np.full(count, np.inf),
        )
        self._maps = LocalMaps(book, self.outbox, 2 * (links.overdue + REVIEW_STEPS * timing.step))
        self.held_plans = HeldPlans(book, self.inbox, self._maps, journal)
        self.law = LawRunner(book, self.eased, lone=len(rows) == 1 < count)

        self.leadership = Leadership(
            book, self.beliefs, self._maps, self.outbox, links, steering.trail, journal
        )
        self.groups: list[PlanGroup] = []
        self._form_groups()
        if 0 in rows:
            self.leadership.set_out(self.law)

        self.velocities, self._trials = np.zeros((count, 3)), np.zeros(count, TRIAL)
        self._drift = DriftWatch(book, self.beliefs, self.filter.commands, self._trials)
        self.helms = np.zeros((count, 2))  # a heading and a speed, for the boats that take those
        self._views = (
            own,
            self.filter.commands,
            self.beliefs.drifts.forecast,
            self.velocities,
            self.helms,
        )
        # A wall that shuts out the whole team is the leader's to deal with, given time to hear.
        patience = 2 * timing.timeout
        self._tolerances = Tolerances(settings.slot_tolerance, settings.rest_speed, patience)
        self._batteries = BatteryWatch(book) if briefing.turns_for_home else None
        self._late = np.zeros(count)  # m
        self._stopping_since = np.full(count, np.inf)
        self.may_be_over = clock["finished"], self.leadership.timed_out

        # A live run may set these before a call of `step`.
        self.halted = False  # by the operator
        self.standing_by: Aim | None = None  # what to make for, in place of the slots
        self.unsteered = rows[:0]  # robots that their commands do not reach
        self.retired = rows[:0]  # and those that never will again, which ask to be left
        self._halted, self._any_retired = flag(), flag()
        self._drift.watch(rows, self.unsteered)

    @property
    def finished(self) -> bool:
        """Whether all have arrived, or given up and come to rest."""
        return bool(self._clock["finished"])

    @property
    def timed_out(self) -> bool:
        return bool(self.leadership.timed_out)

    def keep_only(self, rows: Indices) -> None:
        """The others have failed, and are steered no more."""
        self.rows = rows
        self._drift.watch(rows, self.unsteered)
        self.leadership.keep_only(rows)
        self._form_groups()

    def overrule(self, velocities: Points) -> None:
        """The vehicles are given these, in place of the last step's."""
        own, commands, forecast = self._views[:3]
        take_velocities(own, velocities, forecast, self.velocities, commands)
        view_commands(*self._views)
        self.velocities[:] = velocities

    def broadcasts(self) -> list[bytes]:
        """`sent`, as the bytes that travel."""
        statuses, packets = self.sent.statuses, self.sent.packets.items
        return [data for _, data in packets] + [*map(self.codec.encode_status, statuses)]

    def helm(self, robot: int) -> tuple[float, float]:
        """The last step's command as a yaw, and a speed along the bow over the ground."""
        commands = self.filter.commands
        heading = math.remainder(commands["heading"][robot], math.tau)
        return heading, speed_over_ground(self.beliefs.own, robot, commands)

    def drift_speeds(self) -> Floats:
        """How fast each robot may drift if it falls silent now."""
        beliefs, speeds = self.beliefs, np.zeros(len(self.velocities))
        drift_speeds(beliefs.drifts, beliefs.own.hulls, beliefs.status, speeds)
        return speeds

    def step(self, percepts: Percepts, messages: Iterable[bytes] = ()) -> Points:
        """The ground velocities to hold until the next step. `sent` is then what to broadcast."""
        readings, mail, program = self._own_loop
        readings.take(percepts)
        self.inbox.sort(messages, percepts.time, mail)
        self._halted[()], self._any_retired[()] = self.halted, len(self.retired)
        self.steering.stand_by(self.standing_by)
        self._drift.watch(self.rows, self.unsteered)
        program.run()
        return self.velocities

    def stages(self, readings: Readings, mail: Mail) -> Stage:
        """One step. Each section is built anew once the groups or the leaders have changed."""
        beliefs, clock, leadership = self.beliefs, self._clock, self.leadership
        section = partial(Section, revision=beliefs.revision)
        sensed = readings.position, readings.velocity, readings.yaw, readings.accuracy
        news = readings.ships.any, readings.obstacles.any, self.sent.packets.any, mail.packets.any
        return [
            call(tick, clock, readings.time, beliefs.timing.step),
            call(_read, beliefs.own, *sensed),
            self.inbox.filing(self.sent, mail, beliefs.now),
            when(news, call(self._take_in_news, readings, mail)),
            section(partial(self._listening, readings)),
            section(partial(self._piloting, readings)),
            when(
                clock["lead"],
                call(leadership.review, self.law),
                section(lambda: [*map(leadership.succeeding, self.groups)]),
            ),
            section(self._speaking),
            call(view_commands, *self._views),
        ]

    @cached_property
    def _own_loop(self) -> tuple[Readings, Mail, Program]:
        readings, mail = Readings.blank(len(self.velocities)), Mail(1)
        return readings, mail, Program(self.stages(readings, mail))

    def _briefed(self, time: float) -> Statuses:
        """What each robot takes the others to have said, a step before the start."""
        book = self.book
        briefed = np.zeros(len(book.launch), STATUS)
        measures(briefed)[:, :3] = book.launch
        briefed["robot"], briefed["plan"] = np.arange(len(briefed)), book.first.number
        briefed["progress"], briefed["throttle"] = book.first.plan.start, 1.0
        briefed["time"], briefed["arrived"] = (
            self._clock["tick"] * self.briefing.settings.step,
            time,
        )
        briefed["flags"][0] = LEADS
        return briefed

    def _setting_out(self, time: float) -> NDArray[Any]:
        following, first = np.zeros(len(self.book.launch), FOLLOWING), self.book.first
        following["progress"] = following["soon"] = first.plan.start
        following["preview"] = self.book.margins.preview
        following["plan"] = following["announced"] = first.number
        following["synced"] = self._clock["tick"] * self.briefing.settings.step
        following["word_at"] = following["leader_at"] = following["anyone_at"] = time
        return following

    def _take_in_news(self, readings: Readings, mail: Mail) -> None:
        beliefs, maps = self.beliefs, self._maps
        for fixes in readings.ships.take():
            beliefs.ships.take_in(fixes)
        for robot, obstacle in readings.obstacles.take():
            maps.sight(robot, obstacle)
        if not (self.sent.packets.items or mail.packets.items):
            return
        for (_, _, content), views in self.inbox.new_packets(self.sent, mail, beliefs.time):
            if isinstance(content, Order):
                self.held_plans.hear(content, views)
            else:
                listeners = self.rows[views[beliefs.heard.view_of[self.rows]]].tolist()
                maps.hear(listeners, content, beliefs.time)
                self.leadership.hear(listeners, content)

    def _listening(self, readings: Readings) -> Stage:
        beliefs, timeout = self.beliefs, self.beliefs.timing.timeout
        lacking = call(listen, beliefs.heard, self.rows, beliefs.following, beliefs.now, timeout)
        cramped = call(_lacks_room, readings.contacts.live, beliefs.around)
        return [
            when((lacking, self._maps.changed), self._take_up_plans),
            when(cramped, call(self._make_room, readings.contacts.live)),
        ]

    def _take_up_plans(self) -> None:
        if self.held_plans.take_up(self.beliefs, self.rows) or self._maps.changed:
            self._form_groups()

    def _form_groups(self) -> None:
        before, self.groups = self.groups, self.held_plans.groups(self.rows)
        for group in self.groups:  # only where it has changed, or a teammate's news would tell
            same = [each.rows for each in before if each.findings == group.findings]
            self.filter.new_map(np.setdiff1d(group.rows, np.concatenate([self.rows[:0], *same])))
        self.law.connect(self.groups)
        self.beliefs.revision += 1

    def _make_room(self, contacts: Contacts) -> None:
        room = np.zeros(len(contacts.entries), TEAMMATE)
        self.beliefs.around = self.beliefs.around._replace(teammates=room)
        self.beliefs.revision += 1

    def _piloting(self, readings: Readings) -> Stage:
        beliefs, clock, rows, status = self.beliefs, self._clock, self.rows, self.beliefs.status
        counts, aim = status["counts"], self.steering.aim
        late, lateness = beliefs.behind, list[Stage]()
        if beliefs.own.hulls["turn_radius"].any():
            late = self._late
            for group in self.groups:
                tracks, places = (
                    group.issued.tracks(self.eased),
                    (beliefs.following, beliefs.behind, late),
                )
                lateness.append(call(measure_lateness, beliefs.own, tracks, group.rows, *places))
        told = beliefs.own, beliefs.following, late, self.codec.scales
        return [
            [self._believing(group, readings) for group in self.groups],
            beliefs.ships.adding_tracks(beliefs.own, rows, beliefs.now, beliefs.around),
            self._drift.excusing(),
            when(clock["review"], self._reviewing(readings)),
            when(clock["steps"], self._drift.observing(clock["elapsed"])),
            self._drift.foreseeing(rows),
            self.law.aim(beliefs, self.groups, *aim),
            self.steering.aiming(beliefs, self.groups, clock["review"]),
            when(clock["review"], lateness),
            call(stop_in_place, beliefs.own, rows, self._stopping_since, *aim),
            self.steering.steering(beliefs, self.groups),
            [call(np.add, counts, readings.counts, counts)] * self.leadership.counts_radiation,
            call(_compose, *told, status, measures(status), rows, clock),
        ]

    def _believing(self, group: PlanGroup, readings: Readings) -> Stage:
        """Place each robot's slot and surroundings."""
        beliefs, clock, rows, issued = self.beliefs, self._clock, group.rows, group.issued
        heard, following = beliefs.heard, beliefs.following
        timing, now = beliefs.timing, beliefs.now
        pace = issued.pace.table, timing, now, clock["steps"], self.codec.progress_quantum
        slots = beliefs.slot, beliefs.slot_velocity
        known = beliefs.own, issued.belongs, group.field.solids, self.senses, timing
        evidence, around = Evidence(readings.contacts.live, heard, *known, now), beliefs.around
        traffic = call(track_traffic, evidence, rows, clock["elapsed"], around)
        return [
            call(keep_pace, heard, rows, following, *pace),
            call(
                place_own_slots, issued.tracks(self.eased), rows, issued.belongs, following, *slots
            ),
            when(
                call(locate_teammates, evidence, rows, following, beliefs.drifts, around),
                when(traffic, assign(clock["strange"], True)),
            ),
        ]

    def _reviewing(self, readings: Readings) -> Stage:
        beliefs, clock, rows, maps = self.beliefs, self._clock, self.rows, self._maps
        own, now, asked = beliefs.own, beliefs.now, np.zeros_like(self.velocities)
        stages = [
            self._drift.forecasting(),
            self._drift.finding_way_asked(asked),
            call(try_drives, own, rows, asked, self._trials, clock["since_review"]),
        ]
        for group in self.groups:
            plan = group.issued.plan.choreography, group.issued.may_settle
            found = self._trials, beliefs.walled_in, now, self._tolerances
            stages += [
                call(judge_self, own, group.rows, plan, *found, beliefs.status),
                when(maps.any_untold, call(maps.tell_of_obstacles, beliefs, group)),
                call(self._check_batteries, group, readings) if self._batteries else (),
                when(
                    clock["strange"],
                    call(maps.tell_of_hulls, beliefs, group, readings.contacts.live),
                ),
            ]
        held = self.held_plans
        done = call(
            note_who_is_done,
            *(own, rows, beliefs.status, beliefs.following, self._halted),
            *(now, self._tolerances, self._stopping_since),
        )
        return [
            *stages,
            when(self._any_retired, lambda: beliefs.flag(self.retired, STUCK, True)),
            when(held.any_differs, lambda: beliefs.flag(np.flatnonzero(held.differs), STUCK, True)),
            when(done, assign(clock["finished"], True)),
        ]

    def _check_batteries(self, group: PlanGroup, readings: Readings) -> None:
        if self._batteries and readings.energy is not None:
            elapsed = float(self._clock["since_review"])
            self._batteries.review(self.beliefs, group, readings.energy, elapsed)

    def _speaking(self) -> Stage:
        return [
            self.leadership.speaking(self.codec.scales),
            self.outbox.collecting(self.beliefs.status, self.rows, self._clock["tick"]),
        ]
