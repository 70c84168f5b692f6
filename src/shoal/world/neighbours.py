"""Each robot's near neighbours, in time and memory that grow only with the team."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from shoal.arrays import Flags, Indices, Points
from shoal.compiled import tight_kernel

SMALL_TEAM = 16  # up to here, everybody is a neighbour
SKIN = 0.25  # of the reach: listed beyond it, so that a list lasts while the team keeps its shape


class Neighbours(NamedTuple):
    first: Indices  # robot i's neighbours are others[first[i] : first[i + 1]], in their order
    others: Indices


@tight_kernel
def _greatest_shift(now: Points, then: Points) -> float:
    """The furthest that any robot has moved against the team as a whole."""
    mean_x = mean_y = mean_z = greatest = 0.0
    for i in range(len(now)):
        mean_x += (now[i, 0] - then[i, 0]) / len(now)
        mean_y += (now[i, 1] - then[i, 1]) / len(now)
        mean_z += (now[i, 2] - then[i, 2]) / len(now)
    for i in range(len(now)):
        x, y = now[i, 0] - then[i, 0] - mean_x, now[i, 1] - then[i, 1] - mean_y
        greatest = max(greatest, x * x + y * y + (now[i, 2] - then[i, 2] - mean_z) ** 2)
    return float(greatest**0.5)


class NeighbourList:
    def __init__(self, reach: float) -> None:
        self._reach, self._silent = reach, 0
        self._neighbours: Neighbours | None = None

    def current(self, position: Points, silent: Flags) -> Neighbours:
        """At least every pair that is within reach now, and every pair with a silent robot."""
        if len(position) <= SMALL_TEAM:
            if self._neighbours:
                return self._neighbours
            self._reach = np.inf
        if self._neighbours is None or (
            self._reach < np.inf
            and (
                _greatest_shift(position, self._listed_at) > SKIN * self._reach / 2
                or np.count_nonzero(silent) != self._silent
            )
        ):
            self._neighbours = self._rebuilt(position, silent)
        return self._neighbours

    def _rebuilt(self, position: Points, silent: Flags) -> Neighbours:
        self._listed_at: Points = position.copy()
        count, quiet = len(position), np.flatnonzero(silent)
        self._silent = len(quiet)
        tree = KDTree(self._listed_at, balanced_tree=False, compact_nodes=False)
        a, b = tree.query_pairs((1 + SKIN) * self._reach, output_type="ndarray").T
        with_silent = (count * np.arange(count)[:, None] + quiet).ravel()
        robot, other = np.divmod(
            np.unique(np.concatenate([count * a + b, count * b + a, with_silent])), count
        )
        robot, other = robot[robot != other], other[robot != other]
        return Neighbours(np.searchsorted(robot, np.arange(count + 1)), other)
