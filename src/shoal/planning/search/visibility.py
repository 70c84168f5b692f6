"""The shortest way in plan: A* among the tangents to the solids' corners. It uses no grid."""

import math
from typing import Any

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import kernel, tight_kernel
from shoal.world.geometry.distance import LEAF_SIZE, Solids, free_run
from shoal.world.geometry.field import DistanceField

STANDOFF = 0.03  # share of the clearance by which the polygon round a corner may exceed it
SECTORS = 128  # round a node, in each of which the last shore to hide something is remembered
MAX_NODES = 6000  # beyond it, neighbours that face the same way are merged


def shortest_path(
    field: DistanceField, start: Floats, goal: Floats, clearance: float, limit: float
) -> Points | None:
    """A polyline that keeps the clearance; None if none is shorter than `limit` (m).

    It goes round solids, never over or under them, and changes depth only as its ends do.
    """
    if np.linalg.norm(goal - start) >= limit:
        return None
    ends = np.array([start, goal])
    corners, facing = _corners(field, ends, clearance, limit)
    nodes = np.vstack([ends, corners])
    # An end may lack the clearance itself, and the way out of it need have no more.
    keeps = np.full(len(nodes), clearance)
    keeps[:2] = np.clip(0.98 * field.distances(ends, 2 * clearance), 0.1 * clearance, clearance)
    came_from = _search(field.solids, nodes, np.vstack([np.zeros((2, 2)), facing]), keeps, limit)
    if came_from[1] < 0:
        return None
    path = [1]
    while path[-1]:
        path.append(came_from[path[-1]])
    return nodes[path[::-1]]


