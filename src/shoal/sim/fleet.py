"""The true hulls, with their navigation systems and the faults that strike them."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.journal import Journal
from shoal.sim.faults import Faults
from shoal.sim.navigation import Navigator
from shoal.vehicles import build_vehicles
from shoal.vehicles.base import Motion
from shoal.world.chart import UniformCurrent
from shoal.world.scenario import Scenario


class SimulatedFleet:
    """`position`, `velocity`, `yaw` and `accuracy` are what each robot's instruments read."""

    def __init__(self, scenario: Scenario, position: Points, yaw: Floats, journal: Journal) -> None:
        self._chart, self._step = scenario.chart, scenario.settings.step
        count = len(scenario.names)
        self.motion = motion = Motion(
            position=np.array(position, order="C"),
            velocity=np.zeros((count, 3)),
            yaw=np.array(yaw),
            energy=np.zeros(count),
            powered=np.ones(count, dtype=bool),
        )
        self._vehicles = build_vehicles(scenario.specs, motion)
        self.navigator = navigator = _navigator(scenario, motion)
        self.faults = Faults(scenario, motion, navigator, journal)
        read = navigator or motion
        self.position, self.velocity, self.yaw = read.position, read.velocity, read.yaw
        self.accuracy = navigator.accuracy if navigator else np.zeros(count)
        self._current = np.zeros((count, 3))
        self._chart.current.sample(motion.position, 0.0, self._current)
        self._current_varies = not isinstance(self._chart.current, UniformCurrent)
        self.time, self._steps = 0.0, 0
        self.faults.inflict(self.time)

    def command(self, velocities: Points) -> None:
        """Hold these ground velocities for one step."""
        motion = self.motion
        if self._current_varies:
            self._chart.current.sample(motion.position, self.time, self._current)
        self.faults.hold_wrecks(self._current)
        for vehicle in self._vehicles:
            vehicle.step(velocities, self._current, self._step)
        if self.navigator:
            self.navigator.update(motion, self._step)
        self._steps += 1
        self.time = self._steps * self._step
        self.faults.inflict(self.time)


def _navigator(scenario: Scenario, motion: Motion) -> Navigator | None:
    sensing, settings = scenario.mission.sensing, scenario.settings
    if not sensing.position_noise and not sensing.dropout:
        return None
    planar = np.array([spec.planar for spec in scenario.specs])
    return Navigator(
        sensing, settings.range_noise, settings.sensing_range, planar, motion, scenario.random
    )
