"""Percepts as stages read them: in arrays that stay in place from step to step."""

from dataclasses import dataclass, field

import numpy as np

from shoal.arrays import Floats, Points
from shoal.stages import Pending, Swappable, Variable, variable
from shoal.world.chart import Obstacle
from shoal.world.sensing.percepts import CONTACT, Contacts, Percepts
from shoal.world.traffic.ships import Fixes


def no_contacts(robots: int) -> Swappable[Contacts]:
    return Swappable(Contacts(np.zeros(robots + 1, dtype=np.int64), np.zeros(0, CONTACT)))


@dataclass
class Readings:
    time: Variable
    position: Points
    velocity: Points
    yaw: Floats
    accuracy: Floats
    counts: Floats
    contacts: Swappable[Contacts]
    energy: Floats | None = None
    obstacles: Pending[tuple[int, Obstacle]] = field(default_factory=Pending)
    ships: Pending[Fixes] = field(default_factory=Pending)

    @classmethod
    def blank(cls, robots: int) -> "Readings":
        (position, velocity), (yaw, accuracy, counts) = (
            np.zeros((2, robots, 3)),
            np.zeros((3, robots)),
        )
        return cls(variable(0.0), position, velocity, yaw, accuracy, counts, no_contacts(robots))

    def take(self, percepts: Percepts) -> None:
        for name in ("time", "position", "velocity", "yaw", "accuracy", "counts"):
            getattr(self, name)[...] = getattr(percepts, name)
        first, entries = percepts.contacts
        self.contacts.value = Contacts(np.array(first, np.int64), np.array(entries, CONTACT))
        self.energy = percepts.energy
        self.obstacles.add(*percepts.obstacles)
        if len(percepts.ships):
            self.ships.add(percepts.ships)
