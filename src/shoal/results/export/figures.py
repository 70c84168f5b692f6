"""Figures for a paper, 7 inches wide, and an animation."""

from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats, Points
from shoal.results import columns
from shoal.results.export.drawing import (
    draw_chart,
    draw_discs,
    draw_lines,
    draw_missed,
    draw_ships,
    frame_round,
    new_figure,
)
from shoal.results.judge.coverage import water_missed
from shoal.results.palette import INK, ROBOT_COLOURS, colours
from shoal.results.report.packing import spread
from shoal.results.report.plots import run_plots
from shoal.results.report.timeline import FILTER, timeline
from shoal.results.run import Run, ships_of
from shoal.world.scenario import Scenario

_WIDTH = 7.0  # inches: two columns of a journal
_MOST_TRAILS = 200
_TRAFFIC = "#4a5563"


def _height(frame: Floats) -> float:
    return float(0.6 + (_WIDTH - 0.7) * (frame[3] - frame[1]) / (frame[2] - frame[0]))


def _traffic(scenario: Scenario, t: float) -> tuple[Points, Floats]:
    moving = [solid for solid in scenario.chart.obstacles if solid.moves]
    places = [np.add(s.footprint.coords[0], t * np.array(s.velocity[:2])) for s in moving]
    return np.reshape(places, (-1, 2)), np.array([solid.radius for solid in moving])


def draw_plan(scenario: Scenario, route: Points | None, slots: Floats | None, path: Path) -> None:
    """The route with the team at places along it; with no route, the chart and the waypoints."""
    shown = [part.reshape(-1, 3) for part in (scenario.waypoints, route, slots) if part is not None]
    frame = frame_round(scenario, np.vstack(shown))
    with new_figure(_WIDTH, _height(frame)) as figure:
        axes = figure.subplots()
        draw_chart(axes, scenario, frame)
        axes.set_title(scenario.mission.name, loc="left")
        draw_ships(axes, scenario.chart.ships, 0.0, _TRAFFIC)
        if route is not None and slots is not None:
            axes.plot(route[:, 0], route[:, 1], "--", color=INK, linewidth=0.8)
            for team in slots:
                draw_discs(axes, team, scenario.radii, colours(len(team)))
        figure.savefig(path, dpi=200)


def draw_map(run: Run, path: Path) -> None:
    scenario, places, times = run.scenario, columns.positions(run), columns.times(run)
    frame, faces = frame_round(scenario, places), colours(len(scenario.names))
    with new_figure(_WIDTH, _height(frame) + 0.2) as figure:
        axes = figure.subplots()
        draw_chart(axes, scenario, frame)
        if scenario.survey:
            draw_missed(axes, water_missed(scenario, run.trajectory))
        draw_lines(axes, places[spread(len(places), 3000), :_MOST_TRAILS].swapaxes(0, 1), faces)
        (begin, _), (end, radii) = _traffic(scenario, 0), _traffic(scenario, times[-1])
        draw_lines(axes, np.stack([begin, end], axis=1), [_TRAFFIC])
        draw_discs(axes, end, radii, [_TRAFFIC])
        for ship in ships_of(run):
            axes.plot(*ship.knots[:, 1:3].T, ":", color=_TRAFFIC, linewidth=0.6)
        for k in spread(len(places), 7 if len(faces) <= _MOST_TRAILS else 2):
            draw_discs(axes, places[k], scenario.radii, faces)
            draw_ships(axes, ships_of(run), times[k], _TRAFFIC)
        if len(faces) <= len(ROBOT_COLOURS):
            handles = [axes.plot([], [], color=face)[0] for face in faces]
            names = [name[:20] for name in scenario.names]
            figure.legend(handles, names, loc="outside upper center", ncols=min(len(faces), 7))
        figure.savefig(path)


def draw_plots(run: Run, path: Path) -> None:
    plots = run_plots(run)
    moments = [
        each for each in timeline(run)[0] if each.tone not in ("quiet", FILTER) and each.t > 0
    ]
    with new_figure(_WIDTH, 0.6 + 1.15 * len(plots)) as figure:
        rows = figure.subplots(len(plots), sharex=True, squeeze=False)[:, 0]
        for axes, plot in zip(rows, plots, strict=True):
            handles = [
                axes.plot(plot.times, line.values, color=line.colour, lw=0.8)[0]
                for line in plot.lines
            ]
            if plot.limit is not None:
                axes.axhline(plot.limit, color="#d12f3f", linestyle="--", linewidth=0.7)
            for moment in moments:
                axes.axvline(moment.t, color="#9aabba", linestyle=":", linewidth=0.6, zorder=0)
            axes.set_ylabel(f"{plot.title}\n({plot.unit})", wrap=True)
            axes.margins(x=0)
            axes.spines[["top", "right"]].set_visible(False)
        rows[-1].set_xlabel("Time (s)")
        labels = [line.label[:20] for line in plots[-1].lines]
        figure.legend(handles, labels, loc="outside upper center", ncols=min(len(labels), 7))
        figure.align_ylabels()
        figure.savefig(path)


def draw_replay(run: Run, path: Path) -> None:
    """About eight seconds, whatever the run's length."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    scenario, places, times = run.scenario, columns.positions(run), columns.times(run)
    frame, faces = frame_round(scenario, places), colours(len(scenario.names))
    pictures: list[Image.Image] = []
    with new_figure(_WIDTH, _height(frame)) as figure:
        figure.set_dpi(120)
        canvas: Any = FigureCanvasAgg(figure)
        axes = figure.subplots()
        draw_chart(axes, scenario, frame)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for k in spread(len(times), 100):
            canvas.restore_region(background)
            for artist in (
                draw_lines(axes, places[spread(k + 1, 1000), :_MOST_TRAILS].swapaxes(0, 1), faces),
                draw_discs(axes, *_traffic(scenario, times[k]), [_TRAFFIC]),
                draw_ships(axes, ships_of(run), times[k], _TRAFFIC),
                draw_discs(axes, places[k], scenario.radii, faces),
                axes.text(0.015, 0.975, f"{times[k]:.0f} s", transform=axes.transAxes, va="top"),
            ):
                axes.draw_artist(artist)
                artist.remove()
            pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = pictures[-1].quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (
        picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures
    )
    first.save(
        path, "GIF", save_all=True, append_images=rest, duration=[80] * len(rest) + [1500], loop=0
    )
