"""A survey area as lanes that are as wide as the team."""

import math

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.formats import limits
from shoal.formats.maps.content import polygons_of
from shoal.mission.keys.route import Survey
from shoal.world.briefing import SurveyArea
from shoal.world.places import locate
from shoal.world.projection import LocalProjection
from shoal.world.scenario import Scenario

_KEY = ("route", "survey")


def survey_corners(survey: Survey, projection: LocalProjection | None) -> Points:
    return locate(survey.area, projection, (*_KEY, "area"))


def lay_lanes(
    scenario: Scenario, survey: Survey, corners: Points, approach: Floats | None
) -> tuple[SurveyArea, Points]:
    """Points along the lanes in order, from the corner nearest `approach`."""
    area = polygons_of(shapely.make_valid(shapely.Polygon(corners[:, :2]), method="structure"))
    if area.is_empty:
        raise InputError(
            "route.survey.area encloses nothing.", "Give its corners in order.", key=_KEY
        )
    swath = survey.swath or scenario.settings.spacing
    forward, left, _ = first_shape(scenario.briefing).T
    width = np.ptp(left) + swath
    along = _direction(area, survey)
    axes = np.array([along, (-along[1], along[0])])
    if approach is not None:
        axes *= np.where((approach[:2] - area.centroid.coords[0]) @ axes.T > 0, -1, 1)[:, None]
    to_port = np.sign(np.linalg.det(axes))
    turned = shapely.transform(area, lambda points: points @ axes.T)
    begin, near, end, far = turned.bounds
    count = max(math.ceil((far - near - width) / (width * (1 - survey.overlap)) - 1e-6), 0) + 1
    if 2 * count > limits.WAYPOINTS:
        cause = f"the survey needs {count:,} lanes; the limit is {limits.WAYPOINTS // 2:,}."
        raise InputError(cause, "Widen the team or its swath, or split the area.", key=_KEY)
    middles = (
        np.linspace(near + width / 2, far - width / 2, count) if count > 1 else [(near + far) / 2]
    )
    # The team turns outside the area, so that its last robot has left before the bend starts.
    run_out = np.abs(forward).max() + width / 2
    window = area.buffer(2 * (run_out + width)).envelope
    water = _open_water(scenario, window, corners[:, 2].mean(), np.abs(left).max())
    water = shapely.transform(water, lambda points: points @ axes.T)
    # Points along each lane hold it in place beside a shore, which a route would stand off from.
    pitch = max(width / 2, 2 * count * (end - begin) / limits.WAYPOINTS)
    ends: list[tuple[float, float]] = []
    for lane, middle in enumerate(middles):
        strip = turned.intersection(shapely.box(begin, middle - width / 2, end, middle + width / 2))
        way = 1 if lane % 2 == 0 else -1
        across = middle - way * to_port * (left.max() + left.min()) / 2
        if strip.is_empty:
            continue
        first, _, last, _ = strip.bounds
        line = shapely.LineString([(first - run_out, across), (last + run_out, across)])
        pieces = [p.bounds for p in shapely.get_parts(line.intersection(water)) if p.length > swath]
        stops = sorted(
            x
            for a, _, b, _ in pieces
            if b > first and a < last
            for x in np.linspace(a, b, math.ceil((b - a) / pitch) + 1)
        )
        points = [(x, across) for x in stops[::way]]
        if ends and points:
            ends += [p for p in _turn(ends[-1], points[0], -way) if shapely.contains_xy(water, *p)]
        ends += points
    if not ends:
        raise InputError("route.survey.area holds no open water.", "Check its corners.", key=_KEY)
    heights = np.full(len(ends), corners[:, 2].mean())
    return SurveyArea(area, swath), np.column_stack([np.array(ends) @ axes, heights])


def _turn(
    leaving: tuple[float, float], joining: tuple[float, float], outward: int
) -> list[tuple[float, float]]:
    """Half a circle from one lane to the next, beyond the longer of the two."""
    x = outward * max(outward * leaving[0], outward * joining[0])
    middle, radius = (leaving[1] + joining[1]) / 2, (joining[1] - leaving[1]) / 2
    angles = (math.pi * k / 4 for k in (1, 2, 3))
    return [
        (x + outward * abs(radius) * math.sin(a), middle - radius * math.cos(a)) for a in angles
    ]


def _direction(area: shapely.Geometry, survey: Survey) -> Floats:
    if survey.heading_deg is not None:
        heading = math.radians(survey.heading_deg)
        return np.array([math.sin(heading), math.cos(heading)])
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(area))[:3], axis=0)
    longest = sides[np.linalg.norm(sides, axis=1).argmax()]
    return np.asarray(longest / np.linalg.norm(longest))


def _open_water(
    scenario: Scenario, window: shapely.Polygon, z: float, wing: float
) -> shapely.Geometry:
    """Where a hull fits with room to spare, and the team's `wing` (m) clears each obstacle."""
    chart = scenario.briefing.chart
    room = 2 * (scenario.radii.max() + scenario.settings.clearance)
    low = np.maximum(window.bounds[:2], np.add(chart.low[:2], room))
    high = np.maximum(low, np.minimum(window.bounds[2:], np.subtract(chart.high[:2], room)))
    taken = [chart.land.intersection(window.buffer(room)).buffer(room, quad_segs=3)]
    taken += [
        solid.footprint.buffer(solid.radius + room + wing)
        for solid in chart.obstacles
        if solid.known
        and not solid.moves
        and max(solid.bottom - z, z - solid.top) < solid.radius + room
    ]
    return shapely.box(*low, *high).difference(shapely.union_all(taken))
