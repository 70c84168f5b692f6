"""Position consensus. Hou et al. 2025, eq. 21, with the pull to the target that it lacks."""

import numpy as np

from shoal.arrays import Points
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.laws.coupling import shifted
from shoal.formation.topology import Edges, topology_edges

COUPLING = 1.0  # k_c: the neighbours' weight in all, against 1 for a robot's own slot


class Consensus(Law):
    """With e = position − slot, robot i steps along −(e_i + k_c Σ a_ij (e_i − e_j)), Σ a_ij = 1."""

    def connect(self, lineup: Lineup) -> Edges:
        edges = topology_edges(self.formation.topology, lineup.members, lineup.shape)
        heard = np.bincount(edges.listeners, edges.weights)[edges.listeners]
        coupling = COUPLING if self.formation.coupling is None else self.formation.coupling
        return edges._replace(weights=edges.weights / heard * coupling / (1 + coupling))

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        return shifted(own.slot, edges, heard.position, heard.slot), own.slot_velocity
