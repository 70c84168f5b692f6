"""Lead a robot that is cut off from its slot round whatever lies between."""

import math
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.search.router import Router
from shoal.stages import Stage, call, flag, unless, when
from shoal.world.geometry.distance import Solids, nearest
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import arc_lengths, resample

SEARCHERS = 6  # a larger team's robots take turns to search, which bounds the cost of a review
LONGEST_WAIT = 100  # reviews, for that turn
STALLED = 0.2  # of the route's speed
RETRY_LAGS = 30.0  # a search that finds nothing is not repeated for this many lags


@tight_kernel
def _measure(
    position: Points, slot: Points, rows: Indices, behind: Floats, reviews: Indices
) -> None:
    """Count a review, and find how far each robot is from its slot."""
    for i in rows:
        x, y = slot[i, 0] - position[i, 0], slot[i, 1] - position[i, 1]
        behind[i] = math.sqrt(x * x + y * y + (slot[i, 2] - position[i, 2]) ** 2)
        reviews[i] += 1


@tight_kernel
def _any_to_retry(rows: Indices, walled_in: Floats, retry_at: Floats, now: float) -> bool:
    found = False
    for i in rows:
        found |= walled_in[i] < np.inf and now >= retry_at[i]
    return found


@tight_kernel
def _in_open_water(
    solids: Solids, slot: Points, rows: Indices, behind: Floats, near: float, room: float
) -> bool:
    """Whether each robot that is not `near` its slot has a straight way there, with this room."""
    for i in rows:
        if behind[i] >= near:
            reach = behind[i] + room
            if nearest(solids, slot[i, 0], slot[i, 1], slot[i, 2], 2 * reach)[0] < reach:
                return False
    return True


@dataclass
class Detour:
    path: Points  # what is left of it
    left: float  # m, along it


