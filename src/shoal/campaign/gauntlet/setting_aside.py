"""Draws that no pilot could pass, told from their first and last places, before a step is taken."""

import math

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.mission.weather import leeway
from shoal.world.scenario import Scenario


def beyond_any_pilot(scenario: Scenario, launch: Points, last: Points) -> str | None:
    """Why the mission is set aside; None if it is not. `last` are the slots at the goal."""
    actual, chart, settings = scenario.mission.actual, scenario.chart, scenario.settings
    if actual.current is None:
        return None
    forecast = np.zeros((1, 3))
    chart.current.sample(launch[:1], 0.0, forecast)
    untold = np.subtract(actual.current[:2], forecast[0, :2])
    wind = scenario.mission.world.wind
    walls = [chart.land]
    if np.isfinite(chart.low[0]):
        walls.append(shapely.box(*chart.low[:2], *chart.high[:2]).exterior)
    upright = [each for each in chart.obstacles if np.isinf(each.top) and not each.moves]
    walls += [each.footprint.buffer(each.radius) for each in upright]
    solid = shapely.GeometryCollection(walls)
    for name, spec, place in zip(scenario.names, scenario.specs, launch, strict=True):
        if not spec.floats:
            continue
        set_at = math.hypot(*actual.current) + leeway(spec, wind.speed if wind else 0.0)
        if set_at >= spec.max_speed * math.sqrt(actual.thrust):
            return f"beyond the hull: {name} is set at {set_at:.2g} m/s, over its top speed."
        circle = 0.0 if spec.reverse else spec.turn_radius or 0.0
        if circle and solid.distance(shapely.multipoints([place, *last])) < circle + spec.radius:
            return f"too tight: {name} cannot go astern, nor turn where the team starts or ends."
        # A lag to feel the drift, the latency, and a lag to answer.
        carried = shapely.LineString(
            [place[:2], place[:2] + untold * (actual.latency + 2 * spec.lag)]
        )
        if solid.distance(carried) < spec.radius + settings.clearance:
            return f"too tight: {name} drifts within its clearance before a command can act."
    return None
