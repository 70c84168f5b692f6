"""A stretch of the team's true motion, as the judge reads it."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points, Vector
from shoal.compiled import tight_kernel
from shoal.results.judge.box_tree import Box

BLOCK = 16  # steps that share one search for what is near


class Stretch(NamedTuple):
    """Steps from 1 on are to be judged. Step 0 is the last of the stretch before."""

    times: Floats
    track: Floats  # (robots, steps, 3); NaN where a log has a gap
    working: Flags  # (robots, steps)
    jumped: Flags  # (robots, steps): the robot did not travel to this place from the last


class Gaps(NamedTuple):
    """For each robot and step: the least distance on the way there, and what it was to."""

    least: Floats  # infinite where nothing applies
    to: Indices


def empty_stretch(robots: int, steps: int) -> Stretch:
    flags = np.zeros((robots, steps), bool)
    return Stretch(np.zeros(steps), np.full((robots, steps, 3), np.nan), flags, flags.copy())


@tight_kernel
def place(track: Floats, robot: int, step: int) -> Vector:
    i, k = np.uint64(robot), np.uint64(step)
    return track[i, k, 0], track[i, k, 1], track[i, k, 2]


@tight_kernel
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@tight_kernel
def closest_approach(a: Vector, b: Vector) -> float:
    """The least distance from the origin on the way from a to b."""
    dx, dy, dz = minus(b, a)
    closing, squared = -(a[0] * dx + a[1] * dy + a[2] * dz), dx * dx + dy * dy + dz * dz
    share = 0.0 if closing <= 0 else 1.0 if closing >= squared else closing / squared
    return math.sqrt((a[0] + share * dx) ** 2 + (a[1] + share * dy) ** 2 + (a[2] + share * dz) ** 2)


@tight_kernel
def bounds(track: Floats, robot: int, first: int, last: int, drift: Points) -> Box:
    """The box round a robot's way through a block, less each step's `drift`. NaN is left out."""
    x0 = y0 = z0 = math.inf
    x1 = y1 = z1 = -math.inf
    for k in range(first - 1, last):
        row = k - first + 1
        x, y, z = minus(place(track, robot, k), (drift[row, 0], drift[row, 1], drift[row, 2]))
        if not math.isnan(x):
            x0, y0, z0 = min(x0, x), min(y0, y), min(z0, z)
            x1, y1, z1 = max(x1, x), max(y1, y), max(z1, z)
    return (x0, y0, z0), (x1, y1, z1)


@tight_kernel
def open_block(stretch: Stretch, gaps: Gaps, robot: int, first: int, last: int) -> None:
    """Steps to be judged start at infinity. The others start at −∞, which nothing can lower."""
    for k in range(first, last):
        judged = stretch.working[robot, k] and not math.isnan(stretch.track[robot, k, 0])
        gaps.least[robot, k] = math.inf if judged else -math.inf


@tight_kernel
def close_block(gaps: Gaps, robot: int, first: int, last: int, radius: float) -> None:
    """Turn distances from the robot's centre into distances from its hull."""
    for k in range(first, last):
        least = gaps.least[robot, k]
        gaps.least[robot, k] = math.inf if least == -math.inf else least - radius
