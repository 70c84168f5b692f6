"""Distance queries on a bounding-box tree of solids. Its size follows their number, not area."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points, Vector
from shoal.compiled import tight_kernel

# All within `radius` of the segment ab (of the triangle abc, if `filled`), from bottom to top.
PIECE = np.dtype(
    [(name, "f8") for name in ("ax", "ay", "bx", "by", "cx", "cy", "radius", "bottom", "top")]
    + [("filled", "?")],
    align=True,
)
BOX = np.dtype([(name, "f8") for name in ("west", "south", "bottom", "east", "north", "top")])
LEAF_SIZE = 4
SECTORS = 10  # eight round the compass, then above and below

Hit = tuple[float, float, float, float]  # a distance, and the unit vector away from the solid


class Solids(NamedTuple):
    pieces: NDArray[Any]
    # A heap: box 1 is the root and k's children are 2k and 2k + 1. Box 0 is the walls.
    boxes: NDArray[Any]


@tight_kernel
def _from_segment(x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    """The vector to (x, y) from the nearest point between the origin and (dx, dy)."""
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return x - share * dx, y - share * dy


@tight_kernel
def _from_piece(p: Any, x: float, y: float, z: float) -> Hit:
    dx, dy = _from_segment(x - p.ax, y - p.ay, p.bx - p.ax, p.by - p.ay)
    if p.filled:
        ex, ey = _from_segment(x - p.bx, y - p.by, p.cx - p.bx, p.cy - p.by)
        fx, fy = _from_segment(x - p.cx, y - p.cy, p.ax - p.cx, p.ay - p.cy)
        if ex * ex + ey * ey < dx * dx + dy * dy:
            dx, dy = ex, ey
        if fx * fx + fy * fy < dx * dx + dy * dy:
            dx, dy = fx, fy
        left_of_ab = (p.bx - p.ax) * (y - p.ay) > (p.by - p.ay) * (x - p.ax)
        left_of_bc = (p.cx - p.bx) * (y - p.by) > (p.cy - p.by) * (x - p.bx)
        left_of_ca = (p.ax - p.cx) * (y - p.cy) > (p.ay - p.cy) * (x - p.cx)
        if left_of_ab == left_of_bc and left_of_bc == left_of_ca:
            dx, dy = 0.0, 0.0
    dz = z - min(max(z, p.bottom), p.top)
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    if length == 0.0:
        return -p.radius, 0.0, 1.0, 0.0
    return length - p.radius, dx / length, dy / length, dz / length


@tight_kernel
def _from_wall(walls: Any, side: int, x: float, y: float, z: float) -> Hit:
    if side < 2:
        return (x - walls.west, 1.0, 0.0, 0.0) if side == 0 else (walls.east - x, -1.0, 0.0, 0.0)
    if side < 4:
        return (y - walls.south, 0.0, 1.0, 0.0) if side == 2 else (walls.north - y, 0.0, -1.0, 0.0)
    return (z - walls.bottom, 0.0, 0.0, 1.0) if side == 4 else (walls.top - z, 0.0, 0.0, -1.0)


@tight_kernel
def _box_squared(box: Any, x: float, y: float, z: float) -> float:
    dx = max(box.west - x, x - box.east, 0.0)
    dy = max(box.south - y, y - box.north, 0.0)
    dz = max(box.bottom - z, z - box.top, 0.0)
    return float(dx * dx + dy * dy + dz * dz)


@tight_kernel
def _next_leaf(boxes: NDArray[Any], at: Vector, reach: float, node: int, trail: int) -> Any:
    """The next leaf within reach after `node`, nearer children first; 0 when none is left.

    Start from node 0. Each bit of `trail` marks a level whose other child is still to visit.
    """
    x, y, z = at
    squared = max(reach, 0.0) ** 2
    entering = node == 0
    node = max(node, 1)
    while True:
        if entering and _box_squared(boxes[node], x, y, z) <= squared:
            if 2 * node >= len(boxes):
                return node, trail
            node *= 2
            if _box_squared(boxes[node + 1], x, y, z) < _box_squared(boxes[node], x, y, z):
                node += 1
            trail = 2 * trail + 1
            continue
        if trail == 0:
            return 0, 0
        while trail & 1 == 0:
            node, trail = node >> 1, trail >> 1
        node, trail, entering = node ^ 1, trail ^ 1, True


@tight_kernel
def none_within(solids: Solids, at: Vector, reach: float) -> bool:
    """A quick test, by boxes, which may say no where there is in truth no solid within reach."""
    start = len(solids.boxes) * 0
    return not len(solids.pieces) or _next_leaf(solids.boxes, at, reach, start, start)[0] == 0


@tight_kernel
def nearest(solids: Solids, x: float, y: float, z: float, limit: float) -> Hit:
    """The nearest solid or wall; `limit` and no direction if there is none nearer."""
    pieces, boxes = solids
    best = (limit, 0.0, 0.0, 0.0)
    for side in range(6):
        hit = _from_wall(boxes[0], side, x, y, z)
        if hit[0] < best[0]:
            best = hit
    node = trail = len(boxes) * 0  # typed as integers, which spares Numba a second compilation
    while len(pieces):
        node, trail = _next_leaf(boxes, (x, y, z), best[0], node, trail)
        if node == 0:
            break
        first = (node - len(boxes) // 2) * LEAF_SIZE
        for k in range(first, min(first + LEAF_SIZE, len(pieces))):
            hit = _from_piece(pieces[k], x, y, z)
            if hit[0] < best[0]:
                best = hit
    return best


@tight_kernel
def _keep_nearest_in_sector(hit: Hit, found: Floats) -> None:
    distance, ux, uy, uz = hit
    if abs(uz) > 0.7:
        sector = 8 + (uz > 0)
    else:
        sector = 4 * (ux > 0.4142 * uy) + 2 * (uy > -0.4142 * ux)
        sector += abs(ux - 0.4142 * uy) > abs(uy + 0.4142 * ux)
    if distance < found[sector, 0]:
        found[sector, 0], found[sector, 1], found[sector, 2], found[sector, 3] = hit


@tight_kernel
def surroundings(solids: Solids, at: Vector, reach: float, found: Floats) -> None:
    """Fill `found` (SECTORS, 4) with the nearest `Hit` in each direction, or `reach` for none."""
    pieces, boxes = solids
    x, y, z = at
    for sector in range(SECTORS):
        found[sector, 0] = reach
    for side in range(6):
        _keep_nearest_in_sector(_from_wall(boxes[0], side, x, y, z), found)
    node = trail = len(boxes) * 0
    while len(pieces):
        node, trail = _next_leaf(boxes, at, reach, node, trail)
        if node == 0:
            break
        first = (node - len(boxes) // 2) * LEAF_SIZE
        for k in range(first, min(first + LEAF_SIZE, len(pieces))):
            _keep_nearest_in_sector(_from_piece(pieces[k], x, y, z), found)


@tight_kernel
def free_run(solids: Solids, a: Vector, b: Vector, clearance: float) -> float:
    """The share of the way from a to b that keeps the clearance, to 0.2 % of it."""
    dx, dy, dz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    length = math.sqrt(dx * dx + dy * dy + dz * dz) + 1e-12
    least_stride = max(0.1 * clearance, 1e-5 * length)
    safe = share = 0.0
    while True:
        left = (1.0 - share) * length
        x, y, z = a[0] + share * dx, a[1] + share * dy, a[2] + share * dz
        slack = nearest(solids, x, y, z, 2 * left + clearance + 1e-9)[0] - clearance
        if slack < 0.0:
            return safe
        if slack >= left:
            return 1.0
        safe = share + slack / length
        share = min(share + max(slack, least_stride) / length, 1.0)


@tight_kernel
def behind_land(solids: Solids, a: Vector, b: Vector) -> bool:
    """Whether the line from a to b crosses a shore, or the side of a polygon of endless height."""
    pieces, boxes = solids
    if not len(pieces):
        return False
    dx, dy = b[0] - a[0], b[1] - a[1]
    middle, half = (a[0] + dx / 2, a[1] + dy / 2, a[2]), math.sqrt(dx * dx + dy * dy) / 2
    node = trail = len(boxes) * 0
    while True:
        node, trail = _next_leaf(boxes, middle, half, node, trail)
        if node == 0:
            return False
        first = (node - len(boxes) // 2) * LEAF_SIZE
        for k in range(first, min(first + LEAF_SIZE, len(pieces))):
            p = pieces[k]
            if p.radius or p.top < np.inf:
                continue
            x, y, ex, ey = p.ax - a[0], p.ay - a[1], p.bx - p.ax, p.by - p.ay
            straddles_line = (dx * y > dy * x) != (dx * (y + ey) > dy * (x + ex))
            if straddles_line and (ex * y > ey * x) != (ex * (y - dy) > ey * (x - dx)):
                return True


@tight_kernel
def nearest_each(solids: Solids, points: Points, limit: float, hits: Floats) -> None:
    for i in range(len(points)):
        hit = nearest(solids, points[i, 0], points[i, 1], points[i, 2], limit)
        hits[i, 0], hits[i, 1], hits[i, 2], hits[i, 3] = hit


@tight_kernel
def free_runs(solids: Solids, a: Points, b: Points, clearance: Floats, shares: Floats) -> None:
    for i in range(len(a)):
        start, end = (a[i, 0], a[i, 1], a[i, 2]), (b[i, 0], b[i, 1], b[i, 2])
        shares[i] = free_run(solids, start, end, clearance[i])
