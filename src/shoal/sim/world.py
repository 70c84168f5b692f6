"""The true world, stepped. Pilots meet it only through percepts, mail and their commands."""

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.journal import Journal
from shoal.pilot.protocol.messages import Sent
from shoal.sim.detectors import Detectors
from shoal.sim.fleet import SimulatedFleet
from shoal.sim.network import Network
from shoal.sim.skippers import Skippers
from shoal.stages import Stage, call, due, when
from shoal.world.environment.radiation import count_rates
from shoal.world.scenario import Scenario
from shoal.world.sensing.lookout import Lookout
from shoal.world.sensing.readings import Readings
from shoal.world.sensing.sensors import Sensors


@tight_kernel
def _subtract(read: Points, true: Points, error: Points) -> None:
    for i in range(len(read)):
        for axis in range(3):
            error[i, axis] = read[i, axis] - true[i, axis]


class TrueWorld:
    def __init__(
        self,
        scenario: Scenario,
        poses: tuple[Points, Floats],
        network: Network,
        journal: Journal,
        listed: float = np.inf,
    ) -> None:
        """`listed` is as for `Sensors`."""
        self._scenario, self.network = scenario, network
        self.fleet = fleet = SimulatedFleet(scenario, *poses, journal)
        self._sensors = Sensors(scenario, journal, listed)
        self.skippers = Skippers(scenario)
        self._lookout = Lookout(scenario, self.skippers.ships) if scenario.chart.ships else None
        self._radiation = scenario.random("radiation")
        self.counts, self._error = np.zeros(len(scenario.names)), np.zeros_like(poses[0])
        detector, route = scenario.mission.sensing.detector, scenario.mission.route
        may_sleep, step = not (route.seek or route.adaptive_sampling), scenario.settings.step
        self.detectors = (
            Detectors(detector, may_sleep, len(self.counts), step) if detector else None
        )
        self.awake = np.ones(len(self.counts), dtype=bool)  # whose detector took this step's counts
        self.readings = Readings(
            *(fleet.now, fleet.position, fleet.velocity, fleet.yaw, fleet.accuracy),
            *(self.counts, self._sensors.found, fleet.motion.energy),
        )

    def observing(self) -> Stage:
        """Bring `readings` and the network's mail up to date."""
        fleet, sensors, stages = self.fleet, self._sensors, list[Stage]()
        now, position, faults = fleet.now, fleet.motion.position, fleet.faults
        if self._scenario.chart.sources or self.detectors:
            stages.append(self._count_radiation)
        if fleet.position is not position:
            stages.append(call(_subtract, fleet.position, position, self._error))
        stages.append(
            sensors.stages(now, position, fleet.motion.velocity, self._error, faults.dead)
        )
        team = now, position, faults.living.live
        if sensors.uncharted.possible:
            stages.append(when(call(sensors.uncharted.look, *team), call(self._sight, *team)))
        if self._lookout:
            either = due(now, self.skippers.next_look), due(now, self._lookout.next_scan)
            stages.append(when(either, call(self._watch_ships, self._lookout, *team)))
        return [*stages, self.network.delivering(now)]

    def broadcasting(self, sent: Sent) -> Stage:
        fleet = self.fleet
        return self.network.carrying(sent, fleet.now, fleet.motion.position, fleet.faults.on_air)

    def _count_radiation(self) -> None:
        motion = self.fleet.motion
        count_rates(self._scenario.chart, motion.position, self.counts)
        self.counts[:] = self._radiation.poisson(self.counts * self._scenario.settings.step)
        if self.detectors:
            self.awake = self.detectors.count(self.counts, ~self.fleet.faults.dead, motion.energy)

    def _sight(self, time: float, position: Points, living: Indices) -> None:
        self.readings.obstacles.add(*self._sensors.uncharted.sighted(time, position, living))

    def _watch_ships(
        self, lookout: Lookout, time: float, position: Points, living: Indices
    ) -> None:
        for ship in self.skippers.steer(time, position, self.fleet.motion.velocity, living):
            lookout.changed_course(ship)
        if len(fixes := lookout.fixes(time, position, self._error, living)):
            self.readings.ships.add(fixes)