class GoRound(Behaviour):
    """It also measures how far each robot is behind. Without `detours` it does only that."""

    def __init__(self, book: PlanBook, detours: bool) -> None:
        self._book, self._margins, self._searches = book, book.margins, detours
        count = len(book.briefing.names)
        self.on_detour = np.zeros(count, dtype=bool)
        self._detours: dict[int, Detour] = {}
        self._nudges: dict[int, Floats] = {}  # from a slot that grazes a solid, to free water
        self._lapsed: dict[int, Detour] = {}  # at this review, unless they are renewed
        self._busy = flag()  # whether any of those three may have an entry
        self._near = min(0.5 * book.margins.least_to_wall, book.margins.margin)
        self._retry_at = np.zeros(count)
        self._turns = min(math.ceil(count / SEARCHERS), LONGEST_WAIT)
        self._reviews = np.arange(count)

    def review(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        rows, behind, slot = group.rows, beliefs.behind, beliefs.slot
        solids, room = group.field.without_floor_and_surface().solids, self._margins.least_to_wall
        return [
            when(self._busy, call(self._forget, rows)),
            call(_measure, beliefs.own.position, slot, rows, behind, self._reviews),
            when(
                call(_any_to_retry, rows, beliefs.walled_in, self._retry_at, beliefs.now),
                call(self._retry, beliefs, group),
            ),
            unless(
                call(_in_open_water, solids, slot, rows, behind, self._near, room),
                call(self._find_ways, beliefs, group),
            ),
        ]

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        return when(self._busy, call(self._lead, beliefs.own.position, group.rows, aim))

    def _retry(self, beliefs: Beliefs, group: PlanGroup) -> None:
        for robot in group.rows[beliefs.walled_in[group.rows] < np.inf].tolist():
            if beliefs.time >= self._retry_at[robot]:
                self._look_for_a_way_out(beliefs, group, robot)

    def _find_ways(self, beliefs: Beliefs, group: PlanGroup) -> None:
        margins, rows, behind, before = self._margins, group.rows, beliefs.behind, self._lapsed
        position, slot = beliefs.own.position, beliefs.slot
        field = group.field.without_floor_and_surface()
        robots = rows[behind[rows] >= self._near]
        usable = ~field.aground(slot[robots], margins.least_to_wall)
        far = behind[robots] > margins.least_to_wall
        if self._searches and len(grazing := robots[~usable & ~far]):
            # Pressing on toward the slot itself, a robot would take the solid for a deadlock.
            hits = field.hits(slot[grazing], 2 * margins.least_to_wall)
            nudges = (margins.least_to_wall + margins.margin - hits[:, :1]) * hits[:, 1:]
            self._nudges |= dict(zip(grazing.tolist(), nudges, strict=True))
            self._busy[()] = True
        behind[robots[~usable]] = 0.0
        if not self._searches or not far.any():
            return
        robots, usable = robots[far], usable[far]
        hidden = (
            ~field.in_sight(position[robots], slot[robots], 0.7 * margins.least_to_wall) | ~usable
        )
        if margins.fix_to_wall:
            hidden |= [self._barred(beliefs, field, k, k in before) for k in robots.tolist()]
        for robot, in_water in zip(robots[hidden].tolist(), usable[hidden], strict=True):
            goal = slot[robot]
            if not in_water:  # meet the slot where it comes out again
                progress = (
                    beliefs.following["progress"][robot] + margins.slot_to_wall * np.arange(400) / 2
                )
                track = group.issued.plan.slots(progress, np.array([robot]))[:, 0]
                goal = track[field.aground(track, margins.least_to_wall).argmin()]
            detour = before.get(robot) and self._followed(
                field, position[robot], before[robot].path, goal
            )
            detour = detour or self._search(beliefs, group, robot, goal)
            if detour:
                self._detours[robot], self.on_detour[robot], self._busy[()] = detour, True, True
                behind[robot] = detour.left * in_water

    def _lead(self, position: Points, rows: Indices, aim: Aim) -> None:
        for robot in rows.tolist():
            if robot in self._nudges:
                aim.point[robot] += self._nudges[robot]
            elif detour := self._detours.get(robot):
                toward = detour.path[0] - position[robot]
                reach = min(detour.left, 3 * self._margins.slot_to_slot)
                stretch = reach / (np.sqrt(toward @ toward) + 1e-9) if len(detour.path) > 1 else 1
                aim.point[robot], aim.velocity[robot] = position[robot] + toward * stretch, 0.0

    def _berth(self, field: DistanceField, places: Points) -> float:
        """What the filter keeps from a solid on wandering fixes, if these places have that room."""
        whole = self._margins.least_to_wall + self._margins.margin + self._margins.fix_to_wall
        return min(whole, 0.98 * float(field.distances(places, 2 * whole).min()))

    def _barred(self, beliefs: Beliefs, field: DistanceField, robot: int, on_detour: bool) -> bool:
        """Whether it is held up at a gap that its hull would pass, but not its fix's error too."""
        own, crawl = beliefs.own, STALLED * self._book.briefing.settings.speed
        if not on_detour and math.hypot(*own.velocity[robot]) > crawl:
            return False
        ends = np.array([own.position[robot], beliefs.slot[robot]])
        return not field.in_sight(ends[0], ends[1], self._berth(field, ends))[0]

    def _forget(self, rows: Indices) -> None:
        self.on_detour[rows] = False
        for robot in self._nudges.keys() & rows.tolist():
            del self._nudges[robot]
        self._lapsed = {k: self._detours.pop(k) for k in self._detours.keys() & rows.tolist()}
        self._busy[()] = bool(self._detours or self._nudges or self._lapsed)

    def _search(
        self, beliefs: Beliefs, group: PlanGroup, robot: int, goal: Floats
    ) -> Detour | None:
        time, place, margins = beliefs.time, beliefs.own.position[robot], self._margins
        if time < self._retry_at[robot] or self._reviews[robot] % self._turns:
            return None
        path = self._book.planner.transitions.way(place, goal, self._searched(group))
        if path is None:
            self._look_for_a_way_out(beliefs, group, robot)
            return None
        field = group.field.without_floor_and_surface()
        detour = self._followed(field, place, resample(path, 0.5 * margins.slot_to_wall), goal)
        self._retry_at[robot] = time + (0 if detour else RETRY_LAGS * margins.lag)
        return detour

    def _look_for_a_way_out(self, beliefs: Beliefs, group: PlanGroup, robot: int) -> None:
        """It is the robot that is walled in, and not its slot, if it cannot reach the leg's end."""
        margins, level = self._margins, self._book.planner.routing.level
        tightest = Router(self._searched(group), margins.least_to_wall, margins.slot_to_wall, level)
        place, end = beliefs.own.position[robot], group.issued.plan.leg.route.points[-1]
        field, error = group.field.without_floor_and_surface(), margins.fix_to_wall
        doubtful = error if field.inside(place)[0] else margins.least_to_wall * (error > 0)
        if doubtful and field.distances(place, 2 * doubtful)[0] < doubtful:
            return  # only its fix is aground, and it searches again at its next turn
        free = field.aground(end, margins.least_to_wall)[0] or tightest.path(place, end) is not None
        beliefs.walled_in[robot] = np.inf if free else min(beliefs.walled_in[robot], beliefs.time)
        self._retry_at[robot] = beliefs.time + RETRY_LAGS * margins.lag

    def _searched(self, group: PlanGroup) -> DistanceField:
        level = self._book.planner.routing.level
        return group.field.without_floor_and_surface() if level else group.field

    def _followed(
        self, field: DistanceField, place: Floats, path: Points, goal: Floats
    ) -> Detour | None:
        """The path from its furthest point in sight; None if it no longer leads to the goal."""
        keep = self._margins.least_to_wall + 0.5 * self._margins.margin
        if not field.in_sight(path[-1], goal, 0.7 * keep)[0]:
            return None
        if not len(visible := np.flatnonzero(field.in_sight(place, path[:40], keep))):
            return None
        furthest = max(visible[-1], 1)
        if self._margins.fix_to_wall:  # no corner is cut closer than the filter would allow
            wide = visible[field.in_sight(place, path[visible], self._berth(field, place[None]))]
            furthest = wide[-1] if len(wide) else visible[0]
            furthest += np.linalg.norm(path[furthest] - place) < self._margins.slot_to_wall / 2
        path = path[min(furthest, len(path) - 1) :]
        if np.linalg.norm(path[-1] - goal) > keep:
            path = np.vstack([path, goal])
        return Detour(path, float(arc_lengths(np.vstack([place, path]))[-1]))
