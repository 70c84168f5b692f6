"""The paper's navigation: one D* Lite search on a lattice, repaired as obstacles are told of."""

import numpy as np

from shoal.arrays import Floats
from shoal.planning.search.dstar import DStarLite


class Lattice:
    def __init__(self, frame: Floats, cell: float, start: Floats, goal: Floats) -> None:
        """`frame` is west, south, east and north. The nodes are the cells' centres."""
        axes = (np.arange(low + cell / 2, high, cell) for low, high in (frame[::2], frame[1::2]))
        self._nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=2)
        self._blocked, self._cell = np.zeros(self._nodes.shape[:2], dtype=bool), cell
        self._search = DStarLite(self._blocked, self._nearest(start), self._nearest(goal))
        self._path = self._search.plan() or []
        self.arrived = False

    def block(self, centre: Floats, reach: float) -> None:
        """Table I, lines 11 and 12. The nearest node is blocked however small the reach."""
        away = np.linalg.norm(self._nodes - centre[:2], axis=2)
        cells = away <= max(reach, away.min())
        self._blocked |= cells
        self._search.set_blocked(np.argwhere(cells))

    def go_on_from(self, place: Floats) -> None:
        self._search.move_to(self._nearest(place))
        self._path = (self._search.plan() or [])[1:]

    def way(self, place: Floats) -> Floats:
        """The unit vector toward the next node; zero at the goal, or with no path."""
        while self._path:
            way = self._nodes[self._path[0]] - place[:2]
            if (distance := np.hypot(*way)) > 0.2 * self._cell:
                return np.array([*way / distance, 0.0])
            self._path.pop(0)
            self.arrived = not self._path
        return np.zeros(3)

    def _nearest(self, place: Floats) -> tuple[int, int]:
        away = np.where(self._blocked, np.inf, np.linalg.norm(self._nodes - place[:2], axis=2))
        east, north = np.unravel_index(away.argmin(), away.shape)
        return int(east), int(north)
