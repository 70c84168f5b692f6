"""An assessment's summary in words, for the terminal and the report."""

from typing import Any

from shoal.campaign.assess.draws import STRONGEST_WIND
from shoal.results.judge.wording import metres

KNOT = 1852 / 3600  # m/s
# Each spread's title and unit, and the factor to that unit.
TITLES = {
    "formation_rmse": ("Slot error", "m", 1),
    "min_separation": ("Least separation", "m", 1),
    "min_clearance": ("Least clearance", "m", 1),
    "duration": ("Duration", "s", 1),
    "reserve": ("Least reserve", "%", 100),
}

Summary = dict[str, Any]


def chance(summary: Summary) -> str:
    return (
        f"{summary['passed']:,} of {summary['runs']:,} rehearsals passed. The chance of a pass is "
        f"{100 * summary['low']:.1f} to {100 * summary['high']:.1f} % (95 % interval). "
        f"{summary['contacts'] or 'None'} had a contact."
    )


def spreads(summary: Summary) -> dict[str, tuple[str, str, str]]:
    """The title, median and band of each that applies."""
    found = {}
    for name, (title, unit, factor) in TITLES.items():
        if summary[name]["p50"] is not None:
            scaled = (factor * value for value in summary[name].values())
            low, median, high = (f"{x:,.0f}" if abs(x) >= 100 else f"{x:.3g}" for x in scaled)
            found[name] = title, f"{median} {unit}", f"{low} to {high} {unit}"
    return found


def tightest(summary: Summary) -> dict[str, str]:
    return {
        rule: f"The {rule} is tightest near {worst['place']}: {metres(worst['gap'])}, where "
        f"{metres(worst['limit'])} is asked."
        for rule, worst in summary["tightest"].items()
        if worst
    }


def wind_limit(summary: Summary) -> str | None:
    if not (limit := summary["wind_limit"]):
        return None
    if limit["fails"] is None:
        return f"Most runs still pass in {STRONGEST_WIND} m/s of wind."
    if limit["passes"] is None:
        return f"Most runs fail even with no wind: {limit['cause']}."
    speed = limit["fails"]
    return f"Most runs fail in {speed} m/s ({speed / KNOT:.0f} kn) of wind: {limit['cause']}."


def errors(summary: Summary) -> str:
    stated = summary["errors"]
    return (
        f"Errors drawn (standard deviations): current {stated['current']:g} m/s and wind "
        f"{stated['wind']:g} m/s on each axis, wave height {100 * stated['waves']:g} %, mass and "
        f"thrust {100 * stated['hull']:g} %, latency {stated['latency']:g} s, compass "
        f"{stated['compass_deg']:g}°; fixes and links as the mission has them."
    )
