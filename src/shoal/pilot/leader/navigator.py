"""Which order is due: for a lost robot, a new shape or obstacle, low batteries or the next leg."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from shoal.formation.shapes import changed, shape_name
from shoal.pilot.leader.dispatcher import Dispatcher
from shoal.pilot.leader.roll_call import Roll, RollCall
from shoal.pilot.leader.strays import Strays
from shoal.pilot.leader.watchdog import Watchdog
from shoal.pilot.protocol.findings import obstacle_of
from shoal.pilot.protocol.messages import Move
from shoal.pilot.protocol.status import LOW_BATTERY
from shoal.planning.team.plan import Job, NoRoute, Plan
from shoal.planning.team.routing import place_text

Log = Callable[..., None]  # (kind, **details)


class Navigator:
    """Every order of a leader but its first goes through `order`."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        roll_call: RollCall,
        watchdog: Watchdog,
        trail: float,
        log: Log,
    ) -> None:
        """`trail` is the metres by which a robot that is doing well follows its slot."""
        self.dispatcher, self._roll_call, self.watchdog = dispatcher, roll_call, watchdog
        self.book, self.beliefs, self.trail, self.log = (
            dispatcher.book,
            dispatcher.beliefs,
            trail,
            log,
        )
        self._briefing, self._margins = self.book.briefing, self.book.margins
        watchdog.allow_for(dispatcher.issued, self.beliefs.time, recurs=True)
        self._strays = self._new_strays(inherited=True)
        # Of the present plan:
        self.resting_since: float | None = None
        self.parked = False  # its last slots have been found fit to hold
        self.failure: str | None = None  # why the last order to replace it failed
        self.shut_in, self._retry_at = False, -np.inf
        self._reshaped = self._recharted = False  # changes that it has not taken up
        # For the log:
        self._changing, self._form = False, self._form_at(dispatcher.progress)

    @property
    def plan(self) -> Plan:
        return self.dispatcher.issued.plan

    @property
    def rested(self) -> bool:
        since = self.resting_since
        return since is not None and self.beliefs.time >= since + self.plan.leg.hold

    @property
    def awaits_a_shape(self) -> bool:
        """A team that keeps station sees out the changes that the mission has for it."""
        to_come = self.dispatcher.shape + 1 < len(self.book.formations)
        return to_come and not self.book.first.plan.length and not self._roll_call.short_handed

    @property
    def may_change_shape(self) -> bool:
        """Robots that cannot be told keep the old shape, so a short-handed leader keeps it too."""
        dispatcher = self.dispatcher
        # Robots with listed slots may have to pass each other, which single file does not allow.
        in_file = self._form in ("staggered", "column") and dispatcher.progress < self.plan.end
        listed = dispatcher.issued.formation.assignment == "listed"
        return not self._roll_call.short_handed and not (in_file and listed)

    def set_out(self) -> None:
        """The first leader follows the briefing's plan, which needs no order."""
        self.log("route", points=self.plan.outline(), reason="planned")
        self._form = "full"
        self._begin_plan()

    def review(self, roll: Roll, deaf: bool) -> bool:
        """Give the order that is due; False if none. Raises `NoRoute` if it can never go on."""
        dispatcher, time = self.dispatcher, self.beliefs.time
        self._log_milestones()
        if self._strays:
            self._strays.review()
        reshaped = self._muster(roll) | self._change_shape(time)
        news = dispatcher.news() if reshaped or dispatcher.may_order else []
        self._reshaped |= reshaped
        for obstacle in map(obstacle_of, news):
            routing, progress = self.book.planner.routing, dispatcher.progress
            self._recharted = self._recharted or self.plan.passes_near(obstacle, routing, progress)
        if reshaped or news or time >= self._retry_at:
            self._retry_at, self.shut_in = -np.inf, False
        if deaf:
            return False
        try:
            if time >= self._retry_at and (self._turn_for_home() or self._replan(roll)):
                return True
            return not self.shut_in and self._end_leg(roll)
        except NoRoute as error:
            if not dispatcher.hulls:
                raise
            self._keep_plan(error)
            self.shut_in = True
            return False

    def order(self, move: Move, reason: str = "", **details: object) -> bool:
        """False if it is not safe. Raises `NoRoute`."""
        if self._strays and move != Move.SHEER:
            details["missed"] = self._strays.missed()
        if not self.dispatcher.order(move, **details):
            return False
        self._begin_plan()
        if move != Move.SHEER:
            self._reshaped = self._recharted = self.shut_in = False
            self._strays, reason = self._new_strays(inherited=False), self.plan.purpose or reason
        if reason:
            recurs = move in (Move.REVISE, Move.REROUTE)
            self.watchdog.allow_for(self.dispatcher.issued, self.beliefs.time, recurs)
            self.log("replan", points=self.plan.outline(), reason=reason)
        return True

    def attempt(self, moves: list[Move], reason: str = "", **details: object) -> bool:
        """Order the first move that can be made. With none, the team keeps its plan."""
        failure = None
        for move in moves:
            try:
                if self.order(move, reason, **details):
                    return True
            except NoRoute as error:
                failure = failure or error
        if failure:
            self._keep_plan(failure)
        return False

    def unstick(self, roll: Roll) -> None:
        """Regroup a team that makes no way. Raises `NoRoute` once that has failed too often."""
        name = self._briefing.names[roll.straggler]
        place = place_text(self._briefing, self.dispatcher.places(np.array([roll.straggler]))[0])
        if self.watchdog.hopeless(self.plan.leg.route.at(max(self.dispatcher.progress, 0.0))[0]):
            raise NoRoute(
                f"stuck: {name} at {place} cannot reach its slot, "
                f"{roll.most_behind:.3g} m away, and regrouping did not help. "
                "Give the team more room there, or a smaller shape, separation or clearance."
            )
        self.log("regroup", robot=name)
        self.watchdog.restart(self.beliefs.time)
        self.attempt([Move.REGROUP, Move.REROUTE])

    def begin_change(self, shape: str) -> None:
        self.log("shape", shape=shape)
        self._changing = True

    def with_the_lost(self, error: NoRoute) -> str:
        lost = ", ".join(self._briefing.names[robot] for robot in self.dispatcher.hulls)
        return f"{error} Lost robots lie on the map too: {lost}." if lost else str(error)

    def _muster(self, roll: Roll) -> bool:
        """Give up the robots that are gone, and take back those that return. True if any."""
        dispatcher, names = self.dispatcher, self._briefing.names
        if roll.present == len(names) and not dispatcher.hulls:
            return False
        before, time = dispatcher.members, self.beliefs.time
        members = self._roll_call.members(dispatcher.statuses, before, time)
        for robot in np.flatnonzero(members != before).tolist():
            self.log("rejoin" if members[robot] else "lost", robot=names[robot])
            dispatcher.members = members
        dispatcher.watch_hulls(self._roll_call.present(time))
        return dispatcher.members is not before

    def _change_shape(self, time: float) -> bool:
        dispatcher, before = self.dispatcher, self.dispatcher.shape
        for at, formation in self.book.formations[before + 1 :]:
            if at <= time + 1e-9 and self.may_change_shape:
                dispatcher.shape += 1
                self.begin_change(shape_name(formation))
        return dispatcher.shape > before

    def _keep_plan(self, error: NoRoute) -> None:
        """Say so once, and try again later."""
        reason = self.with_the_lost(error)
        if not self.failure:
            self.log("replan_failed", reason=reason)
        self.failure, self._retry_at = reason, self.beliefs.time + self.watchdog.patience

    def _turn_for_home(self) -> bool:
        dispatcher, plan, errand = self.dispatcher, self.plan, self.dispatcher.issued.errand
        bound_home = errand == "home" if errand else dispatcher.issued.homeward
        if not self._briefing.turns_for_home or bound_home:
            return False
        low = np.flatnonzero((dispatcher.statuses["flags"] & LOW_BATTERY > 0) & dispatcher.members)
        last_legs = len(self.book.planner.home) * (not errand and plan.job is not Job.SWEEP)
        if not len(low) or len(plan.leg.waypoints_after(dispatcher.progress)) <= last_legs:
            return False
        self.log("low_battery", robot=self._briefing.names[low[0]])
        return self.attempt([Move.DIVERT], "to come home with the batteries' reserve")

    def _replan(self, roll: Roll) -> bool:
        """Raises `NoRoute` only if the plan that the team has is blocked."""
        dispatcher, reshaped, recharted = self.dispatcher, self._reshaped, self._recharted
        if not reshaped and not recharted:
            return self._launched_astray(roll) and self.attempt([Move.REGROUP])
        dispatcher.chart()
        blocked = recharted and self.plan.is_blocked(self.book.planner.routing, dispatcher.progress)
        reason = f"an obstacle {'blocks' if blocked else 'narrows'} the route" if recharted else ""
        with suppress(NoRoute):  # what cannot be done under way may be done from rest
            if self.order(Move.REVISE, reason, reshaped=reshaped, recharted=recharted):
                return True
        if blocked:
            return self.order(Move.REROUTE, reason)
        if recharted and any(dispatcher.members[robot] for robot, _ in dispatcher.issued.wrecks):
            return self.attempt([Move.REROUTE, Move.REGROUP], "a lost robot is back")
        return self.attempt([Move.REGROUP, Move.REROUTE])

    def _launched_astray(self, roll: Roll) -> bool:
        """Whether some robot is not where the briefing had it, so that the team must form up."""
        plan, slot_to_slot = self.plan, self._margins.slot_to_slot
        return (
            roll.most_behind > 2 * slot_to_slot + self.trail
            and self.dispatcher.issued is self.book.first
            and self.dispatcher.progress < plan.start + slot_to_slot
            and plan.end > plan.start
            and self._briefing.mission.formation.form_up != "direct"
        )

    def _new_strays(self, inherited: bool) -> Strays | None:
        sweeping = self.plan.job is Job.SWEEP
        return Strays(self._briefing, self.dispatcher, inherited) if sweeping else None

    def _begin_plan(self) -> None:
        self.resting_since, self.parked, self.failure = None, False, None
        self.watchdog.restart(self.beliefs.time)
        if self.plan.choreography.form_up_length:
            self._changing = True
            self.log("form_up")

    def _form_at(self, progress: float) -> str:
        return self.plan.forms.name(self.plan.form_at(progress))

    def _log_milestones(self) -> None:
        progress = self.dispatcher.progress
        if self._changing and progress >= self.plan.formed:
            self._changing = False
            self.log("formed")
        if (form := self._form_at(progress)) != self._form:
            self._form = form
            self.log("narrows", form=form)

    def _end_leg(self, roll: Roll) -> bool:
        """Park, rest, or go on to the next leg. True if that took an order."""
        plan, issued = self.plan, self.dispatcher.issued
        if self.dispatcher.progress < plan.end:
            return False
        if plan.final and not self.parked:
            if self.order(Move.PARK):
                return True
            self.parked = True
        waits = plan.final or self._briefing.mission.route.wait
        if waits and (roll.off_plan or self._is_astray(roll)):
            self.resting_since = None
        elif self.resting_since is None:
            self.resting_since = self.beliefs.time
        if not self.rested or plan.final:
            return False
        if not plan.job:
            self.log("waypoint", index=issued.stops + len(plan.leg.waypoints) - 1)
        if plan.leg.visits and (change := plan.leg.visits[-1].formation):
            self.begin_change(shape_name(changed(issued.formation, change)))
        return self.order(Move.NEXT_LEG, "the next leg")

    def _is_astray(self, roll: Roll) -> bool:
        """Whether some robot is too far from the end of the leg for the team to rest."""
        plan, settings = self.plan, self._briefing.settings
        tolerance = self._margins.slot_to_slot + settings.rudder_room
        if plan.final or plan.leg.hold or any(visit.square for visit in plan.leg.visits):
            tolerance = settings.slot_tolerance
        astray = roll.most_behind + max(plan.end - roll.least_progress - 0.1 * tolerance, 0.0)
        if self.resting_since is not None and plan.leg.hold:  # a gust does not begin it again
            tolerance += self._margins.slot_to_slot
        return astray > tolerance
