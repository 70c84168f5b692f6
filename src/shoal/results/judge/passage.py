"""Whether the team passed its waypoints, in order.

No robot sails over a waypoint: each passes abreast of it, on a bend that cuts the corner. So a
waypoint is passed once some robot has come within the shape's half-width of it, and every robot
within the shape's whole reach, each with an allowance for the bend.
"""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points, Vector
from shoal.compiled import tight_kernel
from shoal.formation.shapes import every_formation, team_shape
from shoal.results.judge.stretch import Stretch, closest_approach, minus, place
from shoal.world.scenario import Scenario


class Miss(NamedTuple):
    waypoint: int  # of the scenario's
    robot: int | None  # None: the whole team
    nearest: float  # m, since the waypoint before
    allowed: float  # m


class _Progress(NamedTuple):
    """`due`, `since` and `nearest` have a row for each robot, and a last one for the team."""

    points: Points
    allowed: Floats  # (points, 2), m: for every robot; for the nearest one
    unseen: Flags  # for each point: a robot may have passed it while its log was silent
    due: Indices  # the next point to pass
    since: Floats  # s: when the one before was passed
    nearest: Floats  # m: the least distance to that point so far
    last_fix: Floats  # (robots, 4): x, y, z and the time
    top_speed: float  # m/s over the ground
    afloat: Flags  # for each row: it passes above a point, at the surface


def allowances(scenario: Scenario) -> Floats:
    """(waypoints, 2), m: how near every robot must come, and how near the nearest must."""
    mission, settings, chart = scenario.mission, scenario.settings, scenario.chart
    briefing, count = scenario.briefing, len(scenario.names)
    changes = every_formation(briefing)
    slots = np.vstack([team_shape(briefing, formation, count) for formation in changes])
    spacing = max(formation.spacing or settings.spacing for formation in changes)
    reach = float(np.linalg.norm(slots, axis=1).max())
    bends = mission.formation.frame == "route"
    abreast = float(np.linalg.norm(slots[:, 1:], axis=1).max()) if bends else reach
    if (
        chart.obstacles
        or chart.ships
        or chart.seabed
        or not chart.land.is_empty
        or np.isfinite([chart.low, chart.high]).any()
    ):
        reach = max(reach, spacing * (count - 1) / 2)  # it may turn about in single file
    spare = _corner_cuts(scenario, max(spacing, abreast)) + settings.arrival + spacing / 2
    return np.asarray(np.add.outer(spare + _giving_way(scenario, spare + reach), [reach, abreast]))


def _corner_cuts(scenario: Scenario, width: float) -> Floats:
    """How far (m) inside each waypoint a team that needs this `width` to turn in may pass."""
    route, legs = scenario.mission.route, np.diff(scenario.waypoints, axis=0)
    lengths = np.maximum(np.linalg.norm(legs, axis=1), 1e-9)
    cosine = np.vecdot(legs[:-1], legs[1:]) / (lengths[:-1] * lengths[1:])
    half_cosine = np.sqrt(np.clip((1 + cosine) / 2, 1e-9, 1))
    radius = route.turn_radius or width * (2 if route.planner == "none" else 1)
    # An arc passes r (sec(turn / 2) − 1) inside its corner. At a hairpin the team stops instead,
    # unless it turns as one body on a route that is only joined up.
    rounds_hairpins = route.planner == "none" and scenario.mission.formation.frame != "route"
    most = np.minimum(lengths[:-1], lengths[1:]) / 4 if rounds_hairpins else 0.0
    return np.pad(np.minimum(radius * (1 / half_cosine - 1), np.maximum(most, radius)), 1)


def _giving_way(scenario: Scenario, near: Floats) -> Floats:
    """The room (m) that traffic may take at each waypoint, if its course comes `near` to it."""
    room = np.zeros(len(near))
    for ship in (each for each in scenario.chart.obstacles if each.moves):
        course = np.array(ship.velocity[:2]) / (math.hypot(*ship.velocity[:2]) or 1.0)
        offsets = scenario.waypoints[:, :2] - ship.footprint.centroid.coords[0]
        offsets -= np.maximum(offsets @ course, 0)[:, None] * course
        berth = ship.radius + scenario.settings.clearance + scenario.radii.max()
        room = np.maximum(room, 2 * berth * (np.linalg.norm(offsets, axis=1) < near + berth))
    return room


