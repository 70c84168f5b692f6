"""The places in a table: which columns hold them, and in what form."""

import re
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.table import Column, Table, read_table
from shoal.formats.values.places import (
    BLANK,
    HEMISPHERES,
    INTEGER_DEGREE,
    Axis,
    BadAngle,
    hemisphere,
    read_degrees,
    split_pair,
)
from shoal.formats.values.quantities import ANGLE, LENGTH

_SPELLINGS = {
    "lat": ("lat", "latitude", "lat_int"),
    "lon": ("lon", "lng", "long", "longitude", "lon_int"),
    "x": ("x", "east"),
    "y": ("y", "north"),
    "pair": ("position", "coordinates", "location", "latlon", "lat_lon", "latlng", "lat_long"),
}
_HEIGHT = ("z", "up", "depth")
_PLAIN_DEGREES = re.compile(
    r"|dd|dm|ddm|dms|nmea|ddd?mm[.ms]*|wgs ?84|(dec(imal)?\.? )?deg(rees)?|°"
)
_INTEGERS = re.compile(r"(deg ?\*? ?)?(1?e-?7|10\^7)( deg)?")
_LETTERS = {
    "lat": re.compile(r"n[/_-]?s(_ind\w*)?|lat.*(hem|dir|ref|ns)[a-z]*"),
    "lon": re.compile(r"e[/_-]?w(_ind\w*)?|(lon|lng).*(hem|dir|ref|ew)[a-z]*"),
}
_NAMES = ("name", "robot", "boat", "vehicle", "id", "label")  # whose S or W is no hemisphere
_HIGHEST = 1e5  # m


def _names_two_axes(header: Table) -> bool:
    found = {name for name, spellings in _SPELLINGS.items() if header.matching(spellings)}
    return {"lat", "lon"} <= found or {"x", "y"} <= found


def _names_a_pair(header: Table) -> bool:
    return bool(header.matching(_SPELLINGS["pair"]))


def read_places_table(path: Path, notes: list[str]) -> Table:
    return read_table(path, (_names_two_axes, _names_a_pair), notes)


def read_positions(table: Table, prefer_degrees: bool = True) -> tuple[Floats, bool]:
    """(k, 3), and whether they are longitude, latitude and z. NaN where a row has none."""
    has = {name: bool(table.matching(spellings)) for name, spellings in _SPELLINGS.items()}
    in_metres, in_degrees = has["x"] and has["y"], has["lat"] and has["lon"]
    geographic = not in_metres or (in_degrees and prefer_degrees)
    points = np.zeros((len(table.lines), 3))
    if geographic:
        try:
            points[:, 1::-1] = _two_columns(table) if in_degrees else _one_column(table)
        except BadAngle as error:
            raise table.refuse(error.row, error.cause, error.remedy) from None
    else:
        for axis, name in enumerate("xy"):
            points[:, axis] = _lengths(table, table.column(_SPELLINGS[name]), limits.COORDINATE)
    if height := table.find(_HEIGHT, prefixed=False):
        points[:, 2] = _lengths(table, height, _HIGHEST) * (-1 if height.word == "depth" else 1)
    return points, geographic


def _lengths(table: Table, column: Column, most: float) -> Floats:
    values = table.numbers(column, LENGTH)
    for row in np.flatnonzero(np.abs(values) > most)[:1]:
        cause = f"{column.word} is {values[row]:g}, beyond ±{most:g}."
        raise table.refuse(row, cause, "Check its digits.")
    return values


def _one_column(table: Table) -> Floats:
    pairs = []
    for row, cell in enumerate(table.cells(table.column(_SPELLINGS["pair"]))):
        try:
            pairs.append(split_pair(cell) if cell else ("", ""))
        except BadAngle as error:
            remedy = "Give the place in columns named lat and lon, or x and y."
            raise table.refuse(row, f"its place cannot be read: {error.cause}", remedy) from None
    return read_degrees([lat for lat, _ in pairs], [lon for _, lon in pairs])


