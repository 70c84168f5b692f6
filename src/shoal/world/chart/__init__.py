"""The mission's world in local metres, as plain geometry."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import shapely

from shoal.arrays import Floats, Points, Vector
from shoal.formats.maps.content import Feature
from shoal.world.chart.seabed import NO_TIDE, Seabed, Tide
from shoal.world.traffic.ships import Ship


class Projection(Protocol):
    def to_metres(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]: ...

    def to_lon_lat(self, x: Floats, y: Floats) -> tuple[Floats, Floats]: ...


class Current(Protocol):
    @property
    def strongest(self) -> float:
        """The greatest speed (m/s), anywhere and at any time."""

    def sample(self, position: Points, time: float, out: Points) -> None:
        """Write the water's velocity at each position into `out`."""


@dataclass(frozen=True)
class UniformCurrent:
    velocity: Vector = (0.0, 0.0, 0.0)

    @property
    def strongest(self) -> float:
        return float(np.linalg.norm(self.velocity))

    def sample(self, position: Points, time: float, out: Points) -> None:
        out[:] = self.velocity


@dataclass(frozen=True)
class Obstacle:
    """All within `radius` of the footprint raised from `bottom` to `top`.

    A disc is a point of endless height, a sphere a point of none, a prism a polygon of radius 0.
    """

    footprint: shapely.Geometry
    radius: float = 0.0
    bottom: float = -np.inf
    top: float = np.inf
    known: bool = True
    velocity: Vector = (0.0, 0.0, 0.0)
    name: str = ""  # of a ship at rest

    @property
    def moves(self) -> bool:
        return any(self.velocity)


@dataclass(frozen=True)
class Source:
    at: Vector
    strength: float  # counts per second at 1 m


@dataclass(frozen=True)
class Chart:
    land: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # valid, endless in height
    low: Vector = (-np.inf, -np.inf, -np.inf)  # the walls: west, south and the floor
    high: Vector = (np.inf, np.inf, np.inf)  # east, north and the surface
    obstacles: tuple[Obstacle, ...] = ()  # in the mission's order
    current: Current = field(default_factory=UniformCurrent)
    sources: tuple[Source, ...] = ()
    background: float = 0.0  # counts per second
    projection: Projection | None = None  # on a geographic map
    seabed: Seabed | None = None
    tide: Tide = NO_TIDE
    marked: tuple[Feature, ...] = ()  # bridges, lanes and restricted areas, none of them solid
    ships: tuple[Ship, ...] = ()  # those that move
