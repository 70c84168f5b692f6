"""D* Lite on a window of the world, with cells that cost more where a formation lacks room."""

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.planning.search.dstar import DStarLite
from shoal.world.geometry.field import DistanceField

MAX_CELLS = 150_000  # a larger window gets larger cells
CRAMPED_COST = 2.0  # the extra cost of a cell with no room to spare, against 1 in the open


def grid_path(
    field: DistanceField,
    start: Floats,
    goal: Floats,
    window: tuple[Floats, Floats],
    clearance: float,
    room: float,
) -> Points | None:
    """The cheapest way along the centres of free cells; None if they leave none."""
    grid = _Grid(field, window, clearance, room)
    start_cell, goal_cell = grid.way_in(start), grid.way_in(goal)
    if start_cell is None or goal_cell is None:
        return None
    cells = DStarLite(grid.blocked, start_cell, goal_cell, costs=grid.costs).path_array()
    return None if cells is None else np.vstack([start, grid.centres(cells), goal])


class _Grid:
    def __init__(
        self, field: DistanceField, window: tuple[Floats, Floats], clearance: float, room: float
    ) -> None:
        self.field, self.clearance, self.room = field, clearance, room
        low, high = window
        self.axes = 3 if high[2] > low[2] else 2
        size = (high - low)[: self.axes]
        self.cell = max(0.6 * clearance, float(size.prod() / MAX_CELLS) ** (1 / self.axes))
        shape = np.maximum(size // self.cell, 1).astype(int).tolist()
        self.origin = low.copy()
        self.origin[: self.axes] += (size - np.subtract(shape, 1) * self.cell) / 2
        self.blocked, self.costs = (
            each.reshape(shape) for each in self._rate(np.indices(shape).reshape(self.axes, -1).T)
        )

    def centres(self, cells: Indices) -> Points:
        centres = np.tile(self.origin, (len(cells), 1))
        centres[:, : self.axes] += cells * self.cell
        return centres

    def _rate(self, cells: Indices) -> tuple[Flags, Floats]:
        # Two free neighbours must leave the clearance all along the move between them.
        needed = float(np.hypot(self.clearance, self.cell * np.sqrt(self.axes) / 2))
        room = max(self.room, 1.5 * needed)
        distance = self.field.distances(self.centres(cells), room)
        return distance < needed, 1 + CRAMPED_COST * (1 - np.maximum(distance, 0) / room) ** 2

    def _cells_between(self, low: Floats, high: Floats) -> Indices:
        last = np.array(self.blocked.shape) - 1
        first, final = (
            np.clip(np.round((corner - self.origin)[: self.axes] / self.cell), 0, last).astype(int)
            for corner in (low, high)
        )
        return np.asarray(first + np.indices(final - first + 1).reshape(self.axes, -1).T)

    def way_in(self, place: Floats) -> tuple[int, ...] | None:
        """The nearest free cell in sight of a place."""
        cells = self._cells_between(place - 4 * self.cell, place + 4 * self.cell)
        cells = cells[~self.blocked[tuple(cells.T)]]
        centres = self.centres(cells)
        distance = np.linalg.norm(centres - place, axis=1)
        distance[~self.field.in_sight(place, centres, self.clearance)] = np.inf
        if not np.isfinite(distance).any():
            return None
        return tuple(cells[distance.argmin()].tolist())
