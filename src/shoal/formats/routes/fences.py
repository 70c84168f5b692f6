"""ArduPilot's geofences: rows of a waypoint file, or the older list of corners."""

from collections.abc import Iterator
from pathlib import Path

from shoal.errors import InputError
from shoal.formats.routes.content import Fence, MissionItem
from shoal.formats.text import read_text
from shoal.formats.values.places import BadAngle, read_degrees, split_pair

# MAV_CMD_NAV_FENCE_*, from MAVLink's common.xml. The first parameter of a corner is how many its
# polygon has, and that of a circle its radius.
RETURN_POINT, CORNER_INSIDE, CORNER_OUTSIDE, CIRCLE_INSIDE, CIRCLE_OUTSIDE = range(5000, 5005)
FENCE_COMMANDS = range(RETURN_POINT, CIRCLE_OUTSIDE + 1)

_AGAIN = "Save the fence again from the ground station."


def fences_among(items: list[MissionItem], path: Path) -> Iterator[Fence]:
    rows = [item for item in items if item.command in FENCE_COMMANDS[1:]]
    while rows:
        first, circle = rows[0], rows[0].command in (CIRCLE_INSIDE, CIRCLE_OUTSIDE)
        place = f"{path}:{first.line}"
        if not (0 < first.parameter < 1e6 if circle else 3 <= first.parameter <= len(rows)):
            what = "as its radius" if circle else f"corners, and {len(rows)} row(s) are left"
            raise InputError(f"this fence gives {first.parameter:g} {what}.", _AGAIN, place=place)
        count = 1 if circle else int(first.parameter)
        own, rows = rows[:count], rows[count:]
        if any((row.command, row.parameter) != (first.command, first.parameter) for row in own):
            raise InputError(f"this fence lacks some of its {count} corners.", _AGAIN, place=place)
        if not all(abs(row.lat) <= 90 and abs(row.lon) <= 180 for row in own):
            raise InputError("this fence is not in degrees, latitude first.", _AGAIN, place=place)
        inclusion = first.command in (CORNER_INSIDE, CIRCLE_INSIDE)
        yield Fence([(row.lon, row.lat) for row in own], inclusion, first.parameter * circle)


def read_corner_list(path: Path, notes: list[str]) -> Fence:
    """A latitude and longitude on each line: a place to return to, then a closed ring."""
    lines = enumerate(read_text(path, notes).split("\n"), 1)
    rows = [(number, line) for number, line in lines if line.strip()[:1] not in ("", "#")]
    pairs: list[tuple[str, str]] = []
    try:
        for _, line in rows:
            pairs.append(split_pair(line))
        degrees = read_degrees([lat for lat, _ in pairs], [lon for _, lon in pairs])
    except BadAngle as error:
        number = rows[len(pairs) if len(pairs) < len(rows) else error.row][0]
        raise InputError(error.cause, _AGAIN, place=f"{path}:{number}") from None
    corners = [(lon, lat) for lat, lon in degrees.tolist()]
    if len(corners) < 5 or corners[1] != corners[-1]:
        cause = "it is not a fence, whose second line and last line are the same corner."
        raise InputError(cause, "If it is a route, head its columns lat and lon.", place=str(path))
    return Fence(corners[1:-1], inclusion=True)
