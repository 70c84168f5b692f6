"""Dates and times of day, as loggers and spreadsheets write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.formats.values.characters import LONGEST, plain

DAY = 86_400  # s
ISO = "Write times like 2025-06-01T12:00:00Z, or as seconds."

_EPOCH = date(1970, 1, 1)
_CLOCK = re.compile(
    r"(?<![0-9:])([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9]|60))?(?:[.,:]([0-9]+))?(?![0-9:])"
    r" ?([AP])?(?(5)\.?M\.?) ?(Z|UTC?|GMT|[A-Z]{2,4}T)?\b ?(?:([-+])([0-9]{1,2}):?([0-9]{2})?)?"
)
_RUN_TOGETHER = re.compile(r"^([12][0-9]{3}):?([0-9]{2}):?([0-9]{2})(?:[ _-]|(?=[0-9]{6}))")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
# h east of Greenwich. Names that several places use, such as CST, IST and BST, are left out.
_ZONES = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2,
    "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9,
    "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}  # fmt: skip


class BadTime(InputError):
    def __init__(self, cells: Sequence[str], row: int, why: str = "", remedy: str = ISO) -> None:
        super().__init__(f"{shorten(cells[row])} is not a time{why}.", remedy)
        self.row = row


def read_times(cells: Sequence[str]) -> Floats:
    """Seconds since 1970, or since midnight with no date. UTC unless they say; NaN where blank.

    Which of day and month comes first is settled for all of them together. Raises `BadTime`.
    """
    seconds = np.full(len(cells), np.nan)
    dates: dict[str, list[int]] = {}  # the rows of each
    short = []  # rows with only two numbers and no date
    for row, cell in enumerate(cells):
        if not (words := plain(cell[: LONGEST + 1]).upper()):
            continue
        words = _RUN_TOGETHER.sub(r"\1\2\3T", words)
        if re.match(r"[0-9]{4}-?[0-9]{2}-?[0-9]{2}[T ]", words):
            with suppress(ValueError, OverflowError):
                moment = datetime.fromisoformat(words)
                seconds[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
                continue
        clock = _CLOCK.search(words)
        if clock and clock[6] and clock[6] not in _ZONES:
            why = f" with one reading: {clock[6]} could be several zones"
            raise BadTime(cells, row, why, "Write the zone's offset, like +01:00.")
        seconds[row] = _since_midnight(clock) if clock else 0.0
        rest = f"{words[: clock.start()]} {words[clock.end() :]}" if clock else words
        if rest := re.sub(r"(?<=[0-9])T |\(.*\)| AT ", " ", rest).strip(" ,_-"):
            dates.setdefault(rest, []).append(row)
        elif clock and not (clock[3] or clock[5] or clock[6]):
            short.append((row, bool(clock[4]) or int(clock[1]) > 24))
    if dates:
        return _dated(cells, seconds, dates)
    if short and any(minutes_first for _, minutes_first in short):  # a spreadsheet's mm:ss.0
        for row, _ in short:
            minutes, _, rest = plain(cells[row]).replace(",", ".").partition(":")
            try:
                seconds[row] = 60 * float(minutes) + float(rest)
            except ValueError:
                raise BadTime(cells, row) from None
        return unwrapped(seconds, 3600)
    return unwrapped(seconds, DAY)


def _since_midnight(clock: re.Match[str]) -> float:
    hours, minutes, whole, fraction, half, zone, sign, ahead, more = clock.groups()
    hour = int(hours) % 12 + 12 * (half == "P") if half else int(hours)
    offset = 3600 * int(ahead or _ZONES.get(zone, 0)) + 60 * int(more or 0)
    local = 3600 * hour + 60 * int(minutes) + float(f"{whole or 0}.{fraction or 0}")
    return local + offset if sign == "-" else local - offset


def unwrapped(seconds: Floats, period: float) -> Floats:
    """Times on a dial that goes round once in `period`. They begin after its longest silence."""
    marks = np.unique(seconds[np.isfinite(seconds)])
    if len(marks) < 2 or marks[-1] - marks[0] >= period:
        return seconds
    silences = np.diff(marks, prepend=marks[-1] - period)
    in_order = np.diff(seconds[np.isfinite(seconds)]).min() >= 0
    return seconds if in_order else seconds + period * (seconds < marks[silences.argmax()])


def _day(text: str, day_first: bool) -> int | None:
    """Days since 1970, if the text is a whole date when read in this order."""
    from dateutil import parser

    with suppress(ValueError, OverflowError):
        if match := _YEAR_LAST.fullmatch(text):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            if len(match[4]) == 2:
                year += 2000 if year < 70 else 1900
            day, month = (first, second) if day_first else (second, first)
            return (date(year, month, day) - _EPOCH).days
        # Whatever the text leaves out comes from the default, so two of them show a part missing.
        one, other = (
            parser.parse(text, default=datetime(year, k, k), ignoretz=True)
            for year, k in ((2000, 1), (2004, 3))
        )
        if one == other and one.time() == datetime.min.time():
            return int((one.date() - _EPOCH).days)
    return None


def _dated(cells: Sequence[str], seconds: Floats, dates: dict[str, list[int]]) -> Floats:
    undated = np.isfinite(seconds) & (seconds < 2 * DAY)
    # No country writes the month first with dots.
    orders = [True] if all("." in text for text in dates) else [True, False]
    readings = [seconds.copy() for _ in orders]
    for text, rows in dates.items():
        days = [_day(text, day_first) for day_first in orders]
        if days.count(None) == len(days):
            raise BadTime(cells, rows[0])
        undated[rows] = False
        for reading, day in zip(readings, days, strict=True):
            reading[rows] += np.inf if day is None else DAY * day
    for row in np.flatnonzero(undated)[:1]:
        raise BadTime(cells, row, " like the others, which have dates")
    whole = [reading for reading in readings if not np.isinf(reading).any()]
    if not whole:
        row = int(np.isinf(readings[0]).argmax())
        raise BadTime(cells, row, " like the others, which have the day first")
    if len(whole) == 1 or np.array_equal(whole[0], whole[1], equal_nan=True):
        return whole[0]
    # Across midnight, only one order gives days that follow each other.
    spans = [np.nanmax(reading) - np.nanmin(reading) for reading in whole]
    if min(spans) < 2 * DAY < max(spans):
        return whole[int(np.argmin(spans))]
    row = int((np.abs(whole[0] - whole[1]) > 0).argmax())
    one, other = (datetime.fromtimestamp(reading[row], UTC) for reading in whole)
    why = f" with one reading: it could be {one.day} {one:%B} or {other.day} {other:%B}"
    raise BadTime(cells, row, why, "Write dates with the year first, like 2025-06-01.")


def from_packed(numbers: Floats) -> Floats | None:
    """Seconds since midnight from NMEA's hhmmss.ss; None if some number cannot be that."""
    hours, rest = np.divmod(numbers, 10_000)
    minutes, seconds = np.divmod(rest, 100)
    if ((hours < 0) | (hours > 23) | (minutes > 59) | (seconds >= 60)).any():
        return None
    return np.asarray(3600 * hours + 60 * minutes + seconds)


def from_gps(week: Floats, milliseconds: Floats) -> Floats:
    """Seconds since 1970. GPS time began on 6 January 1980, and has been 18 s ahead since 2017."""
    return np.where(week > 0, 315_964_800 + 7 * DAY * week + milliseconds / 1000 - 18, np.nan)
