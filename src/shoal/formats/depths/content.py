"""What every reader of depths takes and gives, and the rules that they share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits

Sign = Literal["up", "down"]
Box = tuple[float, float, float, float]  # west, south, east and north
DEEPEST = 11_500.0  # m: a value beyond any seabed or summit marks no data
STRIP = 2_000_000  # cells that are read at once


@dataclass(frozen=True)
class DepthOptions:
    # For a CRS: the boxes round the mission's water in it, from the roomiest to the least.
    windows: Callable[[str | None], tuple[str, list[Box]]]
    crs: str | None = None
    positive: Sign | None = None
    resolution: float | None = None
    corner: tuple[float, float] = (0.0, 0.0)
    gap: float | None = None


@dataclass(frozen=True, eq=False)
class HeightGrid:
    heights: Floats  # [row, column], in metres over the datum; NaN for no data
    origin: Floats  # the outer corner of the first cell
    axes: Floats  # (2, 2): a step to the next column, and to the next row
    crs: str
    notes: tuple[str, ...]


def read_window(
    read: Callable[[slice, slice], Floats],
    shape: tuple[int, ...],
    frame: tuple[Floats, Floats],
    boxes: list[Box],
    path: Path,
) -> tuple[Floats, Floats, Floats, int]:
    """The roomiest box that is within the limit: its values, their frame, and how many were merged.

    The values are (2, rows, columns): the least and the greatest of each merged group.
    """
    origin, axes = frame
    for west, south, east, north in boxes:
        corners = np.array([(west, south), (west, north), (east, south), (east, north)])
        cells = (corners - origin) @ np.linalg.inv(axes)
        low = np.clip(np.floor(cells.min(axis=0)) - 1, 0, shape[::-1]).astype(int)
        high = np.clip(np.ceil(cells.max(axis=0)) + 1, 0, shape[::-1]).astype(int)
        if (count := int(np.prod(high - low))) <= limits.DEPTH_CELLS:
            break
    if not count:
        far = origin + np.array(shape[::-1]) @ axes
        raise InputError(
            f"{path.name} does not cover the mission: it runs from {origin[0]:.7g}, "
            f"{origin[1]:.7g} to {far[0]:.7g}, {far[1]:.7g} in its own coordinates.",
            "Check the start's digits and signs, and the file's `crs`.",
        )
    if count > limits.GRID_CELLS:
        cause = f"round the route it has {count:,} cells; the limit is {limits.GRID_CELLS:,}."
        raise InputError(cause, "Resample it more coarsely, or shorten the route.", place=str(path))
    merged = math.ceil(math.sqrt(count / limits.DEPTH_CELLS))
    high = low + (high - low) // merged * merged
    rows, strips = merged * max(STRIP // (merged * (high[0] - low[0])), 1), []
    for first in range(low[1], high[1], rows):
        values = read(slice(first, min(first + rows, high[1])), slice(low[0], high[0]))
        values = np.where(np.abs(values) <= DEEPEST, values, np.nan)
        groups = values.reshape(len(values) // merged, merged, -1, merged)
        strips.append([groups.min(axis=(1, 3)), groups.max(axis=(1, 3))])
    return np.concatenate(strips, axis=1), origin + low @ axes, merged * axes, merged


def choose_sign(values: Floats, stated: Sign | None, hinted: Sign | None) -> tuple[Sign, str]:
    """Which way the numbers count, and why. Taken the other way, they would hold no water."""
    if stated:
        return stated, "as the mission says"
    if not (values < 0).any():
        return "down", "as none is negative" if hinted != "down" else "as the file says"
    if hinted == "down" and (values > 0).any():
        return "down", "as the file says"
    return "up", "as the file says" if hinted == "up" else "as some are negative"


def height_grid(
    window: tuple[Floats, Floats, Floats, int],
    crs: str,
    sign: tuple[Sign | None, Sign | None],
    datum: str,
    path: Path,
) -> HeightGrid:
    (least, greatest), origin, axes, merged = window
    if np.isnan(least).all():
        cause = f"{path.name} has no data near the mission."
        raise InputError(cause, "Check the start's digits and signs, or use another file.")
    positive, why = choose_sign(least, *sign)
    notes = [told(path, positive, why, datum)]
    if merged > 1:
        notes.append(f"{path.name}: merged its cells {merged} by {merged}, at their shallowest.")
    return HeightGrid(greatest if positive == "up" else -least, origin, axes, crs, tuple(notes))


def told(path: Path, positive: Sign, why: str, datum: str) -> str:
    kind = "heights, negative under water" if positive == "up" else "depths, positive down"
    datum = f"Its datum is {datum}" if datum else "It names no datum"
    return f"{path.name}: took its values as {kind}, {why}. {datum}; world.tide counts from that."
