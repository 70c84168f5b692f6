"""What is left in the batteries that a mission describes."""

from typing import Any

from shoal.formats.notes import Unchecked
from shoal.world.scenario import Scenario

MOST_NAMED = 5


def review_batteries(
    scenario: Scenario, robots: list[dict[str, Any]], events: list[dict[str, Any]]
) -> tuple[list[str], list[str]]:
    """Add `reserve` to the summary's robots. Returns the reasons to fail the run, and notes."""
    flat, unmetered = {}, []
    for robot, spec in zip(robots, scenario.specs, strict=True):
        if spec.battery_wh is None:
            continue
        if not robot["energy_wh"]:  # a real vehicle or a user's class may report none
            robot["reserve"] = None
            unmetered.append(robot["name"])
            continue
        robot["reserve"] = max(1 - robot["energy_wh"] / spec.battery_wh, 0.0)
        if not robot["reserve"]:
            flat[robot["name"]] = f"{robot['name']} used all its {spec.battery_wh:g} Wh"
    for event in events if flat else ():
        if event["kind"] == "failure" and event["robot"] in flat:
            flat[event["robot"]] += f" by {event['t']:.1f} s"
    remedy = "Give it a larger battery_wh, a shorter route or another speed."
    reasons = [f"flat battery: {_some(list(flat.values()))}. {remedy}"] if flat else []
    note = Unchecked(f"No energy was recorded for {_some(unmetered)}, so no reserve is known.")
    return reasons, [note] if unmetered else []


def _some(items: list[str]) -> str:
    more = len(items) - MOST_NAMED
    return ", ".join(items[:MOST_NAMED]) + f" and {more} more" * (more > 0)
