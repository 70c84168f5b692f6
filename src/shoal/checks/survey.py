"""A survey's area, and a sketch of its lanes."""

import math
from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.formats import limits
from shoal.formats.maps.content import LOCAL, area_of
from shoal.formats.routes.areas import Area, read_area
from shoal.mission.keys.route import Circle, Survey
from shoal.mission.schema import Mission
from shoal.mission.section import LatLon, Place
from shoal.mission.source import about
from shoal.planning.survey.allowances import sure_swath
from shoal.planning.survey.lanes import LaneFrame, courses_to_try, quickest
from shoal.planning.survey.water import SurveyWater, worth_a_row
from shoal.planning.team.margins import Margins
from shoal.world.briefing import SurveyArea
from shoal.world.geometry.frames import to_degrees
from shoal.world.geometry.places import locate, wrap_degrees
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario

KEY = ("route", "survey")


def read_area_file(mission: Mission, notes: list[str]) -> Area | None:
    survey = mission.route.survey
    if survey is None or not isinstance(survey.area, str):
        return None
    with about(*KEY, "area"):
        return read_area(mission.source.path(survey.area), notes)


def places_of(area: Area, points: Floats) -> list[Place]:
    """Points in the file's coordinates, as a mission would give them."""
    if area.crs == LOCAL:
        return list(points.tolist())
    lon, lat = to_degrees(area.crs).transform(*points.T)
    if not (np.abs(lat) <= 90).all():
        cause = "route.survey.area has latitudes beyond ±90°."
        raise InputError(cause, "Export it with the longitude first.", key=(*KEY, "area"))
    return [LatLon(lat=y, lon=wrap_degrees(x)) for x, y in zip(lon, lat, strict=True)]


def survey_outline(
    survey: Survey, drawn: Area | None, projection: LocalProjection | None
) -> tuple[shapely.Geometry, float]:
    """The area in metres, and the height at which it is swept."""
    key = (*KEY, "area")
    if drawn:
        return shapely.transform(
            drawn.polygons, lambda points: locate(places_of(drawn, points), projection, key)[:, :2]
        ), 0.0
    corners = locate(survey.places, projection, key)
    if isinstance(survey.area, Circle):
        return shapely.Point(corners[0, :2]).buffer(survey.area.radius, 32), float(corners[0, 2])
    if (outline := area_of([shapely.Polygon(corners[:, :2])])).is_empty:
        remedy = "Give its corners in order."
        raise InputError("route.survey.area encloses nothing.", remedy, key=KEY)
    return outline, float(corners[:, 2].mean())


def lay_lanes(
    scenario: Scenario, approach: Floats | None, home: Floats | None
) -> tuple[SurveyArea, Points]:
    """The area with its lanes' direction; and the way in, each lane's middle, and the way out."""
    area, survey, briefing = scenario.survey, scenario.mission.route.survey, scenario.briefing
    assert area is not None and survey is not None
    if area.z and all(spec.planar for spec in scenario.specs):
        cause = f"route.survey.area is at z = {area.z:g}, but this vehicle stays at z = 0."
        raise InputError(cause, "Leave z out, or choose a vehicle that moves in 3-D.", key=KEY)
    shape, margins = first_shape(briefing), Margins.of(briefing)
    width = float(np.ptp(shape[:, 1])) + sure_swath(briefing)
    across = 2 * shapely.minimum_bounding_radius(area.outline)
    if (count := math.ceil(across / (width * (1 - survey.overlap)))) > limits.WAYPOINTS // 3:
        cause = f"the survey needs {count:,} lanes; the limit is {limits.WAYPOINTS // 3:,}."
        raise InputError(cause, "Widen the team or its swath, or split the area.", key=KEY)
    near = approach if scenario.starts is None or approach is None else scenario.starts[0]
    water = SurveyWater.of(briefing, briefing.chart.obstacles, margins.slot_to_wall, shape, near)
    if water.sweepable.is_empty:
        cause = "route.survey.area holds no open water that the team can reach."
        raise InputError(cause, "Check its corners, and the depth there.", key=KEY)
    left = water.sweepable.difference(area.done)
    if not area.done.is_empty:
        left = worth_a_row(left, area.swath) or water.sweepable
    if survey.heading_deg is None:
        courses = courses_to_try(left)
    else:
        courses = [math.radians(90 - survey.heading_deg)]
    course, passes = quickest(left, water.free, courses, width, survey.overlap, approach, home)
    ends = np.array([each.ends for each in passes])
    points = LaneFrame(course).out(np.stack([ends[:, 0], ends.mean(axis=1), ends[:, 1]], axis=1))
    points = points.reshape(-1, 2)
    roomy = water.free.buffer(-float(np.linalg.norm(shape[:, :2], axis=1).max()), quad_segs=3)
    if roomy.is_empty or roomy.distance(shapely.points(points[[0, -1]])).max() > 2 * width:
        roomy = water.free
    for k in (0, -1):
        points[k] = shapely.shortest_line(roomy, shapely.Point(points[k])).coords[0]
    heights = np.full(len(points), area.z)
    course += math.pi * (passes[0].way < 0)
    return replace(area, course=course), np.column_stack([points, heights])
