"""A law whose work is all in kernels, so that a step needs no Python for it."""

from abc import ABC, abstractmethod

import numpy as np

from shoal.arrays import Points
from shoal.formation.laws.base import Law, States
from shoal.formation.topology import Edges
from shoal.stages import Call


class StagedLaw(Law, ABC):
    @abstractmethod
    def stages(
        self, own: States, heard: States, edges: Edges, point: Points, velocity: Points
    ) -> list[Call]:
        """Write `aim`'s answer into `point` and `velocity`."""

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        point, velocity = np.zeros((2, *own.slot.shape))
        for stage in self.stages(own, heard, edges, point, velocity):
            stage()
        return point, velocity
