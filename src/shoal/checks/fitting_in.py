"""Stops that are moved or dropped, where to refuse them would help nobody."""

from pathlib import Path

import numpy as np
import shapely

from shoal.checks.room import nearest_room
from shoal.checks.route import FILE, LAUNCH, Stop
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.planning.team.margins import Margins
from shoal.world.chart import Obstacle
from shoal.world.chart.fences import Fenced
from shoal.world.geometry.places import write_place
from shoal.world.scenario import Scenario

A_LITTLE = 5.0  # m beyond a fence: a slip of the pointer, or a survey drawn up to the fence


def inside_the_fences(
    scenario: Scenario, stops: list[Stop], fenced: Fenced, notes: list[str]
) -> list[Stop]:
    """A file's waypoint on a fence, or a little beyond it, is moved to where the team fits."""
    margins, chart = Margins.of(scenario.briefing), scenario.chart
    points = shapely.points([stop.point[:2] for stop in stops])
    beyond = shapely.distance(fenced.allowed, points)
    room = np.where(beyond > 0, 0.0, shapely.distance(fenced.allowed.boundary, points))
    wing = float(np.abs(first_shape(scenario.briefing)[:, 1]).max())
    inner = fenced.allowed.buffer(-1.1 * (wing + margins.slot_to_wall), join_style="mitre")
    if inner.is_empty:
        inner = fenced.allowed.buffer(-margins.slot_to_wall, join_style="mitre")
    placed, moves = list(stops), {}
    for k in np.flatnonzero(room < margins.least_to_wall):
        stop = stops[k]
        if stop.key == FILE and beyond[k] <= A_LITTLE and not inner.is_empty:
            point = np.array([*shapely.shortest_line(inner, points[k]).coords[0], stop.point[2]])
            moves[stop.label] = float(np.linalg.norm(point - stop.point))
            placed[k] = stop._replace(point=point)
        elif beyond[k] and stop.given is not None and stop.label != LAUNCH:
            side = "inside an exclusion" if fenced.excluded.intersects(points[k]) else None
            raise InputError(
                f"{stop.label}, at {write_place(stop.point, stop.given, chart.projection)}, is "
                f"{beyond[k]:.3g} m {side or 'outside an inclusion'} geofence of route.file.",
                "Move the waypoint or the fence.",
                key=stop.key,
            )
    if moves:
        notes.append(
            f"{Path(scenario.mission.route.file or '').name}: {len(moves)} waypoint(s) on or just "
            f"outside a geofence were moved in, by {max(moves.values()):.3g} m at most."
        )
    return placed


def without_needless_ends(scenario: Scenario, stops: list[Stop], notes: list[str]) -> list[Stop]:
    """A planned home on the shore gives way to the start, and a goal among berths to those."""
    need = scenario.radii.max() + scenario.settings.clearance
    charted: list[Obstacle] = list(scenario.briefing.chart.obstacles)

    def afloat(stop: Stop) -> bool:
        free = nearest_room(scenario.briefing.chart, charted, stop.point, need)
        return free is not None and np.allclose(free, stop.point, rtol=0)

    kept, berths = [], scenario.berths
    for stop in stops:
        if stop.label == LAUNCH and stop.key == FILE and not afloat(stop):
            notes.append("The route file's home is not in open water: it returns to its start.")
            stop = stop._replace(point=stops[0].point, given=stops[0].given)
        elif stop.key == ("route", "goal") and berths is not None and stop is not stops[-1]:
            marina = np.linalg.norm(np.ptp(berths, axis=0)) + 2 * scenario.settings.spacing
            if np.linalg.norm(berths - stop.point, axis=1).max() < marina or not afloat(stop):
                continue
        kept.append(stop)
    return kept
