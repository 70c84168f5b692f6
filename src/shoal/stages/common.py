"""Small stages and tests that many parts need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.stages.calls import Call, call
from shoal.stages.variables import Variable


@tight_kernel
def _assign(target: NDArray[Any], value: Any) -> None:
    target[0] = value


def assign(target: Variable, value: Any) -> Call:
    return call(_assign, target.reshape(1), value)


@tight_kernel
def _copy(rows: Indices, source: Points, target: Points) -> None:
    for i in rows:
        for axis in range(3):
            target[i, axis] = source[i, axis]


def copy_rows(rows: Indices, source: Points, target: Points) -> Call:
    return call(_copy, rows, source, target)


def copy(source: Points, target: Points) -> Call:
    return copy_rows(np.arange(len(source)), source, target)


@tight_kernel
def _reached(time: float, at: float) -> bool:
    return time >= at


def due(time: Variable, at: Variable) -> Call:
    return call(_reached, time, at)


@tight_kernel
def _any(values: NDArray[Any]) -> bool:
    found = False
    for k in range(len(values)):
        found |= values[k] != 0
    return found


def any_of(values: NDArray[Any]) -> Call:
    return call(_any, values)


@tight_kernel
def _changed(count: int, seen: NDArray[Any]) -> bool:
    before, seen[0] = seen[0], count
    return bool(before != count)


def changed(count: Variable, seen: int) -> Call:
    """A test of whether `count` differs from what it was at the last test, or at first `seen`."""
    return call(_changed, count, np.array([seen]))
