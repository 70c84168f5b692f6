"""What every route reader gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from shoal.arrays import Points


class MissionItem(NamedTuple):
    """One command of a MAVLink mission."""

    command: int
    frame: int
    parameter: float  # its first: at a waypoint, the seconds to wait
    lat: float
    lon: float
    line: int = 0


@dataclass(frozen=True)
class Fence:
    """A polygon, or a circle about one point."""

    points: list[tuple[float, float]]  # longitude, latitude
    inclusion: bool  # the team stays inside it; otherwise outside
    radius: float = 0.0  # m


@dataclass(frozen=True)
class RouteContent:
    points: Points  # longitude, latitude and z if geographic; otherwise x, y and z
    geographic: bool = True
    fences: list[Fence] = field(default_factory=list)
