"""The start check: each pilot works the plan out for itself, so all must be briefed alike."""

import hashlib
import json
from dataclasses import fields, is_dataclass, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel

from shoal.live.links.link import printable
from shoal.world.scenario import Scenario

# The keys that may differ between computers. What a file holds is elsewhere in the briefing.
_MAY_DIFFER: dict[str, Any] = {
    "name": True,
    "live": True,
    "time": {"log_period"},
    "team": {"robots": {"__all__": {"link", "address"}}},
    "route": {"file": True, "survey": {"area", "done"}},
}


def fingerprint(scenario: Scenario) -> str:
    """The release, and a digest of the whole briefing."""
    briefing = replace(scenario.briefing, settings=replace(scenario.settings, log_period=0.0))
    written = json.dumps(_facts((briefing, scenario.mission.world.origin)))
    return f"{version('shoal')} {hashlib.sha256(written.encode()).hexdigest()[:8]}"


def mismatch(ours: str, theirs: str) -> str | None:
    """How two fingerprints differ, in words that follow the other robot's name."""
    here, there = (printable(each.rpartition(" ")[0]) or "an older one" for each in (ours, theirs))
    if here != there:
        return f"has another release of Shoal: {there}, where this computer has {here}"
    return None if ours == theirs else "has another mission, or another chart or file that it names"


def _facts(value: Any) -> Any:
    """Keys count exactly. What is worked out from them is rounded, since processors differ."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude=_MAY_DIFFER)
    if is_dataclass(value):  # a private field is a cache
        return [_facts(getattr(value, f.name)) for f in fields(value) if f.name[0] != "_"]
    if isinstance(value, shapely.Geometry):
        return _facts(shapely.get_coordinates(value.normalize()))
    if isinstance(value, np.ndarray) and value.dtype != object:
        # One weighted sum seldom falls on the edge of a rounding. One of many numbers would.
        numbers = np.nan_to_num(value.astype(float), nan=1e3, posinf=2e3, neginf=-2e3).ravel()
        weights = 1 + np.random.RandomState(0).random(value.size)
        return value.shape, round(float((weights * numbers).sum()), 2) + 0.0
    if isinstance(value, tuple | list | np.ndarray):
        return [*map(_facts, value)]
    return round(float(value), 4) + 0.0 if isinstance(value, int | float | np.generic) else value
