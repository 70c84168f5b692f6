"""The keys of `world.ships`."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from shoal.formats import limits
from shoal.formats.values import quantities
from shoal.mission.section import PLACE_FORMS, Degrees, Items, Name, PlaceValue, Section, key
from shoal.mission.values import measured

ShipSpeed = Annotated[float, Field(ge=0, le=50), measured(quantities.SPEED)]
ShipSize = Annotated[float, Field(gt=0, le=500), measured(quantities.LENGTH)]
_FROM: Any = {  # a word of Python's own
    "from": (datetime | None, key("The time (UTC) in `file` at which the run starts."))
}
_Recorded: Any = create_model("Recorded", __base__=Section, **_FROM)


class ShipEntry(_Recorded):  # type: ignore[misc]
    file: str | None = key("Recorded AIS, in a table or NMEA, in place of one ship's keys.")
    name: Name | None = key("Its name; `ship 1`, `ship 2` and so on by default.")
    at: PlaceValue | None = key(f"Its centre at the start. {PLACE_FORMS}")
    course_deg: Degrees | None = key("Its course, clockwise from north; or give `via`.")
    speed: ShipSpeed | None = key("Over the ground (m/s). At 0 it is an obstacle.")
    length: ShipSize | None = key("Its length (m); 10 by default.")
    beam: ShipSize | None = key(
        "Its width (m); a quarter of its length by default, or less if long."
    )
    via: Items[PlaceValue] = key(
        "Places that it steers for. After the last it holds its course.",
        [],
        max_length=limits.WAYPOINTS,
    )
    obeys: bool = key("True: it gives way when the rules say so. False: it holds on.", False)
    transponder: bool = key(
        "False: it sends no AIS, and is known only within `sensing.range`.", True
    )
    restricted: bool = key("True: it cannot give way, so the team always does (rule 18).", False)


def _listed(value: Any) -> Any:
    """One entry needs no list, and a file no entry."""
    entries = value if isinstance(value, list) else [value]
    return [{"file": each} if isinstance(each, str) else each for each in entries]


Ships = Annotated[Items[ShipEntry], BeforeValidator(_listed)]
