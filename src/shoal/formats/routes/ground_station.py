"""MAVLink missions: QGroundControl's .plan and Mission Planner's plain-text waypoints."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formats.json_file import read_json
from shoal.formats.notes import Unchecked
from shoal.formats.routes.content import Fence, MissionItem, RouteContent
from shoal.formats.routes.fences import FENCE_COMMANDS, fences_among
from shoal.formats.text import read_text, shorten

# Numbers of MAV_CMD and MAV_FRAME, from MAVLink's common.xml.
NAV_WAYPOINT, DO_CHANGE_SPEED = 16, 178
_WAYPOINTS = (NAV_WAYPOINT, 82)
_AT_A_PLACE = (17, 18, 19, 21, 31)  # the team passes the place, but does not loiter or land
_ELSEWHERE = (20, 177)  # the vehicle would sail legs that the route lacks
_GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)
_COMMANDS = {
    16: "NAV_WAYPOINT", 17: "NAV_LOITER_UNLIM", 18: "NAV_LOITER_TURNS", 19: "NAV_LOITER_TIME",
    20: "NAV_RETURN_TO_LAUNCH", 21: "NAV_LAND", 22: "NAV_TAKEOFF", 31: "NAV_LOITER_TO_ALT",
    82: "NAV_SPLINE_WAYPOINT", 93: "NAV_DELAY", 177: "DO_JUMP", 178: "DO_CHANGE_SPEED",
    183: "DO_SET_SERVO", 201: "DO_SET_ROI", 206: "DO_SET_CAM_TRIGG_DIST", 530: "SET_CAMERA_MODE",
    2000: "IMAGE_START_CAPTURE",
}  # fmt: skip


def _waypoints(items: list[MissionItem], path: Path, notes: list[str]) -> Points:
    points: list[tuple[float, float, float]] = []
    passed_over, left_out = Counter[str](), Counter[str]()
    for item in items:
        name = _COMMANDS.get(item.command, f"command {item.command}")
        if item.command in _ELSEWHERE:
            left_out[name] += 1
        elif item.command not in (*_WAYPOINTS, *_AT_A_PLACE):
            passed_over[name] += 1
        elif item.frame not in _GLOBAL_FRAMES:
            left_out[f"{name} in the local frame {item.frame}"] += 1
        elif item.lat == item.lon == 0:
            passed_over[f"{name} with no position"] += 1
        elif not (abs(item.lat) <= 90 and abs(item.lon) <= 180):
            cause = f"waypoint {len(points) + 1} is at lat {item.lat:g}, lon {item.lon:g}."
            raise InputError(cause, "Give degrees, latitude first.", place=str(path))
        else:
            points.append((item.lon, item.lat, 0.0))
            if item.command in _AT_A_PLACE:
                passed_over[f"{name} (its place is kept as a waypoint)"] += 1
            elif item.parameter > 0:
                passed_over["the wait at a waypoint"] += 1

    def listed(counts: Counter[str]) -> list[str]:
        return [f"{name} × {count}" for name, count in counts.items()]

    if items:
        notes.append(
            f"{path.name}: not acted on: {', '.join(['altitudes', *listed(passed_over)])}."
        )
    if left_out:
        notes.append(Unchecked(f"{path.name}: the route leaves out {', '.join(listed(left_out))}."))
    return np.array(points).reshape(-1, 3)


def read_waypoint_file(path: Path, notes: list[str]) -> RouteContent:
    items = []
    for number, line in enumerate(read_text(path, notes).split("\n"), 1):
        if not line.strip() or line.lstrip().upper().startswith(("#", "QGC WPL")):
            continue
        # Mission Planner writes decimal commas in some locales; the fields are split by tabs.
        fields = line.replace(",", ".").split() if len(line.split()) >= 12 else line.split(",")
        try:
            index, _, frame, command, delay, _, _, _, lat, lon, _, _ = map(float, fields)
            if index != 0 or command in FENCE_COMMANDS:  # a mission's row 0 is home
                items.append(MissionItem(int(command), int(frame), delay, lat, lon, number))
        except (ValueError, OverflowError):
            cause = f"{shorten(line.strip())} is not a row of 12 numbers."
            raise InputError(cause, "Save the file again.", place=f"{path}:{number}") from None
    others = [item for item in items if item.command not in FENCE_COMMANDS]
    return RouteContent(_waypoints(others, path, notes), fences=list(fences_among(items, path)))


def read_plan(path: Path, notes: list[str]) -> RouteContent:
    data = read_json(path, notes)
    if "mission" not in data:
        remedy = "Add waypoints in QGroundControl, and save the plan again."
        raise InputError("the plan holds no mission.", remedy, place=str(path))
    try:
        items = list(_plan_items(data["mission"]["items"], path))
        fences = list(_fences(data.get("geoFence") or {}))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:120]
        cause = f"this is not a QGroundControl plan: {detail}."
        raise InputError(cause, "Save it again from QGroundControl.", place=str(path)) from None
    return RouteContent(_waypoints(items, path, notes), fences=fences)


def _plan_items(entries: list[Any], path: Path) -> Iterator[MissionItem]:
    for number, entry in enumerate(entries, 1):
        inner = [entry]
        if entry.get("type") == "ComplexItem":
            inner = entry.get("TransectStyleComplexItem", {}).get("Items")
        if not inner:
            kind = shorten(entry.get("complexItemType"))
            raise InputError(
                f"item {number} is a {kind}, which holds no waypoints in the file.",
                "Replace it with a survey or with plain waypoints.",
                place=str(path),
            )
        for item in inner:
            params = item["params"]
            lat, lon = (item.get("coordinate") or params[4:])[:2]  # older plans have `coordinate`
            delay, lat, lon = (float(value or 0) for value in (params[0], lat, lon))
            yield MissionItem(int(item["command"]), int(item["frame"]), delay, lat, lon)


def _fences(section: dict[str, Any]) -> Iterator[Fence]:
    def place(pair: list[Any]) -> tuple[float, float]:
        lat, lon = map(float, pair[:2])
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise ValueError("a geofence's corner is not a latitude and longitude")
        return lon, lat

    first_version = [section] if section.get("polygon") else []
    for entry in [*first_version, *section.get("polygons", [])]:
        if len(entry["polygon"]) < 3:
            raise ValueError("a geofence has fewer than three corners")
        yield Fence([place(pair) for pair in entry["polygon"]], bool(entry.get("inclusion", True)))
    for entry in section.get("circles", []):
        if not 0 < (radius := float(entry["circle"]["radius"])) < 1e6:
            raise ValueError("a geofence's radius is not a length")
        yield Fence([place(entry["circle"]["center"])], bool(entry.get("inclusion", True)), radius)
