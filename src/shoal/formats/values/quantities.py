"""Numbers with their units, such as `3 kn` or `1 h 30 min`. Pint knows the units."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.formats.values.characters import LONGEST, NUMBER, plain, unquoted


class Kind(NamedTuple):
    name: str
    unit: str  # of a bare number
    others: str  # for a message
    cased: bool = False  # whether capitals change a unit's meaning, as they do in kB and kb


LENGTH = Kind("a length", "m", "km, ft or nmi")
SPEED = Kind("a speed", "m/s", "kn, km/h or mph")
TIME = Kind("a time", "s", "ms, min or h")
ANGLE = Kind("an angle", "deg", "rad")
TURN_RATE = Kind("a rate of turn", "deg/s", "deg/min or rad/s")
MASS = Kind("a mass", "kg", "g, t or lb")
FORCE = Kind("a force", "N", "kN, kgf or lbf", cased=True)
SHARE = Kind("a share", "", "%")
BIT_RATE = Kind("a data rate", "bit/s", "kbit/s or kB/s", cased=True)
DOSE_RATE = Kind("a dose rate", "uSv/h", "mSv/h or mrem/h", cased=True)

# As crews and loggers write them. To Pint, `nm` is a nanometre and `Nm` a torque.
_SPELLINGS = {
    "nm": "nmi", "nautical mile": "nmi", "nautical miles": "nmi", "statute mile": "mi",
    "statute miles": "mi", "kmh": "km/h", "kmph": "km/h", "ms-1": "m/s", "m s-1": "m/s",
    "fps": "ft/s", "'": "ft", '"': "inch", "msec": "ms", "usec": "us", "nsec": "ns",
    "millis": "ms", "micros": "us", "kbps": "kbit/s", "kb/s": "kbit/s", "bps": "bit/s",
}  # fmt: skip
_TWO_MEANINGS = {
    **dict.fromkeys(("mile", "miles"), "Write nmi for nautical miles, or mi for statute miles."),
    "M": "Write m for metres, or nmi for nautical miles.",
}
_UNIT = r"(?:m ?s-1|[^\W\d_]+(?:(?: ?/ ?| )[^\W\d_]+){0,3}|°(?:/[a-z]+)?|[%'\"])"
_TERM = re.compile(rf"({NUMBER}(?:[eE][-+]?[0-9]+)?) ?({_UNIT})?\.? ?")
_CLOCK = re.compile(rf"([0-9]+):([0-5][0-9]):({NUMBER})")


@cache
def _registry() -> Any:
    import pint  # half a second, which a file of bare numbers is spared

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def unit_factor(written: str, kind: Kind) -> float:
    """How many of the kind's own unit there are in one of `written`."""
    unit = plain(written)
    if unit in ("", kind.unit):
        return 1.0
    if kind == LENGTH and (choice := _TWO_MEANINGS.get(unit if len(unit) == 1 else unit.lower())):
        raise InputError(f"{shorten(unit)} has two meanings.", choice)
    unit = unit if kind.cased else unit.lower()
    if kind == LENGTH or unit not in "'\"":
        unit = _SPELLINGS.get(unit, unit)
    if re.fullmatch(_UNIT, unit):
        registry = _registry()
        try:
            size, root = registry.get_root_units(unit.replace("°", "deg"))
            own_size, own_root = registry.get_root_units(kind.unit)
            if root == own_root:
                return float(f"{size / own_size:.15g}")
        except Exception:  # Pint's parser raises many kinds
            pass
    remedy = f"Write {kind.name} in {kind.unit or 'parts of 1'}, or with a unit like {kind.others}."
    raise InputError(f"{shorten(written)} is not a unit of {kind.name}.", remedy)


def is_unit(word: str) -> bool:
    for kind in (LENGTH, SPEED, TIME, ANGLE, MASS):
        with suppress(InputError):
            return bool(word and unit_factor(word, kind))
    return False


def read_quantity(text: str, kind: Kind, bare: float = 1.0) -> float:
    """In the kind's own unit. A number with no unit is multiplied by `bare`."""
    words = unquoted(text[: LONGEST + 1])
    if kind == TIME and (clock := _CLOCK.fullmatch(words)):
        return 3600 * float(clock[1]) + 60 * float(clock[2]) + float(clock[3])
    if kind == TIME and re.fullmatch("[0-9]+:[0-9]+", words):
        remedy = "Write it like 1 h 30 min, or like 1 min 30 s."
        raise InputError("it could be hours and minutes, or minutes and seconds.", remedy)
    if re.search("[0-9],[0-9]", words):
        raise InputError("it has a comma in a number.", comma_remedy(words))
    sign, digits = (-1, words[1:].lstrip()) if words[:1] == "-" else (1, words.removeprefix("+"))
    terms = _TERM.findall(digits)
    if not terms or _TERM.sub("", digits) or len(text) > LONGEST:
        example = f"Write a number, with a unit like {kind.others} if you wish."
        raise InputError(f"it is not {kind.name}.", example)
    if len(terms) > 1 and not all(unit for _, unit in terms):
        raise InputError("it is several numbers.", "Write one, with no space among its digits.")
    return sign * sum(float(n) * (unit_factor(unit, kind) if unit else bare) for n, unit in terms)


def comma_remedy(text: str) -> str:
    """Advice that is right whichever of its meanings the comma has."""
    if re.search(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text):
        return "If the comma marks thousands, leave it out; if decimals, write a decimal point."
    return "Write a decimal point, not a comma."
