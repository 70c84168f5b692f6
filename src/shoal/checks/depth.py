"""Whether there is water enough at each place where the mission puts the team."""

import math
from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.checks.room import moorings, nearest_room
from shoal.checks.route import Stop
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.formats.notes import Unchecked
from shoal.world.chart.shoals import Shoals
from shoal.world.geometry.places import write_place
from shoal.world.scenario import Scenario

SPARE_TIME = 1.15  # times a route's time at the team's speed, for its bends and narrows
SETTLING_LAGS = 60  # to form up, and to come to rest
REPLANS = 3


def with_shoals(scenario: Scenario, length: float | None = None) -> Scenario:
    """`length` is the route's, where it has been planned."""
    chart, settings, waypoints = scenario.chart, scenario.settings, scenario.waypoints
    if chart.seabed is None or not any(spec.floats for spec in scenario.specs):
        return scenario
    if length is None:
        length = float(np.linalg.norm(np.diff(waypoints, axis=0), axis=1).sum())
    seconds = SPARE_TIME * length / scenario.mean_speed + float(scenario.holds.sum())
    seconds += SETTLING_LAGS * max(spec.lag for spec in set(scenario.specs))
    starts = waypoints[:0] if scenario.starts is None else scenario.starts
    places = np.vstack([waypoints[:1], starts, waypoints[1:]])
    dives = not all(spec.planar for spec in scenario.specs)
    reach_down = max(-float(first_shape(scenario.briefing)[:, 2].min()), 0.0) if dives else 0.0
    shoals = Shoals(chart, settings, scenario.specs, places, seconds, reach_down)
    return replace(scenario, shoals=shoals)


def in_time_with_the_tide(scenario: Scenario) -> Scenario:
    """A longer route meets a later tide, which may call for a longer route still."""
    if scenario.shoals is None or scenario.chart.tide.steady:
        return scenario
    from shoal.planning.team.plan import NoRoute
    from shoal.planning.team.planner import plan_mission

    for _ in range(REPLANS):
        try:
            leg = plan_mission(scenario.briefing).leg
        except NoRoute:
            break
        onward = np.linalg.norm(np.diff(leg.onward, axis=0), axis=1).sum()
        later = with_shoals(scenario, leg.route.length + float(onward))
        assert later.shoals and scenario.shoals
        if later.shoals.seconds <= 1.02 * scenario.shoals.seconds:
            break
        scenario = later
    return scenario


def depth_notes(scenario: Scenario) -> list[str]:
    mission, shoals = scenario.mission, scenario.shoals
    if shoals is None:
        draughts = any(spec.draught is not None for spec in set(scenario.specs))
        if draughts or mission.world.tide is not None or mission.safety.under_keel is not None:
            remedy = "Give world.depth, or an S-57 chart as world.map."
            return [
                Unchecked(f"No depth is known, so no water under the keel was checked. {remedy}")
            ]
        return []
    notes = [
        f"The team keeps to {shoals.water_needed(0.0):.3g} m of water or more, at a tide of "
        + (f"{shoals.chart.tide.levels[0]:g} m." if shoals.chart.tide.steady else "the table's.")
    ]
    if guessed := [
        spec.keel for spec in set(scenario.specs) if spec.planar and spec.draught is None
    ]:
        notes.append(Unchecked(f"No draught is given, so {max(guessed):.2g} m was assumed."))
    if mission.world.waves or mission.actual.waves:
        notes.append(Unchecked("A wave's trough takes water from under the keel, unchecked."))
    return notes


def check_depths(scenario: Scenario, stops: list[Stop]) -> None:
    if (shoals := scenario.shoals) is None:
        return
    need = scenario.radii.max() + scenario.settings.clearance
    for stop in [*moorings(scenario), *(each for each in stops if each.given is not None)]:
        deep = shoals.deeper_than(shoals.water_needed(stop.point[2]))
        if not deep.contains(shapely.Point(stop.point[:2]).buffer(0.999 * need)):
            raise _too_shallow(scenario, shoals, stop, deep, need)


def _too_shallow(
    scenario: Scenario, shoals: Shoals, stop: Stop, deep: shapely.Geometry, need: float
) -> InputError:
    chart, needed = scenario.chart, shoals.water_needed(stop.point[2])
    assert chart.seabed is not None and stop.given is not None
    heights, tide = chart.seabed.highest(_disc(stop.point, need)), shoals.tide_at(stop.point)
    remedies, top = [], float(np.fmax.reduce(heights))
    if np.isnan(heights).any() or tide - top >= needed:
        where = "in" if np.isnan(heights[0]) else f"within {need:.3g} m of"
        what = "no known depth" if np.isnan(heights).any() else "too little depth"
        cause = f"{stop.label} is {where} water of {what}."
    else:
        water = f"has {tide - top:.2f} m of water" if tide > top else f"dries {top - tide:.2f} m"
        cause = (
            f"{stop.label} is too shallow: it {water} at a tide of {tide:.3g} m, and the team "
            f"needs {needed:.3g} m, with {scenario.settings.under_keel:.3g} m under the keel."
        )
        remedies.append(
            f"It needs a world.tide of {math.ceil(100 * (top + needed) + 1e-6) / 100:g} m."
        )
    solid = deep.envelope.union(shapely.Point(stop.point[:2])).envelope.buffer(9 * need)
    pilots = replace(chart, land=solid.difference(deep).union(chart.land))
    charted = [each for each in chart.obstacles if each.known and not each.moves]
    if (free := nearest_room(pilots, charted, stop.point, 1.1 * need + 0.1)) is not None:
        place = write_place(free, stop.given, chart.projection)
        remedies.append(f"The nearest place with water enough is {place}.")
    return InputError(cause, " ".join(remedies) or "Move it into deeper water.", key=stop.key)


def _disc(point: Floats, radius: float) -> Floats:
    """The centre, and then places all over a disc."""
    places = np.outer(radius * np.linspace(0, 1, 6), np.exp(1j * np.linspace(0, math.tau, 48)))
    return np.asarray(point[:2] + np.column_stack([places.real.ravel(), places.imag.ravel()]))
