"""Route files, read by their extension."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.routes.content import RouteContent
from shoal.formats.routes.fences import read_corner_list
from shoal.formats.routes.ground_station import read_plan, read_waypoint_file
from shoal.formats.routes.lines import (
    read_csv_route,
    read_geojson_route,
    read_gpx_route,
    read_kml_route,
)
from shoal.formats.text import check_file, read_text


def _read_plain_text(path: Path, notes: list[str]) -> RouteContent:
    opening = read_text(path, [])[:1000]
    if "QGC WPL" in opening.upper():
        return read_waypoint_file(path, notes)
    if path.suffix.lower() == ".fen" or re.fullmatch(r"(#.*\n|[-+.0-9\s])*", opening):
        return RouteContent(np.zeros((0, 3)), fences=[read_corner_list(path, notes)])
    return read_csv_route(path, notes)


READERS: dict[str, Callable[[Path, list[str]], RouteContent]] = {
    ".plan": read_plan,
    ".waypoints": read_waypoint_file,
    ".txt": _read_plain_text,
    ".fen": _read_plain_text,
    ".geojson": read_geojson_route,
    ".json": read_geojson_route,
    ".gpx": read_gpx_route,
    ".kml": read_kml_route,
    ".kmz": read_kml_route,
    ".csv": read_csv_route,
    ".tsv": read_csv_route,
}


def read_route(path: Path, notes: list[str]) -> RouteContent:
    check_file(path, limits.YAML_BYTES)
    if path.suffix.lower() not in READERS:
        cause = f"{path.name} is not a kind of route that Shoal reads."
        raise InputError(cause, f"A route ends in one of {' '.join(READERS)}")
    content = READERS[path.suffix.lower()](path, notes)
    if not len(content.points) and not content.fences:
        raise InputError("it holds no waypoint.", "Add some, and save it again.", place=str(path))
    if len(content.points) > limits.WAYPOINTS:
        cause = f"it has {len(content.points):,} waypoints; the limit is {limits.WAYPOINTS:,}."
        raise InputError(cause, "Simplify the line first.", place=str(path))
    return content
