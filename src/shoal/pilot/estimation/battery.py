"""Each robot's check that it can still come home with its reserve."""

import numpy as np

from shoal.arrays import Floats
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.plans import PlanBook
from shoal.pilot.protocol.status import LOW_BATTERY
from shoal.planning.team.tracks import shortest_way
from shoal.world.geometry.route import length_of

LONGER = 1.15  # a team's way home, over one robot's shortest
STRETCH = 15  # following distances, over which a robot measures what a metre costs


class BatteryWatch:
    """It counts on the dearest stretch so far, since the way home may be against the weather."""

    def __init__(self, book: PlanBook) -> None:
        briefing, margins = book.briefing, book.margins
        self._margins, count = margins, len(briefing.names)
        charge = np.array([spec.battery_wh or 1e30 for spec in briefing.specs])
        self._usable = 3600 * charge * (1 - briefing.mission.route.reserve)  # J
        self._homes = np.tile(book.planner.home[-1], (count, 1))
        if briefing.berths is not None:
            self._homes = np.where(np.isnan(briefing.berths), self._homes, briefing.berths)
        self._stretch = STRETCH * margins.slot_to_slot
        # To hear the order, form up, and wait for its turn at the berths.
        self._spare = (4 + count) * margins.slot_to_slot
        self._spare += 2 * briefing.settings.links.overdue * briefing.settings.speed
        self._sailed, self._drawn, self._rate, self._way = np.zeros((4, count))
        self._measured_at = np.full((count, 3), np.inf)

    def review(self, beliefs: Beliefs, group: PlanGroup, energy: Floats, elapsed: float) -> None:
        """`energy` (J) is what each robot has drawn."""
        own, rows = beliefs.own, group.rows
        self._sailed[rows] += elapsed * np.linalg.norm(own.velocity[rows], axis=1)
        for robot in rows[self._sailed[rows] >= self._stretch]:
            rate = (energy[robot] - self._drawn[robot]) / self._sailed[robot]
            self._rate[robot] = max(self._rate[robot], rate)
            self._sailed[robot], self._drawn[robot] = 0.0, energy[robot]
        moved = np.linalg.norm(own.position[rows] - self._measured_at[rows], axis=1)
        at_most = LONGER * (self._way[rows] + moved) + self._spare
        with np.errstate(invalid="ignore"):
            in_doubt = ~(energy[rows] + self._rate[rows] * at_most < self._usable[rows])
        for robot in rows[in_doubt & (beliefs.status["flags"][rows] & LOW_BATTERY == 0)]:
            place, home = own.position[robot], self._homes[robot]
            field = group.field.without_floor_and_surface()
            way = shortest_way(field, self._margins, place, home)
            self._way[robot] = length_of(np.array([place, home]) if way is None else way)
            self._measured_at[robot] = place
            need = self._rate[robot] * (LONGER * self._way[robot] + self._spare)
            if energy[robot] + need >= self._usable[robot]:
                beliefs.flag(np.array([robot]), LOW_BATTERY, True)
