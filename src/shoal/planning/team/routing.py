"""Lay the team's route through its waypoints, and mend it when the chart changes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.mission.rudder import widest_turn
from shoal.planning.smoothing import filleted, joined, keeps_clear, route_step, smooth_near
from shoal.planning.team.bends import tighter_than, widened
from shoal.planning.team.margins import Margins
from shoal.planning.team.needs import Needs
from shoal.planning.team.parking import lie_on
from shoal.planning.team.plan import Leg, NoRoute, Visit
from shoal.planning.team.ways import Ways
from shoal.planning.turns import has_no_course, is_steep, with_even_pitch, with_turns
from shoal.world.briefing import Briefing
from shoal.world.chart import Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import (
    PLUMB,
    Route,
    arc_lengths,
    length_of,
    points_at,
    resample,
    turn_between,
)

# At a sharper turn a formation would run into itself, so it stops and forms up afresh.
SHARP_TURN, SHARP_RIGID_TURN = math.radians(105), math.radians(170)
NEAR_SIDE = 0.2  # m further from a waypoint that are worth a metre less of the way there

# By their two ends and the team's needs: each path, its clearance and the notes on it.
FoundWays = dict[tuple[bytes, bytes, Needs], tuple[Points, float, set[str]]]


class Routing:
    def __init__(self, briefing: Briefing, margins: Margins, field: DistanceField) -> None:
        self.briefing, self.margins = briefing, margins
        self._planner = briefing.mission.route.planner
        self._planar = any(spec.planar for spec in briefing.specs)
        self._rudder = widest_turn(briefing.specs)  # m of turning radius; 0 if all can pivot
        self.level = self._planar or all(np.isinf(each.top) for each in briefing.chart.obstacles)
        self.notes: set[str] = set()  # on every route so far; no plan depends on them
        self.visits: list[Visit] = []  # the waypoints that it is given are the last of these
        self.suit([np.zeros((1, 3))], margins.slot_to_slot)
        self.update(field)

    def update(self, field: DistanceField, wrecks: Sequence[Obstacle] = ()) -> None:
        """`wrecks` are those of the field's obstacles that stand for lost robots."""
        self._wrecks = list(wrecks)
        self._without_wrecks: DistanceField | None = None
        self.found: FoundWays = {}  # on this field. It only saves searching again.
        self.whole_field = field.without_floor_and_surface() if self._planar else field
        self.field = field.without_floor_and_surface() if self.level else field

    @property
    def lasting_field(self) -> DistanceField:
        """Without the lost robots."""
        if self._wrecks and not self._without_wrecks:
            rest = [each for each in self.field.obstacles if each not in self._wrecks]
            self._without_wrecks = DistanceField(self.field.chart, rest).without_floor_and_surface()
        return self._without_wrecks or self.field

    def suit(self, shapes: list[Points], spacing: float) -> None:
        """Prefer routes with room for the widest of these shapes, and bends that it can take."""
        self._needs = Needs.of(self.briefing, self.margins, shapes, spacing)
        self.room, self.radius = self._needs.room, self._needs.radius
        self.turn_radius = self._needs.turn_radius

    @property
    def _finder(self) -> Ways:
        # The filter keeps a teammate's margin from a lost hull, and gives up none of it in a gap.
        team, squeezes = (self.briefing, self.margins, self._needs), not self._wrecks
        return Ways(*team, self.field, self.level, self.notes, squeezes)

    def lay(self, start: Floats, waypoints: Points, heading: float) -> Leg:
        leg = self._leg(self._ways(start, waypoints), waypoints, heading, [])
        # In open water each boat swings as wide of a tight bend as it must.
        tight, circle = self._too_tight(leg.route), 2 * self._rudder + self.margins.slot_to_wall
        if len(tight) and len(
            tight := tight[self.lasting_field.aground(leg.route.at(tight), circle)]
        ):
            raise NoRoute(
                f"no room to turn: the way bends at "
                f"{place_text(self.briefing, leg.route.at(tight[len(tight) // 2])[0])} more "
                f"tightly than the boats' turn_radius of {self._rudder:.3g} m. "
                "Add a via point that leads through wider water."
            )
        return replace(leg, single_file=self._across_the_survey(leg.route))

    def visits_at(self, waypoints: Points) -> list[Visit]:
        """What is asked at each of the waypoints that are left."""
        plain = Visit(waypoints[0], hold=self.briefing.mission.route.hold)
        asked = ([plain] * len(waypoints) + self.visits)[-len(waypoints) :]
        return [visit._replace(point=point) for visit, point in zip(asked, waypoints, strict=True)]

    def _across_the_survey(self, route: Route) -> float:
        """How far the team goes in single file, so as not to sweep what another run does."""
        area = self.briefing.survey
        if area is None or not (self.briefing.turns_for_home or area.done):
            return 0.0
        inside = np.flatnonzero(shapely.contains_xy(area.outline, *route.points[:, :2].T))
        return float(inside[-1] * route.step) if len(inside) else 0.0

    def mend(self, leg: Leg, tail: float, anchor: float, front: float) -> Leg | None:
        """The leg from the team's tail on; None if the team must stop to take it up.

        It searches again only if the route is blocked, so it never flips between equal ways.
        """
        blocked = self.first_blocked(leg, tail)
        if np.isinf(blocked):
            return self._eased(leg, tail, front)
        # A boat with a rudder cannot follow a slot that steps aside at the last moment.
        if blocked < (front if self._rudder else anchor) + self.margins.slot_to_slot:
            return None
        cut = max(min(front, blocked - self.room), anchor)
        behind, waypoints = leg.route.between(tail, cut), leg.waypoints_after(cut)
        ways = self._ways(behind[-1], waypoints)
        if self._turn(behind, ways[0][0]) > SHARP_TURN:
            return None
        mended = self._leg(ways, waypoints, leg.route.heading, [behind])
        return None if len(self._too_tight(mended.route)) else mended

    def sheered(
        self, leg: Leg, tail: float, front: float, corners: Points, single_file: bool
    ) -> Leg | None:
        """The leg from the team's tail on, by way of the corners. None if it cannot be sailed.

        The first and the last corner lie on the route: the first before `front`.
        """
        old, radius = leg.route, self._needs.turn_radius
        if len(corners) < 4:
            return None
        cut = float(old.locate(corners[:1], tail, front)[0, 0])
        ahead = leg.marks > cut
        ahead[-1] = True
        joint = float(old.locate(corners[-1:], cut, leg.marks[ahead][0])[0, 0])
        onward = min(joint + 2 * radius, old.length)
        bends = np.vstack([old.at(cut), corners[1:-1], old.at(np.unique([joint, onward]))])
        step = min(route_step(old.length - tail, leg.clearance), radius / 4)
        aside = filleted(bends, radius, step)
        points = np.vstack([old.between(tail, cut), aside, old.between(onward, old.length)])
        route = replace(old, points=resample(points, step))
        if not keeps_clear(self.field, aside, self.margins.slot_to_wall) or len(
            self._too_tight(route)
        ):
            return None
        marks = (leg.marks[ahead] + route.length - old.length).clip(0, route.length)
        closed = (cut - tail + length_of(bends[: len(corners) - 1])) * single_file
        return replace(
            leg, route=route, waypoints=leg.waypoints[ahead], marks=marks, single_file=closed
        )

    def first_blocked(self, leg: Leg, begin: float) -> float:
        """How far along the leg it is first blocked, from `begin` on; infinite if it is not."""
        if self._planner == "none":
            return np.inf
        ahead = leg.route.between(begin, leg.route.length)
        needed = min(0.9 * leg.clearance, (leg.clearance + self.margins.least_to_wall) / 2)
        blocked = self.field.distances(ahead, leg.clearance) < needed
        blocked[-1] |= self.field.inside(ahead[-1])[0]
        return begin + float(arc_lengths(ahead)[blocked.argmax()]) if blocked.any() else np.inf

    def is_near(self, leg: Leg, begin: float, beyond: float, obstacle: Obstacle) -> bool:
        """Whether an obstacle cuts into the room along the leg, or `beyond` metres past its end."""
        ahead = shapely.linestrings(leg.route.between(begin, leg.route.length + beyond)[:, :2])
        gap = ahead.distance(obstacle.footprint) - obstacle.radius
        return bool(gap < self.room + self.margins.slot_to_slot)

    def beside_wrecks(self, place: Floats) -> Points:
        """Free places round the lost robots, at this one's height and with no land between."""
        keep = self.margins.slot_to_wall
        taken = [each.footprint.buffer(each.radius + 1.1 * keep) for each in self._wrecks]
        rim = shapely.get_coordinates(shapely.segmentize(shapely.union_all(taken), keep / 2))
        rim = np.column_stack([rim, np.full(len(rim), place[2])])
        in_sight = self.lasting_field.in_sight(place, rim, self.margins.least_to_wall)
        return np.asarray(rim[in_sight & ~self.field.aground(rim, self.margins.least_to_wall)])

    def _stand_ins(self, place: Floats, before: Floats) -> Points:
        """If a lost robot lies on a waypoint: the nearest free place, and one short of it."""
        covered = lie_on(self._wrecks, place[None], self.margins.slot_to_wall)[0]
        if not covered or not len(free := self.beside_wrecks(place)):
            return place[None]
        off, way = (np.linalg.norm(free - each, axis=1) for each in (place, before))
        return np.asarray(free[[(off + NEAR_SIDE * way).argmin(), (off + way).argmin()]])

    def _ways(self, start: Floats, waypoints: Points) -> list[tuple[Points, float]]:
        """A path to each waypoint from the one before, with the clearance that it keeps."""
        ways, start = list[tuple[Points, float]](), self._stand_ins(start, waypoints[0])[0]
        for goal, visit in zip(waypoints, self.visits_at(waypoints), strict=True):
            places = self._stand_ins(goal, start)
            if ways and visit.lanes is not None:
                way, start = (visit.lanes, self.margins.slot_to_wall), places[0]
            elif found := next(((w, to) for to in places if (w := self._way(start, to))), None):
                way, start = found
            else:
                raise self._unreachable(start, goal, np.array_equal(goal, waypoints[-1]))
            ways.append(way)
        return ways

    def _way(self, start: Floats, goal: Floats) -> tuple[Points, float] | None:
        key, notes = (start.tobytes(), goal.tobytes(), self._needs), set[str]()
        if key not in self.found and (way := replace(self._finder, notes=notes).find(start, goal)):
            self.found[key] = *way, notes
        if key not in self.found:
            return None
        path, clearance, notes = self.found[key]
        self.notes |= notes
        return path.copy(), clearance

    def _unreachable(self, start: Floats, goal: Floats, is_goal: bool) -> NoRoute:
        return NoRoute(
            f"no route: the {'goal' if is_goal else 'via point'} at "
            f"{place_text(self.briefing, goal)} is unreachable from "
            f"{place_text(self.briefing, start)}. It is walled in, or every way there is narrower "
            f"than the {2 * self.margins.least_to_wall:.3g} m that one hull and its clearance need."
        )

    def _leg(
        self,
        ways: list[tuple[Points, float]],
        waypoints: Points,
        heading: float,
        behind: list[Points],
        most_paths: int | None = None,
    ) -> Leg:
        paths, visits = [path for path, _ in ways], self.visits_at(waypoints)
        count = self._paths_to_first_stop(paths[:most_paths], visits)
        clearance = min(clearance for _, clearance in ways[:count])
        pieces = behind + paths[:count]
        upright = all(_dives(path) for path in paths[:count])
        if upright and not behind:
            heading = _course_beyond(paths, heading)
        route = Route(self._through(pieces, clearance, bool(behind)), heading, upright)
        outlines = [
            _outline(path, clearance) if visit.lanes is None else path
            for path, visit in zip(paths[count:], visits[count:], strict=True)
        ]
        onward = np.vstack([np.zeros((0, 3)), *outlines])
        marks = _marks(route, pieces)[-count:]
        leg = Leg(route, waypoints[:count], marks, clearance, waypoints[count:], onward)
        leg = replace(leg, visits=tuple(visits[:count]))
        if not self._rudder:
            return leg
        # Where the innermost slot could not take the turn at a waypoint, each boat makes its own.
        tight = tighter_than(route.points, self._rudder + self._needs.wing)
        at_waypoint = np.abs(marks[:-1, None] - tight) < self._needs.turn_radius
        if at_waypoint.any():
            first = int(at_waypoint.any(axis=1).argmax())
            return self._leg(ways, waypoints, heading, behind, first + 1)
        return self._swung_wide(leg, pieces) if len(tight) else leg

    def _swung_wide(self, leg: Leg, pieces: list[Points]) -> Leg:
        """With bends for the innermost slot, or failing that for single file."""
        route, scales = leg.route, (leg.clearance, self.room, self.radius)
        cuts = np.unique([0.0, *_marks(route, pieces)])
        legs = [route.between(a, b) for a, b in pairwise(cuts)]
        for radius in (self._rudder + self._needs.wing, self._rudder):
            if (points := widened(self.field, legs, radius, scales, route.step)) is not None:
                route = replace(route, points=self._evenly(points, route.step))
                return replace(leg, route=route, marks=_marks(route, pieces)[-len(leg.marks) :])
        return leg

    def _too_tight(self, route: Route) -> Floats:
        return tighter_than(route.points, self._rudder) if self._rudder else np.zeros(0)

    def _eased(self, leg: Leg, tail: float, front: float) -> Leg:
        """The same way round everything, smoothed again for the room that there now is."""
        ahead = leg.marks > front
        ahead[-1] = True
        cuts = [tail, min(front, leg.marks[ahead][0]), *leg.marks[ahead]]
        pieces = [leg.route.between(a, b) for a, b in pairwise(cuts)]
        route = leg.route
        if moving := self._with_length(pieces):
            whole, scales = joined(moving), (leg.clearance, self.room, self.radius)
            step = min(
                route_step(length_of(whole), leg.clearance), max(route.step, 0.1 * leg.clearance)
            )
            points = smooth_near(
                self.field, moving, self._finder.cramped(whole, step), scales, step
            )
            route = replace(route, points=self._evenly(points, step))
        else:
            route = replace(route, points=route.points[[-1, -1]])
        marks = _marks(route, pieces)[1:]
        return replace(leg, route=route, waypoints=leg.waypoints[ahead], marks=marks)

    def _turn(self, before: Points, after: Points) -> float:
        look = np.array([2 * self.margins.slot_to_slot])
        arriving = before[-1] - points_at(before[::-1], look)[0]
        return turn_between(arriving, points_at(after, look)[0] - after[0])

    def _paths_to_first_stop(self, paths: list[Points], visits: list[Visit]) -> int:
        mission = self.briefing.mission
        sharp = SHARP_TURN if mission.formation.frame == "route" else SHARP_RIGID_TURN
        stops = (
            visit.stops or _dives(a) != _dives(b) or self._turn(a, b) > sharp
            for (a, b), visit in zip(pairwise(paths), visits, strict=False)
        )
        return next((k + 1 for k, stop in enumerate(stops) if stop), len(paths))

    def _with_length(self, pieces: list[Points]) -> list[Points]:
        return [piece for piece in pieces if length_of(piece) > 0.02 * self.margins.least_to_wall]

    def _through(self, pieces: list[Points], clearance: float, mended: bool) -> Points:
        """Evenly spaced points along the pieces, with a turn where each meets the next.

        If `mended`, the first piece is the part of the old route that the team is on.
        """
        goal, pieces = pieces[-1][-1], self._with_length(pieces)
        if not pieces:
            return np.array([goal, goal])
        length = sum(map(length_of, pieces))
        step = route_step(length, clearance)
        if self._planner == "none":
            corners = np.array([pieces[0][0], *(piece[-1] for piece in pieces)])
            return resample(filleted(corners, self.radius, step), step / 2)
        if len(pieces) > 1 + mended:
            step = route_step(length, min(clearance, self._needs.turn_radius / 2))
        behind, ahead = pieces[: int(mended)], pieces[int(mended) :]
        legs, rough = self._turned(ahead, clearance, step, mended) if ahead else ([], [])
        legs, rough = behind + legs, [mended and bool(ahead)] * len(behind) + rough
        joints = np.cumsum([length_of(leg) for leg in legs])[:-1]
        scales = clearance, self.room, self.radius
        points = smooth_near(self.field, legs, joints[rough[: len(joints)]], scales, step)
        return self._evenly(points, step)

    def _evenly(self, points: Points, step: float) -> Points:
        """Even steps, shortened if their chords would cut into a hull's clearance."""
        even = resample(points, step)
        if keeps_clear(self.field, even, self.margins.least_to_wall):
            return even
        return resample(points, step / 4)

    def _turned(
        self, pieces: list[Points], clearance: float, step: float, mended: bool
    ) -> tuple[list[Points], list[bool]]:
        """The pieces with their turns; and at each joint, whether the turn lacks room."""
        legs, reaches = with_turns(pieces, self._needs.turn_radius, step)
        level_ends = self._needs.level_ends and not mended, self._needs.level_ends
        legs = with_even_pitch(legs, self._needs.pitch_radius, step, level_ends)
        rough = np.zeros(len(legs) + 1, dtype=bool)
        for k, (piece, leg, reach) in enumerate(zip(pieces, legs, reaches, strict=True)):
            if leg is not piece and not keeps_clear(self.field, leg, clearance):
                legs[k], rough[k : k + 2] = piece, True
            elif reach.any() and len(cramped := self._finder.cramped(leg, step)):
                rough[k : k + 2] |= np.array([cramped[0], length_of(leg) - cramped[-1]]) < reach
            rough[k : k + 2] |= has_no_course(piece)
        return legs, rough[1:-1].tolist()


