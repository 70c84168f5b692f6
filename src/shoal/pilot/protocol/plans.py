"""Plans, worked out from orders. The same orders give every pilot the same plan."""

from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import numpy as np
import shapely

from shoal.arrays import Flags
from shoal.formation.shapes import changed, formations
from shoal.formation.slots import Choreography
from shoal.mission.keys.formation import FormationChange
from shoal.mission.rudder import widest_turn
from shoal.pilot.protocol.codec import PlanIds
from shoal.pilot.protocol.digest import agree, digest_of
from shoal.pilot.protocol.findings import Finding, is_hull, obstacle_of
from shoal.pilot.protocol.jobs import Jobs
from shoal.pilot.protocol.messages import CommandKind, Move, Order, Wreck
from shoal.pilot.safety_margins import rules_for
from shoal.planning.team.arranging import Roster
from shoal.planning.team.form_up import Poses
from shoal.planning.team.launch import launch_poses, starting_poses
from shoal.planning.team.pace import Pace
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.planner import Planner
from shoal.planning.team.routing import FoundWays
from shoal.safety.base import SafetyMargins
from shoal.world.briefing import Briefing
from shoal.world.geometry.field import DistanceField

KEPT_PLANS = 16  # an older one is worked out again if it is needed
KEPT_FIELDS = 64


@dataclass(frozen=True, eq=False)
class IssuedPlan:
    number: int
    plan: Plan
    pace: Pace
    rules: SafetyMargins
    shape: int  # how many changes of shape have been made
    stops: int  # how many waypoints lie before this leg
    obstacles: frozenset[Finding]  # that it allows for, beyond the chart's
    wrecks: tuple[Wreck, ...]
    formation: FormationChange
    homeward: bool = False  # the team has given up its job
    obeyed: int = 0  # the serial of the operator's last command that was carried out
    errand: CommandKind | None = None  # where the operator has sent the team, off its route

    @cached_property
    def belongs(self) -> Flags:
        return np.isin(np.arange(len(self.plan.choreography.residual)), self.plan.members)

    @cached_property
    def may_settle(self) -> Flags:
        return self.belongs & self.plan.final

    def tracks(self, eased: bool) -> Choreography:
        return self.plan.eased if eased else self.plan.choreography


