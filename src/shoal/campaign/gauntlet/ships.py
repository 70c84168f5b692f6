"""Draw ships that the collision regulations apply to: long, often fast, and often turning."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from shoal.campaign.gauntlet.grounds import Ground, Sizes, rounded

SPEEDS = (0.3, 2.5)  # of the team's top speed
LENGTHS = (3.0, 12.0)  # hull radii
TURNS = (20.0, 80.0)  # degrees
TURNING, OBEYING = 0.6, 0.25  # the shares of the ships that do


def draw_ship(
    rng: Generator, ground: Ground, sizes: Sizes, radius: float, speeds: tuple[float, float]
) -> tuple[dict[str, Any], shapely.Geometry]:
    """One that is timed to meet the team, and its lane. `speeds` are the team's usual and top."""
    start, goal = complex(*ground.start[:2]), complex(*ground.goal[:2])
    share, length = rng.uniform(0.35, 0.7), radius * rng.uniform(*LENGTHS)
    meeting, seconds = start + share * (goal - start), share * abs(goal - start) / speeds[0]
    speed = speeds[1] * rng.uniform(*SPEEDS)
    course = np.exp(1j * rng.uniform(0, math.tau))
    turn = math.radians(rng.uniform(*TURNS)) * rng.choice([-1, 1]) * (rng.random() < TURNING)
    corner = meeting - course * speed * seconds * rng.uniform(0.2, 0.7)
    launch = corner - course * np.exp(-1j * turn) * (speed * seconds - abs(meeting - corner))
    beyond = meeting + course * 8 * sizes.length
    places = [[each.real, each.imag] for each in (launch, corner, beyond)]
    entry = {
        "at": rounded(places[0]),
        "via": rounded(places[1:]),
        "speed": rounded(speed),
        "length": rounded(length),
        "obeys": bool(rng.random() < OBEYING),
    }
    return entry, shapely.LineString(places).buffer(length / 2)