class Passage:
    """Follows the team through `waypoints`, which are indices into the scenario's."""

    def __init__(self, scenario: Scenario, waypoints: list[int]) -> None:
        robots = len(scenario.names)
        self._waypoints = waypoints
        self._progress = _Progress(
            points=scenario.waypoints[waypoints],
            allowed=allowances(scenario)[waypoints] if waypoints else np.zeros((0, 2)),
            unseen=np.zeros(len(waypoints), bool),
            due=np.zeros(robots + 1, np.int64),
            since=np.zeros(robots + 1),
            nearest=np.full(robots + 1, np.inf),
            last_fix=np.full((robots, 4), np.nan),
            top_speed=scenario.top_speed,
            afloat=np.array([*(spec.planar for spec in scenario.specs), False]),
        )

    def watch(self, stretch: Stretch, count: int) -> None:
        if self._waypoints:
            _follow(self._progress, stretch, count)

    @property
    def unseen(self) -> list[int]:
        return [self._waypoints[k] for k in np.flatnonzero(self._progress.unseen)]

    def done_at(self, bound: Flags) -> float:
        """When (s) the last waypoint was passed; infinite if it has not been."""
        since = self._progress.since[np.append(bound, True)]
        return math.inf if self.first_miss(bound) else float(since.max())

    def first_miss(self, bound: Flags) -> Miss | None:
        """The first waypoint that the team has not passed, or one of the `bound` robots."""
        progress, total = self._progress, len(self._waypoints)
        due, team = np.where(bound, progress.due[:-1], total), int(progress.due[-1])
        if (point := min(team, int(due.min()))) == total:
            return None
        waypoint, (for_each, for_nearest) = self._waypoints[point], progress.allowed[point]
        if point == team:
            return Miss(waypoint, None, progress.nearest[-1], for_nearest)
        robot = int(np.where(due == point, progress.nearest[:-1], -1).argmax())
        return Miss(waypoint, robot, progress.nearest[robot], for_each)


@tight_kernel
def _pass_points(progress: _Progress, row: int, a: Vector, b: Vector, silence: float) -> None:
    """Tick off each point that the way from a to b passes, or could have in `silence` (s)."""
    for k in range(progress.due[row], len(progress.points)):
        z = 0.0 if progress.afloat[row] else progress.points[k, 2]
        point = progress.points[k, 0], progress.points[k, 1], z
        allowed = progress.allowed[k, int(row == len(progress.last_fix))]
        before, after = minus(a, point), minus(b, point)
        gap = closest_approach(after if silence else before, after)
        if gap > allowed:
            detour = closest_approach(before, before) + gap - 2 * allowed
            if not silence or detour > progress.top_speed * silence:
                progress.nearest[row] = min(progress.nearest[row], gap)
                return
            progress.unseen[k] = True
        progress.due[row], progress.nearest[row] = k + 1, math.inf


@tight_kernel
def _follow(progress: _Progress, stretch: Stretch, count: int) -> None:
    fixes, team = progress.last_fix, len(progress.last_fix)
    for k in range(1, count):
        for i in range(team):
            here = place(stretch.track, i, k)
            if math.isnan(here[0]) or not stretch.working[i, k]:
                continue
            last, silence = (fixes[i, 0], fixes[i, 1], fixes[i, 2]), 0.0
            if math.isnan(last[0]):
                last = here
            elif stretch.jumped[i, k]:
                silence = stretch.times[k] - fixes[i, 3]
            for row in (i, team):
                due = progress.due[row]
                _pass_points(progress, row, last, here, silence)
                if progress.due[row] > due:
                    progress.since[row] = stretch.times[k]
            fixes[i, 0], fixes[i, 1], fixes[i, 2] = here
            fixes[i, 3] = stretch.times[k]
