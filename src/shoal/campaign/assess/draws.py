"""One day that the forecast might turn out to be, as changes to the mission."""

import math
from typing import Any

import numpy as np

from shoal.campaign.assess.errors import Errors
from shoal.mission.keys.world import Wind
from shoal.mission.schema import Mission

STRONGEST_WIND = 50  # m/s: the most that a mission takes

Draw = dict[str, Any]  # as `shoal.load` takes changes


def draw_day(mission: Mission, errors: Errors, index: int) -> Draw:
    """It follows from the mission's seed and the index alone. `actual` moves the centre."""
    seed, actual = (mission.seed + index) % 2**63, mission.actual
    normal = np.random.default_rng([seed, *b"assess"]).standard_normal(8).tolist()
    known = [*(actual.current_error or (0.0, 0.0))]
    current = [known[axis] + errors.current * normal[axis] for axis in range(2)] + known[2:]

    wind = actual.wind or mission.world.wind or Wind(speed=0)
    along, across = wind.speed + errors.wind * normal[2], errors.wind * normal[3]
    draw: Draw = {
        "seed": seed,
        "actual.current_error": [round(each, 3) for each in current],
        "actual.wind": {
            "speed": _within(math.hypot(along, across), 0, STRONGEST_WIND),
            "from_deg": round(wind.from_deg + math.degrees(math.atan2(across, along))) % 360,
            "gust": wind.gust,
        },
        "actual.mass": _within(actual.mass * math.exp(errors.hull * normal[4]), 0.1, 10),
        "actual.thrust": _within(actual.thrust * math.exp(errors.hull * normal[5]), 0.1, 10),
        "actual.latency": _within(actual.latency + errors.latency * abs(normal[6]), 0, 60),
        "sensing.compass_deg": errors.compass_deg,
    }
    if waves := actual.waves or mission.world.waves:
        height = _within(waves.height * math.exp(errors.waves * normal[7]), 0, 20)
        draw["actual.waves"] = waves.model_dump() | {"height": height}
    return draw


def _within(value: float, least: float, most: float) -> float:
    """Within the key's limits, and short enough to paste."""
    return round(min(max(value, least), most), 3)
