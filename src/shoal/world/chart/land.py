"""A map file's polygons as land in the mission's metres."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps import read_map
from shoal.formats.maps.content import (
    LOCAL,
    WGS84,
    Feature,
    MapContent,
    MapOptions,
    area_of,
    polygons_of,
)
from shoal.formats.text import shorten
from shoal.mission.keys.world import MapEntry
from shoal.mission.schema import Mission
from shoal.mission.section import LatLon
from shoal.mission.source import about
from shoal.world.chart.seabed import DepthAreas
from shoal.world.geometry.frames import Box, Frame, to_degrees
from shoal.world.geometry.places import (
    ground_distance,
    route_places,
    swap_error,
    swapped,
    wrap_degrees,
)
from shoal.world.geometry.projection import LocalProjection

_PLAIN_DEGREES = (WGS84, "urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::4326")
SEAM = 0.05  # m
_LONGEST_EDGE = 0.01  # degrees: an edge this long bends by under 5 cm when projected


@dataclass(frozen=True, eq=False)
class Land:
    area: shapely.MultiPolygon
    extent: shapely.Polygon  # beyond it the file says nothing
    grid: bool  # its edge is a wall, whatever the mission's bounds
    closed: bool  # there is surely no open water beyond the extent
    island: bool  # one whole island, not a piece cut from a larger chart
    notes: tuple[str, ...]
    depths: tuple[DepthAreas, ...] = ()
    marked: tuple[Feature, ...] = ()
    measured: str = ""  # the name of a file of measurements that was read as a picture


def read_land(
    mission: Mission, projection: LocalProjection | None, box: Box | None = None
) -> Land | None:
    """Of a large file, only the part within `box` is read."""
    given = mission.world.map
    window = Frame(WGS84, projection).box(box) if box and projection else None
    lands = []
    for k, each in enumerate(given if isinstance(given, list) else [given] if given else []):
        with about("world", "map", *[k] * isinstance(given, list)):
            entry = MapEntry(file=each) if isinstance(each, str) else each
            lands.append(_read_one(mission, entry, projection, window))
    return _together(tuple(lands)) if len(lands) > 1 else next(iter(lands), None)


def middle_of_map(mission: Mission) -> LocalProjection | None:
    """A frame for a mission that has a geographic map, and as yet no place."""
    given = mission.world.map
    if not (first := given[0] if given and isinstance(given, list) else given):
        return None
    entry = MapEntry(file=first) if isinstance(first, str) else first
    assert isinstance(entry, MapEntry)
    options = MapOptions(entry.resolution, entry.corner or (0.0, 0.0), entry.layer)
    content = read_map(mission.source.path(entry.file), options)
    if (crs := entry.crs or content.crs or _guess_crs(content, None, entry.file)) == LOCAL:
        return None
    middle = _in_degrees(content, crs)[1].centroid
    return LocalProjection(round(middle.y, 4), round(wrap_degrees(middle.x), 4))


@lru_cache(maxsize=8)
def _together(lands: tuple[Land, ...]) -> Land:
    """What is solid on any map is solid. A map of a few piers says nothing of the water round."""
    bounded = [land.extent for land in lands if land.closed]
    everything = shapely.union_all([land.extent for land in lands]).envelope
    return Land(
        area=polygons_of(shapely.union_all([land.area for land in lands])),
        extent=shapely.union_all(bounded) if bounded else everything,
        grid=any(land.grid for land in lands),
        closed=bool(bounded),
        island=all(land.island for land in lands),
        notes=tuple(note for land in lands for note in land.notes),
        depths=tuple(each for land in lands for each in land.depths),
        marked=tuple(each for land in lands for each in land.marked),
        measured=next((land.measured for land in lands if land.measured), ""),
    )


def _read_one(
    mission: Mission, entry: MapEntry, projection: LocalProjection | None, window: Box | None
) -> Land:
    path = mission.source.path(entry.file)
    options = MapOptions(entry.resolution, entry.corner or (0.0, 0.0), entry.layer, window)
    content = read_map(path, options)
    crs, notes = entry.crs or content.crs, content.notes
    if crs is None:
        crs = _guess_crs(content, projection, path.name)
        if crs == LOCAL:
            notes += (f"{path.name} cannot be in degrees, so it was read as the mission's metres.",)
    water = entry.polygons == "water" and not content.sided
    if crs == LOCAL:
        land = _place(content, crs, None, water, notes)
        return replace(land, measured=path.name) if content.measured else land
    west, south, east, north = _in_degrees(content, crs)[1].bounds
    if projection is None:
        lat, lon = (south + north) / 2, (west + east) / 2
        raise InputError(
            f"{path.name} is a geographic map, but the start has no latitude and longitude.",
            f"Give route.start or world.origin like {{lat: {lat:.4f}, lon: {lon:.4f}}}. "
            f"If the map is in metres, write map: {{file: {entry.file}, crs: local}}.",
        )
    from_gis = content.crs is not None or content.extent is not None
    _check_near_map(mission, projection, (west, south, east, north), path.name, from_gis)
    return _place(content, crs, projection, water, notes)


def _guess_crs(content: MapContent, projection: LocalProjection | None, name: str) -> str:
    west, south, east, north = _drawn(content).bounds
    could_be_degrees = west >= -180.001 and east <= 360 and south >= -90.001 and north <= 90.001
    if could_be_degrees and (projection is not None or max(east - west, north - south) < 5):
        return WGS84
    if projection is None:
        return LOCAL
    if abs(projection.lon) > 90 and west >= -90 and east <= 90 and max(-south, north) <= 180:
        cause = f"{name} may have its axes swapped: it has latitudes beyond ±90°."
        raise InputError(
            cause, "Export it with the longitude first. If it is in metres, write crs: local."
        )
    raise InputError(
        f"{name} is not in degrees, and does not say what it is in.",
        f"Name its CRS, as in map: {{file: {name}, crs: 'EPSG:32618'}}, or write crs: local.",
    )


def _check_near_map(
    mission: Mission,
    projection: LocalProjection,
    bounds: tuple[float, ...],
    name: str,
    from_gis: bool,
) -> None:
    """A map `from_gis` states its CRS or its extent, so the route is the likelier slip."""
    west, south, east, north = bounds

    def away(place: LatLon | LocalProjection) -> float:
        middle = (west + east) / 2
        lon = min(max(middle + wrap_degrees(place.lon - middle), west), east)
        return ground_distance(place, LocalProjection(min(max(place.lat, south), north), lon))

    def looks_swapped(place: LatLon) -> bool:
        return away(place) > max(20e3, 10 * away(swapped(place)))

    named = [(("world", "origin"), mission.world.origin), *route_places(mission)]
    places = [(key, place) for key, place in named if isinstance(place, LatLon)]
    odd = [(key, place) for key, place in places if looks_swapped(place)]
    if odd and (from_gis or len(odd) < len(places)):
        key, place = odd[0]
        error = swap_error(place, key, f"{away(place) / 1000:,.0f} km from the map")
        if len(odd) == len(places):
            error.remedy += f" If not, {name} may have its axes swapped."
        raise error
    start = LatLon.model_construct(lat=projection.lat, lon=wrap_degrees(projection.lon), z=None)
    if (turned := odd or looks_swapped(start)) or away(projection) > 100e3:
        remedy = "Check the start's digits and signs: south and west are negative."
        if turned:
            remedy = (
                f"{name} may have its axes swapped: it must give the longitude first. If the map "
                "is right, lat and lon are swapped all through the route."
            )
        raise InputError(
            f"{name} is {away(projection) / 1000:,.0f} km from the start: it covers "
            f"lat {south:.3f} to {north:.3f} and lon {west:.3f} to {east:.3f}.",
            remedy,
        )


def _drawn(content: MapContent) -> shapely.Polygon:
    """The box round all that is solid, or the extent where nothing is."""
    outlines = [content.polygons, *(each.outline for each in content.structures)]
    bounds = shapely.total_bounds(outlines)
    if np.isnan(bounds).any():
        return content.extent
    return shapely.box(*(bounds + 1e-9 * np.array([-1, -1, 1, 1]) * bool(content.structures)))


def _extent(content: MapContent) -> shapely.Polygon:
    return _drawn(content) if content.extent is None else content.extent


@lru_cache(maxsize=8)
def _in_degrees(content: MapContent, crs: str) -> tuple[shapely.Geometry, shapely.Geometry]:
    """The polygons and their extent."""
    if crs in _PLAIN_DEGREES:
        return content.polygons, _extent(content)
    transformer = to_degrees(crs)
    outlines = shapely.segmentize(
        [content.polygons, _extent(content)], _extent(content).length / 400
    )
    x, y = transformer.transform(*shapely.get_coordinates(outlines).T)
    if not ((np.abs(x) <= 360) & (np.abs(y) <= 90)).all():
        cause = f"the map's coordinates do not fit its CRS, {shorten(crs)}."
        raise InputError(cause, "Give the right one as the map's `crs`.")
    polygons, extent = shapely.set_coordinates(outlines, np.column_stack([x, y]))
    return polygons, extent


def _valid(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    return polygons_of(
        geometry if geometry.is_valid else shapely.make_valid(geometry, method="structure")
    )


def _project(degrees: shapely.Geometry, projection: LocalProjection) -> shapely.MultiPolygon:
    """The part within reach of the origin; the projection cannot hold a whole world's coast."""
    north = limits.REACH / 111e3
    east = min(north / math.cos(math.radians(projection.lat)), 60)
    if degrees.is_empty:
        return shapely.MultiPolygon()
    west_edge, _, east_edge, _ = degrees.bounds
    degrees, parts = _valid(degrees), []
    for lon in (projection.lon - 360, projection.lon, projection.lon + 360):
        window = shapely.box(lon - east, projection.lat - north, lon + east, projection.lat + north)
        if window.contains(degrees.envelope):
            parts.append(degrees)
        elif lon - east < east_edge and lon + east > west_edge:
            parts.append(degrees.intersection(window))

    def to_metres(points: Floats) -> Floats:
        return np.column_stack(projection.to_metres(*points.T))

    return _valid(
        shapely.transform(shapely.segmentize(polygons_of(parts), _LONGEST_EDGE), to_metres)
    )


