"""Real vehicles' fixes as percepts, and velocities as their commands."""

import math

import numpy as np

from shoal.arrays import Points
from shoal.journal import Journal
from shoal.live.sentry import Sentry
from shoal.planning.team.margins import FIX_SHARE
from shoal.world.percepts import SHIP, Percepts
from shoal.world.sensors import Sensors


class LiveFleet:
    def __init__(self, sentry: Sentry, journal: Journal) -> None:
        self._sentry, self._journal, scenario = sentry, journal, sentry.scenario
        count, self._step = len(scenario.names), scenario.settings.step
        # No sensor reports obstacles, so the mission's own are played as in the rehearsal.
        self.sensors = Sensors(scenario, journal, telemetry=True)
        self.position, self.velocity, self._no_error = np.zeros((3, count, 3))
        self.yaw, self.energy, self.counts = np.zeros((3, count))
        self._accuracy = np.full(count, FIX_SHARE * scenario.mission.sensing.position_noise)
        self.steered = np.ones(count, dtype=bool)
        self.time, self._steps = 0.0, 0
        self.start()
        self._take_fixes()

    def start(self) -> None:
        """Now is t = 0."""
        self._began = self._sentry.clock.now()

    def observe(self) -> Percepts:
        self._take_fixes()
        time, position, velocity, steered = self.time, self.position, self.velocity, self.steered
        for row, state in list(self._sentry.taken.items()):
            if steered[row]:
                steered[row] = False
                name = self._sentry.scenario.names[row]
                self._journal.note(time, "takeover", robot=name, reason=f"it is {state}")
        contacts = self.sensors.contacts(time, position, velocity, self._no_error, ~steered)
        if not steered.all():
            # Pilots miss a teammate only after seconds of silence, but we know at once.
            entries, scenario = contacts.entries, self._sentry.scenario
            moving = np.linalg.norm(velocity, axis=1) >= scenario.settings.rest_speed
            entries["robot"][np.isin(entries["robot"], np.flatnonzero(moving & ~steered))] = SHIP
        obstacles = self.sensors.obstacles(time, position, np.flatnonzero(steered))
        return Percepts(
            time, position, velocity, self.yaw, self._accuracy, self.counts, contacts, obstacles
        )

    def command(self, velocities: Points) -> None:
        self._sentry.command(velocities)
        # Steps that a long replan has overrun are left out, and not made up in a burst.
        due = math.floor((self._sentry.clock.now() - self._began) / self._step)
        self._steps = max(self._steps + 1, due)
        self.time = self._steps * self._step
        self._sentry.wait_until(self._began + self.time)

    def _take_fixes(self) -> None:
        sentry = self._sentry
        for row, fix in enumerate(list(sentry.fixes)):
            assert fix
            age, stale = self._began + self.time - fix.time, sentry.scenario.mission.live.stale
            self.position[row] = fix.position + fix.velocity * min(age, stale)
            self.velocity[row], self.yaw[row] = fix.velocity * (age <= stale), fix.yaw
            self.energy[row] = sentry.links[row].energy
