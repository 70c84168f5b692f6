"""What every reader of AIS gives."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

KNOT = 1852 / 3600  # m/s
# Navigational statuses of rule 18: not under command, restricted, constrained, fishing, sailing.
RESTRICTED = (2, 3, 4, 7, 8)


class Report(NamedTuple):
    time: float  # s since 1970
    mmsi: int
    lon: float
    lat: float
    heading_deg: float  # NaN for none, as with the two below
    speed: float = math.nan  # m/s
    course_deg: float = math.nan

    @property
    def sound(self) -> bool:
        """AIS gives 181° and 91° for no place, and a receiver with no fix gives 0° and 0°."""
        placed = abs(self.lon) <= 180 and abs(self.lat) <= 90 and bool(self.lon or self.lat)
        return placed and math.isfinite(self.time) and self.mmsi > 0


@dataclass
class Particulars:
    name: str = ""
    length: float = 0.0  # m; 0 if it does not say
    beam: float = 0.0
    restricted: bool = False


@dataclass(eq=False)
class Recording:
    reports: list[Report] = field(default_factory=list)
    particulars: dict[int, Particulars] = field(default_factory=dict)  # by MMSI
    dropped: int = 0
    notes: list[str] = field(default_factory=list)

    def add(self, report: Report) -> None:
        if report.sound:
            self.reports.append(report)
        else:
            self.dropped += 1

    def of(self, mmsi: int) -> Particulars:
        return self.particulars.setdefault(mmsi, Particulars())


def angle_or_none(degrees: float | None) -> float:
    """360 and 511 stand for none."""
    return degrees if degrees is not None and 0 <= degrees < 360 else math.nan
