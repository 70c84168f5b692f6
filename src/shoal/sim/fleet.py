"""The true hulls, with their navigation systems and the weather and faults that they meet."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, Points
from shoal.compiled import bound
from shoal.journal import Journal
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.world import Actual
from shoal.sim.faults import Faults
from shoal.sim.instruments import SlowErrors, misread
from shoal.sim.navigation import Navigator
from shoal.sim.weather import TrueWeather
from shoal.vehicles import build_vehicles
from shoal.vehicles.base import Motion
from shoal.world.scenario import Scenario


class SimulatedFleet:
    """`position`, `velocity`, `yaw` and `accuracy` are what each robot's instruments read."""

    def __init__(self, scenario: Scenario, position: Points, yaw: Floats, journal: Journal) -> None:
        self._step, count = scenario.settings.step, len(scenario.names)
        self.motion = motion = Motion(
            position=np.array(position, order="C"),
            velocity=np.zeros((count, 3)),
            yaw=np.array(yaw),
            energy=np.zeros(count),
            powered=np.ones(count, dtype=bool),
        )
        actual = scenario.mission.actual
        true_specs = {spec: _as_built(spec, actual) for spec in set(scenario.specs)}
        self._vehicles = build_vehicles([true_specs[spec] for spec in scenario.specs], motion)
        self.navigator = navigator = _navigator(scenario, motion)
        self.faults = Faults(scenario, motion, navigator, journal)
        read = navigator or motion
        self.position, self.velocity, self.yaw = read.position, read.velocity, read.yaw
        self.accuracy = navigator.accuracy if navigator else np.zeros(count)
        sensing = scenario.mission.sensing
        self._errors = SlowErrors(scenario) if sensing.gnss or sensing.compass_deg else None
        if self._errors:
            self.position, self.yaw = self.position.copy(), self.yaw.copy()
            poses = (read.position, read.yaw), (self.position, self.yaw)
            self._misread = bound(misread, self._errors.fix, self._errors.compass, *poses)
        self._weather = TrueWeather(scenario, motion)
        self._compass = self._errors.compass if self._errors else np.zeros(count)
        self._on_the_way = deque([0 * motion.velocity] * round(actual.latency / self._step))
        self.time, self._steps = 0.0, 0
        self._take_readings()

    def command(self, velocities: Points) -> None:
        """Hold these ground velocities for one step.

        An autopilot steers through the water, allowing for the forecast current. A model takes
        a ground velocity, so it is given the one that results.
        """
        motion, weather, errors = self.motion, self._weather, self._errors
        velocities = np.asarray(velocities, float)
        if self._on_the_way:
            self._on_the_way.append(velocities.copy())
            velocities = self._on_the_way.popleft()
        if not weather.steady:
            weather.update(self.time, velocities)
        if errors:
            errors.wander()
        if errors or not weather.as_forecast:
            velocities = weather.made_good(velocities, self._compass)
        self.faults.hold_wrecks(weather.drift)
        for vehicle in self._vehicles:
            vehicle.step(velocities, weather.drift, self._step)
        if self.navigator:
            self.navigator.update(motion, self._step)
        self._steps += 1
        self.time = self._steps * self._step
        self._take_readings()

    def _take_readings(self) -> None:
        self.faults.inflict(self.time)
        if self._errors:
            self._misread()


def _as_built(spec: VehicleSpec, actual: Actual) -> VehicleSpec:
    """The same hull with another load and thrust. Its drag grows as the square of its speed."""
    speed = math.sqrt(actual.thrust)
    time = actual.mass / speed
    return replace(
        spec,
        mass=spec.mass * actual.mass,
        thrust=spec.thrust * actual.thrust,
        max_speed=spec.max_speed * speed,
        acceleration=spec.acceleration * speed / time,
        lag=spec.lag * time,
        turn_rate=spec.turn_rate / time,
    )


def _navigator(scenario: Scenario, motion: Motion) -> Navigator | None:
    sensing, settings = scenario.mission.sensing, scenario.settings
    if not sensing.position_noise and not sensing.dropout:
        return None
    planar = np.array([spec.planar for spec in scenario.specs])
    return Navigator(
        sensing, settings.range_noise, settings.sensing_range, planar, motion, scenario.random
    )
