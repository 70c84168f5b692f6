"""The solids that the judge measures against, and the exact distance from a move to each."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from shoal.arrays import Floats, Vector
from shoal.compiled import tight_kernel
from shoal.results.judge.stretch import closest_approach
from shoal.world.chart import Obstacle

# All within `radius` of the segment ab raised from bottom to top, moving at v. With `sides`, it is
# instead the inside of the polygon made by that many pieces before it, and ab spans its box.
_NUMBERS = ("ax", "ay", "bx", "by", "radius", "bottom", "top", "vx", "vy", "vz")
PIECE = np.dtype([(name, "f8") for name in _NUMBERS] + [("sides", "i8"), ("owner", "i8")])
GOLDEN = (5**0.5 - 1) / 2


def outline(body: Obstacle, owner: int) -> NDArray[Any]:
    """A piece for each side of the body's footprint; one, if that is a point."""
    if isinstance(body.footprint, shapely.Point):
        ends = np.tile(shapely.get_coordinates(body.footprint), 2)
    else:
        rings = shapely.get_rings(shapely.get_parts(body.footprint))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        ends = np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]]
    pieces = np.zeros(len(ends), PIECE)
    values = (*ends.T, body.radius, body.bottom, body.top, *body.velocity)
    for name, value in zip(_NUMBERS, values, strict=True):
        pieces[name] = value
    pieces["owner"] = owner
    return pieces


def solid(body: Obstacle, owner: int) -> NDArray[Any]:
    """The outline, and then the inside of a polygon."""
    sides = outline(body, owner)
    if len(sides) <= 1:
        return sides
    inside = sides[:1].copy()
    inside["ax"], inside["ay"], inside["bx"], inside["by"] = body.footprint.bounds
    inside["sides"] = len(sides)
    return np.concatenate([sides, inside])


def piece_boxes(pieces: NDArray[Any], start: float, end: float) -> tuple[Floats, Floats]:
    """The corners of the box that each piece stays in between two times."""
    a = np.column_stack([pieces["ax"], pieces["ay"], pieces["bottom"]])
    b = np.column_stack([pieces["bx"], pieces["by"], pieces["top"]])
    velocity = np.column_stack([pieces["vx"], pieces["vy"], pieces["vz"]])
    low = np.minimum(a, b) + np.minimum(velocity * start, velocity * end)
    high = np.maximum(a, b) + np.maximum(velocity * start, velocity * end)
    return low - pieces["radius"][:, None], high + pieces["radius"][:, None]


@tight_kernel
def crosses_east(p: Any, x: float, y: float) -> bool:
    """Whether the piece cuts the ray from (x, y) to the east."""
    if (p.ay > y) == (p.by > y):
        return False
    return bool(x < p.ax + (y - p.ay) / (p.by - p.ay) * (p.bx - p.ax))


@tight_kernel
def _in_plan(p: Any, x: float, y: float) -> float:
    return closest_approach((p.ax - x, p.ay - y, 0.0), (p.bx - x, p.by - y, 0.0))


@tight_kernel
def _between(a: Vector, b: Vector, share: float) -> Vector:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


@tight_kernel
def _from_point(p: Any, at: Vector) -> float:
    return math.sqrt(
        _in_plan(p, at[0], at[1]) ** 2 + max(p.bottom - at[2], at[2] - p.top, 0.0) ** 2
    )


@tight_kernel
def _segments_apart(p: Any, a: Vector, b: Vector) -> float:
    """The distance in plan between the piece's segment and the move."""
    ax, ay, bx, by = a[0] - p.ax, a[1] - p.ay, b[0] - p.ax, b[1] - p.ay
    least = closest_approach((ax, ay, 0.0), (bx, by, 0.0))
    ex, ey = p.bx - p.ax, p.by - p.ay
    if ex == 0 and ey == 0:
        return least
    straddles = (ex * ay - ey * ax) * (ex * by - ey * bx) < 0
    if straddles and (ax * by - ay * bx) * ((ax - ex) * (by - ey) - (ay - ey) * (bx - ex)) < 0:
        return 0.0
    other_end = closest_approach((ax - ex, ay - ey, 0.0), (bx - ex, by - ey, 0.0))
    return min(least, other_end, _in_plan(p, a[0], a[1]), _in_plan(p, b[0], b[1]))


@tight_kernel
def _from_side(p: Any, a: Vector, b: Vector) -> float:
    if a[2] == b[2] or (min(a[2], b[2]) >= p.bottom and max(a[2], b[2]) <= p.top):
        above = max(p.bottom - a[2], a[2] - p.top, 0.0)
        apart = _segments_apart(p, a, b)
        return math.sqrt(apart**2 + above**2) if above else apart
    if p.bottom == p.top and p.ax == p.bx and p.ay == p.by:
        return closest_approach(
            (a[0] - p.ax, a[1] - p.ay, a[2] - p.top), (b[0] - p.ax, b[1] - p.ay, b[2] - p.top)
        )
    # The distance to a convex piece is convex along the move: a golden-section search finds it.
    outer, inner, far = 0.0, GOLDEN, 1.0
    least = _from_point(p, _between(a, b, inner))
    for _ in range(40):
        probe = inner + (1 - GOLDEN) * (outer - inner)
        distance = _from_point(p, _between(a, b, probe))
        if distance < least:
            far, inner, least = inner, probe, distance
        else:
            outer, far = far, probe
    return min(least, _from_point(p, a), _from_point(p, b))


@tight_kernel
def _from_inside(pieces: NDArray[Any], index: int, at: Vector) -> float:
    """Over a polygon, the height above it; within it, less than zero; beside it, infinite."""
    p, (x, y, z) = pieces[index], at
    if not (p.ax <= x <= p.bx and p.ay <= y <= p.by):
        return math.inf
    inside, depth = False, math.inf
    for side in range(index - p.sides, index):
        inside ^= crosses_east(pieces[side], x, y)
        depth = min(depth, _in_plan(pieces[side], x, y))
    return float(max(p.bottom - z, z - p.top, -depth)) if inside else math.inf


@tight_kernel
def least_distance(pieces: NDArray[Any], index: int, a: Vector, b: Vector) -> float:
    """From the move a → b, given in the piece's own frame, to the piece's surface."""
    p = pieces[index]
    if not p.sides:
        return float(_from_side(p, a, b) - p.radius)
    least = min(_from_inside(pieces, index, a), _from_inside(pieces, index, b))
    middle = ((p.bottom + p.top) / 2 - a[2]) / (b[2] - a[2])  # NaN or infinite if there is none
    if 0 < middle < 1:  # in at one face and out at the other
        least = min(least, _from_inside(pieces, index, _between(a, b, middle)))
    return float(least - p.radius)
