"""A current that varies in space and time, resampled onto the mission's metres."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.currents import open_forecast
from shoal.formats.notes import Unchecked
from shoal.world.chart import Projection

NODES = (96, 400)  # on each side of the resampled grid, as the forecast is coarse or fine
FINER = 16  # resampled cells to one of the forecast's, so that its peaks are kept
VALUES = 4_000_000  # beyond which the grid is made no finer than the forecast's own
LEVELS = 5  # under the surface


@dataclass(frozen=True, eq=False)
class GriddedCurrent:
    """Linear between nodes, levels and times; beyond them the nearest holds."""

    corner: tuple[float, float]
    cell: float  # m
    times: Floats  # s
    depths: Floats  # m down
    velocity: Floats  # [time, depth, north, east, 2]
    covered: Flags  # [north, east]: whether the model has water there

    @cached_property
    def strongest(self) -> float:
        return float(np.hypot(self.velocity[..., 0], self.velocity[..., 1]).max())

    @property
    def grid(self) -> tuple[tuple[float, float], float, tuple[Floats, Floats], Floats]:
        return self.corner, self.cell, (self.times, self.depths), self.velocity

    @cached_property
    def _interpolate(self) -> Callable[..., None]:
        # `shoal check` does without Numba.
        from shoal.world.environment.current_sampling import interpolate

        return interpolate

    def sample(self, position: Points, time: float, out: Points) -> None:
        self._interpolate(*self.grid, position, float(time), out)

    def covers(self, x: Floats, y: Floats) -> Flags:
        nodes = np.rint([(y - self.corner[1]) / self.cell, (x - self.corner[0]) / self.cell])
        within = nodes.clip(0, np.array(self.covered.shape)[:, None] - 1)
        return np.asarray(self.covered[tuple(within.astype(int))] & (nodes == within).all(axis=0))


def read_current(
    path: Path,
    start: datetime | None,
    projection: Projection | None,
    visited: Points,
    notes: list[str],
) -> GriddedCurrent:
    """The part of the file around `visited`, with half as much again on each side."""
    with open_forecast(path, notes) as file:
        if file.geographic and projection is None:
            cause = f"{path.name} is on latitude and longitude, but the start has none."
            raise InputError(cause, "Give route.start or world.origin as {lat, lon}.")
        west, south, east, north = file.bounds

        def in_file(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            if projection is None or not file.geographic:
                return x, y
            lon, lat = projection.to_lon_lat(x, y)
            return (lon - (west + east) / 2 + 180) % 360 - 180 + (west + east) / 2, lat

        low, high = visited[:, :2].min(axis=0), visited[:, :2].max(axis=0)
        native = file.spacing(*map(float, in_file(*((low + high) / 2))))
        margin = max(0.5 * (high - low).max(), 50.0)
        low, size = low - margin, high - low + 2 * margin
        times = file.times(start)
        first = int(np.searchsorted(times, 0, "right")) - 1
        times, depths = times[first:], _depths(visited, file.layered, path.name, notes)
        fields = len(times) * len(depths)
        cell = size.max() / _nodes(size.max() / native, fields)
        x, y = np.meshgrid(*(low[i] + cell * np.arange(size[i] // cell + 2) for i in (0, 1)))
        if x.size * fields > limits.CURRENT_VALUES:
            cause = f"near the route it passes the limit of {limits.CURRENT_VALUES:,} values."
            raise file.refuse(cause, "Cut it to the mission's hours.")
        across, up = in_file(x.ravel(), y.ravel())
        velocity, covered = file.sample(across, up, slice(first, None), depths)
    if not covered.any():
        if not ((west <= across) & (across <= east) & (south <= up) & (up <= north)).any():
            raise InputError(
                f"the route leaves {path.name}, which covers {west:g} to {east:g} east and "
                f"{south:g} to {north:g} north.",
                "Use a file that covers the route.",
            )
        if not velocity.any():
            cause = f"{path.name} has only land or fill values near the route."
            raise InputError(cause, "Use a finer file.")
    if len(times) > 1:
        notes.append(
            f"{path.name} covers {times[-1]:,.0f} s from the start; then its last field holds."
        )
    return GriddedCurrent(
        *((float(low[0]), float(low[1])), float(cell), times, depths),
        np.ascontiguousarray(velocity.reshape(len(times), len(depths), *x.shape, 2)),
        covered.reshape(x.shape),
    )


def _nodes(native: float, fields: int) -> float:
    """On the grid's longer side, where the forecast has `native`."""
    wanted = min(max(FINER * native, NODES[0]), NODES[1], math.sqrt(VALUES / fields))
    return max(wanted, min(native, 5 * NODES[1]), 8)


def _depths(visited: Points, layered: bool, name: str, notes: list[str]) -> Floats:
    """The surface, and levels over the depths at which the team is to be."""
    sailed = np.unique(np.maximum(-visited[:, 2], 0.0))
    if sailed[-1] and not layered:
        notes.append(Unchecked(f"{name} has one level, which was taken for every depth."))
    elif layered:
        where = f"each robot's depth, down to {sailed[-1]:g} m"
        notes.append(
            f"{name}: took the level {f'at {where}' if sailed[-1] else 'nearest the surface'}."
        )
    if not layered or not sailed[-1]:
        return np.zeros(1)
    between = np.linspace(sailed[0], sailed[-1], LEVELS)
    return np.unique([0.0, *between, *(sailed if len(sailed) <= LEVELS else [])])
