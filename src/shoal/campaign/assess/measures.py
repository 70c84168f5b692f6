"""What is kept of each rehearsal: its margins, where they were least, and why it failed."""

import re
from typing import TYPE_CHECKING

import numpy as np

from shoal.arrays import Floats
from shoal.campaign.worker import Result
from shoal.results import columns
from shoal.world.scenario import Scenario

if TYPE_CHECKING:
    from shoal.results.run import Run

RULES = ("separation", "clearance")
CELLS = 120  # along the route's longer side
_KEPT = ("verdict", "reasons", "unchecked", "contact", "duration", "formation_rmse")
# By the word that opens a reason.
_CAUSES = {
    "weather": "weather beyond the hull",
    "flat battery": "a flat battery",
    "out of time": "the time ran out",
    "stuck": "a robot was stuck",
}


def cell_size(scenario: Scenario) -> float:
    """Metres on a side of the map's cells."""
    places = scenario.waypoints
    if scenario.starts is not None:
        places = np.vstack([places, scenario.starts])
    return float(max(np.ptp(places, axis=0).max() / CELLS, scenario.radii.max()))


def least_in_cells(rows: Floats) -> Floats:
    """Of rows of column, row and gap, that with the least gap in each cell."""
    rows = rows[np.lexsort(rows.T[::-1])]
    first = np.diff(rows[:, :2], axis=0, prepend=np.inf).any(axis=1)
    return np.asarray(rows[first])


def measure(run: "Run") -> Result:
    summary, places = run.summary, columns.positions(run)
    result: Result = {key: summary[key] for key in _KEPT} | {"cause": _cause(run), "cells": {}}
    reserves = [r["reserve"] for r in summary["robots"] if r.get("reserve") is not None]
    result |= {"reserve": min(reserves, default=None), "interrupted": "interrupted" in summary}
    for rule in RULES:
        gaps = columns.column(run, rule) if columns.has(run, rule) else places[..., 0] * np.nan
        at, gaps = places[np.isfinite(gaps)], gaps[np.isfinite(gaps)]
        result[f"min_{rule}"] = summary[f"min_{rule}"]
        result[f"min_{rule}_at"] = at[gaps.argmin()].round(2).tolist() if len(gaps) else None
        cells = np.round(at[:, :2] / cell_size(run.scenario))
        result["cells"][rule] = least_in_cells(np.column_stack([cells, gaps]))
    return result


def _cause(run: "Run") -> str | None:
    """One for each failed run: a contact, else what stopped the team, else what the judge found."""
    summary = run.summary
    if summary["verdict"] == "pass":
        return None
    if summary["contact"]:
        between_robots = (summary["min_separation"] or 0) < 0
        return "robots touched" if between_robots else "a robot hit land or an obstacle"
    if opening := re.match(r"([a-z]+(?: [a-z]+){0,4}): ", summary["reasons"][0]):
        return _CAUSES.get(opening[1], opening[1])
    if rule := next((event["rule"] for event in run.events if event["kind"] == "breach"), None):
        return f"too little {rule}"
    return "the course was not done" if summary["arrived"] else "the team did not arrive"
