"""The report's pictures, each as an image's address."""

from typing import Any

import numpy as np

from shoal.campaign.assess.assessment import Assessment
from shoal.campaign.assess.measures import cell_size
from shoal.campaign.assess.odds import values_of
from shoal.campaign.assess.wording import TITLES
from shoal.campaign.pages import as_image
from shoal.results.export.drawing import draw_chart, frame_round, new_figure
from shoal.results.palette import INK, ROBOT_COLOURS

BLUE, RED = ROBOT_COLOURS[0], "#d12f3f"
SHADES = ("#f08a24", "#fbd167", "#a8d5c2", "#6fa8cf")  # from the limit outwards


def tight_map(assessment: Assessment, rule: str) -> str:
    """The least gap in each cell that a robot crossed, and where each run's own least was."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    scenario, cells = assessment.scenario, assessment.cells[rule]
    size, limit = cell_size(scenario), getattr(scenario.settings, rule)
    centres, gaps = size * cells[:, :2], cells[:, 2]
    frame = frame_round(scenario, np.column_stack([centres, 0 * gaps]))
    shades = LinearSegmentedColormap.from_list("gaps", SHADES).with_extremes(under=RED)
    # Open water would take up the whole scale.
    scale = Normalize(limit, limit + max(3 * (gaps.min() - limit), 4 * scenario.radii.max()))
    squares = centres[:, None] + size / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    with new_figure(6, 1.2 + 5.4 * (frame[3] - frame[1]) / (frame[2] - frame[0])) as figure:
        axes = figure.subplots()
        draw_chart(axes, scenario, frame)
        shaded = PolyCollection(list(squares), array=gaps, cmap=shades, norm=scale, zorder=2)
        shaded.set(edgecolor="face", linewidth=0.2, rasterized=True)
        axes.add_collection(shaded, autolim=False)
        least = np.array(values_of(assessment.rows, f"min_{rule}_at"))
        axes.plot(*least[:, :2].T, "x", color=INK, ms=3, mew=0.6, zorder=5, rasterized=True)
        label = f"Least {rule} in any run (m); red is under {limit:g} m"
        figure.colorbar(shaded, label=label, location="bottom", extend="both", aspect=45)
        return as_image(figure)


def histogram(assessment: Assessment, name: str) -> str:
    title, unit, factor = TITLES[name]
    passed = [row for row in assessment.rows if row["verdict"] == "pass"]
    failed = [row for row in assessment.rows if row["verdict"] != "pass"]
    values = [np.round(factor * np.array(values_of(rows, name)), 6) for rows in (passed, failed)]
    with new_figure(3.6, 1.9) as figure:
        axes = figure.subplots()
        axes.hist(values, 20, stacked=True, color=(BLUE, RED), label=("passed", "failed"))
        if name.startswith("min_"):
            limit = getattr(assessment.scenario.settings, name.removeprefix("min_"))
            axes.axvline(limit, color=INK, linestyle="--", linewidth=0.8, label="limit")
        axes.set(xlabel=f"{title} ({unit})", ylabel="Runs")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper right", ncols=3)
        return as_image(figure)


def winds_tried(limit: dict[str, Any]) -> str:
    speeds = [each["speed"] for each in limit["tried"]]
    shares = [100 * each["passed"] / each["runs"] for each in limit["tried"]]
    with new_figure(3.6, 1.9) as figure:
        axes = figure.subplots()
        axes.plot(speeds, shares, "o:", color=BLUE, ms=4, linewidth=0.8)
        if limit["fails"] is not None:
            axes.axvline(limit["fails"], color=RED, linestyle="--", linewidth=0.8)
        label = f"Passed (% of {limit['tried'][0]['runs']})"
        axes.set(xlabel="Mean wind (m/s)", ylabel=label, ylim=(-5, 105))
        axes.spines[["top", "right"]].set_visible(False)
        return as_image(figure)
