"""Affine formation control. He et al. 2025, eq. 5."""

import numpy as np

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.errors import InputError
from shoal.formation.affine_graph import AffineGraph, affine_graph
from shoal.formation.laws.base import Lineup, States
from shoal.formation.laws.coupling import shifting
from shoal.formation.laws.staged import StagedLaw
from shoal.formation.stress import follower_weights
from shoal.formation.topology import Edges, no_edges
from shoal.stages import Call, call, copy, copy_rows

MOST_OVERSHOOT = 0.8  # the share of an error in velocity that may come back with the other sign


@tight_kernel
def _relax(rows: Indices, own: Points, share: float, total: Points) -> None:
    for i in rows:
        for axis in range(3):
            total[i, axis] = own[i, axis] + share * (total[i, axis] - own[i, axis])


class Affine(StagedLaw):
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

    def stages(
        self, own: States, heard: States, edges: Edges, point: Points, velocity: Points
    ) -> list[Call]:
        places = own.position, own.slot, heard.position, heard.slot
        velocities = own.velocity, own.slot_velocity, heard.velocity, heard.slot_velocity
        return [*self._sum(edges, *places, point), *self._sum(edges, *velocities, velocity)]

    def _sum(
        self, edges: Edges, own: Points, slot: Points, heard: Points, slots: Points, total: Points
    ) -> list[Call]:
        stages = [copy(slot, total)]
        if self.slotless:
            stages.append(copy_rows(self._followers, np.zeros_like(total), total))
            slots = np.zeros_like(heard)
        stages.append(shifting(total, edges, heard, slots))
        if self._relaxation < 1:
            stages.append(call(_relax, self._followers, own, self._relaxation, total))
        return stages
