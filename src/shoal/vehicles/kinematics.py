"""Small steps that several vehicles take alike."""

import math

from shoal.arrays import Points, Vector
from shoal.compiled import tight_kernel
from shoal.world.geometry.angles import clamp, wrap


@tight_kernel
def norm(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@tight_kernel
def limited(x: float, y: float, z: float, limit: float) -> Vector:
    """The vector, shortened to `limit` if it is longer."""
    squared = x * x + y * y + z * z
    share = limit / math.sqrt(squared) if squared > limit * limit else 1.0
    return share * x, share * y, share * z


@tight_kernel
def row_of(points: Points, row: int, unit: float) -> Vector:
    return points[row, 0] / unit, points[row, 1] / unit, points[row, 2] / unit


@tight_kernel
def substeps(duration: float, longest: float) -> tuple[int, float]:
    """The fewest equal steps that are no longer than `longest`: their number and length."""
    count = max(math.ceil(duration / longest - 1e-9), 1)
    return count, duration / count


@tight_kernel
def lag_response(error: float, lag: float, acceleration: float, dt: float) -> tuple[float, float]:
    """The share of a velocity error left after `dt`, and its mean share over that time.

    This solves ė = −min(e / lag, acceleration) exactly.
    """
    if error < 1e-12:
        return 0.0, 0.0
    ramp = min(max(error / acceleration - lag, 0.0), dt)
    knee = 1 - acceleration * ramp / error
    left = knee * math.exp((ramp - dt) / lag)
    return left, (0.5 * (1 + knee) * ramp + (knee - left) * lag) / dt


@tight_kernel
def face_motion(yaw: float, vx: float, vy: float, slowest: float, most: float) -> float:
    """The yaw after turning by `most` at most toward the motion, unless that is too slow."""
    if vx * vx + vy * vy < slowest * slowest:
        return yaw
    return wrap(yaw + clamp(wrap(math.atan2(vy, vx) - yaw), most))
