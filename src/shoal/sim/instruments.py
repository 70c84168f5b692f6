"""The errors that no filter averages away: a satellite fix that wanders, and a compass's bias."""

import math

import numpy as np

from shoal.arrays import Floats, Points
from shoal.mission.weather import GNSS_SHARED, GNSS_TIME
from shoal.world.scenario import Scenario


class SlowErrors:
    def __init__(self, scenario: Scenario) -> None:
        count, self._size = len(scenario.names), scenario.settings.weather.fix
        self._rng, self._kept = (
            scenario.random("gnss"),
            math.exp(-scenario.settings.step / GNSS_TIME),
        )
        self.fix: Points = np.zeros((count, 3))  # m; a depth gauge has none of it
        self.fix[:, :2] = self._draw(count)
        spread = math.radians(scenario.mission.sensing.compass_deg)
        self.compass: Floats = spread * scenario.random("compass").standard_normal(count)

    def wander(self) -> None:
        if self._size:
            self.fix[:, :2] *= self._kept
            self.fix[:, :2] += math.sqrt(1 - self._kept**2) * self._draw(len(self.fix))

    def misheaded(self, way: Points) -> Points:
        """The way through the water of an autopilot that steers for this one by its compass."""
        turned = way[:, :2] @ (1, 1j) * np.exp(-1j * self.compass)
        return np.column_stack([turned.real, turned.imag, way[:, 2]])

    def _draw(self, count: int) -> Floats:
        draws = self._size * self._rng.standard_normal((count + 1, 2))
        shared, own = math.sqrt(GNSS_SHARED) * draws[0], math.sqrt(1 - GNSS_SHARED) * draws[1:]
        return np.asarray(shared + own)
