"""What the team can learn of the true ships: by AIS at its real rates, and by its own sensors."""

import math
from collections.abc import Sequence

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.stages import variable
from shoal.world.geometry.distance import behind_land
from shoal.world.scenario import Scenario
from shoal.world.sensing.sighting import land_of
from shoal.world.traffic.ships import ALL, NO_FIXES, SHIP_FIX, UNDER_WAY, Fixes, Ship

KNOT = 1852 / 3600
# Class A's seconds between reports, up to each speed (m/s). ITU-R M.1371, table 1.
AIS_SPEEDS, AIS_PERIODS = (UNDER_WAY, 14 * KNOT, 23 * KNOT), (180.0, 10.0, 6.0, 2.0)
SCAN_STEPS = 5  # between two looks with the sensors


@tight_kernel
def _move(legs: Floats, sent_at: Floats, fixes: Fixes, due: Flags, time: float) -> int:
    """Bring the fixes up to date. Marks and counts the ships whose AIS is `due`."""
    count = 0
    for k in range(len(fixes)):
        fix, leg, since = fixes[k], legs[k], time - legs[k, 0]
        fix.x, fix.y = leg[1] + leg[4] * since, leg[2] + leg[5] * since
        fix.yaw, fix.time, fix.vx, fix.vy = leg[3] + leg[6] * since, time, leg[4], leg[5]
        faster = 0
        for speed in AIS_SPEEDS:
            faster += math.hypot(fix.vx, fix.vy) > speed
        due[k] = math.isfinite(fix.x) and time - sent_at[k] >= AIS_PERIODS[faster] - 1e-6
        if due[k]:
            sent_at[k], count = time, count + 1
    return count


@tight_kernel
def _any_near(fixes: Fixes, reach: float, position: Points, rows: Indices) -> bool:
    for i in rows:
        for k in range(len(fixes)):
            fix = fixes[k]
            away = math.hypot(fix.x - position[i, 0], fix.y - position[i, 1])
            if away <= reach + fix.length + fix.beam:
                return True
    return False


class Lookout:
    """`ships` may be a list whose entries are replaced, as a ship changes its mind."""

    def __init__(self, scenario: Scenario, ships: Sequence[Ship]) -> None:
        self._ships, self._range = ships, scenario.settings.sensing_range
        self._period = SCAN_STEPS * scenario.settings.step * (1 - 1e-6)
        self._land, self.next_scan = land_of(scenario.chart).solids, variable(0.0)
        self._fixes = np.zeros(len(ships), SHIP_FIX)
        for name in ("length", "beam", "restricted"):
            self._fixes[name] = [getattr(ship, name) for ship in ships]
        self._fixes["ship"], self._fixes["robot"] = np.arange(len(ships)), ALL
        sent_at = np.array([-np.inf if ship.transponder else np.inf for ship in ships])
        # Each ship's present leg: when it ends; the time, x, y and yaw at its start; their rates.
        self._until, self._legs = np.full(len(ships), -np.inf), np.zeros((len(ships), 7))
        self._due = np.zeros(len(ships), dtype=bool)
        self._move = bound(_move, self._legs, sent_at, self._fixes, self._due)
        self._any_near = bound(_any_near, self._fixes, self._range)

    def changed_course(self, ship: int) -> None:
        self._until[ship] = -np.inf

    def fixes(self, time: float, position: Points, error: Points, rows: Indices) -> Fixes:
        """A sensor measures from its own robot, so its fix shares that robot's `error`."""
        if time < self.next_scan.item():
            return NO_FIXES
        self.next_scan[()], fixes = time + self._period, self._fixes
        for k in (self._until <= time).nonzero()[0].tolist():
            self._until[k], self._legs[k] = _leg_at(self._ships[k].knots, time)
        found = [fixes[self._due] if self._move(time) else NO_FIXES]
        if self._range and self._any_near(position, rows):
            places = position[rows, :2] @ (1, 1j)
            bow = np.exp(1j * fixes["yaw"])
            offsets = (places[:, None] - fixes["x"] - 1j * fixes["y"]) * bow.conj()
            half = (fixes["length"] - fixes["beam"]) / 2
            from_keel = (offsets - offsets.real.clip(-half, half)) * bow
            for k, ship in np.argwhere(
                np.abs(from_keel) - fixes["beam"] / 2 <= self._range
            ).tolist():
                robot, keel = rows[k], places[k] - from_keel[k, ship]
                if not behind_land(self._land, tuple(position[robot]), (keel.real, keel.imag, 0.0)):
                    seen = fixes[ship : ship + 1].copy()
                    seen["robot"] = robot
                    seen["x"], seen["y"] = seen["x"] + error[robot, 0], seen["y"] + error[robot, 1]
                    found.append(seen)
        return np.concatenate(found, dtype=SHIP_FIX) if len(found) > 1 else found[0]


def _leg_at(knots: Floats, time: float) -> tuple[float, Floats]:
    after = int(np.searchsorted(knots[:, 0], time, "right"))
    if after in (0, len(knots)):
        return knots[0, 0] if after == 0 else np.inf, np.full(7, np.nan)
    change = knots[after] - knots[after - 1]
    return knots[after, 0], np.append(knots[after - 1], change[1:] / change[0])
