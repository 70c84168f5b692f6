"""Whether each slip, and each gap that the route must pass, is wide enough for the satellite fix.

A hull can keep off a solid on one side, however wrong its fix is. Between two it cannot.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.checks.room import placed_berths, placed_starts
from shoal.checks.route import Stop
from shoal.errors import InputError
from shoal.mission.weather import GNSS_ERROR, SIGMAS
from shoal.world.geometry.places import write_place
from shoal.world.scenario import Scenario

# A step must win this share of its length in room. One out of a right-angled corner wins 0.71,
# and one from between two solids that are over 120° apart, as the hull sees them, wins less.
LEAST_GAIN = 0.5
TURN_TO_LEAVE = 0.5  # rad, after which a boat can gather way and steer against the current
PRECISION = 0.002  # m, of a half-width
_ANGLES = np.linspace(0, math.tau, 32, endpoint=False)
_BEARINGS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Narrow(NamedTuple):
    stop: Stop  # that lies in it, or beyond it
    half_width: float  # m
    beside_fix: float  # m of half-width that the hull needs, but for the fix
    gap: Floats | None = None  # where it is, if it is on the way to the stop


def check_narrows(scenario: Scenario, stops: list[Stop]) -> None:
    gnss, error = scenario.mission.sensing.gnss, scenario.settings.weather.fix
    if (narrow := _first_narrow(scenario, stops, error)) is None:
        return
    stop, width = narrow.stop, f"{2 * narrow.half_width:.3g} m wide"
    what = f"{stop.label} lies between solids, in water {width}"
    if narrow.gap is not None and stop.given is not None:
        near = write_place(
            np.append(narrow.gap, stop.point[2]), stop.given, scenario.chart.projection
        )
        what = f"every way to {stop.label} has a gap, and the widest, near {near}, is {width}"
    needed = math.ceil(20 * (narrow.beside_fix + SIGMAS * error)) / 10
    cause = (
        f"{what}. That is too narrow for a fix that may be {SIGMAS * error:.2g} m out "
        f"(sensing.gnss: {gnss})."
    )
    remedy = f"Choose water that is at least {needed:g} m wide."
    for better in sorted(GNSS_ERROR, key=GNSS_ERROR.__getitem__, reverse=True):
        if GNSS_ERROR[better] < error and not _first_narrow(scenario, stops, GNSS_ERROR[better]):
            remedy = f"It would do with sensing.gnss: {better}, or if it were {needed:g} m wide."
            break
    raise InputError(cause, remedy, key=stop.key)


def _first_narrow(scenario: Scenario, stops: list[Stop], error: float) -> Narrow | None:
    """For a fix with this standard deviation (m)."""
    clearance = scenario.settings.clearance
    if SIGMAS * error <= clearance:  # whatever has room for the clearance has room for the fix
        return None
    water, radii = _Water(scenario), scenario.radii
    starts, berths = dict(enumerate(placed_starts(scenario))), placed_berths(scenario)
    for radius in np.unique(radii)[::-1].tolist():
        need = radius + SIGMAS * error
        places = [stop for i, stop in starts.items() if radii[i] == radius]
        places += [stop for stop in stops if stop.given is not None]
        places += [stop for i, stop in berths.items() if radii[i] == radius]
        roomy = []
        for stop in places:
            set_by = _set_in_a_turn(scenario, water, stop, radius, need)
            point, room = water.keep_off(stop.point[:2], need + set_by)
            if room >= need + set_by:
                roomy.append((stop, point))
            elif room:  # a place that is aground has its own refusal
                return Narrow(stop, room, radius + set_by)
        for (_, start), (stop, goal) in pairwise(roomy):
            if gap := water.tightest_gap(start, goal, radius + clearance, need):
                return Narrow(stop, gap[0], radius, gap[1])
    return None


def _set_in_a_turn(
    scenario: Scenario, water: "_Water", stop: Stop, radius: float, need: float
) -> float:
    """Metres by which the current there moves a boat, as it turns from stemming that to leave."""
    boats = [s for s in scenario.specs if s.radius == radius and s.steering == "hull"]
    seconds = max((TURN_TO_LEAVE / spec.turn_rate for spec in boats), default=0.0)
    current, there = scenario.briefing.chart.current, np.zeros((1, 3))
    if not water.is_clear(stop.point[None, :2], need + current.strongest * seconds):
        current.sample(stop.point[None], 0.0, there)  # only then, as a forecast's needs Numba
    return float(np.linalg.norm(there)) * seconds


class _Water:
    """The pilots' chart in plan, without the solids that a hull can pass over or under."""

    def __init__(self, scenario: Scenario) -> None:
        chart = scenario.briefing.chart
        afloat = any(spec.planar for spec in scenario.specs)
        low, high = (0.0, 0.0) if afloat else (chart.low[2], chart.high[2])
        solids = [
            each.footprint.buffer(each.radius) if each.radius else each.footprint
            for each in chart.obstacles
            if each.bottom <= low and high <= each.top
        ]
        self._solids = shapely.STRtree([*shapely.get_parts(chart.land), *solids])
        shapely.prepare(self._solids.geometries)
        self._low, self._high = np.array(chart.low[:2]), np.array(chart.high[:2])

    def keep_off(self, point: Floats, need: float) -> tuple[Floats, float]:
        """Back away from the solids, until there is that much room or they are on both sides.

        Returns the place, and its distance from them, which is then half the water's width.
        """
        if self.is_clear(point[None], need):
            return point, need
        near = self._within(point - 3 * need, point + 3 * need)

        def room_at(points: Floats) -> Floats:
            walls = np.minimum(points - self._low, self._high - points).min(axis=1)
            return np.asarray(np.fmin(walls, shapely.distance(near, shapely.points(points))))

        room, step = float(room_at(point[None])[0]), need / 10
        while 0 < room < need and step > PRECISION:
            trials = point + min(step, room) * _BEARINGS
            rooms = room_at(trials)
            if rooms.max() - room >= LEAST_GAIN * min(step, room):
                point, room = trials[rooms.argmax()], float(rooms.max())
                step = min(2 * step, need / 10)
            else:
                step /= 2
        return point, room

    def tightest_gap(
        self, start: Floats, goal: Floats, least: float, need: float
    ) -> tuple[float, Floats] | None:
        """The half-width and the place of the tightest gap on the widest way, if under `need`.

        None too if no way has the `least` room, since the planner then says that there is no route.
        """
        ends = np.array([start, goal])
        if self.is_clear(ends, need):
            return None
        # A whole coast is slow to erode, and most ways stay near their ends.
        bounds = shapely.total_bounds([*self._solids.geometries, *shapely.points(ends)])
        reach = 4 * need
        while True:
            window = ends.min(axis=0) - reach, ends.max(axis=0) + reach
            if self._body(window, need, start).dwithin(shapely.Point(goal), PRECISION):
                return None
            if (window[0] < bounds[:2] - 2 * need).all() and (
                window[1] > bounds[2:] + 2 * need
            ).all():
                break
            reach *= 4
        return self._bottleneck(window, ends, least, need)

    def _bottleneck(
        self, window: tuple[Floats, Floats], ends: Floats, least: float, need: float
    ) -> tuple[float, Floats] | None:
        goal, fits, sticks = shapely.Point(ends[1]), least, need
        if not self._body(window, fits, ends[0]).intersects(goal):
            return None
        while sticks - fits > PRECISION:
            middle = (fits + sticks) / 2
            passes = self._body(window, middle, ends[0]).intersects(goal)
            fits, sticks = (middle, sticks) if passes else (fits, middle)
        before = self._body(window, sticks, ends[0])
        beyond = self._body(window, fits, ends[0]).difference(before.buffer(least / 10))
        way_on = min([*shapely.get_parts(beyond), goal], key=goal.distance)
        return fits, shapely.get_coordinates(shapely.shortest_line(before, way_on))[0]

    def is_clear(self, points: Floats, room: float) -> bool:
        """Whether a place, or the line between two, has that much room."""
        walls = np.minimum(points - self._low, self._high - points).min()
        line = shapely.multipoints(points).convex_hull
        return bool(walls >= room and not self._solids.query(line, "dwithin", room).size)

    def _within(self, low: Floats, high: Floats) -> shapely.Geometry:
        box = shapely.box(*low, *high)
        near = self._solids.geometries[self._solids.query(box)]
        return shapely.union_all(shapely.intersection(near, box))

    def _body(self, window: tuple[Floats, Floats], room: float, start: Floats) -> shapely.Geometry:
        """The water in the window that can be reached from `start` with that much room."""
        low, high = (
            np.maximum(window[0], self._low + room),
            np.minimum(window[1], self._high - room),
        )
        solids = shapely.get_parts(self._within(low - room, high + room))
        free = shapely.box(*low, *high).difference(shapely.union_all(shapely.buffer(solids, room)))
        here = shapely.Point(start)
        return min(shapely.get_parts(free), key=here.distance, default=here)
