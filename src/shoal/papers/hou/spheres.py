"""What the paper's missions share."""

from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.mission.hulls import MODELS
from shoal.papers.bench import AS_LISTED, Bench, Flight, Keys, rounded, team_at

RING = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]  # eq. 26
GAP = 0.05  # m, between hulls and to obstacles
TOP_SPEED = MODELS["ssr"].max_speed
GAINS = (
    "The consensus gain is drawn from 0.5 to 2, and each field's push at half its range from 0.4 "
    "to 1 of the top speed. The ranges and the observer's ω₀ are the paper's."
)


def spheres(starts: Any, shape: Keys, route: Keys, anchor: str = "origin") -> Keys:
    """The task alone, with every method left to Shoal."""
    return {
        "team": team_at("ssr", starts),
        "formation": {"shape": shape, "anchor": anchor, "frame": "fixed", "assignment": "listed"},
        "route": route,
        "safety": {"separation": GAP, "clearance": GAP},
    }


def by_the_paper(bench: Bench, mission: Keys, topology: Any = RING, reach: float = 1.0) -> Keys:
    """`reach` (m) is from an obstacle's surface to the centre of a robot that it just repels."""
    field = {
        "robot_range": 0.5,
        "obstacle_range": round(reach - MODELS["ssr"].radius - GAP, 3),
        "robot_strength": bench.between(0.4, 1),
        "obstacle_strength": bench.between(0.4, 1),
        "guarded": False,
    }
    law = {"law": "consensus", "topology": topology, "coupling": bench.between(0.5, 2)}
    method = {
        "team": {"vehicle": {"model": "ssr", "adrc": {"observer": 8}}},
        "formation": law | AS_LISTED,
        "route": {"planner": "none", "wait": False},
        "safety": {"filter": "apf", "field": field},
    }
    return mission | {key: mission[key] | keys for key, keys in method.items()}


def with_field(mission: Keys, **gains: Any) -> Keys:
    return mission | {"safety": mission["safety"] | {"field": mission["safety"]["field"] | gains}}


def by_points(starts: Any, offsets: Any, points: Floats, stay: float) -> Keys:
    """The targets jump to the next mission point every `stay` seconds, as the paper's do."""
    # They do so in a rest before the goal, since a slot at the goal may not graze an obstacle.
    here = rounded(points[0])
    route = {"start": here, "via": [here], "goal": here, "hold": stay + 1, "speed": TOP_SPEED}
    events = [
        {"at": round(stay * k, 3), "formation": {"translate": move}}
        for k, move in enumerate(rounded(points[1:] - points[0]), 1)
    ]
    return spheres(starts, {"offsets": offsets}, route) | {"events": events}


def errors_at(flight: Flight, points: Floats, offsets: Any, stay: float) -> Floats:
    """[point, robot, 3]: each error (m) as the time at that point ends."""
    samples = flight.before(stay * np.arange(1.0, len(points) + 1))
    return np.asarray(flight.position[samples] - points[:, None] - offsets)
