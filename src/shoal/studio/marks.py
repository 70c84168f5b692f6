"""The places in a mission that can be dragged. The rest of it need not be valid."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from operator import getitem
from typing import Any

from pydantic import TypeAdapter, ValidationError

from shoal.errors import InputError
from shoal.formats.yaml_file import Key
from shoal.mission.section import Degrees, LatLon, Length, Place, PlaceValue
from shoal.world.geometry.places import has_height, locate
from shoal.world.geometry.projection import LocalProjection

MOST_MARKS = 2000
EACH = -1  # in a key: every item of that list
KINDS: dict[Key, str] = {
    ("route", "start"): "start",
    ("team", "robots", EACH, "at"): "launch",
    ("route", "via", EACH): "via",
    ("route", "via", EACH, "at"): "via",
    ("route", "survey", "area", EACH): "corner",
    ("route", "survey", "area", "centre"): "disc",
    ("route", "goal"): "goal",
    ("team", "robots", EACH, "berth"): "berth",
    ("world", "ships", EACH, "at"): "ship",
    ("world", "ships", EACH, "via", EACH): "ship-via",
    ("world", "obstacles", EACH, "at"): "disc",
    ("world", "obstacles", EACH, "polygon", EACH): "corner",
}
_BESIDE = {"disc": ("radius", Length), "ship": ("course_deg", Degrees)}
_adapter = cache(TypeAdapter)


def read_as(kind: Any, value: Any) -> Any:
    """None if it is not valid."""
    with suppress(ValidationError):
        return _adapter(kind).validate_python(value)
    return None


def values_at(data: Any, pattern: Key, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    if not pattern:
        yield key, data
    elif pattern[0] == EACH and isinstance(data, list):
        for index, item in enumerate(data):
            yield from values_at(item, pattern[1:], (*key, index))
    elif isinstance(data, dict) and data.get(pattern[0]) is not None:
        yield from values_at(data[pattern[0]], pattern[1:], (*key, pattern[0]))


def value_at(data: Any, *key: str | int) -> Any:
    try:
        return reduce(getitem, key, data)
    except (LookupError, TypeError):
        return None


def places_in(data: Any) -> Iterator[tuple[Key, str, Place]]:
    """Each with its key and its kind."""
    for pattern, kind in KINDS.items():
        for key, value in values_at(data, pattern):
            if (place := read_as(PlaceValue, value)) is not None:
                yield key, kind, place


def marks_of(data: Any, projection: LocalProjection | None) -> list[dict[str, Any]]:
    marks = []
    for key, kind, place in sorted(places_in(data), key=_order)[:MOST_MARKS]:
        with suppress(InputError):  # it is nowhere on this chart, and its refusal will say so
            x, y, z = locate([place], projection, key)[0].tolist()
            mark = {"key": key, "kind": kind, "at": [x, y], "z": z if has_height(place) else None}
            mark["metres"] = not isinstance(place, LatLon)
            if kind in _BESIDE:
                name, quantity = _BESIDE[kind]
                mark[name] = read_as(quantity, value_at(data, *key[:-1], name))
            marks.append(mark)
    return marks


def _order(entry: tuple[Key, str, Place]) -> tuple[int, list[int]]:
    """The team's places as it comes to them, and then the world's."""
    key, kind, _ = entry
    kinds = list(dict.fromkeys(KINDS.values()))
    rank = len(kinds) if key[0] == "world" else kinds.index(kind)
    return rank, [part for part in key if isinstance(part, int)]
