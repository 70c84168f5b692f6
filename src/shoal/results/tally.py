"""Sums over every step of a run, and least gaps over the steps between two logged samples."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.compiled import tight_kernel
from shoal.results.judge.stretch import Stretch, minus, place


class Tally(NamedTuple):
    distance: Floats  # m, for each robot
    squared_error: Floats  # m², summed: outside changes of shape, then during them
    errors: Floats  # how many went into each of those sums


def empty_tally(robots: int) -> Tally:
    return Tally(np.zeros(robots), np.zeros(2), np.zeros(2))


def slot_rmse(tally: Tally, steady: bool) -> float | None:
    squares, count = (sums[: 1 if steady else 2].sum() for sums in tally[1:])
    return math.sqrt(squares / count) if count else None


@tight_kernel
def add_up(tally: Tally, stretch: Stretch, count: int, slots: Floats, changing: Flags) -> None:
    """`slots` is (steps, robots, 3), and `changing` has a flag for each step."""
    for i in range(len(tally.distance)):
        for k in range(1, count):
            at = place(stretch.track, i, k)
            x, y, z = minus(at, place(stretch.track, i, k - 1))
            moved = math.sqrt(x * x + y * y + z * z)
            if math.isfinite(moved) and not stretch.jumped[i, k]:
                tally.distance[i] += moved
            x, y, z = minus(at, (slots[k, i, 0], slots[k, i, 1], slots[k, i, 2]))
            squared = x * x + y * y + z * z
            if math.isfinite(squared) and stretch.working[i, k]:
                tally.squared_error[int(changing[k])] += squared
                tally.errors[int(changing[k])] += 1


@tight_kernel
def least_since(gaps: Floats, count: int, logged: Flags, carried: Floats, out: Floats) -> None:
    """Write each robot's least gap since the sample before into `out`, a row for each sample.

    `carried` holds the least over the steps that no sample has covered yet.
    """
    for i in range(len(carried)):
        row = 0
        for k in range(1, count):
            carried[i] = min(carried[i], gaps[i, k])
            if logged[k]:
                out[row, i], carried[i] = carried[i], math.inf
                row += 1
