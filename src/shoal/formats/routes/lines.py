"""Routes that are plain lists of points: GPX, KML, GeoJSON and CSV."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.geojson import AREAS, as_geojson, crs_of, geometries, positions
from shoal.formats.gpx import gpx_position, read_gpx
from shoal.formats.json_file import read_json
from shoal.formats.kml import kml_coordinates, read_kml
from shoal.formats.notes import Unchecked
from shoal.formats.routes.content import RouteContent
from shoal.formats.table_places import read_places_table, read_positions
from shoal.formats.text import shorten


def _first_kind(
    kinds: dict[str, Sequence[Floats]], path: Path, notes: list[str], areas: int = 0
) -> RouteContent:
    """The first kind of feature that the file has, joined in order."""
    kinds = {kind: [line for line in lines if len(line)] for kind, lines in kinds.items()}
    present = [kind for kind, lines in kinds.items() if lines]
    if not present:
        return RouteContent(np.zeros((0, 3)))
    lines = kinds[present[0]]
    if len(lines) > 1:
        notes.append(f"{path.name}: took its {len(lines)} {present[0]} in order.")
    if left_out := " and ".join(present[1:] + ["polygon(s)"] * bool(areas)):
        notes.append(Unchecked(f"{path.name}: took its {present[0]}, and left out its {left_out}."))
    return RouteContent(np.pad(np.concatenate(lines), ((0, 0), (0, 1))))


def read_gpx_route(path: Path, notes: list[str]) -> RouteContent:
    root = read_gpx(path, notes)

    def lines(outer: str, inner: str) -> list[Floats]:
        return [np.array([gpx_position(p, path) for p in e.iter(inner)]) for e in root.iter(outer)]

    kinds: dict[str, Sequence[Floats]] = {
        "route(s)": lines("rte", "rtept"),
        "track(s)": lines("trk", "trkpt"),
        "waypoint(s)": lines("wpt", "wpt"),
    }
    return _first_kind(kinds, path, notes)


def read_kml_route(path: Path, notes: list[str]) -> RouteContent:
    root = read_kml(path, notes)
    kinds: dict[str, Sequence[Floats]] = {
        kind: [kml_coordinates(element, path) for element in root.iter(tag)]
        for kind, tag in (
            ("path(s)", "linestring"),
            ("track(s)", "track"),
            ("placemark(s)", "point"),
        )
    }
    return _first_kind(kinds, path, notes, len(list(root.iter("polygon"))))


def read_geojson_route(path: Path, notes: list[str]) -> RouteContent:
    data, areas = read_json(path, notes), 0
    lines: list[Floats] = []
    points: list[Floats] = []
    with as_geojson(path):
        for geometry in geometries(data):
            kind, nested = geometry["type"], geometry["coordinates"]
            if kind in AREAS:
                areas += 1
            elif "Point" in kind and nested:
                points.append(positions([nested] if kind == "Point" else nested))
            else:
                lines += map(positions, filter(None, [nested] if kind == "LineString" else nested))
        crs = crs_of(data)
    route = _first_kind({"line(s)": lines, "point(s)": points}, path, notes, areas)
    if crs is not None:
        route.points[:, :2] = _in_degrees(route.points, crs, path)
    for lon, lat, _ in route.points[~(np.abs(route.points) <= (360, 90, 0)).all(axis=1)][:1]:
        remedy = "GeoJSON gives degrees, with the longitude first. Export it in WGS 84."
        raise InputError(f"[{lon}, {lat}] is not a position.", remedy, place=str(path))
    return route


def _in_degrees(points: Floats, crs: str, path: Path) -> Floats:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError):
        cause = f"its CRS, {shorten(crs)}, is not one that PROJ knows."
        raise InputError(cause, "Export it in WGS 84.", place=str(path)) from None
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))


def read_csv_route(path: Path, notes: list[str]) -> RouteContent:
    table = read_places_table(path, notes)
    points, geographic = read_positions(table)
    for row in np.flatnonzero(np.isnan(points).any(axis=1))[:1]:
        raise table.refuse(row, "this row lacks a coordinate.", "Fill it in, or delete the row.")
    return RouteContent(points, geographic)
