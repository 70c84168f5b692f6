"""A field of rocks, and what else the paper's simulations leave unsaid."""

import numpy as np

from shoal.papers.bench import Bench
from shoal.papers.tendeng.method import Setup

ROCKS = np.array([(12, 0.4, 1.5), (17, -3.2, 1.7), (21, 2.2, 1.8), (26, -1.2, 1.6), (30, 3.4, 1.4)])
FRAME = np.array([-4.0, -10, 44, 10])
FIELD = [
    "Five rocks lie within 1 m of set places, and each is told of from 2 to 5 m away. The lattice "
    "has the tank's 0.5 m, and is blocked for 0.3 to 0.7 m beyond rock and hull.",
    "The robots are `sur`. They go at 0.2 to 0.3 m/s, in a current of up to 1 cm/s on each axis.",
    "These runs are the paper's own loop, which repairs one D* Lite search. They have no mission "
    "file, since Shoal's pilots search afresh.",
]


def drawn_field(bench: Bench) -> Setup:
    return Setup(
        frame=FRAME,
        start=np.array([0.25, 0.25]),
        goal=np.array([40.25, 0.25]),
        rocks=(ROCKS + bench.rng.uniform(-1, 1, ROCKS.shape) * (1, 1, 0)).round(3),
        sight=bench.between(2, 5),
        cell=0.5,
        guard=bench.between(0.3, 0.7),
        speed=bench.between(0.2, 0.3),
        current=bench.rng.uniform(-0.01, 0.01, 2).round(3),
    )
