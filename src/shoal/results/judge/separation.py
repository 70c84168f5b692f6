"""Each working robot's least distance to another hull, with straight motion between steps."""

import math

import numpy as np

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel
from shoal.results.judge.box_tree import BoxTree, begin_search, next_item, plant_tree, refit
from shoal.results.judge.stretch import (
    BLOCK,
    Gaps,
    Stretch,
    bounds,
    close_block,
    closest_approach,
    minus,
    open_block,
    place,
)

REPLANT_STEPS = 128  # an old tree is still right, but slower
DRIFT_ROBOTS = 16  # enough to tell how the team moves


@tight_kernel
def _common_drift(track: Floats, first: int, last: int, drift: Points) -> None:
    """How the team moves as a whole. Seen from that frame, a formation's boxes are small."""
    robots = range(0, len(track), 1 + len(track) // DRIFT_ROBOTS)
    for k in range(first, last):
        for axis in range(3):
            moved = 0.0
            for i in robots:
                step = track[i, k, axis] - track[i, k - 1, axis]
                moved += step if math.isfinite(step) else 0.0
            drift[k - first + 1, axis] = drift[k - first, axis] + moved / len(robots)


@tight_kernel
def _sweep(
    stretch: Stretch,
    count: int,
    radii: Floats,
    tree: BoxTree,
    boxes: Floats,
    drift: Points,
    gaps: Gaps,
) -> None:
    track, jumped, low, high = stretch.track, stretch.jumped, boxes[0], boxes[1]
    for first in range(1, count, BLOCK):
        last = min(first + BLOCK, count)
        _common_drift(track, first, last, drift)
        for i in range(len(radii)):
            box = bounds(track, i, first, last, drift)
            for axis in range(3):
                low[i, axis], high[i, axis] = box[0][axis] - radii[i], box[1][axis] + radii[i]
        refit(tree, low, high)
        for i in tree.items:
            if i < 0:
                continue
            open_block(stretch, gaps, i, first, last)
            box = bounds(track, i, first, last, drift)
            j, depth = next_item(tree, box, math.inf, begin_search(tree, box))
            reach = math.inf
            while j >= 0:
                if j != i:
                    reach = -math.inf
                    before = minus(place(track, i, first - 1), place(track, j, first - 1))
                    for k in range(first, last):
                        now = minus(place(track, i, k), place(track, j, k))
                        start = now if jumped[i, k] or jumped[j, k] else before
                        gap = closest_approach(start, now) - radii[j]
                        if gap < gaps.least[i, k]:
                            gaps.least[i, k], gaps.to[i, k] = gap, j
                        reach, before = max(reach, gaps.least[i, k]), now
                j, depth = next_item(tree, box, reach, depth)
            close_block(gaps, i, first, last, radii[i])


class Separation:
    def __init__(self, radii: Floats, steps: int) -> None:
        self._radii = radii
        self._boxes, self._drift = np.empty((2, len(radii), 3)), np.zeros((BLOCK + 1, 3))
        self._tree, self._age = plant_tree(np.zeros((0, 3))), REPLANT_STEPS
        self.gaps = Gaps(np.empty((len(radii), steps)), np.zeros((len(radii), steps), np.int64))

    def measure(self, stretch: Stretch, count: int) -> None:
        """Fill `gaps` for the steps from 1 to before `count`."""
        if self._age >= REPLANT_STEPS:
            self._tree, self._age = plant_tree(stretch.track[:, 1]), 0
        self._age += count
        _sweep(stretch, count, self._radii, self._tree, self._boxes, self._drift, self.gaps)
