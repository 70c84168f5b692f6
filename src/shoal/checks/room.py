"""Whether a hull fits at each place where the mission puts one."""

from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Points
from shoal.checks.route import Stop
from shoal.errors import InputError
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.places import write_place
from shoal.world.scenario import Scenario

_ROUNDING = 1e-9  # m: a hull exactly at its clearance fits


def placed_starts(scenario: Scenario) -> list[Stop]:
    robots = scenario.mission.team.robots or []
    return [
        Stop(point, f"the start of {scenario.names[i]}", ("team", "robots", i, "at"), robots[i].at)
        for i, point in enumerate([] if scenario.starts is None else scenario.starts)
    ]


def placed_berths(scenario: Scenario) -> dict[int, Stop]:
    """Those that the mission gives, by robot."""
    robots, names = scenario.mission.team.robots or [], scenario.names
    return {
        i: Stop(point, f"the berth of {names[i]}", ("team", "robots", i, "berth"), robots[i].berth)
        for i, point in enumerate([] if scenario.berths is None else scenario.berths)
        if robots[i].berth is not None
    }


def moorings(scenario: Scenario) -> list[Stop]:
    return [*placed_starts(scenario), *placed_berths(scenario).values()]


def check_room(scenario: Scenario, stops: list[Stop]) -> None:
    """The whole shape need not fit: the team narrows where it does not."""
    chart = scenario.chart
    everything = dict(enumerate(chart.obstacles))
    charted = {i: solid for i, solid in everything.items() if solid.known and not solid.moves}
    planar = np.array([spec.planar for spec in scenario.specs])
    if placed := placed_starts(scenario):
        _check(scenario, placed, scenario.radii, planar, everything)
    if berths := placed_berths(scenario):
        rows = list(berths)
        _check(scenario, [*berths.values()], scenario.radii[rows], planar[rows], charted)
    for group, solids in (
        (stops[:1], everything if scenario.starts is None else charted),
        (stops[1:], charted),
    ):
        if given := [stop for stop in group if stop.given is not None]:
            radii = np.full(len(given), scenario.radii.max())
            _check(scenario, given, radii, np.full(len(given), planar.all()), solids, any(planar))


def _check(
    scenario: Scenario,
    stops: list[Stop],
    radii: Floats,
    planar: Flags,
    solids: dict[int, Obstacle],
    afloat: bool = False,
) -> None:
    chart, points = scenario.chart, np.array([stop.point for stop in stops])
    need = radii + scenario.settings.clearance - _ROUNDING
    for i in np.flatnonzero(planar & (points[:, 2] != 0))[:1]:
        cause = f"{stops[i].label} is at z = {points[i, 2]:g}, but this vehicle stays at z = 0."
        remedy = (
            "If a comma marks decimals or thousands there, write the number without it. If z is "
            "meant, leave it out, or choose a vehicle that moves in 3-D."
        )
        raise InputError(cause, remedy, key=stops[i].key)

    walls = np.minimum(points - chart.low, chart.high - points)
    walls[planar | afloat, 2] = np.inf
    for i in np.flatnonzero(walls.min(axis=1) < need)[:1]:
        raise _wall_error(scenario, stops[i], walls[i], need[i])

    def refuse(i: int, where: str) -> InputError:
        stop = stops[i]
        remedy = "Move it into the open."
        pilots = replace(chart, land=scenario.briefing.chart.land)
        free = nearest_room(pilots, list(solids.values()), stop.point, 1.1 * need[i] + 0.1)
        if free is not None and stop.given is not None:
            remedy = (
                f"The nearest place with room is {write_place(free, stop.given, chart.projection)}."
            )
        return InputError(f"{stop.label} is {where}.", remedy, key=stop.key)

    def tight(i: int, gap: float, what: str) -> InputError:
        return refuse(
            i, f"{gap:.3g} m from {what}, but a hull and its clearance need {need[i]:.3g} m"
        )

    flat = shapely.points(points[:, :2])
    shapely.prepare(chart.land)
    for i in np.flatnonzero(shapely.dwithin(chart.land, flat, need))[:1]:
        if (gap := chart.land.distance(flat[i])) > 0:
            raise tight(i, gap, "land")
        inland = chart.land.boundary.distance(flat[i])
        raise refuse(i, f"on land, {inland:,.{0 if inland >= 10 else 2}f} m from open water")
    tree = shapely.STRtree(flat)
    for index, solid in solids.items():
        near = np.sort(tree.query(solid.footprint, "dwithin", solid.radius + need.max()))
        across = shapely.distance(solid.footprint, flat[near])
        gaps = np.hypot(across, _above(solid, points[near, 2])) - solid.radius
        for k in np.flatnonzero(gaps < need[near])[:1]:
            name = solid.name or f"world.obstacles[{index}]"
            raise (
                tight(near[k], gaps[k], name) if gaps[k] > 0 else refuse(near[k], f"inside {name}")
            )


def _above(solid: Obstacle, z: Floats) -> Floats:
    return np.maximum(0, np.maximum(solid.bottom - z, z - solid.top))


def _wall_error(scenario: Scenario, stop: Stop, gaps: Floats, need: float) -> InputError:
    chart, axis = scenario.chart, int(gaps.argmin())
    if axis == 2:
        wall = "the floor" if stop.point[2] - chart.low[2] == gaps[2] else "the surface"
    else:
        wall = "world.bounds" if scenario.mission.world.bounds else "the edge of the map"
    if gaps[axis] < 0:
        cause = f"{stop.label} is out of bounds, {-gaps[axis]:,.1f} m beyond {wall}."
    else:
        cause = (
            f"{stop.label} is {gaps[axis]:.3g} m from {wall}, "
            f"but a hull and its clearance need {need:.3g} m."
        )
    low, high = chart.low[axis] + need, chart.high[axis] - need
    remedy = f"There is room from {'xyz'[axis]} = {low:.2f} to {high:.2f} m."
    if low > high:
        remedy = "The bounds leave no room for a hull: widen them."
    elif axis < 2 and scenario.mission.world.bounds is None:
        remedy += " Nothing is known beyond the map."
    return InputError(cause, remedy, key=stop.key)


def nearest_room(chart: Chart, solids: list[Obstacle], point: Floats, need: float) -> Points | None:
    """The nearest point at the same height that is `need` from everything."""
    here = shapely.Point(point[:2])
    level = [solid for solid in solids if _above(solid, point[2]) < solid.radius + need]
    for reach in need * 4.0 ** np.arange(1, 9):
        low = np.maximum(point[:2] - reach, np.add(chart.low[:2], need))
        high = np.minimum(point[:2] + reach, np.subtract(chart.high[:2], need))
        if (low >= high).any():
            continue
        window = shapely.box(*(low - need), *(high + need))
        taken = [chart.land.intersection(window).buffer(need, quad_segs=4)]
        taken += [
            solid.footprint.buffer(solid.radius + need, quad_segs=32)
            for solid in level
            if solid.footprint.dwithin(window, solid.radius)
        ]
        free = shapely.box(*low, *high).difference(shapely.union_all(taken))
        if not free.is_empty and free.distance(here) <= reach:
            return np.array([*shapely.shortest_line(free, here).coords[0], point[2]])
    return None
