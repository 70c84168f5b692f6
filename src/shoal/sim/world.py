"""The true world, stepped. Pilots meet it only through percepts, mail and their commands."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.journal import Journal
from shoal.pilot.radio.messages import Mail, Sent
from shoal.sim.detectors import Detectors
from shoal.sim.fleet import SimulatedFleet
from shoal.sim.network import Network
from shoal.sim.skippers import Skippers
from shoal.world.lookout import Lookout
from shoal.world.percepts import Percepts
from shoal.world.radiation import count_rates
from shoal.world.scenario import Scenario
from shoal.world.sensors import Sensors
from shoal.world.ships import NO_FIXES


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
        self.fleet = SimulatedFleet(scenario, *poses, journal)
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

    def observe(self) -> tuple[Percepts, Mail | None]:
        fleet, sensors, chart = self.fleet, self._sensors, self._scenario.chart
        time, motion, faults = fleet.time, fleet.motion, fleet.faults
        position = motion.position
        if chart.sources or self.detectors:
            count_rates(chart, position, self.counts)
            self.counts[:] = self._radiation.poisson(self.counts * self._scenario.settings.step)
        if self.detectors:
            self.awake = self.detectors.count(self.counts, ~faults.dead, motion.energy)
        if fleet.position is not position:
            np.subtract(fleet.position, position, out=self._error)
        contacts = sensors.contacts(time, position, motion.velocity, self._error, faults.dead)
        sighted = sensors.obstacles(time, position, faults.living)
        percepts = Percepts(
            time,
            fleet.position,
            fleet.velocity,
            fleet.yaw,
            fleet.accuracy,
            self.counts,
            contacts,
            sighted,
            NO_FIXES,
            motion.energy,
        )
        if self._lookout:
            living = faults.living
            for ship in self.skippers.steer(time, position, motion.velocity, living):
                self._lookout.changed_course(ship)
            percepts.ships = self._lookout.fixes(time, position, self._error, living)
        return percepts, self.network.deliver(time)

    def broadcast(self, sent: Sent) -> None:
        fleet = self.fleet
        self.network.carry(sent, fleet.time, fleet.motion.position, fleet.faults.on_air)
