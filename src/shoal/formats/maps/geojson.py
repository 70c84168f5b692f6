"""Land from GeoJSON."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shoal.formats import limits
from shoal.formats.geojson import AREAS, as_geojson, crs_of, geometries, positions
from shoal.formats.json_file import read_json
from shoal.formats.maps.content import MapContent, MapOptions, merge_polygons


def read_geojson(path: Path, options: MapOptions) -> MapContent:
    notes: list[str] = []
    data = read_json(path, notes)
    polygons, skipped = [], 0
    with as_geojson(path):
        for geometry in geometries(data):
            if geometry["type"] not in AREAS:
                skipped += 1
                continue
            nested = geometry["coordinates"]
            for rings in [nested] if geometry["type"] == "Polygon" else nested:
                if rings and len(rings[0]) >= 3:
                    holes = [positions(ring) for ring in rings[1:] if len(ring) >= 3]
                    polygons.append(shapely.Polygon(positions(rings[0]), holes))
                else:
                    skipped += 1
        crs, extent = crs_of(data), _extent(data.get("bbox"))
    land = merge_polygons(polygons, skipped, path, notes)
    return MapContent(land, crs, extent, notes=tuple(notes))


def _extent(bbox: Any) -> shapely.Polygon | None:
    if bbox is None:
        return None
    corners = np.array(bbox, dtype=float)
    if corners.shape not in ((4,), (6,)) or not (np.abs(corners) <= limits.COORDINATE).all():
        raise ValueError("bbox must be four or six numbers")
    (west, south), (east, north) = corners.reshape(2, -1)[:, :2]
    east += 360 * (east < west)  # across the antimeridian
    return shapely.box(west, south, east, north) if west < east and south < north else None
