"""The kinds of value that the mission file's sections are made of."""

from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)

from shoal.formats import limits
from shoal.formats.values import quantities as kinds
from shoal.mission.values import measured, read_lat_lon, read_place

Item = TypeVar("Item")
Items = Annotated[
    list[Item], Field(fail_fast=True)
]  # only the first mistake is told, so look for no more
Positive = Annotated[float, Field(gt=0, le=1e12)]
NotNegative = Annotated[float, Field(ge=0, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1), measured(kinds.SHARE)]
Fraction = Annotated[float, measured(kinds.SHARE)]
Length = Annotated[Positive, measured(kinds.LENGTH)]
Distance = Annotated[NotNegative, measured(kinds.LENGTH)]  # which may be 0
Resolution = Annotated[float, Field(gt=0, le=1e4), measured(kinds.LENGTH)]
Speed = Annotated[Positive, measured(kinds.SPEED)]
Period = Annotated[Positive, measured(kinds.TIME)]
Seconds = Annotated[NotNegative, measured(kinds.TIME)]  # which may be 0
Degrees = Annotated[float, measured(kinds.ANGLE)]
WindSpeed = Annotated[float, Field(ge=0, le=50), measured(kinds.SPEED)]
WaveHeight = Annotated[float, Field(ge=0, le=20), measured(kinds.LENGTH)]
WavePeriod = Annotated[float, Field(ge=0.5, le=30), measured(kinds.TIME)]
Latency = Annotated[float, Field(ge=0, le=60), measured(kinds.TIME)]
CompassError = Annotated[float, Field(ge=0, le=45), measured(kinds.ANGLE)]
TurnRate = Annotated[Positive, measured(kinds.TURN_RATE)]
Mass = Annotated[Positive, measured(kinds.MASS)]
Force = Annotated[Positive, measured(kinds.FORCE)]
Energy = Annotated[Positive, measured(kinds.Kind("an energy", "Wh", "kWh or kJ", cased=True))]
Power = Annotated[Positive, measured(kinds.Kind("a power", "W", "mW or kW", cased=True))]
BitRate = Annotated[float, Field(ge=1, le=1e12), measured(kinds.BIT_RATE)]
DoseRate = Annotated[Positive, measured(kinds.DOSE_RATE)]
Ordinal = Annotated[int, Field(ge=1, le=limits.ROBOTS)]
_Signed = Annotated[float, Field(ge=-limits.COORDINATE, le=limits.COORDINATE)]
Metres = Annotated[_Signed, measured(kinds.LENGTH)]
Coordinates = Annotated[Items[Metres], Field(min_length=2, max_length=3)]
Velocity = Annotated[
    Items[Annotated[_Signed, measured(kinds.SPEED)]], Field(min_length=2, max_length=3)
]
Name = Annotated[
    str,
    StringConstraints(min_length=1, max_length=200, strip_whitespace=True),
    Field(coerce_numbers_to_str=True),
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.__pydantic_fields__
        return {key: value for key, value in data.items() if value is not None or key not in known}


def key(description: str, default: Any = None, **limits: Any) -> Any:
    """A key of the file; it is required if its default is `...`."""
    # Not a docstring under the field: reading those costs `shoal check` a parse of the source.
    return Field(default, description=description, **limits)


class LatLon(Section):
    lat: float = key("Latitude (degrees, WGS 84); south is negative.", ..., ge=-90, le=90)
    lon: float = key("Longitude (degrees, WGS 84); west is negative.", ..., ge=-180, le=180)
    z: Metres | None = key("Height (m); depths are negative.")


Place = Coordinates | LatLon
# The same as the types of keys, which may be given as text.
LatLonValue = Annotated[LatLon, BeforeValidator(read_lat_lon)]
PlaceValue = Annotated[Coordinates | LatLonValue, BeforeValidator(read_place)]


PLACE_FORMS = "A place is [x, y], [x, y, z], {lat, lon} or a pasted latitude and longitude."
