"""What a pilot knows of each vehicle: its size and what its autopilot delivers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import entry_points
from numbers import Real
from typing import Any, Literal

from shoal.errors import InputError
from shoal.formats.yaml_file import Key
from shoal.mission.keys.team import Adrc, VehicleEntry
from shoal.mission.plugins import load_plugin

QUICKEST = 0.25  # spare thrust makes a vehicle at most four times as quick as its size suggests
USUAL_DRAUGHT = 0.2  # hull radii: on the deep side for a small survey boat
LAGS = (0.005, 600.0)  # s: the vehicles that can be simulated
ROVER_RAMP = 1.0  # m/s², ArduPilot Rover's ATC_ACCEL_MAX as shipped
ROVER_LAG = 1.0  # s, at least: its heading loop's half second, and a radio's delay each way
_BOATS = ("wamv", "blueboat", "otter")  # the models that can be given a rudder
_FIGURES = ("radius", "max_speed", "acceleration", "lag", "turn_rate", "mass", "thrust")


@dataclass(frozen=True)
class VehicleSpec:
    model: str
    radius: float  # m, the bounding circle or sphere
    max_speed: float  # m/s through the water
    acceleration: float  # m/s², the least that it manages when braking or starting
    lag: float  # s: it follows a velocity command like a first-order lag no slower than this
    turn_rate: float  # rad/s
    mass: float  # kg
    thrust: float  # N, in all
    steering: Literal["any", "hull", "roll"]  # any direction; turns on the spot; turns as it rolls
    planar: bool  # stays at z = 0
    floats: bool  # a current carries it
    autopilot: str | None = None
    battery_wh: float | None = None  # with none, it never runs flat
    turn_radius: float | None = None  # m: it yaws no faster than its way over this
    reverse: bool = True  # whether it has thrust astern
    adrc: Adrc | None = None  # the mission's gains for the `ssr`
    draught: float | None = None  # m

    @property
    def keel(self) -> float:
        """Metres from its position down to its lowest point."""
        if self.draught is not None:
            return self.draught
        return USUAL_DRAUGHT * self.radius if self.planar else self.radius


MODELS = {
    spec.model: spec
    for spec in (
        VehicleSpec("point", 0.25, 2.0, 3.0, 0.2, 6.0, 1.0, 3.0, "any", False, True),
        VehicleSpec("wamv", 2.75, 2.6, 1.3, 1.05, 0.6, 151.0, 612.0, "hull", True, True),
        VehicleSpec("wamv-linear", 2.75, 2.2, 0.8, 1.0, 0.6, 151.0, 612.0, "hull", True, True),
        VehicleSpec("blueboat", 0.76, 3.0, 0.95, 1.0, 0.5, 16.9, 80.4, "hull", True, True),
        VehicleSpec("otter", 1.14, 3.087, 0.9, 1.3, 0.28, 80.0, 239.4, "hull", True, True),
        VehicleSpec("ssr", 0.15, 0.45, 0.4, 0.25, 1.0, 6.5, 3.8, "any", False, True),
        VehicleSpec("sur", 0.2, 0.4, 0.38, 0.25, 1.0, 12.0, 6.0, "any", False, True),
        VehicleSpec("xk1", 0.2, 1.0, 1.5, 0.2, 5.0, 5.0, 8.0, "roll", True, False),
    )
}


@cache
def is_built_in(model: str) -> bool:
    """Packages could register these two names before Shoal had them, so theirs come first."""
    if model in ("blueboat", "otter"):
        return model not in entry_points(group="shoal.vehicles").names
    return model in MODELS


def plugin_vehicle(model: str, key: Key = ()) -> Any:
    """The class that another package registers under this name. It has a `spec` attribute."""
    vehicle = load_plugin("vehicle", model, MODELS, key)
    spec, remedy = getattr(vehicle, "spec", None), "Mend its class, and install it again."
    if not isinstance(spec, VehicleSpec):
        raise InputError(f"the vehicle {model!r} has no VehicleSpec as `spec`.", remedy, key=key)
    given = tuple(name for name in ("battery_wh", "turn_radius") if getattr(spec, name) is not None)
    for name in _FIGURES + given:
        value = getattr(spec, name)
        if not (isinstance(value, Real) and 0 < float(value) < math.inf):
            cause = f"the vehicle {model!r} has {name} = {value!r}, which must be a number above 0."
            raise InputError(cause, remedy, key=key)
    if spec.steering not in ("any", "hull", "roll"):
        cause = f"the vehicle {model!r} has steering = {spec.steering!r}."
        raise InputError(cause, "The choices are any, hull and roll.", key=key)
    if (spec.turn_radius or not spec.reverse) and not (spec.steering == "hull" and spec.planar):
        cause = f"the vehicle {model!r} has a turn_radius or no reverse, but is no boat."
        raise InputError(cause, 'Those need steering="hull" and planar=True.', key=key)
    return vehicle


def _rescaled(base: VehicleSpec, entry: VehicleEntry) -> VehicleSpec:
    """The same dynamics in other units. What is not given follows from Froude's similarity."""
    size = (entry.radius or base.radius) / base.radius
    speed = entry.max_speed / base.max_speed if entry.max_speed else math.sqrt(size)
    mass = entry.mass / base.mass if entry.mass else size * size * size
    time = math.sqrt(size)
    if entry.thrust:
        time = max(mass * speed * base.thrust / entry.thrust, QUICKEST * time)
    if entry.acceleration:
        time = base.acceleration * speed / entry.acceleration
    radius, max_speed = entry.radius or base.radius, entry.max_speed or base.max_speed * speed
    turn_rate = math.radians(entry.turn_rate_deg) if entry.turn_rate_deg else base.turn_rate / time
    if base.steering == "roll":  # at full lean it turns about a point one radius away
        turn_rate = min(turn_rate if entry.turn_rate_deg else math.inf, max_speed / radius)
    return replace(
        base,
        radius=radius,
        max_speed=max_speed,
        acceleration=base.acceleration * speed / time,
        lag=base.lag * time,
        turn_rate=turn_rate,
        mass=entry.mass or base.mass * mass,
        thrust=entry.thrust or base.thrust * mass * speed / time,
        autopilot=entry.autopilot,
        adrc=entry.adrc,
        battery_wh=entry.battery_wh or base.battery_wh,
        turn_radius=entry.turn_radius or (base.turn_radius and base.turn_radius * size),
        draught=(base.draught and base.draught * size) if entry.draught is None else entry.draught,
        reverse=base.reverse if entry.reverse is None else entry.reverse,
    )


