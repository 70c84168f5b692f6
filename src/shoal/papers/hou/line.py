"""Sections 4.2 and 4.3: three robots form a line in the plane."""

from typing import Any

from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot
from shoal.papers.hou.spheres import GAINS, by_the_paper, spheres, with_field

STARTS = [[-3, 5], [0, 0], [-3, -5]]
LINE = {"offsets": [[0, -2], [0, 0], [0, 2]]}
PUSHES = {"r1": [0, 17], "r2": [-4, 10]}  # from (10, 8) to (10, 25); from (10, 10) to (6, 20)
WATCHED = 30  # s after the push
REACHED = 0.03  # m: a tenth of a hull


def _line(bench: Bench, point: list[int], obstacles: Any = ()) -> Keys:
    mission = by_the_paper(bench, spheres(STARTS, LINE, {"start": point, "goal": point}))
    world = {"obstacles": [{"at": at, "radius": 0.25} for at in obstacles]}
    return mission | {"world": world, "time": {"limit": 90}}


def _pushed(bench: Bench) -> Evidence:
    at = bench.between(70, 80)
    events = [{"at": at, "push": {"robot": key, "by": by}} for key, by in PUSHES.items()]
    mission = _line(bench, [10, 10]) | {"events": events, "time": {"limit": 300}}
    flights = {
        "Linkage alone": bench.fly("4.2-linkage", mission, formation={"coupling": 0}),
        "With consensus": bench.fly("4.2-consensus", mission),
    }
    widest = {key: (each.t, each.distances.max(axis=1)) for key, each in flights.items()}
    widths = [width[(t > at) & (t <= at + WATCHED)].mean() for t, width in widest.values()]
    moved = [each.error[each.t > at, 2].max() for each in flights.values()]
    alone, coupled = (
        each.passed and far > 1 and width <= widths[0]
        for each, far, width in zip(flights.values(), moved, widths, strict=True)
    )
    charts = [panels.tracks(key, each, [0, 1e9]) for key, each in flights.items()]
    charts.append(panels.curves("Greatest distance between two robots (m)", widest))
    return Evidence(
        [Check(coupled, alone, {"moved": moved[1], "coupled": widths[1], "alone": widths[0]})],
        [Plot("4.2", "With consensus, r3 goes to meet the two that were pushed.", charts)],
    )


def _formed_untouched(flight: Flight) -> bool:
    return bool(flight.summary["arrived"] and not flight.touched)


def _crossing(bench: Bench) -> Evidence:
    mission = _line(bench, [3, 3])
    guarded = bench.fly("4.3.1-apf", mission)
    bare = bench.fly("4.3.1-none", with_field(mission, robot_strength=0))
    figures = {"on": guarded.summary["min_separation"], "off": bare.summary["min_separation"]}
    charts = [
        panels.tracks("With the field", guarded),
        panels.spacings("Distances with the field (m)", guarded),
        panels.spacings("Distances without it (m)", bare),
    ]
    return Evidence(
        [Check(_formed_untouched(guarded), _formed_untouched(bare), figures)],
        [Plot("4.3.1", "The listed order makes r1 and r3 swap sides.", charts)],
    )


def _among_obstacles(bench: Bench) -> Evidence:
    mission = _line(bench, [3, 3], [[-1, 3], [-1, -1], [-1, -3]])
    passing = bench.fly("4.3.2-obstacles", mission)
    blind = bench.fly("4.3.2-no-field", with_field(mission, obstacle_strength=0))
    mission = _line(bench, [1, 1], [[-1.5, 3], [-1, -3], [0, -1]])
    mission["route"]["hold"] = 5
    weighted = bench.fly("4.3.2-weighted", mission)
    classic = bench.fly("4.3.2-classic", with_field(mission, power=0))
    misses = {"on": weighted.error[-1].max(), "off": classic.error[-1].max()}
    clearances = {"on": passing.summary["min_clearance"], "off": blind.summary["min_clearance"]}
    near = {
        key: (f.t[f.error[:, 0] < 0.5], f.error[f.error[:, 0] < 0.5, 0])
        for key, f in (("classic", classic), ("weighted", weighted))
    }
    charts = [
        panels.tracks("Three obstacles", passing),
        panels.tracks("A target beside an obstacle", weighted),
        panels.curves("r1's distance to that target (m)", near, ("reached", REACHED)),
    ]
    return Evidence(
        [
            Check(_formed_untouched(passing), _formed_untouched(blind), clearances),
            Check(misses["on"] < REACHED, misses["off"] < REACHED, misses),
        ],
        [Plot("4.3.2", "The weighted field fades as a robot nears its target.", charts)],
    )


PUSHED = Experiment(
    "Section 4.2: a pushed team",
    ["The line forms at (10, 10), and both pushes come at once, between 70 and 80 s.", GAINS],
    [
        Claim(
            "With consensus, a robot goes to meet teammates that were pushed away.",
            "shown in a figure",
            "r3 goes {moved:.1f} m; the team is {coupled:.1f} m wide, against {alone:.1f} m",
            f"r3 leaves its target by over 1 m, the team is no wider over the next {WATCHED} s "
            "than on the linkage alone, and the line forms again",
            "the linkage alone",
        )
    ],
    _pushed,
)
CROSSING = Experiment(
    "Section 4.3.1: paths that cross",
    [GAINS],
    [
        Claim(
            "The field keeps robots from colliding as they form the line.",
            "two collisions without it, and none with it",
            "the least gap is {on:.2f} m, against {off:.2f} m",
            "the line forms, and no hulls touch",
            "robots do not repel each other",
            cause="Under some consensus gains the robots miss each other with no field.",
        )
    ],
    _crossing,
)
AMONG_OBSTACLES = Experiment(
    "Section 4.3.2: obstacles",
    ["The obstacles' range of 1 m is taken from their surface to the robot's centre.", GAINS],
    [
        Claim(
            "The robots pass three obstacles and form the line.",
            "shown in a figure",
            "the least clearance is {on:.2f} m, against {off:.2f} m",
            "the line forms, and nothing is touched",
            "obstacles do not repel",
        ),
        Claim(
            "The weighted field lets a robot reach a target beside an obstacle.",
            "under the classic field r1 oscillates, and holds r2 off its target too",
            "the worst robot ends {on:.3f} m off, against {off:.3f} m",
            f"every robot ends within {REACHED} m of its target",
            "the classic field",
        ),
    ],
    _among_obstacles,
)
