"""The simulator's fleet, with each ArduPilot boat steered by its emulated autopilot."""

from collections.abc import Mapping

from shoal.arrays import Floats, Points
from shoal.journal import Journal
from shoal.live.emulator.guided import Course
from shoal.sim.fleet import SimulatedFleet
from shoal.vehicles.rover import Rover
from shoal.world.scenario import Scenario


class _Steered:
    def __init__(self, rover: Rover) -> None:
        self._rover = rover

    def step(self, command: Points, current: Points, dt: float) -> None:
        self._rover.sail(current, dt)


class EmulatedFleet(SimulatedFleet):
    def __init__(self, scenario: Scenario, position: Points, yaw: Floats) -> None:
        super().__init__(scenario, position, yaw, Journal())
        self.rovers = [each for each in self._vehicles if isinstance(each, Rover)]
        others = [each for each in self._vehicles if not isinstance(each, Rover)]
        self._vehicles = [*others, *map(_Steered, self.rovers)]

    def steer(self, courses: Mapping[int, Course]) -> None:
        """A boat points by its compass, and holds its speed by its satellites."""
        for rover in self.rovers:
            for k, row in enumerate(rover.rows.tolist()):
                (yaw, speed), bias = courses[row], self.yaw[row] - self.motion.yaw[row]
                rover.targets[k] = yaw - bias, speed
