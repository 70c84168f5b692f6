"""AIS in the tables of MarineCadastre and of the Danish Maritime Authority."""

import math
import re
import tempfile
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.ais.reports import RESTRICTED, Recording, Report, angle_or_none
from shoal.formats.maps.content import Window
from shoal.formats.table import Table
from shoal.formats.table_places import read_places_table
from shoal.formats.values.characters import plain
from shoal.formats.values.times import BadTime, read_times

_TIME = ("basedatetime", "base_date_time", "timestamp", "datetime", "date_time", "time")
_LAT, _LON = ("lat", "latitude"), ("lon", "longitude", "lng")
_RESTRICTED = re.compile("not under command|restricted|constrained|fishing|sailing", re.IGNORECASE)
_NO_SHIP = re.compile("base|aton|sar|search|man overboard|emergency", re.IGNORECASE)


def read_ais_table(path: Path, window: Window | None) -> Recording:
    recording = Recording()
    if window is None:
        table = read_places_table(path, recording.notes)
    else:
        with tempfile.TemporaryDirectory() as folder:
            part = _rows_within(path, window, Path(folder, path.name))
            table = read_places_table(part, recording.notes)

    def cells(*names: str) -> list[str]:
        found = table.matching(names, prefixed=False)
        return table.cells(found[0]) if found else [""] * len(table.rows)

    if not all(table.matching(names) for names in (("mmsi",), _TIME, _LAT, _LON)):
        remedy = "Keep the columns of the MMSI, the time, the latitude and the longitude."
        raise InputError("it is no table of AIS.", remedy, place=f"{path}:{table.header_line}")
    times = _times(table, cells(*_TIME), danish=bool(table.matching(["type_of_mobile"])))
    needed = [_numbers(table, cells(*each), each[0]) for each in (["mmsi"], _LON, _LAT)]
    numbers = (*needed, map(_number, cells("heading")))
    about = zip(
        *(cells(*each) for each in (("vesselname", "vessel_name", "name"), ["length"])),
        *(cells(*each) for each in (("width", "beam"), ("status", "navigational_status"))),
        strict=True,
    )
    rows = zip(times.tolist(), *numbers, cells("type_of_mobile"), about, strict=True)
    for time, number, lon, lat, heading, kind, (name, length, beam, status) in rows:
        if _NO_SHIP.search(kind):
            continue
        mmsi = int(number) if 0 < number < 1e10 else 0
        recording.add(Report(time, mmsi, lon, lat, angle_or_none(heading)))
        its = recording.of(mmsi)
        its.name = name or its.name
        its.length, its.beam = _size(length) or its.length, _size(beam) or its.beam
        its.restricted |= _number(status) in RESTRICTED or bool(_RESTRICTED.search(status))
    return recording


def _number(cell: str) -> float:
    try:
        return float((cell if cell.isascii() else plain(cell)).replace(",", "."))
    except ValueError:
        return math.nan


def _numbers(table: Table, cells: list[str], name: str) -> list[float]:
    """A few that cannot be read are bad reports. Many are a fault of the file."""
    numbers = [_number(cell) for cell in cells]
    unread = [row for row, number in enumerate(numbers) if cells[row] and math.isnan(number)]
    if len(unread) > len(cells) / 4:
        cause = f"{cells[unread[0]][:40]!r} under {name} is not a number."
        raise table.refuse(unread[0], cause, "Write plain digits, with any minus sign in front.")
    return numbers


def _size(cell: str) -> float:
    return metres if 0 < (metres := _number(cell)) <= 500 else 0.0


def _times(table: Table, cells: list[str], danish: bool) -> Floats:
    """NaN for one that cannot be read. The Danish tables put the day first."""
    distinct, index = np.unique(cells, return_inverse=True)
    seconds = np.full(len(distinct), np.nan)
    for k, cell in enumerate(distinct.tolist()):
        with suppress(ValueError):
            day_first = danish and cell[2:3] == "/"
            moment = (
                datetime.strptime(cell, "%d/%m/%Y %H:%M:%S")
                if day_first
                else datetime.fromisoformat(cell)
            )
            seconds[k] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if np.isnan(seconds).mean() < 0.5:
        return np.asarray(seconds[index])
    try:
        return read_times(cells)
    except BadTime as error:
        raise table.refuse(error.row, error.cause, error.remedy) from None


def _rows_within(path: Path, window: Window, part: Path) -> Path:
    """A day's table runs to gigabytes, so it is sifted in blocks."""
    import pyarrow as pa
    from pyarrow import compute, csv

    west, south, east, north = window
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        names = file.readline(10_000).strip().split(",")
    places = [next((n for n in names if n.lower() in each), None) for each in (_LON, _LAT)]
    if None in places:
        return path
    types = {name: pa.float64() if name in places else pa.string() for name in names}
    within = (compute.field(places[0]) >= west) & (compute.field(places[0]) <= east)
    within &= (compute.field(places[1]) >= south) & (compute.field(places[1]) <= north)
    try:
        blocks = csv.open_csv(
            path,
            parse_options=csv.ParseOptions(invalid_row_handler=lambda _: "skip"),
            convert_options=csv.ConvertOptions(column_types=types, check_utf8=False),
        )
        with csv.CSVWriter(part, blocks.schema) as writer:
            for block in blocks:
                writer.write_table(pa.Table.from_batches([block]).filter(within))
                if part.stat().st_size > limits.TEXT_BYTES:
                    cause = "near the mission its reports pass the limit of 100 MB."
                    raise InputError(cause, "Cut it to the mission's hours.", place=str(path))
    except pa.ArrowException as error:
        cause = f"it cannot be read as a table ({str(error)[:120]})."
        raise InputError(cause, "Download it again.", place=str(path)) from None
    return part
