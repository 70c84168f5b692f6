"""What the team can learn of the true ships: by AIS at its real rates, and by its own sensors."""

from collections.abc import Sequence

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.world.distance import behind_land
from shoal.world.scenario import Scenario
from shoal.world.ships import ALL, NO_FIXES, SHIP_FIX, UNDER_WAY, Fixes, Ship
from shoal.world.sighting import land_of

KNOT = 1852 / 3600
# Class A's seconds between reports, up to each speed (m/s). ITU-R M.1371, table 1.
AIS_SPEEDS, AIS_PERIODS = (UNDER_WAY, 14 * KNOT, 23 * KNOT), np.array([180.0, 10.0, 6.0, 2.0])
SCAN_STEPS = 5  # between two looks with the sensors


class Lookout:
    """`ships` may be a list whose entries are replaced, as a ship changes its mind."""

    def __init__(self, scenario: Scenario, ships: Sequence[Ship]) -> None:
        self._ships, self._range = ships, scenario.settings.sensing_range
        self._period = SCAN_STEPS * scenario.settings.step * (1 - 1e-6)
        self._land, self._next_scan = land_of(scenario.chart).solids, 0.0
        self._fixes = np.zeros(len(ships), SHIP_FIX)
        for name in ("length", "beam", "restricted"):
            self._fixes[name] = [getattr(ship, name) for ship in ships]
        self._fixes["ship"], self._fixes["robot"] = np.arange(len(ships)), ALL
        self._sends = np.array([ship.transponder for ship in ships])
        self._sent_at = np.full(len(ships), -np.inf)
        # Each ship's present leg: when it ends; the time, x, y and yaw at its start; their rates.
        self._until, self._legs = np.full(len(ships), -np.inf), np.zeros((len(ships), 7))

    def changed_course(self, ship: int) -> None:
        self._until[ship] = -np.inf

    def fixes(self, time: float, position: Points, error: Points, rows: Indices) -> Fixes:
        """A sensor measures from its own robot, so its fix shares that robot's `error`."""
        if time < self._next_scan:
            return NO_FIXES
        self._next_scan, fixes = time + self._period, self._moved_to(time)
        present, speed = np.isfinite(fixes["x"]), np.hypot(fixes["vx"], fixes["vy"])
        due = time - self._sent_at >= AIS_PERIODS[np.searchsorted(AIS_SPEEDS, speed)] - 1e-6
        due &= self._sends & present
        self._sent_at[due] = time
        found = [fixes[due]]
        if self._range:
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

    def _moved_to(self, time: float) -> Fixes:
        for k in np.flatnonzero(self._until <= time).tolist():
            self._until[k], self._legs[k] = _leg_at(self._ships[k].knots, time)
        fixes, legs = self._fixes, self._legs
        fixes["x"], fixes["y"], fixes["yaw"] = (legs[:, 1:4] + legs[:, 4:] * (time - legs[:, :1])).T
        fixes["time"], fixes["vx"], fixes["vy"] = time, legs[:, 4], legs[:, 5]
        return fixes


def _leg_at(knots: Floats, time: float) -> tuple[float, Floats]:
    after = int(np.searchsorted(knots[:, 0], time, "right"))
    if after in (0, len(knots)):
        return knots[0, 0] if after == 0 else np.inf, np.full(7, np.nan)
    change = knots[after] - knots[after - 1]
    return knots[after, 0], np.append(knots[after - 1], change[1:] / change[0])
