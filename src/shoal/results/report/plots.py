"""The series that the report and the exported figures plot."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shoal.arrays import Floats
from shoal.results import columns
from shoal.results.palette import INK, ROBOT_COLOURS
from shoal.results.run import Run

_POINTS = 1200  # about one for each pixel
_GREY = "#8aa0b2"


@dataclass(frozen=True)
class Line:
    label: str
    colour: str
    values: Floats


@dataclass(frozen=True)
class Plot:
    title: str
    unit: str
    times: Floats
    lines: list[Line]
    limit: float | None = None


def _thin(values: Floats, keep: Literal["least", "most", "first"]) -> Floats:
    """Fewer samples, in which no extreme is lost."""
    starts = np.arange(0, len(values), -(-len(values) // _POINTS))
    starts = np.union1d(starts, [len(values) - 1])
    if keep == "first":
        return values[starts]
    return (np.fmin if keep == "least" else np.fmax).reduceat(values, starts, axis=0)


def _team_lines(values: Floats, keep: Literal["least", "most"]) -> list[Line]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a sample may hold no value at all
        mean = np.nanmean(values, axis=1)
    extreme = (np.fmin if keep == "least" else np.fmax).reduce(values, axis=1)
    return [Line(keep, INK, _thin(extreme, keep)), Line("mean", _GREY, _thin(mean, "first"))]


def run_plots(run: Run, each_robot: bool = True) -> list[Plot]:
    names, settings = run.scenario.names, run.scenario.settings
    times = _thin(columns.times(run), "first")
    plots = []

    def add(
        title: str,
        unit: str,
        values: Floats,
        keep: Literal["least", "most"] = "most",
        limit: float | None = None,
    ) -> None:
        if not np.isfinite(values).any():
            return
        if each_robot and len(names) <= len(ROBOT_COLOURS):
            each = zip(names, ROBOT_COLOURS, _thin(values, keep).T, strict=False)
            lines = [Line(name[:40], colour, series) for name, colour, series in each]
        else:
            lines = _team_lines(values, keep)
        plots.append(Plot(title, unit, times, lines, limit))

    add("Formation error", "m", columns.slot_errors(run))
    add("Separation", "m", columns.column(run, "separation"), "least", settings.separation)
    add("Clearance", "m", columns.column(run, "clearance"), "least", settings.clearance)
    if columns.has(run, "under_keel"):
        add("Under the keel", "m", columns.column(run, "under_keel"), "least", settings.under_keel)
    add("Speed", "m/s", columns.speeds(run))
    if (energy := columns.column(run, "energy_wh")).any():
        add("Energy", "Wh", energy)
    if columns.is_spatial(run):
        add("Height", "m", columns.column(run, "z"))
    if columns.has(run, "dose_rate"):
        seek = run.scenario.mission.route.seek
        add(
            "Dose rate",
            "µSv/h",
            columns.column(run, "dose_rate"),
            "most",
            seek.dose_limit if seek else None,
        )
    if columns.has(run, "believed_x"):
        off = columns.positions(run, "believed_") - columns.positions(run)
        add("Position error", "m", np.linalg.norm(off, axis=-1))
    silence = np.where(columns.column(run, "working") > 0, columns.column(run, "silence"), np.nan)
    if (silence > 2 * settings.step).any():
        add("Time since the leader was heard", "s", silence)
    return plots


def comparison_plots(labels: Sequence[str], runs: Sequence[Run]) -> list[Plot]:
    """Each run's worst robot, on one clock."""
    by_title: dict[str, list[tuple[int, Plot]]] = {}
    for i, run in enumerate(runs):
        for plot in run_plots(run, each_robot=False):
            by_title.setdefault(f"{plot.title}, {plot.lines[0].label}", []).append((i, plot))
    plots = []
    for title, group in by_title.items():
        edges = np.linspace(0, max(plot.times[-1] for _, plot in group), _POINTS // 2)
        lines = []
        for i, plot in group:
            line = plot.lines[0]
            values = np.interp(edges, plot.times, line.values, right=np.nan)
            bins = np.minimum(np.searchsorted(edges, plot.times), len(edges) - 1)
            (np.fmin if line.label == "least" else np.fmax).at(values, bins, line.values)
            colour = ROBOT_COLOURS[i % len(ROBOT_COLOURS)]
            lines.append(Line(labels[i], colour, values))
        limits = {plot.limit for _, plot in group}
        limit = limits.pop() if len(limits) == 1 else None
        plots.append(Plot(title, group[0][1].unit, edges, lines, limit))
    return plots
