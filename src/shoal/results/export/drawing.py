"""A chart and a team on matplotlib's axes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.formats.maps.content import polygons_of
from shoal.results.depth_bands import LANE_COLOUR, MARKED_COLOURS, Band, depth_bands
from shoal.results.palette import INK
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLE: Any = {
    "font.size": 8,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "savefig.dpi": 300,
    "svg.hashsalt": "shoal",
    "text.parse_math": False,  # a name with $ in it stays text
}


@contextmanager
def new_figure(width: float, height: float) -> Iterator["Figure"]:
    """In inches. It has no window, and leaves the user's own matplotlib settings alone."""
    import warnings

    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def frame_round(scenario: Scenario, points: Floats) -> Floats:
    """West, south, east and north, with a margin, and neither very tall nor very flat."""
    flat = np.vstack([points.reshape(-1, 3), scenario.waypoints])[:, :2]
    low, high = np.nanmin(flat, axis=0), np.nanmax(flat, axis=0)
    size = high - low + 0.15 * (high - low).max() + 8 * scenario.radii.max()
    size = np.maximum(size, (size[1] / 0.9, 0.4 * size[0]))
    return np.concatenate([(low + high - size) / 2, (low + high + size) / 2])


def _fill(axes: "Axes", area: shapely.Geometry, **style: Any) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons_of(area))))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    if paths:
        axes.add_artist(PathPatch(Path.make_compound_path(*paths), linewidth=0.5, **style))


def _depth_key(axes: "Axes", bands: list[Band]) -> None:
    from matplotlib.legend import Legend
    from matplotlib.patches import Patch

    swatches = [Patch(facecolor=each.colour, edgecolor="#5b7083", lw=0.4) for each in bands[::-1]]
    labels = [each.label for each in bands[::-1]]
    key = Legend(axes, swatches, labels, loc="upper left", bbox_to_anchor=(1, 1), fontsize=6)
    axes.add_artist(key).set_clip_on(False)


def draw_missed(axes: "Axes", missed: shapely.Geometry) -> None:
    _fill(axes, missed, facecolor="#d12f3f", edgecolor="none", zorder=3)


def draw_chart(axes: "Axes", scenario: Scenario, frame: Floats) -> None:
    chart, window = scenario.chart, shapely.box(*frame)
    afloat = any(spec.floats for spec in scenario.specs)
    axes.set(
        xlim=frame[::2], ylim=frame[1::2], aspect="equal", xlabel="East (m)", ylabel="North (m)"
    )
    axes.set_facecolor("#e2f0f7" if afloat else "#fafaf8")
    bands = depth_bands(scenario, window)
    for band in bands:
        _fill(axes, band.area, facecolor=band.colour, edgecolor="none")
    if bands:
        _depth_key(axes, bands)
    land, shore = ("#f1ead5", "#a79b78") if afloat else ("#56626f", "#56626f")
    _fill(axes, chart.land.intersection(window), facecolor=land, edgecolor=shore)
    walls = np.clip([chart.low[:2], chart.high[:2]], frame[:2], frame[2:])
    _fill(
        axes,
        window.difference(shapely.box(*walls.ravel())),
        facecolor="#e4e8ec",
        edgecolor="#8d99a5",
    )
    for known, colour in ((True, "#9aa5b0"), (False, "#e7a55a")):
        solids = [s for s in chart.obstacles if s.known == known and not s.moves]
        area = shapely.union_all([s.footprint.buffer(s.radius) for s in solids])
        _fill(axes, area, facecolor=colour, edgecolor="#5d6a77")
    for area in chart.marked:
        colour = MARKED_COLOURS.get(area.kind, LANE_COLOUR)
        _fill(axes, area.outline, facecolor="none", edgecolor=colour, linestyle="--")
    if scenario.survey:
        _fill(axes, scenario.survey.outline, facecolor="#14936b18", edgecolor="#14936b")
    for source in chart.sources:
        axes.plot(*source.at[:2], "*", color="#ffd21f", markeredgecolor=INK, markersize=10, mew=0.5)
    start, goal = scenario.waypoints[[0, -1]]
    ends = [(start, "Start", "w"), (goal, "Goal", INK)]
    for (x, y, _), name, face in [(goal, "Home", INK)] if np.allclose(start, goal) else ends:
        axes.plot(x, y, "o", color=INK, markerfacecolor=face, markersize=4, zorder=4)
        axes.annotate(
            name, (x, y), (0, 11), textcoords="offset points", ha="center", color=INK, zorder=6
        ).set_bbox({"facecolor": "#ffffffc0", "linewidth": 0, "boxstyle": "round,pad=0.15"})


def draw_discs(axes: "Axes", places: Points, radii: Floats, faces: Sequence[str]) -> Any:
    """To scale, but never so small as to vanish."""
    from matplotlib.collections import EllipseCollection

    sizes = np.maximum(2 * radii, np.ptp(axes.get_xlim()) / 200)
    discs = EllipseCollection(
        sizes, sizes, 0, units="xy", offsets=places[:, :2], offset_transform=axes.transData
    )
    discs.set(facecolor=faces, edgecolor="white", linewidth=0.3, zorder=5)
    return axes.add_collection(discs, autolim=False)


def draw_ships(axes: "Axes", ships: Sequence[Ship], time: float, colour: str) -> Any:
    """Their hulls at this time: to scale, but never so small as to vanish."""
    from matplotlib.collections import PolyCollection

    hulls, least = [], np.ptp(axes.get_xlim()) / 60
    for ship in ships:
        x, y, yaw, _, _ = ship.at(np.array([time]))[0]
        outline = ship.length / 2 * np.array([1, 0.55, -1, -1, 0.55])
        outline = outline + 0.5j * ship.beam * np.array([0, 1, 1, -1, -1])
        outline = x + 1j * y + max(1, least / ship.length) * outline * np.exp(1j * yaw)
        hulls += [np.column_stack([outline.real, outline.imag])] * bool(np.isfinite(x))
    return axes.add_collection(PolyCollection(hulls, facecolors=colour, zorder=4), autolim=False)


def draw_lines(axes: "Axes", lines: Floats, edges: Sequence[str], width: float = 0.7) -> Any:
    """`lines` is [line, point, 2 or 3]."""
    from matplotlib.collections import LineCollection

    collection = LineCollection(list(lines[..., :2]), colors=edges, linewidths=width, zorder=3)
    return axes.add_collection(collection, autolim=False)
