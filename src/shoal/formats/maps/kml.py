"""Land from KML and KMZ."""

from pathlib import Path

import shapely

from shoal.formats.kml import kml_coordinates, read_kml
from shoal.formats.maps.content import WGS84, MapContent, MapOptions, merge_polygons
from shoal.formats.notes import Unchecked


def read_kml_map(path: Path, options: MapOptions) -> MapContent:
    notes: list[str] = []
    root = read_kml(path, notes)
    skipped = sum(node.tag in ("point", "linestring", "track") for node in root.iter())
    polygons = []
    for polygon in root.iter("polygon"):
        outer, holes = (
            [kml_coordinates(ring, path) for ring in polygon.findall(f"{side}/linearring")]
            for side in ("outerboundaryis", "innerboundaryis")
        )
        if outer and len(outer[0]) >= 3:
            polygons.append(shapely.Polygon(outer[0], [hole for hole in holes if len(hole) >= 3]))
        else:
            skipped += 1
    if linked := sum(node.tag in ("networklink", "groundoverlay") for node in root.iter()):
        notes.append(Unchecked(f"{path.name}: left out {linked} network link(s) or overlay(s)."))
    land = merge_polygons(polygons, skipped, path, notes)
    return MapContent(land, WGS84, notes=tuple(notes))
