"""The fitted model against the log."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from shoal.identification.fit import BEST, Fit, Match
from shoal.results.export.drawing import new_figure
from shoal.results.palette import INK, ROBOT_COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MODEL = ROBOT_COLOURS[1]


def draw_fit(fit: Fit, path: Path) -> None:
    """The whole log's speed, and under it a row for each kind of manoeuvre that it holds."""
    kinds = {"Speeding up": fit.starts, "Slowing down": fit.stops, "Turning": fit.turns}
    rows = {title: matches for title, matches in kinds.items() if matches}
    with new_figure(7.0, 2.0 + 1.6 * len(rows)) as figure:
        grid = figure.add_gridspec(1 + len(rows), BEST)
        whole = figure.add_subplot(grid[0, :])
        for leg in fit.legs:
            (log,) = whole.plot(leg.times, leg.speed, color=INK, linewidth=0.8)
        model = whole.axhline(fit.spec.max_speed, color=_MODEL, linestyle="--")
        whole.set(xlabel="time (s)", ylabel="speed (m/s)")
        whole.set_title("The whole log, and the entry's top speed", loc="left")
        figure.legend(
            [log, model], ["log", f"fitted {fit.model}"], loc="outside upper right", ncols=2
        )
        for row, (title, matches) in enumerate(rows.items(), 1):
            for column, match in enumerate(matches):
                _draw_match(
                    figure.add_subplot(grid[row, column]), title, match, matches is fit.turns
                )
        figure.savefig(path, dpi=200)


def _draw_match(axes: "Axes", title: str, match: Match, turning: bool) -> None:
    logged, model = match
    scale, zero = (np.degrees(1), logged.before) if turning else (1.0, 0.0)
    modelled = np.interp(logged.times, model.times, model.values)
    axes.plot(logged.times, scale * (logged.values - zero), color=INK)
    axes.plot(logged.times, scale * (modelled - zero), "--", color=_MODEL)
    error = f"{scale * match.error:.0f}°" if turning else f"{match.error:.2f} m/s"
    axes.set_title(f"{title}: {error} RMS", loc="left", fontsize=8)
    label = "to port (°)" if turning else "speed (m/s)"
    axes.set(xlabel=f"time (s), {logged.name[:20]}", ylabel=label)
