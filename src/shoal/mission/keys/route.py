"""The keys of `route`."""

from typing import Literal

from shoal.formats import limits
from shoal.mission.section import (
    PLACE_FORMS,
    Degrees,
    Distance,
    DoseRate,
    Fraction,
    Items,
    Length,
    NotNegative,
    PlaceValue,
    Seconds,
    Section,
    Share,
    Speed,
    key,
)


class Seek(Section):
    dose_limit: DoseRate = key("Dose rate (µSv/h) at which the nearest robot stands off.", 1.0)


class Survey(Section):
    area: Items[PlaceValue] = key("The corners of the area to sweep.", ..., min_length=3)
    swath: Length | None = key("Width (m) that one robot covers; the spacing by default.")
    overlap: Fraction = key("Share of a lane that the next one covers again.", 0.0, ge=0, le=0.9)
    heading_deg: Degrees | None = key(
        "The lanes' direction, clockwise from north; along the area's length by default."
    )
    cover: Share | None = key(
        "The share of the area's water that must be swept. By default 0.95, or 0.5 if every lane "
        "was sailed."
    )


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
    via: Items[PlaceValue] = key("Places to pass, in order.", [], max_length=limits.WAYPOINTS)
    goal: PlaceValue | None = key(f"Where the team comes to rest. {PLACE_FORMS}")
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
    wait: bool = key("False: the virtual leader keeps its speed, whatever the robots can do.", True)
    seek: Seek | None = key("Leave the route for the radiation source, once it is placed.")
    adaptive_sampling: bool = key("Slow down where counts are low.", False)
