import numpy as np
import pytest

from shoal.mission.hulls import vehicle_spec
from shoal.mission.keys.team import VehicleEntry
from shoal.vehicles import Motion, build_vehicles


class Trial:
    """One robot that starts at rest, facing east. It is the second row of its team."""

    def __init__(self, model, **figures):
        self.spec = vehicle_spec(VehicleEntry(model=model, **figures))
        self.motion = Motion(*np.zeros((2, 2, 3)), *np.zeros((2, 2)), np.ones(2, bool))
        other = vehicle_spec("sur" if model == "point" else "point")
        self.vehicle = build_vehicles([other, self.spec], self.motion)[1]

    def follow(self, command, duration, dt=None, current=(0, 0, 0)):
        """The times, displacements and velocities after each step."""
        dt = dt or self.spec.lag / 5
        command, current = (np.tile(np.array(each, float), (2, 1)) for each in (command, current))
        start, states = self.motion.position[1].copy(), []
        for _ in range(round(duration / dt)):
            self.vehicle.step(command, current, dt)
            states.append([self.motion.position[1] - start, self.motion.velocity[1].copy()])
        assert not self.motion.position[0].any()
        return dt * np.arange(1, len(states) + 1), *np.swapaxes(states, 0, 1)


@pytest.fixture
def trial():
    return Trial
