"""How wrong the forecast, the hull's figures and the sensors are taken to be."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.world.scenario import Scenario

# A forecast's error on each axis: what a calm day has (m/s), and a share of what is forecast.
CURRENT_ERROR, WIND_ERROR = (0.1, 0.2), (1.5, 0.15)
COMPASS_ERROR = 2.0  # degrees, where the mission gives none
ROUTE_SAMPLES = 50
# Each error's unit, and the most that is accepted.
LIMITS = {
    "current": ("m/s", 5.0),
    "wind": ("m/s", 20.0),
    "waves": ("of the height", 1.0),
    "hull": ("of the mass and the thrust", 0.5),
    "latency": ("s", 10.0),
    "compass_deg": ("degrees", 45.0),
}


@dataclass(frozen=True)
class Errors:
    """Standard deviations, in the units of `LIMITS`."""

    current: float
    wind: float
    compass_deg: float
    latency: float
    waves: float = 0.2
    hull: float = 0.1


def stated_errors(scenario: Scenario, entries: Iterable[str] = ()) -> Errors:
    """The defaults for this mission, changed by each NAME=NUMBER."""
    mission = scenario.mission
    wind = mission.actual.wind or mission.world.wind
    errors = Errors(
        current=_error(CURRENT_ERROR, _current_on_route(scenario)),
        wind=_error(WIND_ERROR, wind.speed if wind else 0.0),
        compass_deg=mission.sensing.compass_deg or COMPASS_ERROR,
        latency=scenario.settings.step,  # a quick robot is built with a quick link
    )
    return replace(errors, **dict(map(_read, entries)))


def _error(parts: tuple[float, float], forecast: float) -> float:
    return round(math.hypot(parts[0], parts[1] * forecast), 2)


def _current_on_route(scenario: Scenario) -> float:
    """The RMS speed (m/s) of the current, where and when the team is due."""
    if (known := scenario.mission.actual.current) is not None:
        return math.hypot(*known)
    waypoints = scenario.waypoints
    along = np.append(0, np.linalg.norm(np.diff(waypoints, axis=0), axis=1).cumsum())
    met = np.zeros((ROUTE_SAMPLES, 1, 3))
    for distance, out in zip(np.linspace(0, along[-1], ROUTE_SAMPLES), met, strict=True):
        place = np.array([[np.interp(distance, along, axis) for axis in waypoints.T]])
        scenario.chart.current.sample(place, distance / scenario.settings.speed, out)
    return math.sqrt((met**2).sum() / ROUTE_SAMPLES)


def _read(entry: str) -> tuple[str, float]:
    name, _, text = (part.strip() for part in entry.partition("="))
    if name not in LIMITS:
        remedy = f"The errors are {', '.join(LIMITS)}. Write it like current=0.2."
        raise InputError(f"there is no error called {shorten(name)}.", remedy, place="--error")
    unit, most = LIMITS[name]
    try:
        if 0 <= (value := float(text)) <= most:
            return name, value
    except ValueError:
        pass
    remedy = f"Give a plain number from 0 to {most:g} ({unit})."
    raise InputError(f"{name} is {shorten(text)}.", remedy, place="--error")
