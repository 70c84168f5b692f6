"""Each robot's own map: the chart, what it has sighted, and what it has been told of."""

from collections import defaultdict

import numpy as np

from shoal.arrays import Indices
from shoal.mission.weather import SIGMAS
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.findings import Finding, finding_of, hull_at, is_hull, obstacle_of
from shoal.pilot.protocol.messages import Sighting
from shoal.pilot.protocol.outbox import Outbox
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import LEADS
from shoal.stages import flag
from shoal.world.chart import Obstacle
from shoal.world.sensing.percepts import SHIP, Contacts


class LocalMaps:
    def __init__(self, book: PlanBook, outbox: Outbox, repeat: float) -> None:
        """A robot tells of what it found every `repeat` seconds, until its plan allows for it."""
        self._book, self._outbox, self._repeat = book, outbox, repeat
        self.found: list[frozenset[Finding]] = [frozenset()] * len(book.briefing.names)
        self.changed, self.any_untold = flag(), flag()
        self._untold: dict[int, dict[Finding, float]] = defaultdict(dict)  # when next to tell
        self._hull_told_at: dict[tuple[int, int], float] = {}  # by (robot, hull)

    def findings(self, robot: int, issued: IssuedPlan) -> frozenset[Finding]:
        """An area where a silent robot may be is no wall, since a robot can be within it."""
        hulls = [each for lost, each in issued.wrecks if lost != robot and is_hull(each)]
        found = self.found[robot]
        return found.union(issued.obstacles, hulls) if hulls or issued.obstacles else found

    def sight(self, robot: int, obstacle: Obstacle) -> None:
        finding = finding_of(obstacle)
        self._untold[robot].setdefault(finding, -np.inf)
        self.any_untold[()] = True
        self.learn([robot], frozenset([finding]))

    def learn(self, robots: list[int], findings: frozenset[Finding]) -> None:
        larger: dict[frozenset[Finding], frozenset[Finding]] = {}
        for robot in robots:
            if not findings <= (found := self.found[robot]):
                self.found[robot] = larger.get(found) or larger.setdefault(found, found | findings)
                self.changed[()] = True

    def hear(self, robots: list[int], sighting: Sighting, time: float) -> None:
        """What one robot has just told, the others need not."""
        if sighting.robot is not None:
            self._hull_told_at |= {(robot, sighting.robot): time for robot in robots}
            return
        self.learn(robots, frozenset([sighting.finding]))
        for robot in robots:
            if sighting.finding in self._untold.get(robot, ()):
                self._untold[robot][sighting.finding] = time + self._repeat

    def tell_of_obstacles(self, beliefs: Beliefs, group: PlanGroup) -> None:
        """One that is off the route is told of once, and only on a link with bits to spare."""
        issued, time, routing = group.issued, beliefs.time, self._book.planner.routing
        for robot in sorted(self._untold.keys() & group.rows.tolist()):
            untold, plan = self._untold[robot], issued.plan
            tail = beliefs.following["progress"][robot] - plan.reach
            for finding, due in list(untold.items()):
                if finding in issued.obstacles:
                    del untold[finding]
                elif time >= due and self._outbox.may_send(robot, time):
                    untold[finding] = time + self._repeat
                    first = due == -np.inf and not self._outbox.limited
                    if first or routing.is_near(plan.leg, tail, plan.reach, obstacle_of(finding)):
                        self._tell(beliefs, robot, Sighting(finding))
            if not untold:
                del self._untold[robot]
        self.any_untold[()] = bool(self._untold)

    def tell_of_hulls(self, beliefs: Beliefs, group: PlanGroup, contacts: Contacts) -> None:
        """A silent robot that lies still is an obstacle, once it is given up or is in the way."""
        briefing, time, issued = self._book.briefing, beliefs.time, group.issued
        for robot, k in zip(*self._silent_hulls(beliefs, group, contacts), strict=True):
            contact, robot = contacts.entries[k], int(robot)
            hull, (x, y, z, *velocity) = int(contact["robot"]), contact.item()[:6]
            told_at = self._hull_told_at.get((robot, hull), -np.inf)
            if time < told_at + self._repeat or not self._outbox.may_send(robot, time):
                continue
            spec = briefing.specs[hull]
            radius = spec.radius + SIGMAS * beliefs.own.accuracy[robot]
            charted = [obstacle_of(each.finding) for each in issued.wrecks if each.robot == hull]
            shifts = [np.hypot(each.footprint.x - x, each.footprint.y - y) for each in charted]
            # A fix that wanders makes a hull that lies still seem to move.
            if min(shifts, default=np.inf) <= spec.radius + radius + self._book.margins.fix_to_wall:
                continue
            still = np.linalg.norm(velocity) < briefing.settings.rest_speed
            if still or charted:
                finding = hull_at(np.array([x, y, z]), radius, spec.planar) if still else b""
                self._hull_told_at[robot, hull] = time
                self._tell(beliefs, robot, Sighting(finding, hull))

    def _silent_hulls(
        self, beliefs: Beliefs, group: PlanGroup, contacts: Contacts
    ) -> tuple[Indices, Indices]:
        """Each such robot and contact."""
        heard, entries = beliefs.heard, contacts.entries[: contacts.first[-1]]
        robot = np.repeat(np.arange(len(beliefs.behind)), np.diff(contacts.first))
        hull, slot_to_slot = entries["robot"], self._book.margins.slot_to_slot
        silent = beliefs.time - heard.table["arrived"][heard.view_of[robot], hull]
        k = np.flatnonzero(entries["sensed"] & (hull != SHIP) & (silent > beliefs.timing.timeout))
        k = k[np.isin(robot[k], group.rows)]
        places = np.column_stack([entries[axis][k] for axis in "xyz"])
        near = np.linalg.norm(places - beliefs.own.position[robot[k]], axis=1) < 2 * slot_to_slot
        held_up = beliefs.behind[robot[k]] > self._book.briefing.settings.pivot_tolerance
        k = k[~group.issued.belongs[hull[k]] | (near & held_up)]
        return robot[k], k

    def _tell(self, beliefs: Beliefs, robot: int, sighting: Sighting) -> None:
        leads = bool(beliefs.status["flags"][robot] & LEADS)
        self._outbox.send(robot, beliefs.time, sighting, leads)
