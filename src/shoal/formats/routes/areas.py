"""An area to sweep, from a map's polygons, a ground station's plan or a list of corners."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats.json_file import read_json
from shoal.formats.maps import read_map
from shoal.formats.maps.content import LOCAL, WGS84, MapOptions, area_of
from shoal.formats.routes import READERS, read_route

_POLYGONS = (".geojson", ".json", ".kml", ".kmz", ".shp", ".zip", ".gpkg")


class Area(NamedTuple):
    polygons: shapely.MultiPolygon  # in the file's own coordinates
    crs: str


def read_area(path: Path, notes: list[str]) -> Area:
    suffix = path.suffix.lower()
    if suffix in _POLYGONS:
        try:
            content = read_map(path, MapOptions())
        except InputError as error:
            if suffix not in READERS or "holds no polygon" not in error.cause:
                raise
        else:
            notes += content.notes
            in_degrees = (np.abs(shapely.get_coordinates(content.polygons)) <= (360, 90)).all()
            return Area(content.polygons, content.crs or (WGS84 if in_degrees else LOCAL))
    elif suffix not in READERS:
        kinds = " ".join(dict.fromkeys([*_POLYGONS, *READERS]))
        cause = f"{path.name} is not a kind of area that Shoal reads."
        raise InputError(cause, f"An area ends in one of {kinds}")
    rings = _surveys_in(path) if suffix == ".plan" else []
    crs = WGS84
    if not rings:
        route = read_route(path, notes)
        rings = [fence.points for fence in route.fences if fence.inclusion and not fence.radius]
        rings, crs = rings or [route.points[:, :2].tolist()], WGS84 if route.geographic else LOCAL
    polygons = area_of(shapely.Polygon(ring) for ring in rings if len(ring) >= 3)
    if polygons.is_empty:
        remedy = "It needs a polygon, or three or more corners in order."
        raise InputError("it encloses nothing.", remedy, place=str(path))
    return Area(polygons, crs)


def _surveys_in(path: Path) -> list[list[tuple[float, float]]]:
    """The outline of each survey in a QGroundControl plan."""
    with suppress(LookupError, TypeError, ValueError):  # `read_route` says what is wrong with it
        items = read_json(path, [])["mission"]["items"]
        return [
            [(float(lon), float(lat)) for lat, lon in item["polygon"]]
            for item in items
            if "polygon" in item
        ]
    return []
