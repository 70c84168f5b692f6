"""The times in a table: which columns hold them, and in what form."""

import re
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.logs.clocks import DATED, anchored, rate_between, runs_steadily
from shoal.formats.notes import Unchecked
from shoal.formats.table import Column, Table
from shoal.formats.values.places import BLANK
from shoal.formats.values.quantities import TIME
from shoal.formats.values.times import (
    DAY,
    ISO,
    BadTime,
    from_gps,
    from_packed,
    read_times,
    unwrapped,
)

# Each name, best first, with the seconds in its unit where the name itself gives one.
_NAMES: dict[str, float | None] = {
    **dict.fromkeys(("t", "time", "timestamp", "datetime", "date_time", "date/time", "utc")),
    "seconds": 1.0,
    "timeus": 1e-6,  # ArduPilot
    "timems": 1e-3,
    **dict.fromkeys(("time_boot", "time_unix", "time_utc")),  # MAVLink and PX4, before a unit
    **dict.fromkeys(("utc_time", "utctime", "time_stamp", "stamp", "unix_time", "epoch")),
    **dict.fromkeys(("time_of_day", "local_time", "hhmmss", "elapsed", "elapsed_time")),
    "millis": 1e-3,
    "gms": 1e-3,
}
_NO_UNIT = re.compile(r"|utc|gmt|z|local|iso.*|unix|epoch|.*hh?:?mm.*")
_WRITTEN_OUT = re.compile(r"\d[-/:T_]\d|\d\.\d+\.\d|[A-Za-z]{3}.*\d{4}|^20\d{6} ?\d{6}(?!\d)")
_SUBSECONDS = {"ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SPREADSHEET_1970 = 25_569  # its day number


class Clock(NamedTuple):
    seconds: Floats
    bare: bool = False  # numbers with no unit

    @property
    def dated(self) -> bool:
        return bool((self.seconds > DATED).any())


def read_clocks(table: Table, notes: list[str]) -> list[Clock]:
    """Every column of times that can be read, best first."""
    columns = dict.fromkeys(column for name in _NAMES for column in table.matching([name]))
    date = table.find(["date", "utc_date"])
    clocks, errors = _in_two_columns(table), []
    for column in columns or [*filter(None, [date])]:
        try:
            clock = _clock(table, column, None if column == date else date, notes)
        except InputError as error:
            errors.append(error)
        else:
            clocks += [clock] if np.isfinite(clock.seconds).any() else []
    if errors and all(clock.bare for clock in clocks):
        if not clocks:
            raise errors[0]
        notes.append(Unchecked(f"{errors[0].place}: left out a column of times: {errors[0].cause}"))
    if not clocks:
        raise InputError("it has no column of times.", "Name one t or time.", place=str(table.path))
    return clocks


def one_clock(clocks: list[Clock], name: str, notes: list[str]) -> Clock:
    """One robot's times. Dates put it on the team's clock; a count from boot never jumps."""
    dated = next((clock.seconds for clock in clocks if clock.dated), None)
    undated = [clock for clock in clocks if not clock.dated]
    if len(undated) > 1:  # the finest first, and of those one whose unit is known
        undated.sort(key=lambda clock: (-len(np.unique(clock.seconds)), clock.bare))
    if dated is None:
        return undated[0]
    for steady, bare in (clock for clock in undated if runs_steadily(clock.seconds)):
        rate = rate_between(steady, dated)
        units = [unit for unit in (1.0, *_SUBSECONDS.values()) if not abs(rate / unit - 1) > 0.2]
        if units or not bare:
            return Clock(anchored(steady * (units[0] if bare else 1.0), dated, name, notes))
    return Clock(dated)


def _in_two_columns(table: Table) -> list[Clock]:
    """ArduPilot's GPS week and milliseconds, or ROS's seconds and nanoseconds."""
    week, milliseconds = table.find(["gwk"]), table.find(["gms"])
    if week and milliseconds:
        return [Clock(from_gps(table.numbers(week), table.numbers(milliseconds)))]
    whole, nano = table.find(["sec", "secs"]), table.find(["nanosec", "nsecs"])
    return [Clock(table.numbers(whole) + table.numbers(nano) / 1e9)] if whole and nano else []


def _clock(table: Table, column: Column, date: Column | None, notes: list[str]) -> Clock:
    cells = ["" if cell.lower() in BLANK else cell for cell in table.cells(column)]
    if _WRITTEN_OUT.search(table.first_cell(column)):
        seconds = _read(table, cells)
    else:
        factor = _NAMES.get(re.split("[./]", column.word)[-1])
        if not _NO_UNIT.fullmatch(column.unit):
            factor = table.factor(column, TIME)
        numbers = table.numbers(column._replace(unit=""), TIME)
        if factor or re.search(r"[a-df-z]", table.first_cell(column)):
            return Clock(numbers * (factor or 1.0))
        if (packed := _packed(column, cells, numbers)) is None:
            return _bare(numbers, table.path.name, notes)
        notes.append(f"{table.path.name}: its times were read as hhmmss.")
        seconds = packed
    if date is None or Clock(seconds).dated:
        return Clock(seconds)
    # NMEA's date is ddmmyy, and a spreadsheet drops its leading zero.
    days = [re.sub(r"^(\d\d?)(\d\d)(\d\d)$", r"\1.\2.\3", day) for day in table.cells(date)]
    offsets = seconds % DAY
    stamps = [
        f"{day} {second // 3600:.0f}:{second // 60 % 60:.0f}:{second % 60 // 1:.0f}" if cell else ""
        for day, cell, second in zip(days, cells, np.nan_to_num(offsets), strict=True)
    ]
    return Clock(_read(table, stamps) + offsets % 1)


def _read(table: Table, cells: list[str]) -> Floats:
    try:
        return read_times(cells)
    except BadTime as error:
        raise table.refuse(error.row, error.cause, error.remedy) from None


def _packed(column: Column, cells: list[str], numbers: Floats) -> Floats | None:
    """The numbers as NMEA's hhmmss, if the heading, a leading zero or the minutes show that."""
    marks = np.unique(numbers[np.isfinite(numbers)])
    if not len(marks) or (seconds := from_packed(marks)) is None:
        return None
    heading = f"{column.word} {column.unit}"
    padded = any(re.match(r"0\d{5}(?!\d)", cell) for cell in cells)
    stated = "hhmmss" in heading or ("utc" in heading and marks[-1] >= 10_000)
    # From 59 to 00, a count of seconds would fall silent for 40 s of every 100.
    steps, turns = np.diff(seconds), np.diff(marks // 100) > 0
    regular = turns.any() and np.median(steps[turns]) <= 2 * np.median(steps) < 60
    if padded or stated or (regular and (marks[0] >= 10_000 or turns.sum() > 2)):
        packed = from_packed(np.nan_to_num(numbers))
        assert packed is not None
        return unwrapped(np.where(np.isnan(numbers), np.nan, packed), DAY)
    return None


def _bare(numbers: Floats, file: str, notes: list[str]) -> Clock:
    marks = np.unique(numbers[np.isfinite(numbers)])
    if not len(marks):
        return Clock(numbers)
    # Read as seconds, such a log would be over within two.
    if 30_000 < marks[0] < 70_000 and np.ptp(marks) < 2:
        notes.append(f"{file}: its times were read as a spreadsheet's days.")
        return Clock(((numbers - _SPREADSHEET_1970) * DAY).round(3))
    late = marks[-max(len(marks) // 10, 1)]  # the clock may be set after the log begins
    for unit, factor in _SUBSECONDS.items():
        if DATED < late * factor < 4 * DATED:
            notes.append(f"{file}: its times were read as {unit} since 1970.")
            return Clock(numbers * factor)
    # Microseconds since boot reach the size of a date in 17 minutes, but tick far faster.
    if late > DATED and len(marks) > 1 and np.median(np.diff(marks)) >= 1000 and late < 100 * DATED:
        notes.append(f"{file}: its times were read as microseconds.")
        return Clock(numbers * 1e-6)
    return Clock(numbers, bare=late < DATED)


def refuse_absurd(table: Table, rows: list[int], times: Floats) -> None:
    for k in np.flatnonzero(~(np.abs(times) < 100 * DATED))[:1]:
        raise table.refuse(rows[k], "this row has no time, or an absurd one.", ISO)
