"""The unit and the datum that a grid's own labels name."""

import re
from pathlib import Path

from shoal.errors import InputError

_UNITS = {
    r"|m|met(er|re)s?|unknown": 1.0,
    r"cm|centimet(er|re)s?": 0.01,
    r"dm|decimet(er|re)s?": 0.1,
    r"ft|feet|foot|us": 0.3048,  # the last begins "US survey foot"
    r"fm|fathoms?": 1.8288,
}
_DATUMS = {
    r"\bLAT\b|[Ll]owest [Aa]stronomical": "the lowest astronomical tide",
    r"\bMLLW\b|[Ll]ower [Ll]ow [Ww]ater": "mean lower low water",
    r"\bNAVD ?88\b": "NAVD 88",
    r"\bNAP\b": "NAP",
    r"\bMSL\b|[Ss]ea[ _][Ll]evel": "mean sea level",
    r"[Cc]hart[ _][Dd]atum": "chart datum",
    r"[Gg]eoid": "the geoid",
}


def metres_in(units: str, path: Path) -> float:
    first = "".join(re.findall("[a-z]+", units.lower())[:1])
    for spellings, metres in _UNITS.items():
        if re.fullmatch(spellings, first):
            return metres
    cause = f"its values are in {units!r}, which is no length that Shoal knows."
    raise InputError(cause, "Export the depths in metres.", place=str(path))


def datum_in(labels: str) -> str:
    """Empty if they name none."""
    return next((name for words, name in _DATUMS.items() if re.search(words, labels)), "")
