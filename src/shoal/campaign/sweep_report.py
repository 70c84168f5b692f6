"""A sweep's report: one offline page of rates and means, with their intervals."""

from collections.abc import Sequence

import numpy as np

from shoal.campaign.intervals import Interval
from shoal.campaign.pages import as_image, render_page, replay_command
from shoal.campaign.sweep_grid import Heading
from shoal.campaign.sweep_statistics import Group, groups, most_unchecked
from shoal.campaign.sweep_store import Row
from shoal.formats.text import shorten
from shoal.results.export.drawing import new_figure
from shoal.results.palette import INK, ROBOT_COLOURS

MEASURES = {
    "formation_rmse": "Formation error (m)",
    "min_separation": "Least separation (m)",
    "min_clearance": "Least clearance (m)",
    "duration": "Duration (s)",
    "energy_wh": "Team's energy (Wh)",
}
MOST_PLOTTED, MOST_LISTED, MOST_FAILURES = 40, 500, 50


def _plot(title: str, labels: Sequence[str], intervals: Sequence[Interval]) -> str:
    """A dot and a bar for each group, as an SVG address."""
    value, low, high = np.array(intervals).T
    places = np.arange(len(labels))
    spread = np.nan_to_num([value - low, high - value]).clip(0)
    with new_figure(3.7, 0.7 + 0.24 * len(labels)) as figure:
        axes = figure.subplots()
        axes.errorbar(value, places, xerr=spread, fmt="o", color=ROBOT_COLOURS[0], capsize=3, ms=4)
        axes.set_yticks(places, [shorten(label, 28).strip("'\"") for label in labels])
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.set_title(title, loc="left", color=INK)
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="x", color="#dde5ec")
        axes.spines[["top", "right"]].set_visible(False)
        return as_image(figure)


def _plots(found: Sequence[Group], measures: dict[str, str]) -> dict[str, str]:
    labels = [", ".join(group.values.values()) or group.label for group in found]
    rates = [Interval(*(100 * each for each in group.pass_rate)) for group in found]
    columns = {"Passed (%)": rates}
    columns |= {title: [group.mean(name) for group in found] for name, title in measures.items()}
    return {title: _plot(title, labels, intervals) for title, intervals in columns.items()}


def _replay(sweep: Heading, row: Row) -> str:
    values = sweep.fixed | {key: row[key] for key in (*sweep.keys, "seed")}
    return replay_command(sweep.path, values)


def render_sweep(sweep: Heading, rows: Sequence[Row]) -> str:
    measures = {
        name: title
        for name, title in MEASURES.items()
        if any(row.get(name) is not None for row in rows)
    }
    settings = groups(rows, sweep.keys)
    views = {f"By {' and '.join(sweep.keys) or 'seed, pooled'}": settings}
    if len(settings) > MOST_PLOTTED:
        views = {f"By {key}, pooled over the rest": groups(rows, [key]) for key in sweep.keys}
    failures = [row for row in rows if row["verdict"] != "pass"]
    return render_page(
        "sweep_report.html",
        sweep=sweep,
        everything=groups(rows, [])[0],
        unchecked=most_unchecked(rows),
        measures=measures,
        settings=settings[:MOST_LISTED],
        unlisted=max(len(settings) - MOST_LISTED, 0),
        plots={title: _plots(found[:MOST_PLOTTED], measures) for title, found in views.items()},
        failures=[
            (_replay(sweep, row), row["error"] or " ".join(row["reasons"]))
            for row in failures[:MOST_FAILURES]
        ],
        failed=len(failures),
    )
