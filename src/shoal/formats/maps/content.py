"""What every map reader takes and gives."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.notes import Unchecked

LOCAL = "local"  # the mission's own metres
WGS84 = "EPSG:4326"
LINE_HALF_WIDTH, POINT_RADIUS = 1.0, 1.0  # m, of a pier or a pile whose size is not given
Window = tuple[float, float, float, float]  # west, south, east and north, in degrees


@dataclass(frozen=True)
class MapOptions:
    """What the mission says of a map, beyond the file itself."""

    resolution: float | None = None  # m for each cell or pixel
    corner: tuple[float, float] = (0.0, 0.0)
    layer: str | None = None
    window: Window | None = None  # all that is wanted of a large file


class Feature(NamedTuple):
    """A point, a line or an area, in the file's own coordinates."""

    outline: shapely.Geometry
    half_width: float = 0.0  # m that it reaches beyond its outline
    height: float = 0.0  # m of its top over the chart's datum; negative under water
    kind: str = ""
    name: str = ""


@dataclass(frozen=True, eq=False)
class MapContent:
    polygons: shapely.MultiPolygon  # valid, in the file's own coordinates
    crs: str | None  # None: the file does not say
    extent: shapely.Polygon | None = None  # where the file states one
    grid: bool = False  # its edge is always a wall
    notes: tuple[str, ...] = ()
    sided: bool = False  # the file itself says what is land, and the polygons are that
    closed: bool = False  # nothing beyond the extent is known to be water
    structures: tuple[Feature, ...] = ()  # solid points and lines
    depths: tuple[Feature, ...] = ()  # the areas whose depth is known
    dangers: tuple[Feature, ...] = ()  # wrecks and rocks with a known depth
    marked: tuple[Feature, ...] = ()  # bridges, lanes and restricted areas
    measured: bool = False  # a picture whose pixels are measurements, and no colours


def polygons_of(geometry: shapely.Geometry | list[shapely.Geometry]) -> shapely.MultiPolygon:
    """The parts that have area."""
    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(parts) if len(parts) else shapely.MultiPolygon()


def structure(outline: shapely.Geometry, width: float | None = None, height: float = 0) -> Feature:
    """A point or a line takes up some room, and an area only its own."""
    usual = (POINT_RADIUS, LINE_HALF_WIDTH, 0.0)[shapely.get_dimensions(outline)]
    return Feature(outline, width / 2 if width and usual else usual, height)


def area_of(outlines: Iterable[shapely.Geometry]) -> shapely.MultiPolygon:
    """Their union, once each is valid."""
    parts = shapely.get_parts(np.array(list(outlines), dtype=object))
    broken = ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken], method="structure")
    return polygons_of(shapely.union_all(parts[shapely.area(parts) > 0]))


def merge_polygons(
    polygons: list[shapely.Polygon], skipped: int, path: Path, notes: list[str]
) -> shapely.MultiPolygon:
    """One valid area from a file's polygons. `skipped` counts its points and lines."""
    if not (np.abs(shapely.get_coordinates(polygons)) <= limits.COORDINATE).all():
        cause = "a coordinate is not a number, or is absurdly large."
        raise InputError(cause, "Export the map again.", place=str(path))
    parts = shapely.force_2d(np.array(polygons, dtype=object))
    broken = ~shapely.is_valid(parts)
    if broken.any():
        parts[broken] = shapely.make_valid(parts[broken], method="structure")
        notes.append(f"{path.name}: repaired {broken.sum()} polygon(s) with invalid rings.")
    merged = polygons_of(parts)
    if merged.is_empty:
        cause = "it holds no polygon" + (", only points or lines." if skipped else ".")
        remedy = "Land must be closed polygons, or lines tagged natural=coastline, as OSM's are."
        raise InputError(cause, remedy, place=str(path))
    if skipped:
        left_out = f"{path.name}: left out {skipped} point(s) or line(s); only polygons count."
        notes.append(Unchecked(left_out))
    return merged if merged.is_valid else polygons_of(shapely.union_all(shapely.get_parts(merged)))
