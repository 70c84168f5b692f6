"""What OpenStreetMap's tags mean to a boat, whichever kind of file holds them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.coastlines import close_coast
from shoal.formats.maps.content import Feature, MapContent, area_of, polygons_of, structure
from shoal.formats.notes import Unchecked
from shoal.formats.values.quantities import LENGTH, read_quantity

WATER = {
    "natural": ("water",),
    "waterway": ("riverbank", "dock"),
    "landuse": ("reservoir", "basin"),
}
SOLID = {
    "man_made": ("pier", "breakwater", "groyne", "quay", "dyke", "offshore_platform", "dolphin"),
    "waterway": ("dam", "weir", "lock_gate"),
    "place": ("island", "islet"),
    "natural": ("reef", "shoal", "rock"),
    "bridge:support": ("pier", "pylon", "abutment", "pivot_pier", "lift_pier"),
    "seamark:type": (
        *("rock", "wreck", "obstruction", "pile", "mooring", "platform", "pontoon"),
        *(f"{mark}_{kind}" for mark in ("buoy", "beacon")
          for kind in ("lateral", "cardinal", "isolated_danger", "safe_water", "special_purpose")),
    ),
}  # fmt: skip
MARKED = {
    "restricted_area": "restricted area",
    "separation_lane": "traffic lane",
    "separation_zone": "traffic lane",
    "fairway": "fairway",
}
# An area with one of these keys is something else of OpenStreetMap's. One with none is land.
_OTHER = {
    *("@id", "osm_id", "osm_way_id", "natural", "landuse", "leisure", "boundary", "building"),
    *("amenity", "highway", "place", "man_made", "waterway", "seamark:type"),
}
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
ROOM = 0.5  # of the features' longer side, that is added round them where no extent is stated


class Tagged(NamedTuple):
    outline: shapely.Geometry
    tags: dict[str, str]


def tags_of(fields: Any) -> dict[str, str]:
    """From a feature's fields. Exports nest the tags, or pack them as GDAL does."""
    if not isinstance(fields, Mapping):
        return {}
    nested = fields.get("tags")
    tags = {**fields, **(nested if isinstance(nested, Mapping) else {})}
    tags |= dict(_PAIR.findall(str(fields.get("other_tags") or "")))
    return {key: str(value) for key, value in tags.items() if value is not None and value != ""}


def _has(tags: Mapping[str, str], wanted: Mapping[str, tuple[str, ...]]) -> bool:
    return any(tags.get(key) in values for key, values in wanted.items())


def _is_coast(tags: Mapping[str, str]) -> bool:
    return tags.get("natural") == "coastline"


def is_shore(feature: Tagged) -> bool:
    return _is_coast(feature.tags) or _has(feature.tags, WATER)


def is_nautical(feature: Tagged) -> bool:
    return is_shore(feature) or _has(feature.tags, SOLID)


def chart_of(
    features: list[Tagged],
    crs: str | None,
    extent: shapely.Polygon | None,
    path: Path,
    notes: list[str],
) -> MapContent:
    """With lakes or rivers and no coast, all else is land. With neither, all else is water."""
    features = [each for each in features if not each.outline.is_empty]
    if not (
        np.abs(shapely.get_coordinates([f.outline for f in features])) <= limits.COORDINATE
    ).all():
        cause = "a coordinate is not a number, or is absurdly large."
        raise InputError(cause, "Export the map again.", place=str(path))
    coast, water, solid, marked = [], [], list[Feature](), []
    for outline, tags in features:
        dimensions = shapely.get_dimensions(outline)
        if _is_coast(tags) and dimensions:
            coast.append(_with_land_on_the_left(outline))
        elif _has(tags, WATER):
            water += [] if _is_out_of_reach(tags) else [_filled(outline)]
        elif _has(tags, SOLID) and (dimensions or "place" not in tags):
            is_area = tags.get("area") == "yes" or "place" in tags or "natural" in tags
            solid.append(structure(_filled(outline) if is_area else outline, _width(tags)))
        elif kind := MARKED.get(tags.get("seamark:type", "")):
            marked.append(
                structure(_filled(outline))._replace(kind=kind, name=tags.get("name", ""))
            )
        elif tags.get("bridge", "no") != "no" or tags.get("man_made") == "bridge":
            marked.append(structure(outline)._replace(kind="bridge", name=tags.get("name", "")))
        elif dimensions == 2 and not _OTHER & tags.keys():
            solid.append(Feature(outline))
    lakes = area_of(water)
    if not (coast or solid or lakes.area):
        raise InputError(
            "it holds no coastline, lake, river or pier.",
            "Export an area that takes in the shore, with its relations whole.",
            place=str(path),
        )
    land, extent, closed = _land(coast, lakes, extent, path, notes)
    land = area_of([land, *(each.outline for each in solid if not each.half_width)])
    notes.append(f"{path.name} was read by OpenStreetMap's tags. © OpenStreetMap contributors.")
    structures = tuple(each for each in solid if each.half_width)
    return MapContent(
        *(land, crs, extent),
        notes=tuple(notes),
        sided=True,
        closed=closed,
        structures=structures,
        marked=tuple(marked),
    )


def _land(
    coast: list[shapely.Geometry],
    lakes: shapely.MultiPolygon,
    extent: shapely.Polygon | None,
    path: Path,
    notes: list[str],
) -> tuple[shapely.Geometry, shapely.Polygon | None, bool]:
    """The land, the extent, and whether the land is cut off at that."""
    if not coast and lakes.is_empty:
        return lakes, extent, False
    west, south, east, north = shapely.total_bounds([*coast, lakes])
    room = (ROOM if coast else 0.02) * max(east - west, north - south)
    frame = extent or shapely.box(west - room, south - room, east + room, north + room)
    if not coast:
        return frame.difference(lakes), frame, True
    land, loose = close_coast(coast, frame)
    if len(loose):
        notes.append(
            Unchecked(
                f"{path.name}: its coastline stops short at {loose[0, 1]:.5f}, {loose[0, 0]:.5f}"
                f"{f' and {len(loose) - 1} more place(s)' * (len(loose) > 1)}, and was continued "
                "straight. The real shore beyond is not known."
            )
        )
    closed = land.intersects(frame.buffer(-1e-7 * frame.length).boundary)
    return land.difference(lakes), frame if closed else extent, closed


def _with_land_on_the_left(outline: shapely.Geometry) -> shapely.Geometry:
    """An export makes an area of an island's closed coast, and may reverse it."""
    if shapely.get_dimensions(outline) < 2:
        return outline
    return shapely.orient_polygons(polygons_of(area_of([outline]))).boundary


def _filled(outline: shapely.Geometry) -> shapely.Geometry:
    """An area, where an export left it as a closed line."""
    if shapely.get_dimensions(outline) == 1 and (area := shapely.build_area(outline)).area:
        return area
    return outline


def _is_out_of_reach(tags: Mapping[str, str]) -> bool:
    return any(tags.get(key, "no") != "no" for key in ("tunnel", "covered", "intermittent"))


def _width(tags: Mapping[str, str]) -> float | None:
    with suppress(ValueError, KeyError):
        if 0 < (width := read_quantity(tags["width"], LENGTH, 1.0)) < 1000:
            return width
    return None
