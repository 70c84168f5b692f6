"""A map of any place, as GeoJSON. It is the only part of Shoal that reaches the internet."""

import json
import math
import urllib.error
import urllib.parse
import urllib.request
from http.client import HTTPException
from importlib.metadata import version
from pathlib import Path
from typing import Any

import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import WGS84, MapContent, Window
from shoal.formats.maps.geojson import CAVEAT, SOURCE
from shoal.formats.maps.osm import MARKED, chart_of, is_shore
from shoal.formats.maps.overpass import from_overpass, query_for
from shoal.formats.maps.shoreline import COARSE, world_shoreline

OVERPASS = "https://overpass-api.de/api/interpreter"
PATIENCE = 60  # s
RADII = (100.0, 20_000.0)  # m
DEGREE = 111_320.0  # m
OSM_CAVEAT = "The map is OpenStreetMap's, which has no depths, and may lack rocks, piers and buoys."


def map_of_place(
    lat: float, lon: float, radius: float, server: str | None, notes: list[str]
) -> dict[str, Any]:
    """From OpenStreetMap; with no `server`, or no answer from it, from the world's shoreline."""
    if not RADII[0] <= radius <= RADII[1] or abs(lat) > 85:
        raise InputError(
            f"a map of {radius:,.0f} m round latitude {lat:g} passes the limits.",
            f"Keep it from {RADII[0]:.0f} m to {RADII[1] / 1000:.0f} km, and under latitude 85.",
        )
    north, east = radius / DEGREE, radius / DEGREE / math.cos(math.radians(lat))
    window = (
        round(lon - east, 6),
        round(lat - north, 6),
        round(lon + east, 6),
        round(lat + north, 6),
    )
    content = _from_openstreetmap(window, server, notes) if server else None
    source, caveat = "© OpenStreetMap contributors, under the ODbL", OSM_CAVEAT
    if content is None:
        try:
            content = world_shoreline(window)
        except InputError as error:
            raise InputError(" ".join([*notes, error.cause]), error.remedy) from None
        source, caveat = "GSHHG, by Wessel and Smith, under the LGPL", COARSE
    if content.polygons.area > 0.9999 * shapely.box(*window).area:
        cause = f"the map has no water within {radius:,.0f} m of {lat:g}, {lon:g}."
        remedy = "Give the latitude first; south and west are negative. Or widen --radius."
        raise InputError(" ".join([*notes, cause]), remedy)
    notes.append(caveat)
    about = {"type": "FeatureCollection", SOURCE: source, CAVEAT: caveat, "bbox": window}
    return about | {"features": _features(content, window)}


def _from_openstreetmap(window: Window, server: str, notes: list[str]) -> MapContent | None:
    if urllib.parse.urlsplit(server).scheme not in ("http", "https"):
        raise InputError(f"{server!r} is no web address.", f"Give one like {OVERPASS}")
    if window[0] < -180 or window[2] > 180:
        notes.append("OpenStreetMap's coast is cut at the 180th meridian, so it was not asked.")
        return None
    body = urllib.parse.urlencode({"data": query_for(window, PATIENCE)}).encode()
    try:
        request = urllib.request.Request(server, body, {"User-Agent": f"shoal/{version('shoal')}"})
        with urllib.request.urlopen(request, timeout=PATIENCE + 10) as answer:
            features = from_overpass(json.loads(answer.read(limits.TEXT_BYTES)))
    except (OSError, HTTPException, ValueError, LookupError, TypeError, AttributeError) as error:
        why = str(getattr(error, "reason", None) or error)[:200]
        notes.append(f"OpenStreetMap gave no map ({why}).")
        return None
    # With no shore in it, an answer does not tell the open sea from dry land.
    if not any(is_shore(each) and not each.outline.is_empty for each in features):
        notes.append("OpenStreetMap has no shore there.")
        return None
    return chart_of(features, WGS84, shapely.box(*window), Path("The answer"), notes)


def _features(content: MapContent, window: Window) -> list[dict[str, Any]]:
    """With the tags by which each is read back."""
    seamarks = {kind: tag for tag, kind in reversed(MARKED.items())}
    tagged: list[tuple[shapely.Geometry, dict[str, Any]]] = [(content.polygons, {"kind": "land"})]
    tagged += [
        (s.outline, {"man_made": "pier", "width": 2 * s.half_width}) for s in content.structures
    ]
    for area in content.marked:
        tags = {"bridge": "yes"} if area.kind == "bridge" else {"seamark:type": seamarks[area.kind]}
        tagged.append((area.outline, tags | {"name": area.name}))
    clipped = ((shapely.clip_by_rect(outline, *window), tags) for outline, tags in tagged)
    return [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": shapely.transform(
                outline, lambda points: points.round(7)
            ).__geo_interface__,
        }
        for outline, tags in clipped
        if not outline.is_empty
    ]
