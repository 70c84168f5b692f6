"""The places that the route passes, from the mission and from its route file."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.routes import read_route
from shoal.formats.routes.content import Fence
from shoal.formats.yaml_file import Key
from shoal.mission.schema import Mission
from shoal.mission.section import LatLon, Place
from shoal.mission.source import about, spell
from shoal.world.places import locate, wrap_degrees
from shoal.world.projection import LocalProjection
from shoal.world.scenario import Scenario


class Stop(NamedTuple):
    point: Floats
    label: str  # what a message calls it
    key: Key
    given: Place | None  # None: Shoal worked it out


class ListedRoute(NamedTuple):
    points: list[Place]
    fences: list[Fence]


def read_route_file(mission: Mission, notes: list[str]) -> ListedRoute:
    if mission.route.file is None:
        return ListedRoute([], [])
    path = mission.source.path(mission.route.file)
    with about("route", "file"):
        content = read_route(path, notes)
    # A logger at rest repeats its place.
    points = content.points[np.diff(content.points, axis=0, prepend=np.nan).any(axis=1)].tolist()
    if content.geographic:
        points = [LatLon(lat=y, lon=wrap_degrees(x), z=z or None) for x, y, z in points]
    if content.fences:
        notes.append(f"{path.name}: its {len(content.fences)} geofence(s) are treated as land.")
    return ListedRoute(points, content.fences)


def lay_route(
    mission: Mission,
    listed: ListedRoute,
    starts: Points | None,
    projection: LocalProjection | None,
) -> tuple[list[Stop], list[Stop]]:
    """The stops before any survey (start, via points, the file's points) and after it (goal)."""
    route = mission.route

    def stop(place: Place, key: Key, label: str = "") -> Stop:
        return Stop(locate([place], projection, key)[0], label or spell(key), key, place)

    if route.goal is None and not listed.points and route.survey is None:
        remedy = "Give route.goal, route.file or route.survey."
        if listed.fences:
            remedy = f"{route.file} holds only fences: give route.start and route.goal too."
        raise InputError("the route has no goal.", remedy, key=("route",))
    before = []
    if route.start is not None:
        before.append(stop(route.start, ("route", "start")))
    elif starts is not None:
        before.append(Stop(starts.mean(axis=0), "the team's centroid", ("team", "robots"), None))
    elif not listed.points and route.survey is None:
        before.append(stop([0.0, 0.0], ("route",), "the start, [0, 0] by default,"))
    before += [stop(place, ("route", "via", i)) for i, place in enumerate(route.via)]
    before += [
        stop(place, ("route", "file"), f"waypoint {number} of {route.file}")
        for number, place in enumerate(listed.points, 1)
    ]
    after = [] if route.goal is None else [stop(route.goal, ("route", "goal"))]
    if len(before + after) < 2 and route.survey is None:
        cause = f"{route.file} holds only one waypoint."
        raise InputError(cause, "Add route.start or route.goal.", key=("route", "file"))
    return before, after


def check_duration(scenario: Scenario) -> None:
    settings, mission = scenario.settings, scenario.mission
    legs = np.linalg.norm(np.diff(scenario.waypoints, axis=0), axis=1)
    needed = legs.sum() / settings.speed + len(legs) * mission.route.hold
    duration = mission.time.limit or needed
    if duration > limits.STEPS * settings.step:
        raise InputError(
            f"{duration:.3g} s in steps of {settings.step:g} s passes the limit of "
            f"{limits.STEPS:,} steps.",
            "Lengthen time.step, or shorten time.limit or the route.",
            key=("time",) if mission.time.limit or mission.time.step else ("route",),
        )
