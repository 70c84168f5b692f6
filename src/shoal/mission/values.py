"""Text in a mission's values, read before they are checked."""

from contextlib import suppress
from typing import Any

from pydantic import BeforeValidator

from shoal.errors import InputError
from shoal.formats.values.characters import unquoted
from shoal.formats.values.places import BadAngle, read_degrees, split_pair
from shoal.formats.values.quantities import Kind, read_quantity


def measured(kind: Kind) -> BeforeValidator:
    """Lets a number carry its unit."""

    def read(value: Any) -> Any:
        return read_quantity(value, kind) if isinstance(value, str) else value

    return BeforeValidator(read)


def read_place(value: Any) -> Any:
    """A pasted pair as {lat, lon}. So too a list of two, if its letters or signs say degrees."""
    if isinstance(value, list) and len(value) == 2 and all(isinstance(v, str) for v in value):
        with suppress(BadAngle):
            if any(mark in unquoted(value[0]) for mark in "NSEW°"):
                return read_lat_lon(", ".join(value))
    return read_lat_lon(value) if isinstance(value, str) else value


def read_goal(value: Any) -> Any:
    if isinstance(value, str) and value.strip().isalpha():
        if value.strip().lower() != "start":
            raise InputError("it is no place.", "Give a place, or `start` to come home.")
        return "start"
    return read_place(value)


def read_lat_lon(value: Any) -> Any:
    """The keys lat and lon in plain degrees."""
    if isinstance(value, str):
        lat, lon = split_pair(value)
        if all(half.lstrip("+-").isdigit() and len(half) < 6 for half in (lat, lon)):
            remedy = f"Write metres as [{lat}, {lon}], and degrees as {{lat: {lat}, lon: {lon}}}."
            raise InputError("it could be metres or degrees.", remedy)
        value = {"lat": lat, "lon": lon}
    if not isinstance(value, dict):
        return value
    given = value.get("lat"), value.get("lon")
    if not all(isinstance(each, str | int | float) for each in given):
        return value
    if not isinstance(given[0], str) and not isinstance(given[1], str) and _within(*given):
        return value
    lat, lon = read_degrees([str(given[0])], [str(given[1])])[0].tolist()
    return value | {"lat": lat, "lon": lon}


def _within(lat: Any, lon: Any) -> bool:
    return bool(abs(lat) <= 90 and abs(lon) <= 180)