def _dives(path: Points) -> bool:
    return is_steep(path[-1] - path[0])


def _course_beyond(paths: list[Points], heading: float) -> float:
    """The way to face in a steep dive or climb: that of the next leg, to turn only once."""
    ways = [path[1] - path[0] for path in paths if not _dives(path)]
    ways.append(paths[0][-1] - paths[0][0])
    for east, north, up in ways:
        if math.hypot(east, north) > math.tan(PLUMB) * abs(up):
            return math.atan2(north, east)
    return heading


def _outline(path: Points, clearance: float) -> Points:
    """The path with few enough points for the log."""
    return path if len(path) == 2 else resample(path, max(clearance, length_of(path) / 50))


def _marks(route: Route, pieces: list[Points]) -> Floats:
    """Where each piece ends on the smoothed route, which may pass the same place twice."""
    lengths = np.array([length_of(piece) for piece in pieces])
    lengths *= route.length / max(lengths.sum(), 1e-9)
    marks = [0.0]
    for piece, length in zip(pieces[:-1], lengths, strict=False):
        located = route.locate(piece[-1:], marks[-1] + 0.5 * length, marks[-1] + 1.5 * length)
        marks.append(float(np.clip(located[0, 0], marks[-1], route.length)))
    return np.array([*marks[1:], route.length])


def place_text(briefing: Briefing, place: Floats) -> str:
    """A place as a mission file would give it."""
    if projection := briefing.chart.projection:
        lon, lat = projection.to_lon_lat(place[:1], place[1:2])
        return f"{{lat: {lat[0]:.5f}, lon: {lon[0]:.5f}}}"
    return str([round(float(axis), 2) for axis in (place if place[2] else place[:2])])