def _share_cut(polygons: shapely.MultiPolygon, extent: shapely.Polygon) -> float:
    """The share of the extent's edge along which a shore runs, as it does after clipping."""
    points = shapely.get_coordinates(polygons)
    lengths = np.hypot(*np.diff(points, axis=0).T)
    on_edge = np.abs(np.tile(points, 2) - extent.bounds) < 1e-6 * extent.length
    return float(lengths[(on_edge[1:] & on_edge[:-1]).any(axis=1)].sum() / extent.length)


@lru_cache(maxsize=8)
def _place(
    content: MapContent,
    crs: str,
    projection: LocalProjection | None,
    water: bool,
    notes: tuple[str, ...],
) -> Land:
    area, extent = content.polygons, _extent(content)
    cut, single = _share_cut(area, extent), len(area.geoms) == 1
    if projection is not None:
        area, extent = (_project(outline, projection) for outline in _in_degrees(content, crs))
    if water:
        rim = 0 if content.grid else 0.005 * extent.length
        extent = shapely.box(*(np.array(extent.bounds) + rim * np.array([-1, -1, 1, 1])))
        area = polygons_of(extent.difference(area))
    frame = Frame(crs, projection)
    structures, depths, dangers, marked = (
        frame.place(features, limits.REACH if projection else np.inf) if features else []
        for features in (content.structures, content.depths, content.dangers, content.marked)
    )
    if structures:
        area = area_of([area, *(each.outline for each in structures)])
    stated = content.extent is not None
    closed = content.grid or content.closed or water or (stated and cut > 0 and not single)
    roomy = stated and _extent(content).area > 1.001 * content.polygons.envelope.area
    alone = single or (content.sided and not stated)
    island = alone and not (closed or (single and cut > 0.02) or roomy)
    return Land(
        area, extent, content.grid, closed, island, notes, _seabed(depths, dangers), (*marked,)
    )


def _seabed(depths: list[Feature], dangers: list[Feature]) -> tuple[DepthAreas, ...]:
    if not depths:
        return ()
    outlines = np.array([each.outline for each in depths + dangers], dtype=object)
    heights = np.array([each.height for each in depths + dangers])
    # Areas that meet may leave a hair between them, which would wall the water in.
    known = area_of(outlines[: len(depths)]).buffer(SEAM, join_style="mitre")
    return (DepthAreas(outlines, heights, known.buffer(-SEAM, join_style="mitre")),)
