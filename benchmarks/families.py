"""Ordinary jobs from a generator that is not the gauntlet's, taking its families in turn.

python benchmarks/families.py [--count 2000] [--first 0] [--workers 1] [--family marina]
"""

import itertools
import runpy
from functools import cache
from pathlib import Path

from batch import arguments, run_batch

GENERATOR = Path(__file__).resolve().parents[2] / "shared/tools/families.py"


@cache
def generator():
    return runpy.run_path(str(GENERATOR))


def draw(family, seed):
    return generator()["family"](family, seed)


if __name__ == "__main__":
    families = [*generator()["FAMILIES"]]
    parser = arguments(__doc__, count=2000)
    parser.add_argument("--family", action="append", choices=families, help="all by default")
    asked = parser.parse_args()
    jobs = (
        (name, seed) for seed in itertools.count(asked.first) for name in asked.family or families
    )
    run_batch(draw, [*itertools.islice(jobs, asked.count)], asked.workers)
