"""Each robot's near neighbours, in time and memory that grow only with the team."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from shoal.arrays import Flags, Indices, Points
from shoal.compiled import bound, tight_kernel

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


@tight_kernel
def _outdated(then: Points, silent_then: Flags, slack: float, now: Points, silent: Flags) -> bool:
    for i in range(len(silent)):
        if silent[i] != silent_then[i]:
            return True
    return _greatest_shift(now, then) > slack


class NeighbourList:
    def __init__(self, reach: float, robots: int) -> None:
        self._reach = reach if robots > SMALL_TEAM else np.inf
        self.lasts = self._reach == np.inf  # whether the first list serves for good
        self._listed_at, self._silent = np.zeros((robots, 3)), np.zeros(robots, dtype=bool)
        self.outdated = bound(_outdated, self._listed_at, self._silent, SKIN * self._reach / 2)

    def listed(self, position: Points, silent: Flags) -> Neighbours:
        """Until `outdated`, at least every pair within reach, and every one with a silent robot."""
        self._listed_at[:], self._silent[:] = position, silent
        count, quiet = len(position), np.flatnonzero(silent)
        tree = KDTree(self._listed_at, balanced_tree=False, compact_nodes=False)
        a, b = tree.query_pairs((1 + SKIN) * self._reach, output_type="ndarray").T
        with_silent = (count * np.arange(count)[:, None] + quiet).ravel()
        robot, other = np.divmod(
            np.unique(np.concatenate([count * a + b, count * b + a, with_silent])), count
        )
        robot, other = robot[robot != other], other[robot != other]
        return Neighbours(np.searchsorted(robot, np.arange(count + 1)), other)
