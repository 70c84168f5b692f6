"""Shapes as offsets: a row [forward, left, up] for each slot, in metres from the anchor."""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from shoal.arrays import Points
from shoal.formation.affine_graph import names_robots
from shoal.formation.linkage import linkage_joints
from shoal.formation.matrix import matrix_cells
from shoal.mission.keys.formation import FormationChange, Linkage, Matrix, Offsets, Spherical
from shoal.world.briefing import Briefing

CLOSEST_ABREAST = 0.9  # of the spacing: a survey's row that is any closer is staggered
Layout = list[tuple[float, ...]]  # [forward, left] or [forward, left, up], with neighbours 1 apart


def _wedge(count: int) -> Layout:
    """Arms at 30° from the axis, so that the first three slots are equally far apart."""
    ranks = [((k + 1) // 2, 1 if k % 2 else -1) for k in range(count)]
    return [(-rank * math.sqrt(0.75), side * rank / 2) for rank, side in ranks]


def _row(count: int) -> Layout:
    return [(0.0, (count - 1) / 2 - k) for k in range(count)]


def _t(count: int) -> Layout:
    bar = min(2 * ((count + 1) // 4) + 1, count) if count > 3 else min(count, 2)
    return _row(bar) + [(-1.0 - k, 0.0) for k in range(count - bar)]


def _circle(count: int) -> Layout:
    radius = 0.5 / math.sin(math.pi / max(count, 2))
    angles = [math.tau * k / count for k in range(count)]
    return [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


def _grid(count: int) -> Layout:
    width = math.ceil(math.sqrt(count))
    return [(-(k // width), (width - 1) / 2 - k % width) for k in range(count)]


def _triangle(count: int) -> Layout:
    rows = range(math.isqrt(2 * count) + 1)
    slots: Layout = [(-row * math.sqrt(0.75), left) for row in rows for _, left in _row(row + 1)]
    return slots[:count]


def _tetrahedron(count: int) -> Layout:
    """Close-packed about a tip that points forward; four slots are Zuo et al.'s example."""
    side, height = math.sqrt(0.75), math.sqrt(2 / 3)
    slots: Layout = []
    depth = 0
    while len(slots) < count:
        for up in range(depth + 1):
            back = (depth - up) * side + up * side * 2 / 3
            slots += [(-back, left, up * height) for _, left in _row(depth - up + 1)]
        depth += 1
    return slots[:count]


def _inverted(layout: Callable[[int], Layout]) -> Callable[[int], Layout]:
    return lambda count: [(-forward, left) for forward, left in layout(count)]


NAMED: dict[str, Callable[[int], Layout]] = {
    "wedge": _wedge,
    "inverted-wedge": _inverted(_wedge),
    "t": _t,
    "inverted-t": _inverted(_t),
    "column": lambda count: [(-k, 0.0) for k in range(count)],
    "row": _row,
    "circle": _circle,
    "grid": _grid,
    "triangle": _triangle,
    "tetrahedron": _tetrahedron,
}


def _padded(rows: Layout | list[list[float]]) -> Points:
    return np.array([[*row, 0.0][:3] for row in rows], dtype=float).reshape(-1, 3)


def listed_slots(formation: FormationChange, count: int, spacing: float) -> Points:
    """The slots about the shape's own origin. `count` sizes a named shape, and no other."""
    match formation.shape:
        case Offsets(offsets=rows):
            return _padded(rows)
        case Spherical(spherical=rows):  # Zuo et al., eq. 1
            distance, azimuth, polar = np.array(rows, dtype=float).reshape(-1, 3).T
            azimuth, polar = np.radians(azimuth), np.radians(polar)
            across = distance * np.sin(polar)
            slots = [across * np.cos(azimuth), across * np.sin(azimuth), distance * np.cos(polar)]
            return np.round(np.column_stack(slots), 12)
        case Matrix(matrix=matrix):
            return matrix_cells(matrix, spacing)
        case Linkage(linkage=linkage):
            return linkage_joints(linkage)
    return spacing * _padded(NAMED[formation.shape or "wedge"](count))


def shape_offsets(formation: FormationChange, count: int, spacing: float, level: bool) -> Points:
    """The first `count` slots about the anchor, after the manoeuvre (He et al., eq. 4).

    With `level` the anchor stays at z = 0, where a mixed team's boats are.
    """
    slots = listed_slots(formation, count, spacing)[:count]
    if formation.anchor == "first":
        slots = slots - slots[0]
    elif formation.anchor not in ("mc", "origin"):
        slots = slots - slots.mean(axis=0) * (1, 1, not level)
    turn = math.radians(formation.rotate_deg or 0.0)
    rotation = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    forward_per_left, left_per_forward = formation.shear or (0.0, 0.0)
    scale = formation.scale or 1.0
    slots = slots * ((*scale, 1.0) if isinstance(scale, tuple) else scale)
    slots[:, :2] = slots[:, :2] @ (rotation @ [[1, forward_per_left], [left_per_forward, 1]]).T
    return np.asarray(slots + _padded([formation.translate or [0.0, 0.0]]))


def changed(formation: FormationChange, change: FormationChange) -> FormationChange:
    """The formation after an event. What the event leaves out stays as it was."""
    given = {key: value for key, value in change if value is not None}
    return formation.model_copy(update=given)


def first_formation(briefing: Briefing) -> FormationChange:
    """With no shape given, a leader-follower team keeps its starting places (Tendeng et al.)."""
    formation, starts = briefing.mission.formation, briefing.starts
    keeps_places = formation.law == "leader-follower" and starts is not None
    # An affine law needs a shape with some depth, which a row lacks.
    if briefing.survey and not (formation.shape or keeps_places or formation.law == "affine"):
        return formation.model_copy(update=_abreast(briefing, briefing.survey.swath))
    if formation.assignment is None and names_robots(formation):
        return formation.model_copy(update={"assignment": "listed"})
    if formation.shape is not None or formation.law != "leader-follower" or starts is None:
        return formation
    east, north, _ = briefing.waypoints[1] - briefing.waypoints[0]
    yaw = math.atan2(north, east) if formation.frame != "fixed" else 0.0
    axes = [[math.cos(yaw), -math.sin(yaw), 0], [math.sin(yaw), math.cos(yaw), 0], [0, 0, 1]]
    offsets = (starts - starts.mean(axis=0) * (1, 1, not is_level(briefing))) @ np.array(axes)
    return formation.model_copy(update={"shape": Offsets(offsets=offsets.tolist())})


def _abreast(briefing: Briefing, swath: float) -> dict[str, object]:
    """A row whose swaths meet in spite of the weather; in echelon if that would be too close."""
    weather, safe = briefing.settings.weather, briefing.settings.spacing
    pitch = max(swath - 2 * (weather.sway + weather.relative_fix), swath / 2)
    if pitch >= CLOSEST_ABREAST * safe:
        return {"shape": "row", "spacing": pitch}
    astern = math.sqrt(safe**2 - pitch**2)
    return {
        "shape": Offsets(offsets=[[-k * astern, -k * pitch] for k in range(len(briefing.names))])
    }


def every_formation(briefing: Briefing) -> list[FormationChange]:
    """Those of the events, and what the waypoints make of each."""
    timed = [formation for _, formation in formations(briefing)]
    asked = [each.formation for each in briefing.instructions if each.formation]
    asked = asked[: 2 * len(briefing.mission.route.via)]  # later laps repeat the second
    return [each for first in timed for each in accumulate(asked, changed, initial=first)]


def formations(briefing: Briefing) -> Iterator[tuple[float, FormationChange]]:
    """The first formation and each that an event makes, with the time from which it holds."""
    formation = first_formation(briefing)
    yield 0.0, formation
    for event in sorted(briefing.mission.events, key=lambda event: event.at):
        if event.formation:
            formation = changed(formation, event.formation)
            yield event.at, formation


def is_level(briefing: Briefing) -> bool:
    return any(spec.planar for spec in briefing.specs)


def team_shape(briefing: Briefing, formation: FormationChange, count: int) -> Points:
    spacing = formation.spacing or briefing.settings.spacing
    return shape_offsets(formation, count, spacing, is_level(briefing))


def first_shape(briefing: Briefing) -> Points:
    return team_shape(briefing, first_formation(briefing), len(briefing.names))


def shape_name(formation: FormationChange) -> str:
    shape = formation.shape or "wedge"
    return shape if isinstance(shape, str) else type(shape).__name__.lower()
