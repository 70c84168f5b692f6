"""The figures that sum a run up, in words, for the report and the terminal."""

import re
from collections.abc import Callable
from typing import NamedTuple

from shoal.results.run import Run

NOT_APPLICABLE = "–"


class Figure(NamedTuple):
    label: str
    value: str
    detail: str = ""
    bad: bool = False


def number(value: float) -> str:
    """Three digits, and no exponent."""
    size = abs(value)
    decimals = sum(0 < size < step for step in (99.95, 10, 0.1))
    return f"{value:,.{decimals}f}"


def metres(value: float | None) -> str:
    if value is None:
        return NOT_APPLICABLE
    return f"{number(value / 1000)} km" if abs(value) >= 1000 else f"{number(value)} m"


def energy(watt_hours: float | None) -> str:
    if not watt_hours:
        return NOT_APPLICABLE
    if watt_hours < 0.1:
        return f"{number(watt_hours * 1000)} mWh"
    return f"{number(watt_hours / 1000)} kWh" if watt_hours >= 1000 else f"{number(watt_hours)} Wh"


def share(value: float | None) -> str:
    return NOT_APPLICABLE if value is None else f"{number(100 * value)} %"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes} min {rest:02d} s"
        if minutes < 60
        else f"{minutes // 60} h {minutes % 60:02d} min"
    )


def clock(seconds: float) -> str:
    """A time as every page gives it: 2:03, or 1:02:03."""
    minutes, rest = divmod(int(seconds + 1e-6), 60)
    hours = f"{minutes // 60}:{minutes % 60:02d}" if minutes >= 60 else minutes
    return f"{hours}:{rest:02d}"


def on_the_clock(sentence: str) -> str:
    """A sentence of the summary, with each `t = 123.4 s` as a page gives it."""
    return re.sub(r"\bt = (\d+(?:\.\d+)?) s\b", lambda found: clock(float(found[1])), sentence)


def key_figures(run: Run, time: Callable[[float], str] = duration) -> list[Figure]:
    summary, settings = run.summary, run.scenario.settings
    robots, steady = summary["robots"], summary.get("formation_rmse_steady")
    travelled = sum(robot["distance"] or 0 for robot in robots) / len(robots)
    route = summary.get("route_length")

    def gap(label: str, least: float | None, limit: float) -> Figure:
        if least is None:
            return Figure(label, NOT_APPLICABLE, "nothing known to keep clear of")
        return Figure(label, metres(least), f"limit {limit:g} m", least < limit)

    arrived = summary["arrived"]
    after = [f" after {time(e['t'])}" for e in run.events if e["kind"] == "arrival"]
    figures = [
        Figure(
            "Time",
            time(summary["duration"]),
            "".join(["arrived", *after]) if arrived else "did not arrive",
            not arrived,
        ),
        Figure("Mean distance", metres(travelled), f"route {metres(route)}" if route else ""),
        gap("Least separation", summary["min_separation"], settings.separation),
        gap("Least clearance", summary["min_clearance"], settings.clearance),
        Figure(
            "Slot error, RMS",
            metres(summary["formation_rmse"]),
            "" if steady is None else f"{metres(steady)} outside changes",
        ),
        Figure("Energy", energy(sum(robot["energy_wh"] or 0 for robot in robots)), "whole team"),
    ]
    if summary.get("min_under_keel") is not None:
        figures.insert(4, gap("Least under keel", summary["min_under_keel"], settings.under_keel))
    if summary.get("min_passing") is not None:
        figures.insert(4, gap("Nearest ship", summary["min_passing"], settings.passing))
    if metered := [robot for robot in robots if robot.get("reserve") is not None]:
        lowest = min(metered, key=lambda robot: robot["reserve"])
        left, whose = lowest["reserve"], f"the least, in {lowest['name']}"
        figures.append(Figure("Battery reserve", share(left), whose, not left))
    if (covered := summary.get("survey_covered")) is not None:
        figures.append(Figure("Survey covered", f"{covered:.1%}", "of the water within reach"))
    if (estimate := summary.get("source_estimate")) is not None:
        if estimate.get("at") is None:
            figures.append(Figure("Source", "none found"))
        else:
            x, y = estimate["at"][:2]
            strength = f"{number(estimate['strength'])} counts/s at 1 m"
            figures.append(Figure("Source", f"[{x:.1f}, {y:.1f}]", strength))
    return figures
