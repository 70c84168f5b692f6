"""The vehicles on this computer's links: where each is, and what is round it."""

import math
from collections.abc import Iterable

import numpy as np

from shoal.arrays import Floats, Points
from shoal.live.clocks import Steps
from shoal.live.failsafe.gaps import Gaps
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.failsafe.standby import Unseen
from shoal.live.links.link import Contact, Fix
from shoal.live.percepts import Perception
from shoal.live.ship_watch import ShipWatch
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.status import measures
from shoal.world.sensing.percepts import CONTACT, SHIP, Contacts, Percepts
from shoal.world.sensing.sensors import Sensors

CARRIED = 1.5  # s at most for which a teammate is taken to have held the course that it told


class LiveFleet(Perception):
    energy: Floats

    def __init__(
        self, failsafe: Failsafe, pilots: Pilots, ships: ShipWatch, sensors: Sensors | None = None
    ) -> None:
        """`sensors` are for a whole team. They play the mission's obstacles, as in a rehearsal."""
        super().__init__(pilots.book, pilots.rows)
        self.failsafe, self.pilots, self.ships, self.sensors = failsafe, pilots, ships, sensors
        names, step = failsafe.scenario.names, failsafe.scenario.settings.step
        self.energy, self.steered = np.zeros(len(names)), np.ones(len(names), dtype=bool)
        self.unseen: dict[int, Unseen] = {}
        self.traffic = np.zeros(0, CONTACT)  # what is reported, and where the unseen may be
        self.gaps, self.steps = Gaps(names), Steps(failsafe.clock, step)
        # The filter brakes no harder, and turns no faster, than the autopilots will.
        for limit in ("acceleration", "turn_rate"):
            pilots.beliefs.own.hulls[limit] = [getattr(spec, limit) for spec in failsafe.specs]
        self._take_fixes()

    def observe(self) -> Percepts:
        """Call it with the failsafe's lock held."""
        links, time, now = self.failsafe.links, self.steps.time, self.steps.moment
        self._take_fixes()
        self.counts[[*links]] = [link.take_counts() for link in links.values()]
        team, sensed = self._by_telemetry(self.sensors) if self.sensors else self._by_radio()
        reported = [each for link in links.values() for each in link.contacts.values()]
        others = _strangers(reported, now, team, self.failsafe.scenario.radii)
        discs = [(each.position, each.velocity, each.radius) for each in others if not each.fixed]
        discs += [disc for each in self.unseen.values() for disc in each.discs(now)]
        entries = [(*at, *velocity, radius, math.inf, SHIP, True) for at, velocity, radius in discs]
        self.traffic = np.array(entries, CONTACT)
        still = [(each.name, each.body) for each in others if each.fixed]
        heard = [each for link in links.values() for each in link.take_ships()]
        ships = self.ships.fixes(time, now, heard, team, self.rows)
        percepts = self.percepts(time, sensed, self.traffic, still, ships)
        if self.sensors:
            percepts.obstacles[:0] = self.sensors.obstacles(time, team, self.rows)
        return percepts

    def _by_telemetry(self, sensors: Sensors) -> tuple[Points, Contacts]:
        """Where the team is, and each robot's contacts, from every vehicle's own fixes."""
        failsafe, position, velocity = self.failsafe, self.position, self.velocity
        self.steered[[*failsafe.taken]] = False
        self.rows, adrift = np.flatnonzero(self.steered), ~self.steered
        adrift[[*failsafe.faults]] = True
        contacts = sensors.contacts(self.steps.time, position, velocity, 0 * position, adrift)
        if adrift.any():
            # Pilots miss a teammate only after seconds of silence, but we know at once.
            robots = contacts.entries["robot"]
            moving = np.linalg.norm(velocity, axis=1) >= failsafe.scenario.settings.rest_speed
            robots[np.isin(robots, np.flatnonzero(moving & adrift))] = SHIP
        return position, contacts

    def _by_radio(self) -> tuple[Points, Contacts]:
        """The same for a lone pilot, from what its teammates last said."""
        statuses = self.pilots.inbox.heard.table[0]
        told, age = measures(statuses), np.minimum(self.steps.time - statuses["time"], CARRIED)
        team = told[:, :3] + age[:, None] * told[:, 3:6]
        team[self.rows] = self.position[self.rows]
        return team, self.teammates()

    def _take_fixes(self) -> None:
        failsafe, now = self.failsafe, self.steps.moment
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
        failsafe, link = self.failsafe, self.failsafe.links[row]
        loiters = link.loiter_radius is not None
        return Unseen(
            *(fix, failsafe.commanded[row].copy(), max(self.steps.moment - fix.time, 0.0)),
            *(failsafe.specs[row], float(self.pilots.drift_speeds()[row])),
            loiter_radius=None if failsafe.faults[row].lost else link.loiter_radius,
            keeps_place=not loiters and failsafe.specs[row].steering != "hull",
        )

    def _nearest(self, row: int, unseen: Unseen) -> tuple[float, int]:
        at, _, radius = map(np.array, zip(*unseen.discs(self.steps.moment), strict=True))
        apart = np.linalg.norm(self.position[:, None] - at, axis=2) - radius
        gaps = apart.min(axis=1) - self.failsafe.scenario.radii
        gaps[row] = math.inf
        return float(gaps.min()), int(gaps.argmin())


def _strangers(
    contacts: Iterable[Contact], now: float, team: Points, radii: Floats
) -> list[Contact]:
    """The newest word of each, carried to now. One with a robot's centre in it is that robot."""
    newest = {each.name: each for each in sorted(contacts, key=lambda each: each.time)}
    found = []
    for each in newest.values():
        apart = np.linalg.norm(team - each.at(now), axis=1)
        ours = apart < radii + np.minimum(each.radius, radii)
        if now - each.time <= each.lifetime and not ours.any():
            found.append(each._replace(time=now, position=each.at(now)))
    return found
