"""Which robots hear each other directly, and in how many hops the modems reach the rest."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.world.geometry.distance import Solids, behind_land


class Paths(NamedTuple):
    linked: Flags  # (robots, robots)
    complete: Flags  # one flag: all that are on the air hear each other directly
    hops: Floats  # (senders, robots); endless where there is no path
    known: Flags  # the senders whose hops are up to date


def no_paths(robots: int) -> Paths:
    pairs = robots, robots
    return Paths(np.zeros(pairs, bool), np.ones(1, bool), np.zeros(pairs), np.zeros(robots, bool))


@tight_kernel
def link(paths: Paths, reach: float, land: Solids, position: Points, on_air: Flags) -> None:
    complete, changed = True, False
    for i in range(len(position)):
        here = position[i, 0], position[i, 1], position[i, 2]
        for j in range(i):
            there = position[j, 0], position[j, 1], position[j, 2]
            x, y, z = there[0] - here[0], there[1] - here[1], there[2] - here[2]
            both = on_air[i] and on_air[j]
            near = both and math.sqrt(x * x + y * y + z * z) <= reach
            linked = near and not behind_land(land, here, there)
            changed |= linked != paths.linked[i, j]
            paths.linked[i, j] = paths.linked[j, i] = linked
            complete &= linked or not both
    paths.complete[0] = complete
    for i in range(len(position) if changed else 0):
        paths.known[i] = False


def count_hops(paths: Paths, senders: Indices) -> None:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    paths.hops[senders] = dijkstra(csr_array(paths.linked), indices=senders, unweighted=True)
    paths.known[senders] = True
