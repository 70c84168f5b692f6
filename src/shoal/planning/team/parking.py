"""Places near the start or the goal, for the robots whose slots there cannot be held."""

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.planning.team.margins import Margins
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField

ROUNDING = 1e-6  # m


def crowded(slots: Points, radii: Floats, separation: float) -> Flags:
    """The later of each two slots that cannot both be held, as a sharp bend may leave them."""
    from scipy.spatial import KDTree

    first, later = KDTree(slots).query_pairs(2 * radii.max() + separation, output_type="ndarray").T
    gap = np.linalg.norm(slots[first] - slots[later], axis=1) - radii[first] - radii[later]
    return np.isin(np.arange(len(slots)), later[gap < separation - ROUNDING])


def lie_on(obstacles: list[Obstacle], places: Points, clearance: float) -> Flags:
    """Whether each place is within the clearance of one of these few obstacles."""
    if not obstacles:
        return np.zeros(len(places), dtype=bool)
    return DistanceField(Chart(), obstacles).aground(places, clearance)


def park(
    field: DistanceField, slots: Points, ousted: Flags, goal: Points, margins: Margins
) -> Points | None:
    """The slots, with each that is ousted, aground or cut off in the nearest free place; or None.

    A place counts only if the goal can be reached from it by short hops between such places.
    """
    reach = np.linalg.norm(slots - goal, axis=1).max() + margins.slot_to_slot * (2 + len(slots) / 2)
    step = max(margins.slot_to_wall / 1.5, reach / 60)
    ticks = np.arange(-reach, reach, step)
    lattice = goal + np.stack(np.meshgrid(ticks, ticks, [0.0]), axis=-1).reshape(-1, 3)
    kept = ~(ousted | field.aground(slots, margins.least_to_wall + 0.5 * margins.margin))
    places = np.vstack([goal, slots, lattice[~field.aground(lattice, margins.slot_to_wall)]])
    connected = _connected_to_first(field, places, 2.1 * step, margins.least_to_wall)
    kept &= connected[1 : 1 + len(slots)] | (slots[:, 2] != goal[2])
    free, parked = places[1 + len(slots) :][connected[1 + len(slots) :]], slots.copy()
    for slot in np.argsort(~kept, kind="stable"):
        if not kept[slot]:
            if not len(free):
                return None
            cost = (
                np.linalg.norm(free - slots[slot], axis=1) + np.linalg.norm(free - goal, axis=1) / 2
            )
            parked[slot] = free[cost.argmin()]
        free = free[np.linalg.norm(free - parked[slot], axis=1) >= margins.slot_to_slot]
    return parked


def _connected_to_first(
    field: DistanceField, places: Points, hop: float, clearance: float
) -> Flags:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(places).query_pairs(hop, output_type="ndarray")
    pairs = pairs[field.free_shares(places[pairs[:, 0]], places[pairs[:, 1]], clearance) >= 1]
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(places),) * 2)
    component = connected_components(graph, directed=False)[1]
    return np.asarray(component == component[0])
