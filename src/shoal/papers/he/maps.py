"""Seeded maps of 100 × 100."""

import numpy as np
import shapely

from shoal.arrays import Floats

START, GOAL = (1, 1), (100, 100)


def blocks(seed: int, count: int = 14) -> Floats:
    """West, south, east and north of so many rectangles, 5 to 16 on a side."""
    rng = np.random.default_rng(seed)
    corners, sizes = rng.uniform(8, 78, (count, 2)), rng.uniform(5, 16, (count, 2))
    return np.hstack([corners, corners + sizes]).round(3)


def clutter(seed: int, count: int = 14) -> shapely.Geometry:
    return shapely.union_all(shapely.box(*blocks(seed, count).T))
