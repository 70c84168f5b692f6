"""The judge's own tree of bounding boxes, which finds the items near a box, nearest first."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices, Points, Vector
from shoal.compiled import tight_kernel

Box = tuple[Vector, Vector]  # the low and the high corner


class BoxTree(NamedTuple):
    """A complete binary tree. Node 1 is the root, and the second half of the nodes are leaves."""

    items: Indices  # one for each leaf; −1 for none
    low: Points
    high: Points
    stack: Indices  # the nodes that a search has yet to visit
    stack_gap: Floats


def plant_tree(centres: Points) -> BoxTree:
    """A tree that keeps near items together. Its boxes are empty until `refit`."""
    leaves = 1 << max(len(centres) - 1, 0).bit_length()
    places = np.full((3, leaves), np.nan)  # NaN sorts last
    places[:, : len(centres)] = centres.T
    order, groups = np.arange(leaves), 1
    while 2 * groups < leaves:
        grouped = places[:, order].reshape(3, groups, -1)
        widths = np.fmax.reduce(grouped, axis=2) - np.fmin.reduce(grouped, axis=2)
        along = grouped[widths.argmax(axis=0), np.arange(groups)]
        halves = np.argpartition(along, along.shape[1] // 2, axis=1)
        order = np.take_along_axis(order.reshape(groups, -1), halves, axis=1).ravel()
        groups *= 2
    low, high = np.full((2 * leaves, 3), np.inf), np.full((2 * leaves, 3), -np.inf)
    items = np.where(order < len(centres), order, -1)
    return BoxTree(items, low, high, np.zeros(64, np.int64), np.zeros(64))


@tight_kernel
def refit(tree: BoxTree, low: Points, high: Points) -> None:
    """Give each item its box."""
    leaves = len(tree.items)
    for leaf, item in enumerate(tree.items):
        for axis in range(3 if item >= 0 else 0):
            tree.low[leaves + leaf, axis] = low[item, axis]
            tree.high[leaves + leaf, axis] = high[item, axis]
    for node in range(leaves - 1, 0, -1):
        for axis in range(3):
            tree.low[node, axis] = min(tree.low[2 * node, axis], tree.low[2 * node + 1, axis])
            tree.high[node, axis] = max(tree.high[2 * node, axis], tree.high[2 * node + 1, axis])


@tight_kernel
def _gap_squared(low: Points, high: Points, node: int, box: Box) -> float:
    at = np.uint64(node)
    x = max(low[at, 0] - box[1][0], box[0][0] - high[at, 0], 0.0)
    y = max(low[at, 1] - box[1][1], box[0][1] - high[at, 1], 0.0)
    z = max(low[at, 2] - box[1][2], box[0][2] - high[at, 2], 0.0)
    return float(x * x + y * y + z * z)


@tight_kernel
def begin_search(tree: BoxTree, box: Box) -> int:
    """The `depth` with which to call `next_item` first."""
    tree.stack[0] = 1
    tree.stack_gap[0] = _gap_squared(tree.low, tree.high, tree.stack[0], box)
    return int(tree.stack_gap[0] < math.inf)


@tight_kernel
def next_item(tree: BoxTree, box: Box, reach: float, depth: int) -> tuple[int, int]:
    """Another item whose box is within `reach` (−1 if there is none), and the next `depth`."""
    leaves, limit = len(tree.items), min(max(reach, 0.0) ** 2, 1e300)
    while depth > 0:
        depth -= 1
        node, gap = tree.stack[depth], tree.stack_gap[depth]
        while gap <= limit and node < leaves:
            left = _gap_squared(tree.low, tree.high, 2 * node, box)
            right = _gap_squared(tree.low, tree.high, 2 * node + 1, box)
            node, gap = 2 * node + (right < left), min(left, right)
            tree.stack[depth], tree.stack_gap[depth] = node ^ 1, max(left, right)
            depth += max(left, right) <= limit
        if gap <= limit:
            return tree.items[node - leaves], depth
    return -1, depth
