"""Filling the page's templates."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from shoal.errors import InputError
from shoal.mission.schema import Mission
from shoal.results.palette import ROBOT_COLOURS, colours
from shoal.results.report import figures
from shoal.results.report.packing import pack
from shoal.results.report.plots import Plot, comparison_plots, run_plots
from shoal.results.report.renderer import templates
from shoal.results.report.scene import build_scene, comparison_scene
from shoal.results.report.timeline import timeline
from shoal.results.run import Run

LARGEST_PAGE = 8_000_000  # bytes
_MOST_RUNS = 50
_MOST_ROWS = 100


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
            templates()
            .get_template("report.html")
            .render(
                summary=run.summary,
                unchecked=unchecked,
                notes=[note for note in run.summary.get("notes", []) if note not in unchecked],
                figures=figures.key_figures(run, figures.clock),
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
    """Several runs side by side: their verdicts, what differs in their missions, a map, plots."""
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
    each = [
        {figure.label: figure for figure in figures.key_figures(run, figures.clock)} for run in runs
    ]
    scene, tracks = comparison_scene(runs)
    drawn = [
        {"label": label, "colour": colour, "tracks": lines}
        for label, colour, lines in zip(labels, colours(len(runs)), tracks, strict=True)
        if lines
    ]
    plots = _packed(comparison_plots(labels, runs))
    return (
        templates()
        .get_template("comparison.html")
        .render(
            labels=labels,
            summaries=[run.summary for run in runs],
            figures={label: [one.get(label) for one in each] for run in each for label in run},
            differences={key: row for key, row in values.items() if len(set(row)) > 1},
            elsewhere=[label for label, lines in zip(labels, tracks, strict=True) if not lines],
            data={"plots": plots, "moments": [], "scene": scene, "runs": drawn},
        )
    )
