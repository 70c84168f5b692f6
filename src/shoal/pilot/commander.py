"""The leader's decisions: when to go on, wait, replan, close ranks or give up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.formation.shapes import changed, shape_name
from shoal.loop import Observation
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.charting import Findings
from shoal.pilot.radio import ALONE_SPEED, PATIENCE
from shoal.pilot.watchdog import Watchdog
from shoal.planning.team.form_up import Poses
from shoal.planning.team.pace import Pace, VirtualLeader
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.planner import Planner
from shoal.planning.team.routing import place_text
from shoal.world.chart import Obstacle
from shoal.world.scenario import Scenario

Log = Callable[..., None]  # (kind, **details)


class Commander:
    """It runs on whichever robot leads, and knows of the others only through `reports`."""

    def __init__(
        self,
        scenario: Scenario,
        planner: Planner,
        plan: Plan,
        seen: Observation,
        beliefs: Beliefs,
        trail: float,
        log: Log,
    ) -> None:
        self.planner, self.scenario, self.margins = planner, scenario, planner.margins
        self._seen, self._log, self._trail = seen, log, trail
        self._reports, self._leadership = beliefs.reports, beliefs.leadership
        self.orders = planner.first_orders
        self.findings = Findings(self.scenario, planner.field)
        self.watchdog = Watchdog(self.scenario, self.margins, self._leadership.timeout)
        events = (event for event in self.scenario.mission.events if event.formation)
        self.pending = sorted(events, key=lambda event: event.at)
        self.hurry = 1.0  # a further factor on the leader's speed
        self.waiting = False  # for a ship to go by
        self.resting_since: float | None = None  # at the end of a leg
        self._end_checked = False
        self._form, self._changing, self._stops = "full", False, 0
        self._adopt(plan, 0.0)
        self.watchdog.allow(seen.time, self.leader.pace.duration)
        self._first_notes = plan.notes
        # A station-keeping mission, whose route has no length, also sees its events out.
        times = [event.at for event in self.scenario.mission.events]
        stationary = plan.final and not plan.leg.route.length
        self._last_event = (
            max(times) + self._leadership.timeout if times and stationary else -np.inf
        )
        self.watchdog.allow(max(self._last_event, seen.time), 0.0)
        log("route", points=plan.outline(), reason="planned")

    @property
    def plan(self) -> Plan:
        return self.leader.plan

    @property
    def done(self) -> bool:
        return self._rested and self.plan.final and self._seen.time > self._last_event

    @property
    def share_done(self) -> float:
        return (self.leader.progress - self.plan.start) / max(
            self.plan.length - self.plan.start, 1e-9
        )

    @property
    def notes(self) -> list[str]:
        """How the team started and ended, and what it never came to."""
        started = [note for note in self._first_notes if "at the start" in note]
        ended = [note for note in self.plan.notes if note not in started]
        missed = [
            f"{event.at:g}" for event in self.scenario.mission.events if event.at > self._seen.time
        ]
        late = f"The run ended before the events at t = {', '.join(missed)} s."
        return [*started, *ended, *([late] if missed else [])]

    @property
    def _rested(self) -> bool:
        since = self.resting_since
        return since is not None and self._seen.time >= since + self.scenario.mission.route.hold

    def take_over(self, plan: Plan, progress: float) -> None:
        """A promoted robot goes on from what it last heard."""
        self._adopt(plan, 0.0)
        self.leader.progress = min(progress, plan.end)

    def review(self) -> None:
        """Raises `NoRoute` when the mission cannot go on."""
        silence = self._seen.time - self._reports.heard_at
        silence[self._leadership.leader] = 0.0
        all_heard = silence.max() <= self._leadership.timeout
        whole = all_heard and len(self.plan.members) == len(silence)
        reshaped = (not whole and self._call_roll(silence)) | self._take_events()
        changes = self._take_findings()
        if reshaped or changes:
            self._replan(reshaped, changes)
        members = self.plan.members
        lag = self._reports.lag
        if not whole:
            lag = lag[members] * (silence[members] <= self._leadership.timeout)
        self._slow_for_stragglers(float(lag.max()))
        if not all_heard:
            self._wait_for_word(silence)
        self._log_milestones()
        if self.leader.progress >= self.plan.end and self.plan.final and not self._end_checked:
            self._end_checked = True
            if parked := self.planner.park(self.plan, self.orders, self._poses()):
                self._adopt(parked, 0.0)
        elif self._at_end_of_leg(lag):
            self._next_leg()
        elif (
            self.waiting
            or self.resting_since is not None
            or not (self.leader.throttle or lag.any())
        ):
            self.watchdog.restart(self._seen.time)
        elif self.watchdog.stalled(
            self._seen.time, self.leader.pace.work_left(self.leader.progress), lag.sum()
        ):
            self._unstick(members[lag.argmax()])

    def divert(self, goal: Floats, reason: str) -> None:
        """Give up the waypoints that are left for this one."""
        self._afresh(None, goal[None], reason)

    def out_of_time(self) -> str:
        place = place_text(
            self.scenario.briefing, self._reports.position[self.plan.members].mean(axis=0)
        )
        where = f"out of time: after {self.watchdog.limit:.0f} s the team is at {place}"
        if self.done:
            return (
                f"{where}, in its slots since t = {self.resting_since:.0f} s but not settled. "
                "If that was just now, raise time.limit; if not, try another formation.law."
            )
        left = self.plan.length - max(self.leader.progress, 0)
        return f"{where}, with {left:.0f} m of route to go. Raise time.limit or route.speed."

    def _call_roll(self, silence: Floats) -> bool:
        lost, back = self._leadership.roll_call(self._seen.time, silence)
        for kind, robots in (("lost", lost), ("rejoin", back)):
            for robot in robots:
                self._log(kind, robot=self.scenario.names[robot])
        self.orders = replace(self.orders, members=self._leadership.members)
        return not np.array_equal(self._leadership.members, self.plan.members)

    def _take_events(self) -> bool:
        # Robots with listed slots may have to pass each other, which single file does not allow.
        in_file = self._form in ("staggered", "column") and self.leader.progress < self.plan.end
        if in_file and self.orders.listed:
            return False
        due = False
        while self.pending and self.pending[0].at <= self._seen.time + 1e-9:
            change = self.pending.pop(0).formation
            assert change is not None
            self.orders = replace(self.orders, formation=changed(self.orders.formation, change))
            self._log("shape", shape=shape_name(self.orders.formation))
            due = self._changing = True
        return due

    def _take_findings(self) -> list[Obstacle]:
        found, changes = self._reports.found, []
        if len(found) > len(self.findings.found):
            for index in sorted(found.keys() - self.findings.found.keys()):
                self._log("discovery", obstacle=index, robot=self.scenario.names[found[index]])
            changes = self.findings.add(list(found))
        if len(self.orders.members) < len(self.scenario.names) or self.findings.wrecks:
            changes += self.findings.watch(self.lost(), self._seen)
        if changes:
            self.planner.routing.update(self.findings.field, changes)
        return changes

    def lost(self) -> Indices:
        lost = np.ones(len(self.scenario.names), dtype=bool)
        lost[self.orders.members] = False
        return np.flatnonzero(lost)

    def _replan(self, reshaped: bool, changes: list[Obstacle]) -> None:
        plan, progress, routing = self.plan, self.leader.progress, self.planner.routing
        tail = progress - plan.reach
        recharted = any(routing.is_near(plan.leg, tail, plan.reach, each) for each in changes)
        if not reshaped and not recharted:
            return
        blocked = recharted and np.isfinite(routing.first_blocked(plan.leg, max(tail, 0.0)))
        reason = f"an obstacle {'blocks' if blocked else 'narrows'} the route"
        if blocked:
            plan = replace(plan, leg=routing.clear_of(plan.leg, [*self.findings.wrecks.values()]))
        if revised := self.planner.revise(plan, self.orders, progress, reshaped, recharted):
            self._adopt(revised, self.leader.rate)
            if recharted:
                self._log_route(reason)
        elif blocked:
            self._afresh(None, plan.leg.waypoints_after(progress), reason)
        else:
            self._adopt(self.planner.regroup(plan, self.orders, self._poses(), progress), 0.0)

    def _afresh(self, start: Floats | None, waypoints: Points, reason: str) -> None:
        east, north, _ = self.plan.leg.route.axes[-1, 0]
        heading = float(np.arctan2(north, east))
        self._adopt(self.planner.afresh(self.orders, self._poses(), start, waypoints, heading), 0.0)
        self._log_route(reason)

    def _poses(self) -> Poses:
        """Where the members will have come to rest."""
        members, reports = self.orders.members, self._reports
        coasting = reports.velocity[members] * 0.5 * self.margins.lag
        places, field = reports.position[members], self.planner.routing.field
        coasting *= field.free_shares(places, places + coasting, self.margins.bare)[:, None]
        yaw = self._seen.yaw[members]
        return Poses(places + coasting, np.column_stack([np.cos(yaw), np.sin(yaw), 0 * yaw]))

    def _adopt(self, plan: Plan, rate: float) -> None:
        pace = Pace(plan, self.scenario.briefing, self.margins, self.planner.routing.whole_field)
        self.leader = VirtualLeader(pace, rate, self.scenario.settings.step, self.margins.preview)
        self.resting_since, self._end_checked = None, False
        self.watchdog.restart(self._seen.time)
        if plan.choreography.form_up_length:
            self._changing = True
            self._log("form_up")

    def _log_route(self, reason: str) -> None:
        self.watchdog.allow(self._seen.time, self.leader.pace.duration)
        self._log("replan", points=self.plan.outline(), reason=reason)

    def _slow_for_stragglers(self, lag: float) -> None:
        leader, snug = self.leader, self.margins.snug
        leader.throttle = self.hurry * (not self.waiting)
        if self.scenario.mission.route.wait:
            tolerated = self._trail + 0.3 * snug + self.scenario.mission.sensing.position_noise
            # In a form-up, a robot that waits on its path may be what blocks a straggler.
            least = 0.5 if leader.progress < self.plan.choreography.begin else 0.0
            leader.throttle *= min(max(1 - (lag - tolerated) / (0.8 * snug), least), 1.0)

    def _wait_for_word(self, silence: Floats) -> None:
        """A leader that has lost most of its team holds, and in time goes on, as they do."""
        leadership, leader = self._leadership, self.leader
        if not leadership.hears_enough(silence):
            waited = np.median(silence[leadership.members]) > PATIENCE * leadership.timeout
            leader.throttle = min(leader.throttle, ALONE_SPEED * waited)

    def _log_milestones(self) -> None:
        plan, progress = self.plan, self.leader.progress
        if self._changing and progress >= plan.formed:
            self._changing = False
            self._log("formed")
        form = plan.forms.name(plan.form_at(progress))
        if form != self._form:
            self._form = form
            self._log("narrows", form=form)

    def _at_end_of_leg(self, lag: Floats) -> bool:
        plan, settings = self.plan, self.scenario.settings
        if self.leader.progress < plan.end:
            return False
        exact = plan.final or self.scenario.mission.route.hold > 0
        waits = plan.final or self.scenario.mission.route.wait
        if waits and lag.max() > (settings.slot_tolerance if exact else self.margins.snug):
            self.resting_since = None
        elif self.resting_since is None:
            self.resting_since = self._seen.time
        return self._rested and not plan.final

    def _next_leg(self) -> None:
        self._stops += len(self.plan.leg.waypoints)
        self._log("waypoint", index=self._stops - 1)
        self._afresh(self.plan.leg.waypoints[-1], self.plan.leg.later, "the next leg")

    def _unstick(self, straggler: int) -> None:
        plan, progress = self.plan, self.leader.progress
        place = place_text(self.scenario.briefing, self._reports.position[straggler])
        if self.watchdog.hopeless(plan.leg.route.at(max(progress, 0.0))[0]):
            raise NoRoute(
                f"stuck: {self.scenario.names[straggler]} at {place} cannot reach its slot, "
                f"{self._reports.lag[straggler]:.3g} m away, and regrouping did not help. "
                "Give the team more room there, or a smaller shape, separation or clearance."
            )
        self._log("regroup", robot=self.scenario.names[straggler])
        self._adopt(self.planner.regroup(plan, self.orders, self._poses(), progress), 0.0)
