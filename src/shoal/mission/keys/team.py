"""The keys of `team`."""

from typing import Literal

from pydantic import ConfigDict

from shoal.formats import limits
from shoal.mission.section import (
    PLACE_FORMS,
    Degrees,
    Distance,
    Energy,
    Force,
    Items,
    Length,
    Mass,
    Name,
    PlaceValue,
    Positive,
    Section,
    Speed,
    TurnRate,
    key,
)


class Adrc(Section):
    model_config = ConfigDict(frozen=True)

    bandwidth: float | None = key("Of the feedback (rad/s): √β_o1. 1.4 by default.", gt=0, le=10)
    observer: float | None = key("The observer's ω₀ (rad/s); 11 by default.", gt=0, le=20)
    b: float | None = key("m/s² for each newton; one over the mass by default.", ge=1e-3, le=1e3)
    gamma: Positive | None = key("The tracking differentiator's γ (m/s²); 10 by default.")
    h: float | None = key("Its filter (s); 0.4 by default.", ge=1e-3, le=100)


class VehicleEntry(Section):
    model: str = key("The model to start from; the other keys rescale it.", ...)
    radius: Length | None = key("Radius (m) of the hull's bounding circle or sphere.")
    max_speed: Speed | None = key("Top speed (m/s) through the water.")
    turn_rate_deg: TurnRate | None = key("Fastest turn (degrees a second).")
    turn_radius: Length | None = key(
        "Radius (m) of a boat's tightest turn. With it the boat cannot pivot, as with a rudder."
    )
    reverse: bool | None = key("`false` for a boat with no thrust astern, which coasts to a stop.")
    draught: Distance | None = key(
        "How deep (m) a boat's hull goes; a fifth of its radius by default."
    )
    mass: Mass | None = key("Mass (kg).")
    thrust: Force | None = key("Total thrust (N).")
    acceleration: Positive | None = key("What it can speed up and brake at (m/s²); or `thrust`.")
    battery_wh: Energy | None = key(
        "Usable charge (Wh) at the start. A flat battery fails the run."
    )
    autopilot: Literal["adrc", "pd", "ardupilot"] | None = key(
        "`adrc` or `pd` for an `ssr`. `ardupilot` for a boat that is steered as Rover steers."
    )
    adrc: Adrc | None = key("The `ssr`'s gains (Hou's eqs. 22 to 25), for the model's own size.")


class Robot(Section):
    name: Name | None = key("Its name; `r1`, `r2` and so on by default.")
    at: PlaceValue | None = key(
        f"Where it starts. Give it for all robots or for none. {PLACE_FORMS}"
    )
    berth: PlaceValue | None = key(f"Where it ends, in place of a slot at the goal. {PLACE_FORMS}")
    heading_deg: Degrees | None = key("Where it points at the start, clockwise from north.")
    yaw_deg: Degrees | None = key("Where it points at the start, anticlockwise from east.")
    pitch_deg: Degrees = key("Nose up from level, as the form-up path leaves.", 0.0, ge=-90, le=90)
    vehicle: str | VehicleEntry | None = key("Its vehicle, if not the team's.")
    link: str | None = key(
        "How its pilot reaches its autopilot: `udpin:127.0.0.1:14551`, say, or `ros2:/namespace`."
    )
    address: str | None = key("The `HOST:PORT` at which its own pilot, `shoal onboard`, listens.")


class Team(Section):
    vehicle: str | VehicleEntry = key(
        "`point`, `wamv`, `wamv-linear`, `blueboat`, `otter`, `ssr`, `sur` or `xk1`; or a model "
        "with changes.",
        "point",
    )
    count: int | None = key("How many robots, placed in formation.", ge=1, le=limits.ROBOTS)
    robots: Items[Robot] | None = key("Each robot.", min_length=1, max_length=limits.ROBOTS)

    @property
    def onboard(self) -> bool:
        """Whether the pilots run on the vehicles' own computers."""
        return any(robot.address for robot in self.robots or [])
