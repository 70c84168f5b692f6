"""The places that a mission names, in local metres."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.yaml_file import Key
from shoal.mission.keys.route import Waypoint
from shoal.mission.schema import Mission
from shoal.mission.section import LatLon, Place
from shoal.mission.source import spell
from shoal.world.chart import Projection
from shoal.world.geometry.projection import LocalProjection


def place_of(via: Place | Waypoint) -> Place:
    return via.at if isinstance(via, Waypoint) else via


def route_places(mission: Mission) -> Iterator[tuple[Key, Place]]:
    """Each place where the team is to be, with its key."""
    route = mission.route
    named: list[tuple[Key, Place | None]] = [(("route", "start"), route.start)]
    named += [(("team", "robots", i, "at"), r.at) for i, r in enumerate(mission.team.robots or [])]
    named += [(("route", "via", i), place_of(each)) for i, each in enumerate(route.via)]
    area = route.survey.places if route.survey else []
    named += [(("route", "survey", "area", i), place) for i, place in enumerate(area)]
    named += [(("route", "goal"), None if isinstance(route.goal, str) else route.goal)]
    robots = enumerate(mission.team.robots or [])
    named += [(("team", "robots", i, "berth"), robot.berth) for i, robot in robots]
    return ((key, place) for key, place in named if place is not None)


def choose_projection(mission: Mission, listed: Sequence[Place]) -> LocalProjection | None:
    """About `world.origin`, or else the start. `listed` holds the points of the route's files."""
    robots = [robot.at for robot in mission.team.robots or [] if robot.at is not None]
    area = mission.route.survey.places if mission.route.survey else []
    for places in ([mission.world.origin], [mission.route.start], robots, listed[:1], area[:1]):
        if not places or places[0] is None:
            continue
        geographic = [place for place in places if isinstance(place, LatLon)]
        if len(geographic) < len(places):
            return None
        # One robot with lat and lon swapped must not drag the origin away from the others.
        first = geographic[0]
        near = [place for place in geographic if ground_distance(first, place) < limits.REACH]
        east = np.mean([wrap_degrees(place.lon - first.lon) for place in near])
        return LocalProjection(float(np.mean([p.lat for p in near])), first.lon + float(east))
    return None


def wrap_degrees(angle: float) -> float:
    return math.remainder(angle, 360)


def ground_distance(a: LatLon | LocalProjection, b: LatLon | LocalProjection) -> float:
    """Metres along a great circle, which is near enough to tell a slip from a place."""
    lat_a, lat_b, east = map(math.radians, (a.lat, b.lat, b.lon - a.lon))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(east)
    return 6.371e6 * math.acos(max(-1.0, min(1.0, cosine)))


def looks_like_degrees(points: Points, projection: Projection | None) -> int | None:
    """The first of these (k, 2) places in metres that seems to be a latitude and longitude."""
    sizes = np.sort(np.abs(points), axis=1)
    possible = (sizes <= (90, 180)).all(axis=1) & (points % 1 != 0).any(axis=1) & (sizes[:, 1] > 1)
    if projection is not None:  # within a degree of the origin's own, in either order
        origin = np.ravel(projection.to_lon_lat(np.zeros(1), np.zeros(1)))
        near = [(np.abs(points - each) < 1).all(axis=1) for each in (origin, origin[::-1])]
        possible &= near[0] | near[1]
    elif len(points) == 1:  # to a tenth of a millimetre, as nobody gives metres
        possible &= ((points.round(3) != points) & (points.round(8) == points)).any(axis=1)
    elif len(points):  # a whole route within a metre, and that not round its origin
        span = np.ptp(points, axis=0).max()
        possible &= span < 1 and (0 < span < 0.2 or (points.round(2) != points).any())
    return int(possible.argmax()) if possible.any() else None


def swapped(place: LatLon) -> LatLon:
    return LatLon.model_construct(lat=place.lon, lon=place.lat, z=place.z)


def swap_error(place: LatLon, key: Key, where: str) -> InputError:
    return InputError(
        f"{spell(key)} is {where}: its latitude and longitude look swapped.",
        f"Did you mean {{lat: {place.lon}, lon: {place.lat}}}?",
        key=key,
    )


def locate(places: Sequence[Place], projection: LocalProjection | None, key: Key) -> Points:
    """(k, 3). A place with no height is at z = 0."""
    points = np.zeros((len(places), 3))
    for point, place in zip(points, places, strict=True):
        if not isinstance(place, LatLon):
            point[: len(place)] = place
            continue
        if projection is None:
            cause = f"{spell(key)} has a latitude and longitude, but the start has none."
            remedy = "Give route.start as {lat, lon}, or say where [0, 0] is with world.origin."
            raise InputError(cause, remedy, key=key)
        if (away := ground_distance(projection, place)) > limits.REACH:
            where = f"{away / 1000:,.0f} km from the origin"
            if ground_distance(projection, swapped(place)) <= limits.REACH:
                raise swap_error(place, key, where)
            cause = f"{spell(key)} is {where}; the limit is {limits.REACH / 1000:.0f} km."
            raise InputError(
                cause, "Check its digits and signs: south and west are negative.", key=key
            )
        point[:] = *projection.to_metres(np.array(place.lon), np.array(place.lat)), place.z or 0.0
    return points


def has_height(place: Place) -> bool:
    return place.z is not None if isinstance(place, LatLon) else len(place) == 3


def write_place(point: Points, like: Place, projection: Projection | None) -> str:
    """A point as the user would type it, in the manner of `like`."""
    x, y, z = (round(float(value), 2) + 0.0 for value in point)
    if isinstance(like, LatLon) and projection is not None:
        lon, lat = projection.to_lon_lat(np.array(x), np.array(y))
        return f"{{lat: {lat:.6f}, lon: {lon:.6f}" + (f", z: {z}}}" if has_height(like) else "}")
    return f"[{x}, {y}, {z}]" if has_height(like) else f"[{x}, {y}]"
