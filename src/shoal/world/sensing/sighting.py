"""Which uncharted obstacles each robot has sighted, and the land that hides the rest."""

import math

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.journal import Journal
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.distance import Solids, behind_land
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario

OUTLINE_SAMPLES = 12  # points round an obstacle, any of which may show past the land
FEW_PAIRS = 10_000  # of robots and obstacles: it is quicker to try each than to ask the tree


def _is_land(obstacle: Obstacle) -> bool:
    return not obstacle.radius and bool(np.isinf(obstacle.top))


def land_of(chart: Chart | None, but_across: shapely.Geometry | None = None) -> DistanceField:
    """All that blocks a view: the map's land, and polygons of endless height.

    A polygon that a ship's track runs across is no land to that ship, and does not hide it.
    """
    chart = chart or Chart()
    return DistanceField(
        chart,
        [
            each
            for each in chart.obstacles
            if _is_land(each) and not (but_across and but_across.intersects(each.footprint))
        ],
    )


@tight_kernel
def _any_near(bounds: Floats, seen: Flags, reach: float, position: Points, rows: Indices) -> bool:
    """Whether any robot is within reach of the box round an obstacle that it has not seen."""
    for i in rows:
        x, y = position[i, 0], position[i, 1]
        for k in range(len(bounds)):
            east = max(max(bounds[k, 0] - x, x - bounds[k, 2]), 0.0)
            north = max(max(bounds[k, 1] - y, y - bounds[k, 3]), 0.0)
            if east * east + north * north <= reach * reach and not seen[i, k]:
                return True
    return False


@tight_kernel
def _look(
    bounds: Floats,
    seen: Flags,
    reach: float,
    next_look: Floats,
    period: float,
    time: float,
    position: Points,
    rows: Indices,
) -> bool:
    """Whether it is time to look, and something new may be in range."""
    if time < next_look[0]:
        return False
    next_look[0] = time + period
    return seen.size > FEW_PAIRS or _any_near(bounds, seen, reach, position, rows)


class Uncharted:
    """An obstacle is made out whole once any part of it is in range and in view."""

    def __init__(self, scenario: Scenario, journal: Journal) -> None:
        chart, self._names, self._journal = scenario.chart, scenario.names, journal
        self._reach, self._obstacles = scenario.settings.sensing_range, chart.obstacles
        hidden = {
            k: each for k, each in enumerate(chart.obstacles) if not each.known and not each.moves
        }
        self._indices = np.array(list(hidden), dtype=np.int64)
        self._tree = shapely.STRtree([each.footprint for each in hidden.values()])
        self._radius, self._bottom, self._top = (
            np.array([getattr(each, name) for each in hidden.values()])
            for name in ("radius", "bottom", "top")
        )
        self._seen = np.zeros((len(self._names), len(hidden)), dtype=bool)
        bounds = shapely.bounds(self._tree.geometries) + np.outer(self._radius, [-1, -1, 1, 1])
        self.possible = bool(hidden and self._reach)  # whether anything can ever be sighted
        period = 0.03 * self._reach / max(spec.max_speed for spec in set(scenario.specs))
        self.look = bound(_look, bounds, self._seen, self._reach, np.zeros(1), period)
        self._outlines: dict[int, Floats] = {}
        self._land = land_of(chart).solids if hidden else None

    def sighted(self, time: float, position: Points, rows: Indices) -> list[tuple[int, Obstacle]]:
        """Each (robot, obstacle) that is newly sighted. Ask when `look` says so."""
        points = shapely.points(position[rows, :2])
        at, k = self._tree.query(points, "dwithin", self._reach + self._radius.max())
        unseen = ~self._seen[rows[at], k]
        at, k = at[unseen], k[unseen]
        lines = shapely.shortest_line(points[at], self._tree.geometries[k])
        robots, depth = rows[at], position[rows[at], 2]
        above = depth - np.clip(depth, self._bottom[k], self._top[k])
        near = np.hypot(shapely.length(lines), above) - self._radius[k] <= self._reach
        nearest = shapely.get_coordinates(lines)[1::2]
        found = []
        for pair in np.flatnonzero(near)[np.lexsort((k[near], robots[near]))]:
            robot, hidden = int(robots[pair]), int(k[pair])
            if self._shows(position[robot], hidden, nearest[pair]):
                index = int(self._indices[hidden])
                if not self._seen[:, hidden].any():
                    self._journal.note(time, "discovery", obstacle=index, robot=self._names[robot])
                self._seen[robot, hidden] = True
                found.append((robot, self._obstacles[index]))
        return found

    def _shows(self, place: Floats, hidden: int, nearest: Floats) -> bool:
        assert self._land is not None
        if hidden not in self._outlines:
            body = self._tree.geometries[hidden].buffer(self._radius[hidden], quad_segs=3)
            shares = np.arange(OUTLINE_SAMPLES) / OUTLINE_SAMPLES
            outline = shapely.line_interpolate_point(body.boundary, shares, normalized=True)
            self._outlines[hidden] = shapely.get_coordinates(outline)
        inward = min(self._radius[hidden] / (math.dist(nearest, place[:2]) + 1e-12), 1.0)
        side = nearest + inward * (place[:2] - nearest)
        return _any_in_view(
            self._land, place, np.vstack([side, self._outlines[hidden]]), self._reach
        )


@tight_kernel
def _any_in_view(land: Solids, place: Floats, points: Floats, reach: float) -> bool:
    """Each line stops just short of its point, which may lie on land itself."""
    here = place[0], place[1], place[2]
    for k in range(len(points)):
        x, y = 0.999 * (points[k, 0] - here[0]), 0.999 * (points[k, 1] - here[1])
        if math.hypot(x, y) <= reach and not behind_land(
            land, here, (here[0] + x, here[1] + y, here[2])
        ):
            return True
    return False
