"""What the paper's missions share."""

from typing import Any

from shoal.papers.bench import AS_LISTED, Bench, Keys

SPEED = 0.8  # m/s, from section 3.2
GAINS = 0.12, 0.3  # 1/s: at that speed, boats trail their cells by 7 to 3 m
BOATS = (
    "The boats are the paper's linear model, and start at rest in their cells. Eq. 15's k_p is "
    f"drawn from {GAINS[0]} to {GAINS[1]} m/s for each metre, and serves both LOS and ISOT."
)


def matrix(cells: Any, rows: float = 15, columns: float = 15) -> Keys:
    keys = {"cells": cells, "size": [5, 5], "row_spacing": rows, "column_spacing": columns}
    return {"matrix": keys}


def drawn_gain(bench: Bench) -> float:
    return bench.between(*GAINS)


def boats(shape: Keys, anchor: str, guidance: str, gain: float, route: Keys) -> Keys:
    """Five WAM-Vs behind a virtual leader that never waits, with nothing to keep them apart."""
    formation = {"shape": shape, "anchor": anchor, "guidance": guidance, "frame": "rigid"}
    gains = {} if guidance == "feedforward" else {"los": {"kp": gain}}
    return {
        "team": {"vehicle": "wamv-linear", "count": 5},
        "formation": formation | gains | AS_LISTED,
        "route": {"speed": SPEED, "planner": "none", "wait": False} | route,
        "safety": {"filter": "none"},
    }