def _corners(
    field: DistanceField, ends: Points, clearance: float, limit: float
) -> tuple[Points, Floats]:
    """Free points round each corner, and the way that each faces from it.

    That vector is scaled so that a tangent's direction has a product with it of at most 1.
    """
    pieces = field.solids.pieces
    columns = [[f"{corner}x", f"{corner}y", "radius", "bottom", "top"] for corner in "abc"]
    # Sorted, so the order in which the solids were found does not matter.
    corners = np.hstack([[pieces[key] for key in keys] for keys in columns])
    corners = corners.T[np.lexsort(corners[::-1])]  # `np.unique` takes several times as long
    corners = np.vstack([corners[:1], corners[1:][(corners[1:] != corners[:-1]).any(axis=1)]])
    centre, (radius, bottom, top) = corners[:, :2], corners[:, 2:].T
    out, back = (np.linalg.norm(centre - end[:2], axis=1) for end in ends)
    depth = ends[0, 2] + (ends[1, 2] - ends[0, 2]) * out / np.maximum(out + back, 1e-9)
    above = np.maximum(np.maximum(bottom - depth, depth - top), 0)
    reach = np.sqrt(np.maximum((radius + 1.002 * clearance) ** 2 - above**2, 0))
    near = np.flatnonzero((reach > 0) & (out + back - 2 * reach < limit))
    sides = np.pi / np.arccos(reach[near] / (reach[near] + STANDOFF * clearance))
    sides = 4 * np.ceil(sides / 4).astype(int)
    owner, half = np.repeat(near, sides), np.repeat(np.pi / sides, sides)
    angle = half * (2 * (np.arange(len(owner)) - np.repeat(sides.cumsum() - sides, sides)) + 1)
    normal = np.column_stack([np.cos(angle), np.sin(angle)])
    plan = centre[owner] + normal * (reach[owner] / np.cos(half))[:, None]
    points = np.column_stack([plan, depth[owner]])
    kept = np.flatnonzero(sum(np.linalg.norm(points - end, axis=1) for end in ends) < limit)
    kept = kept[~field.aground(points[kept], clearance)]
    cell = clearance
    while len(kept) > MAX_NODES:
        keys = np.column_stack([plan[kept] // cell, angle[kept] // (np.pi / 8)])
        kept, cell = kept[np.unique(keys, axis=0, return_index=True)[1]], 1.5 * cell
    return points[kept], (normal / np.sin(1.5 * half)[:, None])[kept]


@tight_kernel
def _crosses(piece: Any, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether the line from (x, y), by (dx, dy), crosses a piece of endless height."""
    ax, ay, ex, ey = piece.ax - x, piece.ay - y, piece.bx - piece.ax, piece.by - piece.ay
    straddles = (dx * ay > dy * ax) != (dx * (ay + ey) > dy * (ax + ex))
    parted = (ex * ay > ey * ax) != (ex * (ay - dy) > ey * (ax - dx))
    return bool(straddles and parted and piece.bottom == -np.inf and piece.top == np.inf)


@tight_kernel
def _shore_across(
    solids: Solids, x: float, y: float, dx: float, dy: float, guesses: tuple[int, int]
) -> int:
    """A piece that the line crosses, or -1. The `guesses` are tried first."""
    pieces, boxes = solids
    for guess in guesses:
        if guess >= 0 and _crosses(pieces[guess], x, y, dx, dy):
            return guess
    node = 1
    while node:
        box = boxes[node]
        east, north = (box.west + box.east - dx) / 2 - x, (box.south + box.north - dy) / 2 - y
        wide, high = (box.east - box.west) / 2, (box.north - box.south) / 2
        near = abs(east) <= wide + abs(dx) / 2 and abs(north) <= high + abs(dy) / 2
        if near and abs(east * dy - north * dx) <= wide * abs(dy) + high * abs(dx):
            if 2 * node < len(boxes):
                node *= 2
                continue
            first = (node - len(boxes) // 2) * LEAF_SIZE
            for k in range(first, min(first + LEAF_SIZE, len(pieces))):
                if _crosses(pieces[k], x, y, dx, dy):
                    return k
        while node & 1:
            node >>= 1
        node += node > 0
    return -1


@kernel
def _search(solids: Solids, nodes: Points, facing: Floats, keeps: Floats, limit: float) -> Indices:
    """Each node's predecessor on the way from node 0 to node 1; -1 where it has none."""
    count = len(nodes)
    came_from, closed = np.full(count, -1), np.full(count, False)
    cost, left = np.full(count, np.inf), np.full(count, 0.0)
    # Most lines cross a shore, which is quick to see: often the one that last hid the same end, or
    # the last end that lay the same way.
    hidden_by, hiding = np.full(count, -1), np.full(SECTORS + 1, -1)
    for k in range(count):
        left[k] = math.hypot(nodes[k, 0] - nodes[1, 0], nodes[k, 1] - nodes[1, 1])
    here, cost[0] = np.int64(0), 0.0
    while here != 1 and not closed[here]:
        closed[here] = True
        x, y, z = nodes[here, 0], nodes[here, 1], nodes[here, 2]
        best, least = here, np.inf
        for k in range(count):
            if closed[k]:
                continue
            dx, dy, dz = nodes[k, 0] - x, nodes[k, 1] - y, nodes[k, 2] - z
            leaving = facing[here, 0] * dx + facing[here, 1] * dy
            arriving = facing[k, 0] * dx + facing[k, 1] * dy
            if max(leaving * leaving, arriving * arriving) <= dx * dx + dy * dy:
                trial = cost[here] + math.sqrt(dx * dx + dy * dy + dz * dz)
                if trial < cost[k] and trial + left[k] < limit:
                    there, keep = (x + dx, y + dy, z + dz), min(keeps[here], keeps[k])
                    slope = dy / (abs(dx) + abs(dy) + 1e-9)
                    sector = int(SECTORS / 4 * (1 + slope + 2 * (dx < 0)))
                    shore = _shore_across(solids, x, y, dx, dy, (hiding[sector], hidden_by[k]))
                    if shore >= 0:
                        hidden_by[k] = hiding[sector] = shore
                    elif free_run(solids, (x, y, z), there, keep) >= 1:
                        cost[k], came_from[k] = trial, here
            if cost[k] + left[k] < least:
                best, least = np.int64(k), cost[k] + left[k]
        here = best
    return came_from
