"""A ground station's geofences, as more land."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from shoal.formats import limits
from shoal.formats.maps.content import polygons_of
from shoal.formats.routes.content import Fence
from shoal.mission.section import LatLon
from shoal.world.chart import Chart
from shoal.world.geometry.places import locate
from shoal.world.geometry.projection import LocalProjection


class Fenced(NamedTuple):
    chart: Chart
    allowed: shapely.Geometry  # by every fence
    excluded: shapely.Geometry  # by the exclusion fences


def fence_in(chart: Chart, fences: list[Fence], projection: LocalProjection | None) -> Fenced:
    """The team stays inside every inclusion fence, and outside every other."""
    closed, low, high = [chart.land], np.array(chart.low), np.array(chart.high)
    allowed, excluded = shapely.Point(0, 0).buffer(2 * limits.REACH), shapely.MultiPolygon()
    for fence in fences:
        places = [LatLon(lat=lat, lon=lon) for lon, lat in fence.points]
        corners = locate(places, projection, ("route", "file"))[:, :2]
        if fence.radius:
            # A polygon inside an inclusion circle, and round an exclusion circle.
            radius = fence.radius / (1 if fence.inclusion else np.cos(np.pi / 128))
            area = shapely.Point(corners[0]).buffer(radius, quad_segs=32)
        else:
            area = polygons_of(shapely.make_valid(shapely.Polygon(corners), method="structure"))
        if fence.inclusion:
            box = np.array(area.bounds) + 0.005 * area.length * np.array([-1, -1, 1, 1])
            low[:2], high[:2] = np.maximum(low[:2], box[:2]), np.minimum(high[:2], box[2:])
            allowed, area = allowed.intersection(area), shapely.box(*box).difference(area)
        else:
            allowed, excluded = allowed.difference(area), excluded.union(area)
        closed.append(area)
    land = polygons_of(shapely.union_all(closed))
    chart = replace(chart, land=land, low=tuple(low.tolist()), high=tuple(high.tolist()))
    return Fenced(chart, polygons_of(allowed), excluded)
