"""Each robot's plot of the ships: the newest fix of each, carried on at its course and speed."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.pilot.surroundings import keep_track
from shoal.safety.base import Around
from shoal.world.own_state import OwnState
from shoal.world.percepts import CONTACT
from shoal.world.ships import ALL, SHIP_FIX, UNDER_WAY, Fixes

# Seconds of silence after which a ship is forgotten: three of class B's reports, or of one at rest.
REMEMBERED, REMEMBERED_AT_REST = 95.0, 560.0
NEAR_RADII, NEAR_SECONDS = 12.0, 20.0  # a ship within so many, and so long, is the filter's too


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
        around.advised[i], room = 0, passing - 2.5 * hull.radius
        sidestep = passing / hull.max_speed + 3 * hull.lag
        for fix in plot[i]:
            row = around.tracked[i] + around.advised[i]
            counts = _is_current(fix, time) and math.hypot(fix.vx, fix.vy) >= UNDER_WAY
            counts &= -own.position[i, 2] < fix.length / 15 + fix.beam
            if counts and room > 0 and row < around.tracks.shape[1]:
                track = around.tracks[i, row]
                away, closing = _carry_on(fix, own, i, time, track)
                track.radius, track.bow_x, track.bow_y = room, 0.0, 0.0
                around.advised[i] += away < passing + 2 * hull.radius + sidestep * closing


class ShipPlot:
    def __init__(self, robots: int, passing: float) -> None:
        self._passing = passing
        self._plot = np.zeros((robots, 0), SHIP_FIX)
        self._columns: dict[int, int] = {}
        self._spare = np.zeros(1, CONTACT)

    def __bool__(self) -> bool:
        return bool(self._columns)

    def take_in(self, fixes: Fixes) -> None:
        for fix, ship, robot in zip(
            fixes, fixes["ship"].tolist(), fixes["robot"].tolist(), strict=True
        ):
            column = self._columns.setdefault(ship, len(self._columns))
            if column == self._plot.shape[1]:
                more = np.zeros((len(self._plot), column + 1), SHIP_FIX)
                more["time"] = -np.inf
                self._plot = np.concatenate([self._plot, more], axis=1, dtype=SHIP_FIX)
            self._plot[slice(None) if robot == ALL else robot, column] = fix

    def add_tracks(self, own: OwnState, rows: Indices, time: float, around: Around) -> None:
        """The ships that are near, for each robot's own last resorts."""
        _add_tracks(self._plot, own, rows, time, self._passing, self._spare, around)

    def ships(self, robot: int, time: float) -> Fixes:
        """Where this robot takes each to be now."""
        fixes = self._plot[robot]
        at_rest = np.hypot(fixes["vx"], fixes["vy"]) < UNDER_WAY
        fixes = fixes[time - fixes["time"] <= np.where(at_rest, REMEMBERED_AT_REST, REMEMBERED)]
        for axis in "xy":
            fixes[axis] += (time - fixes["time"]) * fixes[f"v{axis}"]
        return np.asarray(fixes[np.argsort(fixes["ship"])])
