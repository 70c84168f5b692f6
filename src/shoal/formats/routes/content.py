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
    second: float = 0.0  # its second parameter: a speed, or how often to jump
    altitude: float = 0.0  # m
    number: int = 0  # by which a jump names it
    transect: bool = False  # it is one of a survey's


class WaypointAction(NamedTuple):
    """What a ground station's mission asks at one of its waypoints."""

    speed: float | None = None  # m/s, of the leg that leads to it
    hold: float = 0.0  # s
    depth: float = 0.0  # m, for a vehicle that can dive
    transect: bool = False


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
    actions: list[WaypointAction] = field(
        default_factory=list
    )  # one for each point, or none at all
    returns: WaypointAction | None = None  # the leg back to the launch, if it ends with one
    home: tuple[float, float] | None = None  # longitude and latitude of the launch, if it says
