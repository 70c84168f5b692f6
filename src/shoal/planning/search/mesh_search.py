"""A way through gaps that are too fine for the grid, from the exact free water at one depth."""

from functools import lru_cache

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.world.geometry.field import DistanceField


def mesh_path(
    field: DistanceField, start: Floats, goal: Floats, window: tuple[Floats, Floats], keep: float
) -> Points | None:
    """A path that keeps `keep` metres from everything; None only if the window holds none."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    ends = shapely.points([start[:2], goal[:2]])
    waters = shapely.get_parts(_free_water(field, window, keep, start[2]))
    if not len(waters):
        return None
    gaps = shapely.distance(waters[:, None], ends)
    water = gaps[:, 0].argmin()
    if gaps[water].max() > 0.9 * keep or gaps[water, 1] > gaps[:, 1].min():
        return None
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(waters[water]))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    # The graph joins the midpoints of each triangle's sides, which neighbours share.
    nodes, sides = np.unique(
        ((corners[:, :3] + corners[:, 1:]) / 2).reshape(-1, 2), axis=0, return_inverse=True
    )
    sides = sides.reshape(-1, 3)
    first, last = shapely.distance(triangles[:, None], ends).argmin(axis=0)
    nodes = np.vstack([nodes, start[:2], goal[:2]])
    source, target = len(nodes) - 2, len(nodes) - 1
    tails = np.concatenate([sides.ravel(), [source] * 3, [target] * 3])
    heads = np.concatenate([np.roll(sides, 1, axis=1).ravel(), sides[first], sides[last]])
    lengths = np.linalg.norm(nodes[tails] - nodes[heads], axis=1) + 1e-9
    graph = coo_array((lengths, (tails, heads)), shape=(len(nodes),) * 2)
    toward_goal = dijkstra(graph, directed=False, indices=target, return_predecessors=True)[1]
    path = [source]
    while path[-1] != target:
        path.append(toward_goal[path[-1]])
        if path[-1] < 0:
            return None
    points = np.column_stack([nodes[path], np.full(len(path), start[2])])
    points[-1] = goal
    return points


@lru_cache(maxsize=16)
def _grown(footprint: shapely.Geometry, reach: float) -> shapely.Geometry:
    # A buffer's chords fall up to 0.5 % short of the circle.
    return shapely.union_all(shapely.buffer(shapely.get_parts(footprint), 1.005 * reach))


def _free_water(
    field: DistanceField, window: tuple[Floats, Floats], keep: float, depth: float
) -> shapely.Geometry:
    low = np.maximum(window[0], np.add(field.chart.low, keep))
    high = np.minimum(window[1], np.subtract(field.chart.high, keep))
    grown = []
    for body in field.bodies:
        above = max(body.bottom - depth, depth - body.top, 0.0)
        if above < body.radius + keep:
            reach = np.sqrt((body.radius + keep) ** 2 - above**2)
            grown.append(_grown(body.footprint, float(reach)))
    grown.sort(key=lambda shape: shape.wkb)  # the order of discovery must not change the mesh
    return shapely.box(*low[:2], *high[:2]).difference(shapely.union_all(grown))