class PlanBook:
    """It only saves work: a plan is a function of the briefing and the orders that led to it."""

    def __init__(
        self, briefing: Briefing, poses: Poses | None = None, ways: FoundWays | None = None
    ) -> None:
        """`poses` are the robots' at the start, if not the briefing's. Raises `NoRoute`.

        `ways` were found for the same team on the same chart, and are added to.
        """
        self.briefing, self.planner = briefing, Planner(briefing)
        self.planner.routing.found = {} if ways is None else ways
        self.margins, self.ids = self.planner.margins, PlanIds(len(briefing.names))
        self.formations = list(formations(briefing))
        events = sorted(briefing.mission.events, key=lambda event: event.at)
        self._changes = [event.formation for event in events if event.formation]
        self._jobs = Jobs(self.planner)
        self.field = lru_cache(KEPT_FIELDS)(self._field)
        self._charted: tuple[frozenset[Finding], tuple[Wreck, ...]] = frozenset(), ()
        plan = self.planner.first(poses or starting_poses(briefing))
        formation = self.formations[0][1]
        self.first = self._issued(self.ids.first, plan, 0, 0, frozenset(), (), formation)
        self.launch = poses.position if poses else launch_poses(briefing, plan)[0]
        self.orders: dict[int, Order] = {}
        self._plans: OrderedDict[int, IssuedPlan] = OrderedDict()

    @cached_property
    def land(self) -> shapely.Geometry:
        """The charted solids over which nothing drifts."""
        bodies = self.field(frozenset()).bodies
        return shapely.union_all([e.footprint for e in bodies if np.isinf(e.top) and not e.radius])

    def lineage(self, number: int) -> list[Order]:
        """The orders from the first plan to this one."""
        orders = []
        while number != self.first.number:
            orders.append(self.orders[number])
            number = orders[-1].parent
        return orders[::-1]

    def plan(self, number: int) -> IssuedPlan:
        """Of a plan whose whole lineage is among `orders`. Raises `NoRoute`, `LookupError`."""
        steps = []
        while number != self.first.number and number not in self._plans:
            steps.append(self.orders[number])
            number = steps[-1].parent
        issued = self._plans.get(number, self.first)
        for order in reversed(steps):
            if not (worked_out := self.work_out(order, issued)):
                raise LookupError(order)
            issued = worked_out
        return issued

    def work_out(self, order: Order, parent: IssuedPlan) -> IssuedPlan | None:
        """None if it is not safe, or not the plan of the order's digest. Raises only `NoRoute`."""
        try:
            return self._work_out(order, parent)
        except NoRoute:
            raise
        except Exception as error:  # a pilot that raised would leave its boat with no helm
            raise NoRoute(
                f"the planner failed on an order to {order.move.name.lower()}: {error!r}. "
                "That is a fault of Shoal's; please report it with the mission."
            ) from error

    def _work_out(self, order: Order, parent: IssuedPlan) -> IssuedPlan | None:
        obstacles = parent.obstacles.union(order.obstacles)
        self.chart(obstacles, order.wrecks)
        formation = self._formation(order, parent)
        if order.move == Move.KEEP:
            issued = replace(parent, number=order.plan)
        elif plan := self._moved(order, parent.plan, formation):
            if not all(np.isfinite(each).all() for each in plan.choreography):
                raise ArithmeticError("a slot has no place")
            stops = parent.stops + len(parent.plan.leg.waypoints) * (order.move == Move.NEXT_LEG)
            issued = self._issued(
                order.plan, plan, order.shape, stops, obstacles, order.wrecks, formation
            )
            issued = _with_purpose(issued, order, parent)
        else:
            return None
        digest = digest_of(issued.plan, float(self.briefing.radii.min()))
        if order.digest is None:
            order = replace(order, digest=digest)
        elif not agree(digest, order.digest):
            return None
        self.orders[order.plan], self._plans[order.plan] = order, issued
        if len(self._plans) > KEPT_PLANS:
            self._plans.popitem(last=False)
        return issued

    def chart(self, obstacles: frozenset[Finding], wrecks: tuple[Wreck, ...]) -> None:
        """Give the planner this map."""
        findings = obstacles.union(wreck.finding for wreck in wrecks)
        if (findings, wrecks) != self._charted:
            self._charted = findings, wrecks
            lost = [obstacle_of(wreck.finding) for wreck in wrecks]
            self.planner.routing.update(self.field(findings), lost)

    def _field(self, findings: frozenset[Finding]) -> DistanceField:
        chart = self.briefing.chart
        found = [*map(obstacle_of, sorted(findings))]
        return DistanceField(chart, [*chart.obstacles, *found]) if found else self.planner.field

    def _formation(self, order: Order, parent: IssuedPlan) -> FormationChange:
        """After the events and the command that the order takes up, and the waypoint left."""
        changes, visits = self._changes[parent.shape : order.shape], parent.plan.leg.visits
        if order.move == Move.NEXT_LEG and visits and visits[-1].formation:
            changes = [*changes, visits[-1].formation]
        if order.command and order.command.shape:
            changes = [*changes, FormationChange(shape=order.command.shape)]
        return reduce(changed, changes, parent.formation)

    def _moved(self, order: Order, plan: Plan, formation: FormationChange) -> Plan | None:
        planner = self.planner
        members = plan.members if order.members is None else np.array(order.members)
        roster = Roster(formation, members)
        if plan.job and order.move in (Move.REVISE, Move.PARK):
            return None
        if order.move == Move.REVISE:
            return planner.revise(plan, roster, order.progress, order.reshaped, order.recharted)
        if order.move == Move.SHEER:
            corners = np.reshape(order.places, (-1, 3))
            return planner.sheer(plan, roster, order.progress, corners, order.reshaped)
        if len(order.places) != len(members):
            return None
        poses = Poses(np.array(order.places), np.tile([1.0, 0.0, 0.0], (len(members), 1)))
        if widest_turn(self.briefing.specs):  # no order holds a heading: take each slot's own
            poses = poses._replace(direction=plan.courses(order.progress, members))
        if self._jobs.takes(order, plan):
            return self._jobs.moved(order, plan, roster, poses)
        if order.move == Move.REGROUP:
            return planner.regroup(plan, roster, poses, order.progress)
        if order.move == Move.PARK:
            return planner.park(plan, roster, poses)
        leg, start = plan.leg, None
        if order.move == Move.NEXT_LEG:
            start, waypoints = leg.waypoints[-1], leg.later
        elif order.move == Move.DIVERT:
            waypoints = np.array([order.goal]) if order.goal else planner.home
        else:
            waypoints = leg.waypoints_after(order.progress)
        east, north, _ = leg.route.axes[-1, 0]
        return planner.afresh(roster, poses, start, waypoints, float(np.arctan2(north, east)))

    def _issued(
        self,
        number: int,
        plan: Plan,
        shape: int,
        stops: int,
        obstacles: frozenset[Finding],
        wrecks: tuple[Wreck, ...],
        formation: FormationChange,
    ) -> IssuedPlan:
        pace = Pace(plan, self.briefing, self.margins, self.planner.routing.whole_field)
        hulls = [obstacle_of(finding) for _, finding in wrecks if is_hull(finding)]
        rules = rules_for(self.planner, plan, hulls)
        if notes := [each for each in self._notes_on(wrecks) if each not in plan.notes]:
            plan = replace(plan, notes=(*plan.notes, *notes))
        return IssuedPlan(number, plan, pace, rules, shape, stops, obstacles, wrecks, formation)

    def _notes_on(self, wrecks: tuple[Wreck, ...]) -> list[str]:
        return [
            f"With no sensors, the team kept out of the {obstacle_of(area).footprint.area:,.0f} m² "
            f"in which {self.briefing.names[robot]} may be. It left out any lanes there, and kept "
            "off any waypoint or goal."
            for robot, area in wrecks
            if not is_hull(area)
        ]


def _with_purpose(issued: IssuedPlan, order: Order, parent: IssuedPlan) -> IssuedPlan:
    """Only a diversion changes where the team is bound, and at whose wish."""
    command, homeward, errand = order.command, parent.homeward, parent.errand
    if order.move == Move.DIVERT:
        homeward |= not (order.goal or command)
        errand = command.kind if command else None
    obeyed = command.serial if command else parent.obeyed
    return replace(issued, homeward=homeward, obeyed=obeyed, errand=errand)
