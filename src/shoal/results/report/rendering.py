"""Filling the page's templates."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from shoal.errors import InputError
from shoal.mission.schema import Mission
from shoal.results.palette import ROBOT_COLOURS
from shoal.results.report import figures
from shoal.results.report.packing import pack
from shoal.results.report.plots import Plot, comparison_plots, run_plots
from shoal.results.report.scene import build_scene
from shoal.results.report.timeline import timeline
from shoal.results.run import Run

LARGEST_PAGE = 8_000_000  # bytes
_MOST_RUNS = 50
_MOST_ROWS = 100
_PAGE = Path(__file__).with_name("page")


def _script_data(data: Any) -> Markup:
    """JSON in which no name can close the script or open a comment."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    return Markup(text.replace("<", "\\u003c"))


def _inline(name: str) -> Markup:
    folder = _PAGE
    if name.startswith("uPlot"):
        spec = find_spec("uplot")  # found, not imported: that would load IPython
        assert spec is not None and spec.origin is not None
        folder = Path(spec.origin).with_name("static")
    return Markup((folder / name).read_text(encoding="utf-8"))


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(inline=_inline, colours=ROBOT_COLOURS)
    environment.filters.update(
        script_data=_script_data,
        metres=figures.metres,
        energy=figures.energy,
        share=figures.share,
        duration=figures.duration,
    )
    return environment


def _packed(plots: list[Plot]) -> list[dict[str, Any]]:
    return [
        {
            **vars(plot),
            "times": pack(plot.times, 32),
            "lines": [{**vars(line), "values": pack(line.values, 32)} for line in plot.lines],
        }
        for plot in plots
    ]


def _weather(mission: Mission) -> dict[str, str]:
    """As it truly was."""
    actual, world, shown = mission.actual, mission.world, {}
    if wind := actual.wind or world.wind:
        shown["Wind"] = f"{wind.speed:.3g} ± {wind.gust:.2g} m/s from {wind.from_deg:g}°"
    if waves := actual.waves or world.waves:
        shown["Waves"] = f"{waves.height:.2g} m, {waves.period:g} s, from {waves.from_deg:g}°"
    if mission.sensing.gnss:
        shown["Satellite fix"] = mission.sensing.gnss
    return shown


def _set_up(run: Run) -> dict[str, str]:
    scenario = run.scenario
    mission, settings, links = scenario.mission, scenario.settings, scenario.settings.links
    models = Counter(spec.model for spec in scenario.specs)
    perfect = links.loss == links.delay == 0 and links.range == float("inf")
    rate = f", {mission.comms.rate:,g} bit/s" if mission.comms.rate else ""
    perfect = perfect and not rate
    return {
        "Team": ", ".join(f"{count:,} × {model}" for model, count in models.items()),
        "Law": mission.formation.law,
        "Guidance": mission.formation.guidance,
        "Planner": mission.route.planner,
        "Safety filter": mission.safety.filter,
        "Narrows": mission.formation.narrows,
        "Speed": f"{settings.speed:g} m/s",
        "Spacing": f"{settings.spacing:g} m",
        "Links": "perfect" if perfect else f"{links.loss:.0%} lost, {links.delay:g} s late{rate}",
        "Sensors": f"{settings.sensing_range:g} m" if settings.sensing_range else "none",
        **_weather(mission),
        "Position noise": f"{mission.sensing.position_noise:g} m",
        "Step": f"{settings.step:g} s",
        "Seed": str(mission.seed),
    }


def render_report(run: Run) -> str:
    """One page that needs no network, of at most `LARGEST_PAGE` bytes."""
    moments, unlisted = timeline(run)
    plots = _packed(run_plots(run))
    unchecked = run.summary.get("unchecked", [])
    for detail in (1.0, 0.6, 0.3, 0.1, 0.02):
        omissions: list[str] = []
        scene = build_scene(run, detail, omissions)
        page = (
            _templates()
            .get_template("report.html")
            .render(
                summary=run.summary,
                unchecked=unchecked,
                notes=[note for note in run.summary.get("notes", []) if note not in unchecked],
                figures=figures.key_figures(run),
                set_up=_set_up(run),
                moments=moments,
                unlisted=unlisted,
                omissions=omissions,
                most_rows=_MOST_ROWS,
                scene=scene,
                data={"scene": scene, "plots": plots, "moments": moments, "colours": ROBOT_COLOURS},
            )
        )
        if len(page.encode()) <= LARGEST_PAGE:
            break
    return page


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key}.{name}" if key else name)
    elif value is not None:
        yield key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def render_comparison(labels: Sequence[str], runs: Sequence[Run]) -> str:
    """Several runs side by side: their verdicts, what differs in their missions, and plots."""
    if len(runs) > _MOST_RUNS:
        cause = f"{len(runs)} runs pass the limit of {_MOST_RUNS} in one comparison."
        raise InputError(cause, "Use `shoal sweep` for more.")
    missions = [
        dict(_leaves(run.scenario.mission.model_dump(mode="json", exclude_none=True)))
        for run in runs
    ]
    keys = dict.fromkeys(key for mission in missions for key in mission)
    values = {
        key: [mission.get(key, figures.NOT_APPLICABLE) for mission in missions] for key in keys
    }
    each = [{figure.label: figure for figure in figures.key_figures(run)} for run in runs]
    return (
        _templates()
        .get_template("comparison.html")
        .render(
            labels=labels,
            summaries=[run.summary for run in runs],
            figures={label: [one.get(label) for one in each] for run in each for label in run},
            differences={key: row for key, row in values.items() if len(set(row)) > 1},
            data={"plots": _packed(comparison_plots(labels, runs)), "moments": []},
        )
    )
