"""Who listens to whom."""

from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices, Points


class Edges(NamedTuple):
    listeners: Indices
    speakers: Indices
    weights: Floats


def no_edges() -> Edges:
    return Edges(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))


def is_matrix(rows: list[list[float]], count: int) -> bool:
    return {len(rows), *map(len, rows)} == {count}


def topology_edges(topology: str | list[list[float]], members: Indices, shape: Points) -> Edges:
    """The edges among `members`, who hold the slots of `shape` in order."""
    count = len(members)
    if count < 2:
        return no_edges()
    if not isinstance(topology, str):
        weights = np.array(topology, dtype=float)[np.ix_(members, members)]
        np.fill_diagonal(weights, 0)
        listeners, speakers = np.nonzero(weights)
        return Edges(members[listeners], members[speakers], weights[listeners, speakers])
    listeners = np.arange(topology != "ring", count)
    if topology == "complete":
        listeners, speakers = np.nonzero(~np.eye(count, dtype=bool))
    elif topology == "nearest":
        listeners, speakers = _nearest_pairs(shape)
    else:
        speakers = 0 * listeners if topology == "star" else listeners - 1
    return Edges(members[listeners], members[speakers], np.ones(len(listeners)))


def _nearest_pairs(shape: Points) -> tuple[Indices, Indices]:
    """Each slot's three nearest. Hearing the one ahead as well keeps the graph rooted."""
    from scipy.spatial import KDTree

    near = KDTree(shape).query(shape, k=min(4, len(shape)))[1][:, 1:]
    order = np.lexsort((shape[:, 1], -shape[:, 0]))
    listeners = np.concatenate([np.repeat(np.arange(len(shape)), near.shape[1]), order[1:]])
    pairs = np.unique([listeners, np.concatenate([near.ravel(), order[:-1]])], axis=1)
    return pairs[0], pairs[1]


def cut_off(adjacency: Floats) -> Indices:
    """The robots that the best root's word never reaches. None, if there is a spanning tree."""
    reaches = (adjacency.T > 0) | np.eye(len(adjacency), dtype=bool)
    for _ in range(len(adjacency).bit_length()):
        reaches = reaches.astype(np.float32) @ reaches.astype(np.float32) > 0
    return np.flatnonzero(~reaches[reaches.sum(axis=1).argmax()])
