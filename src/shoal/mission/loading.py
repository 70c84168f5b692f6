"""From a file or a dict to a `Mission` whose keys and values are each valid."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.text import read_text, shorten
from shoal.formats.yaml_file import Key, parse_yaml
from shoal.mission.explaining import explain, is_known
from shoal.mission.schema import Mission
from shoal.mission.source import MissionSource, spell

TEXT_KEYS = ("name", "fail", "robot", "layer")
_SWITCHES = (
    "obeys",
    "transponder",
    "restricted",
    "guarded",
    "known",
    "wait",
    "reverse",
    "adaptive_sampling",
)
_SHORT_FORMS = {"vehicle": "model", "map": "file"}


def parse_mission(
    given: str | os.PathLike[str] | Mapping[str, Any],
    changes: Mapping[str, Any] | None = None,
    text: str | None = None,
) -> Mission:
    """`changes` maps dotted keys, such as `route.speed` or `events.0.at`, to new values.

    `text` is read in place of the file's own.
    """
    keys = {split_key(dotted): value for dotted, value in (changes or {}).items()}
    if isinstance(given, Mapping):
        data, source = given, MissionSource(folder=Path.cwd(), overridden=tuple(keys))
    else:
        path, notes = Path(given), list[str]()
        text = read_text(path, notes, limits.YAML_BYTES) if text is None else text
        data, lines = parse_yaml(text, str(path), TEXT_KEYS, notes)
        source = MissionSource(str(path), path.absolute().parent, lines, tuple(keys), tuple(notes))
    with source.locating():
        if not isinstance(data, Mapping):
            remedy = "A mission has the keys shoal, team and route. `shoal new` writes one."
            raise InputError("this is not a mission.", remedy)
        data = _plain(data, ())
        for key, value in keys.items():
            _assign(data, key, _plain(value, key))
        return _validate(data, source)


def revalidate(mission: Mission) -> Mission:
    """A checked copy of a mission whose fields may have been assigned since it was loaded."""
    if not isinstance(mission, Mission):
        remedy = "Load it first: shoal.simulate(shoal.load(…))."
        raise InputError(f"{shorten(mission)} is not a Mission.", remedy)
    with mission.source.locating():
        return _validate(_plain(mission, ()), mission.source)


def parse_value(dotted: str, text: str) -> Any:
    """The value of `--set key=text`, read as it would be in the file."""
    if split_key(dotted)[-1] in TEXT_KEYS:
        return text
    try:
        return parse_yaml(text, "")[0]
    except InputError as error:
        error.place = f"--set {dotted}"
        raise


def split_key(dotted: str) -> Key:
    parts = re.sub(r"\[(\d+)\]", r".\1", dotted.strip()).split(".")
    if not all(parts) or parts[0].isdecimal() or len(parts) > limits.NESTING:
        raise InputError(f"{shorten(dotted)} is not a key.", "Write it like route.speed.")
    return tuple(int(part) if re.fullmatch(r"[0-9]{1,9}", part) else part for part in parts)


def _plain(value: Any, key: Key) -> Any:
    """A copy made of dicts and lists. Aliases share nothing afterwards."""
    if type(value) in (float, int, str):
        return value
    if len(key) > limits.NESTING:
        raise InputError(f"the nesting passes the limit of {limits.NESTING}.", key=key)
    if isinstance(value, BaseModel):
        value = vars(value)
    if isinstance(value, Mapping):
        return {
            name: None if item is None else _plain(item, (*key, name))
            for name, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_plain(item, (*key, index)) for index, item in enumerate(value)]
    if isinstance(value, bool) and key[-1] not in _SWITCHES and is_known(key):
        cause = f"{spell(key)} is {str(value).lower()}, but it is not a switch."
        raise InputError(cause, "Check the key's name, or give it a number or a word.", key=key)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _assign(data: Any, key: Key, value: Any) -> None:
    for depth, part in enumerate(key):
        fits = isinstance(data, dict) and isinstance(part, str)
        if not fits and not (isinstance(data, list) and isinstance(part, int) and part < len(data)):
            cause = f"{spell(key[:depth])} has no {part!r}."
            raise InputError(cause, "Lists count from 0. Or set the whole value.", key=key)
        if depth == len(key) - 1:
            data[part] = value
            return
        if isinstance(data, dict):
            if data.get(part) is None:
                data[part] = {}
            elif part in _SHORT_FORMS and isinstance(data[part], str):
                data[part] = {_SHORT_FORMS[str(part)]: data[part]}
        data = data[part]


def _validate(data: dict[str, Any], source: MissionSource) -> Mission:
    if data.get("shoal") in ("1", "1.0"):
        data["shoal"] = 1
    try:
        mission = Mission.model_validate(data)
    except ValidationError as error:
        raise explain(error) from None
    mission.source = source
    return mission
