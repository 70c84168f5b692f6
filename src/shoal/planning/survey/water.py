"""Where a surveying robot may go, and what it can sweep from there."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.formats.maps.content import polygons_of
from shoal.planning.survey.allowances import beyond_the_edge, sure_swath
from shoal.world.briefing import Briefing
from shoal.world.chart import Obstacle

CHORDS = 1.03  # a buffer's corners are chords, which lie this much inside its arcs
A_ROW = 1.2  # swaths: a gap that is narrower is one robot's work


class SurveyWater(NamedTuple):
    window: shapely.Polygon  # round the area, with room for detours
    free: shapely.Geometry  # for a robot's centre, and joined to where the team is
    sweepable: shapely.Geometry  # the area's water within half a sure swath of that

    @classmethod
    def of(
        cls,
        briefing: Briefing,
        obstacles: Iterable[Obstacle],
        keep: float,
        shape: Points,
        team: Floats | None,
    ) -> "SurveyWater":
        """A centre keeps `keep` (m) from solids. With no `team`, it is in the largest water."""
        area, chart, keep = briefing.survey, briefing.chart, CHORDS * keep
        assert area is not None
        room = shapely.minimum_bounding_radius(area.outline) + 2 * np.ptp(shape) + 10 * keep
        held = area.outline if team is None else area.outline.union(shapely.Point(team[:2]))
        window = held.envelope.buffer(room, join_style="mitre")
        low = np.maximum(window.bounds[:2], np.add(chart.low[:2], keep))
        high = np.maximum(low, np.minimum(window.bounds[2:], np.subtract(chart.high[:2], keep)))
        heights = area.z + shape[:, 2]
        if any(spec.planar for spec in briefing.specs):
            heights = np.append(heights, 0.0)
        bodies = [(chart.land.intersection(window.buffer(keep)), 0.0)] + [
            (solid.footprint, solid.radius)
            for solid in obstacles
            if max(solid.bottom - heights.max(), heights.min() - solid.top) < solid.radius + keep
        ]
        taken = [body.buffer(CHORDS * radius + keep, quad_segs=4) for body, radius in bodies]
        waters = shapely.get_parts(
            polygons_of(shapely.box(*low, *high).difference(shapely.union_all(taken)))
        )
        if not len(waters):
            return cls(window, shapely.Polygon(), shapely.Polygon())
        if team is None:
            free = waters[shapely.area(shapely.intersection(waters, area.outline)).argmax()]
        else:  # a berth may lie in a pocket that is tighter than a lane should be
            useful = waters[shapely.intersects(waters, area.outline)]
            away = shapely.distance(waters, here := shapely.Point(team[:2]))
            free = waters[away.argmin()]
            if len(useful) and not free.intersects(area.outline):
                free = useful[shapely.distance(useful, here).argmin()]
        reach = min(sure_swath(briefing) / 2, keep)
        outline, beyond = area.outline, beyond_the_edge(briefing)
        outline = outline.buffer(beyond, join_style="mitre") if beyond else outline
        sweepable = outline.intersection(free.buffer(reach, quad_segs=4))
        shapely.prepare(free)
        return cls(window, free, polygons_of(sweepable))


def wider_than(water: shapely.Geometry, width: float) -> shapely.Geometry:
    """The water without its threads."""
    core = water.buffer(-width / 2, quad_segs=2)
    return polygons_of(core.buffer(width / 2, join_style="mitre").intersection(water))


def worth_a_row(left: shapely.Geometry, swath: float) -> shapely.Geometry:
    """What is left in patches too wide for one robot, with their fringes."""
    core = left.buffer(-A_ROW * swath / 2, quad_segs=2)
    patches = [each for each in shapely.get_parts(core) if each.area > swath**2]
    return polygons_of(shapely.MultiPolygon(patches).buffer(2 * swath).intersection(left))
