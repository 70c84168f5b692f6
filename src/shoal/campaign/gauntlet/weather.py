"""Draw a day's weather for a team, and how the team's hulls differ from their entry."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.random import Generator, default_rng

from shoal.campaign.gauntlet.grounds import rounded
from shoal.mission.hulls import VehicleSpec

STRONGEST_WIND = 10.0  # m/s
STRONGEST_CURRENT = 0.2  # of the top speed, that no pilot is told of
HULL_ERROR = 0.25  # of the mass and of the thrust, each way
LONGEST_LATENCY = 1.0  # s
STEERABLE, RUDDER_SHARE = ("wamv", "blueboat", "otter"), 0.35
ARDUPILOT_SHARE = 0.5  # of the teams of those boats


class Forecast(NamedTuple):
    """Keys for these sections of a mission."""

    world: dict[str, Any]
    sensing: dict[str, Any]
    actual: dict[str, Any]


def draw_rudder(rng: Generator, specs: Sequence[VehicleSpec]) -> dict[str, Any]:
    """Keys for a vehicle's entry. Some teams of boats cannot pivot, and some cannot go astern."""
    if any(spec.model not in STEERABLE for spec in specs) or rng.random() >= RUDDER_SHARE:
        return {}
    turn_radius = rounded(specs[0].radius * rng.uniform(1.5, 4))
    return {"turn_radius": turn_radius, "reverse": bool(rng.integers(2))}


def draw_autopilot(seed: int, models: Sequence[str]) -> dict[str, Any]:
    """Keys for a vehicle's entry. They follow from the seed alone: a draw that is made again for
    want of room must not favour the quicker autopilot."""
    guided = default_rng([seed, *b"autopilot"]).random() < ARDUPILOT_SHARE
    return {"autopilot": "ardupilot"} if guided and set(models) <= set(STEERABLE) else {}


def draw_weather(rng: Generator, specs: Sequence[VehicleSpec]) -> Forecast:
    """Only boats meet the wind and steer by satellites."""
    speed = rng.uniform(0, STRONGEST_CURRENT) * min(spec.max_speed for spec in specs)
    bearing, (mass, thrust) = rng.uniform(0, math.tau), 1 + HULL_ERROR * rng.uniform(-1, 1, 2)
    actual = {
        "current": [speed * math.cos(bearing), speed * math.sin(bearing)],
        "mass": rounded(mass),
        "thrust": rounded(thrust),
        "latency": rounded(rng.uniform(0, LONGEST_LATENCY)),
    }
    if any(spec.steering != "hull" for spec in specs):
        return Forecast({}, {}, actual)
    mean = rng.uniform(0, STRONGEST_WIND)
    wind = {
        "speed": rounded(mean),
        "from_deg": round(rng.uniform(0, 360)),
        "gust": rounded(mean * rng.uniform(0.1, 0.15)),
    }
    return Forecast({"wind": wind}, {"gnss": "standalone", "compass_deg": 2}, actual)
