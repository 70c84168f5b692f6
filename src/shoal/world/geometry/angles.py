"""Two small steps that hulls and pilots take with angles and limits."""

import math

from shoal.compiled import tight_kernel


@tight_kernel
def clamp(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@tight_kernel
def wrap(angle: float) -> float:
    return angle - 2 * math.pi * math.floor(angle / (2 * math.pi) + 0.5)
