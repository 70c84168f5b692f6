"""Find the bends of a route that are too tight for a boat with a rudder, and widen them."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.planning.smoothing import Scales, smooth_near
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of, points_at

WIDENINGS = (1.5, 2.5, 4.0)  # times the room and the radius that the route was smoothed for


def tighter_than(points: Points, radius: float) -> Floats:
    """The distances along a path at which it turns by over a radian in `radius` metres."""
    along = np.arange(radius, length_of(points) - radius, radius / 4)
    if not len(along):
        return along
    before, here, after = (
        points_at(points, along + shift)[:, :2] @ (1, 1j) for shift in (-radius, 0.0, radius)
    )
    return np.asarray(along[np.abs(np.angle((after - here) * np.conj(here - before))) > 1])


def widened(
    field: DistanceField, legs: list[Points], radius: float, scales: Scales, step: float
) -> Points | None:
    """The legs, swung wide where they bend tighter than `radius`; None if there is no room."""
    clearance, room, bend = scales
    tight = tighter_than(np.vstack(legs), radius)
    for factor in WIDENINGS:
        for roomier in (factor, 1.0):
            points = smooth_near(
                field, legs, tight, (clearance, roomier * room, factor * bend), step
            )
            if not len(tighter_than(points, radius)):
                return points
    return None
