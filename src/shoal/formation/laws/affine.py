"""Affine formation control. He et al. 2025, eq. 5."""

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formation.affine_graph import AffineGraph, affine_graph
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.laws.coupling import shifted
from shoal.formation.stress import follower_weights
from shoal.formation.topology import Edges, no_edges

MOST_OVERSHOOT = 0.8  # the share of an error in velocity that may come back with the other sign


class Affine(Law):
    """Leaders track their slots; a follower tracks Σ (ω_ij / γ_i) p_j over its neighbours.

    On the mission's own graph, in a frame that does not bend, that is all a follower has. Otherwise
    the sum is slot_i + Σ w_ij (p_j − slot_j). The slots cancel whenever they are an affine image
    of the shape. In a bend or a column, what remains is the correction that no affine map can give.
    """

    _relaxation = 1.0

    def connect(self, lineup: Lineup) -> Edges:
        self.slotless, self._relaxation = False, 1.0
        try:
            given = self.formation.has_affine_graph or self.formation.leaders
            if given and (graph := affine_graph(self.formation, lineup.members, lineup.shape)):
                return self._on_graph(graph, lineup)
            leaders, weights = follower_weights(lineup.shape)
        except InputError:  # too few are left to have followers, or the new shape is a line
            return no_edges()
        followers = np.setdiff1d(np.arange(len(lineup.members)), leaders)
        return Edges(
            lineup.members[np.repeat(followers, len(leaders))],
            lineup.members[np.tile(leaders, len(followers))],
            weights[followers].ravel(),
        )

    def _on_graph(self, graph: AffineGraph, lineup: Lineup) -> Edges:
        self.slotless = self.formation.frame != "route"
        self._followers = np.delete(lineup.members, graph.leaders)
        # Eq. 5 has the neighbours' velocities a message late, so it iterates, and can overshoot
        # ever further. Taking only this share of each step makes every mode die away.
        overshoot = -float(np.linalg.eigvals(graph.weights).real.min())
        self._relaxation = min((1 + MOST_OVERSHOOT) / (1 + overshoot), 1.0)
        listeners, speakers = np.nonzero(graph.hears)
        return Edges(
            lineup.members[listeners], lineup.members[speakers], graph.weights[listeners, speakers]
        )

    def aim(self, own: States, heard: States, edges: Edges) -> tuple[Points, Points]:
        return (
            self._sum(edges, own.position, own.slot, heard.position, heard.slot),
            self._sum(edges, own.velocity, own.slot_velocity, heard.velocity, heard.slot_velocity),
        )

    def _sum(self, edges: Edges, own: Points, slot: Points, heard: Points, slots: Points) -> Points:
        if self.slotless:
            slot, slots = slot.copy(), np.zeros_like(heard)
            slot[self._followers] = 0.0
        total = shifted(slot, edges, heard, slots)
        if self._relaxation < 1:
            rows = self._followers
            total[rows] = own[rows] + self._relaxation * (total[rows] - own[rows])
        return total
