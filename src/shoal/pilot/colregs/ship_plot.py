"""Each robot's plot of the ships: the newest fix of each, carried on at its course and speed."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.pilot.estimation.surroundings import keep_track
from shoal.safety.base import Around
from shoal.stages import Stage, Swappable, Variable, call, flag, when
from shoal.world.own_state import OwnState
from shoal.world.sensing.percepts import CONTACT
from shoal.world.traffic.ships import ALL, SHIP_FIX, UNDER_WAY, Fixes

# Seconds of silence after which a ship is forgotten: three of class B's reports, or of one at rest.
REMEMBERED, REMEMBERED_AT_REST = 95.0, 560.0
NEAR_RADII, NEAR_SECONDS = 12.0, 20.0  # a ship within so many, and so long, is the filter's too
# A ship that changes its velocity by this share is manoeuvring, and for so long may do so again.
ALTERATION, UNSETTLED = 0.35, 120.0
NOTICE = 10.0  # s for which a turn may go unreported
WIDEST = 3.0  # times the passing distance, that such a ship is given
# `steady` is its velocity when it last altered, at the time `altered`.
_FIX = [(name, SHIP_FIX[name]) for name in SHIP_FIX.names or () if name != "robot"]
PLOTTED = np.dtype([*_FIX, ("steady", "c16"), ("altered", "f8")], align=True)


@tight_kernel
def berth_for(fix: Any, time: float, passing: float, hull: Any) -> float:
    """The passing distance; or the range from which a robot could still win half of that, if a
    manoeuvring ship turned on it."""
    if time - fix.altered > UNSETTLED:
        return passing
    seconds = NOTICE + 3 * hull.lag + 0.5 * passing / hull.max_speed
    return float(min(max(seconds * math.hypot(fix.vx, fix.vy), passing), WIDEST * passing))


@tight_kernel
def _plot(fix: Any, entry: Any) -> None:
    velocity = complex(fix.vx, fix.vy)
    if entry.time == -np.inf:
        entry.steady, entry.altered = velocity, -np.inf
    elif abs(velocity - entry.steady) > ALTERATION * max(abs(velocity), abs(entry.steady)):
        entry.steady, entry.altered = velocity, fix.time
    entry.time, entry.x, entry.y, entry.vx, entry.vy = fix.time, fix.x, fix.y, fix.vx, fix.vy
    entry.yaw, entry.length, entry.beam = fix.yaw, fix.length, fix.beam
    entry.ship, entry.restricted = fix.ship, fix.restricted


@tight_kernel
def _plot_all(fixes: Fixes, columns: Indices, plot: Fixes) -> None:
    for k in range(len(fixes)):
        robot = fixes[k].robot
        for row in range(max(robot, 0), len(plot) if robot == ALL else robot + 1):
            _plot(fixes[k], plot[row, columns[k]])


@tight_kernel
def _is_current(fix: Any, time: float) -> bool:
    at_rest = math.hypot(fix.vx, fix.vy) < UNDER_WAY
    return bool(time - fix.time <= (REMEMBERED_AT_REST if at_rest else REMEMBERED))


@tight_kernel
def _carry_on(fix: Any, own: OwnState, i: int, time: float, place: Any) -> tuple[float, float]:
    """Set `place` to the ship's motion now. Returns its range, and the speed at which it closes."""
    place.x, place.y = fix.x + (time - fix.time) * fix.vx, fix.y + (time - fix.time) * fix.vy
    place.z, place.vx, place.vy, place.vz = 0.0, fix.vx, fix.vy, 0.0
    place.half_height = max(fix.length / 15 - fix.beam / 2, 0.0)
    x, y = place.x - own.position[i, 0], place.y - own.position[i, 1]
    away = math.hypot(x, y) + 1e-12
    closing = x * (own.velocity[i, 0] - fix.vx) + y * (own.velocity[i, 1] - fix.vy)
    return away, max(closing / away, 0.0)


@tight_kernel
def _add_tracks(
    plot: Fixes,
    own: OwnState,
    rows: Indices,
    time: float,
    passing: float,
    spare: NDArray[Any],
    around: Around,
) -> None:
    contact = spare[0]
    for i in rows:
        hull = own.hulls[i]
        for fix in plot[i]:
            if _is_current(fix, time):
                away, closing = _carry_on(fix, own, i, time, contact)
                if away - fix.length / 2 < NEAR_RADII * hull.radius + NEAR_SECONDS * closing:
                    contact.radius, keel = fix.beam / 2, (fix.length - fix.beam) / 2
                    keep_track(around, i, contact, cmath.rect(keel, fix.yaw), own)
        # The passing distance is the team's to keep, until a robot has only time to step aside.
        # It adds its own hull and margins to a track's radius.
        around.advised[i] = 0
        sidestep = passing / hull.max_speed + 3 * hull.lag
        for fix in plot[i]:
            row, berth = around.tracked[i] + around.advised[i], berth_for(fix, time, passing, hull)
            room = berth - 2.5 * hull.radius
            counts = _is_current(fix, time) and math.hypot(fix.vx, fix.vy) >= UNDER_WAY
            counts &= -own.position[i, 2] < fix.length / 15 + fix.beam
            if counts and room > 0 and row < around.tracks.shape[1]:
                track = around.tracks[i, row]
                away, closing = _carry_on(fix, own, i, time, track)
                track.radius, track.bow_x, track.bow_y = room, 0.0, 0.0
                around.advised[i] += away < berth + 2 * hull.radius + sidestep * closing


class ShipPlot:
    def __init__(self, robots: int, passing: float) -> None:
        self._passing = passing
        self._plot, self.any = Swappable(np.zeros((robots, 0), PLOTTED)), flag()
        self._columns: dict[int, int] = {}
        self._spare = np.zeros(1, CONTACT)

    def __bool__(self) -> bool:
        return bool(self._columns)

    def take_in(self, fixes: Fixes) -> None:
        known = self._columns
        columns = np.array([known.setdefault(each, len(known)) for each in fixes["ship"].tolist()])
        if len(known) > (plot := self._plot.value).shape[1]:
            more = np.zeros((len(plot), len(known)), PLOTTED)
            more["time"] = -np.inf
            self._plot.value = np.concatenate([plot, more], axis=1, dtype=PLOTTED).copy()
            self.any[()] = True
        _plot_all(fixes, columns, self._plot.value)

    def adding_tracks(self, own: OwnState, rows: Indices, time: Variable, around: Around) -> Stage:
        """The ships that are near, for each robot's own last resorts."""
        add = call(
            _add_tracks, self._plot.live, own, rows, time, self._passing, self._spare, around
        )
        return when(self.any, add)

    def ships(self, robot: int, time: float) -> Fixes:
        """Where this robot takes each to be now."""
        fixes = self._plot.value[robot]
        at_rest = np.hypot(fixes["vx"], fixes["vy"]) < UNDER_WAY
        fixes = fixes[time - fixes["time"] <= np.where(at_rest, REMEMBERED_AT_REST, REMEMBERED)]
        for axis in "xy":
            fixes[axis] += (time - fixes["time"]) * fixes[f"v{axis}"]
        return np.asarray(fixes[np.argsort(fixes["ship"])])
