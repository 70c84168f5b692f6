"""The leader's decisions: when to go on, wait, replan, close ranks or give up.

It runs on whichever robot leads, and knows of the others only through their messages.
"""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum

import numpy as np

from shoal.arrays import Floats
from shoal.compiled import bound
from shoal.formation.shapes import changed, shape_name
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.membership import PATIENCE, Roll, RollCall
from shoal.pilot.ordering import Dispatcher
from shoal.pilot.plans import PlanBook
from shoal.pilot.radio.findings import Finding, obstacle_of
from shoal.pilot.radio.messages import Command, Move
from shoal.pilot.radio.status import ARRIVED, GIVING_WAY, LOW_BATTERY, OVERPOWERED, STOPPED, WAIT
from shoal.pilot.routine import ROUTINE, Team, Waiting, review_routinely, waiting_share
from shoal.pilot.strays import Strays
from shoal.pilot.watchdog import Watchdog
from shoal.planning.survey.sweeps import Sweep
from shoal.planning.team.pace import work_left
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.routing import place_text
from shoal.planning.team.tracks import TrackPlan
from shoal.stages import Test, call

Log = Callable[..., None]  # (kind, **details)
ALONE_SPEED = 0.6  # of the cruising speed


class State(Enum):
    """`Leader._state` takes the first of these that applies."""

    STOPPED = "it has given up"
    ARRIVED = "every robot is at rest in its last slot"
    HELD = "the operator holds the team"
    AWAITING = "the team is where the operator sent it, and waits for the next command"
    RESTING = "the team is in its slots at the end of a leg"
    SHUT_IN = "lost robots shut the way, and may yet come back or move"
    LISTENING = "it hears less than half of the team, and waits for the rest"
    ORDERING = "some robot has not taken up the new plan"
    YIELDING = "the team lets a ship go by, by the rules or as a robot has asked"
    STANDING_ON = "a robot gives way to traffic, and counts on its slot's keeping pace"
    UNDER_WAY = "it goes on, as fast as the stragglers allow"


_AT_REST = State.STOPPED, State.HELD, State.SHUT_IN, State.LISTENING, State.ORDERING, State.YIELDING
_FLAGS = {State.ARRIVED: ARRIVED, State.STOPPED: STOPPED}


