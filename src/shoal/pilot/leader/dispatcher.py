"""A leader's orders: what goes into each, and getting it to every robot."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import bound
from shoal.mission.defaults import LinkSettings
from shoal.mission.weather import SIGMAS
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.estimation.local_map import LocalMaps
from shoal.pilot.estimation.silence import current_met
from shoal.pilot.leader.drift_area import DriftArea
from shoal.pilot.protocol.findings import Finding, hull_at, is_hull, obstacle_of
from shoal.pilot.protocol.messages import Move, Order, Wreck
from shoal.pilot.protocol.outbox import Outbox
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import STUCK, Statuses, measures
from shoal.planning.team.pace import work_left
from shoal.planning.team.parking import lie_on
from shoal.planning.team.plan import Plan
from shoal.stages import flag

RESENT_AT_ONCE = 4
AIRTIME = 0.2  # of a timeout, for one order's obstacles: nobody is heard while it is sent
_UNDER_WAY = Move.KEEP, Move.REVISE, Move.SHEER  # are taken up without stopping
_NEW_ROUTE = Move.REROUTE, Move.NEXT_LEG, Move.DIVERT


class Dispatcher:
    """`members` and `shape` are as the leader wants them; `issued` is what it has ordered."""

    def __init__(
        self,
        robot: int,
        issued: IssuedPlan,
        book: PlanBook,
        beliefs: Beliefs,
        maps: LocalMaps,
        outbox: Outbox,
        last_numbers: Indices,
        links: LinkSettings,
    ) -> None:
        self.robot, self.issued, self.issued_at = robot, issued, beliefs.time
        self.book, self.beliefs, self._maps, self._outbox = book, beliefs, maps, outbox
        self._links, self._progress = links, beliefs.following["progress"]
        self.statuses: Statuses = beliefs.heard.table[beliefs.heard.view_of[robot]]
        self.own_status: Statuses = beliefs.status[robot : robot + 1]
        self._anyone_at, self._work_left = beliefs.following["anyone_at"], bound(work_left)
        self._last_numbers = last_numbers  # of the plans that each robot has ordered
        self.members, self.shape = issued.belongs, issued.shape
        self.hulls = dict(issued.wrecks)  # where robots that are out of the team lie, or may
        self._areas: dict[int, DriftArea] = {}
        self._looked_at = -np.inf  # when it last held the plan against them
        self.elected = False  # whether its next order begins a new term
        self.announced: tuple[float, float] | None = None  # progress and rate, on a new plan
        self.announcing = flag()  # whether there are such
        self._weighed = issued.obstacles.union(wreck.finding for wreck in issued.wrecks)
        self._resent, self._resent_at = 0, beliefs.time

    @property
    def progress(self) -> float:
        return self.announced[0] if self.announced else self._progress.item(self.robot)

    @property
    def may_order(self) -> bool:
        """Whether the link has room for an order that could wait."""
        return self._outbox.may_send(self.robot, self.beliefs.time)

    @property
    def heard_anyone_at(self) -> float:
        return float(self._anyone_at.item(self.robot))

    @property
    def way_left(self) -> float:
        """Metres."""
        return self._work_left(self.issued.pace.work, self.progress)

    def news(self) -> list[Finding]:
        """What has come onto the leader's map, or gone from it, since it last asked."""
        findings = self._findings()
        changes, self._weighed = findings ^ self._weighed, findings
        return sorted(changes)

    def chart(self, hulls: dict[int, Finding] | None = None) -> None:
        """Give the planner the leader's map."""
        found = self._maps.found[self.robot] | self.issued.obstacles
        self.book.chart(found, _wrecks(hulls or self.hulls))

    def order(self, move: Move, **details: Any) -> bool:
        """Work out a plan and send for it. False if it is not safe. Raises `NoRoute`."""
        parent, robot, time = self.issued, self.robot, self.beliefs.time
        last = int(self._last_numbers[robot])
        number = self.book.ids.following(parent.number, robot, last, self.elected)
        order = Order(number, parent.number, move, parent.shape)
        areas, hulls = self._areas, self.hulls
        if move in _NEW_ROUTE:
            areas = {k: area.covering(time, parent.plan) for k, area in areas.items()}
            hulls = hulls | {k: area.finding for k, area in areas.items()}
        if move != Move.KEEP:
            self.chart(hulls)
            members = np.flatnonzero(self.members)
            places = _as_sent(details.pop("corners", np.zeros((0, 3))))
            if move not in _UNDER_WAY:
                places = _as_sent(self._out_of(areas, self._resting_places(members)))
            order = replace(
                order,
                shape=self.shape,
                members=None if self.members is parent.belongs else tuple(members.tolist()),
                obstacles=self._obstacles_to_send(),
                wrecks=_wrecks(hulls),
                progress=self.progress,
                places=places,
                **details,
            )
        if order.goal:
            order = replace(order, goal=_as_sent(np.array([order.goal]))[0])
        if not (issued := self.book.work_out(order, parent)):
            return False
        rate = self.announced[1] if self.announced else self.beliefs.following["rate"][robot]
        progress = self.progress if move == Move.KEEP else issued.plan.start
        self.announced = progress, rate * (move in _UNDER_WAY)
        self.announcing[()] = True
        self.issued, self.issued_at, self._resent_at = issued, time, time
        if move != Move.KEEP:  # what it has left out is news again
            self._weighed ^= frozenset(self.hulls.values()) ^ frozenset(hulls.values())
            self._weighed -= self._maps.found[robot] - issued.obstacles
        self._areas, self.hulls, self._looked_at = areas, hulls, -np.inf
        self.members = self.members if move == Move.KEEP else issued.belongs
        self._last_numbers[robot], self.elected = number, False
        self._outbox.send(robot, time, self.book.orders[number], leads=True)
        self._outbox.speak_now(robot, time)
        return True

    def resend(self) -> None:
        """Repeat the orders that some robot lacks. On a slow link, only once it says so."""
        time, statuses, timing = self.beliefs.time, self.statuses, self.beliefs.timing
        links = self._links
        if time < self._resent_at + max(links.turn, 2 * links.step):
            return
        lacking = (statuses["plan"] != self.issued.number) & (statuses["flags"] & STUCK == 0)
        lacking &= time - statuses["arrived"] <= timing.timeout
        if self._outbox.limited:
            lacking &= statuses["time"] > self._resent_at + timing.overdue
        if not lacking.any():
            return
        lineage = self.book.lineage(self.issued.number)
        depth = {order.plan: k + 1 for k, order in enumerate(lineage)}
        owed = lineage[min(depth.get(held, 0) for held in statuses["plan"][lacking].tolist()) :]
        for _ in owed[:RESENT_AT_ONCE]:
            if self._outbox.may_send(self.robot, time):
                self._outbox.send(self.robot, time, owed[self._resent % len(owed)], leads=True)
                self._resent, self._resent_at = self._resent + 1, time

    def hear_of_hull(self, robot: int, finding: Finding) -> None:
        """With no finding, it has moved. A robot on an old plan tells of one that is no news."""
        charted = self.hulls.pop(robot, b"")
        if finding and charted and is_hull(charted):
            before, now = obstacle_of(charted), obstacle_of(finding)
            finding = charted if before.footprint.distance(now.footprint) < now.radius else finding
        if finding:
            self.hulls[robot] = finding

    def watch_hulls(self, present: Flags) -> None:
        """Chart each robot that is out of the team: where it says that it lies, or where it may."""
        briefing, statuses, time = self.book.briefing, self.statuses, self.beliefs.time
        self.hulls = {robot: each for robot, each in self.hulls.items() if not present[robot]}
        speaking = time - statuses["arrived"] <= self.beliefs.timing.timeout
        if not briefing.settings.sensing_range:
            self.chart_silent(np.flatnonzero(~speaking & ~self.members).tolist())
        for robot in np.flatnonzero(speaking & ~self.members).tolist():
            spec, (place, velocity) = briefing.specs[robot], self._motion(np.array([robot]))
            radius = spec.radius + SIGMAS * statuses["accuracy"][robot]
            if robot in self.hulls and is_hull(charted := self.hulls[robot]):
                shift = obstacle_of(charted).footprint.distance(shapely.Point(place[0, :2]))
                if shift <= spec.radius + radius:
                    continue
            self.hulls.pop(robot, None)
            if np.linalg.norm(velocity) < briefing.settings.rest_speed:
                self.hulls[robot] = hull_at(place[0], radius, spec.planar)

    def chart_silent(self, robots: list[int]) -> None:
        """With no sensors, chart all the water where these may be until the team has gone by."""
        time, areas = self.beliefs.time, self._areas
        for robot in areas.keys() - robots:
            del areas[robot]
        for robot in sorted(robots - areas.keys()):
            status = self.statuses[robot]
            area = DriftArea(status, self._held(status), self.book, self.beliefs, self.robot)
            areas[robot] = area.covering(time, self.issued.plan)
        if time >= self._looked_at + self.beliefs.timing.timeout:
            self._looked_at = time
            beliefs = self.beliefs
            current = current_met(beliefs.drifts, self.robot, beliefs.own.hulls[self.robot])
            for robot, area in areas.items():
                if not self.issued.belongs[robot]:
                    area = area.carried_by(current)
                    areas[robot] = area.ahead_of(self.issued, self.progress, time)
        self.hulls |= {robot: area.finding for robot, area in areas.items()}

    def _obstacles_to_send(self) -> tuple[Finding, ...]:
        """Those that the plan lacks. If the link is too slow for all, the nearest."""
        here = shapely.Point(self.beliefs.own.position[self.robot, :2])
        found = sorted(self._maps.found[self.robot] - self.issued.obstacles)
        found.sort(key=lambda each: (it := obstacle_of(each)).footprint.distance(here) - it.radius)
        room = AIRTIME * self.beliefs.timing.timeout * self._links.rate / 8
        room = room if self.may_order else 0.0
        count = int(np.sum(np.cumsum([*map(len, found)]) <= room))
        return tuple(sorted(found[: max(count, 1)]))

    def _held(self, status: Any) -> Plan | None:
        """The plan that a status names, if the leader's own follows from it."""
        book, number = self.book, int(status["plan"])
        known = [book.first.number, *(order.plan for order in book.lineage(self.issued.number))]
        return book.plan(number).plan if number in known else None

    def _out_of(self, areas: dict[int, DriftArea], places: Points) -> Points:
        """No path can be planned from within an area, so a robot there first makes for its edge."""
        charted = [obstacle_of(area.finding) for area in areas.values()]
        routing, margins = self.book.planner.routing, self.book.margins
        for k in np.flatnonzero(lie_on(charted, places, margins.least_to_wall)):
            free, others = routing.beside_wrecks(places[k]), np.delete(places, k, axis=0)
            gaps = np.linalg.norm(free[:, None] - others, axis=2).min(axis=1, initial=np.inf)
            if len(free := free[gaps >= margins.slot_to_slot]):
                places[k] = free[np.linalg.norm(free - places[k], axis=1).argmin()]
        return places

    def _findings(self) -> frozenset[Finding]:
        return self._maps.found[self.robot].union(self.issued.obstacles, self.hulls.values())

    def places(self, robots: Indices) -> Points:
        return self._motion(robots)[0]

    def _motion(self, robots: Indices) -> tuple[Points, Points]:
        """Each robot's place and velocity, as it last gave them."""
        told, own = measures(self.statuses[robots]), self.beliefs.own
        place, velocity, me = told[:, :3], told[:, 3:6], robots == self.robot
        place[me], velocity[me] = own.position[self.robot], own.velocity[self.robot]
        return place, velocity

    def _resting_places(self, members: Indices) -> Points:
        """Where the members will have come to rest. One in its slot has moved with it since."""
        margins, field = self.book.margins, self.book.planner.routing.field
        statuses, plan = self.statuses[members], self.issued.plan
        places, velocity = self._motion(members)
        silent = self.beliefs.time - statuses["arrived"] > self.beliefs.timing.timeout
        velocity[silent] = 0.0
        moves = 0.5 * margins.lag * velocity
        with_slot = (statuses["plan"] == self.issued.number) & (
            statuses["behind"] < margins.slot_to_slot
        )
        with_slot &= self.issued.belongs[members] & (members != self.robot) & ~silent
        with_slot &= self.progress - statuses["progress"] > 0.1 * margins.margin
        for k in np.flatnonzero(with_slot):
            progress = np.array([statuses["progress"][k], self.progress])
            then, now = plan.slots(progress, members[k : k + 1])[:, 0]
            error = places[k] - then
            places[k] = now + error * field.free_shares(now, now + error, margins.least_to_wall)
        # One that is still counted on, though it is not heard, is taken to be in its slot.
        unheard = silent & self.issued.belongs[members]
        places[unheard] = plan.slots(self.progress, members[unheard])[0]
        shares = field.free_shares(places, places + moves, margins.least_to_wall)
        return np.asarray(places + moves * shares[:, None])


def _wrecks(hulls: dict[int, Finding]) -> tuple[Wreck, ...]:
    return tuple(Wreck(*each) for each in sorted(hulls.items()))


def _as_sent(points: Floats) -> tuple[tuple[float, float, float], ...]:
    return tuple((x, y, z) for x, y, z in points.astype(np.float32).tolist())
