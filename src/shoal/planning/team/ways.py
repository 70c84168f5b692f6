"""The team's way from one waypoint to the next."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Points
from shoal.planning.search.router import Router, Sampling
from shoal.planning.search.visibility import shortest_path
from shoal.planning.smoothing import route_step, smooth, smooth_near
from shoal.planning.team.margins import FILTER_SHARE, Margins
from shoal.planning.team.needs import Needs
from shoal.world.briefing import Briefing
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of, resample, sloped

MARGIN_SHARES = (1.0, 0.4, 0.05)  # a route has the full margin if it can, else what there is
FELL_BACK = (
    "RRT* found no way for some of the route, so that part is from a search on a grid. "
    "More route.rrt.iterations, or a shorter step, may find one."
)
OUTDONE = "Part of RRT*'s route was much longer than the shortest way, which was taken instead."
DETOUR = 1.08  # times the shortest way that one hull fits: the most that room and margin may cost


@dataclass(frozen=True)
class Ways:
    """It keeps nothing of a search, so each robot finds the same way on the same chart."""

    briefing: Briefing
    margins: Margins
    needs: Needs
    field: DistanceField
    level: bool  # ways change depth only as their ends do
    notes: set[str]  # it adds one where a way is not the chosen planner's
    squeezes: bool = True  # a way may give up some of its margin to be shorter

    def find(self, start: Floats, goal: Floats) -> tuple[Points, float] | None:
        """A path, and the clearance that it keeps; None if there is no way.

        In free water it is straight. Otherwise it is as roomy as is nearly the shortest.
        """
        planner, given = self.briefing.mission.route.planner, self.briefing.mission.route.rrt
        field, least_to_wall, keep = (
            self.field,
            self.margins.least_to_wall,
            self.margins.slot_to_wall,
        )
        direct = np.array([start, goal])
        if planner == "none" or self._is_free(direct):
            return direct, keep
        clearances = [least_to_wall + share * (keep - least_to_wall) for share in MARGIN_SHARES]
        for_the_fix = least_to_wall + self.margins.fix_to_wall - self.briefing.settings.clearance
        if for_the_fix > clearances[-1]:  # the filter would hold a boat up at a narrower gap
            clearances = sorted([*clearances, for_the_fix], reverse=True)
        for clearance in clearances:
            sampled = planner == "rrt-star" and clearance == clearances[0]
            sampling = Sampling(self.briefing.random("planner"), given) if sampled else None
            router = Router(field, clearance, self.needs.room, self.level, sampling)
            if (path := router.path(start, goal)) is None:
                continue
            room, from_tree = self.needs.room, sampled and not router.fell_back
            if from_tree and given and len(path) > 2:  # smoothing keeps what its field has won
                points = resample(path, clearance)
                room = max(room, float(field.distances(points).min()))
            way = self._roomy(path, clearance, room)
            shorter = None if from_tree and given else self._shorter(way, clearances)
            if planner == "rrt-star" and (shorter or not from_tree):
                self.notes.add(OUTDONE if from_tree else FELL_BACK)
            return shorter or (way, clearance)
        return None

    def _is_free(self, line: Points) -> bool:
        """Whether the team can go straight along it, in shape."""
        aside = self.field.without_floor_and_surface()
        return bool(
            aside.free_shares(line[0], line[1], self.needs.half_width)[0] >= 1
            and self.field.in_sight(line[0], line[1], self.margins.slot_to_wall)[0]
            and not self.field.inside(line).any()
        )

    def _shorter(self, way: Points, clearances: list[float]) -> tuple[Points, float] | None:
        """A way in place of one that is too long. It gives up room first, and then margin."""
        start, goal = way[[0, -1]]
        # The error of a fix is never traded for length. One that wanders lasts through a whole
        # bend, so the filter needs room to steer beyond it.
        margins = self.margins
        least = margins.least_to_wall + self.briefing.mission.sensing.position_noise
        least += (margins.fix_to_wall + min(margins.margin, margins.fix_to_wall)) / FILTER_SHARE
        least = least if self.squeezes else max(least, clearances[0])
        clearances = sorted({max(each, least) for each in clearances}, reverse=True)
        shortest = shortest_path(self.field, start, goal, clearances[-1], length_of(way) / DETOUR)
        if shortest is None:
            return None
        limit = DETOUR * length_of(shortest)
        for clearance in clearances:
            path = shortest_path(self.field, start, goal, clearance, limit)
            if path is None:
                continue
            if self.level:
                path = sloped(path, start[2], goal[2])
            for room in np.geomspace(self.needs.room, 1.1 * clearance, 5):
                if length_of(way := self._roomy(path, clearance, room)) <= limit:
                    return way, clearance
        return way, clearances[-1]

    def _roomy(self, path: Points, clearance: float, room: float) -> Points:
        """The path, smoothed. A straight one gives way only where the team is cramped."""
        scales = clearance, room, self.needs.radius * room / self.needs.room
        if len(path) > 2:
            return smooth(self.field, [path], *scales)
        step = route_step(length_of(path), clearance)
        return smooth_near(self.field, [path], self.cramped(path, step), scales, step)

    def cramped(self, path: Points, step: float) -> Floats:
        """The distances along a path at which the team lacks its width."""
        points, aside = resample(path, step), self.field.without_floor_and_surface()
        cramped = aside.distances(points, self.needs.half_width) < self.needs.half_width
        return np.linspace(0, length_of(path), len(points))[cramped]
