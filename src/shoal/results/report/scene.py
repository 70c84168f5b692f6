"""What the replay draws: the chart, the robots' frames, and what changed on the way."""

from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats, Indices
from shoal.results import columns
from shoal.results.depth_bands import LANE_COLOUR, MARKED_COLOURS, depth_bands
from shoal.results.judge.coverage import water_missed
from shoal.results.report.packing import pack, pack_area, spread
from shoal.results.report.timeline import breach_robots
from shoal.results.run import Run, ships_of
from shoal.world.radiation import dose_rate

# At full detail. The page is drawn again with less if it comes out too large.
_SAMPLES = 260_000  # frames × robots
_FRAMES = 6000
_ROBOTS = 10_000
_VERTICES = 100_000
_OBSTACLES = 10_000
_SHIPS = 500
_ROUTE_POINTS = 60_000
_LINKS = 100_000


def build_scene(run: Run, detail: float, omissions: list[str]) -> dict[str, Any]:
    """`omissions` is told of whatever the replay leaves out."""
    scenario = run.scenario
    robots = spread(len(scenario.names), int(_ROBOTS * min(4 * detail, 1)))
    times = columns.times(run)
    frames = spread(len(times), min(_FRAMES, int(_SAMPLES * detail) // len(robots)))
    if len(robots) < len(scenario.names):
        omissions.append(f"{len(robots):,} of {len(scenario.names):,} robots")
    if len(frames) < len(times):
        omissions.append(f"{len(frames):,} of {len(times):,} logged samples")
    index = {scenario.names[robot]: i for i, robot in enumerate(robots)}
    team, seen = _team(run, frames, robots)
    seen = np.vstack([seen[np.isfinite(seen).all(axis=1)], scenario.waypoints])
    routes = _routes(run, detail)
    spatial = columns.is_spatial(run)
    marks = [source.at for source in scenario.chart.sources]
    seen = np.vstack([seen, *(points for _, points in routes), np.reshape(marks, (-1, 3))])
    return {
        "times": pack(times[frames], 32),
        "team": team,
        "spatial": spatial,
        "extent": [seen.min(axis=0).tolist(), seen.max(axis=0).tolist()],
        "chart": _chart(run, seen, detail, omissions),
        "routes": [{"t": t, "points": pack(points, 32)} for t, points in routes],
        "waypoints": scenario.waypoints[spread(len(scenario.waypoints), 500)].round(3).tolist(),
        "passing": scenario.settings.passing,
        "ships": _ships(run, detail),
        "links": _links(run, index, detail),
        "leaders": [[e["t"], index.get(e.get("robot", ""), -1)] for e in _events(run, "promotion")],
        "breaches": [
            [event["t"], [index[name] for name in breach_robots(event) if name in index]]
            for event in _events(run, "breach")[:200]
        ],
        "radiation": _radiation(run, frames, robots) if columns.has(run, "dose_rate") else None,
    }


def _events(run: Run, *kinds: str) -> list[dict[str, Any]]:
    return [event for event in run.events if event["kind"] in kinds]


def _team(run: Run, frames: Indices, robots: Indices) -> tuple[dict[str, Any], Floats]:
    def shown(name: str) -> Floats:
        return columns.column(run, name)[np.ix_(frames, robots)]

    scenario = run.scenario
    place = [shown(axis) for axis in "xyz"]
    moves = [bool(np.nanmax(np.abs(values), initial=0) > 0) for values in place]
    team = {
        "names": [scenario.names[robot][:40] for robot in robots],
        "radii": scenario.radii[robots].tolist(),
        "boats": [int(scenario.specs[robot].steering == "hull") for robot in robots],
        "failedAt": (shown("working") > 0).sum(axis=0).tolist(),  # a frame's index
        "place": [pack(place[0], 32), pack(place[1], 32), pack(place[2]) if moves[2] else None],
        "toSlot": [
            pack(shown(f"slot_{axis}") - values) if axis != "z" or moves[2] else None
            for axis, values in zip("xyz", place, strict=True)
        ],
        "yaw": pack(np.remainder(shown("yaw"), 2 * np.pi), 8),
    }
    return team, np.stack(place, axis=-1).reshape(-1, 3)


def _chart(run: Run, seen: Floats, detail: float, omissions: list[str]) -> dict[str, Any]:
    scenario, chart = run.scenario, run.scenario.chart
    low, high = seen.min(axis=0)[:2], seen.max(axis=0)[:2]
    margin = 2 * (high - low).max() + 100 * scenario.radii.max()
    window = shapely.box(*(low - margin), *(high + margin))
    vertices = int(_VERTICES * detail)
    land = chart.land
    if shapely.get_num_coordinates(land) > vertices:
        land = land.intersection(window)
        omissions.append("only the shore near the route, simplified")
    found = {e.get("obstacle"): e["t"] for e in reversed(_events(run, "discovery"))}
    solids = list(enumerate(chart.obstacles))
    if len(solids) > (most := int(_OBSTACLES * detail)):
        route = shapely.multipoints(seen[spread(len(seen), 200), :2])
        solids = sorted(solids, key=lambda pair: pair[1].footprint.distance(route))[:most]
        omissions.append(f"the {most:,} obstacles nearest the team")

    def finite(*values: float) -> list[float | None]:
        return [round(float(value), 4) if np.isfinite(value) else None for value in values]

    obstacles = []
    for i, solid in solids:
        entry: dict[str, Any] = {"radius": solid.radius, "span": finite(solid.bottom, solid.top)}
        if isinstance(solid.footprint, shapely.Point):
            entry["at"] = finite(solid.footprint.x, solid.footprint.y)
        else:
            grown = solid.footprint.buffer(solid.radius, 4) if solid.radius else solid.footprint
            entry["area"] = pack_area(grown, max(vertices // len(solids), 50))
        if solid.moves:
            entry["velocity"] = solid.velocity
        if not solid.known:
            entry["foundAt"] = found.get(i)
        obstacles.append(entry)
    water = np.zeros((1, 3))
    chart.current.sample(scenario.waypoints[:1], 0.0, water)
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
        ][: int(_OBSTACLES * detail)],
        "low": finite(*chart.low),
        "high": finite(*chart.high),
        "obstacles": obstacles,
        "afloat": any(spec.floats for spec in scenario.specs),
        "current": water[0, :2].tolist(),
        "survey": pack_area(scenario.survey.outline, 1000) if scenario.survey else None,
        "missed": pack_area(water_missed(scenario, run.trajectory), vertices // 4)
        if scenario.survey
        else None,
        "swath": scenario.survey.swath if scenario.survey else None,
    }


def _ships(run: Run, detail: float) -> list[dict[str, Any]]:
    """Those that the team met come first, and are named."""
    met = {each["ship"] for each in run.summary.get("encounters", [])}
    ships = sorted(ships_of(run), key=lambda ship: ship.name not in met)[: int(_SHIPS * detail)]
    return [
        {
            "name": ship.name[:40],
            "met": ship.name in met,
            "size": [ship.length, ship.beam],
            "knots": [pack(each, 32) for each in ship.knots[spread(len(ship.knots), 1000)].T],
        }
        for ship in ships
    ]


def _routes(run: Run, detail: float) -> list[tuple[float, Floats]]:
    events = [
        event for event in _events(run, "route", "replan") if len(event.get("points", [])) > 1
    ]
    routes = []
    for i in spread(len(events), int(400 * detail)):
        points = np.array(events[i]["points"], dtype=float)
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        most = int(_ROUTE_POINTS * detail) // min(len(events), 400)
        routes.append((events[i]["t"], points[spread(len(points), min(most, 5000))]))
    return routes


def _links(run: Run, index: dict[str, int], detail: float) -> list[list[Any]]:
    events = _events(run, "links")
    largest = max((len(event["pairs"]) for event in events), default=0)
    if not 0 < largest <= _LINKS * detail / 2:
        return []
    return [
        [event["t"], [[index[a], index[b]] for a, b in event["pairs"] if {a, b} <= index.keys()]]
        for event in (events[i] for i in spread(len(events), int(_LINKS * detail) // largest))
    ]


def _radiation(run: Run, frames: Indices, robots: Indices) -> dict[str, Any]:
    """The dose rate on each robot, and as the counts measured it in each cell that was visited."""
    rate = columns.column(run, "dose_rate")
    x, y, t = (columns.column(run, name) for name in "xyt")
    counts, exposure = columns.column(run, "counts"), np.diff(t, axis=0, prepend=t[:1])
    known = np.isfinite(counts) & (exposure > 0) & (columns.column(run, "working") > 0)
    cell = max(np.ptp(x) / 90, np.ptp(y) / 90, 2 * run.scenario.radii.max())
    nodes = np.rint(x[known] / cell) + 1j * np.rint(y[known] / cell)
    cells, first, members = np.unique(nodes, return_index=True, return_inverse=True)
    mean = dose_rate(np.bincount(members, counts[known]) / np.bincount(members, exposure[known]))
    positive = mean[mean > 0] if (mean > 0).any() else np.ones(1)
    estimate = run.summary.get("source_estimate") or {}
    return {
        "rate": pack(rate[np.ix_(frames, robots)]),
        "cell": cell,
        "cells": {
            "x": pack(cells.real * cell, 32),
            "y": pack(cells.imag * cell, 32),
            "t": pack(t[known][first]),
            "rate": pack(mean, 32),
        },
        "range": [np.quantile(positive, 0.05), max(positive.max(), 3 * np.median(positive))],
        "sources": [source.at for source in run.scenario.chart.sources[:1000]],
        "estimate": estimate.get("at"),
        "region": (estimate.get("region") or {}).get("outline", []),
        "placedAt": next((e["t"] for e in _events(run, "source")), float(t[-1, 0])),
    }
