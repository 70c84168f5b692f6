"""Limits on one robot's velocity, as half-spaces: velocity · toward ≤ bound."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Vector
from shoal.compiled import tight_kernel

# `loose` is the bound with most of the margin spent. `pressure` is the solver's multiplier.
# `gap` is the metres beyond the margin to a member of the team, and endless for anything else.
# `cause` is a teammate's number, `SOLID` or `TRAFFIC`.
PLANE = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "bound", "loose", "gap", "pressure")]
    + [("cause", "i8")]
)
MAX_PLANES = 48
SWEEPS = 12

Planes = NDArray[Any]


class Limits(NamedTuple):
    """Robot i's are planes[i, : used[i]]."""

    planes: Planes
    used: Indices


@tight_kernel
def add_plane(
    planes: Planes, count: int, toward: Vector, bound: float, loose: float, gap: float, cause: int
) -> int:
    """When the table is full, the slackest plane gives up its row."""
    row = count
    if count == len(planes):
        row = 0
        for k in range(count):
            if planes[k].bound > planes[row].bound:
                row = k
    plane = planes[row]
    plane.x, plane.y, plane.z = toward
    plane.bound, plane.loose, plane.gap, plane.cause = bound, loose, gap, cause
    return min(count + 1, len(planes))


@tight_kernel
def free_share(planes: Planes, count: int, velocity: Vector, slack: float) -> float:
    """The share of a velocity that closes on nothing too fast. Standing still is always allowed."""
    share = 1.0
    for k in range(count):
        plane = planes[k]
        closing = plane.x * velocity[0] + plane.y * velocity[1] + plane.z * velocity[2]
        if closing * share > max(plane.bound, 0.0) + slack:
            share = (max(plane.bound, 0.0) + slack) / closing
    return share


@tight_kernel
def _project(planes: Planes, count: int, wanted: Vector, floor: float) -> Vector:
    """Hildreth's method, with no bound below `floor`. In a conflict the first planes prevail."""
    x, y, z = wanted
    for k in range(count):
        planes[k].pressure = 0.0
    for _ in range(SWEEPS):
        moved = 0.0
        for k in range(count - 1, -1, -1):
            plane = planes[k]
            excess = plane.x * x + plane.y * y + plane.z * z - max(plane.bound, floor)
            push = max(excess / (plane.x**2 + plane.y**2 + plane.z**2 + 1e-9), -plane.pressure)
            plane.pressure += push
            x, y, z = x - push * plane.x, y - push * plane.y, z - push * plane.z
            moved += abs(push)
        if moved < 1e-6:
            break
    return x, y, z


@tight_kernel
def nearest_allowed(planes: Planes, count: int, wanted: Vector, top_speed: float) -> Vector:
    """The allowed velocity nearest to the wanted one.

    Squeezed from all sides, a robot cannot back away from everything. It then at least closes on
    nothing that is too near.
    """
    slack = 0.002 * top_speed
    velocity = _project(planes, count, wanted, -top_speed)
    if free_share(planes, count, velocity, slack) == 1.0:
        return velocity
    x, y, z = _project(planes, count, velocity, 0.0)
    share = free_share(planes, count, (x, y, z), slack)
    return share * x, share * y, share * z


@tight_kernel
def room_along(planes: Planes, count: int, way: complex, drift: complex, team_only: bool) -> float:
    """The speed through the water that is allowed in this direction, with no comfort."""
    speed = np.inf
    for k in range(count):
        plane = planes[k]
        facing = plane.x * way.real + plane.y * way.imag
        if facing > 1e-6 and (plane.gap < np.inf or not team_only):
            spare = plane.loose - plane.x * drift.real - plane.y * drift.imag
            speed = min(speed, max(spare, 0.0) / facing)
    return speed
