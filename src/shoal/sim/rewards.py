"""What a step earns each robot, from the true world."""

import numpy as np
from scipy.spatial import KDTree

from shoal.arrays import Flags, Floats, Points
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario
from shoal.world.sensing.sensors import Ships

BREACH = 10.0  # the cost of a second inside a gap, against 1 for a second one spacing from the slot
NEIGHBOURS = 5  # with hulls of mixed sizes, the nearest centre need not be the nearest hull


class Rewards:
    def __init__(self, scenario: Scenario) -> None:
        self._settings, self._radii = scenario.settings, scenario.radii
        fixed = [each for each in scenario.chart.obstacles if not each.moves]
        self._field, self._ships = DistanceField(scenario.chart, fixed), Ships(scenario.chart)
        if all(spec.planar for spec in scenario.specs):
            self._field = self._field.without_floor_and_surface()

    def of(self, time: float, position: Points, slot: Points) -> Floats:
        error = np.linalg.norm(position - slot, axis=1) / self._settings.spacing
        return np.asarray(-self._settings.step * (error + BREACH * self._breaching(time, position)))

    def _breaching(self, time: float, position: Points) -> Flags:
        radii, settings, ships = self._radii, self._settings, self._ships
        breaching = self._field.aground(position, radii + settings.clearance)
        if len(position) > 1:
            apart, other = KDTree(position).query(position, min(NEIGHBOURS, len(position)))
            gaps = apart[:, 1:] - radii[:, None] - radii[other[:, 1:]]
            breaching |= gaps.min(axis=1) < settings.separation
        ships.move_to(time)
        offsets = np.abs(position[:, None] - ships.position)
        offsets[..., 2] = np.maximum(offsets[..., 2] - ships.half_height, 0.0)
        gaps = np.linalg.norm(offsets, axis=2) - ships.radius - radii[:, None]
        return np.asarray(breaching | (gaps < settings.clearance).any(axis=1))
