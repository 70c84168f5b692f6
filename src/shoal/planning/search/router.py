"""Find safe paths on a field that may change, with the mission's planner."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.planning.search.grid_search import GridSearch
from shoal.planning.search.mesh_search import mesh_path
from shoal.planning.smoothing import shortcut
from shoal.world.chart import Obstacle
from shoal.world.field import DistanceField
from shoal.world.route import arc_lengths

Window = tuple[Floats, Floats]


class Router:
    """Paths keep `clearance` from the centre line, and prefer `room`.

    With `rng` they come from RRT*, else from D* Lite. `level` paths change depth only as their
    ends do.
    """

    def __init__(
        self,
        field: DistanceField,
        clearance: float,
        room: float,
        level: bool,
        rng: np.random.Generator | None = None,
    ) -> None:
        self.field, self.clearance, self.room, self.level = field, clearance, room, level
        self._rng = rng
        self._grid: GridSearch | None = None

    def update(self, field: DistanceField, changes: list[Obstacle]) -> None:
        """Take up a field in which these obstacles have come or gone."""
        self.field = field
        if self._grid is None:
            return
        for obstacle in changes:
            west, south, east, north = obstacle.footprint.bounds
            low = np.array([west, south, obstacle.bottom]) - obstacle.radius
            high = np.array([east, north, obstacle.top]) + obstacle.radius
            self._grid.update(field, low, high)

    def path(self, start: Floats, goal: Floats) -> Points | None:
        """A polyline from start to goal; None if there is no way."""
        field = self.field
        if field.inside(np.array([start, goal])).any():
            return None
        if all(field.in_sight(start, goal, keep)[0] for keep in (self.clearance, self.room)):
            return np.array([start, goal])
        if self.level and start[2] != goal[2]:
            path = self.path(start, np.array([goal[0], goal[1], start[2]]))
            if path is not None:
                arc = arc_lengths(path)
                path[:, 2] = np.interp(arc, [0, arc[-1]], [start[2], goal[2]])
            return path
        whole = self._window(start, goal, np.inf)
        path = self._sampled(start, goal, whole) if self._rng else None
        if path is None:
            path = self._on_grid(start, goal, whole)
        if path is None and start[2] == goal[2]:
            path = mesh_path(field, start, goal, whole, self.clearance)
        return None if path is None else shortcut(field, path, self.clearance, self.room)

    def _sampled(self, start: Floats, goal: Floats, window: Window) -> Points | None:
        from shoal.planning.search.rrt import rrt_star

        assert self._rng is not None
        return rrt_star(self.field, start, goal, *window, self.clearance, self._rng).points

    def _on_grid(self, start: Floats, goal: Floats, whole: Window) -> Points | None:
        """Search a small window first, and a larger one while a better way could lie outside."""
        grid = self._grid
        if grid and np.array_equal(grid.goal, goal) and grid.covers(start):
            path = grid.path_from(start)
            if path is not None:
                return path
        direct = float(np.linalg.norm(goal - start))
        margin = max(0.4 * direct, 2 * self.room, 10 * self.clearance)
        best = None
        while True:
            window = self._window(start, goal, margin)
            grid = GridSearch(self.field, goal, window, self.clearance, self.room)
            path = grid.path_from(start)
            if path is not None and (best is None or _length(path) < _length(best)):
                best, self._grid = path, grid
            if np.array_equal(window, whole):
                return best
            if best is not None and _length(best) < 1.2 * np.hypot(direct, 2 * margin):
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


def _length(path: Points) -> float:
    return float(arc_lengths(path)[-1])
