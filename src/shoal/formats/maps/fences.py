"""A ground station's fence file as a map: all that the fences forbid is land."""

from pathlib import Path

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats.maps.content import WGS84, MapContent, MapOptions, polygons_of
from shoal.formats.notes import Unchecked
from shoal.formats.routes import READERS
from shoal.formats.routes.content import Fence

_SIDES = 128  # of the polygon that stands for a circle


def _outline(fence: Fence) -> shapely.Geometry:
    """In degrees, which run on past the antimeridian."""
    lon, lat = np.array(fence.points).T
    if fence.radius:
        from pyproj import Geod

        radius = fence.radius / (1 if fence.inclusion else np.cos(np.pi / _SIDES))
        each, bearings = np.ones(_SIDES), np.arange(_SIDES) * 360 / _SIDES
        lon, lat, _ = Geod(ellps="WGS84").fwd(lon * each, lat * each, bearings, radius * each)
    ring = np.column_stack([np.unwrap(lon, period=360), lat])
    return shapely.make_valid(shapely.Polygon(ring), method="structure")


def read_fence_map(path: Path, options: MapOptions) -> MapContent:
    notes: list[str] = []
    fences = READERS[path.suffix.lower()](path, notes).fences
    inside, outside = (
        [_outline(fence) for fence in fences if fence.inclusion == kind] for kind in (True, False)
    )
    land, extent = shapely.union_all(outside), None
    if inside and not (allowed := shapely.intersection_all(inside)).is_empty:
        extent = allowed.buffer(0.005 * allowed.length).envelope
        land = extent.difference(allowed.difference(land))
    if not land.area or (inside and extent is None):
        cause = "its fences leave no water." if fences else "it holds no fence."
        raise InputError(cause, "A file of waypoints belongs in route.file.", place=str(path))
    notes.append(Unchecked(f"{path.name} holds only fences, so no shore was checked."))
    return MapContent(polygons_of(land), WGS84, extent, grid=bool(inside), notes=tuple(notes))
