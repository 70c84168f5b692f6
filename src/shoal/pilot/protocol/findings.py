"""An obstacle as the bytes that travel. Every map is a set of these, so equal maps are equal."""

import math
import struct
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.world.chart import Obstacle

Finding: TypeAlias = bytes
_POLYGON, _BOUNDED = 1, 2  # a disc of endless height is neither


def finding_of(obstacle: Obstacle) -> Finding:
    polygon = not isinstance(obstacle.footprint, shapely.Point)
    bounded = math.isfinite(obstacle.bottom) or math.isfinite(obstacle.top)
    data = struct.pack("<Bf", _POLYGON * polygon + _BOUNDED * bounded, obstacle.radius)
    data += struct.pack("<ff", obstacle.bottom, obstacle.top) * bounded
    if not polygon:
        return data + struct.pack("<ff", obstacle.footprint.x, obstacle.footprint.y)
    for part in shapely.get_parts(obstacle.footprint):
        for number, ring in enumerate(shapely.get_rings(part)):
            corners = shapely.get_coordinates(ring)[:-1].astype("<f4")
            data += struct.pack("<I", 2 * len(corners) + (number > 0)) + corners.tobytes()
    return data


def hull_at(place: Floats, radius: float, planar: bool) -> Finding:
    depth = (-np.inf, np.inf) if planar else (place[2], place[2])
    return finding_of(Obstacle(shapely.Point(place[:2]), radius, *depth))


def is_hull(finding: Finding) -> bool:
    """Of a lost robot's finding: whether it is where that lies, and not the area where it may."""
    return not finding[0] & _POLYGON


@lru_cache(maxsize=4096)
def obstacle_of(finding: Finding) -> Obstacle:
    """Raises `ValueError` or `struct.error` for bytes that are no obstacle."""
    form, radius = struct.unpack_from("<Bf", finding)
    bounded = bool(form & _BOUNDED)
    bottom, top = struct.unpack_from("<ff", finding, 5) if bounded else (-np.inf, np.inf)
    rest = finding[5 + 8 * bounded :]
    footprint = _polygons(rest) if form & _POLYGON else shapely.Point(struct.unpack("<ff", rest))
    if not (0 <= radius < np.inf and bottom <= top and np.isfinite(footprint.bounds).all()):
        raise ValueError("an obstacle with no size or place")
    return Obstacle(footprint, radius, bottom, top)


def _polygons(data: bytes) -> shapely.Geometry:
    parts: list[list[Floats]] = [[]]
    while data:
        count, is_hole = divmod(struct.unpack_from("<I", data)[0], 2)
        if parts[-1] and not is_hole:
            parts.append([])
        parts[-1].append(np.frombuffer(data, "<f4", 2 * count, 4).reshape(-1, 2).astype(float))
        data = data[4 + 8 * count :]
    polygons = [shapely.Polygon(rings[0], rings[1:]) for rings in parts if rings]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
