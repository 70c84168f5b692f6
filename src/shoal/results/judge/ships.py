"""Each working robot's distance from the ships: to their hulls, and to their centres."""

from collections.abc import Sequence

import numpy as np

from shoal.results.judge.stretch import Gaps, Stretch
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import UNDER_WAY, Ship


class Passing:
    """It also lowers `from_solids` to the hulls. There a ship's index follows the obstacles'."""

    def __init__(
        self, scenario: Scenario, ships: Sequence[Ship], steps: int, from_solids: Gaps
    ) -> None:
        self._scenario, self._ships, self._from_solids = scenario, ships, from_solids
        shape = len(scenario.names), steps
        self.gaps = Gaps(np.empty(shape), np.zeros(shape, np.int64))

    def measure(self, stretch: Stretch, count: int) -> None:
        """Fill `gaps` for the steps from 1 to before `count`."""
        scenario, track = self._scenario, stretch.track[:, :count]
        places, radii = track[..., 0] + 1j * track[..., 1], scenario.radii[:, None]
        judged, jumped = stretch.working[:, 1:count], stretch.jumped[:, 1:count]
        self.gaps.least[:, 1:count] = np.inf
        for index, ship in enumerate(self._ships):
            x, y, yaw, vx, vy = ship.at(stretch.times[:count]).T
            if np.isnan(x).all():
                continue
            offsets = (places - x - 1j * y) * np.exp(-1j * yaw)  # forward, and to port
            after = offsets[:, 1:]
            before = np.where(jumped | np.isnan(offsets[:, :-1]), after, offsets[:, :-1])
            way = after - before
            share = (-(before * way.conj()).real / (np.abs(way) ** 2 + 1e-12)).clip(0, 1)
            nearest, half = before + share * way, (ship.length - ship.beam) / 2
            across = np.fmin(*(np.abs(p - p.real.clip(-half, half)) for p in (nearest, after)))
            under = np.maximum(-track[:, 1:, 2] - ship.draught + ship.beam / 2, 0.0)
            hull = np.hypot(across, under) - ship.beam / 2 - radii
            # A diver well under its keel is not in its way.
            counts = under - ship.beam / 2 - radii < scenario.settings.clearance
            counts &= np.hypot(vx, vy)[1:] >= UNDER_WAY
            for gaps, distance, to in (
                (self._from_solids, hull, len(scenario.chart.obstacles) + index),
                (self.gaps, np.where(counts, np.abs(nearest), np.inf), index),
            ):
                lower = judged & (distance < gaps.least[:, 1:count])
                gaps.least[:, 1:count][lower], gaps.to[:, 1:count][lower] = distance[lower], to
