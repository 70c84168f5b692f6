"""A table of soundings, as a grid that knows only the water between near ones."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.depths.content import DEEPEST, DepthOptions, HeightGrid, Sign, choose_sign, told
from shoal.formats.maps.content import WGS84
from shoal.formats.table import Column, Table
from shoal.formats.table_places import read_places_table, read_positions
from shoal.formats.text import read_text
from shoal.formats.values.quantities import LENGTH

_DEPTHS = ("depth", "water_depth", "sounding", "dbt", "dpt")
_HEIGHTS = ("z", "elevation", "height", "up")
GAP = 3.0  # times the usual distance between lines of soundings: no depth is known across more
CELLS = 1000  # on the grid's longer side, at most
DEGREE = 111_320.0  # m


def read_soundings(path: Path, options: DepthOptions) -> HeightGrid:
    notes: list[str] = []
    points, geographic, hinted = _read_points(path, options, notes)
    usable = np.isfinite(points).all(axis=1) & (np.abs(points[:, 2]) <= DEEPEST)
    usable &= points[:, :2].any(axis=1) | (not geographic)  # a logger with no fix writes 0, 0
    if dropped := int((~usable).sum()):
        notes.append(f"{path.name}: left out {dropped:,} row(s) with no place or no depth.")
    points = points[usable]
    positive, why = choose_sign(points[:, 2], options.positive, hinted)
    points[:, 2] *= 1 if positive == "up" else -1
    notes.append(told(path, positive, why, ""))
    crs, boxes = options.windows(options.crs or (WGS84 if geographic else None))
    points = points[((points[:, :2] >= boxes[0][:2]) & (points[:, :2] <= boxes[0][2:])).all(axis=1)]
    if len(points) > limits.SOUNDINGS:
        cause = (
            f"it has {len(points):,} soundings near the mission; the limit is {limits.SOUNDINGS:,}."
        )
        raise InputError(cause, "Grid them, and give the GeoTIFF.", place=str(path))
    if len(points) < 3:
        cause = f"{path.name} has fewer than three soundings near the mission."
        raise InputError(cause, "Check the start's digits and signs, and the file's `crs`.")
    metres = np.ones(2)
    if crs == WGS84:
        metres = DEGREE * np.array([math.cos(math.radians(points[:, 1].mean())), 1.0])
    origin = points[:, :2].min(axis=0)
    heights, cell, gap = _gridded(
        (points[:, :2] - origin) * metres, points[:, 2], options.gap, path
    )
    notes.append(f"{path.name}: water between soundings over {gap:.3g} m apart is unknown (`gap`).")
    return HeightGrid(
        heights, origin - cell / 2 / metres, np.diag(cell / metres), crs, tuple(notes)
    )


def _read_points(
    path: Path, options: DepthOptions, notes: list[str]
) -> tuple[Floats, bool, Sign | None]:
    """Rows of x, y and the value as written; whether they are degrees; and the heading's sign."""
    text = read_text(path, [])
    if re.match(r"\s*[-+.\d]+[\s,;]+[-+.\d]+[\s,;]+[-+.\d]+\s*\n", text):  # x y z, with no header
        rows = [(k, re.split(r"[\s,;]+", row.strip())) for k, row in enumerate(text.split("\n"), 1)]
        rows = [(line, cells) for line, cells in rows if cells != [""]]
        columns = [Column(word, "", at) for at, word in enumerate("xyz")]
        table = Table(path, 0, columns, [cells for _, cells in rows], [line for line, _ in rows])
        for row in (k for k, cells in enumerate(table.rows) if len(cells) != 3):
            raise table.refuse(row, "this row is not three numbers.", "Write x, y and the depth.")
        points = np.column_stack([table.numbers(column) for column in columns])
        degrees = (np.abs(points[:, :2]) <= (360, 90)).all() and np.ptp(points[:, :2], 0).max() < 2
        return points, bool(degrees) and not options.crs, None
    table = read_places_table(path, notes)
    depth, height = table.find(_DEPTHS), table.find(_HEIGHTS)
    if not (column := depth or height):
        remedy = "Head one `depth`, or `elevation` if it counts upward."
        raise InputError("no column holds depths.", remedy, place=f"{path}:{table.header_line}")
    others = [each for each in table.columns if each.word not in _DEPTHS + _HEIGHTS]
    points, geographic = read_positions(replace(table, columns=others), not options.crs)
    points[:, 2] = table.numbers(column, LENGTH)
    return points, geographic, "down" if depth else None


def _gridded(
    places: Floats, heights: Floats, gap: float | None, path: Path
) -> tuple[Floats, float, float]:
    """Linear between the soundings. A cell is no deeper than the shallowest sounding in it."""
    from scipy.spatial import Delaunay, QhullError

    side = max(float(np.ptp(places, axis=0).max()), 1e-3)
    # A boat at rest sounds one place many times.
    _, first, group = np.unique(
        np.rint(places * CELLS / side) @ (1, 1j), return_index=True, return_inverse=True
    )
    tops = np.full(len(first), -np.inf)
    np.maximum.at(tops, group, heights)
    try:
        mesh = Delaunay(places[first])
    except QhullError:
        remedy = "Sound more than one line, so that they enclose some water."
        raise InputError("its soundings lie along one line.", remedy, place=str(path)) from None
    corners = mesh.points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    usual = float(np.quantile(longest, 0.75))
    gap, cell = gap or GAP * usual, max(usual / 8, side / CELLS)
    columns, rows = np.rint(places.max(axis=0) / cell).astype(int) + 1
    nodes = cell * np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1).reshape(
        -1, 2
    )
    triangle = mesh.find_simplex(nodes)
    transform = mesh.transform[triangle]
    weights = np.einsum("kij,kj->ki", transform[:, :2], nodes - transform[:, 2])
    weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
    grid = (weights * tops[mesh.simplices[triangle]]).sum(axis=1)
    grid[(triangle < 0) | (longest[triangle] > gap)] = np.nan
    grid = grid.reshape(rows, columns)
    np.fmax.at(grid, tuple(np.rint(places / cell).astype(int).T[::-1]), heights)
    return grid, cell, gap
