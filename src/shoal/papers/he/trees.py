"""Table 1's five goal biases, and RRT* with and without the field."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.checks import prepare
from shoal.papers import panels
from shoal.papers.bench import Bench, Keys, box
from shoal.papers.findings import Check, Claim, Contest, Evidence, Experiment, Plot, Table, beside
from shoal.papers.he.maps import GOAL, START, blocks, clutter
from shoal.papers.shortest import shortest
from shoal.planning.search.rrt import Tuning, search_tree
from shoal.world.chart import Chart
from shoal.world.geometry.field import DistanceField

RUNS, STEP, ITERATIONS, HULL = 50, 3, 1000, 0.2
BIASES = np.array([0.1, 0.2, 0.3, 0.4, 0.5])
PRINTED_LENGTH = np.array([165.682, 168.176, 164.859, 166.304, 165.063])
PRINTED_ITERATIONS = np.array([295.66, 245.88, 213.06, 262.54, 290.90])
FIELD = (
    "Eq. 8's R is drawn from 2 to 5 m, and k_rep so that its force matches eq. 7's at 0.3 to 0.7 "
    "of R. The force is reversed, to repel."
)


class Searches(NamedTuple):
    """Means over the runs that found a route."""

    routes: list[Points]
    length: float
    clearance: float  # the least along a route
    iterations: float  # until the goal was first reached; a run that never does counts in full


def drawn_field(bench: Bench) -> Keys:
    reach = bench.between(2, 5)
    even = reach * bench.between(0.3, 0.7)
    return {"field_range": reach, "repulsion": round(even**3 / (1 / even - 1 / reach), 3)}


def search(bench: Bench, land: shapely.Geometry, **options: Any) -> Searches:
    field, options = (
        DistanceField(Chart(land=land)),
        {"step": STEP, "iterations": ITERATIONS} | options,
    )
    runs = [
        search_tree(field, START, GOAL, ((0, 0), GOAL), HULL, bench.rng, Tuning(**options))
        for _ in range(RUNS)
    ]
    routes = [run.points for run in runs if run.points is not None]
    lines = [shapely.LineString(route) for route in routes]
    return Searches(
        routes,
        shapely.length(lines).mean() if lines else np.nan,
        shapely.distance(lines, land).mean() - HULL if lines else np.nan,
        float(np.mean([run.first_found or ITERATIONS for run in runs])),
    )


def _map_across_the_way(bench: Bench) -> tuple[int, int]:
    while True:
        seed, count = int(bench.rng.integers(2**32)), int(bench.rng.integers(5, 15))
        if clutter(seed, count).intersects(shapely.LineString([START, GOAL])):
            return seed, count


def _trees(bench: Bench) -> Evidence:
    seed, count = _map_across_the_way(bench)
    land, field = clutter(seed, count), drawn_field(bench)

    def printed(bias: float, **changes: float) -> Searches:
        return search(bench, land, bias=bias, polish=False, **field | changes)

    biased, unbiased = [printed(bias) for bias in BIASES], [printed(0.0) for _ in range(3)]
    plain, plain_again, ours = (
        printed(0.3, repulsion=0),
        printed(0.3, repulsion=0),
        search(bench, land),
    )
    paper, least = biased[2], shortest(land, HULL, START, GOAL)
    smoothed = search(bench, land, **field)

    def sooner(one: Searches, *others: Searches) -> bool:
        return all(one.iterations < 0.9 * other.iterations for other in others)

    counts = {f"at_{k}": each.iterations for k, each in enumerate(biased, 1)}
    lengths = {
        "paper": 100 * (smoothed.length / least - 1),
        "ours": 100 * (ours.length / least - 1),
    }
    room = {"on": paper.clearance, "off": plain.clearance}
    checks = [
        Check(sooner(paper, biased[0]), sooner(*unbiased[:2]), counts),
        Check(sooner(paper, biased[0], biased[4]), sooner(*unbiased), counts),
        Check(
            paper.clearance > plain.clearance + HULL,
            plain_again.clearance > plain.clearance + HULL,
            room | lengths | {"paper_room": smoothed.clearance, "our_room": ours.clearance},
            won=len(ours.routes) == RUNS
            and ours.length < smoothed.length
            and ours.clearance > smoothed.clearance,
        ),
    ]
    rows = [
        [
            f"{BIASES[k]}",
            f"{len(each.routes)} of {RUNS}",
            beside(each.length, PRINTED_LENGTH[k], 1),
            beside(each.iterations, PRINTED_ITERATIONS[k], 0),
        ]
        for k, each in enumerate(biased)
    ]
    mission: Keys = {
        "world": {"obstacles": [box(*block) for block in blocks(seed, count)]},
        "team": {"vehicle": "xk1", "count": 1},
        "route": {"start": list(START), "goal": list(GOAL), "planner": "rrt-star"},
    }
    mission["route"]["rrt"] = {"step": STEP, "iterations": ITERATIONS} | field
    shown = {"plain": plain.routes[:8], "with the field": paper.routes[:8]}
    series = {"ours": (BIASES, np.array([*counts.values()])), "paper": (BIASES, PRINTED_ITERATIONS)}
    charts = [
        panels.curves("Iterations to the first route", series, across="Goal bias"),
        panels.routes_on("Eight runs of each", prepare(bench.load("map", mission)), shown),
    ]
    return Evidence(
        checks,
        [Plot("table-1", "Table 1, and Figure 5.", charts)],
        [Table("Table 1: ours (paper)", ["Bias", "Found", "Length", "Iterations"], rows)],
    )


TREES = Experiment(
    "Table 1 and Figure 5: the goal bias and the field",
    [
        "The paper's text has no map, so lengths do not compare with its own. Each draw has 5 to "
        "14 new rectangles, of which at least one lies across the straight way. "
        f"Each setting runs {RUNS} times on them, for a hull of {HULL} m.",
        FIELD,
        "The tree grows by algorithm 1, with none of Shoal's rule that an edge keeps its room.",
    ],
    [
        Claim(
            "Raising the goal bias from 0.1 to 0.3 reaches the goal sooner.",
            f"{PRINTED_ITERATIONS[0]:.0f} iterations, then {PRINTED_ITERATIONS[2]:.0f}",
            "{at_1:.0f}, then {at_3:.0f}",
            "the mean number of iterations falls by a tenth",
            "both sets of runs have no bias",
            cause="Where obstacles lie across the straight way, a bias leads the tree into them.",
        ),
        Claim(
            "A bias of 0.3 is the best: more wastes samples on obstacles.",
            f"{PRINTED_ITERATIONS[2]:.0f} iterations, against {PRINTED_ITERATIONS[4]:.0f} at 0.5",
            "{at_3:.0f}, against {at_5:.0f}",
            "it takes a tenth fewer than either 0.1 or 0.5",
            "all three sets of runs have no bias",
            cause="The best bias depends on the map, and ours are not the paper's.",
        ),
        Claim(
            "The potential field keeps the route further from obstacles.",
            "shown in a figure",
            "the hull clears them by {on:.2f} m, against {off:.2f} m",
            "the mean of each route's least clearance rises by a hull's radius",
            "a second set of runs with no field",
            cause="The field moves new nodes, and rewiring then joins them past the corners.",
            contest=Contest(
                "to be both shorter and further from obstacles, after smoothing, on the same step "
                "and iterations",
                "{ours:.1f} % over the shortest way and {our_room:.2f} m clear, against "
                "{paper:.1f} % and {paper_room:.2f} m",
            ),
        ),
    ],
    _trees,
)
