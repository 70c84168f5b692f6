"""The mission's keys for other readers: as JSON Schema, and as the manual's tables.

`python -m shoal.mission.reference docs` writes both.
"""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from shoal.mission.hulls import MODELS
from shoal.mission.schema import Mission
from shoal.mission.values import measured

_INTRODUCTION = """\
# The mission file

A mission is a YAML file, or a dict with the same keys. `shoal new` writes one to start from, and
`shoal check` finds its mistakes. Only `shoal`, `team` and one of `route.goal`, `route.file` and
`route.survey` are required. An unknown or repeated key is an error; an empty one takes its default.

Units are metres and seconds, with x east, y north and z up. Only keys that end in `_deg` are in
degrees. A number may carry another unit, as in `3 kn`. A *place* is `[x, y]`, `[x, y, z]`,
`{lat, lon}` or a pasted pair such as `41.482, -71.32`: see [values](formats.md#values). Files are
relative to the mission; [formats.md](formats.md) says which can be read.

For completion in an editor, run `shoal schema > mission.schema.json` and start the mission with
`# yaml-language-server: $schema=mission.schema.json`.

This page and [mission.schema.json](mission.schema.json) are generated: change
`src/shoal/mission/keys/`, then run `make docs`.
"""
_TEXT = {"type": "string", "pattern": "[0-9]", "$comment": "as people write it"}
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}


class _WithText(GenerateJsonSchema):
    """Wherever text is read as a quantity or a place, an editor must allow it."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        inner = super().function_before_schema(schema)
        if schema["function"]["function"].__module__ != measured.__module__:
            return inner
        return {"anyOf": [*inner.get("anyOf", [inner]), _TEXT]}


def json_schema() -> dict[str, Any]:
    schema = Mission.model_json_schema(schema_generator=_WithText)
    for angle in (schema["$defs"]["LatLon"]["properties"][axis] for axis in ("lat", "lon")):
        bounds = {word: angle.pop(word) for word in ("type", "minimum", "maximum")}
        angle["anyOf"] = [bounds, {"type": "integer", "$comment": "degE7"}, _TEXT]
    team = schema["$defs"]["Team"]["properties"]
    team["vehicle"]["examples"] = list(MODELS)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _kind(node: dict[str, Any]) -> str:
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if "anyOf" in node:
        usual = [each for each in node["anyOf"] if "$comment" not in each]
        kinds = [_kind(option) for option in usual if option.get("type") != "null"]
        return "place" if "[LatLon](#latlon)" in kinds[1:] else " or ".join(kinds)
    if "enum" in node or "const" in node:
        return ", ".join(f"`{choice}`" for choice in node.get("enum") or [node["const"]])
    if "prefixItems" in node:
        return f"[{', '.join(_kind(item) for item in node['prefixItems'])}]"
    if node["type"] == "array":
        return "2 or 3 numbers" if node.get("maxItems") == 3 else f"list of {_kind(node['items'])}"
    return str(_WORDS.get(node["type"], node["type"]))


def manual_page() -> str:
    schema = json_schema()
    sections = {"Mission": schema}
    lines = [_INTRODUCTION]
    queue = ["Mission"]
    for name in queue:
        section = sections[name]
        lines += [f"## {name}\n", "| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        for key, node in section["properties"].items():
            default = node.get("default")
            shown = "" if default in (None, [], {}) else f"`{json.dumps(default).strip(chr(34))}`"
            shown = "required" if key in section.get("required", []) else shown
            lines.append(f"| `{key}` | {_kind(node)} | {shown} | {node['description']} |")
            for inner, definition in schema["$defs"].items():
                if f'/{inner}"' in json.dumps(node) and inner not in sections:
                    sections[inner] = definition
                    queue.append(inner)
        lines.append("")
    return "\n".join(lines)


def write_reference(folder: Path) -> None:
    (folder / "mission-file.md").write_text(manual_page(), encoding="utf-8")
    text = json.dumps(json_schema(), indent=2) + "\n"
    (folder / "mission.schema.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write_reference(Path(sys.argv[1]))
