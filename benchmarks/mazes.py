"""The gauntlet's mazes, in weather, for boats with a rudder and no reverse.

python benchmarks/mazes.py [--count 500] [--first 0] [--workers 1]
"""

from functools import partial

import numpy as np
from batch import arguments, rehearse, run_batch

import shoal
from shoal.campaign.gauntlet.drawing import Draw
from shoal.campaign.gauntlet.trials import why_set_aside


def draw(kind, seed):
    rng = np.random.default_rng([seed, *b"no reverse"])
    while True:
        team = Draw(seed, rng, kind, weather=True)
        if team.rudder.get("reverse") is False and (mission := team.mission()):
            return mission


def set_aside(mission):
    return why_set_aside(shoal.Simulation(mission))


if __name__ == "__main__":
    asked = arguments(__doc__, count=500).parse_args()
    jobs = [("maze", seed) for seed in range(asked.first, asked.first + asked.count)]
    run_batch(draw, jobs, asked.workers, partial(rehearse, set_aside=set_aside))
