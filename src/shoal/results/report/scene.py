"""What the replay draws: the chart, the robots' frames, and what changed on the way."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats, Indices
from shoal.results import columns
from shoal.results.judge.coverage import water_missed
from shoal.results.report import chart_scene
from shoal.results.report.packing import pack, pack_area, spread
from shoal.results.report.timeline import breach_robots
from shoal.results.run import Run, ships_of
from shoal.world.chart import Projection
from shoal.world.environment.radiation import dose_rate

# At full detail. The page is drawn again with less if it comes out too large.
_SAMPLES = 260_000  # frames × robots
_FRAMES = 6000
_ROBOTS = 10_000
_ROUTE_POINTS = 60_000
_LINKS = 100_000
_ELSEWHERE = 50_000.0  # m from the first run's origin, in a comparison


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
    met = {each["ship"] for each in run.summary.get("encounters", [])}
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
        "waypoints": chart_scene.waypoints_of(scenario),
        "origin": chart_scene.origin_of(scenario.chart.projection),
        "passing": scenario.settings.passing,
        "ships": chart_scene.ship_tracks(ships_of(run), met, detail),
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

    place = [shown(axis) for axis in "xyz"]
    moves = [bool(np.nanmax(np.abs(values), initial=0) > 0) for values in place]
    team = {
        **chart_scene.hulls_of(run.scenario, robots),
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
    scenario, vertices = run.scenario, int(chart_scene.VERTICES * detail)
    low, high = seen.min(axis=0)[:2], seen.max(axis=0)[:2]
    margin = 2 * (high - low).max() + 100 * scenario.radii.max()
    if shapely.get_num_coordinates(scenario.chart.land) > vertices:
        omissions.append("only the shore near the route, simplified")
    found = {e.get("obstacle"): e["t"] for e in reversed(_events(run, "discovery"))}
    solids = list(enumerate(scenario.chart.obstacles))
    if len(solids) > (most := int(chart_scene.OBSTACLES * detail)):
        route = shapely.multipoints(seen[spread(len(seen), 200), :2])
        solids = sorted(solids, key=lambda pair: pair[1].footprint.distance(route))[:most]
        omissions.append(f"the {most:,} obstacles nearest the team")
    missed = water_missed(scenario, run.trajectory) if scenario.survey else None
    return {
        **chart_scene.ground_of(scenario, shapely.box(*(low - margin), *(high + margin)), detail),
        **chart_scene.features_of(scenario, dict(solids), found, detail),
        "missed": None if missed is None else pack_area(missed, vertices // 4),
    }


def comparison_scene(runs: Sequence[Run]) -> tuple[dict[str, Any], list[list[Any] | None]]:
    """The first run's chart, and each run's tracks on it; None for a run that was elsewhere."""
    first = runs[0].scenario
    tracks = [_tracks(run, first.chart.projection, _SAMPLES // 4 // len(runs)) for run in runs]
    seen = np.vstack([first.waypoints[:, :2], *(t.reshape(-1, 2) for t in tracks if t is not None)])
    seen = np.pad(seen[np.isfinite(seen).all(axis=1)], ((0, 0), (0, 1)))
    scene = {
        "extent": [seen.min(axis=0).tolist(), seen.max(axis=0).tolist()],
        "origin": chart_scene.origin_of(first.chart.projection),
        "chart": _chart(runs[0], seen, 0.6, []) | {"missed": None},
        "waypoints": chart_scene.waypoints_of(first),
    }
    return scene, [None if each is None else [pack(t, 32) for t in each] for each in tracks]


def _tracks(run: Run, frame: Projection | None, samples: int) -> Floats | None:
    """(robots, frames, 2), in the metres of another run's projection."""
    robots, own = spread(len(run.scenario.names), 20), run.scenario.chart.projection
    frames = spread(len(columns.times(run)), min(samples // len(robots), 1000))
    x, y = (columns.column(run, axis)[np.ix_(frames, robots)].T for axis in "xy")
    if own and frame:
        x, y = frame.to_metres(*own.to_lon_lat(x, y))
        if not (np.hypot(x, y) < _ELSEWHERE).any():
            return None
    return np.stack([x, y], axis=-1) if bool(own) == bool(frame) else None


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
