"""Each robot's track as a MAVLink mission, for QGroundControl and Mission Planner."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.formats.routes import fences as fence_commands
from shoal.formats.routes import read_route
from shoal.formats.routes.commands import DO_CHANGE_SPEED, NAV_WAYPOINT
from shoal.formats.routes.content import Fence
from shoal.mission.saving import inputs_of
from shoal.results import columns
from shoal.results.export.thinning import thinned
from shoal.results.export.tracks import in_degrees
from shoal.results.run import Run

# Numbers of MAV_FRAME, MAV_TYPE and MAV_AUTOPILOT, from MAVLink's common.xml.
_GLOBAL, _NO_PLACE, _ABOVE_HOME = 0, 2, 3
_ROVER, _BOAT, _SUBMARINE = 10, 11, 12
_ARDUPILOT = 3
_GROUND_SPEED, _KEEP_THROTTLE = 1, -1
_MAY_HOLD_FENCES = (".plan", ".waypoints", ".txt", ".fen")
_LEAST_LEEWAY, _USUAL_LEEWAY = 0.05, 0.5  # hull radii by which a leg may leave the track
_FINEST = 0.5  # m: in open water, an autopilot on satellite fixes can use no finer detail

Item = tuple[int, int, list[float]]  # a frame, a command and its seven parameters


class RobotRoute(NamedTuple):
    points: Points  # longitude, latitude and z; the first is home
    speed: float
    vehicle_type: int
    fences: list[Fence]


def _leeway(run: Run) -> Floats:
    """[sample, robot]: how far (m) a leg may lie from the track. It uses only the room to spare."""
    scenario, settings = run.scenario, run.scenario.settings
    noise = 3 * scenario.mission.sensing.position_noise
    leeway = np.fmin(
        np.maximum(_USUAL_LEEWAY * scenario.radii, max(_FINEST, noise)),
        np.fmin(
            columns.column(run, "clearance") - settings.clearance,
            (columns.column(run, "separation") - settings.separation) / 2,
        ),
    )
    return np.maximum(leeway, _LEAST_LEEWAY * scenario.radii)


def robot_routes(run: Run) -> list[RobotRoute]:
    scenario, routes = run.scenario, []
    files = [p for p in inputs_of(scenario.mission) if p.suffix.lower() in _MAY_HOLD_FENCES]
    fences = [fence for path in dict.fromkeys(files) for fence in read_route(path, []).fences]
    tracks = columns.positions(run).swapaxes(0, 1)
    for track, leeway, spec in zip(tracks, _leeway(run).T, scenario.specs, strict=True):
        known = np.isfinite(track[:, 0])
        corners = in_degrees(run, thinned(track[known], leeway[known]))
        kind = _ROVER if not spec.floats else _BOAT if spec.planar else _SUBMARINE
        routes.append(RobotRoute(corners, scenario.settings.speed, kind, fences))
    return routes


def _items(route: RobotRoute) -> list[Item]:
    speed = _NO_PLACE, DO_CHANGE_SPEED, [_GROUND_SPEED, route.speed, _KEEP_THROTTLE, 0, 0, 0, 0]
    places = [[0, 0, 0, 0, lat, lon, z] for lon, lat, z in route.points.tolist()]
    return [speed, *((_ABOVE_HOME, NAV_WAYPOINT, place) for place in places)]


def _geo_fence(fences: list[Fence]) -> dict[str, Any]:
    circles, polygons = [], []
    for fence in fences:
        corners = [[lat, lon] for lon, lat in fence.points]
        entry = {"version": 1, "inclusion": fence.inclusion}
        if fence.radius:
            circles.append({**entry, "circle": {"center": corners[0], "radius": fence.radius}})
        else:
            polygons.append({**entry, "polygon": corners})
    return {"version": 2, "circles": circles, "polygons": polygons}


def write_plan(route: RobotRoute, path: Path) -> None:
    lon, lat, _ = route.points[0]
    items = [
        {"type": "SimpleItem", "autoContinue": True, "doJumpId": number}
        | {"frame": frame, "command": command, "params": params}
        for number, (frame, command, params) in enumerate(_items(route), 1)
    ]
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Shoal",
        "mission": {
            "version": 2,
            "firmwareType": _ARDUPILOT,
            "vehicleType": route.vehicle_type,
            "cruiseSpeed": route.speed,
            "hoverSpeed": route.speed,
            "plannedHomePosition": [lat, lon, 0],
            "items": items,
        },
        "geoFence": _geo_fence(route.fences),
        "rallyPoints": {"version": 2, "points": []},
    }
    path.write_text(json.dumps(plan, indent=1), encoding="utf-8")


def write_waypoints(route: RobotRoute, path: Path) -> None:
    _write_items(route, _items(route), path)


def write_fences(route: RobotRoute, path: Path) -> None:
    """As Mission Planner saves them: a row for each circle, and for each corner of a polygon."""
    items: list[Item] = []
    for fence in route.fences:
        inside = fence_commands.CIRCLE_INSIDE if fence.radius else fence_commands.CORNER_INSIDE
        command, size = inside + (not fence.inclusion), fence.radius or len(fence.points)
        items += [(_GLOBAL, command, [size, 0, 0, 0, lat, lon, 0]) for lon, lat in fence.points]
    _write_items(route, items, path)


def _write_items(route: RobotRoute, items: list[Item], path: Path) -> None:
    lon, lat, _ = route.points[0]
    home = _GLOBAL, NAV_WAYPOINT, [0, 0, 0, 0, lat, lon, 0]
    lines = ["QGC WPL 110"]
    for index, (frame, command, params) in enumerate([home, *items]):
        fields = index, int(index == 0), frame, command, *(f"{value:.8f}" for value in params), 1
        lines.append("\t".join(map(str, fields)))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
