"""The kinds of plot that the experiments use. A panel is drawn only when it is wanted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shoal.arrays import Floats, Points
from shoal.papers.bench import Flight
from shoal.results.export.drawing import draw_chart, draw_discs, draw_lines
from shoal.results.palette import INK, colours
from shoal.world.scenario import Scenario

QUIET = "#9aabba"


@dataclass(frozen=True)
class Panel:
    title: str
    draw: Callable[[Any], None]  # on matplotlib's axes
    spatial: bool = False


def _snapshots(flight: Flight, times: Sequence[float] | None) -> Floats:
    """The team at these times; at its start, its end and three times between by default."""
    times = np.linspace(0, flight.t[-1], 5).tolist() if times is None else times
    return np.asarray(flight.position[np.searchsorted(flight.t, times).clip(max=len(flight.t) - 1)])


def _chart(axes: Any, scenario: Scenario, points: Floats) -> None:
    flat = points.reshape(-1, 3)[:, :2]
    low, high = flat.min(axis=0), flat.max(axis=0)
    margin = 0.06 * (high - low).max() + 5 * scenario.radii.max()
    size = np.maximum(high - low + 2 * margin, np.array([0.9, 0.2]) * (high - low)[::-1])
    draw_chart(axes, scenario, np.concatenate([low + high - size, low + high + size]) / 2)
    for label in list(axes.texts):  # they would hide the robots, which are there too
        label.remove()


def tracks(
    title: str,
    flight: Flight,
    times: Sequence[float] | None = None,
    routes: bool = False,
    since: float = 0.0,
) -> Panel:
    """It frames the tracks `since` a time. With `routes`, each route that was planned is drawn."""

    def draw(axes: Any) -> None:
        scenario = flight.run.scenario
        faces = colours(len(scenario.names))
        _chart(axes, scenario, flight.position[flight.t >= since])
        for event in flight.events("route") + flight.events("replan") if routes else []:
            axes.plot(*np.array(event["points"]).T[:2], "--", color=QUIET, linewidth=0.7)
        draw_lines(axes, flight.position.transpose(1, 0, 2), faces, 0.8)
        visible = np.maximum(scenario.radii, np.ptp(axes.get_xlim()) / 250)
        for team in _snapshots(flight, times):
            draw_discs(axes, team, visible, faces).set_edgecolor(INK)

    return Panel(title, draw)


def routes_on(title: str, scenario: Scenario, routes: Mapping[str, Sequence[Points]]) -> Panel:
    def draw(axes: Any) -> None:
        _chart(axes, scenario, scenario.waypoints)
        for (label, group), colour in zip(routes.items(), colours(len(routes)), strict=True):
            for number, route in enumerate(group):
                axes.plot(*route.T[:2], color=colour, lw=0.6, label=None if number else label)
        axes.legend(loc="lower right", frameon=True, edgecolor="none")

    return Panel(title, draw)


def tracks_in_space(title: str, flight: Flight, times: Sequence[float]) -> Panel:
    def draw(axes: Any) -> None:
        scenario = flight.run.scenario
        faces = colours(len(scenario.names))
        for name, track, face in zip(
            scenario.names, flight.position.transpose(1, 2, 0), faces, strict=True
        ):
            axes.plot(*track, color=face, linewidth=1, label=name)
        for team in _snapshots(flight, times):
            for pair in zip(*np.triu_indices(len(team), 1), strict=True):
                axes.plot(*team[list(pair)].T, color=INK, linewidth=0.5)
            axes.scatter(*team.T, color=faces, s=12, depthshade=False)
        turn, tilt = np.meshgrid(np.linspace(0, 2 * np.pi, 24), np.linspace(0, np.pi, 12))
        ball = np.array([np.cos(turn) * np.sin(tilt), np.sin(turn) * np.sin(tilt), np.cos(tilt)])
        for solid in scenario.chart.obstacles:
            centre = np.array([*solid.footprint.coords[0], solid.top])[:, None, None]
            axes.plot_surface(*(centre + solid.radius * ball), color=QUIET, alpha=0.4, linewidth=0)
        axes.set(xlabel="East (m)", ylabel="North (m)", zlabel="Up (m)", aspect="equal")
        axes.locator_params(nbins=3)
        axes.legend(loc="upper left")

    return Panel(title, draw, spatial=True)


def _tidy(axes: Any) -> None:
    axes.grid(axis="y", color="#dde5ec")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def curves(
    title: str,
    series: Mapping[str, tuple[Floats, Floats]],
    level: tuple[str, float] | None = None,
    across: str | None = None,
) -> Panel:
    """Against time, or as marked points against what is `across`."""

    def draw(axes: Any) -> None:
        for (label, (x, y)), colour in zip(series.items(), colours(len(series)), strict=True):
            axes.plot(x, y, color=colour, linewidth=1, label=label, marker="." if across else "")
        if level:
            axes.axhline(level[1], color=INK, linestyle="--", linewidth=0.7, label=level[0])
        axes.set_xlabel(across or "Time (s)")
        axes.legend(ncols=1 + len(series) // 4, frameon=True, edgecolor="none")
        _tidy(axes)

    return Panel(title, draw)


def scatter(title: str, series: Mapping[str, Floats], across: str, up: str) -> Panel:
    def draw(axes: Any) -> None:
        for (label, (x, y)), colour in zip(series.items(), colours(len(series)), strict=True):
            axes.plot(x, y, "o", color=colour, markersize=4, label=label)
        axes.set(xlabel=across, ylabel=up)
        axes.legend()
        _tidy(axes)

    return Panel(title, draw)


def among_rocks(title: str, rocks: Floats, position: Floats, radius: float, frame: Floats) -> Panel:
    """Tracks that no mission made. `rocks` are rows of x, y and radius."""

    def draw(axes: Any) -> None:
        axes.set(xlim=frame[::2], ylim=frame[1::2], aspect="equal", facecolor="#e2f0f7")
        axes.set(xlabel="East (m)", ylabel="North (m)")
        draw_discs(axes, rocks, rocks[:, 2], ["#e7a55a"]).set_zorder(1)
        faces = colours(position.shape[1])
        draw_lines(axes, position.transpose(1, 0, 2), faces, 0.8)
        for team in position[np.linspace(0, len(position) - 1, 6).astype(int)]:
            draw_discs(axes, team, np.full(len(team), radius), faces).set_edgecolor(INK)

    return Panel(title, draw)


def by_robot(title: str, flight: Flight, values: Floats) -> Panel:
    names = flight.run.scenario.names
    return curves(title, {name: (flight.t, values[:, i]) for i, name in enumerate(names)})


def spacings(title: str, flight: Flight) -> Panel:
    """The distance between each two robots, and that at which their hulls touch."""
    scenario = flight.run.scenario
    pairs = zip(*np.triu_indices(len(scenario.names), 1), flight.distances.T, strict=True)
    series = {f"r{i + 1} to r{j + 1}": (flight.t, distance) for i, j, distance in pairs}
    return curves(title, series, ("contact", 2 * float(scenario.radii.max())))


def bars(
    title: str, labels: Sequence[str], series: Mapping[str, Floats], printed: Mapping[str, Floats]
) -> Panel:
    """Our figures as bars, and those `printed` in the paper as marks on them."""

    def draw(axes: Any) -> None:
        width = 0.8 / len(series)
        for k, (name, colour) in enumerate(zip(series, colours(len(series)), strict=True)):
            places = np.arange(len(labels)) + (k + 0.5) * width - 0.4
            axes.bar(places, series[name], width, color=colour, label=name)
            if name in printed:
                marks = {"color": INK, "markersize": 3, "label": None if k else "paper"}
                axes.plot(places, printed[name], "D", **marks)
        axes.set_xticks(range(len(labels)), labels, rotation=40, ha="right")
        axes.margins(y=0.2)
        axes.legend(ncols=4, loc="upper center", columnspacing=0.8, handlelength=1)
        _tidy(axes)

    return Panel(title, draw)
