"""The search of Koenig and Likhachev's D* Lite (2002), in its optimised form (their figure 4).

Lengths are whole numbers, so keys that should tie do tie. Cells are flat indices into a grid with
a blocked border, so no move needs a bounds check.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices
from shoal.compiled import tight_kernel
from shoal.planning.search.dstar_queue import Heap, Places, dequeue, enqueue, precedes

STRAIGHT = 15_994_428  # a Pell number: √2 times it is whole to one part in 10¹⁵
DIAGONAL = round(STRAIGHT * 2**0.5)
SPACE_DIAGONAL = round(STRAIGHT * 3**0.5)
UNREACHED = 2**61

# `needs` has a bit for each move whose end must be free for this one to cut no corner.
MOVE = np.dtype([(name, np.int64) for name in ("offset", "length", "needs", "layer", "row", "col")])


class Search(NamedTuple):
    blocked: Flags
    costs: Floats  # empty where every cell costs 1
    moves: NDArray[Any]
    g: Indices  # cost to the goal
    rhs: Indices  # the same, looking one move ahead
    heap: Heap
    place: Places
    layer_size: int
    row_size: int
    goal: int


@tight_kernel
def heuristic(layers: int, rows: int, cols: int) -> int:
    """The length of the shortest way across an empty grid."""
    layers, rows, cols = abs(layers), abs(rows), abs(cols)
    most, least = max(layers, rows, cols), min(layers, rows, cols)
    middle = layers + rows + cols - most - least
    return (most - middle) * STRAIGHT + (middle - least) * DIAGONAL + least * SPACE_DIAGONAL


@tight_kernel
def _coordinates(cell: int, layer_size: int, row_size: int) -> tuple[int, int, int]:
    layer = int(np.uint32(cell) // np.uint32(layer_size))
    rest = cell - layer * layer_size
    row = int(np.uint32(rest) // np.uint32(row_size))
    return np.int64(layer), np.int64(row), np.int64(rest - row * row_size)  # type: ignore[return-value]


@tight_kernel
def _walls(blocked: Flags, moves: NDArray[Any], cell: int) -> int:
    """A bit for each move from `cell` that ends in a blocked cell; all bits if it is blocked."""
    if blocked[cell]:
        return -1
    walls = 0
    for k in range(len(moves)):
        walls |= int(blocked[np.uint64(cell + moves[k]["offset"])]) << k
    return walls


@tight_kernel
def _edge(costs: Floats, cell: int, other: int, length: int) -> int:
    return int(length * (0.5 * (costs[cell] + costs[other]))) if len(costs) else length


@tight_kernel
def _best_move(search: Search, cell: int) -> tuple[int, int]:
    """The least cost to the goal through a neighbour, and that neighbour."""
    walls = _walls(search.blocked, search.moves, cell)
    least, best = UNREACHED, cell
    for move in search.moves:
        if not walls & move["needs"]:
            other = cell + move["offset"]
            cost = search.g[other] + _edge(search.costs, cell, other, move["length"])
            if cost < least:
                least, best = cost, other
    return least, best


@tight_kernel
def _requeue(search: Search, cell: int, ahead: int) -> None:
    """`ahead` is the heuristic from the start to the cell, plus k_m."""
    if search.g[cell] == search.rhs[cell]:
        dequeue(search.heap, search.place, cell)
    else:
        least = min(search.g[cell], search.rhs[cell])
        enqueue(search.heap, search.place, cell, least + ahead, least)


@tight_kernel
def _reassess(search: Search, cell: int, start: int, k_m: int) -> None:
    if cell != search.goal:
        search.rhs[cell] = _best_move(search, cell)[0]
    layer, row, col = _coordinates(cell, search.layer_size, search.row_size)
    layer0, row0, col0 = _coordinates(start, search.layer_size, search.row_size)
    _requeue(search, cell, heuristic(layer - layer0, row - row0, col - col0) + k_m)


@tight_kernel
def reassess_around(search: Search, cells: Indices, start: int, k_m: int) -> None:
    """Take in changed cells. Every edge that a cell bears on joins two of its neighbours."""
    for cell in cells:
        _reassess(search, cell, start, k_m)
        for move in search.moves:
            if not search.blocked[cell + move["offset"]]:
                _reassess(search, cell + move["offset"], start, k_m)


@tight_kernel
def compute_shortest_path(search: Search, start: int, k_m: int) -> int:
    """Expand cells until the start's cost is right, and return how many that took."""
    g, rhs, heap, place = search.g, search.rhs, search.heap, search.place
    layer0, row0, col0 = _coordinates(start, search.layer_size, search.row_size)
    expanded = 0
    while heap[0]["cell"] > 0:
        first, second, cell = heap[1]["first"], heap[1]["second"], heap[1]["cell"]
        if g[start] == rhs[start] and not precedes(first, second, g[start] + k_m, g[start]):
            break
        layer, row, col = _coordinates(cell, search.layer_size, search.row_size)
        layer, row, col = layer - layer0, row - row0, col - col0
        key = second + heuristic(layer, row, col) + k_m
        if first < key:  # queued before the start moved
            enqueue(heap, place, cell, key, second)
            continue
        expanded += 1
        old, lowered = g[cell], g[cell] > rhs[cell]
        g[cell] = rhs[cell] if lowered else UNREACHED
        if lowered:
            dequeue(heap, place, cell)
        else:
            _reassess(search, cell, start, k_m)
        walls = _walls(search.blocked, search.moves, cell)
        for move in search.moves:
            if walls & move["needs"]:
                continue
            other = cell + move["offset"]
            edge = _edge(search.costs, cell, other, move["length"])
            if lowered and second + edge < rhs[np.uint64(other)]:
                rhs[other] = second + edge
                ahead = heuristic(layer + move["layer"], row + move["row"], col + move["col"])
                _requeue(search, other, ahead + k_m)
            elif not lowered and rhs[other] == old + edge:
                _reassess(search, other, start, k_m)
    return expanded


@tight_kernel
def descend(search: Search, start: int, path: Indices) -> int:
    """Write the cells from the start to the goal into `path`, and return how many they are."""
    path[0], count = start, 1
    while path[count - 1] != search.goal and count < len(path):
        path[count] = _best_move(search, path[count - 1])[1]
        count += 1
    return count
