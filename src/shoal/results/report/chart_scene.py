"""A scenario as the map draws it, with or without a run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Indices
from shoal.results.depth_bands import LANE_COLOUR, MARKED_COLOURS, depth_bands
from shoal.results.report.packing import pack, pack_area, spread
from shoal.world.chart import Obstacle, Projection
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

VERTICES, OBSTACLES, SHIPS = 100_000, 10_000, 500  # the most, at full detail


def _finite(*values: float) -> list[float | None]:
    return [round(float(value), 4) if np.isfinite(value) else None for value in values]


def origin_of(projection: Projection | None) -> dict[str, float] | None:
    if projection is None:
        return None
    lon, lat = projection.to_lon_lat(np.zeros(1), np.zeros(1))
    return {"lat": round(float(lat[0]), 10), "lon": round(float(lon[0]), 10)}


def ground_of(scenario: Scenario, window: shapely.Polygon, detail: float = 1.0) -> dict[str, Any]:
    """Land, depths and walls. Of a large chart, only what is in the window."""
    chart, vertices = scenario.chart, int(VERTICES * detail)
    land = chart.land
    if shapely.get_num_coordinates(land) > vertices:
        land = land.intersection(window)
    return {
        "land": pack_area(land, vertices),
        "depths": [
            {"label": label, "colour": colour, "area": pack_area(area, vertices // 4)}
            for label, colour, area in depth_bands(scenario, window)
        ],
        "marked": [
            {
                "colour": MARKED_COLOURS.get(each.kind, LANE_COLOUR),
                "area": pack_area(each.outline, 500),
            }
            for each in chart.marked
            if each.outline.intersects(window)
        ][: int(OBSTACLES * detail)],
        "low": _finite(*chart.low),
        "high": _finite(*chart.high),
        "afloat": any(spec.floats for spec in scenario.specs),
    }


def features_of(
    scenario: Scenario,
    solids: Mapping[int, Obstacle] | None = None,
    found: Mapping[Any, float] | None = None,
    detail: float = 1.0,
) -> dict[str, Any]:
    """What lies on the ground. `solids` are the obstacles to show, and `found` when each was."""
    if solids is None:
        solids = dict(enumerate(scenario.chart.obstacles[:OBSTACLES]))
    obstacles = []
    for i, solid in solids.items():
        entry: dict[str, Any] = {"radius": solid.radius, "span": _finite(solid.bottom, solid.top)}
        if isinstance(solid.footprint, shapely.Point):
            entry["at"] = _finite(solid.footprint.x, solid.footprint.y)
        else:
            grown = solid.footprint.buffer(solid.radius, 4) if solid.radius else solid.footprint
            entry["area"] = pack_area(grown, max(int(VERTICES * detail) // len(solids), 50))
        if solid.moves:
            entry["velocity"] = solid.velocity
        if not solid.known:
            entry["foundAt"] = (found or {}).get(i)
        obstacles.append(entry)
    water, survey = np.zeros((1, 3)), scenario.survey
    scenario.chart.current.sample(scenario.waypoints[:1], 0.0, water)
    wind = scenario.mission.actual.wind or scenario.mission.world.wind
    return {
        "wind": [wind.speed, wind.from_deg] if wind and wind.speed else None,
        "obstacles": obstacles,
        "current": water[0, :2].tolist(),
        "survey": pack_area(survey.outline, 1000) if survey else None,
        "swath": survey.swath if survey else None,
    }


def hulls_of(scenario: Scenario, robots: Indices) -> dict[str, Any]:
    return {
        "names": [scenario.names[robot][:40] for robot in robots],
        "radii": scenario.radii[robots].tolist(),
        "boats": [int(scenario.specs[robot].steering == "hull") for robot in robots],
    }


def waypoints_of(scenario: Scenario) -> list[list[float]]:
    return list(scenario.waypoints[spread(len(scenario.waypoints), 500)].round(3).tolist())


def ship_tracks(ships: Sequence[Ship], met: set[str], detail: float = 1.0) -> list[dict[str, Any]]:
    """Those that the team met come first, and are named."""
    return [
        {
            "name": ship.name[:40],
            "met": ship.name in met,
            "size": [ship.length, ship.beam],
            "knots": [pack(each, 32) for each in ship.knots[spread(len(ship.knots), 1000)].T],
        }
        for ship in sorted(ships, key=lambda ship: ship.name not in met)[: int(SHIPS * detail)]
    ]
