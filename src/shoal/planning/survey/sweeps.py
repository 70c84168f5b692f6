"""Plan a survey's next sweep from what is left of it: in a row, and then gap by gap."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import shapely

from shoal.arrays import Floats, Points, Vector
from shoal.formation.forms import closest_pair
from shoal.formation.shapes import team_shape
from shoal.formats.maps.content import polygons_of
from shoal.planning.survey.allowances import lane_margins, stood_off, sure_swath
from shoal.planning.survey.lanes import LaneFrame, quickest
from shoal.planning.survey.runs import CRUMB, Lanes
from shoal.planning.survey.water import SurveyWater, wider_than, worth_a_row
from shoal.planning.team.arranging import Roster
from shoal.planning.team.needs import sailable_radius
from shoal.planning.team.plan import Job, Visit
from shoal.planning.team.routing import Routing
from shoal.planning.team.timetable import Path, Run, Timetable
from shoal.planning.team.tracks import TrackPlan, on_tracks, shortest_way
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import arc_lengths
from shoal.world.geometry.swaths import swept_by

# Of what the verdict allows to be missed. The rest is for what the team cannot know it has missed.
LEFT_OVER = 1 / 4
THREAD = 0.05  # swaths: a narrower gap is within the error of the count
FRUITLESS = 0.25  # of the water that a sweep was for: if it gained less, another would too
MOST_SWEEPS = 12  # that are sailed to their end


@dataclass(frozen=True)
class Count:
    """Where a survey stands."""

    swept: shapely.Geometry
    sweeps: int = 0  # that were sailed to their end
    fruitless: bool = False  # the last of them gained little
    cut_short: bool = True  # the row has not finished its lanes


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(TrackPlan):
    count: Count  # at its beginning
    aim: shapely.Geometry  # the water that it is for
    in_row: bool
    job: ClassVar[Job | None] = Job.SWEEP

    @property
    def purpose(self) -> str:
        return "to sweep the lanes" if self.in_row else "to go back for the gaps"

    def counted(self, swath: float, progress: float, missed: tuple[Vector, ...]) -> Count:
        """After sailing so far. Each of `missed` is a robot, and from and to what progress."""
        along = np.linspace(0, self.end, len(self.tracks))
        sweeping = np.tile((along <= progress + 1e-6)[:, None], len(self.members))
        for robot, begin, end in missed:
            sweeping[np.ix_((begin < along) & (along <= end), self.members == robot)] = False
        swept, count = swept_by(self.tracks, sweeping, swath), self.count
        count = replace(count, swept=count.swept.union(swept), cut_short=self.in_row)
        if self.left_tracks or progress < self.end - self.leg.route.step:
            return count
        fruitless = self.aim.intersection(swept).area < FRUITLESS * self.aim.area
        return Count(count.swept, count.sweeps + 1, fruitless, cut_short=False)


class Surveyor:
    def __init__(self, routing: Routing) -> None:
        self._routing, self._briefing = routing, routing.briefing
        area, survey = self._briefing.survey, self._briefing.mission.route.survey
        assert area is not None and survey is not None
        self.area, self._survey = replace(area, swath=sure_swath(self._briefing)), survey
        self._margins = lane_margins(self._briefing, routing.margins)

    def sweep(
        self, count: Count, roster: Roster, places: Points, visits: list[Visit]
    ) -> Sweep | None:
        """None once enough is swept, or no more can be. `visits` begin with the survey's own."""
        briefing, margins, area = self._briefing, self._margins, self.area
        if count.fruitless or count.sweeps >= MOST_SWEEPS:
            return None
        shape = team_shape(briefing, roster.formation, len(roster.members))
        middle = places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]
        obstacles = self._routing.field.obstacles
        water = SurveyWater.of(briefing, obstacles, margins.slot_to_wall, shape, middle)
        left = polygons_of(water.sweepable.difference(count.swept))
        rows = left if count.swept.is_empty else worth_a_row(left, area.swath)
        allowed = LEFT_OVER * (1 - self._survey.needed) * water.sweepable.area
        if left.is_empty or (left.area <= allowed and not (count.cut_short and rows)):
            return None
        field = self._within(water.window)
        timetable = Timetable(briefing, margins, field, max(area.swath, margins.slot_to_slot))
        headway = min(margins.slot_to_slot, 0.95 * closest_pair(shape))
        free = water.free
        if rudder := sailable_radius(briefing):  # it needs room to turn away from a shore
            free = free.buffer(-rudder, quad_segs=3) or free
            shapely.prepare(free)
        lanes = Lanes(free, area.swath, timetable.rounding / 2, 1.2 * margins.slot_to_slot)
        if rows:
            aim, runs = rows, self._in_row(lanes, rows, roster, shape, places, visits[1].point)
        else:
            gaps = self._gaps(left, allowed, middle, visits[1].point)
            heights = np.where(self._planar(roster), 0.0, places[:, 2])
            aim, runs = (
                shapely.MultiPolygon(gaps),
                lanes.of_gaps(gaps, area.course, places, heights),
            )
        paths = [self._joined(field, *each) for each in zip(places, runs, strict=True)]
        if not any(path.runs for path in paths):
            return None
        # The first to turn should have priority, and that is the robot on one wing or the other.
        frame = LaneFrame(area.course)
        across = [
            frame.into((path.runs[0][2] if path.runs else path).points[0])[1] for path in paths
        ]
        order = np.argsort(across, kind="stable")
        tracks, length = timetable.tracks(paths, (order, order[::-1]), headway)
        if margins.slot_to_wall < (keep := self._routing.margins.slot_to_wall):
            tracks, length = stood_off(tracks, length, field, keep)
        team = roster.members, len(briefing.names)
        fields = on_tracks(tracks, length, *team, shape, visits, keep)
        return Sweep(**fields, count=count, aim=aim, in_row=bool(rows))

    def _planar(self, roster: Roster) -> np.ndarray:
        return np.array([self._briefing.specs[robot].planar for robot in roster.members])

    def _in_row(
        self,
        lanes: Lanes,
        water: shapely.Geometry,
        roster: Roster,
        shape: Points,
        places: Points,
        home: Floats,
    ) -> list[list[Run]]:
        area, planar = self.area, self._planar(roster)
        width = float(np.ptp(shape[:, 1])) + area.swath
        _, passes = quickest(
            water, lanes.free, [area.course], width, self._survey.overlap, places.mean(axis=0), home
        )
        barred = None if roster.listed else np.outer(planar, np.abs(shape[:, 2]) > 1e-6)
        mirrors = self._briefing.mission.formation.shape is None and not roster.listed
        at_depth = shape + np.array([0.0, 0.0, area.z])
        runs = lanes.of_passes(LaneFrame(area.course), passes, at_depth, places, barred, mirrors)
        for robot in np.flatnonzero(planar):
            for run in runs[robot]:
                run.points[:, 2] = 0.0
        return runs

    def _gaps(
        self, left: shapely.Geometry, allowed: float, team: Floats, home: Floats
    ) -> list[shapely.Geometry]:
        """The most water for the least detour, until enough; of that, what the radio can span."""
        swath = self.area.swath
        gaps = shapely.get_parts(wider_than(left, THREAD * swath))
        gaps = gaps[shapely.area(gaps) >= CRUMB * swath**2]
        ends = shapely.points([team[:2], home[:2]])
        detours = shapely.distance(gaps[:, None], ends).sum(axis=1) - ends[0].distance(ends[1])
        costs = detours.clip(0) + shapely.length(gaps) / 2 + 4 * swath
        gaps = gaps[np.argsort(costs / shapely.area(gaps), kind="stable")]
        areas = shapely.area(gaps)
        gaps = gaps[left.area - (np.cumsum(areas) - areas) > 0.85 * allowed]
        if not len(gaps) or np.isinf(reach := 0.4 * self._briefing.settings.links.range):
            return list(gaps)
        nearest = gaps[shapely.distance(gaps, here := shapely.Point(team[:2])).argmin()]
        spanned = shapely.get_point(shapely.shortest_line(nearest, here), 0).buffer(reach)
        return list(shapely.get_parts(polygons_of(shapely.intersection(gaps, spanned))))

    def _within(self, window: shapely.Polygon) -> DistanceField:
        """The team's map, cut to the window, so that a large chart does not slow each search."""
        whole = self._routing.field
        chart, (west, south, east, north) = whole.chart, window.bounds
        low = max(chart.low[0], west), max(chart.low[1], south), -np.inf
        high = min(chart.high[0], east), min(chart.high[1], north), np.inf
        land = polygons_of(chart.land.intersection(window))
        return DistanceField(replace(chart, land=land, low=low, high=high), whole.obstacles)

    def _joined(self, field: DistanceField, place: Floats, runs: list[Run]) -> Path:
        """The runs in turn, each reached by the shortest way. One that has none is left out."""
        points, spans = [place], []
        for run in runs:
            if reached := self._go_through(field, points, run.points):
                spans.append((reached[0], reached[-1], run))
            if reached and run.turn is not None:
                self._go_through(field, points, run.turn)
        line = np.array([*points, points[-1]])
        along = arc_lengths(line)
        return Path(line, [(float(along[a]), float(along[b]), run) for a, b, run in spans])

    def _go_through(self, field: DistanceField, points: list[Floats], places: Points) -> list[int]:
        """Add a way through the places to the points. Returns where those that it reaches lie."""
        margins, ahead = self._margins, np.vstack([points[-1], places])
        keep = (margins.slot_to_wall + margins.least_to_wall + margins.margin) / 2
        reached, skipped = list[int](), False
        for place, clear in zip(places, field.in_sight(ahead[:-1], ahead[1:], keep), strict=True):
            way: Points | None = np.array([points[-1], place])
            if skipped or not clear:
                way = shortest_way(field, margins, points[-1], place, squeezes=not reached)
            skipped = way is None
            if way is not None:
                points += list(way[1:])
                reached.append(len(points) - 1)
        return reached
