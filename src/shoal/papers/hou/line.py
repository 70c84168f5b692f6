"""Sections 4.2 and 4.3: three robots form a line in the plane."""

from typing import Any

from shoal.formation.laws.consensus import COUPLING
from shoal.papers import panels
from shoal.papers.bench import Bench, Keys
from shoal.papers.findings import Claim, Experiment, Plot
from shoal.papers.hou.spheres import GAP, by_the_paper, spheres

STARTS = [[-3, 5], [0, 0], [-3, -5]]
LINE = {"offsets": [[0, -2], [0, 0], [0, 2]]}
PUSHED_AT, WATCHED = 80, 40  # s


def _line(point: list[int], obstacles: Any = ()) -> Keys:
    mission = by_the_paper(spheres(STARTS, LINE, {"start": point, "goal": point}))
    return mission | {"world": {"obstacles": [{"at": at, "radius": 0.25} for at in obstacles]}}


def pushed(bench: Bench) -> Experiment:
    pushes = {"r1": [0, 17], "r2": [-4, 10]}  # from (10, 8) to (10, 25); from (10, 10) to (6, 20)
    events = [{"at": PUSHED_AT, "push": {"robot": key, "by": by}} for key, by in pushes.items()]
    mission = _line([10, 10]) | {"events": events, "time": {"limit": 300}}
    flights = {
        "Linkage alone": bench.fly("4.2-linkage", mission, formation={"law": "structure"}),
        "With consensus": bench.fly("4.2-consensus", mission),
    }
    widest = {key: (each.t, each.distances.max(axis=1)) for key, each in flights.items()}
    alone, coupled = (
        width[(t > PUSHED_AT) & (t <= PUSHED_AT + WATCHED)].mean() for t, width in widest.values()
    )
    claim = Claim(
        "Consensus keeps a pushed team closer than the linkage alone.",
        "shown in a figure",
        f"the team's width averages {coupled:.1f} m against {alone:.1f} m",
        holds=coupled < alone and all(each.passed for each in flights.values()),
        criterion=f"it is narrower over the {WATCHED} s after the push, and both form the line",
    )
    charts = [panels.tracks(key, each, [0, 1e9]) for key, each in flights.items()]
    charts.append(panels.curves("Greatest distance between two robots (m)", widest))
    return Experiment(
        "Section 4.2: a pushed team",
        [
            f"The line forms at (10, 10), and both pushes come at {PUSHED_AT} s.",
            f"The consensus gain is {COUPLING:g}: neighbours weigh as much as the target.",
        ],
        [claim],
        [Plot("4.2", "With consensus, r3 goes to meet the two that were pushed.", charts)],
    )


def crossing(bench: Bench) -> Experiment:
    mission = _line([3, 3])
    guarded = bench.fly("4.3.1-apf", mission)
    bare = bench.fly("4.3.1-none", mission, safety={"filter": "none"})
    claim = Claim(
        "Without avoidance the robots collide, and with the field they do not.",
        "two collisions, and none",
        f"without: {bare.outcome}. With: {guarded.outcome}",
        holds=bare.summary["contact"] and guarded.passed,
        criterion="hulls touch without it, and the mission passes with it",
    )
    charts = [
        panels.tracks("With the field", guarded),
        panels.spacings("Distances with the field (m)", guarded),
        panels.spacings("Distances without it (m)", bare),
    ]
    return Experiment(
        "Section 4.3.1: paths that cross",
        [
            "At half its range the field pushes at 0.7 of the top speed.",
            f"The separation and the clearance are {GAP} m.",
        ],
        [claim],
        [Plot("4.3.1", "The listed order makes r1 and r3 swap sides.", charts)],
    )


def among_obstacles(bench: Bench) -> Experiment:
    passing = bench.fly("4.3.2-obstacles", _line([3, 3], [[-1, 3], [-1, -1], [-1, -3]]))
    mission = _line([1, 1], [[-1.5, 3], [-1, -3], [0, -1]]) | {"time": {"limit": 60}}
    weighted = bench.fly("4.3.2-weighted", mission)
    classic = bench.fly("4.3.2-classic", mission, safety={"filter": "apf-classic"})
    tolerance = weighted.run.scenario.settings.slot_tolerance
    claims = [
        Claim(
            "The robots pass three obstacles and form the line.",
            "shown in a figure",
            passing.outcome,
            holds=passing.passed,
            criterion="the mission passes",
        ),
        Claim(
            "The classic field misses a target beside an obstacle; the weighted one reaches it.",
            "r1 oscillates, and holds r2 off its target too",
            f"r1 ends {classic.error[-1, 0]:.3f} m off, against {weighted.error[-1, 0]:.3f} m; "
            f"r2 {classic.error[-1, 1]:.3f} m, against {weighted.error[-1, 1]:.3f} m",
            holds=weighted.passed and classic.error[-1, 0] > tolerance,
            criterion=f"only with the weighted field does r1 end within {tolerance:.3f} m",
        ),
    ]
    flights = {"classic": classic, "weighted": weighted}
    near = {
        key: (f.t[f.error[:, 0] < 0.5], f.error[f.error[:, 0] < 0.5, 0])
        for key, f in flights.items()
    }
    charts = [
        panels.tracks("Three obstacles", passing),
        panels.tracks("A target beside an obstacle", weighted),
        panels.curves("r1's distance to that target (m)", near, ("in its slot", tolerance)),
    ]
    return Experiment(
        "Section 4.3.2: obstacles",
        ["The obstacles' range of 1 m is taken from their surface to the robot's centre."],
        claims,
        [Plot("4.3.2", "The weighted field fades as a robot nears its target.", charts)],
    )
