"""The keys of `world` and `actual`."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from shoal.formats.values import quantities
from shoal.mission.keys.ships import Ships
from shoal.mission.section import (
    PLACE_FORMS,
    Degrees,
    Items,
    Latency,
    LatLonValue,
    Length,
    Metres,
    Name,
    NotNegative,
    PlaceValue,
    Positive,
    Resolution,
    Section,
    Velocity,
    WaveHeight,
    WavePeriod,
    WindSpeed,
    key,
)
from shoal.mission.values import measured


def _read_tide(value: Any) -> Any:
    """Rows may also be written as {at, level}, or as one mapping from times to levels."""
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, list):
        return [
            [row.get("at", row.get("t", row.get("time"))), row.get("level")]
            if isinstance(row, dict)
            else row
            for row in value
        ]
    return value


Level = Annotated[float, Field(ge=-100, le=100), measured(quantities.LENGTH)]
Moment = Annotated[float, Field(ge=-1e9, le=1e9), measured(quantities.TIME)]
TideRows = Annotated[Items[tuple[Moment, Level]], Field(min_length=1)]
TableFile = Annotated[str, Field(pattern=r"(?i)\.(csv|tsv|txt)$")]
TideValue = Annotated[Level | TideRows | TableFile, BeforeValidator(_read_tide)]


class MapEntry(Section):
    file: str = key("The map's file, relative to the mission.", ...)
    polygons: Literal["land", "water"] = key("What the polygons, or dark pixels, are.", "land")
    crs: str | None = key(
        "The file's CRS, such as `EPSG:32618`, or `local` for the mission's own metres. "
        "It overrides the file's own."
    )
    layer: Name | None = key("The layer to read, in a GeoPackage or a zip that has several.")
    resolution: Resolution | None = key("Metres for each pixel of an image or cell of a grid.")
    corner: tuple[Metres, Metres] | None = key(
        "Where an image's or a grid's south-west corner is; [0, 0] by default."
    )


class DepthEntry(Section):
    file: str = key("A GeoTIFF, a NetCDF grid or a table of soundings.", ...)
    crs: str | None = key("The file's CRS, or `local`. It overrides the file's own.")
    positive: Literal["up", "down"] | None = key(
        "`up` for heights, `down` for depths; by default as the file's labels and values show."
    )
    resolution: Resolution | None = key("Metres for each cell of a TIFF that does not say.")
    corner: tuple[Metres, Metres] | None = key("Where the south-west corner of that TIFF is.")
    gap: Length | None = key("The widest gap (m) between soundings across which depth is known.")


class ObstacleEntry(Section):
    at: PlaceValue | None = key(f"Centre of a disc; of a sphere if it has a height. {PLACE_FORMS}")
    radius: Length | None = key("Radius (m) of the disc or sphere.")
    polygon: Items[PlaceValue] | None = key("The corners of a polygon.", min_length=3)
    z: tuple[Metres, Metres] | None = key(
        "Bottom and top (m), which make a polygon a prism and a disc a rounded post."
    )
    known: bool = key("False: the team learns of it only within `sensing.range`.", True)
    velocity: Velocity | None = key("Makes a disc or sphere traffic, on a straight course (m/s).")


class SourceEntry(Section):
    at: PlaceValue = key(f"Where the source is. {PLACE_FORMS}", ...)
    strength: Positive = key("Counts per second at 1 m.", ...)


class Wind(Section):
    speed: WindSpeed = key("The mean speed (m/s), up to 50.", ...)
    from_deg: Degrees = key("Where it blows from, clockwise from north.", 0.0)
    gust: WindSpeed = key("The standard deviation (m/s) of its speed.", 0.0)


class Waves(Section):
    height: WaveHeight = key("The significant height (m).", ...)
    period: WavePeriod = key("The peak period (s).", 4.0)
    from_deg: Degrees = key("Where they come from, clockwise from north.", 0.0)


class Actual(Section):
    current: Velocity | None = key("[east, north] in m/s, in place of `world.current`.")
    current_error: Velocity | None = key("[east, north] in m/s, added to the current everywhere.")
    wind: Wind | None = key("In place of `world.wind`.")
    waves: Waves | None = key("In place of `world.waves`.")
    mass: float = key("A factor on each vehicle's mass.", 1.0, ge=0.1, le=10)
    thrust: float = key("A factor on each vehicle's thrust.", 1.0, ge=0.1, le=10)
    latency: Latency = key("Seconds from a pilot's command to its autopilot.", 0.0)


class World(Section):
    map: str | MapEntry | Items[str | MapEntry] | None = key(
        "A chart or a map, relative to the mission, or a list of them. Polygons are land."
    )
    depth: str | DepthEntry | None = key("The seabed: a grid of heights, or a table of soundings.")
    tide: TideValue | None = key(
        "The water's level (m) over the depths' datum; or rows of [seconds, metres], or a CSV file."
    )
    bounds: tuple[PlaceValue, PlaceValue] | None = key("A wall: [[xmin, ymin], [xmax, ymax]].")
    origin: LatLonValue | None = key("The {lat, lon} of [0, 0]; the start by default.")
    current: Velocity | str | None = key("[east, north] in m/s, or a forecast in NetCDF.")
    current_start: datetime | None = key(
        "When (UTC) the run starts, in the current's or the tide's file; at its first by default."
    )
    wind: Wind | None = key("The forecast wind, which is also the truth unless `actual` differs.")
    waves: Waves | None = key("The forecast waves, likewise.")
    floor: Metres | None = key("The lowest z (m).")
    surface: Metres | None = key("The highest z (m).")
    obstacles: Items[ObstacleEntry] = key("Discs, spheres, polygons, prisms and traffic.", [])
    ships: Ships = key("Vessels that the collision regulations apply to.", [])
    sources: Items[SourceEntry] = key("Point sources of radiation.", [])
    background: NotNegative = key("Counts per second with no source.", 1.0)
