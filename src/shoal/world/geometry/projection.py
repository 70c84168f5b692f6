"""Latitude and longitude to the mission's metres, and back."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from shoal.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Transformer


@lru_cache(maxsize=16)
def _transformer(lat: float, lon: float) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_pipeline(
        f"+proj=tmerc +lat_0={float(lat)!r} +lon_0={float(lon)!r} +ellps=WGS84"
    )


@dataclass(frozen=True)
class LocalProjection:
    """Transverse Mercator about the origin: lengths are true to 1 in 30,000 within 50 km."""

    lat: float
    lon: float

    def to_metres(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = _transformer(self.lat, self.lon).transform(lon, lat)
        return x, y

    def to_lon_lat(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = _transformer(self.lat, self.lon).transform(x, y, direction="INVERSE")
        return lon, lat
