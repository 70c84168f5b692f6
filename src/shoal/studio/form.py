"""The studio's short form. Each field's kind, choices and help come from the mission's schema."""

import re
from typing import Any

from shoal.mission.hulls import MODELS
from shoal.mission.reference import json_schema

# Keys and their labels. `*` is the item that is selected on the chart.
GROUPS = {
    "team": {
        "name": "Mission",
        "team.vehicle.model": "Vehicle",
        "team.count": "Robots",
        "route.speed": "Speed",
        "team.vehicle.draught": "Draught",
        "safety.clearance": "Clearance",
        "safety.under_keel": "Under keel",
    },
    "shape": {"formation.shape": "Shape", "formation.spacing": "Spacing"},
    "weather": {
        "world.wind.speed": "Wind",
        "world.wind.from_deg": "From",
        "world.wind.gust": "Gusts",
        "world.waves.height": "Waves",
        "world.waves.from_deg": "From",
        "world.waves.period": "Period",
        "world.current.0": "Current, east",
        "world.current.1": "North",
        "world.tide": "Tide",
    },
    "survey": {"route.survey.swath": "Swath", "route.survey.heading_deg": "Lanes"},
    "via": {
        "route.via.*.speed": "Speed to it",
        "route.via.*.hold": "Hold",
        "route.via.*.formation": "Shape",
    },
    "obstacles": {"world.obstacles.*.radius": "Radius", "world.obstacles.*.known": "Charted"},
    "ships": {
        "world.ships.*.name": "Name",
        "world.ships.*.speed": "Speed",
        "world.ships.*.course_deg": "Course",
        "world.ships.*.length": "Length",
        "world.ships.*.obeys": "Gives way",
    },
    "robots": {"team.robots.*.name": "Name", "team.robots.*.heading_deg": "Heading"},
}
_UNITS = {"m/s": r"\bm/s\b", "m": r"\(m\)|^Metres", "s": r"\(s\)|^Seconds", "°": "from north"}

Schema = dict[str, Any]


def form_fields() -> dict[str, list[dict[str, Any]]]:
    schema = json_schema()
    return {
        group: [_field(schema, dotted, label) for dotted, label in fields.items()]
        for group, fields in GROUPS.items()
    }


def _forms(schema: Schema, node: Schema) -> list[Schema]:
    """Each form that a value may take."""
    if "$ref" in node:
        return _forms(schema, schema["$defs"][node["$ref"].rpartition("/")[2]])
    return [form for each in node.get("anyOf", []) for form in _forms(schema, each)] or [node]


def _field(schema: Schema, dotted: str, label: str) -> dict[str, Any]:
    key = [int(part) if part.isdigit() else part for part in dotted.split(".")]
    node, described = schema, schema
    for part in key:
        forms = _forms(schema, node)
        if isinstance(part, int) or part == "*":
            node = next(form["items"] for form in forms if "items" in form)
        else:
            sections = (form.get("properties", {}) for form in forms)
            node = described = next(each[part] for each in sections if part in each)
    forms, about = _forms(schema, node), described["description"]
    choices = [choice for form in forms for choice in form.get("enum", [])]
    types = [form.get("type") for form in forms]
    return {
        "key": key,
        "label": label,
        "help": about,
        "unit": next((unit for unit, sign in _UNITS.items() if re.search(sign, about)), ""),
        "choices": list(MODELS) if key[-1] == "model" else choices,
        "kind": next((each for each in ("boolean", "number", "integer") if each in types), "text"),
        "default": node.get("default"),
    }
