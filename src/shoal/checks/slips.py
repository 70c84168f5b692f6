"""What is allowed in a mission, but is more likely a slip. It runs, and the verdict asks."""

import numpy as np

from shoal.checks.route import Stop
from shoal.formats.notes import Unchecked
from shoal.mission.section import LatLon
from shoal.world.geometry.places import looks_like_degrees
from shoal.world.scenario import Scenario

_WORKED_OUT = (("route",), ("route", "survey"))  # the keys of stops that the user did not give


def question_slips(scenario: Scenario, stops: list[Stop]) -> list[str]:
    return [*_degrees_as_metres(scenario, stops), *_out_of_reach(scenario)]


def _degrees_as_metres(scenario: Scenario, stops: list[Stop]) -> list[str]:
    mission, projection = scenario.mission, scenario.chart.projection
    route = [(stop.label, stop.given) for stop in stops if stop.key not in _WORKED_OUT]
    route += [(f"team.robots[{i}].at", r.at) for i, r in enumerate(mission.team.robots or [])]
    if mission.route.survey:
        route += [("route.survey.area", place) for place in mission.route.survey.places]
    groups = [route]
    for i, entry in enumerate(mission.world.obstacles if projection else []):
        groups.append([(f"world.obstacles[{i}]", at) for at in [entry.at, *(entry.polygon or [])]])
    for group in groups:
        listed = [
            (label, p[:2]) for label, p in group if p is not None and not isinstance(p, LatLon)
        ]
        points = np.array([place for _, place in listed]).reshape(-1, 2)
        if (k := looks_like_degrees(points, projection)) is not None:
            label, (x, y) = listed[k]
            return [
                Unchecked(
                    f"{label} was read as [{x}, {y}] in metres. Are these a latitude and a "
                    "longitude? If so, write each place as {lat: …, lon: …}."
                )
            ]
    return []


def _out_of_reach(scenario: Scenario) -> list[str]:
    chart = scenario.chart
    low, high = chart.low[2], chart.high[2]
    if any(planar := [spec.planar for spec in set(scenario.specs)]):
        low, high = (0.0, 0.0) if all(planar) else (min(low, 0.0), max(high, 0.0))
    near = scenario.radii.max() + scenario.settings.clearance
    return [
        Unchecked(
            f"No robot can meet world.obstacles[{i}], which is at z = "
            f"{solid.bottom if solid.bottom > high else solid.top:g} m. A third number in a place "
            "is its height: was a comma meant as a decimal point?"
        )
        for i, solid in enumerate(chart.obstacles)
        if not solid.velocity[2] and max(solid.bottom - high, low - solid.top) > solid.radius + near
    ]
