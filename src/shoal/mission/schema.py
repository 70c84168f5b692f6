"""The mission file's keys. `None` stands for a default that follows from the rest."""

from datetime import datetime
from typing import Literal

from pydantic import PrivateAttr

from shoal.formats import limits
from shoal.mission.section import (
    BitRate,
    CompassError,
    Degrees,
    Distance,
    DoseRate,
    Energy,
    Force,
    Fraction,
    Items,
    Latency,
    LatLonValue,
    Length,
    Mass,
    Metres,
    Name,
    NotNegative,
    Ordinal,
    Period,
    PlaceValue,
    Positive,
    Resolution,
    Seconds,
    Section,
    Share,
    Speed,
    TurnRate,
    Velocity,
    WaveHeight,
    WavePeriod,
    WindSpeed,
    key,
)
from shoal.mission.section import Coordinates as Coordinates
from shoal.mission.section import LatLon as LatLon
from shoal.mission.section import Place as Place
from shoal.mission.source import MissionSource

_PLACE = "A place is [x, y], [x, y, z], {lat, lon} or a pasted latitude and longitude."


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


class ObstacleEntry(Section):
    at: PlaceValue | None = key(f"Centre of a disc; of a sphere if it has a height. {_PLACE}")
    radius: Length | None = key("Radius (m) of the disc or sphere.")
    polygon: Items[PlaceValue] | None = key("The corners of a polygon.", min_length=3)
    z: tuple[Metres, Metres] | None = key(
        "Bottom and top (m), which make a polygon a prism and a disc a rounded post."
    )
    known: bool = key("False: the team learns of it only within `sensing.range`.", True)
    velocity: Velocity | None = key("Makes a disc or sphere traffic, on a straight course (m/s).")


class SourceEntry(Section):
    at: PlaceValue = key(f"Where the source is. {_PLACE}", ...)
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
    map: str | MapEntry | None = key("A map's file, relative to the mission. Polygons are land.")
    bounds: tuple[PlaceValue, PlaceValue] | None = key("A wall: [[xmin, ymin], [xmax, ymax]].")
    origin: LatLonValue | None = key("The {lat, lon} of [0, 0]; the start by default.")
    current: Velocity | str | None = key("[east, north] in m/s, or a CF NetCDF file.")
    current_start: datetime | None = key(
        "The time (UTC) in the current's file at which the run starts; its first by default."
    )
    wind: Wind | None = key("The forecast wind, which is also the truth unless `actual` differs.")
    waves: Waves | None = key("The forecast waves, likewise.")
    floor: Metres | None = key("The lowest z (m).")
    surface: Metres | None = key("The highest z (m).")
    obstacles: Items[ObstacleEntry] = key("Discs, spheres, polygons, prisms and traffic.", [])
    sources: Items[SourceEntry] = key("Point sources of radiation.", [])
    background: NotNegative = key("Counts per second with no source.", 1.0)


class VehicleEntry(Section):
    model: str = key("The model to start from; the other keys rescale it.", ...)
    radius: Length | None = key("Radius (m) of the hull's bounding circle or sphere.")
    max_speed: Speed | None = key("Top speed (m/s) through the water.")
    turn_rate_deg: TurnRate | None = key("Fastest turn (degrees a second).")
    turn_radius: Length | None = key(
        "Radius (m) of a boat's tightest turn. With it the boat cannot pivot, as with a rudder."
    )
    reverse: bool | None = key("`false` for a boat with no thrust astern, which coasts to a stop.")
    mass: Mass | None = key("Mass (kg).")
    thrust: Force | None = key("Total thrust (N).")
    acceleration: Positive | None = key("What it can speed up and brake at (m/s²); or `thrust`.")
    battery_wh: Energy | None = key(
        "Usable charge (Wh) at the start. A flat battery fails the run."
    )
    autopilot: Literal["adrc", "pd"] | None = key("The autopilot, on models that have a choice.")


class Robot(Section):
    name: Name | None = key("Its name; `r1`, `r2` and so on by default.")
    at: PlaceValue | None = key(f"Where it starts. Give it for all robots or for none. {_PLACE}")
    heading_deg: Degrees | None = key("Where it points at the start, clockwise from north.")
    yaw_deg: Degrees | None = key("Where it points at the start, anticlockwise from east.")
    pitch_deg: Degrees = key("Nose up from level, as the form-up path leaves.", 0.0, ge=-90, le=90)
    vehicle: str | VehicleEntry | None = key("Its vehicle, if not the team's.")
    link: str | None = key(
        "How `shoal live` reaches it: `udpin:127.0.0.1:14551`, say, or `ros2:/namespace`."
    )


