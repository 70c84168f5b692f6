"""The shortest way round land, to hold a planner's against."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import dijkstra


def shortest(land: shapely.Geometry, clearance: float, start: ArrayLike, goal: ArrayLike) -> float:
    """By a visibility graph on the grown land."""
    grown = land.buffer(clearance, quad_segs=4)
    nodes = np.vstack([start, goal, shapely.get_coordinates(grown)])
    i, j = np.triu_indices(len(nodes), 1)
    lines, inner = shapely.linestrings(np.stack([nodes[i], nodes[j]], 1)), grown.buffer(-1e-6)
    shapely.prepare(inner)
    graph = np.zeros((len(nodes),) * 2)
    graph[i, j] = shapely.length(lines) * ~shapely.intersects(inner, lines)
    return float(dijkstra(graph, directed=False, indices=0)[1])
