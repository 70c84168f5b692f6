"""D* Lite's priority queue: a binary heap of cells, any of which can be rekeyed or removed.

`heap[1:]` holds the entries and `heap[0].cell` their number. `place[cell]` is 0 for a cell that
is not queued.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from shoal.compiled import tight_kernel

ENTRY = np.dtype([("first", np.int64), ("second", np.int64), ("cell", np.int64)])
Heap: TypeAlias = NDArray[Any]
Places: TypeAlias = NDArray[np.int32]


@tight_kernel
def precedes(first: int, second: int, other_first: int, other_second: int) -> bool:
    return (first < other_first) | ((first == other_first) & (second < other_second))


@tight_kernel
def _put(heap: Heap, place: Places, at: int, first: int, second: int, cell: int) -> None:
    entry = heap[np.uint64(at)]
    entry["first"], entry["second"], entry["cell"] = first, second, cell
    place[np.uint64(cell)] = at


@tight_kernel
def _settle(heap: Heap, place: Places, at: int, first: int, second: int, cell: int) -> None:
    """Fill the hole at `at` with an entry: sink the hole to a leaf, then let the entry rise."""
    size = heap[0]["cell"]
    while 2 * at <= size:
        child = 2 * at
        if child < size:
            left, right = heap[np.uint64(child)], heap[np.uint64(child + 1)]
            child += precedes(right["first"], right["second"], left["first"], left["second"])
        below = heap[np.uint64(child)]
        _put(heap, place, at, below["first"], below["second"], below["cell"])
        at = child
    while at > 1:
        above = heap[np.uint64(at >> 1)]
        if not precedes(first, second, above["first"], above["second"]):
            break
        _put(heap, place, at, above["first"], above["second"], above["cell"])
        at >>= 1
    _put(heap, place, at, first, second, cell)


@tight_kernel
def enqueue(heap: Heap, place: Places, cell: int, first: int, second: int) -> None:
    """Add a cell, or give it a new key."""
    at = int(place[cell])
    if at == 0:
        heap[0]["cell"] += 1
        at = heap[0]["cell"]
    _settle(heap, place, at, first, second, cell)


@tight_kernel
def dequeue(heap: Heap, place: Places, cell: int) -> None:
    at, size = int(place[cell]), heap[0]["cell"]
    if at == 0:
        return
    place[cell] = 0
    heap[0]["cell"] = size - 1
    if at < size:
        last = heap[size]
        _settle(heap, place, at, last["first"], last["second"], last["cell"])
