"""Dates and times of day, as loggers and spreadsheets write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.formats.values.characters import LONGEST, plain

DAY = 86_400  # s
ISO = "Write times like 2025-06-01T12:00:00Z, or as seconds."

_CLOCK = re.compile(
    r"(?<![0-9:])([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9]|60))?(?:[.,:]([0-9]+))?(?![0-9:])"
    r"(?: ?([AP])\.?M\.?)?"
)
_RUN_TOGETHER = re.compile(r"^([12][0-9]{3}):?([0-9]{2}):?([0-9]{2})(?:[ _-]|(?=[0-9]{6}))")
_YEAR_LAST = re.compile(
    r"(?<![0-9:])([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9:])"
)
# The parser would turn the sign of GMT+2 round, so a zone's name before an offset goes too.
_NOISE = re.compile(r"(?<![A-Z])(?!OCT|SEPT)(UTC?|[A-Z]{2,3}T) ?(?=[-+])|\(.*\)|_")
_UNDATED = re.compile(r"T? ?[0-9]+:00[A-Z. ]*([-+][0-9:]+)? ?(\(.*\))?")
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
    hours: dict[str, list[int]] = {}  # the rows in each, since the parser is too slow for every row
    short: dict[int, float] = {}  # rows with only two numbers, read as mm:ss
    minutes_first = False
    for row, cell in enumerate(cells):
        if not (words := plain(cell[: LONGEST + 1]).upper()):
            continue
        words = _RUN_TOGETHER.sub(r"\1\2\3T", words)
        if re.match(r"[0-9]{4}-?[0-9]{2}-?[0-9]{2}[T ]", words):
            with suppress(ValueError, OverflowError):
                moment = datetime.fromisoformat(words)
                seconds[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
                continue
        seconds[row] = 0.0
        if clock := _CLOCK.search(words):
            if clock[0] == words and not (clock[3] or clock[5]):
                short[row] = 60 * int(clock[1]) + float(f"{clock[2]}.{clock[4] or 0}")
                minutes_first |= bool(clock[4]) or int(clock[1]) > 24  # a spreadsheet's mm:ss.0
            hour = int(clock[1]) % 12 + 12 * (clock[5] == "P") if clock[5] else int(clock[1])
            seconds[row] = DAY * (hour // 24) + 60 * int(clock[2])  # a day may end at 24:00
            seconds[row] += float(f"{clock[3] or 0}.{clock[4] or 0}")
            ahead = re.sub("(?<=[0-9])-$", "", words[: clock.start()])
            words = f"{ahead} {hour % 24}:00{words[clock.end() :]}"
        hours.setdefault(words, []).append(row)
    undated = [rows[0] for text, rows in hours.items() if _UNDATED.fullmatch(text)]
    seconds = _with_hours(cells, seconds, hours)
    if len(undated) < len(hours):
        if undated:
            raise BadTime(cells, undated[0], " like the others, which have dates")
        return seconds
    if minutes_first:
        seconds[list(short)] = list(short.values())
    return unwrapped(seconds, 3600 if minutes_first else DAY)


def unwrapped(seconds: Floats, period: float) -> Floats:
    """Times on a dial that goes round once in `period`. They begin after its longest silence."""
    marks = np.unique(seconds[np.isfinite(seconds)])
    if len(marks) < 2 or marks[-1] - marks[0] >= period:
        return seconds
    silences = np.diff(marks, prepend=marks[-1] - period)
    in_order = np.diff(seconds[np.isfinite(seconds)]).min() >= 0
    return seconds if in_order else seconds + period * (seconds < marks[silences.argmax()])


def _zone(name: str | None, offset: int | None) -> int:
    return 3600 * _ZONES[name or "UTC"] if offset is None else offset


def _hour(text: str, day_first: bool) -> float:
    """Seconds since 1970, or since midnight with no date. Infinite if this order gives none."""
    from dateutil import parser

    def year_first(match: re.Match[str]) -> str:
        """Told an order, the parser would still take the other where only that fits."""
        year = match[4] if len(match[4]) == 4 else ("20" if match[4] < "70" else "19") + match[4]
        return "-".join([year, *(match.group(3, 1) if day_first else match.group(1, 3))])

    plainer = _YEAR_LAST.sub(year_first, _NOISE.sub(" ", text))
    with suppress(ValueError, OverflowError):
        # Whatever the text leaves out comes from the default, so two of them show a part missing.
        days = [datetime(1970, 1, 1), datetime(1972, 3, 3)][: 1 if _UNDATED.fullmatch(text) else 2]
        one, *others = (parser.parse(plainer, default=day, tzinfos=_zone) for day in days)
        if all(one == other for other in others) and (":" in text or not one.hour):
            return float(one.timestamp())
    return np.inf


def _with_hours(cells: Sequence[str], seconds: Floats, hours: dict[str, list[int]]) -> Floats:
    # No country writes the month first with dots.
    dotted = all(match[2] == "." for match in map(_YEAR_LAST.search, hours) if match)
    readings = {day_first: seconds.copy() for day_first in (True, dotted)}
    for text, rows in hours.items():
        try:
            for day_first, reading in readings.items():
                reading[rows] += _hour(text, day_first)
        except KeyError as error:
            why = f" with one reading: {error.args[0]} could be several zones"
            raise BadTime(cells, rows[0], why, "Write the zone's offset, like +01:00.") from None
        if all(np.isinf(reading[rows[0]]) for reading in readings.values()):
            raise BadTime(cells, rows[0])
    whole = [reading for reading in readings.values() if not np.isinf(reading).any()]
    if not whole:
        row = int(np.isinf(readings[True]).argmax())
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
