"""A model put through a logged manoeuvre: it is told the new speed or heading, all at once."""

import math

import numpy as np

from shoal.arrays import Floats
from shoal.identification.manoeuvres import Manoeuvre, time_at
from shoal.mission.hulls import VehicleSpec
from shoal.vehicles import Motion, build_vehicles

STEPS_IN_A_LAG = 20
SETTLING = 10  # lags
MOST_HELM = 0.9 * math.pi  # a heading further off would be reached the other way round


class _LoneVehicle:
    """One vehicle, heading east at a steady speed."""

    def __init__(self, spec: VehicleSpec, speed: float) -> None:
        zeros = np.zeros((2, 1, 3))
        self.motion = Motion(zeros[0], zeros[1], np.zeros(1), np.zeros(1), np.ones(1, bool))
        (self._vehicle,) = build_vehicles([spec], self.motion)
        self.dt = spec.lag / STEPS_IN_A_LAG
        self.steps = round((SETTLING * spec.lag + spec.max_speed / spec.acceleration) / self.dt)
        for _ in range(self.steps):
            self.step(speed, 0.0)

    def step(self, speed: float, yaw: float) -> None:
        command = speed * np.array([[math.cos(yaw), math.sin(yaw), 0.0]])
        self._vehicle.step(command, np.zeros((1, 3)), self.dt)


def _beside(logged: Manoeuvre, values: Floats, dt: float) -> Manoeuvre:
    """The log does not say when the command came, so the two are made to meet half way."""
    model = logged._replace(
        times=np.linspace(0.0, dt * (len(values) - 1), len(values)), values=values, onset=0
    )
    return model._replace(times=model.times + time_at(logged, 0.5) - time_at(model, 0.5))


def change_speed(spec: VehicleSpec, change: Manoeuvre) -> Manoeuvre:
    model, speeds = _LoneVehicle(spec, change.before), [change.before]
    for _ in range(model.steps):
        model.step(change.after, 0.0)
        speeds.append(model.motion.velocity[0, 0])
    return _beside(change, np.array(speeds), model.dt)


def make_turn(spec: VehicleSpec, turn: Manoeuvre) -> Manoeuvre:
    speed, angle = max(turn.speed, 0.1 * spec.max_speed), turn.after - turn.before
    model, yaws = _LoneVehicle(spec, speed), [0.0]
    for _ in range(model.steps + round(abs(angle) / spec.turn_rate / model.dt)):
        model.step(speed, yaws[-1] + min(max(angle - yaws[-1], -MOST_HELM), MOST_HELM))
        yaws.append(yaws[-1] + math.remainder(model.motion.yaw[0] - yaws[-1], math.tau))
    return _beside(turn, turn.before + np.array(yaws), model.dt)
