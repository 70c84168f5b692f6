"""MAVLink missions: QGroundControl's .plan and Mission Planner's plain-text waypoints."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.formats.json_file import read_json
from shoal.formats.routes.commands import follow_commands
from shoal.formats.routes.content import Fence, MissionItem, RouteContent
from shoal.formats.routes.fences import FENCE_COMMANDS, fences_among
from shoal.formats.text import read_text, shorten


def read_waypoint_file(path: Path, notes: list[str]) -> RouteContent:
    items, home = [], None
    for number, line in enumerate(read_text(path, notes).split("\n"), 1):
        if not line.strip() or line.lstrip().upper().startswith(("#", "QGC WPL")):
            continue
        # Mission Planner writes decimal commas in some locales; the fields are split by tabs.
        fields = line.replace(",", ".").split() if len(line.split()) >= 12 else line.split(",")
        try:
            index, _, frame, command, first, second, _, _, lat, lon, up, _ = map(float, fields)
            item = MissionItem(
                int(command), int(frame), first, lat, lon, number, second, up, int(index)
            )
            if index != 0 or command in FENCE_COMMANDS:
                items.append(item)
            else:  # a mission's row 0
                home = lat, lon, up
        except (ValueError, OverflowError):
            cause = f"{shorten(line.strip())} is not a row of 12 numbers."
            raise InputError(cause, "Save the file again.", place=f"{path}:{number}") from None
    others = [item for item in items if item.command not in FENCE_COMMANDS]
    return replace(follow_commands(others, home, path, notes), fences=[*fences_among(items, path)])


def read_plan(path: Path, notes: list[str]) -> RouteContent:
    data = read_json(path, notes)
    if "mission" not in data:
        remedy = "Add waypoints in QGroundControl, and save the plan again."
        raise InputError("the plan holds no mission.", remedy, place=str(path))
    try:
        items = list(_plan_items(data["mission"]["items"], path))
        fences = list(_fences(data.get("geoFence") or {}))
        home = data["mission"].get("plannedHomePosition")
        home = (home.get("coordinate") if isinstance(home, dict) else home) or [0, 0]
        lat, lon, up = (float(value or 0) for value in [*home, 0][:3])
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:120]
        cause = f"this is not a QGroundControl plan: {detail}."
        raise InputError(cause, "Save it again from QGroundControl.", place=str(path)) from None
    return replace(follow_commands(items, (lat, lon, up), path, notes), fences=fences)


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
            place = [*(item.get("coordinate") or params[4:]), 0][:3]  # older plans have the first
            first, second, lat, lon, up = (float(value or 0) for value in (*params[:2], *place))
            yield MissionItem(
                *(int(item["command"]), int(item["frame"]), first, lat, lon, 0, second, up),
                number=int(item.get("doJumpId") or number),
                transect=item is not entry,
            )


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
