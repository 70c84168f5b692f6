"""Position consensus. Hou et al. 2025, eq. 21, with the pull to the target that it lacks."""

import numpy as np

from shoal.arrays import Points
from shoal.formation.laws.base import Lineup, States
from shoal.formation.laws.coupling import shifting
from shoal.formation.laws.staged import StagedLaw
from shoal.formation.topology import Edges, topology_edges
from shoal.stages import Call, copy

COUPLING = 1.0  # k_c: the neighbours' weight in all, against 1 for a robot's own slot


class Consensus(StagedLaw):
    """With e = position − slot, robot i steps along −(e_i + k_c Σ a_ij (e_i − e_j)), Σ a_ij = 1."""

    def connect(self, lineup: Lineup) -> Edges:
        edges = topology_edges(self.formation.topology, lineup.members, lineup.shape)
        heard = np.bincount(edges.listeners, edges.weights)[edges.listeners]
        coupling = COUPLING if self.formation.coupling is None else self.formation.coupling
        return edges._replace(weights=edges.weights / heard * coupling / (1 + coupling))

    def stages(
        self, own: States, heard: States, edges: Edges, point: Points, velocity: Points
    ) -> list[Call]:
        return [
            copy(own.slot, point),
            shifting(point, edges, heard.position, heard.slot),
            copy(own.slot_velocity, velocity),
        ]