def _two_columns(table: Table) -> Floats:
    lat, lon = (table.column(_SPELLINGS[axis]) for axis in HEMISPHERES)
    scale = _scale(table, lat)
    if scale != _scale(table, lon):
        cause = "its lat and lon columns are in different units."
        raise InputError(cause, "Check their headings.", place=str(table.path))
    lats, lons = _whole_cells(table, lat, "lat"), _whole_cells(table, lon, "lon")
    degrees = read_degrees(lats, lons, scale)
    if _letters(table, lat, "lat") and not any(re.search("[-−EWew]", cell) for cell in lons):
        cause = "a column gives the hemisphere of lat, but none gives that of lon."
        raise InputError(cause, "Add a column of E or W, headed EW.", place=str(table.path))
    return degrees


def _scale(table: Table, column: Column) -> float | None:
    """Degrees in the unit that the heading states; None if the numbers must show it."""
    unit = column.unit.lower()
    if _INTEGERS.fullmatch(unit) or column.word.endswith("_int"):
        return 1 / INTEGER_DEGREE
    if _PLAIN_DEGREES.fullmatch(unit) or _stated_hemisphere(column):
        return None
    return table.factor(column, ANGLE)


def _stated_hemisphere(column: Column) -> str:
    return hemisphere(re.sub(r"(?i)deg(rees)?_?", "", column.unit))


def _whole_cells(table: Table, column: Column, axis: Axis) -> list[str]:
    """Each angle, with the minutes, seconds and hemisphere that other columns hold."""
    cells = table.cells(column)
    for names in (("min", "minutes"), ("sec", "seconds")):
        words = {f"{stem}_{name}" for stem in _SPELLINGS[axis] for name in names}
        for part in table.columns:
            if part.word in words or f"{part.word}_{part.unit.lower()}" in words:
                cells = [f"{a} {b}".strip() for a, b in zip(cells, table.cells(part), strict=True)]
    stated = _stated_hemisphere(column)
    letters = _letters(table, column, axis) or [stated] * len(cells)
    if not any(letters):
        return cells
    for row, (cell, letter) in enumerate(zip(cells, letters, strict=True)):
        if cell.lower() in BLANK:
            continue
        if not (hemisphere(letter) or cell.strip("0.,") == ""):
            remedy = f"Write {' or '.join(HEMISPHERES[axis])} there."
            raise table.refuse(row, f"this row gives no hemisphere for its {axis}.", remedy)
        if hemisphere(letter) not in cell.upper():
            cells[row] = f"{cell} {letter}"
    return cells


def _letters(table: Table, angles: Column, axis: Axis) -> list[str] | None:
    """The column of an axis's hemispheres. Its heading may be anything, or nothing."""

    def holding(axis: Axis) -> list[Column]:
        return [
            column
            for column in table.columns
            if hemisphere(table.first_cell(column)) in HEMISPHERES[axis]
            and column.word not in _NAMES
        ]

    for column in table.columns:
        if _LETTERS[axis].fullmatch(column.word) and table.first_cell(column).isalpha():
            return table.cells(column)
    mine, others = holding(axis), holding("lon" if axis == "lat" else "lat")
    named = [column for column in mine if "hem" in column.word]
    beside = [column for column in mine if abs(column.at - angles.at) == 1]
    if named or (others and (beside or len(mine) == 1)):
        return table.cells((named or beside or mine)[-1 if beside and not named else 0])
    for column in beside:
        found = {hemisphere(cell) for cell in set(table.cells(column)) if cell}
        positive, negative = HEMISPHERES[axis]
        if negative in found and found <= {positive, negative}:
            raise InputError(
                f"the column beside {axis} holds {negative}, which may be its hemisphere.",
                f"If it is, head it {positive}{negative}; if not, move it away from {axis}.",
                place=str(table.path),
            )
    return None