class Team(Section):
    vehicle: str | VehicleEntry = key(
        "`point`, `wamv`, `wamv-linear`, `blueboat`, `otter`, `ssr`, `sur` or `xk1`; or a model "
        "with changes.",
        "point",
    )
    count: int | None = key("How many robots, placed in formation.", ge=1, le=limits.ROBOTS)
    robots: Items[Robot] | None = key("Each robot.", min_length=1, max_length=limits.ROBOTS)


class Offsets(Section):
    offsets: Items[Coordinates] = key("[forward, left, up] in metres, one for each robot.", ...)


class Spherical(Section):
    spherical: Items[tuple[Metres, Degrees, Degrees]] = key(
        "[distance (m), azimuth from forward (degrees), angle from straight up (degrees)] for "
        "each robot.",
        ...,
    )


class MatrixCells(Section):
    cells: Items[tuple[Ordinal, Ordinal]] | str = key(
        "[row, column] from 1, with row 1 in front and column 1 to port; or the name of one of "
        "Kim's six formations.",
        ...,
    )
    size: tuple[Ordinal, Ordinal] | None = key("The matrix's [rows, columns].")
    row_spacing: Length | None = key("Distance (m) between rows.")
    column_spacing: Length | None = key("Distance (m) between columns.")


class Matrix(Section):
    matrix: MatrixCells = key("Cells of a virtual matrix.", ...)


class LinkageJoints(Section):
    lengths: Items[Length] = key("One for each link (m), from port to starboard.", ...)
    angles_deg: Items[Degrees] | None = key(
        "The bend at each joint between two links; 0 is straight."
    )
    tilts_deg: Items[Degrees] | None = key("Each link's angle from the horizontal.")
    base: int | None = key("The joint that leads, from 1; the middle one by default.")


class Linkage(Section):
    linkage: LinkageJoints = key("A chain of links, with a robot at each joint.", ...)


ShapeName = Literal[
    "wedge", "inverted-wedge", "t", "inverted-t", "column", "row", "circle", "grid",
    "triangle", "tetrahedron",
]  # fmt: skip
Shape = ShapeName | Offsets | Spherical | Matrix | Linkage
Anchor = Literal["centroid", "gc", "mc", "origin", "first"]
TopologyName = Literal["ring", "chain", "star", "nearest", "complete"]


class FormationChange(Section):
    shape: Shape | None = key("A shape's name, or its offsets, spherical, matrix or linkage form.")
    spacing: Length | None = key("Distance between nearest slots (m).")
    anchor: Anchor | None = key(
        "What follows the route: the centroid (`gc`), the shape's own origin (`mc`) or slot 1."
    )
    assignment: Literal["auction", "listed"] | None = key(
        "Who takes which slot: the cheapest pairing, or robot i slot i."
    )
    translate: Coordinates | None = key("[forward, left, up] (m), applied to the shape last.")
    rotate_deg: Degrees | None = key("Turns the shape anticlockwise.")
    scale: Positive | tuple[Positive, Positive] | None = key("One factor, or [forward, left].")
    shear: tuple[float, float] | None = key("[forward per metre left, left per metre forward].")


