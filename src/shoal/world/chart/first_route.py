"""A start and a goal in open water near a place, for a mission to begin from."""

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.world.chart.land import Land

ROOMS = (60.0, 25.0, 8.0)  # m from the shore: the most that some water near the place has
LENGTH = 800.0  # m, where the water is long enough


def first_route(land: Land) -> tuple[shapely.Point, shapely.Point]:
    """In metres from the place. Both lie in one body of water."""
    water, here = land.extent.difference(land.area), shapely.Point(0, 0)
    nearest = water.distance(here)
    for room in ROOMS:
        bodies = shapely.get_parts(water.buffer(-room, quad_segs=2))
        bodies = bodies[shapely.area(bodies) > room**2]
        if len(bodies) and (
            shapely.distance(bodies, here).min() < nearest + LENGTH / 2 or room == ROOMS[-1]
        ):
            body = bodies[shapely.distance(bodies, here).argmin()]
            start = shapely.get_point(shapely.shortest_line(body, here), 0)
            reach = body.intersection(start.buffer(LENGTH)).buffer(1e-3)
            part = next(each for each in shapely.get_parts(reach) if each.intersects(start))
            corners = shapely.points(shapely.get_coordinates(part))
            # Far from the start, and then far from the shore.
            score = np.minimum(shapely.distance(corners, start), 0.95 * LENGTH)
            score += 0.1 * np.minimum(shapely.distance(corners, water.boundary), LENGTH)
            return start, corners[score.argmax()]
    cause = f"the map has no water there that is {2 * ROOMS[-1]:g} m wide."
    raise InputError(cause, "Check the place's digits and signs, or widen --radius.")
