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
def _add_tracks(
    plot: Fixes, own: OwnState, rows: Indices, time: float, spare: NDArray[Any], around: Around
) -> None:
    contact = spare[0]
    for i in rows:
        for k in range(plot.shape[1]):
            fix = plot[i, k]
            if not _is_current(fix, time):
                continue
            contact.x = fix.x + (time - fix.time) * fix.vx
            contact.y = fix.y + (time - fix.time) * fix.vy
            away = math.hypot(contact.x - own.position[i, 0], contact.y - own.position[i, 1])
            near = NEAR_RADII * own.hulls[i].radius + NEAR_SECONDS * math.hypot(fix.vx, fix.vy)
            if away - fix.length / 2 < near:
                contact.vx, contact.vy, contact.radius = fix.vx, fix.vy, fix.beam / 2
                contact.half_height = max(fix.length / 15 - fix.beam / 2, 0.0)
                keep_track(
                    around, i, contact, cmath.rect((fix.length - fix.beam) / 2, fix.yaw), own
                )


class ShipPlot:
    def __init__(self, robots: int) -> None:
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
        """Give the filter the ships that are near."""
        _add_tracks(self._plot, own, rows, time, self._spare, around)

    def ships(self, robot: int, time: float) -> Fixes:
        """Where this robot takes each to be now."""
        fixes = self._plot[robot]
        at_rest = np.hypot(fixes["vx"], fixes["vy"]) < UNDER_WAY
        fixes = fixes[time - fixes["time"] <= np.where(at_rest, REMEMBERED_AT_REST, REMEMBERED)]
        for axis in "xy":
            fixes[axis] += (time - fixes["time"]) * fixes[f"v{axis}"]
        return np.asarray(fixes[np.argsort(fixes["ship"])])
