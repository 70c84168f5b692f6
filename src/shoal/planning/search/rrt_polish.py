"""A tree's route, straightened and rounded. No change gives up clearance that it should keep."""

import numpy as np

from shoal.arrays import Points
from shoal.planning.smoothing import shortcut
from shoal.world.geometry.field import DistanceField

MOST_POINTS = 4000
CURVE = np.linspace(0, 1, 9)[:, None]


def _densify(path: Points, spacing: float) -> Points:
    """The same polyline, corners included, with more points on it."""
    lengths = np.linalg.norm(np.diff(path, axis=0), axis=1)
    parts = np.ceil(lengths / max(spacing, lengths.sum() / MOST_POINTS)).astype(int).clip(1)
    where = np.interp(np.arange(parts.sum() + 1), np.append(0, parts.cumsum()), range(len(path)))
    return np.column_stack([np.interp(where, range(len(path)), axis) for axis in path.T])


def straighten(
    field: DistanceField, path: Points, least: float, roomy: float, spacing: float
) -> Points:
    """Take shortcuts from any point on the path, forward and then back."""
    for _ in range(2):
        path = shortcut(field, _densify(path, spacing), least, roomy, share=0.99)[::-1]
    return path


def round_corners(field: DistanceField, path: Points, least: float, roomy: float) -> Points:
    """A quadratic Bézier curve in each corner, shrunk until it keeps the corner's clearance."""
    if len(path) < 3:
        return path
    corners = path[1:-1, None]
    back, ahead = (path[:-2, None] - corners) / 2, (path[2:, None] - corners) / 2
    bulge = (1 - CURVE) ** 2 * back + CURVE**2 * ahead
    legs = corners + np.concatenate([CURVE * back, CURVE * ahead], axis=1)
    room = field.distances(legs, 2 * roomy).reshape(len(corners), -1).min(axis=1)
    needed = np.repeat(np.clip(0.9 * room, least, roomy), len(CURVE) - 1)
    size = np.ones(len(corners))
    for last in [False] * 7 + [True]:
        curves = corners + size[:, None, None] * bulge
        free = field.free_shares(curves[:, :-1], curves[:, 1:], needed) >= 1
        too_big = ~free.reshape(len(corners), -1).all(axis=1)
        if not too_big.any():
            break
        size[too_big] *= 0.0 if last else 0.5
    points = np.vstack([path[0], *(corners + size[:, None, None] * bulge), path[-1]])
    return np.asarray(points[np.append(np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-9, True)])
