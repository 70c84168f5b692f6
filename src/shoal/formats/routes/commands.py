"""What a vehicle would do with a MAVLink mission's commands, as waypoints in order."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.notes import Unchecked
from shoal.formats.routes.content import MissionItem, RouteContent, WaypointAction

# Numbers of MAV_CMD and MAV_FRAME, from MAVLink's common.xml.
NAV_WAYPOINT, DO_CHANGE_SPEED = 16, 178
_LOITER_TIME, _RETURN, _DELAY, _JUMP, _TAG, _JUMP_TO_TAG = 19, 20, 93, 177, 600, 601
_WAYPOINTS = (NAV_WAYPOINT, _LOITER_TIME, 82)  # the first parameter of each is a hold
_AT_A_PLACE = (17, 18, 21, 31)  # the team passes the place, but does not circle or land
_OVER_SEA, _OVER_HOME, _OVER_GROUND = (0, 5), (3, 6), (10, 11)
_LEVEL_SPEEDS, _USUAL_SPEED = (0, 1), -2  # through the air or over the ground; back to the default
_COMMANDS = {
    16: "NAV_WAYPOINT", 17: "NAV_LOITER_UNLIM", 18: "NAV_LOITER_TURNS", 19: "NAV_LOITER_TIME",
    21: "NAV_LAND", 22: "NAV_TAKEOFF", 31: "NAV_LOITER_TO_ALT", 82: "NAV_SPLINE_WAYPOINT",
    93: "NAV_DELAY", 178: "DO_CHANGE_SPEED", 183: "DO_SET_SERVO", 201: "DO_SET_ROI",
    206: "DO_SET_CAM_TRIGG_DIST", 530: "SET_CAMERA_MODE", 2000: "IMAGE_START_CAPTURE",
}  # fmt: skip

Home = tuple[float, float, float]  # latitude, longitude and altitude


def follow_commands(
    items: list[MissionItem], home: Home | None, path: Path, notes: list[str]
) -> RouteContent:
    points: list[tuple[float, float, float]] = []
    actions: list[WaypointAction] = []
    passed_over, left_out = Counter[str](), Counter[str]()
    speed, wait, returns = None, 0.0, None  # `wait` is asked before the first waypoint
    for item in _in_order(items, path, notes):
        name = _COMMANDS.get(item.command, f"command {item.command}")
        seconds = max(item.parameter, 0.0) if math.isfinite(item.parameter) else 0.0
        nowhere = item.lat == item.lon == 0
        if item.command == _RETURN:
            returns = WaypointAction(speed)
        elif item.command == DO_CHANGE_SPEED and item.parameter in _LEVEL_SPEEDS:
            speed = item.second if item.second > 0 else speed
            speed = None if item.second == _USUAL_SPEED else speed
        elif seconds and (item.command == _DELAY or (item.command in _WAYPOINTS and nowhere)):
            if actions:
                actions[-1] = actions[-1]._replace(hold=actions[-1].hold + seconds)
            else:
                wait += seconds
        elif item.command not in (*_WAYPOINTS, *_AT_A_PLACE):
            passed_over[name] += 1
        elif item.frame not in (*_OVER_SEA, *_OVER_HOME, *_OVER_GROUND):
            left_out[f"{name} in the local frame {item.frame}"] += 1
        elif nowhere:
            passed_over[f"{name} with no position"] += 1
        elif not (abs(item.lat) <= 90 and abs(item.lon) <= 180):
            cause = f"waypoint {len(points) + 1} is at lat {item.lat:g}, lon {item.lon:g}."
            raise InputError(cause, "Give degrees, latitude first.", place=str(path))
        else:
            hold = seconds * (item.command in _WAYPOINTS) + wait * (not actions)
            points.append((item.lon, item.lat, 0.0))
            actions.append(WaypointAction(speed, hold, _depth(item, home), item.transect))
            if item.command in _AT_A_PLACE:
                passed_over[f"{name} (its place is kept as a waypoint)"] += 1
            if item.altitude and not actions[-1].depth:
                passed_over["altitudes"] += 1
    if passed_over:
        notes.append(f"{path.name}: not acted on: {_listed(passed_over)}.")
    if left_out:
        notes.append(Unchecked(f"{path.name}: the route leaves out {_listed(left_out)}."))
    launch = None
    if home and any(home[:2]) and abs(home[0]) <= 90 and abs(home[1]) <= 180:
        launch = home[1], home[0]
    return RouteContent(
        np.array(points).reshape(-1, 3), actions=actions, returns=returns, home=launch
    )


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{name} × {count}" for name, count in counts.items())


def _depth(item: MissionItem, home: Home | None) -> float:
    """A submarine's depths are negative altitudes. A lake may lie below the sea's level."""
    surface = min(home[2], 0.0) if home and item.frame in _OVER_SEA else 0.0
    depth = surface - item.altitude
    return depth if 0 < depth < math.inf and item.frame not in _OVER_GROUND else 0.0


def _in_order(items: list[MissionItem], path: Path, notes: list[str]) -> Iterator[MissionItem]:
    """As ArduPilot takes them: each jump is counted once over the whole mission."""
    numbers = {float(item.number): k for k, item in enumerate(items)}
    tags = {item.parameter: k for k, item in enumerate(items) if item.command == _TAG}
    jumped, k = Counter[int](), 0
    for _ in range(len(items) + 10 * limits.WAYPOINTS):
        if k == len(items):
            return
        item, k = items[k], k + 1
        if item.command not in (_JUMP, _JUMP_TO_TAG):
            yield from [item] * (item.command != _TAG)
            if item.command == _RETURN:
                if k < len(items):
                    notes.append(f"{path.name}: the route ends at its return to launch.")
                return
            continue
        target = (numbers if item.command == _JUMP else tags).get(item.parameter)
        if target is None:
            cause = f"item {item.number} jumps to {item.parameter:g}, which is not in the mission."
            place = f"{path}:{item.line}" if item.line else str(path)
            raise InputError(cause, "Mend the jump in the ground station.", place=place)
        if item.second < 0 and target < k:
            endless = f"{path.name}: item {item.number} repeats for ever, and is sailed once."
            notes.append(Unchecked(f"{endless} Give it a count, or use route.laps."))
            return
        if item.second < 0 or jumped[k] < item.second:
            jumped[k] += 1
            k = target
    cause = f"its jumps make more than {limits.WAYPOINTS:,} waypoints."
    raise InputError(cause, "Repeat them fewer times.", place=str(path))