def is_boat(spec: VehicleSpec) -> bool:
    return spec.steering == "hull" and spec.planar


def under_ardupilot(spec: VehicleSpec) -> VehicleSpec:
    """A boat as Rover's own limits leave it."""
    acceleration, lag = min(spec.acceleration, ROVER_RAMP), max(spec.lag, ROVER_LAG)
    return replace(spec, autopilot="ardupilot", acceleration=acceleration, lag=lag)


def _check_rudder(base: VehicleSpec, entry: VehicleEntry, key: Key) -> None:
    """A user's class moves itself, so only one that states a limit is known to honour it."""
    if is_built_in(base.model):
        if base.model in _BOATS:
            return
        remedy = f"Remove it, or start from one of {', '.join(_BOATS)}."
    else:
        remedy = "Remove it, or state it in the class's own VehicleSpec, and have `step` obey it."
    unmet = {
        "turn_radius": entry.turn_radius and not base.turn_radius,
        "reverse": entry.reverse is not None and entry.reverse != base.reverse,
    }
    for name in filter(unmet.get, unmet):
        cause = f"`{name}` is for a boat with a rudder, and the {base.model} cannot be made one."
        raise InputError(cause, remedy, key=(*key, name))


def vehicle_spec(
    vehicle: str | VehicleEntry,
    key: Key = ("team", "vehicle"),
    models: Mapping[str, VehicleSpec] = MODELS,
) -> VehicleSpec:
    """A model's figures, rescaled by whatever the mission says of it at `key`."""
    model = vehicle if isinstance(vehicle, str) else vehicle.model
    base = models.get(model)
    if base is None or (base is MODELS.get(model) and not is_built_in(model)):
        base = replace(plugin_vehicle(model, key).spec, model=model)
    if isinstance(vehicle, str):
        return base
    guided = vehicle.autopilot == "ardupilot"
    if guided and not is_boat(base):
        raise InputError(
            f"`ardupilot` is for a boat, and this is a {model}.",
            f"Remove `autopilot`, or start from one of {', '.join(_BOATS)}.",
            key=(*key, "autopilot"),
        )
    if vehicle.autopilot and not guided and is_built_in(model) and model != "ssr":
        raise InputError(
            f"Only the ssr has a choice of autopilot, and this is a {model}.",
            "Remove `autopilot`.",
            key=(*key, "autopilot"),
        )
    if vehicle.adrc and model != "ssr":
        cause = f"Only the ssr has ADRC, and this is a {model}."
        raise InputError(cause, "Remove `adrc`.", key=(*key, "adrc"))
    if vehicle.acceleration and vehicle.thrust:
        raise InputError(
            "`acceleration` and `thrust` both say how quick the vehicle is.",
            "Give only one of them.",
            key=(*key, "thrust"),
        )
    if models is MODELS:  # a stored run's own figures need no class to honour them
        _check_rudder(base, vehicle, key)
    spec = _rescaled(base, vehicle)
    if not LAGS[0] <= spec.lag <= LAGS[1]:
        raise InputError(
            f"A {model} of radius {spec.radius:g} m and {spec.mass:.4g} kg, with "
            f"{spec.thrust:.4g} N for {spec.max_speed:.3g} m/s, would answer a command in "
            f"{spec.lag:.3g} s. The limits are {LAGS[0]:g} and {LAGS[1]:g} s.",
            "Check the units: metres, m/s, kilograms and newtons.",
            key=key,
        )
    return under_ardupilot(spec) if guided else spec
