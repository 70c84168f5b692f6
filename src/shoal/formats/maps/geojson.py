"""Land from GeoJSON, and from the JSON of OpenStreetMap's Overpass service."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shoal.formats import limits
from shoal.formats.geojson import AREAS, as_geojson, crs_of, described, positions
from shoal.formats.json_file import read_json
from shoal.formats.maps.content import WGS84, MapContent, MapOptions, merge_polygons
from shoal.formats.maps.osm import Tagged, chart_of, is_nautical, tags_of
from shoal.formats.maps.overpass import from_overpass, stated_bounds
from shoal.formats.notes import Unchecked

SOURCE, CAVEAT = "attribution", "shoal:caveat"  # members of the maps that `shoal chart` writes


def read_geojson(path: Path, options: MapOptions) -> MapContent:
    notes: list[str] = []
    crs: str | None
    data = read_json(path, notes)
    with as_geojson(path):
        if "elements" in data:
            features, crs, extent = from_overpass(data), WGS84, stated_bounds(data)
        else:
            features = [
                Tagged(outline, tags_of(properties))
                for geometry, properties in described(data)
                for outline in _outlines(geometry)
            ]
            crs, extent = crs_of(data), _extent(data.get("bbox"))
    if isinstance(data.get(CAVEAT), str) and extent:
        return _of_a_place(features, extent, data, path)
    if "elements" in data or any(map(is_nautical, features)):
        return chart_of(features, crs, extent, path, notes)
    polygons = [each.outline for each in features if isinstance(each.outline, shapely.Polygon)]
    land = merge_polygons(polygons, len(features) - len(polygons), path, notes)
    return MapContent(land, crs, extent, notes=tuple(notes))


def _of_a_place(
    features: list[Tagged], extent: shapely.Polygon, data: dict[str, Any], path: Path
) -> MapContent:
    """What `shoal chart` wrote. It may be all water, and says nothing beyond its box."""
    content = MapContent(shapely.MultiPolygon(), WGS84, extent)
    if features:
        content = chart_of(features, WGS84, extent, path, [])
    notes = f"{path.name}: {str(data.get(SOURCE))[:200]}.", Unchecked(data[CAVEAT][:300])
    return replace(content, notes=notes, closed=True)


def _outlines(geometry: dict[str, Any]) -> Iterator[shapely.Geometry]:
    """An empty line stands for a part that is too short for its kind."""
    if geometry["type"] not in AREAS:
        try:
            yield shapely.force_2d(shapely.geometry.shape(geometry))
        except (ValueError, TypeError, LookupError, OverflowError, shapely.errors.ShapelyError):
            yield shapely.LineString()
        return
    nested = geometry["coordinates"]
    for rings in [nested] if geometry["type"] == "Polygon" else nested:
        if rings and len(rings[0]) >= 3:
            holes = [positions(ring) for ring in rings[1:] if len(ring) >= 3]
            yield shapely.Polygon(positions(rings[0]), holes)
        else:
            yield shapely.LineString()


def _extent(bbox: Any) -> shapely.Polygon | None:
    if bbox is None:
        return None
    corners = np.array(bbox, dtype=float)
    if corners.shape not in ((4,), (6,)) or not (np.abs(corners) <= limits.COORDINATE).all():
        raise ValueError("bbox must be four or six numbers")
    (west, south), (east, north) = corners.reshape(2, -1)[:, :2]
    east += 360 * (east < west)  # across the antimeridian
    return shapely.box(west, south, east, north) if west < east and south < north else None
