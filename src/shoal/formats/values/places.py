"""Latitudes and longitudes, as maps, charts, receivers and autopilots write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.formats.values.characters import LONGEST, NUMBER, plain, unquoted

Axis = Literal["lat", "lon"]

HEMISPHERES: dict[Axis, tuple[str, str]] = {"lat": ("N", "S"), "lon": ("E", "W")}
BLANK = ("", "nan", "na", "n/a", "null", "none", "#n/a")
INTEGER_DEGREE = 1e7  # MAVLink's degE7

_WORDS = {
    "NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W",
    "DEGREES": "°", "DEG": "°", "D": "°", "*": "°", "MIN": "'", "M": "'", "SEC": '"',
}  # fmt: skip
_PARTS = rf"({NUMBER})(?:(?: ?[°:-] ?| )({NUMBER})(?:(?: ?[':-] ?| )({NUMBER}) ?\"?| ?')?| ?°)?"
_ANGLE = re.compile(rf"([NSEW]?) ?([-+]?) ?{_PARTS} ?([NSEW]?)")
_LABELLED = re.compile(r"\b(LAT|LON|LNG)[A-Z]* ?[:=]? ?(.*?)[ ,;]*(?=\b(?:LAT|LON|LNG)|$)")
_FORMS = "Write degrees like -71.32, 71.32 W or 71°19.2'W."


class BadAngle(InputError):
    row = 0


def _spelt(text: str) -> str:
    """In capitals, with one sign for each word."""
    # In 59d23m56s, the small s is seconds and not south.
    text = re.sub(r"(?<=[0-9]m)( ?[0-9.]+)s", r'\1"', text).upper()
    return re.sub(r"[A-Z]+|\*", lambda word: _WORDS.get(word[0], word[0]), text)


def hemisphere(text: str) -> str:
    """N, S, E or W, if the text is one of them; otherwise nothing."""
    letter = _spelt(plain(text[:LONGEST])).strip("° ")
    return letter if letter in ("N", "S", "E", "W") else ""


def _angle(text: str, axis: Axis) -> tuple[float, str]:
    """The signed value; and its whole digits, if it is one number with a hemisphere."""
    words = unquoted(text[: LONGEST + 1]).replace(",", ".")
    if words.lower() in BLANK:
        return np.nan, ""
    with suppress(ValueError):
        return float(words), ""
    words = re.sub(rf"^{NUMBER}[eE][-+]?[0-9]{{1,2}}(?= )", lambda n: f"{float(n[0]):.12f}", words)
    match = _ANGLE.fullmatch(_spelt(words)) if len(text) <= LONGEST else None
    if match is None or (match[1] and match[6] not in ("", match[1])):
        raise BadAngle(f"{axis} is {shorten(text)}, which is not a number of degrees.", _FORMS)
    letter, parts = match[1] or match[6], [part for part in match.group(3, 4, 5) if part]
    if letter and letter not in HEMISPHERES[axis]:
        cause = f"{axis} is {shorten(text)}, but {letter} belongs to the other coordinate."
        raise BadAngle(cause, "Are lat and lon swapped?")
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        cause = f"{axis} is {shorten(text)}, which is not degrees, minutes and seconds."
        raise BadAngle(cause, "Minutes and seconds are under 60; only the last has decimals.")
    value = sum(float(part) / 60**k for k, part in enumerate(parts))
    bare = letter and len(parts) == 1 and "°" not in words
    sign = -1 if match[2] == "-" or letter in ("S", "W") else 1
    return sign * value, parts[0].partition(".")[0] if bare else ""


def _angles(cells: Sequence[str], axis: Axis) -> tuple[Floats, list[str]]:
    with suppress(ValueError):
        return np.array([float(cell or "nan") for cell in cells]), []
    read = []
    for row, cell in enumerate(cells):
        try:
            read.append(_angle(cell, axis))
        except BadAngle as error:
            error.row = row
            raise
    return np.array([value for value, _ in read]), [digits for _, digits in read if digits]


def _unpacked(packed: Floats, places: int) -> Floats:
    """Degrees from ddmm.m (one place) or ddmmss.s (two); infinite where one is 60 or more."""
    whole, fraction = np.abs(packed), np.zeros_like(packed)
    for _ in range(places):
        whole, part = np.divmod(whole, 100)
        fraction = np.where(part >= 60, np.inf, (fraction + part) / 60)
    return np.asarray(np.copysign(whole + fraction, packed))


def read_degrees(lats: Sequence[str], lons: Sequence[str], scale: float | None = None) -> Floats:
    """(k, 2): latitude and longitude, NaN where blank. Raises `BadAngle`, with its row.

    Whether they are NMEA's ddmm.mm or MAVLink's integers is settled for all of them together:
    near the equator or Greenwich, one alone does not show it. `scale` is a stated unit, in degrees.
    """
    (lat, lat_digits), (lon, lon_digits) = _angles(lats, "lat"), _angles(lons, "lon")
    degrees = np.column_stack([lat, lon])
    given = np.abs(degrees[np.isfinite(degrees).all(axis=1) & degrees.any(axis=1)])
    typical = float(np.median(given.max(axis=1))) if len(given) else 0.0
    if scale is not None:
        degrees *= scale
    elif INTEGER_DEGREE <= typical <= 360 * INTEGER_DEGREE and not (given % 1).any():
        degrees /= INTEGER_DEGREE
    elif lat_digits and lon_digits:
        width = int(np.median([len(digits) for digits in lat_digits]))
        if width >= 3 or typical > 360:
            with np.errstate(invalid="ignore"):
                degrees = _unpacked(degrees, 2 if width >= 5 else 1)
    beyond = np.abs(degrees) > (90, 360)
    for row, column in np.argwhere(beyond)[:1]:
        error = _out_of_range(lats[row], lons[row], degrees[row], int(column))
        error.row = int(row)
        raise error
    degrees[:, 1] -= 360 * np.sign(degrees[:, 1]) * (np.abs(degrees[:, 1]) > 180)
    return degrees


def _out_of_range(lat: str, lon: str, degrees: Floats, column: int) -> BadAngle:
    cause = (
        f"lon is {shorten(lon)}, beyond ±180°."
        if column
        else f"lat is {shorten(lat)}, beyond ±90°."
    )
    if abs(degrees[0]) <= 180 and abs(degrees[1]) <= 90:
        return BadAngle(cause, "Are lat and lon swapped?")
    return BadAngle(
        cause,
        "Check its digits. NMEA's ddmm.mm needs its hemispheres, as in 4128.92 N and 07119.20 W; "
        "metres are x and y.",
    )


def _halves(words: str) -> list[tuple[str, str]]:
    """The ways to cut a pair in two, by the clearest separator that it has."""
    for separator in (r" ?[;/|] ?", r", ", r" ?, ?", r" |(?<=[NSEW])|(?=[NSEW])"):
        cuts = [(words[: at.start()], words[at.end() :]) for at in re.finditer(separator, words)]
        found = set()
        for first, second in ((a.strip(" ,"), b.strip(" ,")) for a, b in cuts):
            if re.search("[EW]", first):
                first, second = second, first
            alike = all(
                bool(re.search(mark, first)) == bool(re.search(mark, second))
                for mark in ("[NSEW]", "^[NSEW]", "°", "[0-9]")
            )
            with suppress(BadAngle):
                if alike and np.isfinite(_angle(first, "lat")[0] + _angle(second, "lon")[0]):
                    found.add((first, second))
        if found:
            return sorted(found)
    return []


def split_pair(text: str) -> tuple[str, str]:
    """The latitude and the longitude in a pasted place. Latitude is first, unless it says not."""
    words = _spelt(unquoted(text)) if len(text) <= LONGEST else ""
    words = re.sub(r", ?([NSEW])(?=,|$)", r" \1", words.removeprefix("GEO:").lstrip("@"))
    labelled = {label == "LAT": value for label, value in _LABELLED.findall(words)}
    halves = [(labelled[True], labelled[False])] if len(labelled) == 2 else _halves(words)
    if len(halves) != 1 or re.fullmatch(r"[^,]*\.[^,]*,.*,.*", words):
        remedy = "Write metres like [300, 100], and degrees like 41.482 N, 71.32 W."
        raise BadAngle("it is not one latitude and one longitude.", remedy)
    return halves[0]


def read_lat_lon(text: str) -> tuple[float, float]:
    try:
        lat, lon = split_pair(text)
        ((north, east),) = read_degrees([lat], [lon]).tolist()
    except BadAngle as error:
        remedy = "Give the latitude and then the longitude, as in 59.40,18.35."
        raise InputError(f"{text!r} is no place: {error.cause}", remedy) from None
    return north, east
