"""Many draws of the missions of which the tests run a few.

python benchmarks/rates.py failures|rings|rudders [--count N] [--first 0] [--workers 1]
"""

import runpy
from functools import cache, partial
from pathlib import Path

import pytest
from batch import arguments, rehearse, run_batch

TESTS = Path(__file__).resolve().parents[1] / "tests"


@cache
def tests(file):
    return runpy.run_path(str(TESTS / file))


def draw_failure(kind, seed):
    law, who = kind.split()
    return tests("missions/test_resilience.py")["failure_mission"](law, seed, who == "leaders")


def draw_ring(vehicle, seed):
    return tests("missions/test_safety.py")["ring_swap"](vehicle, 2 + seed, "direct")


def draw_rudders(kind, seed):
    return tests("pilot/test_rudder_missions.py")["draw"](kind, seed)


def on_other_hulls(way, mission):
    """On the tests' `own` hull; or on Shoal's, with pilots that are `untold` of the rudder."""
    rudders = tests("pilot/test_rudder_missions.py")
    if way == "own":
        passed, contact = rudders["sail"](tests("pilot/conftest.py")["Crew"], mission)
    else:
        passed, contact = rudders["rehearse_untold"](mission, pytest.MonkeyPatch())
    return "contact" if contact else "passed" if passed else "failed", ""


if __name__ == "__main__":
    parser = arguments(__doc__, count=None)
    parser.add_argument("study", choices=["failures", "rings", "rudders"])
    parser.add_argument("--hulls", choices=["own", "untold"], help="for the rudders")
    asked = parser.parse_args()
    laws = tests("missions/test_resilience.py")["LAWS"]
    draw, kinds, seeds = {
        "failures": (draw_failure, [f"{a} {b}" for a in laws for b in ("one", "leaders")], 200),
        "rings": (draw_ring, ["point", "wamv"], 99),
        "rudders": (draw_rudders, tests("pilot/test_rudder_missions.py")["KINDS"], 50),
    }[asked.study]
    if asked.hulls == "own":  # it lies in still water
        kinds = [kind for kind in kinds if kind not in ("current", "wind")]
    jobs = [(kind, asked.first + k) for k in range(seeds) for kind in kinds][: asked.count]
    sail = partial(on_other_hulls, asked.hulls) if asked.hulls else rehearse
    run_batch(draw, jobs, asked.workers, sail)
