"""Random short missions for Otters, and the day that each one meets."""

import math
from dataclasses import dataclass

import numpy as np

TOP_SPEED = 3.087  # m/s
SHAPES = ("wedge", "row", "column", "circle")
LAWS = ("structure", "consensus", "leader-follower")


@dataclass(frozen=True)
class Day:
    """What is so, and is not in the mission. The wind is as forecast."""

    current: complex  # m/s, east + i north
    mass: float
    thrust: float
    latency: float  # s

    def as_actual(self):
        current = [self.current.real, self.current.imag]
        return vars(self) | {"current": current}


def draw(seed):
    """A passage of 100 to 200 m past two to four islets, one of them on the straight way."""
    rng = np.random.default_rng([seed, *b"foreign hull"])
    goal = rng.uniform(100, 200) * np.exp(1j * rng.uniform(0, math.tau))
    side = 1j * goal / abs(goal)
    islets = [(rng.uniform(0.45, 0.55) * goal + rng.uniform(-5, 5) * side, rng.uniform(2, 8))]
    for _ in range(rng.integers(1, 4)):
        aside = rng.choice((-1, 1)) * rng.uniform(25, 50) * side
        islets.append((rng.uniform(0.3, 0.7) * goal + aside, rng.uniform(3, 12)))
    wind = rng.uniform(0, 10)
    mission = {
        "shoal": 1,
        "seed": 1000 * seed,
        "world": {
            "wind": {"speed": wind, "from_deg": rng.uniform(0, 360), "gust": wind / 8},
            "obstacles": [{"at": [at.real, at.imag], "radius": radius} for at, radius in islets],
        },
        "team": {"vehicle": "otter", "count": int(rng.integers(2, 5))},
        "formation": {"shape": str(rng.choice(SHAPES)), "law": str(rng.choice(LAWS))},
        "route": {"start": [0, 0], "goal": [goal.real, goal.imag]},
        # No sensors, as on most real boats, or sensors that see the teammates.
        "sensing": {"gnss": "standalone", "compass_deg": 2, "range": int(rng.choice((0, 50)))},
        "comms": {"preset": "radio"},
    }
    day = Day(
        current=complex(rng.uniform(0, TOP_SPEED / 5) * np.exp(1j * rng.uniform(0, math.tau))),
        mass=rng.uniform(0.75, 1.25),
        thrust=rng.uniform(0.75, 1.25),
        latency=rng.uniform(0, 1),
    )
    return mission, day
