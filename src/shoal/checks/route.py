"""The places that the route passes, from the mission and from its route file."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.routes import read_route
from shoal.formats.routes.content import Fence, WaypointAction
from shoal.formats.yaml_file import Key
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.formation import FormationChange
from shoal.mission.keys.route import Waypoint
from shoal.mission.schema import Mission
from shoal.mission.section import LatLon, Place
from shoal.mission.source import about, spell
from shoal.world.briefing import Instruction
from shoal.world.geometry.places import locate, place_of, wrap_degrees
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario

FILE = ("route", "file")
CAPPED_AT = 0.9  # of the top speed; the rest is for keeping formation
LAUNCH = "the launch"  # the label of a route file's home, where the route returns to it


class Stop(NamedTuple):
    point: Floats
    label: str  # what a message calls it
    key: Key
    given: Place | None  # None: Shoal worked it out
    asked: Instruction = Instruction()


class ListedRoute(NamedTuple):
    points: list[Place]
    fences: list[Fence]
    actions: list[WaypointAction]  # one for each point
    returns: WaypointAction | None = None
    home: Place | None = None


def read_route_file(mission: Mission, notes: list[str]) -> ListedRoute:
    if mission.route.file is None:
        return ListedRoute([], [], [])
    path = mission.source.path(mission.route.file)
    with about(*FILE):
        content = read_route(path, notes)
    points: list[Place] = []
    actions: list[WaypointAction] = []
    last = None
    for point, action in zip(
        content.points.tolist(),
        content.actions or [WaypointAction()] * len(content.points),
        strict=True,
    ):
        x, y, z = point
        if (point, action.depth) == last:  # a logger at rest repeats its place
            actions[-1] = actions[-1]._replace(hold=actions[-1].hold + action.hold)
            continue
        last = point, action.depth
        actions.append(action)
        points.append(
            LatLon(lat=y, lon=wrap_degrees(x), z=z or None) if content.geographic else point
        )
    if content.fences:
        notes.append(f"{path.name}: its {len(content.fences)} geofence(s) are treated as land.")
    home = LatLon(lat=content.home[1], lon=content.home[0]) if content.home else None
    return ListedRoute(points, content.fences, actions, content.returns, home)


def within_the_hulls(
    listed: ListedRoute, specs: tuple[VehicleSpec, ...], name: str, notes: list[str]
) -> ListedRoute:
    """With the file's speeds capped, and its depths taken only if some robot can dive."""
    slowest = min(specs, key=lambda spec: spec.max_speed)
    actions, cap = (
        [*listed.actions, listed.returns or WaypointAction()],
        CAPPED_AT * slowest.max_speed,
    )
    if (fastest := max(action.speed or 0.0 for action in actions)) > slowest.max_speed:
        notes.append(
            f"{name}: its speed of {fastest:g} m/s is beyond the {slowest.model}'s top speed of "
            f"{slowest.max_speed:.3g} m/s, and is capped at {cap:.3g} m/s."
        )
        actions = [
            action._replace(speed=cap) if (action.speed or 0.0) > slowest.max_speed else action
            for action in actions
        ]
    if any(action.depth for action in actions) and all(spec.planar for spec in specs):
        notes.append(f"{name}: its depths are not acted on, since no robot can dive.")
        actions = [action._replace(depth=0.0) for action in actions]
    return listed._replace(actions=actions[:-1], returns=listed.returns and actions[-1])


def change_at(via: Place | Waypoint) -> FormationChange | None:
    change = via.formation if isinstance(via, Waypoint) else None
    return FormationChange(shape=change) if isinstance(change, str) else change


def lay_route(
    mission: Mission,
    listed: ListedRoute,
    starts: Points | None,
    berths: Points | None,
    projection: LocalProjection | None,
) -> tuple[list[Stop], list[Stop]]:
    """The stops before any survey (start, via points, the file's points) and after it (goal).

    A survey with no start that is to end there has no stop after it yet.
    """
    route = mission.route

    def stop(place: Place, key: Key, label: str = "") -> Stop:
        return Stop(locate([place], projection, key)[0], label or spell(key), key, place)

    all_berthed = berths is not None and not np.isnan(berths).any()
    if route.goal is None and not listed.points and route.survey is None and not all_berthed:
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
    starts_in_file, lap = not before, []
    for i, via in enumerate(route.via):
        lap.append(stop(place_of(via), ("route", "via", i)))
        if isinstance(via, Waypoint):
            lap[-1] = lap[-1]._replace(asked=Instruction(via.speed, via.hold, change_at(via)))
    for number, (place, action) in enumerate(zip(listed.points, listed.actions, strict=True), 1):
        asked = Instruction(action.speed, action.hold or None, square=action.transect)
        lap.append(stop(place, FILE, f"waypoint {number} of {route.file}")._replace(asked=asked))
        lap[-1].point[2] -= action.depth
    if len(lap) * route.laps > 2 * limits.WAYPOINTS:
        cause = f"{route.laps:,} laps make {len(lap) * route.laps:,} waypoints."
        remedy = f"Sail fewer: the limit is {2 * limits.WAYPOINTS:,} waypoints."
        raise InputError(cause, remedy, key=("route", "laps"))
    closed = len(lap) > 1 and np.array_equal(lap[0].point, lap[-1].point)
    before += lap + lap[closed:] * (route.laps - 1)
    after = []
    if listed.returns and before:
        launch = before[0]._replace(label=LAUNCH)
        if starts_in_file and listed.home:
            launch = stop(listed.home, FILE, LAUNCH)
        if not all_berthed:
            after.append(launch._replace(asked=Instruction(listed.returns.speed)))
    if not isinstance(route.goal, str | None):
        after.append(stop(route.goal, ("route", "goal")))
    elif route.goal and before and not all_berthed:
        after.append(before[0]._replace(label="route.goal", asked=Instruction()))
    if berths is not None and all_berthed:
        middle = berths[np.linalg.norm(berths - berths.mean(axis=0), axis=1).argmin()]
        after.append(Stop(middle, "the berths", ("team", "robots"), None))
    if len(before + after) < 2 and route.survey is None:
        cause = f"{route.file} holds only one waypoint."
        raise InputError(cause, "Add route.start or route.goal.", key=FILE)
    return before, after


def check_duration(scenario: Scenario) -> None:
    settings, mission = scenario.settings, scenario.mission
    legs = np.linalg.norm(np.diff(scenario.waypoints, axis=0), axis=1)
    duration = mission.time.limit or legs.sum() / scenario.mean_speed + scenario.holds.sum()
    if duration > limits.STEPS * settings.step:
        raise InputError(
            f"{duration:.3g} s in steps of {settings.step:g} s passes the limit of "
            f"{limits.STEPS:,} steps.",
            "Lengthen time.step, or shorten time.limit or the route.",
            key=("time",) if mission.time.limit or mission.time.step else ("route",),
        )
