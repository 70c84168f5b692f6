"""Shortest paths on a grid that changes while it is crossed. Tendeng et al., section III."""

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shoal.arrays import Floats, Indices
from shoal.errors import InputError
from shoal.planning.search import dstar_search
from shoal.planning.search.dstar_queue import ENTRY
from shoal.planning.search.dstar_search import MOVE, STRAIGHT, UNREACHED, Search

MAX_CELLS = 2**31 - 1
MAX_COST = 1e6  # beyond it, a long path's cost would not fit a whole number

Cell: TypeAlias = Sequence[int] | Indices
Cells: TypeAlias = Iterable[Sequence[int]] | Indices


@cache
def _moves(shape: tuple[int, ...]) -> NDArray[Any]:
    steps = [step for step in itertools.product((-1, 0, 1), repeat=len(shape)) if any(step)]
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    moves = []
    for step in steps:
        passed = set(itertools.product(*({0, along} for along in step)))
        needs = sum(1 << k for k, other in enumerate(steps) if other in passed)
        length = round(STRAIGHT * math.hypot(*step))
        moves.append((np.dot(step, strides), length, needs, *(0, *step)[-3:]))
    return np.array(moves, MOVE)


def _checked_costs(costs: ArrayLike) -> Floats:
    values = np.asarray(costs, dtype=float)
    if not np.all((values >= 1) & (values <= MAX_COST)):
        raise InputError(
            f"A cell's cost must be from 1 to {MAX_COST:g}.", "Block a cell to forbid it."
        )
    return values


class DStarLite:
    """D* Lite on a 2-D or 3-D boolean array, which it copies. Cells are index tuples.

    A move goes to any of the 8 or 26 neighbours and cuts no corner. It costs its length in cells,
    times the mean of its two cells' `costs` where those are given.
    """

    def __init__(
        self, blocked: ArrayLike, start: Cell, goal: Cell, costs: ArrayLike | None = None
    ) -> None:
        grid = np.asarray(blocked, dtype=bool)
        if grid.ndim not in (2, 3):
            raise InputError(f"The grid must have 2 or 3 dimensions, not {grid.ndim}.")
        if costs is not None and np.shape(costs) != grid.shape:
            raise InputError(f"The costs have shape {np.shape(costs)}, and the grid {grid.shape}.")
        self._shape = grid.shape
        self._padded = tuple(side + 2 for side in grid.shape)
        size = math.prod(self._padded)
        if size > MAX_CELLS:
            raise InputError(f"The grid has over {MAX_CELLS:,} cells.", "Use larger cells.")
        self._start, end = (int(cell) for cell in self._flat([tuple(start), tuple(goal)]))
        weights = np.empty(0) if costs is None else np.pad(_checked_costs(costs), 1)
        self._search = Search(
            blocked=np.pad(grid, 1, constant_values=True).ravel(),
            costs=weights.ravel(),
            moves=_moves(self._padded),
            g=np.full(size, UNREACHED),
            rhs=np.full(size, UNREACHED),
            heap=np.empty(size + 1, ENTRY),
            place=np.zeros(size, np.int32),
            layer_size=self._padded[-2] * self._padded[-1],
            row_size=self._padded[-1],
            goal=end,
        )
        self._search.heap[0] = (0, 0, 0)
        self._search.rhs[end] = 0
        self._trail = np.empty(size, np.int64)
        self._k_m = 0
        self.expanded = 0  # cells, over all plans so far
        self._reassess(np.array([end]))

    def plan(self) -> list[tuple[int, ...]] | None:
        """The cells from the start to the goal, both included; None if there is no way."""
        path = self.path_array()
        return None if path is None else list(zip(*path.T.tolist(), strict=True))

    def path_array(self) -> Indices | None:
        """`plan()` as a (k, 2) or (k, 3) array."""
        path = self._flat_path()
        return None if path is None else self._cells(path)

    @property
    def cost(self) -> float:
        """The best path's cost in cells, for the grid as it is now; infinite if there is none."""
        path = self._flat_path()
        if path is None:
            return math.inf
        lengths = np.linalg.norm(np.diff(self._cells(path), axis=0), axis=1)
        if len(self._search.costs):
            costs = self._search.costs[path]
            lengths *= 0.5 * (costs[1:] + costs[:-1])
        return float(lengths.sum())

    def move_to(self, cell: Cell) -> None:
        """Make any cell the start."""
        start = int(self._flat([tuple(cell)])[0])
        old, new = self._cells(np.array([self._start, start]))
        self._k_m += dstar_search.heuristic(*(0, *(new - old).tolist())[-3:])
        self._start = start

    def set_blocked(self, cells: Cells, blocked: bool = True) -> None:
        flat = self._flat(cells)
        changed = flat[self._search.blocked[flat] != bool(blocked)]
        self._search.blocked[changed] = blocked
        self._reassess(changed)

    def set_costs(self, cells: Cells, values: ArrayLike) -> None:
        """Give the cells new costs: one for all, or one each."""
        flat, costs = self._flat(cells), _checked_costs(values)
        if costs.shape not in ((), flat.shape):
            raise InputError(f"There are {len(flat)} cells, but {costs.size} costs.")
        if not len(self._search.costs):
            self._search = self._search._replace(costs=np.ones(len(self._trail)))
        before = self._search.costs[flat]
        self._search.costs[flat] = costs
        self._reassess(flat[self._search.costs[flat] != before])

    def _reassess(self, flat: Indices) -> None:
        dstar_search.reassess_around(self._search, flat, self._start, self._k_m)

    def _flat_path(self) -> Indices | None:
        search = self._search
        if search.blocked[self._start] or search.blocked[search.goal]:
            return None
        self.expanded += dstar_search.compute_shortest_path(search, self._start, self._k_m)
        if search.g[self._start] >= UNREACHED:
            return None
        return self._trail[: dstar_search.descend(search, self._start, self._trail)]

    def _cells(self, flat: Indices) -> Indices:
        return np.column_stack(np.unravel_index(flat, self._padded)) - 1

    def _flat(self, cells: Cells) -> Indices:
        wrong = InputError(f"Each cell must be {len(self._shape)} whole numbers.")
        try:
            index = np.atleast_2d(cells if isinstance(cells, np.ndarray) else list(cells))
        except ValueError:
            raise wrong from None
        if index.size == 0:
            return np.empty(0, np.int64)
        if index.shape[1:] != (len(self._shape),) or index.dtype.kind not in "iu":
            raise wrong
        outside = ((index < 0) | (index >= self._shape)).any(axis=1)
        if outside.any():
            cell = tuple(index[outside][0].tolist())
            raise InputError(f"Cell {cell} is outside the grid, whose shape is {self._shape}.")
        return np.asarray(np.ravel_multi_index(tuple(index.T.astype(np.int64) + 1), self._padded))
