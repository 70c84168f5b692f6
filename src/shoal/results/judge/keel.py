"""The water under each working hull, from the depths themselves and not the planner's contours."""

import math

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.results.judge.stretch import Gaps, Stretch
from shoal.world.chart.seabed import DepthAreas, DepthGrid
from shoal.world.scenario import Scenario

STEPS = 4  # that share one look at a chart's areas


def _highest_in_areas(areas: DepthAreas, track: Floats, radius: float) -> Floats:
    """`track` is (steps, 2). Each step takes the highest that the hull sweeps in its group."""
    groups = np.arange(0, len(track), STEPS)[:, None] + np.arange(-1, STEPS)
    points = track[groups.clip(0, len(track) - 1)]
    # A jump is no way sailed, and a gap in a log has none.
    apart = np.linalg.norm(np.diff(points, axis=1), axis=2).max(axis=1) > 20 * radius
    ways = np.where(apart, shapely.multipoints(points[:, 1:]), shapely.linestrings(points))
    shapely.prepare(areas.outlines)
    area, way = shapely.STRtree(ways).query(areas.outlines, "dwithin", radius)
    highest = np.full(len(ways), np.nan)
    np.fmax.at(highest, way, areas.heights[area])
    return np.repeat(highest, STEPS)[: len(track)]


def _highest_in_grid(grid: DepthGrid, track: Floats, radius: float) -> Floats:
    """Of the cells that the hull's circle touches."""
    cells = grid.to_cells(track)
    steps = grid.to_cells(track[:1] + np.eye(2)) - cells[0]  # for a metre east, and one north
    size = 1 / np.linalg.norm(steps, axis=0)  # m across a column, and across a row
    stride = np.maximum(radius / size // 16, 1).astype(int)  # of very fine cells, only so many
    home, highest = np.floor(cells).astype(int), np.full(len(track), np.nan)
    reach = [
        range(-(n := math.ceil(radius / s)), n + 1, k) for s, k in zip(size, stride, strict=True)
    ]
    for offset in ((across, up) for across in reach[0] for up in reach[1]):
        cell = home + offset
        away = np.maximum(np.abs(cell + 0.5 - cells) - 0.5, 0) * size
        inside = ((cell >= 0) & (cell < grid.heights.shape[::-1])).all(axis=1)
        under = inside & (np.hypot(*away.T) <= radius)
        highest[under] = np.fmax(highest[under], grid.heights[cell[under, 1], cell[under, 0]])
    return highest


class UnderKeel:
    def __init__(self, scenario: Scenario, steps: int) -> None:
        assert scenario.chart.seabed is not None
        self._scenario, self._sources = scenario, scenario.chart.seabed.sources
        shape = len(scenario.names), steps
        self.gaps = Gaps(np.empty(shape), np.zeros(shape, np.int64))
        self.unknown: tuple[int, float, Floats] | None = None  # the first robot there, when, where

    def measure(self, stretch: Stretch, count: int) -> None:
        """Fill `gaps` for the steps from 1 to before `count`."""
        self.gaps.least[:, 1:count] = np.inf
        for i, spec in enumerate(self._scenario.specs):
            seen = stretch.working[i, 1:count] & np.isfinite(stretch.track[i, 1:count, 0])
            if not spec.floats or not len(steps := 1 + np.flatnonzero(seen)):
                continue
            track, times = stretch.track[i, steps], stretch.times[steps]
            bed = np.fmax.reduce(
                [
                    _highest_in_grid(source, track[:, :2], spec.radius)
                    if isinstance(source, DepthGrid)
                    else _highest_in_areas(source, track[:, :2], spec.radius)
                    for source in self._sources
                ]
            )
            keel = spec.keel - (0.0 if spec.planar else track[:, 2])
            water = self._scenario.chart.tide.at(times) - bed - keel
            self.gaps.least[i, steps] = np.where(np.isnan(bed), np.inf, water)
            for k in np.flatnonzero(np.isnan(bed))[:1]:
                if self.unknown is None or times[k] < self.unknown[1]:
                    self.unknown = i, float(times[k]), track[k].copy()
