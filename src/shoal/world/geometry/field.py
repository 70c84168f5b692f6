"""The distance to whatever stands still on a chart."""

import copy
import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Points
from shoal.compiled import bound
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.distance import (
    BOX,
    LEAF_SIZE,
    PIECE,
    Solids,
    free_run,
    free_runs,
    nearest,
    nearest_each,
)

__all__ = ["DistanceField", "free_run", "nearest"]

_nearest_each, _free_runs = bound(nearest_each), bound(free_runs)


class DistanceField:
    """A chart's land and walls, with the given obstacles (by default its known, fixed ones).

    The distance to land is that to its shore, from either side; `inside` tells which.
    """

    def __init__(self, chart: Chart, obstacles: Iterable[Obstacle] | None = None) -> None:
        if obstacles is None:
            obstacles = (each for each in chart.obstacles if each.known and not each.moves)
        self.chart = chart
        self.obstacles = tuple(obstacles)
        self.bodies = (Obstacle(chart.land), *self.obstacles)
        self.solids = _build_tree(_pieces(self.bodies), chart)

    @property
    def extent(self) -> tuple[Floats, Floats]:
        """The corners of the box round every solid; inverted where there is none."""
        root = np.array(self.solids.boxes[1].tolist())
        return root[:3], root[3:]

    def without_floor_and_surface(self) -> "DistanceField":
        unbounded = math.isinf(self.chart.low[2]) and math.isinf(self.chart.high[2])
        return self if unbounded else self._unbounded

    @cached_property
    def _unbounded(self) -> "DistanceField":
        field = copy.copy(self)
        boxes = self.solids.boxes.copy()
        boxes["bottom"][0], boxes["top"][0] = -np.inf, np.inf
        field.solids = Solids(self.solids.pieces, boxes)
        return field

    def hits(self, points: Points, limit: float = np.inf) -> Floats:
        """For each point: the distance, then the unit vector away from the nearest solid."""
        points = _rows(points)
        hits = np.empty((len(points), 4))
        _nearest_each(self.solids, points, float(limit), hits)
        return hits

    def distances(self, points: Points, limit: float = np.inf) -> Floats:
        return self.hits(points, limit)[:, 0]

    def free_shares(self, a: Points, b: Points, clearance: float | Floats) -> Floats:
        """For each segment from a to b, the share of it that keeps the clearance."""
        starts, ends = map(_rows, _of_one_shape(a, b))
        shares = np.empty(len(starts))
        _free_runs(self.solids, starts, ends, np.full(len(starts), clearance, dtype=float), shares)
        return shares

    def in_sight(self, a: Points, b: Points, clearance: float | Floats) -> Flags:
        """Whether each segment keeps the clearance, or nearly what its ends have if that's less."""
        starts, ends = _of_one_shape(a, b)
        limit = 2 * _greatest(clearance)
        at_ends = np.minimum(self.distances(starts, limit), self.distances(ends, limit))
        kept = np.minimum(clearance, np.maximum(0.95 * at_ends, 0.1 * np.asarray(clearance)))
        return self.free_shares(starts, ends, kept) >= 1.0

    def aground(self, points: Points, clearance: float | Floats) -> Flags:
        """Whether each point is within a solid, or nearer to one than the clearance."""
        near = self.distances(points, 2 * _greatest(clearance)) < clearance
        return np.asarray(near | self.inside(points))

    def inside(self, points: Points) -> Flags:
        """Whether each point is on land or within a polygon of endless height."""
        x, y, _ = _rows(points).T
        inside = np.zeros(len(x), dtype=bool)
        for footprint in self._shores:
            inside |= shapely.contains_xy(footprint, x, y)
        return inside

    @cached_property
    def _shores(self) -> list[shapely.Geometry]:
        endless = [body.footprint for body in self.bodies if not body.radius and _is_endless(body)]
        shapely.prepare(endless)
        return [footprint for footprint in endless if not footprint.is_empty]


def _rows(points: Points) -> Points:
    return np.array(points, dtype=float, order="C").reshape(-1, 3)


def _of_one_shape(a: Points, b: Points) -> tuple[Points, ...]:
    return (a, b) if np.shape(a) == np.shape(b) else np.broadcast_arrays(a, b)


def _greatest(values: float | Floats) -> float:
    return values if isinstance(values, float) else float(np.max(values))


def _is_endless(body: Obstacle) -> bool:
    return math.isinf(body.bottom) and math.isinf(body.top)


def _corners(body: Obstacle) -> Floats:
    """(k, 3, 2): a point, a shore's segments, or the triangles of a prism that has a lid."""
    if isinstance(body.footprint, shapely.Point):
        return np.tile(shapely.get_coordinates(body.footprint), (1, 3, 1))
    if not _is_endless(body):
        triangles = shapely.constrained_delaunay_triangles(body.footprint)
        return np.asarray(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])
    rings = shapely.get_rings(shapely.get_parts(body.footprint))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.stack([xy[:-1], xy[1:], xy[1:]], axis=1)[ring[:-1] == ring[1:]])


def _pieces(bodies: tuple[Obstacle, ...]) -> NDArray[Any]:
    corners = [_corners(body) for body in bodies]
    counts = [len(each) for each in corners]
    pieces = np.zeros(sum(counts), dtype=PIECE)
    columns = np.concatenate(corners).reshape(-1, 6).T
    for name, column in zip(("ax", "ay", "bx", "by", "cx", "cy"), columns, strict=True):
        pieces[name] = column
    for name in ("radius", "bottom", "top"):
        pieces[name] = np.repeat([getattr(body, name) for body in bodies], counts)
    pieces["filled"] = (pieces["bx"] != pieces["cx"]) | (pieces["by"] != pieces["cy"])
    return pieces


def _build_tree(pieces: NDArray[Any], chart: Chart) -> Solids:
    leaves = 1 << max(-(-len(pieces) // LEAF_SIZE) - 1, 0).bit_length()
    pieces = pieces[_split_order(pieces["ax"] + pieces["bx"], pieces["ay"] + pieces["by"], leaves)]
    xs = np.array([pieces["ax"], pieces["bx"], pieces["cx"]])
    ys = np.array([pieces["ay"], pieces["by"], pieces["cy"]])
    low, high = np.full((leaves * LEAF_SIZE, 3), np.inf), np.full((leaves * LEAF_SIZE, 3), -np.inf)
    low[: len(pieces)] = (np.array([xs.min(0), ys.min(0), pieces["bottom"]]) - pieces["radius"]).T
    high[: len(pieces)] = (np.array([xs.max(0), ys.max(0), pieces["top"]]) + pieces["radius"]).T
    boxes = np.empty((2 * leaves, 6))
    boxes[0] = *chart.low, *chart.high
    count = leaves
    while count:
        low, high = low.reshape(count, -1, 3).min(1), high.reshape(count, -1, 3).max(1)
        boxes[count : 2 * count] = np.hstack([low, high])
        count //= 2
    return Solids(pieces, boxes.view(BOX).ravel())


def _split_order(x: Floats, y: Floats, leaves: int) -> NDArray[np.intp]:
    """The order in which each node's pieces are split across their longer side."""
    order = np.arange(len(x))
    size = leaves * LEAF_SIZE
    while size > LEAF_SIZE:
        firsts, group = np.arange(0, len(x), size), np.arange(len(x)) // size
        width, height = (
            np.maximum.reduceat(axis[order], firsts) - np.minimum.reduceat(axis[order], firsts)
            for axis in (x, y)
        )
        order = order[np.lexsort((np.where((width > height)[group], x[order], y[order]), group))]
        size //= 2
    return order
