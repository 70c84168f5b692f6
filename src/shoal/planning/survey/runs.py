"""Each robot's runs: along its own lane in each pass, or over the gaps that are its to fill."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Points
from shoal.formats.maps.content import polygons_of
from shoal.planning.survey.lanes import LaneFrame, Pass, cut_into_passes, long_axis
from shoal.planning.team.timetable import Run

CRUMB = 0.04  # of a swath squared: no robot turns aside for less
GAP_OVERLAP = 0.1
NEXT_DOOR = 3.0  # team's widths: a longer way between two passes is no turn
WINDING = 1.25  # times the straight way: the most that a turn spends on keeping to the shore


@dataclass(frozen=True)
class Lanes:
    free: shapely.Geometry  # for a robot's centre
    swath: float
    run_out: float  # m beyond the water, so that the turn begins outside it
    astern: float  # m behind another, for a robot that has no lane in a pass

    def of_passes(
        self,
        frame: LaneFrame,
        passes: list[Pass],
        shape: Points,
        places: Points,
        barred: Flags | None,
        mirrors: bool,
    ) -> list[list[Run]]:
        """Robots keep their order across the lanes, so that all turn alike and none crosses.

        `shape` has each slot's true height. `barred` (robots, slots) marks those that a robot may
        not take; with None, robot i has slot i. A shape that `mirrors` is led from the side that
        the team will turn to.
        """
        from scipy.optimize import linear_sum_assignment

        runs: list[list[Run]] = [[] for _ in places]
        forward, left = shape[:, 0], shape[:, 1] - (shape[:, 1].max() + shape[:, 1].min()) / 2
        before = np.column_stack([frame.into(places)[:, 1], places[:, 2], 0 * forward])
        side, width = 1.0, float(np.ptp(left)) + self.swath
        for number, each in enumerate(passes):
            if onward := [later.middle - each.middle for later in passes[number + 1 :][:1]]:
                side = math.copysign(1.0, onward[0] or side)
            across = each.middle + left * (side if mirrors else each.way)
            slots = np.column_stack([across, shape[:, 2], 0.1 * forward])
            slot_of = np.arange(len(slots))
            if barred is not None:
                cost = ((before[:, None] - slots) ** 2).sum(axis=2)
                slot_of = linear_sum_assignment(np.where(barred, 1e6 * (1 + cost.max()), cost))[1]
            before = slots[slot_of]
            lanes = [self._lane(frame, each, y, skirts=False) for y in across]
            busy = np.flatnonzero([len(lane) for lane in lanes])
            last = forward.copy()  # of those on each lane
            for robot in np.argsort(-forward[slot_of], kind="stable") if len(busy) else ():
                slot = slot_of[robot]
                lane, ahead = busy[np.abs(across[busy] - across[slot]).argmin()], forward[slot]
                if slot in busy:
                    lane = slot
                else:
                    ahead = last[lane] = min(last[lane], forward[busy].min()) - self.astern
                points = np.column_stack([lanes[lane], np.full(len(lanes[lane]), shape[slot, 2])])
                if runs[robot]:
                    turn = self._along_the_shore(runs[robot][-1].points[-1], points[0], width)
                    runs[robot][-1] = runs[robot][-1]._replace(turn=turn)
                runs[robot].append(Run(points, number, each.way * frame.axes[0], ahead))
        return runs

    def of_gaps(
        self, gaps: list[shapely.Geometry], course: float, places: Points, heights: Floats
    ) -> list[list[Run]]:
        """Each run goes to the robot that would finish it first."""
        lanes = [
            lane
            for gap in gaps
            for lane in min(
                (self._over(gap, each) for each in (long_axis(gap), course)),
                key=lambda lanes: sum(_length(each) + 2 * self.swath for each in lanes) or math.inf,
            )
        ]
        runs: list[list[Run]] = [[] for _ in places]
        ends = np.array([lane[[0, -1]] for lane in lanes]).reshape(-1, 2, 2)
        lengths = np.array([_length(lane) for lane in lanes])
        here, sailed, taken = places[:, :2].copy(), np.zeros(len(places)), np.zeros(len(lanes))
        for _ in lanes:
            links = np.linalg.norm(ends - here[:, None, None], axis=3)
            begins = sailed[:, None, None] + links + taken[:, None]
            robot, k, end = map(int, np.unravel_index(begins.argmin(), begins.shape))
            lane = lanes[k][:: 1 - 2 * end]
            sailed[robot] = begins[robot, k, end] + lengths[k] + self.swath
            here[robot], taken[k] = lane[-1], np.inf
            runs[robot].append(Run(np.column_stack([lane, np.full(len(lane), heights[robot])])))
        return runs

    def _along_the_shore(self, leaves: Floats, joins: Floats, width: float) -> Points | None:
        """From one lane's end to the next's, by a shore that a straight line would leave."""
        ends, chord = shapely.points([leaves[:2], joins[:2]]), np.linalg.norm(joins - leaves)
        if not self.swath < chord < NEXT_DOOR * width:
            return None
        away = shapely.distance(self._shores[:, None], ends).max(axis=1)
        if away.min() > self.swath / 4:
            return None
        shore = self._shores[away.argmin()]
        first, last = shore.project(ends)
        way = math.remainder(last - first, shore.length)
        if abs(way) > WINDING * chord:
            return None
        along = first + np.linspace(0, way, math.ceil(4 * abs(way) / self.swath) + 1)[1:-1]
        points = shapely.get_coordinates(shore.interpolate(along % shore.length))
        return np.column_stack([points, np.full(len(points), leaves[2])])

    @cached_property
    def _shores(self) -> np.ndarray:
        return np.asarray(shapely.get_rings(shapely.get_parts(self.free)))

    def _over(self, gap: shapely.Geometry, course: float) -> list[Floats]:
        frame, least = LaneFrame(course), CRUMB * self.swath**2
        passes = cut_into_passes(frame.turned(gap), self.swath, GAP_OVERLAP, least)
        lanes = (self._lane(frame, each, each.middle, skirts=True) for each in passes)
        return [lane for lane in lanes if len(lane)]

    def _lane(self, frame: LaneFrame, part: Pass, y: float, skirts: bool) -> Floats:
        """Straight along y, but round the shore where that would be aground.

        Unless it `skirts`, it leaves the last of a shore that it meets squarely to the turn.
        """
        west, _, east, _ = part.water.bounds
        own = shapely.box(west - 1, y - self.swath / 2, east + 1, y + self.swath / 2)
        pieces = shapely.get_parts(polygons_of(part.water.intersection(own)))
        pieces = pieces[shapely.area(pieces) >= min(CRUMB * self.swath**2, part.water.area / 4)]
        stretches = []
        for piece in sorted(pieces, key=lambda each: part.way * each.centroid.x):
            first, _, last, _ = piece.bounds
            first, last = first - self.run_out, last + self.run_out
            x = np.linspace(first, last, math.ceil(8 * (last - first) / self.swath) + 1)
            line = np.column_stack([x, np.full(len(x), y)])[:: part.way]
            points = frame.out(line)
            afloat = shapely.contains_xy(self.free, *points.T)
            if not skirts and afloat.any():
                lead_in, lead_out = int(afloat.argmax()), int(afloat[::-1].argmax())
                grazes = (self.swath + self.run_out) / (x[1] - x[0])
                kept = slice(lead_in * (lead_in < grazes), len(x) - lead_out * (lead_out < grazes))
                line, points, afloat = line[kept], points[kept], afloat[kept]
            if not afloat.all():
                wet = frame.out(_nearest(piece, line[~afloat]))
                points[~afloat] = _nearest(self.free, wet, points[~afloat])
            inner = np.pad(afloat[:-2] & afloat[1:-1] & afloat[2:], 1)[: len(afloat)]
            stretches.append(points[~inner])
        return np.vstack([np.zeros((0, 2)), *stretches])


def _nearest(water: shapely.Geometry, points: Floats, toward: Floats | None = None) -> Floats:
    """The water's nearest points. From within it, its edge on the way `toward` other points."""
    if toward is not None:
        inside, outside = points.copy(), toward.copy()
        rows = shapely.contains_xy(water, *points.T)
        for _ in range(8):
            middle = (inside + outside) / 2
            wet = shapely.contains_xy(water, *middle.T)[:, None]
            inside, outside = np.where(wet, middle, inside), np.where(wet, outside, middle)
        points = np.where(rows[:, None], inside, points)
    lines = shapely.shortest_line(water, shapely.points(points))
    return np.asarray(shapely.get_coordinates(lines)[::2])


def _length(lane: Floats) -> float:
    return float(np.linalg.norm(np.diff(lane, axis=0), axis=1).sum())
