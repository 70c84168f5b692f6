"""Real vehicles' fixes as percepts, and velocities as their commands."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from shoal.arrays import Floats
from shoal.journal import Journal
from shoal.live.clocks import Steps
from shoal.live.contacts import Sightings, as_traffic, strangers, with_traffic
from shoal.live.failsafe.gaps import Gaps
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.failsafe.standby import Unseen
from shoal.live.links.link import Fix
from shoal.live.ship_watch import ShipWatch
from shoal.pilot.plans import PlanBook
from shoal.planning.team.margins import FIX_SHARE
from shoal.world.percepts import SHIP, Percepts
from shoal.world.sensors import Sensors


class LiveFleet:
    def __init__(
        self, failsafe: Failsafe, book: PlanBook, journal: Journal, ships: ShipWatch
    ) -> None:
        self.ships = ships
        self._failsafe, self._journal, scenario = failsafe, journal, failsafe.scenario
        count = len(scenario.names)
        # The mission's own obstacles are played as in the rehearsal, beside any that are reported.
        self.sensors, self._sightings = Sensors(scenario, journal, telemetry=True), Sightings(book)
        self.position, self.velocity, self._no_error = np.zeros((3, count, 3))
        self.drift_speeds: Callable[[], Floats] = partial(
            np.zeros, count
        )  # until there are pilots to say
        self.yaw, self.energy, self.counts = np.zeros((3, count))
        self._accuracy = np.full(count, FIX_SHARE * scenario.mission.sensing.position_noise)
        self.steered = np.ones(count, dtype=bool)
        self.unseen: dict[int, Unseen] = {}
        self.traffic = as_traffic([])  # what is reported, and where the unseen may be
        self.gaps, self.steps = Gaps(scenario.names), Steps(failsafe.clock, scenario.settings.step)
        self._take_fixes()

    def observe(self) -> Percepts:
        failsafe, scenario = self._failsafe, self._failsafe.scenario
        time, now = self.steps.time, self.steps.moment
        position, velocity, steered = self.position, self.velocity, self.steered
        with failsafe.lock:
            self._take_fixes()
            for row, state in failsafe.taken.items():
                if steered[row]:
                    steered[row], name = False, scenario.names[row]
                    self._journal.note(time, "takeover", robot=name, reason=f"it is {state}")
            adrift = ~steered
            adrift[list(failsafe.faults)] = True
            reported = [each for link in failsafe.links.values() for each in link.contacts.values()]
            heard = [each for link in failsafe.links.values() for each in link.take_ships()]
            self.counts[:] = [link.take_counts() for link in failsafe.links.values()]
        contacts = self.sensors.contacts(time, position, velocity, self._no_error, adrift)
        if adrift.any():
            # Pilots miss a teammate only after seconds of silence, but we know at once.
            entries = contacts.entries
            moving = np.linalg.norm(velocity, axis=1) >= scenario.settings.rest_speed
            entries["robot"][np.isin(entries["robot"], np.flatnonzero(moving & adrift))] = SHIP
        others = strangers(reported, now, position, scenario.radii)
        discs = [(each.position, each.velocity, each.radius) for each in others if not each.fixed]
        discs += [disc for each in self.unseen.values() for disc in each.discs(now)]
        self.traffic, rows = as_traffic(discs), np.flatnonzero(steered)
        obstacles = self.sensors.obstacles(time, position, rows)
        obstacles += [(row, body) for body in self._sightings.among(others) for row in rows[:1]]
        contacts = with_traffic(contacts, self.traffic)
        ships = self.ships.fixes(time, now, heard, position, rows)
        return Percepts(
            time,
            position,
            velocity,
            self.yaw,
            self._accuracy,
            self.counts,
            contacts,
            obstacles,
            ships,
            energy=self.energy,
        )

    def _take_fixes(self) -> None:
        failsafe, now = self._failsafe, self.steps.moment
        for row, fix in failsafe.fixes.items():
            assert fix
            self.yaw[row], self.energy[row] = fix.yaw, failsafe.links[row].energy
            fault = failsafe.faults.get(row)
            if fault and not fault.seen:
                self.unseen[row] = unseen = self.unseen.get(row) or self._lose_sight(row, fix)
                self.position[row], self.velocity[row] = unseen.likeliest(now)
            else:
                self.unseen.pop(row, None)
                age = min(now - fix.time, failsafe.scenario.mission.live.stale)
                self.position[row] = fix.position + fix.velocity * age
                self.velocity[row] = fix.velocity
        for row, unseen in self.unseen.items():
            start = unseen.fix.time - self.steps.began
            self.gaps.add(row, start, self.steps.time, self._nearest(row, unseen))

    def _lose_sight(self, row: int, fix: Fix) -> Unseen:
        failsafe, link = self._failsafe, self._failsafe.links[row]
        loiters = link.loiter_radius is not None
        return Unseen(
            *(fix, failsafe.commanded[row].copy(), max(self.steps.moment - fix.time, 0.0)),
            *(failsafe.specs[row], float(self.drift_speeds()[row])),
            loiter_radius=None if failsafe.faults[row].lost else link.loiter_radius,
            keeps_place=not loiters and failsafe.specs[row].steering != "hull",
        )

    def _nearest(self, row: int, unseen: Unseen) -> tuple[float, int]:
        at, _, radius = map(np.array, zip(*unseen.discs(self.steps.moment), strict=True))
        apart = np.linalg.norm(self.position[:, None] - at, axis=2) - radius
        gaps = apart.min(axis=1) - self._failsafe.scenario.radii
        gaps[row] = math.inf
        return float(gaps.min()), int(gaps.argmin())
