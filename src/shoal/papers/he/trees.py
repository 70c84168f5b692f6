"""Table 1's five goal biases, and RRT* with and without the field."""

import time
from typing import Any, NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.checks import load, prepare
from shoal.papers import panels
from shoal.papers.bench import Bench, box
from shoal.papers.findings import Claim, Experiment, Plot, Table, beside
from shoal.papers.he.maps import GOAL, SEEDS, START, blocks, clutter, shortest
from shoal.planning.search.rrt import search_tree
from shoal.world.chart import Chart
from shoal.world.field import DistanceField

RUNS, CLEARANCE = 50, 1.0
AS_PRINTED = {"iterations": 1000, "probes": 0, "polish": False}
BIASES = np.array([0.1, 0.2, 0.3, 0.4, 0.5])
PRINTED_TIME = np.array([1.331, 0.985, 0.7270, 0.7598, 0.7903])
PRINTED_LENGTH = np.array([165.682, 168.176, 164.859, 166.304, 165.063])
PRINTED_ITERATIONS = np.array([295.66, 245.88, 213.06, 262.54, 290.90])


class Searches(NamedTuple):
    """The runs that found a route on one map."""

    routes: list[Points]
    length: Floats
    clearance: Floats
    iterations: Floats  # until the goal was first reached
    seconds: float  # for one run


def search(seed: int, **options: Any) -> Searches:
    land = clutter(seed)
    field, seconds, found = DistanceField(Chart(land=land)), [], []
    for run in range(RUNS):
        began, rng = time.process_time(), np.random.default_rng(run)
        result = search_tree(field, START, GOAL, (0, 0), GOAL, CLEARANCE, rng, step=3, **options)
        seconds.append(time.process_time() - began)
        if result.points is not None:
            found.append((result.points, result.first_found))
    lines = [shapely.LineString(route) for route, _ in found]
    return Searches(
        [route for route, _ in found],
        shapely.length(lines),
        shapely.distance(lines, land),
        np.array([first for _, first in found], dtype=float),
        float(np.median(seconds)),
    )


def goal_bias(bench: Bench) -> Experiment:
    trials = [[search(seed, bias=bias, **AS_PRINTED) for seed in SEEDS] for bias in BIASES]
    firsts = [np.concatenate([each.iterations for each in row]) for row in trials]
    iterations = np.array([each.mean() for each in firsts])
    length = np.array([np.concatenate([each.length for each in row]).mean() for row in trials])
    best, chosen = int(iterations.argmin()), int(PRINTED_ITERATIONS.argmin())
    claims = [
        Claim(
            "Raising the goal bias from 0.1 to 0.3 reaches the goal sooner.",
            f"{PRINTED_ITERATIONS[0]:.0f} to {PRINTED_ITERATIONS[chosen]:.0f} iterations",
            f"{iterations[0]:.0f} to {iterations[chosen]:.0f} iterations",
            holds=iterations[chosen] < iterations[0],
            criterion="the mean number of iterations falls",
        ),
        Claim(
            "A bias of 0.3 is the best: more wastes samples on obstacles.",
            f"fewest iterations at {BIASES[chosen]}",
            f"fewest at {BIASES[best]}: {iterations[best]:.0f}, against {iterations[chosen]:.0f}",
            holds=best == chosen,
            criterion="the mean number of iterations is least at 0.3",
            cause="The best bias depends on the map, and ours are not the paper's.",
        ),
    ]
    rows = [
        [
            f"{bias}",
            f"{len(firsts[k])} of {RUNS * len(SEEDS)}",
            beside(length[k], PRINTED_LENGTH[k], 1),
            beside(iterations[k], PRINTED_ITERATIONS[k], 0),
            beside(float(np.mean([each.seconds for each in trials[k]])), PRINTED_TIME[k], 3),
        ]
        for k, bias in enumerate(BIASES)
    ]
    header = ["Bias", "Found", "Length", "Iterations", "Time (s)"]
    charts = [
        panels.curves(
            title, {"ours": (BIASES, ours), "paper": (BIASES, theirs)}, across="Goal bias"
        )
        for title, ours, theirs in (
            ("Iterations to the first route", iterations, PRINTED_ITERATIONS),
            ("Mean length", length, PRINTED_LENGTH),
        )
    ]
    return Experiment(
        "Table 1: the goal bias",
        [
            f"The paper's text has no map. Each bias runs {RUNS} times on each of {len(SEEDS)} "
            f"seeded maps of 14 rectangles, with a clearance of {CLEARANCE:g}. So lengths do not "
            "compare with the paper's, and nor do times, from another machine and language.",
            "Iterations are counted to the first route. The length is that after all 1,000, with "
            "no smoothing.",
        ],
        claims,
        [Plot("table-1", "Ours is the mean over three maps.", charts)],
        [Table("Table 1: ours (paper)", header, rows)],
    )


def field_or_none(bench: Bench) -> Experiment:
    rows, charts, gains, excess, found = [], [], [], [], []
    for seed in SEEDS:
        kinds = {
            "plain": search(seed, field_range=0, **AS_PRINTED),
            "with the field": search(seed, **AS_PRINTED),
            "Shoal's defaults": search(seed),
        }
        plain, repelled, default = kinds.values()
        least = shortest(clutter(seed), CLEARANCE)
        gains.append((plain.clearance.mean(), repelled.clearance.mean()))
        excess.append(default.length.mean() / least - 1)
        found.append(len(default.routes))
        rows += [
            [
                f"{seed + 1}, {kind}",
                f"{len(each.routes)} of {RUNS}",
                f"{each.length.mean():.1f}",
                f"{each.length.mean() / least - 1:+.1%}",
                f"{each.clearance.mean():.2f}",
            ]
            for kind, each in kinds.items()
        ]
        mission = {
            "world": {"obstacles": [box(*block) for block in blocks(seed)]},
            "team": {"vehicle": "xk1", "count": 1},
            "route": {"start": list(START), "goal": list(GOAL), "planner": "rrt-star"},
            "safety": {"clearance": CLEARANCE - 0.2},  # from the hull
        }
        scenario = prepare(load(bench.write(f"map-{seed + 1}", mission)))
        shown = {kind: kinds[kind].routes[:8] for kind in ("plain", "with the field")}
        charts.append(panels.routes_on(f"Map {seed + 1}", scenario, shown))
    without, with_field = np.transpose(gains)
    claims = [
        Claim(
            "The potential field keeps the route further from obstacles.",
            "shown in a figure",
            f"the least distance averages {with_field.mean():.2f}, against {without.mean():.2f}",
            holds=bool(np.all(with_field > without + 0.1)),
            criterion="it rises by more than 0.1 on every map",
        ),
        Claim(
            "At a bias of 0.3, RRT* finds a route reliably.",
            f"{PRINTED_LENGTH[2]:.1f} long; the shortest on its map is not given",
            f"Shoal's defaults: {sum(found)} of {RUNS * len(SEEDS)} runs, each map's mean within "
            f"{max(excess):.1%} of its shortest",
            holds=min(found) == RUNS and max(excess) < 0.05,
            criterion="every run finds one, on average within 5 % of the shortest",
        ),
    ]
    header = ["Map, planner", "Found", "Length", "Over the shortest", "Least distance"]
    return Experiment(
        "RRT* with and without the field",
        [
            "The field reaches half a step beyond the clearance. The shortest route is a "
            "visibility graph's, with the same clearance."
        ],
        claims,
        [Plot("field", "Eight runs of each, before smoothing.", charts)],
        [Table("Means at a bias of 0.3", header, rows)],
    )
