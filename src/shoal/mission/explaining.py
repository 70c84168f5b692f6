"""Pydantic's findings, as one error that names the key, the cause and the remedy."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shoal.errors import InputError
from shoal.formats.text import did_you_mean, shorten
from shoal.formats.values.quantities import comma_remedy, is_unit
from shoal.formats.yaml_file import Key
from shoal.mission.schema import Mission
from shoal.mission.source import spell

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_KINDS = {
    "float": "a number", "int": "a whole number", "string": "text", "bool": "true or false",
    "list": "a list in [ ]", "tuple": "a list in [ ]", "model": "a section of keys",
}  # fmt: skip
_SYNONYMS = {"lng": "lon", "position": "at", "pos": "at", "end": "goal", "waypoints": "via"}
_EXAMPLES = {
    "shoal": "Start the file with `shoal: 1`.",
    "team": "Add, for example, team: {vehicle: wamv, count: 5}.",
    "route": "Add, for example, route: {start: [0, 0], goal: [100, 0]}.",
}


def explain(error: ValidationError) -> InputError:
    finding = _most_telling(error.errors(include_url=False), 0)
    key = _key(finding)
    cause, remedy = _describe(finding, key)
    return InputError(cause, remedy, key=key)


def _is_branch(finding: ErrorDetails, depth: int) -> bool:
    """Whether this part of the location names one of a union's types, and not a key."""
    part = finding["loc"][depth]
    if finding["type"] == "extra_forbidden" and depth == len(finding["loc"]) - 1:
        return False
    return isinstance(part, str) and (part in ("str", "float") or not re.fullmatch("[a-z_]+", part))


def _key(finding: ErrorDetails) -> Key:
    return tuple(part for i, part in enumerate(finding["loc"]) if not _is_branch(finding, i))


def _most_telling(findings: list[ErrorDetails], depth: int) -> ErrorDetails:
    """Follow the first key that is wrong, and at each union the type that the user meant."""
    if len(findings) == 1 or len(findings[0]["loc"]) <= depth:
        return findings[0]
    groups: dict[str | int, list[ErrorDetails]] = {}
    for finding in findings:
        groups.setdefault(finding["loc"][depth], []).append(finding)

    def misfit(group: list[ErrorDetails]) -> tuple[bool, int]:
        first = group[0]
        wrong_kind = len(first["loc"]) == depth + 1 and (
            first["type"].endswith("_type")
            or (first["type"] == "literal_error" and isinstance(first["input"], dict | list))
        )
        return wrong_kind, sum(len(finding["loc"]) == depth + 2 for finding in group)

    if _is_branch(findings[0], depth):
        return _most_telling(min(groups.values(), key=misfit), depth + 1)
    for finding in findings:  # a misspelt key explains a missing one
        if finding["type"] == "extra_forbidden" and len(finding["loc"]) == depth + 1:
            return finding
    return _most_telling(next(iter(groups.values())), depth + 1)


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _sections(inner)


def keys_under(key: Key) -> dict[str, Any]:
    fields = dict(Mission.model_fields)
    for part in key:
        if isinstance(part, str):
            sections = _sections(fields[part].annotation) if part in fields else ()
            fields = {name: info for kind in sections for name, info in kind.model_fields.items()}
    return fields


def is_known(key: Key) -> bool:
    return all(part in keys_under(key[:n]) for n, part in enumerate(key) if isinstance(part, str))


def _unknown_key(key: Key, value: Any) -> str:
    word, allowed = str(key[-1]), list(keys_under(key[:-1]))
    if re.match(r"\w+:\S", word):
        return "Put a space after the colon."
    if re.match(r"[-+]?\d+\.\d", word) and "lat" in allowed:
        return "Name the two numbers, as in {lat: 41.482, lon: -71.32}."
    if word[:1].isdigit():
        return comma_remedy(f"1,{word}")
    stem, _, unit = word.rpartition("_")
    if stem in allowed and is_unit(unit):
        return f"A unit goes with the value, as in `{stem}: {shorten(value)} {unit}`."
    if word == "depth" and "z" in allowed:
        return "Give z, which is up: a depth of 5 m is z: -5."
    if word in allowed:
        return "It does not go with the keys beside it: keep one of them."
    homes = [name for name in Mission.model_fields if word in keys_under((name,))]
    if word in Mission.model_fields:
        return "It belongs at the top level: check its indentation."
    suggestion = did_you_mean(_SYNONYMS.get(word, word), allowed)
    if homes and (len(key) == 1 or not suggestion):
        return f"Did you mean {homes[0]}.{word}? Check its indentation."
    if suggestion:
        return suggestion
    return f"The keys here are {', '.join(allowed)}."


def _describe(finding: ErrorDetails, key: Key) -> tuple[str, str]:
    name, kind, value = spell(key), finding["type"], finding["input"]
    context = finding.get("ctx", {})
    found = f"{name} is {'empty' if value is None else shorten(value)}"
    field = keys_under(key[:-1]).get(str(key[-1])) if key else None
    meaning = " ".join((field.description or "").split()) if field else ""
    if kind == "extra_forbidden":
        return f"{name[:100]} is an unknown key.", _unknown_key(key, value)
    if isinstance(unread := context.get("error"), InputError):
        return f"{name if isinstance(value, dict) else found}: {unread.cause}", unread.remedy
    if kind == "missing":
        return f"{name} is missing.", _EXAMPLES.get(name, f"Add it. {meaning}".strip())
    if key == ("shoal",):
        return f"{found}, but this Shoal reads format 1.", "Write `shoal: 1`, or update Shoal."
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        remedy = f"{did_you_mean(str(value), choices)} The choices are {', '.join(choices)}."
        return f"{found}, which Shoal does not know.", remedy.strip()
    if kind == "finite_number":
        return f"{found}, which is not a finite number.", "Give a number, or leave the key out."
    for bound, words in _BOUNDS.items():
        if bound in context:
            remedy = f"Correct the value. {meaning}".strip()
            return f"{found}, but must be {words} {context[bound]:,g}.", remedy
    if kind in ("too_short", "too_long"):
        least = context.get("min_length")
        wanted = f"needs at least {least}" if least else f"the limit is {context['max_length']:,}"
        return f"{name} has {len(value):,} item(s), but {wanted}.", meaning or "Check its commas."
    wanted = _KINDS.get(kind.split("_")[0], "")
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d+,\d+", value):
        return f"{found}, but must be {wanted}.", comma_remedy(value)
    if wanted and kind.endswith(("_type", "_parsing", "_from_float")):
        units = "It takes no unit: convert it to a plain number." if kind == "float_parsing" else ""
        return f"{found}, but must be {wanted}.", f"{units} {meaning}".strip() or "Correct it."
    return f"{found}: {finding['msg'].removeprefix('Value error, ')}.", meaning or "Correct it."
