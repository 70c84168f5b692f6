"""CSV as spreadsheets and loggers save it: any delimiter, a title, decimal commas."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.text import read_text, shorten
from shoal.formats.values.characters import plain
from shoal.formats.values.places import BLANK
from shoal.formats.values.quantities import Kind, read_quantity, unit_factor

_SUFFIXES = (
    "m|km|cm|mm|ft|feet|metres|meters|nmi|deg|degrees|dd|rad|e7|dege7|n|e|w|north|south|east|west"
    "|s|sec|seconds|ms|msec|us|usec|ns|min|minutes|h|hours|utc"
)
_HEADING = re.compile(rf"(.*?)(?:[ _]*[(\[](.*)[)\]]|[ _]({_SUFFIXES}|°[nsew]?))?")
_PREFIX = re.compile(r".*[./]|(gps|gnss|original)_?")  # a message's name, as in GPS.Lat
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9]).*")
_FORMULA = re.compile(r"'*[-=+@\t\r]")


class Column(NamedTuple):
    word: str  # its heading, in lower case and without the unit
    unit: str
    at: int  # from 0, at the left


@dataclass(frozen=True)
class Table:
    path: Path
    header_line: int
    columns: list[Column]
    rows: Sequence[list[str]] = ()
    lines: Sequence[int] = ()

    def refuse(self, row: int, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=f"{self.path}:{self.lines[row]}")

    def matching(self, spellings: Sequence[str], prefixed: bool = True) -> list[Column]:
        """The columns with the first of these names that any has; failing that, after a prefix."""
        for cut in (0, 1)[: 1 + prefixed]:
            words = [_PREFIX.sub("", c.word, count=1) if cut else c.word for c in self.columns]
            for spelling in spellings:
                if spelling in words:
                    return [c for c, w in zip(self.columns, words, strict=True) if w == spelling]
        return []

    def find(self, spellings: Sequence[str], prefixed: bool = True) -> Column | None:
        found = self.matching(spellings, prefixed)
        # An angle's minutes and seconds may have columns of their own.
        found = [column for column in found if column.unit[:3] not in ("min", "sec")] or found
        found = [column for column in found if not column.unit] or found
        if len(found) > 1:
            cause = f"{found[0].word!r} heads two columns."
            raise InputError(cause, "Rename one.", place=f"{self.path}:{self.header_line}")
        return found[0] if found else None

    def column(self, spellings: Sequence[str]) -> Column:
        """One that the header is known to have."""
        found = self.find(spellings)
        assert found is not None
        return found

    def cells(self, column: Column) -> list[str]:
        return [row[column.at].strip() for row in self.rows]

    def first_cell(self, column: Column) -> str:
        cells = (row[column.at].strip() for row in self.rows)
        return next((cell for cell in cells if cell.lower() not in BLANK), "")

    def factor(self, column: Column, kind: Kind) -> float:
        """From the unit in the column's heading to the kind's own."""
        try:
            return unit_factor(column.unit, kind)
        except InputError as error:
            cause = f"in the heading of {column.word}, {error.cause}"
            raise InputError(cause, error.remedy, place=f"{self.path}:{self.header_line}") from None

    def numbers(self, column: Column, kind: Kind | None = None) -> Floats:
        """NaN where a cell is blank. With a `kind`, the heading or a cell may state a unit."""
        cells, factor = self.cells(column), self.factor(column, kind) if kind else 1.0
        with suppress(ValueError):
            return np.array([float(cell or "nan") * factor for cell in cells])
        cells = [plain(cell) for cell in cells]
        commas = [row for row, cell in enumerate(cells) if "," in cell]
        if commas and (
            any("." in cell for cell in cells)
            or all(_THOUSANDS.fullmatch(cells[row]) for row in commas)
        ):
            cause = f"the comma in {shorten(cells[commas[0]])} could mark decimals or thousands."
            remedy = "Save the numbers with a decimal point, and nothing between thousands."
            raise self.refuse(commas[0], cause, remedy)
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if cell.lower() not in BLANK:
                text = cell.replace(",", ".")
                try:
                    values[row] = read_quantity(text, kind, factor) if kind else float(text)
                except ValueError as error:
                    cause = f"{column.word} is {shorten(cell)}, which is not a number."
                    if isinstance(error, InputError):
                        cause = f"{column.word} is {shorten(cell)}: {error.cause}"
                    raise self.refuse(row, cause, getattr(error, "remedy", "Correct it.")) from None
        return values


def read_table(path: Path, headers: Sequence[Callable[[Table], bool]], notes: list[str]) -> Table:
    """The rows under the header, which is the first row to pass the first test that any does."""
    text = read_text(path, notes)
    try:
        delimiter, table = _find_header(text, path, headers)
        stream, width = io.StringIO(text), len(table.columns)
        for _ in range(table.header_line):
            stream.readline()
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        rows, lines = [], []
        named = next(column for column in table.columns if column.word)
        for cells in reader:
            line = table.header_line + reader.line_num
            if not "".join(cells).strip() or (
                cells[0].startswith(("#", "```")) and len(cells) < width
            ):
                continue
            if "".join(cells[width:]).strip():
                cause = f"this row has {len(cells)} cells, but the header has {width}."
                remedy = (
                    "Give each cell a heading. With decimal commas, put semicolons between them."
                )
                raise InputError(cause, remedy, place=f"{path}:{line}")
            cells += [""] * (width - len(cells))
            again = (
                named.word.partition("_")[0] in cells[named.at].lower()
            )  # spares most rows the full test
            if not (again and _columns(cells[:width]) == table.columns):
                rows.append(cells)
                lines.append(line)
    except csv.Error as error:
        raise InputError(
            f"this is not CSV: {error}.", "Check its quotes.", place=str(path)
        ) from None
    if not rows:
        raise InputError("it has a header but no rows.", "Export it again.", place=str(path))
    return _with_row_of_units(replace(table, rows=rows, lines=lines))


def _with_row_of_units(table: Table) -> Table:
    """Some loggers give the units a row of their own, under the header."""
    first, *rest = table.rows[:2]
    numbered = [k for k, cell in enumerate(rest[0] if rest else []) if re.search("[0-9]", cell)]
    words = [first[k].strip() for k in numbered if first[k].strip().lower() not in BLANK]
    if len(words) < 2 or any(re.match(r"\W*[NSEW]?\W*[0-9]", word) for word in words):
        return table
    columns = [
        column._replace(unit=column.unit or plain(first[column.at]).lower().strip("()[]-"))
        for column in table.columns
    ]
    return replace(table, columns=columns, rows=table.rows[1:], lines=table.lines[1:])


def _column(cell: str, index: int) -> Column:
    match = _HEADING.fullmatch(plain(cell[:100]).lower().lstrip("#% "))
    assert match is not None
    return Column(match[1].replace(" ", "_"), (match[2] or match[3] or "").strip(), index)


def _columns(cells: list[str]) -> list[Column]:
    return [_column(cell, index) for index, cell in enumerate(cells)]


def _find_header(
    text: str, path: Path, tests: Sequence[Callable[[Table], bool]]
) -> tuple[str, Table]:
    lines = list(itertools.islice(io.StringIO(text), 50))
    for is_header, (number, line) in itertools.product(tests, enumerate(lines, 1)):
        for delimiter in ",;\t| ":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if is_header(table := Table(path, number, _columns(cells))):
                return delimiter, table
    remedy = "Add a header row that names the columns lat and lon, or x and y."
    raise InputError("no row names the position's columns.", remedy, place=f"{path}:1")


def cell_from_text(text: str) -> str:
    """With a leading apostrophe, where a spreadsheet would take the text for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def text_from_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
