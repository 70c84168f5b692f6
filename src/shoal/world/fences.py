"""A ground station's geofences, as more land."""

from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formats.maps.content import polygons_of
from shoal.formats.routes.content import Fence
from shoal.mission.section import LatLon
from shoal.world.chart import Chart
from shoal.world.places import locate, write_place
from shoal.world.projection import LocalProjection

_KEY = ("route", "file")


def fence_in(
    chart: Chart, fences: list[Fence], projection: LocalProjection | None, visited: Points
) -> Chart:
    """The team stays inside every inclusion fence, and outside every other."""
    closed, low, high = [chart.land], np.array(chart.low), np.array(chart.high)
    for fence in fences:
        places = [LatLon(lat=lat, lon=lon) for lon, lat in fence.points]
        corners = locate(places, projection, _KEY)[:, :2]
        if fence.radius:
            # A polygon inside an inclusion circle, and round an exclusion circle.
            radius = fence.radius / (1 if fence.inclusion else np.cos(np.pi / 128))
            area = shapely.Point(corners[0]).buffer(radius, quad_segs=32)
        else:
            area = polygons_of(shapely.make_valid(shapely.Polygon(corners), method="structure"))
        for point in visited[shapely.intersects_xy(area, *visited[:, :2].T) != fence.inclusion]:
            side = "outside an inclusion" if fence.inclusion else "inside an exclusion"
            cause = f"{write_place(point, places[0], projection)} is {side} geofence of route.file."
            raise InputError(cause, "Move the waypoint or the fence.", key=_KEY)
        if fence.inclusion:
            box = np.array(area.bounds) + 0.005 * area.length * np.array([-1, -1, 1, 1])
            low[:2], high[:2] = np.maximum(low[:2], box[:2]), np.minimum(high[:2], box[2:])
            area = shapely.box(*box).difference(area)
        closed.append(area)
    land = polygons_of(shapely.union_all(closed))
    return replace(chart, land=land, low=tuple(low.tolist()), high=tuple(high.tolist()))
