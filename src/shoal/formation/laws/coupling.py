"""Sums over the neighbours that each robot hears."""

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.topology import Edges
from shoal.stages import Call, call


@tight_kernel
def _add_weighted(
    listeners: Indices, weights: Floats, actual: Points, wanted: Points, total: Points
) -> None:
    for edge in range(len(actual)):
        for axis in range(3):
            error = actual[edge, axis] - wanted[edge, axis]
            total[listeners[edge], axis] += weights[edge] * error


def shifting(total: Points, edges: Edges, actual: Points, wanted: Points) -> Call:
    """Add Σ_j w_ij (actual_j − wanted_j) to total_i, with `actual` and `wanted` given by edge."""
    return call(_add_weighted, edges.listeners, edges.weights, actual, wanted, total)
