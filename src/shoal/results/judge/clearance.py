"""Each working robot's least distance to land, obstacles and walls. Inside them it is negative."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Points, Vector
from shoal.compiled import tight_kernel
from shoal.results.judge.box_tree import Box, BoxTree, begin_search, next_item, plant_tree, refit
from shoal.results.judge.pieces import (
    PIECE,
    crosses_east,
    least_distance,
    outline,
    piece_boxes,
    solid,
)
from shoal.results.judge.stretch import (
    BLOCK,
    Gaps,
    Stretch,
    bounds,
    close_block,
    minus,
    open_block,
    place,
)
from shoal.world.chart import Chart, Obstacle

LAND, BOUNDS, FLOOR, SURFACE = -1, -2, -3, -4  # an obstacle goes by its index
NAMES = {LAND: "land", BOUNDS: "the bounds", FLOOR: "the floor", SURFACE: "the surface"}


class Layer(NamedTuple):
    pieces: NDArray[Any]
    tree: BoxTree


class Hulls(NamedTuple):
    radii: Floats
    planar: Flags  # the floor and the surface are no walls to these


def _layer(pieces: NDArray[Any]) -> Layer:
    low, high = piece_boxes(pieces, 0.0, 0.0)
    tree = plant_tree(np.where(np.isfinite(low), low, 0) + np.where(np.isfinite(high), high, 0))
    refit(tree, low, high)
    return Layer(pieces, tree)


@tight_kernel
def _lower(
    layer: Layer, stretch: Stretch, gaps: Gaps, i: int, span: tuple[int, int], box: Box
) -> None:
    """Lower robot i's gaps to the layer's distance, for a span of steps that lies within `box`."""
    depth = begin_search(layer.tree, box)
    while depth:
        reach = -math.inf
        for k in range(*span):
            reach = max(reach, gaps.least[i, k])
        index, depth = next_item(layer.tree, box, reach, depth)
        if index < 0:
            break
        p = layer.pieces[index]
        for k in range(*span):
            before = k - 1 + stretch.jumped[i, k]
            t0, t1 = stretch.times[before], stretch.times[k]
            a = minus(place(stretch.track, i, before), (p.vx * t0, p.vy * t0, p.vz * t0))
            b = minus(place(stretch.track, i, k), (p.vx * t1, p.vy * t1, p.vz * t1))
            distance = least_distance(layer.pieces, index, a, b)
            if distance < gaps.least[i, k]:
                gaps.least[i, k], gaps.to[i, k] = distance, p.owner


@tight_kernel
def _on_land(shore: Layer, at: Vector) -> bool:
    ray, inside = (at, (math.inf, at[1], at[2])), False
    index, depth = next_item(shore.tree, ray, 0.0, begin_search(shore.tree, ray))
    while index >= 0:
        inside ^= crosses_east(shore.pieces[index], at[0], at[1])
        index, depth = next_item(shore.tree, ray, 0.0, depth)
    return inside


@tight_kernel
def _sign_by_land(
    shore: Layer, stretch: Stretch, gaps: Gaps, i: int, span: tuple[int, int]
) -> None:
    """Negate the distance to the shore for steps on land. Only a touch or a jump changes sides."""
    inside = False
    for k in range(*span):
        distance = gaps.least[i, k]
        if k == span[0] or stretch.jumped[i, k] or distance < 1e-9:
            inside = _on_land(shore, place(stretch.track, i, k))
        if inside and distance > 0:
            gaps.least[i, k] = -distance


@tight_kernel
def _lower_to_walls(walls: Box, planar: bool, stretch: Stretch, gaps: Gaps, i: int, k: int) -> None:
    before = k - 1 + stretch.jumped[i, k]
    for axis in range(2 if planar else 3):
        a, b = stretch.track[i, before, axis], stretch.track[i, k, axis]
        below, above = min(a, b) - walls[0][axis], walls[1][axis] - max(a, b)
        if min(below, above) < gaps.least[i, k]:
            gaps.least[i, k] = min(below, above)
            gaps.to[i, k] = BOUNDS if axis < 2 else FLOOR if below < above else SURFACE


@tight_kernel
def _sweep(
    stretch: Stretch,
    count: int,
    hulls: Hulls,
    layers: tuple[Layer, Layer],
    walls: Box,
    no_drift: Points,
    gaps: Gaps,
) -> None:
    shore, obstacles = layers
    for i in range(len(hulls.radii)):
        for first in range(1, count, BLOCK):
            span = first, min(first + BLOCK, count)
            box = bounds(stretch.track, i, span[0], span[1], no_drift)
            open_block(stretch, gaps, i, span[0], span[1])
            if len(shore.pieces):
                _lower(shore, stretch, gaps, i, span, box)
                _sign_by_land(shore, stretch, gaps, i, span)
            for k in range(*span):
                _lower_to_walls(walls, hulls.planar[i], stretch, gaps, i, k)
            _lower(obstacles, stretch, gaps, i, span, box)
            close_block(gaps, i, span[0], span[1], hulls.radii[i])


class Clearance:
    """It sees every obstacle, whether or not the team knows of it."""

    def __init__(self, chart: Chart, hulls: Hulls, steps: int) -> None:
        solids = [solid(body, index) for index, body in enumerate(chart.obstacles)]
        self._shore = _layer(outline(Obstacle(chart.land), LAND))
        self._obstacles = _layer(np.concatenate([np.zeros(0, PIECE), *solids]))
        self._traffic = any(body.moves for body in chart.obstacles)
        self._walls: Any = tuple(map(float, chart.low)), tuple(map(float, chart.high))
        self._hulls, self._no_drift = hulls, np.zeros((BLOCK + 1, 3))
        shape = len(hulls.radii), steps
        self.gaps = Gaps(np.empty(shape), np.zeros(shape, np.int64))

    def measure(self, stretch: Stretch, count: int) -> None:
        """Fill `gaps` for the steps from 1 to before `count`."""
        if self._traffic:
            pieces, tree = self._obstacles
            refit(tree, *piece_boxes(pieces, stretch.times[0], stretch.times[count - 1]))
        layers = self._shore, self._obstacles
        _sweep(stretch, count, self._hulls, layers, self._walls, self._no_drift, self.gaps)
