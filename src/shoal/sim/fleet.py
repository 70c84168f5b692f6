"""The true hulls, with their navigation systems and the weather and faults that they meet."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel
from shoal.journal import Journal
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.world import Actual
from shoal.mission.rudder import takes_a_helm
from shoal.sim.faults import Faults
from shoal.sim.instruments import SlowErrors, misread
from shoal.sim.navigation import Navigator
from shoal.sim.weather import TrueWeather
from shoal.stages import Program, Stage, Variable, call, procedure
from shoal.vehicles import build_vehicles
from shoal.vehicles.base import Motion, Vehicle
from shoal.vehicles.boat import HelmedBoat
from shoal.world.scenario import Scenario

CLOCK = np.dtype([("steps", "i8"), ("time", "f8")])


@tight_kernel
def _tick(clock: Any, step: float) -> None:
    clock.steps += 1
    clock.time = clock.steps * step


@tight_kernel
def _delay(on_the_way: Floats, steps: int, command: Floats, late: Floats) -> None:
    oldest = on_the_way[steps % len(on_the_way)]
    for i in range(len(command)):
        for axis in range(command.shape[1]):
            late[i, axis], oldest[i, axis] = oldest[i, axis], command[i, axis]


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
        actual, self._specs = scenario.mission.actual, scenario.specs
        true_specs = {spec: _as_built(spec, actual) for spec in set(scenario.specs)}
        self._vehicles = build_vehicles([true_specs[spec] for spec in scenario.specs], motion)
        self.navigator = navigator = _navigator(scenario, motion)
        self.faults = Faults(scenario, motion, navigator, journal)
        read = navigator or motion
        self.position, self.velocity, self.yaw = read.position, read.velocity, read.yaw
        self.accuracy = navigator.accuracy if navigator else np.zeros(count)
        sensing = scenario.mission.sensing
        self._errors = SlowErrors(scenario) if sensing.gnss or sensing.compass_deg else None
        self._clock: Variable = np.zeros((), CLOCK)
        self.now: Variable = self._clock["time"]
        self._reading = [self.faults.inflicting(self.now)]
        if self._errors:
            self.position, self.yaw = self.position.copy(), self.yaw.copy()
            poses = (read.position, read.yaw), (self.position, self.yaw)
            self._reading.append(call(misread, self._errors.fix, self._errors.compass, *poses))
        self._weather = TrueWeather(scenario, motion)
        self._compass = self._errors.compass if self._errors else np.zeros(count)
        self._steps_late = round(actual.latency / self._step)
        self._command = procedure(self.stages)
        Program(self._reading).run()

    @property
    def time(self) -> float:
        return float(self.now)

    def command(self, velocities: Points) -> None:
        self._command(np.asarray(velocities, float))

    def stages(self, velocities: Points, helms: Floats | None = None) -> Stage:
        """Hold these ground velocities for one step; or `helms`, on the boats that take those.

        An autopilot steers through the water, allowing for the forecast current. A model takes
        a ground velocity, so it is given the one that results.
        """
        weather, errors, stages = self._weather, self._errors, list[Stage]()
        velocities = self._late(velocities, stages)
        helms = helms if helms is None else self._late(helms, stages)
        if not weather.steady:
            stages.append(weather.stirring(self.now, velocities))
        if errors:
            stages.append(errors.wandering)
        if errors or not weather.as_forecast:
            stages.append(weather.making_good(velocities, self._compass))
            velocities = weather.made
        moving = [self._moving(each, velocities, helms) for each in self._vehicles]
        return [
            *stages,
            self.faults.holding_wrecks(weather.drift, moving),
            self.navigator.stages(self.motion, self._step) if self.navigator else (),
            call(_tick, self._clock, self._step),
            self._reading,
        ]

    def _late(self, given: Floats, stages: list[Stage]) -> Floats:
        """The commands as they reach the autopilots."""
        if not self._steps_late:
            return given
        on_the_way, late = np.zeros((self._steps_late, *given.shape)), np.zeros_like(given)
        if given.shape[1] == 2:  # until the first helm comes, a boat holds its heading
            on_the_way[..., 0] = self.yaw
        stages.append(call(_delay, on_the_way, self._clock["steps"], given, late))
        return late

    def _moving(self, vehicle: Vehicle, velocities: Points, helms: Floats | None) -> Stage:
        drift = self._weather.drift
        # What a pilot sends follows from the entry, even where the true hull differs from that.
        if (
            helms is None
            or not isinstance(vehicle, HelmedBoat)
            or not takes_a_helm(self._specs[vehicle.rows[0]])
        ):
            return call(vehicle.step, velocities, drift, self._step)
        return call(vehicle.take_helms, helms, self._compass), call(vehicle.sail, drift, self._step)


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
