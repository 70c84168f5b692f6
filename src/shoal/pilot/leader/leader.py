"""The leader's review: call the roll, give any order that is due, and set the team's throttle.

It runs on whichever robot leads, and knows of the others only through their messages.
"""

import numpy as np

from shoal.pilot.colregs.keep_the_rules import KeepTheRules
from shoal.pilot.leader.commands import OperatorsCommands
from shoal.pilot.leader.navigator import Navigator
from shoal.pilot.leader.roll_call import Roll, RollCall
from shoal.pilot.leader.seek_source import SeekSource
from shoal.pilot.leader.states import AT_REST, PATIENCE, Facts, State, next_state
from shoal.pilot.protocol.messages import Command, Move
from shoal.pilot.protocol.status import ARRIVED, GIVING_WAY, OVERPOWERED, STOPPED, WAIT
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.routing import place_text
from shoal.stages import Variable

ALONE_SPEED = 0.6  # of the cruising speed
# What its status tells the team. `flags` are those of its state.
WORD = np.dtype([("throttle", "f8"), ("flags", "i8")])


class Leader:
    """It alone sets `state`. Its advisers give orders through the navigator, and are asked."""

    def __init__(self, navigator: Navigator, roll_call: RollCall, exposure: float) -> None:
        """`exposure` is the seconds of counting radiation that each status holds."""
        self.navigator, self._roll_call, self.dispatcher = (
            navigator,
            roll_call,
            navigator.dispatcher,
        )
        self._beliefs, self._watchdog, self._log = (
            navigator.beliefs,
            navigator.watchdog,
            navigator.log,
        )
        self._briefing, self._margins = navigator.book.briefing, navigator.book.margins
        self.state = State.UNDER_WAY
        self.word: Variable = np.array((1.0, 0), WORD)
        self.reason: str | None = None  # why it gave up
        self.timed_out = False
        mission = self._briefing.mission
        self._commands = OperatorsCommands(navigator)
        self._rules = KeepTheRules(navigator) if mission.safety.filter == "barrier" else None
        seeks = mission.route.seek or mission.route.adaptive_sampling
        self.seeker = SeekSource(navigator, exposure) if seeks else None
        # Metres by which a robot may lag before the team slows for it.
        lag = navigator.trail + 0.3 * self._margins.slot_to_slot + mission.sensing.position_noise
        self._tolerated = lag + (
            self._briefing.settings.rudder_room if mission.route.wait else np.inf
        )

    @property
    def plan(self) -> Plan:
        return self.dispatcher.issued.plan

    def take_over(self, elected: bool, command: Command | None) -> None:
        """A successor goes on from what it last heard, under a plan that bears its own name."""
        self._commands.take_over(command)
        self.dispatcher.elected = elected
        self.dispatcher.order(Move.KEEP)
        self.word["throttle"] = 0.0

    def review(self, held: bool, command: Command | None) -> None:
        if self.state is State.STOPPED:
            return
        time, navigator = self._beliefs.time, self.navigator
        if self._rules and self._beliefs.ships:
            self._rules.review(self._speed_share)
        try:
            deaf = self._is_deaf(time)
            roll = self._call_roll(time, deaf)
            if roll.flags & OVERPOWERED:
                raise NoRoute(self._beyond_the_hull())
            if navigator.review(roll, deaf):
                roll = self._call_roll(time, deaf)
            if command and self._commands.obey(command):
                roll = self._call_roll(time, deaf)
            self._enter(next_state(self.state, self._facts(roll, time, held, deaf)))
            self._watch_progress(roll, time)
        except NoRoute as error:
            self._give_up(navigator.with_the_lost(error))
            self._log("stop", reason=self.reason)
            return
        self.word["throttle"], self._watchdog.reviewed_at = self._throttle(roll), time
        if roll.off_plan or roll.present < len(self._briefing.names):
            self.dispatcher.resend()
        if self.seeker and not self.reason and not self.dispatcher.issued.errand:
            self.seeker.review(time)

    def _enter(self, state: State) -> None:
        if state is not self.state:
            self.state = state
            self.word["flags"] = {State.ARRIVED: ARRIVED, State.STOPPED: STOPPED}.get(state, 0)
            if state is State.AWAITING:
                self._log("awaiting")

    def _give_up(self, reason: str) -> None:
        self.reason, self.word["throttle"] = reason, 0.0
        self._enter(State.STOPPED)

    def _facts(self, roll: Roll, time: float, held: bool, deaf: bool) -> Facts:
        navigator, errand = self.navigator, self.dispatcher.issued.errand
        seeking = self.seeker and not self.seeker.may_arrive and not errand
        by_the_rules = bool(self._rules and self._rules.lets_a_ship_by)
        return Facts(
            finished=navigator.rested and self.plan.final and not navigator.awaits_a_shape,
            settled=not roll.unsettled and not seeking,
            held=held,
            shut_in=navigator.shut_in,
            sent_to_wait=errand == "go",
            parked=navigator.parked,
            resting=navigator.resting_since is not None,
            hears_too_few=deaf or (self._roll_call.short_handed and not self._may_go_on_alone()),
            order_pending=bool(roll.off_plan) and self._order_is_late(time),
            waits_for_a_ship=by_the_rules
            or bool(roll.flags & WAIT and self._briefing.mission.route.wait),
            one_gives_way=bool(roll.flags & GIVING_WAY),
        )

    def _order_is_late(self, time: float) -> bool:
        """A form-up starts from rest, so over a slow link it waits until all can start together."""
        timing, forming = (
            self._beliefs.timing,
            self.dispatcher.progress < self.plan.choreography.begin,
        )
        allowed = 0.0 if forming and timing.overdue > self._margins.lag else timing.timeout
        return time - self.dispatcher.issued_at >= allowed

    @property
    def _speed_share(self) -> float:
        return self.seeker.speed_share if self.seeker else 1.0

    def _throttle(self, roll: Roll) -> float:
        if self.state in AT_REST:
            return 0.0
        throttle = min(self._speed_share, ALONE_SPEED if self._roll_call.short_handed else 1)
        if self.state is State.UNDER_WAY and roll.most_behind > self._tolerated:
            # In a form-up, a robot that waits on its path may be what blocks a straggler.
            least = 0.5 if self.dispatcher.progress < self.plan.choreography.begin else 0.0
            stops_over = 0.8 * self._margins.slot_to_slot  # m
            throttle *= max(1 - (roll.most_behind - self._tolerated) / stops_over, least)
        return throttle

    def _is_deaf(self, time: float) -> bool:
        """A robot with no sensors holds while it hears nobody, and the others count on that."""
        timing = self._beliefs.timing
        return time - self.dispatcher.heard_anyone_at > max(timing.deaf, timing.timeout)

    def _call_roll(self, time: float, deaf: bool) -> Roll:
        dispatcher = self.dispatcher
        radio_works = dispatcher.heard_anyone_at > self._beliefs.began and not deaf
        team = dispatcher.statuses, dispatcher.own_status, dispatcher.members
        return self._roll_call.call(*team, dispatcher.issued.number, time, radio_works)

    def _may_go_on_alone(self) -> bool:
        """With no sensors, only if the rest are out of range, and so will be heard before met."""
        settings, time, dispatcher = self._briefing.settings, self._beliefs.time, self.dispatcher
        if time - self._roll_call.short_since < (PATIENCE - 1) * self._beliefs.timing.timeout:
            return False
        if settings.sensing_range:
            return True
        missing = np.flatnonzero(dispatcher.members & ~self._roll_call.present(time))
        away = np.linalg.norm(
            dispatcher.places(missing) - self._beliefs.own.position[dispatcher.robot], axis=1
        )
        return bool(np.all(away > settings.links.range / 2))

    def _watch_progress(self, roll: Roll, time: float) -> None:
        watchdog, dispatcher, arrived = self._watchdog, self.dispatcher, self.state is State.ARRIVED
        if self.navigator.awaits_a_shape or (arrived and dispatcher.members.all()):
            watchdog.allow(time, 0.0, self.plan.leg.hold)
        elif arrived:  # two parts of a team may oust each other from the goal without end
            watchdog.pause(time - watchdog.reviewed_at)
        elif self.state in (State.HELD, State.AWAITING):
            watchdog.limit += time - watchdog.reviewed_at
        if time >= watchdog.limit - 1e-9 and not arrived:
            self.timed_out = True
            self._give_up(self._out_of_time())
        elif self.state is not State.UNDER_WAY:
            watchdog.restart(time)
        elif watchdog.stalled(time, dispatcher.way_left, roll.total_behind):
            self.navigator.unstick(roll)

    def _beyond_the_hull(self) -> str:
        dispatcher = self.dispatcher
        flags = dispatcher.statuses["flags"].copy()
        flags[dispatcher.robot] = self._beliefs.status["flags"][dispatcher.robot]
        robot = np.flatnonzero(flags & OVERPOWERED)[:1]
        spec, place = self._briefing.specs[robot[0]], dispatcher.places(robot)[0]
        return (
            f"weather: the wind and the current are beyond the {spec.model}. "
            f"{self._briefing.names[robot[0]]} at {place_text(self._briefing, place)} is set as "
            f"fast as its top speed of {spec.max_speed:.3g} m/s, and cannot hold its place. "
            "Wait for less wind or a slacker tide, or use a stronger hull."
        )

    def _out_of_time(self) -> str:
        navigator = self.navigator
        if navigator.shut_in and navigator.failure:
            return navigator.failure
        place = place_text(self._briefing, self.dispatcher.places(self.plan.members).mean(axis=0))
        where = f"out of time: after {self._watchdog.limit:.0f} s the team is at {place}"
        if navigator.rested and self.plan.final:
            return (
                f"{where}, in its slots since t = {navigator.resting_since:.0f} s but not settled. "
                "If that was just now, raise time.limit; if not, try another formation.law."
            )
        if self.state is State.LISTENING:
            return f"{where}, waiting for robots that it cannot hear. Check comms, and the events."
        left = self.plan.length - max(self.dispatcher.progress, 0)
        return f"{where}, with {left:.0f} m of route to go. Raise time.limit or route.speed."
