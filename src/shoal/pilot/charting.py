"""The chart as the robots' sensors have it, and as the leader has been told of it."""

import numpy as np
import shapely

from shoal.arrays import Indices
from shoal.loop import Observation
from shoal.world.chart import Obstacle
from shoal.world.field import DistanceField
from shoal.world.scenario import Scenario
from shoal.world.team import Traffic


class Findings:
    """What has been added to the mission's chart: obstacles found, and the hulls of lost robots."""

    def __init__(self, scenario: Scenario, field: DistanceField) -> None:
        self._scenario, self._known = scenario, field.obstacles
        self.field = field
        self.found: dict[int, Obstacle] = {}
        self.wrecks: dict[int, Obstacle] = {}

    def add(self, indices: list[int]) -> list[Obstacle]:
        """The obstacles among these that are new."""
        new = {k: self._scenario.chart.obstacles[k] for k in indices if k not in self.found}
        self.found |= new
        return self._rebuilt(list(new.values()))

    def watch(self, lost: Indices, seen: Observation) -> list[Obstacle]:
        """A lost robot that lies still is an obstacle. Returns those that have come or gone."""
        changes = []
        for robot in {*lost.tolist(), *self.wrecks}:
            spec, (x, y, z) = self._scenario.specs[robot], seen.position[robot]
            radius = spec.radius + 3 * seen.accuracy[robot]
            if wreck := self.wrecks.get(robot):
                moved = wreck.footprint.distance(shapely.Point(x, y))
                if robot not in lost or moved > spec.radius + radius:
                    changes.append(self.wrecks.pop(robot))
            elif is_still(self._scenario, seen, robot):
                depth = (-np.inf, np.inf) if spec.planar else (z, z)
                self.wrecks[robot] = Obstacle(shapely.Point(x, y), radius, *depth)
                changes.append(self.wrecks[robot])
        return self._rebuilt(changes)

    def _rebuilt(self, changes: list[Obstacle]) -> list[Obstacle]:
        if changes:
            obstacles = *self._known, *self.found.values(), *self.wrecks.values()
            self.field = DistanceField(self._scenario.chart, obstacles)
        return changes


def is_still(scenario: Scenario, seen: Observation, robot: int) -> bool:
    return bool(np.linalg.norm(seen.velocity[robot]) < scenario.settings.rest_speed)


def with_drifters(scenario: Scenario, seen: Observation, drifters: Indices) -> Traffic:
    """The traffic, and the lost robots that are adrift."""
    hulls = (
        seen.position[drifters],
        seen.velocity[drifters],
        scenario.radii[drifters],
        np.zeros(len(drifters)),
    )
    return Traffic(*(np.concatenate(pair) for pair in zip(seen.traffic, hulls, strict=True)))
