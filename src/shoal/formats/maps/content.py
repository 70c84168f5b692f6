"""What every map reader takes and gives."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.notes import Unchecked

LOCAL = "local"  # the mission's own metres
WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class MapOptions:
    """What the mission says of a map, beyond the file itself."""

    resolution: float | None = None  # m for each cell or pixel
    corner: tuple[float, float] = (0.0, 0.0)
    layer: str | None = None


@dataclass(frozen=True, eq=False)
class MapContent:
    polygons: shapely.MultiPolygon  # valid, in the file's own coordinates
    crs: str | None  # None: the file does not say
    extent: shapely.Polygon | None = None  # where the file states one
    grid: bool = False  # its edge is always a wall
    notes: tuple[str, ...] = ()


def polygons_of(geometry: shapely.Geometry | list[shapely.Geometry]) -> shapely.MultiPolygon:
    """The parts that have area."""
    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[shapely.area(parts) > 0]
    return shapely.multipolygons(parts) if len(parts) else shapely.MultiPolygon()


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
        raise InputError(cause, "Land must be closed polygons; a coastline alone has no inside.",
                         place=str(path))  # fmt: skip
    if skipped:
        left_out = f"{path.name}: left out {skipped} point(s) or line(s); only polygons count."
        notes.append(Unchecked(left_out))
    return merged if merged.is_valid else polygons_of(shapely.union_all(shapely.get_parts(merged)))