class Leader:
    def __init__(
        self,
        dispatcher: Dispatcher,
        roll_call: RollCall,
        book: PlanBook,
        beliefs: Beliefs,
        trail: float,
        log: Log,
        former: "Leader | None",
    ) -> None:
        """`trail` is the metres by which a robot that is doing well follows its slot.

        `former` is this robot's last term as leader.
        """
        self.dispatcher, self._roll_call, self._book = dispatcher, roll_call, book
        self.briefing, self.margins = book.briefing, book.margins
        self._beliefs, self._trail, self._log = beliefs, trail, log
        self.routine = np.zeros((), ROUTINE)
        self.routine["throttle"], self.routine["reviewed_at"] = 1.0, beliefs.time
        self._enter(State.UNDER_WAY)
        self.wake()
        self.reason: str | None = None  # why it gave up
        self.timed_out = False
        self.speed_share, self.may_arrive = 1.0, True  # a behaviour may lower or deny these
        self.lets_a_ship_by = False
        self._watchdog = Watchdog(self.briefing, self.margins, beliefs.timing.timeout)
        self._waiting_share, self._work_left = bound(waiting_share), bound(work_left)
        if former:
            interval = beliefs.time - float(former.routine["reviewed_at"])
            self._watchdog.go_on_from(former._watchdog, interval)
        self._allow_time(recurs=True)
        self._strays = self._new_strays(inherited=True)
        self._resting_since: float | None = None
        self._changing = self._end_checked = False
        self._reshaped = self._recharted = False  # changes that no plan has taken up yet
        self._failure: str | None = None  # why the last replan failed
        self._retry_at, self._shut_in = -np.inf, False
        self._refused = 0  # the serial of the last command that could not be carried out
        self._form = self.plan.forms.name(self.plan.form_at(dispatcher.progress))

    @property
    def plan(self) -> Plan:
        return self.dispatcher.issued.plan

    @property
    def rested(self) -> bool:
        since, hold = self._resting_since, self.plan.leg.hold
        return since is not None and self._beliefs.time >= since + hold

    def set_out(self) -> None:
        """The first leader follows the briefing's plan, which needs no order."""
        self._log("route", points=self.plan.outline(), reason="planned")
        self._form = "full"
        self._begin_plan()

    def take_over(self, elected: bool, command: Command | None = None) -> None:
        """A successor goes on from what it last heard, under a plan that bears its own name."""
        if command and self._is_new(command):  # it may have been refused, and long ago
            self._refuse(command, "the team has a new leader. Give the order again.")
        self.dispatcher.elected = elected
        self.dispatcher.order(Move.KEEP)
        self.routine["throttle"] = 0.0

    def review(self, held: bool, command: Command | None = None) -> None:
        if self.reason:
            return
        dispatcher, time = self.dispatcher, self._beliefs.time
        try:
            roll = self._call_roll()
            if roll.flags & OVERPOWERED:
                raise NoRoute(self._beyond_the_hull())
            self._log_milestones()
            if self._strays:
                self._strays.review()
            if self._plan_ahead(roll):
                roll = self._call_roll()
            if command and self._is_new(command) and self._obey(command):
                roll = self._call_roll()
            before = self.state
            self._enter(self._state(roll, held))
            if self.state is State.AWAITING and before is not State.AWAITING:
                self._log("awaiting")
            self._watch_progress(roll)
        except NoRoute as error:
            self.stop(self._with_the_lost(error))
            return
        self.routine["throttle"], self.routine["reviewed_at"] = self._throttle(roll), time
        if roll.off_plan or roll.present < len(self.briefing.names):
            dispatcher.resend()

    def routine_review(self) -> Test:
        """It stands in for `review` where it can, on the plan now issued, and says if it did."""
        beliefs, dispatcher, issued = self._beliefs, self.dispatcher, self.dispatcher.issued
        own, timeout = beliefs.status[dispatcher.robot :][:1], beliefs.timing.timeout
        team = Team(
            self._roll_call.with_leader_at, dispatcher.statuses, own, issued.belongs, timeout
        )
        return call(
            review_routinely,
            *(self.routine, team, beliefs.following, issued.number, issued.pace.work),
            *(self._watchdog.headway, self._waiting(), beliefs.now),
        )

    def relax(self) -> None:
        """After `review`: if it is simply under way, note when it must next decide anything."""
        dispatcher, plan, routine = self.dispatcher, self.plan, self.routine
        whole = dispatcher.members is dispatcher.issued.belongs and not dispatcher.hulls
        if self.state is not State.UNDER_WAY or not whole or self._short_handed:
            return
        watchful = self._strays or self.briefing.turns_for_home or self._awaits_a_shape()
        pending = self._reshaped or self._recharted or dispatcher.announced or dispatcher.has_news
        if watchful or self._setting_out or pending:
            return
        shapes_at = [at - 1e-6 for at, _ in self._book.formations[dispatcher.shape + 1 :]]
        routine["until"] = min([self._watchdog.limit - 1e-6, *shapes_at])
        routine["least"] = progress = dispatcher.progress
        formed = plan.formed if self._changing else np.inf
        routine["most"] = min(plan.end, formed, plan.form_holds_until(progress))

    def wake(self) -> None:
        """The next review is a full one."""
        self.routine["until"] = -np.inf

    def stop(self, reason: str) -> None:
        self.reason, self.routine["throttle"] = reason, 0.0
        self._enter(State.STOPPED)
        if not self.timed_out:
            self._log("stop", reason=reason)

    def divert(self, goal: Floats, reason: str) -> None:
        """Give up the waypoints that are left for this one. Raises `NoRoute`."""
        self._order(Move.DIVERT, reason, goal=tuple(goal))

    def sheer(self, corners: Floats, single_file: bool, reason: str) -> bool:
        """Leave the route by these corners. False if that is not safe."""
        return self._attempt([Move.SHEER], reason, corners=corners, reshaped=single_file)

    def _enter(self, state: State) -> None:
        self.state, self.routine["state"] = state, _FLAGS.get(state, 0)

    def _state(self, roll: Roll, held: bool) -> State:
        time, timing = self._beliefs.time, self._beliefs.timing
        finished = self.rested and self.plan.final and not self._awaits_a_shape()
        errand = self.dispatcher.issued.errand
        may_arrive = self.may_arrive or bool(errand)  # an errand overrules a search
        if finished and may_arrive and not roll.unsettled and errand != "go":
            return State.ARRIVED
        if held:
            return State.HELD
        if self._shut_in:
            return State.SHUT_IN
        if errand == "go" and (finished or (self.state is State.AWAITING and self._end_checked)):
            return State.AWAITING
        if self._resting_since is not None:
            return State.RESTING
        if self._deaf or (self._short_handed and not self._may_go_on_alone()):
            return State.LISTENING
        # A form-up starts from rest, so over a slow link it waits until all can start together.
        forming = self.dispatcher.progress < self.plan.choreography.begin
        allowed = 0.0 if forming and timing.overdue > self.margins.lag else timing.timeout
        if roll.off_plan and time - self.dispatcher.issued_at >= allowed:
            return State.ORDERING
        if self.lets_a_ship_by or (roll.flags & WAIT and self.briefing.mission.route.wait):
            return State.YIELDING
        return State.STANDING_ON if roll.flags & GIVING_WAY else State.UNDER_WAY

    def _throttle(self, roll: Roll) -> float:
        if self.state in _AT_REST:
            return 0.0
        throttle = min(self.speed_share, ALONE_SPEED if self._short_handed else 1)
        if self.state is State.UNDER_WAY:
            throttle *= self._waiting_share(
                self._waiting(), self.dispatcher.progress, roll.most_behind
            )
        return throttle

    def _waiting(self) -> Waiting:
        mission, slot_to_slot = self.briefing.mission, self.margins.slot_to_slot
        tolerated = self._trail + 0.3 * slot_to_slot + mission.sensing.position_noise
        tolerated += self.briefing.settings.rudder_room if mission.route.wait else np.inf
        return Waiting(tolerated, 0.8 * slot_to_slot, float(self.plan.choreography.begin))

    @property
    def _short_handed(self) -> bool:
        return self._roll_call.short_since < np.inf

    @property
    def _deaf(self) -> bool:
        """A robot with no sensors holds while it hears nobody, and the others count on that."""
        beliefs = self._beliefs
        silence = beliefs.time - beliefs.following["anyone_at"][self.dispatcher.robot]
        return bool(silence > max(beliefs.timing.deaf, beliefs.timing.timeout))

    def _may_go_on_alone(self) -> bool:
        """With no sensors, only if the rest are out of range, and so will be heard before met."""
        settings, time, dispatcher = self.briefing.settings, self._beliefs.time, self.dispatcher
        if time - self._roll_call.short_since < (PATIENCE - 1) * self._beliefs.timing.timeout:
            return False
        if settings.sensing_range:
            return True
        missing = np.flatnonzero(dispatcher.members & ~self._roll_call.present(time))
        away = np.linalg.norm(
            dispatcher.places(missing) - self._beliefs.own.position[dispatcher.robot], axis=1
        )
        return bool(np.all(away > settings.links.range / 2))

    def _call_roll(self) -> Roll:
        dispatcher, beliefs = self.dispatcher, self._beliefs
        own, issued = beliefs.status[dispatcher.robot :][:1], dispatcher.issued
        radio_works = beliefs.following["anyone_at"][dispatcher.robot] > beliefs.began
        radio_works &= not self._deaf
        return self._roll_call.call(
            dispatcher.statuses, own, dispatcher.members, issued.number, beliefs.time, radio_works
        )

    def _muster(self, roll: Roll) -> bool:
        """Give up the robots that are gone, and take back those that return. True if any."""
        dispatcher, time, names = self.dispatcher, self._beliefs.time, self.briefing.names
        if roll.present == len(names) and not dispatcher.hulls:
            return False
        before = dispatcher.members
        members = self._roll_call.members(dispatcher.statuses, before, time)
        for robot in np.flatnonzero(members != before).tolist():
            self._log("rejoin" if members[robot] else "lost", robot=names[robot])
            dispatcher.members = members
        dispatcher.watch_hulls(self._roll_call.present(time))
        return dispatcher.members is not before

    def _awaits_a_shape(self) -> bool:
        """A team that keeps station sees out the changes that the mission has for it."""
        stationary = not self._book.first.plan.length
        to_come = self.dispatcher.shape + 1 < len(self._book.formations)
        return stationary and to_come and not self._short_handed

    @property
    def _may_change_shape(self) -> bool:
        """Robots that cannot be told keep the old shape, so a short-handed leader keeps it too."""
        dispatcher = self.dispatcher
        # Robots with listed slots may have to pass each other, which single file does not allow.
        in_file = self._form in ("staggered", "column") and dispatcher.progress < self.plan.end
        listed = dispatcher.issued.formation.assignment == "listed"
        return not self._short_handed and not (in_file and listed)

    def _is_new(self, command: Command) -> bool:
        return command.serial > max(self.dispatcher.issued.obeyed, self._refused)

    def _refuse(self, command: Command, reason: str) -> None:
        self._refused = command.serial
        self._log("refused", serial=command.serial, reason=reason)

    def _obey(self, command: Command) -> bool:
        """A command that cannot be carried out leaves the team on the plan that it has."""
        place, shape, carried = command.place, command.shape, command._replace(place=None)
        try:
            if not shape:
                done = self._order(Move.DIVERT, "by order", goal=place, command=carried)
            elif isinstance(self.plan, TrackPlan):
                raise NoRoute("on lanes and into berths each robot keeps to its own track.")
            elif not self._may_change_shape:
                raise NoRoute("the team is in single file, or not all of it is heard.")
            else:
                done = self._order(Move.REVISE, reshaped=True, command=carried)
                done = done or self._order(Move.REGROUP, command=carried)
            if not done:
                raise NoRoute("there is no safe way to take it up from here.")
        except NoRoute as error:
            self._refuse(command, str(error))
            return False
        words = f"change to {shape}" if shape else "come home"
        if command.kind == "go":
            words = f"go to {place_text(self.briefing, np.array(place))}"
        self._log("order", serial=command.serial, order=command.kind, words=words)
        if shape:
            self._log("shape", shape=shape)
            self._changing = True
        return True

    def _change_shape(self) -> bool:
        dispatcher, formations, due = self.dispatcher, self._book.formations, False
        if not self._may_change_shape:
            return False
        for at, formation in formations[dispatcher.shape + 1 :]:
            if at <= self._beliefs.time + 1e-9:
                dispatcher.shape += 1
                self._log("shape", shape=shape_name(formation))
                due = self._changing = True
        return due

    def _plan_ahead(self, roll: Roll) -> bool:
        """Give the order that is due, if any. Raises `NoRoute` if the team can never go on."""
        dispatcher, time = self.dispatcher, self._beliefs.time
        reshaped = self._muster(roll) | self._change_shape()
        news = dispatcher.news() if reshaped or dispatcher.may_order else []
        self._reshaped |= reshaped
        self._recharted |= bool(news) and self._is_near(news)
        if reshaped or news or time >= self._retry_at:
            self._retry_at, self._shut_in = -np.inf, False
        if self._deaf:
            return False
        try:
            if time >= self._retry_at and (self._turn_for_home() or self._replan(roll)):
                return True
            return not self._shut_in and self._end_leg(roll)
        except NoRoute as error:
            if not dispatcher.hulls:
                raise
            self._keep_plan(error)
            self._shut_in = True
            return False

    def _keep_plan(self, error: NoRoute) -> None:
        """Say so once, and try again later."""
        reason = self._with_the_lost(error)
        if not self._failure:
            self._log("replan_failed", reason=reason)
        self._failure = reason
        self._retry_at = self._beliefs.time + self._watchdog.patience

    def _with_the_lost(self, error: NoRoute) -> str:
        lost = ", ".join(self.briefing.names[robot] for robot in self.dispatcher.hulls)
        return f"{error} Lost robots lie on the map too: {lost}." if lost else str(error)

    def _turn_for_home(self) -> bool:
        dispatcher, leg = self.dispatcher, self.plan.leg
        errand = dispatcher.issued.errand
        bound_home = errand == "home" if errand else dispatcher.issued.homeward
        if not self.briefing.turns_for_home or bound_home:
            return False
        low = np.flatnonzero((dispatcher.statuses["flags"] & LOW_BATTERY > 0) & dispatcher.members)
        last_legs = len(self._book.planner.home) * (not errand and not isinstance(self.plan, Sweep))
        if not len(low) or len(leg.waypoints_after(dispatcher.progress)) <= last_legs:
            return False
        self._log("low_battery", robot=self.briefing.names[low[0]])
        return self._attempt([Move.DIVERT], "to come home with the batteries' reserve")

    def _replan(self, roll: Roll) -> bool:
        """Raises `NoRoute` only if the plan that the team has is blocked."""
        dispatcher, reshaped, recharted = self.dispatcher, self._reshaped, self._recharted
        if not reshaped and not recharted:
            return self._launched_astray(roll) and self._attempt([Move.REGROUP])
        plan, routing = self.plan, self._book.planner.routing
        dispatcher.chart()
        tail = max(dispatcher.progress - plan.reach, 0.0)
        blocked = recharted and (
            isinstance(plan, TrackPlan) or bool(np.isfinite(routing.first_blocked(plan.leg, tail)))
        )
        reason = f"an obstacle {'blocks' if blocked else 'narrows'} the route" if recharted else ""
        with suppress(NoRoute):  # what cannot be done under way may be done from rest
            if self._order(Move.REVISE, reason, reshaped=reshaped, recharted=recharted):
                return True
        if blocked:
            return self._order(Move.REROUTE, reason)
        if recharted and any(dispatcher.members[robot] for robot, _ in dispatcher.issued.wrecks):
            return self._attempt([Move.REROUTE, Move.REGROUP], "a lost robot is back")
        return self._attempt([Move.REGROUP, Move.REROUTE])

    def _is_near(self, findings: list[Finding]) -> bool:
        plan, routing = self.plan, self._book.planner.routing
        if isinstance(plan, TrackPlan):
            progress, keep = self.dispatcher.progress, self.margins.slot_to_wall
            return any(plan.meets(obstacle_of(each), progress, keep) for each in findings)
        tail = self.dispatcher.progress - plan.reach
        return any(routing.is_near(plan.leg, tail, plan.reach, obstacle_of(f)) for f in findings)

    @property
    def _setting_out(self) -> bool:
        first = self.dispatcher.issued is self._book.first
        return first and self.dispatcher.progress < self.plan.start + self.margins.slot_to_slot

    def _launched_astray(self, roll: Roll) -> bool:
        """Whether some robot is not where the briefing had it, so that the team must form up."""
        return (
            self._setting_out
            and self.plan.end > self.plan.start
            and roll.most_behind > 2 * self.margins.slot_to_slot + self._trail
            and self.briefing.mission.formation.form_up != "direct"
        )

    def _attempt(self, moves: list[Move], reason: str = "", **details: object) -> bool:
        """Order the first move that can be made. With none, the team keeps its plan."""
        failure = None
        for move in moves:
            try:
                if self._order(move, reason, **details):
                    return True
            except NoRoute as error:
                failure = failure or error
        if failure:
            self._keep_plan(failure)
        return False

    def _order(self, move: Move, reason: str = "", **details: object) -> bool:
        if self._strays and move != Move.SHEER:
            details["missed"] = self._strays.missed()
        if not self.dispatcher.order(move, **details):
            return False
        self._begin_plan()
        if move != Move.SHEER:
            self._reshaped = self._recharted = self._shut_in = False
            self._strays = self._new_strays(inherited=False)
            if isinstance(plan := self.plan, Sweep):
                reason = "to sweep the lanes" if plan.in_row else "to go back for the gaps"
            elif isinstance(plan, TrackPlan):
                reason = "to go to the berths"
        if reason:
            self._allow_time(recurs=move in (Move.REVISE, Move.REROUTE))
            self._log("replan", points=self.plan.outline(), reason=reason)
        return True

    def _allow_time(self, recurs: bool) -> None:
        """What `recurs` can do so without end, and earns time only with a new task or find."""
        issued = self.dispatcher.issued
        task, hulls = (issued.stops, issued.obeyed, issued.errand), [w.robot for w in issued.wrecks]
        if self._watchdog.has_new_grounds({task, *hulls, *issued.obstacles}) or not recurs:
            self._watchdog.allow(self._beliefs.time, issued.pace.duration, self.plan.leg.hold)

    def _new_strays(self, inherited: bool) -> Strays | None:
        sweeping = isinstance(self.plan, Sweep)
        return Strays(self.briefing, self.dispatcher, inherited) if sweeping else None

    def _begin_plan(self) -> None:
        self._resting_since, self._end_checked, self._failure = None, False, None
        self._watchdog.restart(self._beliefs.time)
        if self.plan.choreography.form_up_length:
            self._changing = True
            self._log("form_up")

    def _log_milestones(self) -> None:
        plan, progress = self.plan, self.dispatcher.progress
        if self._changing and progress >= plan.formed:
            self._changing = False
            self._log("formed")
        form = plan.forms.name(plan.form_at(progress))
        if form != self._form:
            self._form = form
            self._log("narrows", form=form)

    def _end_leg(self, roll: Roll) -> bool:
        """Park, rest, or go on to the next leg. True if that took an order."""
        plan, route, settings = self.plan, self.briefing.mission.route, self.briefing.settings
        if self.dispatcher.progress < plan.end:
            return False
        if plan.final and not self._end_checked:
            if self._order(Move.PARK):
                return True
            self._end_checked = True
        tolerance = self.margins.slot_to_slot + settings.rudder_room
        if plan.final or plan.leg.hold or any(call.square for call in plan.leg.calls):
            tolerance = settings.slot_tolerance
        astray = roll.most_behind + max(plan.end - roll.least_progress - 0.1 * tolerance, 0.0)
        if self._resting_since is not None and plan.leg.hold:  # a gust does not begin it again
            tolerance += self.margins.slot_to_slot
        if (plan.final or route.wait) and (roll.off_plan or astray > tolerance):
            self._resting_since = None
        elif self._resting_since is None:
            self._resting_since = self._beliefs.time
        if not self.rested or plan.final:
            return False
        if not isinstance(plan, TrackPlan):
            self._log("waypoint", index=self.dispatcher.issued.stops + len(plan.leg.waypoints) - 1)
        if plan.leg.calls and (change := plan.leg.calls[-1].formation):
            self._log("shape", shape=shape_name(changed(self.dispatcher.issued.formation, change)))
            self._changing = True
        return self._order(Move.NEXT_LEG, "the next leg")

    def _watch_progress(self, roll: Roll) -> None:
        time, watchdog, dispatcher = self._beliefs.time, self._watchdog, self.dispatcher
        elapsed, arrived = time - float(self.routine["reviewed_at"]), self.state is State.ARRIVED
        if self._awaits_a_shape() or (arrived and dispatcher.members.all()):
            watchdog.allow(time, 0.0, self.plan.leg.hold)
        elif arrived:  # two parts of a team may oust each other from the goal without end
            watchdog.pause(elapsed)
        elif self.state in (State.HELD, State.AWAITING):
            watchdog.limit += elapsed
        if time >= watchdog.limit - 1e-9 and self.state is not State.ARRIVED:
            self.timed_out = True
            self.stop(self._out_of_time())
        elif self.state is not State.UNDER_WAY or not self.speed_share:
            watchdog.restart(time)
        else:
            ahead = self._work_left(dispatcher.issued.pace.work, dispatcher.progress)
            if watchdog.stalled(time, ahead, roll.total_behind):
                self._unstick(roll)

    def _unstick(self, roll: Roll) -> None:
        name = self.briefing.names[roll.straggler]
        place = place_text(self.briefing, self.dispatcher.places(np.array([roll.straggler]))[0])
        if self._watchdog.hopeless(self.plan.leg.route.at(max(self.dispatcher.progress, 0.0))[0]):
            raise NoRoute(
                f"stuck: {name} at {place} cannot reach its slot, "
                f"{roll.most_behind:.3g} m away, and regrouping did not help. "
                "Give the team more room there, or a smaller shape, separation or clearance."
            )
        self._log("regroup", robot=name)
        self._watchdog.restart(self._beliefs.time)
        self._attempt([Move.REGROUP, Move.REROUTE])

    def _beyond_the_hull(self) -> str:
        dispatcher = self.dispatcher
        flags = dispatcher.statuses["flags"].copy()
        flags[dispatcher.robot] = self._beliefs.status["flags"][dispatcher.robot]
        robot = np.flatnonzero(flags & OVERPOWERED)[:1]
        spec, place = self.briefing.specs[robot[0]], dispatcher.places(robot)[0]
        return (
            f"weather: the wind and the current are beyond the {spec.model}. "
            f"{self.briefing.names[robot[0]]} at {place_text(self.briefing, place)} is set as fast "
            f"as its top speed of {spec.max_speed:.3g} m/s, and cannot hold its place. "
            "Wait for less wind or a slacker tide, or use a stronger hull."
        )

    def _out_of_time(self) -> str:
        if self._shut_in and self._failure:
            return self._failure
        place = place_text(self.briefing, self.dispatcher.places(self.plan.members).mean(axis=0))
        where = f"out of time: after {self._watchdog.limit:.0f} s the team is at {place}"
        if self.rested and self.plan.final:
            return (
                f"{where}, in its slots since t = {self._resting_since:.0f} s but not settled. "
                "If that was just now, raise time.limit; if not, try another formation.law."
            )
        if self.state is State.LISTENING:
            return f"{where}, waiting for robots that it cannot hear. Check comms, and the events."
        left = self.plan.length - max(self.dispatcher.progress, 0)
        return f"{where}, with {left:.0f} m of route to go. Raise time.limit or route.speed."
