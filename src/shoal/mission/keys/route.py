"""The keys of `route`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from shoal.formats import limits
from shoal.mission.keys.formation import FormationChange, ShapeName
from shoal.mission.section import (
    PLACE_FORMS,
    Coordinates,
    Degrees,
    Distance,
    DoseRate,
    Fraction,
    Items,
    LatLonValue,
    Length,
    NotNegative,
    Place,
    PlaceValue,
    Seconds,
    Section,
    Share,
    Speed,
    key,
)
from shoal.mission.values import read_goal, read_place

USUAL_COVER, USUAL_RESERVE = 0.98, 0.2


class Seek(Section):
    dose_limit: DoseRate = key("Dose rate (µSv/h) at which the nearest robot stands off.", 1.0)


class Waypoint(Section):
    at: PlaceValue = key(f"The place; its z is the depth of those that dive. {PLACE_FORMS}", ...)
    speed: Speed | None = key("The speed (m/s) of the leg to it; `route.speed` by default.")
    hold: Seconds | None = key("Seconds to rest there; `route.hold` by default.")
    formation: FormationChange | ShapeName | None = key(
        "The shape that the team takes there, and then keeps."
    )


class Circle(Section):
    centre: PlaceValue = key(f"Its middle. {PLACE_FORMS}", ...)
    radius: Length = key("Its radius (m).", ..., le=limits.REACH)


Corners = Annotated[Items[PlaceValue], Field(min_length=3)]
Via = Annotated[Coordinates | LatLonValue | Waypoint, BeforeValidator(read_place)]
Goal = Annotated[Coordinates | LatLonValue | Literal["start"], BeforeValidator(read_goal)]


class Survey(Section):
    area: Corners | Circle | str = key(
        "What to sweep: its corners, a centre and a radius, or a file of polygons or corners.", ...
    )
    swath: Length | None = key("Width (m) that one robot covers; the spacing by default.")
    overlap: Fraction = key("Share of a lane that the next one covers again.", 0.0, ge=0, le=0.9)
    heading_deg: Degrees | None = key(
        "The lanes' direction, clockwise from north; the quickest by default."
    )
    cover: Share | None = key(
        f"The share that must be swept, of the water that a hull can reach; {USUAL_COVER} by "
        "default."
    )
    done: str | None = key("The folder of an earlier run, whose water is not swept again.")

    @property
    def needed(self) -> float:
        return USUAL_COVER if self.cover is None else self.cover

    @property
    def places(self) -> list[Place]:
        """Those that the mission itself gives."""
        if isinstance(self.area, Circle):
            return [self.area.centre]
        return [] if isinstance(self.area, str) else self.area


class Rrt(Section):
    bias: Share = key("The share of samples that are the goal.", 0.3)
    step: Length | None = key("How far (m) a branch grows; 1/47 of the map's diagonal by default.")
    iterations: int = key("How many samples are drawn.", 4000, ge=1, le=limits.SAMPLES)
    field_range: Distance | None = key(
        "How far (m) beyond the clearance obstacles repel; half a step by default, and 0 for none."
    )
    repulsion: NotNegative | None = key(
        "He's k_rep over k_att (m⁴). With it the tree grows as in that paper, and not Shoal's way."
    )


class Route(Section):
    start: PlaceValue | None = key(
        f"Where the route starts; the team's centroid by default. {PLACE_FORMS}"
    )
    via: Items[Via] = key("Places or waypoints to pass, in order.", [], max_length=limits.WAYPOINTS)
    laps: int = key(
        "How often the via points and the file's are sailed.", 1, ge=1, le=limits.WAYPOINTS
    )
    goal: Goal | None = key(f"Where the team comes to rest; `start` to come home. {PLACE_FORMS}")
    arrival: Length | None = key(
        "How near (m) to its slot at the goal a robot has arrived; by default 0.35 of the largest "
        "radius, plus what the fixes and the weather add."
    )
    file: str | None = key(
        "Waypoints or fences from a ground station, or a line in GPX, KML, GeoJSON or CSV."
    )
    survey: Survey | None = key("An area to sweep in lanes as wide as the team.")
    planner: Literal["dstar-lite", "rrt-star", "none"] = key(
        "What finds the way between the waypoints; `none` joins them as given.", "dstar-lite"
    )
    rrt: Rrt | None = key("The parameters of `rrt-star`.")
    speed: Speed | None = key("The team's speed (m/s); 60 % of its top speed by default.")
    turn_radius: Length | None = key("The radius (m) that bends should have, where there is room.")
    hold: Seconds = key("Seconds to rest in formation at each via point and at the goal.", 0.0)
    reserve: Share = key(
        "The share of each `battery_wh` to come home with, on a survey or a round trip.",
        USUAL_RESERVE,
    )
    wait: bool = key("False: the virtual leader keeps its speed, whatever the robots can do.", True)
    seek: Seek | None = key("Leave the route for the radiation source, once it is placed.")
    adaptive_sampling: bool = key("Slow down where counts are low.", False)
