"""The seabed and the tide, in the mission's metres."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.formats.maps.content import area_of, polygons_of
from shoal.formats.maps.raster import outline_cells
from shoal.world.geometry.frames import Frame


@dataclass(frozen=True, eq=False)
class Tide:
    """Linear between its times; beyond them the nearest holds."""

    times: Floats  # s
    levels: Floats  # m over the datum

    def at(self, times: Floats) -> Floats:
        return np.asarray(np.interp(times, self.times, self.levels))

    def lowest(self, begin: float, end: float) -> float:
        return float(self.at(np.clip([begin, end, *self.times], begin, end)).min())

    @property
    def steady(self) -> bool:
        return not np.ptp(self.levels)


NO_TIDE = Tide(np.zeros(1), np.zeros(1))


@dataclass(frozen=True, eq=False)
class DepthAreas:
    """A chart's areas and dangers, each at its shallowest."""

    outlines: Floats  # of geometries
    heights: Floats  # m over the datum
    known: shapely.Geometry

    def above(self, height: float) -> shapely.Geometry:
        return area_of(self.outlines[self.heights > height])

    def highest(self, places: Floats) -> Floats:
        outline, place = shapely.STRtree(shapely.points(places)).query(self.outlines, "intersects")
        highest = np.full(len(places), np.nan)
        np.fmax.at(highest, place, self.heights[outline])
        return highest


@dataclass(frozen=True, eq=False)
class DepthGrid:
    """A cell's height holds all across it. The plan also heeds the slope between cells' centres."""

    heights: Floats  # [row, column]; NaN for no data
    origin: Floats
    axes: Floats  # a step to the next column, and to the next row, in the file's coordinates
    frame: Frame

    def to_cells(self, places: Floats) -> Floats:
        """Columns and rows, with fractions."""
        return np.asarray((self.frame.from_metres(places) - self.origin) @ np.linalg.inv(self.axes))

    def _placed(self, cells: shapely.Geometry) -> shapely.Geometry:
        def to_metres(points: Floats) -> Floats:
            return self.frame.to_metres(self.origin + points @ self.axes)

        return area_of([shapely.transform(cells.segmentize(50), to_metres)])

    @cached_property
    def known(self) -> shapely.Geometry:
        return self._placed(outline_cells(np.isfinite(self.heights)))

    def above(self, height: float) -> shapely.Geometry:
        from contourpy import contour_generator

        parts = [outline_cells(self.heights > height)]
        if min(self.heights.shape) > 1:
            contours = contour_generator(
                z=np.ma.masked_invalid(self.heights), fill_type="OuterOffset"
            )
            for points, offsets in zip(*contours.filled(height, np.inf), strict=True):
                outer, *holes = np.split(np.asarray(points) + 0.5, np.asarray(offsets)[1:-1])
                if len(outer) > 3:
                    parts.append(shapely.Polygon(outer, [each for each in holes if len(each) > 3]))
        return self._placed(area_of(parts))

    def highest(self, places: Floats) -> Floats:
        from scipy.ndimage import map_coordinates

        cells = self.to_cells(places).T[::-1] - 0.5
        cell, slope = (
            map_coordinates(self.heights, cells, order=order, mode="grid-constant", cval=np.nan)
            for order in (0, 1)
        )
        return np.where(np.isnan(cell), np.nan, np.fmax(cell, slope))


@dataclass(frozen=True, eq=False)
class Seabed:
    """Where several sources know a place, the shallowest counts."""

    sources: tuple[DepthAreas | DepthGrid, ...]
    _deep: dict[float, shapely.Geometry] = field(default_factory=dict)

    @cached_property
    def known(self) -> shapely.Geometry:
        return shapely.union_all([source.known for source in self.sources])

    def below(self, height: float) -> shapely.Geometry:
        """Where the seabed is known to be no higher than this."""
        height = round(height, 6)
        if height not in self._deep:
            above = shapely.union_all([source.above(height) for source in self.sources])
            self._deep[height] = polygons_of(self.known.difference(above))
        return self._deep[height]

    def highest(self, places: Floats) -> Floats:
        """At each (x, y); NaN where it is not known."""
        return np.asarray(np.fmax.reduce([source.highest(places) for source in self.sources]))
