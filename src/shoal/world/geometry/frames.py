"""A file's own coordinates, to the mission's metres and back."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import LOCAL, WGS84, Feature
from shoal.formats.text import shorten
from shoal.world.geometry.projection import LocalProjection

ROOM = ((2.0, 5000.0), (1.0, 1000.0), (0.25, 100.0))  # of the route's span, and metres at least
Box = tuple[float, float, float, float]  # west, south, east and north


def boxes_round(visited: Points) -> tuple[Box, ...]:
    """The mission's water, with ever less room for detours."""
    (west, south), (east, north) = visited[:, :2].min(axis=0), visited[:, :2].max(axis=0)
    margins = [max(share * max(east - west, north - south), least) for share, least in ROOM]
    return tuple((west - each, south - each, east + each, north + each) for each in margins)


@lru_cache(maxsize=16)
def to_degrees(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(pyproj.CRS(crs).to_2d(), WGS84, always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError):
        cause = f"the file's CRS, {shorten(crs)}, is not one that PROJ knows."
        raise InputError(cause, "Give an EPSG code as its `crs`, or `local`.") from None


@dataclass(frozen=True)
class Frame:
    crs: str
    projection: LocalProjection | None

    def to_metres(self, points: Floats) -> Floats:
        if self.crs == LOCAL or self.projection is None:
            return points
        lon, lat = points.T if self.crs == WGS84 else to_degrees(self.crs).transform(*points.T)
        return np.column_stack(self.projection.to_metres(lon, lat))

    def from_metres(self, points: Floats) -> Floats:
        if self.crs == LOCAL or self.projection is None:
            return points
        lon, lat = self.projection.to_lon_lat(*points.T)
        if self.crs == WGS84:  # with no jump at the antimeridian
            lon = (lon - self.projection.lon + 180) % 360 - 180 + self.projection.lon
            return np.column_stack([lon, lat])
        return np.column_stack(to_degrees(self.crs).transform(lon, lat, direction="INVERSE"))

    def box(self, metres: Box) -> Box:
        if self.crs == LOCAL or self.projection is None:
            return metres
        outline = shapely.box(*np.clip(metres, -2 * limits.REACH, 2 * limits.REACH))
        points = shapely.get_coordinates(outline.segmentize(outline.length / 32 + 1))
        west, south, east, north = shapely.multipoints(self.from_metres(points)).bounds
        return west, south, east, north

    def place(self, features: tuple[Feature, ...], within: float) -> list[Feature]:
        """As areas in metres. Those further than `within` from the origin are left out."""
        outlines = shapely.transform([each.outline for each in features], self.to_metres)
        near = np.flatnonzero((np.abs(shapely.bounds(outlines)) < within).all(axis=1))
        widths = np.array([features[k].half_width for k in near])
        areas = shapely.make_valid(outlines[near], method="structure")
        thin = widths > 0
        areas[thin] = shapely.buffer(
            areas[thin], widths[thin], cap_style="square", join_style="mitre", mitre_limit=1.5
        )
        return [features[k]._replace(outline=area) for k, area in zip(near, areas, strict=True)]
