"""Find safe paths with the mission's planner."""

import copy
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.mission.keys.route import Rrt
from shoal.planning.search.grid_search import grid_path
from shoal.planning.search.mesh_search import mesh_path
from shoal.planning.smoothing import shortcut
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of, sloped

Window = tuple[Floats, Floats]


class Sampling(NamedTuple):
    rng: np.random.Generator
    given: Rrt | None  # with the mission's own parameters, the tree's path is not cut shorter


class Router:
    """Paths keep `clearance` from the centre line, and prefer `room`.

    With `sampling` they come from RRT*, else from D* Lite. `level` paths change depth only as their
    ends do. A path never depends on those asked for before it, so any robot can find it again.
    """

    def __init__(
        self,
        field: DistanceField,
        clearance: float,
        room: float,
        level: bool,
        sampling: Sampling | None = None,
    ) -> None:
        self.field, self.clearance, self.room, self.level = field, clearance, room, level
        self._sampling = sampling
        self.fell_back = False  # whether RRT* has found nothing

    def path(self, start: Floats, goal: Floats) -> Points | None:
        """A polyline from start to goal; None if there is no way."""
        field = self.field
        if field.inside(np.array([start, goal])).any():
            return None
        if all(field.in_sight(start, goal, keep)[0] for keep in (self.clearance, self.room)):
            return np.array([start, goal])
        if self.level and start[2] != goal[2]:
            path = self.path(start, np.array([goal[0], goal[1], start[2]]))
            return None if path is None else sloped(path, start[2], goal[2])
        whole = self._window(start, goal, np.inf)
        path = self._sampled(start, goal, whole) if self._sampling else None
        if path is not None and self._sampling and self._sampling.given:
            return path
        if path is None:
            self.fell_back = bool(self._sampling)
            path = self._on_grid(start, goal, whole)
        if path is None and start[2] == goal[2]:
            path = mesh_path(field, start, goal, whole, self.clearance)
        return None if path is None else shortcut(field, path, self.clearance, self.room)

    def _sampled(self, start: Floats, goal: Floats, window: Window) -> Points | None:
        from shoal.planning.search.rrt import Tuning, search_tree

        assert self._sampling is not None
        rng, given = copy.deepcopy(self._sampling.rng), dict(self._sampling.given or {})
        return search_tree(
            self.field, start, goal, window, self.clearance, rng, Tuning(**given)
        ).points

    def _on_grid(self, start: Floats, goal: Floats, whole: Window) -> Points | None:
        """Search a small window first, and a larger one while a better way could lie outside."""
        direct = float(np.linalg.norm(goal - start))
        margin = max(0.4 * direct, 2 * self.room, 10 * self.clearance)
        best = None
        while True:
            window = self._window(start, goal, margin)
            path = grid_path(self.field, start, goal, window, self.clearance, self.room)
            if path is not None and (best is None or length_of(path) < length_of(best)):
                best = path
            if np.array_equal(window, whole):
                return best
            if best is not None and length_of(best) < 1.2 * np.hypot(direct, 2 * margin):
                return best
            margin *= 3

    def _window(self, start: Floats, goal: Floats, margin: float) -> Window:
        """The box round both ends, cut to the walls and to just beyond the last solid."""
        chart, (solid_low, solid_high) = self.field.chart, self.field.extent
        low, high = np.minimum(start, goal), np.maximum(start, goal)
        solid_low[2], solid_high[2] = self._solid_depths()
        beyond = self.room + 4 * self.clearance
        low = np.maximum(low - margin, np.minimum(low, solid_low) - beyond).clip(chart.low)
        high = np.minimum(high + margin, np.maximum(high, solid_high) + beyond).clip(
            None, chart.high
        )
        if self.level:
            low[2] = high[2] = start[2]
        return low, high

    def _solid_depths(self) -> tuple[float, float]:
        depths = [
            depth
            for each in self.field.obstacles
            for depth in (each.bottom - each.radius, each.top + each.radius)
            if np.isfinite(depth)
        ]
        return min(depths, default=np.inf), max(depths, default=-np.inf)
