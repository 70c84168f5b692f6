"""Lay the team's route through its waypoints, and mend it when the chart changes."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.formation.forms import bend_radius
from shoal.planning.search.router import Router
from shoal.planning.search.visibility import shortest_path
from shoal.planning.smoothing import filleted, joined, keeps_clear, route_step, smooth, smooth_near
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Leg, NoRoute
from shoal.planning.turns import has_no_course, is_steep, with_even_pitch, with_turns
from shoal.world.briefing import Briefing
from shoal.world.chart import Obstacle
from shoal.world.field import DistanceField
from shoal.world.route import (
    PLUMB,
    Route,
    arc_lengths,
    length_of,
    points_at,
    resample,
    sloped,
    turn_between,
)

# At a sharper turn a formation would run into itself, so it stops and forms up afresh.
SHARP_TURN, SHARP_RIGID_TURN = math.radians(105), math.radians(170)
MARGIN_SHARES = (1.0, 0.4, 0.05)  # a route has the full margin if it can, else what there is
DETOUR = 1.08  # times the shortest way that one hull fits: the most that room and margin may cost
TURN_EFFORT = (
    0.5  # of a vehicle's rate of turn and its acceleration; the rest is for closing errors
)


class Routing:
    """It keeps nothing of a search, so each robot lays the same route on the same chart."""

    def __init__(self, briefing: Briefing, margins: Margins, field: DistanceField) -> None:
        self.briefing, self.margins = briefing, margins
        self._planner = briefing.mission.route.planner
        self._planar = any(spec.planar for spec in briefing.specs)
        self.level = self._planar or all(np.isinf(each.top) for each in briefing.chart.obstacles)
        self.room, self.radius = margins.keep, 2 * margins.snug
        self._half_width = margins.keep  # of the water that the team needs to go by in shape
        self._turn_radius = self._pitch_radius = self._circle = _turning_circle(briefing, margins)
        self._levels_out = False
        self.update(field, [])

    def update(self, field: DistanceField, changes: list[Obstacle]) -> None:
        self.whole_field = field.without_floor_and_surface() if self._planar else field
        self.field = field.without_floor_and_surface() if self.level else field

    def suit(self, shapes: list[Points], spacing: float) -> None:
        """Prefer routes with room for the widest of these shapes, and bends that it can take."""
        half_width = max(float(np.linalg.norm(shape[:, 1:], axis=1).max()) for shape in shapes)
        self.room = 1.1 * half_width + 1.5 * self.margins.keep
        self._half_width = half_width + self.margins.keep
        given, frame = (
            self.briefing.mission.route.turn_radius,
            self.briefing.mission.formation.frame,
        )
        self.radius = given or 2 * max(spacing, half_width)
        self._turn_radius, self._pitch_radius = (
            given or max(self._radius_for(shape, axis) for shape in shapes) for axis in (1, 2)
        )
        # Past a sloping end, the slots ahead of the anchor would go on down, and those behind up.
        self._levels_out = frame == "route" and any(np.ptp(each[:, 0]) > 1e-6 for each in shapes)

    def _radius_for(self, shape: Points, axis: int) -> float:
        """The tightest bend towards that axis which the shape can take at the cruising speed."""
        frame, margins = self.briefing.mission.formation.frame, self.margins
        if frame != "route":
            swung = np.hypot(shape[:, 0], shape[:, axis]).max() if frame == "rigid" else 0.0
            return self._circle + float(swung)
        # A shape so close that it would need a wider bend than `radius` narrows for the turn.
        unbroken = min(1.1 * bend_radius(shape, axis, margins.snug, margins.apart), self.radius)
        in_file = margins.snug * bool(np.ptp(shape[:, 0]) > 1e-6)
        return max(self._circle + float(np.abs(shape[:, axis]).max()), unbroken, in_file)

    def lay(self, start: Floats, waypoints: Points, heading: float) -> Leg:
        return self._leg(self._ways(start, waypoints), waypoints, heading, [])

    def mend(self, leg: Leg, tail: float, anchor: float, front: float) -> Leg | None:
        """The leg from the team's tail on; None if the team must stop to take it up.

        It searches again only if the route is blocked, so it never flips between equal ways.
        """
        blocked = self.first_blocked(leg, tail)
        if np.isinf(blocked):
            return self._eased(leg, tail, front)
        if blocked < anchor + self.margins.snug:
            return None
        cut = max(min(front, blocked - self.room), anchor)
        behind, waypoints = leg.route.between(tail, cut), leg.waypoints_after(cut)
        ways = self._ways(behind[-1], waypoints)
        if self._turn(behind, ways[0][0]) > SHARP_TURN:
            return None
        return self._leg(ways, waypoints, leg.route.heading, [behind])

    def first_blocked(self, leg: Leg, begin: float) -> float:
        """How far along the leg it is first blocked, from `begin` on; infinite if it is not."""
        if self._planner == "none":
            return np.inf
        ahead = leg.route.between(begin, leg.route.length)
        needed = min(0.9 * leg.clearance, (leg.clearance + self.margins.bare) / 2)
        blocked = self.field.distances(ahead, leg.clearance) < needed
        blocked[-1] |= self.field.inside(ahead[-1])[0]
        return begin + float(arc_lengths(ahead)[blocked.argmax()]) if blocked.any() else np.inf

    def is_near(self, leg: Leg, begin: float, beyond: float, obstacle: Obstacle) -> bool:
        """Whether an obstacle cuts into the room along the leg, or `beyond` metres past its end."""
        ahead = shapely.linestrings(leg.route.between(begin, leg.route.length + beyond)[:, :2])
        gap = ahead.distance(obstacle.footprint) - obstacle.radius
        return bool(gap < self.room + self.margins.snug)

    def clear_of(self, leg: Leg, wrecks: list[Obstacle]) -> Leg:
        """A lost robot's hull on a waypoint moves that to the nearest free water before it."""
        waypoints, keep = leg.waypoints.copy(), self.margins.keep
        for wreck in wrecks:
            gaps = shapely.distance(wreck.footprint, shapely.points(waypoints[:, :2]))
            for k in np.flatnonzero(gaps < wreck.radius + keep):
                approach = leg.route.between(leg.marks[k] - 8 * keep, leg.marks[k])[::-1]
                waypoints[k] = approach[self.field.aground(approach, leg.clearance).argmin()]
        return replace(leg, waypoints=waypoints)

    def _ways(self, start: Floats, waypoints: Points) -> list[tuple[Points, float]]:
        """A path to each waypoint from the one before, with the clearance that it keeps."""
        places = np.vstack([start, waypoints])
        return [self._way(a, b, np.array_equal(b, places[-1])) for a, b in pairwise(places)]

    def _way(self, start: Floats, goal: Floats, is_goal: bool) -> tuple[Points, float]:
        """Straight, in free water. Else as roomy a way as is nearly the shortest."""
        field, bare, keep = self.field, self.margins.bare, self.margins.keep
        direct = np.array([start, goal])
        if self._planner == "none" or self._is_free(direct):
            return direct, keep
        clearances = [bare + share * (keep - bare) for share in MARGIN_SHARES]
        for clearance in clearances:
            sampled = self._planner == "rrt-star" and clearance == clearances[0]
            rng = self.briefing.random("planner") if sampled else None
            path = Router(field, clearance, self.room, self.level, rng).path(start, goal)
            if path is not None:
                way = self._roomy(path, clearance, self.room)
                return self._shorter(way, clearances) or (way, clearance)
        raise NoRoute(
            f"no route: the {'goal' if is_goal else 'via point'} at "
            f"{place_text(self.briefing, goal)} is unreachable from "
            f"{place_text(self.briefing, start)}. It is walled in, or every way there is narrower "
            f"than the {2 * bare:.3g} m that one hull and its clearance need."
        )

    def _is_free(self, line: Points) -> bool:
        """Whether the team can go straight along it, in shape."""
        aside = self.field.without_floor_and_surface()
        return bool(
            aside.free_shares(line[0], line[1], self._half_width)[0] >= 1
            and self.field.in_sight(line[0], line[1], self.margins.keep)[0]
            and not self.field.inside(line).any()
        )

    def _shorter(self, way: Points, clearances: list[float]) -> tuple[Points, float] | None:
        """A way in place of one that is too long. It gives up room first, and then margin."""
        start, goal = way[[0, -1]]
        # A hull does not fit a gap that leaves it less than the error of its fix.
        least = self.margins.bare + self.briefing.mission.sensing.position_noise
        clearances = sorted({max(each, least) for each in clearances}, reverse=True)
        shortest = shortest_path(self.field, start, goal, clearances[-1], length_of(way) / DETOUR)
        if shortest is None:
            return None
        limit = DETOUR * length_of(shortest)
        for clearance in clearances:
            path = shortest_path(self.field, start, goal, clearance, limit)
            if path is None:
                continue
            if self.level:
                path = sloped(path, start[2], goal[2])
            for room in np.geomspace(self.room, 1.1 * clearance, 5):
                if length_of(way := self._roomy(path, clearance, room)) <= limit:
                    return way, clearance
        return way, clearances[-1]

    def _roomy(self, path: Points, clearance: float, room: float) -> Points:
        """The path, smoothed. A straight one gives way only where the team is cramped."""
        scales = clearance, room, self.radius * room / self.room
        if len(path) > 2:
            return smooth(self.field, [path], *scales)
        step = route_step(length_of(path), clearance)
        return smooth_near(self.field, [path], self._cramped(path, step), scales, step)

    def _cramped(self, path: Points, step: float) -> Floats:
        """The distances along a path at which the team lacks its width."""
        points, aside = resample(path, step), self.field.without_floor_and_surface()
        cramped = aside.distances(points, self._half_width) < self._half_width
        return np.linspace(0, length_of(path), len(points))[cramped]

    def _leg(
        self,
        ways: list[tuple[Points, float]],
        waypoints: Points,
        heading: float,
        behind: list[Points],
    ) -> Leg:
        paths = [path for path, _ in ways]
        count = self._paths_to_first_stop(paths)
        clearance = min(clearance for _, clearance in ways[:count])
        pieces = behind + paths[:count]
        upright = all(_dives(path) for path in paths[:count])
        if upright and not behind:
            heading = _course_beyond(paths, heading)
        route = Route(self._through(pieces, clearance, bool(behind)), heading, upright)
        onward = np.vstack(
            [np.zeros((0, 3)), *(_outline(path, clearance) for path in paths[count:])]
        )
        marks = _marks(route, pieces)[-count:]
        return Leg(route, waypoints[:count], marks, clearance, waypoints[count:], onward)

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
            points = smooth_near(self.field, moving, self._cramped(whole, step), scales, step)
            route = replace(route, points=self._evenly(points, step))
        else:
            route = replace(route, points=route.points[[-1, -1]])
        marks = _marks(route, pieces)[1:]
        return replace(leg, route=route, waypoints=leg.waypoints[ahead], marks=marks)

    def _turn(self, before: Points, after: Points) -> float:
        look = np.array([2 * self.margins.snug])
        arriving = before[-1] - points_at(before[::-1], look)[0]
        return turn_between(arriving, points_at(after, look)[0] - after[0])

    def _paths_to_first_stop(self, paths: list[Points]) -> int:
        mission = self.briefing.mission
        if mission.route.hold:
            return 1
        sharp = SHARP_TURN if mission.formation.frame == "route" else SHARP_RIGID_TURN
        stops = (_dives(a) != _dives(b) or self._turn(a, b) > sharp for a, b in pairwise(paths))
        return next((k + 1 for k, stop in enumerate(stops) if stop), len(paths))

    def _with_length(self, pieces: list[Points]) -> list[Points]:
        return [piece for piece in pieces if length_of(piece) > 0.02 * self.margins.bare]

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
            step = route_step(length, min(clearance, self._turn_radius / 2))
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
        return (
            even if keeps_clear(self.field, even, self.margins.bare) else resample(points, step / 4)
        )

    def _turned(
        self, pieces: list[Points], clearance: float, step: float, mended: bool
    ) -> tuple[list[Points], list[bool]]:
        """The pieces with their turns; and at each joint, whether the turn lacks room."""
        legs, reaches = with_turns(pieces, self._turn_radius, step)
        level_ends = self._levels_out and not mended, self._levels_out
        legs = with_even_pitch(legs, self._pitch_radius, step, level_ends)
        rough = np.zeros(len(legs) + 1, dtype=bool)
        for k, (piece, leg, reach) in enumerate(zip(pieces, legs, reaches, strict=True)):
            if leg is not piece and not keeps_clear(self.field, leg, clearance):
                legs[k], rough[k : k + 2] = piece, True
            elif reach.any() and len(cramped := self._cramped(leg, step)):
                rough[k : k + 2] |= np.array([cramped[0], length_of(leg) - cramped[-1]]) < reach
            rough[k : k + 2] |= has_no_course(piece)
        return legs, rough[1:-1].tolist()


def _turning_circle(briefing: Briefing, margins: Margins) -> float:
    """The radius (m) on which every vehicle can hold the cruising speed."""
    speed, specs = briefing.settings.speed, set(briefing.specs)
    gripping = max(speed**2 / spec.acceleration for spec in specs)
    steering = max(speed / spec.turn_rate * (spec.steering != "any") for spec in specs)
    return max(max(gripping, steering) / TURN_EFFORT, margins.bare)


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
