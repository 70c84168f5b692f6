"""Lay the team's route through its waypoints, and mend it when the chart changes."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.planning.search.router import Router
from shoal.planning.smoothing import filleted, route_step, smooth
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Leg, NoRoute
from shoal.world.briefing import Briefing
from shoal.world.chart import Obstacle
from shoal.world.field import DistanceField
from shoal.world.route import Route, arc_lengths, points_at, resample, turn_between

# At a sharper turn a formation would run into itself, so it stops and forms up afresh.
SHARP_TURN, SHARP_RIGID_TURN = math.radians(105), math.radians(170)
MARGIN_SHARES = (1.0, 0.4, 0.05)  # a route has the full margin if it can, else what there is


class Routing:
    def __init__(self, briefing: Briefing, margins: Margins, field: DistanceField) -> None:
        self.briefing, self.margins = briefing, margins
        self._planner = briefing.mission.route.planner
        self._planar = any(spec.planar for spec in briefing.specs)
        self.level = self._planar or all(np.isinf(each.top) for each in briefing.chart.obstacles)
        self._routers: dict[float, Router] = {}
        self.room, self.radius = margins.keep, 2 * margins.snug
        self.update(field, [])

    def update(self, field: DistanceField, changes: list[Obstacle]) -> None:
        self.whole_field = field.without_floor_and_surface() if self._planar else field
        self.field = field.without_floor_and_surface() if self.level else field
        for router in self._routers.values():
            router.update(self.field, changes)

    def suit(self, shapes: list[Points], spacing: float) -> None:
        """Prefer routes with room for the widest of these shapes, and bends that it can take."""
        half_width = max(float(np.linalg.norm(shape[:, 1:], axis=1).max()) for shape in shapes)
        self.room = 1.1 * half_width + 1.5 * self.margins.keep
        self.radius = self.briefing.mission.route.turn_radius or 2 * max(spacing, half_width)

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
        bare, keep = self.margins.bare, self.margins.keep
        if self._planner == "none":
            return np.array([start, goal]), keep
        for share in MARGIN_SHARES:
            clearance = bare + share * (keep - bare)
            if share not in self._routers:
                sampled = self._planner == "rrt-star" and share == 1
                rng = self.briefing.random("planner") if sampled else None
                self._routers[share] = Router(self.field, clearance, self.room, self.level, rng)
            if (path := self._routers[share].path(start, goal)) is not None:
                return path, clearance
        raise NoRoute(
            f"no route: the {'goal' if is_goal else 'via point'} at "
            f"{place_text(self.briefing, goal)} is unreachable from "
            f"{place_text(self.briefing, start)}. It is walled in, or every way there is narrower "
            f"than the {2 * bare:.3g} m that one hull and its clearance need."
        )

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
        route = self._smooth_route(pieces, clearance, heading)
        onward = np.vstack([np.zeros((0, 3)), *paths[count:]])
        marks = _marks(route, pieces)[-count:]
        return Leg(route, waypoints[:count], marks, clearance, waypoints[count:], onward)

    def _eased(self, leg: Leg, tail: float, front: float) -> Leg:
        """The same way round everything, smoothed again for the room that there now is."""
        ahead = leg.marks > front
        ahead[-1] = True
        cuts = [tail, min(front, leg.marks[ahead][0]), *leg.marks[ahead]]
        pieces = [leg.route.between(a, b) for a, b in pairwise(cuts)]
        route = self._smooth_route(pieces, leg.clearance, leg.route.heading)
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
        turns = (self._turn(a, b) for a, b in pairwise(paths))
        return next((k + 1 for k, turn in enumerate(turns) if turn > sharp), len(paths))

    def _smooth_route(self, pieces: list[Points], clearance: float, heading: float) -> Route:
        goal, negligible = pieces[-1][-1], 0.02 * self.margins.bare
        pieces = [piece for piece in pieces if arc_lengths(piece)[-1] > negligible]
        if not pieces:
            return Route(np.array([goal, goal]), heading)
        step = route_step(sum(arc_lengths(piece)[-1] for piece in pieces), clearance)
        if self._planner == "none":
            corners = np.array([pieces[0][0], *(piece[-1] for piece in pieces)])
            return Route(resample(filleted(corners, self.radius, step), step / 2), heading)
        points = smooth(self.field, pieces, clearance, self.room, self.radius)
        return Route(resample(points, step), heading)


def _marks(route: Route, pieces: list[Points]) -> Floats:
    """Where each piece ends on the smoothed route, which may pass the same place twice."""
    lengths = np.array([arc_lengths(piece)[-1] for piece in pieces])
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
