"""The recorder's part of a step: keep the tracks, and the whole sample if it is to be logged."""

import math
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.compiled import tight_kernel
from shoal.results.judge.stretch import Stretch
from shoal.results.sample import Sample

ROUNDING = 1e-6  # of a log period
CURSOR = np.dtype(
    [
        ("step", "i8"),  # the next in the stretch,
        ("full", "i8"),  # and the one at which that is to be judged
        ("rows", "i8"),  # samples kept for the log
        ("t", "f8"),
        ("next_log", "f8"),
    ]
)


class Counts(NamedTuple):
    """Of radiation, since the start."""

    total: Floats
    logged: Floats


@tight_kernel
def keep_step(
    cursor: Any, sample: Sample, stretch: Stretch, slots: Floats, counts: Counts, t: float
) -> None:
    k = cursor.step
    stretch.times[k] = cursor.t = t
    for i in range(len(sample.position)):
        stretch.working[i, k] = sample.working[i]
        counts.total[i] += sample.counts[i]
        for axis in range(3):
            stretch.track[i, k, axis] = sample.position[i, axis]
            slots[k, i, axis] = sample.slot[i, axis]
    cursor.step += 1


@tight_kernel
def is_logged(cursor: Any, period: float, logged: Flags) -> bool:
    """Whether the step just kept is the first of a log period."""
    if cursor.t < cursor.next_log:
        return False
    cursor.next_log = (math.floor(cursor.t / period + ROUNDING) + 1 - ROUNDING) * period
    logged[cursor.step - 1] = True
    return True


@tight_kernel
def keep_sample(cursor: Any, sample: Sample, kept: Sample, counts: Counts, summed: bool) -> None:
    """With `summed`, a row has all the counts since the last."""
    row = cursor.rows
    for i in range(len(sample.position)):
        for axis in range(3):
            kept.position[row, i, axis] = sample.position[i, axis]
            kept.velocity[row, i, axis] = sample.velocity[i, axis]
            kept.slot[row, i, axis] = sample.slot[i, axis]
            kept.believed[row, i, axis] = sample.believed[i, axis]
        kept.yaw[row, i], kept.energy[row, i] = sample.yaw[i], sample.energy[i]
        kept.working[row, i], kept.silence[row, i] = sample.working[i], sample.silence[i]
        kept.counts[row, i] = counts.total[i] - counts.logged[i] if summed else sample.counts[i]
        counts.logged[i] = counts.total[i]
    cursor.rows += 1


@tight_kernel
def is_full(cursor: Any) -> bool:
    return bool(cursor.step >= cursor.full)
