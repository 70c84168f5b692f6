"""OpenStreetMap's own files, in XML, or through GDAL in PBF."""

import re
import tempfile
from pathlib import Path
from typing import Any

import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import WGS84, MapContent, MapOptions
from shoal.formats.maps.layers import gdal, read_layer
from shoal.formats.maps.osm import Tagged, chart_of, tags_of
from shoal.formats.maps.overpass import from_overpass, stated_bounds
from shoal.formats.text import check_file, read_bytes
from shoal.formats.xml_file import parse_xml

# A closed coastline stays a line, so that it keeps its direction.
_SETTINGS = "closed_ways_are_polygons=landuse,place,building,man_made\n" + "".join(
    f"[{layer}]\nosm_id=yes\nother_tags=yes\n"
    for layer in ("points", "lines", "multipolygons", "multilinestrings", "other_relations")
)


def read_osm(path: Path, options: MapOptions) -> MapContent:
    check_file(path, limits.TEXT_BYTES)
    notes: list[str] = []
    if path.suffix.lower() == ".pbf":
        return _read_pbf(path, options, notes)
    # GDAL refuses the XML that Overpass writes, whose ways hold their own places.
    root = parse_xml(read_bytes(path), path, notes)
    try:
        answer = _as_overpass(root)
        features, extent = from_overpass(answer), stated_bounds(answer)
    except (KeyError, ValueError, TypeError) as error:
        cause = f"this is not OpenStreetMap's XML ({type(error).__name__}: {error})."
        raise InputError(cause, "Export it again.", place=str(path)) from None
    return chart_of(features, WGS84, extent, path, notes)


def _as_overpass(root: Any) -> dict[str, Any]:
    def places(parent: Any) -> dict[str, Any]:
        nodes = parent.findall("nd")
        if any("lat" in node.attrib for node in nodes):
            return {"geometry": [{**node.attrib} for node in nodes if "lat" in node.attrib]}
        return {"nodes": [node.attrib["ref"] for node in nodes]} if nodes else {}

    elements = []
    for node in root:
        if node.tag in ("node", "way", "relation") and node.get("action") != "delete":
            element = {**node.attrib, "type": node.tag, **places(node)}
            element["members"] = [{**m.attrib, **places(m)} for m in node.findall("member")]
            if tags := {tag.attrib["k"]: tag.attrib["v"] for tag in node.findall("tag")}:
                element["tags"] = tags
            elements.append(element)
    bounds = root.findall("bounds")
    return {"elements": elements, "bounds": {**bounds[0].attrib} if len(bounds) == 1 else None}


def _read_pbf(path: Path, options: MapOptions, notes: list[str]) -> MapContent:
    with path.open("rb") as stream:
        if not re.match(rb"\0\0\0.\n\tOSMHeader", stream.read(15), re.DOTALL):
            raise InputError("it is not a .pbf file.", "Download it again.", place=str(path))
    with gdal(path) as pyogrio, tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "osmconf.ini")
        settings.write_text(_SETTINGS, encoding="utf-8")
        features = [
            Tagged(outline, tags_of(fields))
            for layer in ("points", "lines", "multipolygons")
            for outline, fields in read_layer(
                pyogrio,
                path,
                layer,
                bbox=options.window,
                config_file=str(settings),
                use_custom_indexing="NO",
            )
            if outline is not None
        ]
    return chart_of(features, WGS84, options.window and shapely.box(*options.window), path, notes)