class Formation(FormationChange):
    law: str = key(
        "`structure`, `consensus`, `affine`, `leader-follower`, or an installed law's name.",
        "structure",
    )
    guidance: Literal["feedforward", "los", "isot"] = key(
        "How a robot steers for its slot.", "feedforward"
    )
    narrows: Literal["auto", "scale", "column", "hold"] = key(
        "What the shape does where it does not fit.", "auto"
    )
    frame: Literal["route", "rigid", "fixed"] = key(
        "Slots bend with the route, turn with it as one body, or keep forward to the east.", "route"
    )
    form_up: Literal["tangent", "direct"] = key(
        "From scattered starts: along timed tangent paths, or straight for the slots.", "tangent"
    )
    weights: tuple[NotNegative, NotNegative] = key(
        "The auction's weights on distance and on time.", (0.5, 0.5)
    )
    topology: TopologyName | Items[Items[float]] = key(
        "For `consensus`: a name, or a matrix whose row i weighs the robots that robot i hears.",
        "nearest",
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


class Route(Section):
    start: PlaceValue | None = key(
        f"Where the route starts; the team's centroid by default. {_PLACE}"
    )
    via: Items[PlaceValue] = key("Places to pass, in order.", [], max_length=limits.WAYPOINTS)
    goal: PlaceValue | None = key(f"Where the team comes to rest. {_PLACE}")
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
    speed: Speed | None = key("The team's speed (m/s); 60 % of its top speed by default.")
    turn_radius: Length | None = key("The radius (m) that bends should have, where there is room.")
    hold: Seconds = key("Seconds to rest in formation at each via point and at the goal.", 0.0)
    wait: bool = key("False: the virtual leader keeps its speed, whatever the robots can do.", True)
    seek: Seek | None = key("Leave the route for the radiation source, once it is placed.")
    adaptive_sampling: bool = key("Slow down where counts are low.", False)


class Safety(Section):
    separation: Distance | None = key("Least gap (m), hull to hull; half a radius by default.")
    clearance: Distance | None = key("Least gap (m), hull to obstacle; half a radius by default.")
    filter: Literal["barrier", "apf", "apf-classic", "none"] = key(
        "What keeps the robots from each other and from obstacles.", "barrier"
    )


class Sensing(Section):
    range: Distance | None = key(
        "How far (m) a robot senses obstacles and other robots. With 0 it has no sensors, and "
        "knows its teammates by radio alone."
    )
    position_noise: Distance = key("Standard deviation (m) of a fix, on each axis.", 0.0)
    gnss: Literal["rtk", "sbas", "standalone"] | None = key(
        "The satellite fix, whose error wanders and is partly shared by the team."
    )
    compass_deg: CompassError = key("Standard deviation of each compass's fixed bias.", 0.0)
    dropout: Share = key("Share of the time for which a robot has no fix.", 0.0)
    range_noise: Length | None = key("Standard deviation (m) of a range to a neighbour.")


class Comms(Section):
    preset: Literal["radio", "acoustic"] | None = key("Typical range, loss, delay and period.")
    range: Length | None = key("How far (m) a message carries; no limit by default.")
    loss: Share | None = key("Share of messages that are lost, from 0 to 1.")
    delay: Seconds | None = key("Seconds from sending to hearing.")
    period: Period | None = key("Seconds between a robot's messages; every step by default.")
    rate: BitRate | None = key("Bits a second, shared by the team; no limit by default.")


class Push(Section):
    robot: Name = key("The robot that is pushed.", ...)
    by: Coordinates = key("How far (m): [east, north] or [east, north, up].", ...)


class Blackout(Section):
    duration: Period = key("How long (s) it lasts.", ...)
    robot: Name | None = key("The robot that loses its link; all of them by default.")


class Event(Section):
    at: Seconds = key("Seconds from the start.", ...)
    formation: FormationChange | None = key(
        "A change of shape. A shape given here replaces the last; keys left out stay as they were."
    )
    fail: Name | None = key("The robot that fails.")
    then: Literal["drift", "stop"] | None = key("What a failed robot does; it drifts by default.")
    jam: Name | None = key("The robot whose drive jams. It lies where it is; its radio works.")
    push: Push | None = key("Moves a robot at once, as a knock would.")
    blackout: Blackout | None = key("A time without links.")


class Time(Section):
    step: Period | None = key("The control step (s); it follows from the vehicle by default.")
    limit: Period | None = key("Seconds allowed; it follows from the planned route by default.")
    log_period: Period | None = key("Seconds between logged samples; five steps by default.")


Corners = tuple[
    tuple[Metres, Metres], tuple[Metres, Metres], tuple[Metres, Metres], tuple[Metres, Metres]
]


class Camera(Section):
    source: int | str = key("The camera's number, or a video file relative to the mission.", 0)
    pixels: Corners = key("Four marks in the picture, as [column, row] from its top left.", ...)
    metres: Corners = key("The same four marks, as [x, y] in the mission.", ...)


class Live(Section):
    stale: Period = key("Seconds without a position after which the team stops.", 1.0, le=60)
    jump: Length | None = key(
        "The jump (m) in a position that stops the team; a radius and five times "
        "`sensing.position_noise` by default."
    )
    ros_domain: int = key("The robots' `ROS_DOMAIN_ID`.", 0, ge=0, le=232)
    camera: Camera | None = key("An overhead camera, which then gives every robot's x and y.")


class Mission(Section):
    """A formation mission: the world, the team, its shape and its route."""

    shoal: Literal[1] = key("The format's version.", ...)
    name: Name = key("The title of the report.", "Mission")
    seed: int = key("Seeds every source of noise.", 0, ge=0, le=2**63 - 1)
    world: World = key("The map, and what is on it.", {}, validate_default=True)
    actual: Actual = key("What is really so. No pilot is told.", {}, validate_default=True)
    team: Team = key("The robots.", ...)
    formation: Formation = key("The shape, and how it is kept.", {}, validate_default=True)
    route: Route = key("Where the team goes.", ...)
    safety: Safety = key("The gaps to keep.", {}, validate_default=True)
    sensing: Sensing = key("What each robot senses.", {}, validate_default=True)
    comms: Comms = key("The links between robots; perfect by default.", {}, validate_default=True)
    events: Items[Event] = key("What happens on the way.", [])
    time: Time = key("Steps, the time limit and the log.", {}, validate_default=True)
    live: Live = key("What only `shoal live` needs.", {}, validate_default=True)

    _source: MissionSource = PrivateAttr(default_factory=MissionSource)

    @property
    def source(self) -> MissionSource:
        return self._source

    @source.setter
    def source(self, source: MissionSource) -> None:
        self._source = source
