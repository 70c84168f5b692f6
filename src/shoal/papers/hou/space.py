"""Section 4.4: three robots in space."""

import numpy as np

from shoal.formation.linkage import linkage_joints
from shoal.mission.keys.formation import LinkageJoints
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rms
from shoal.papers.findings import Check, Claim, Contest, Evidence, Experiment, Plot, Table
from shoal.papers.hou.spheres import GAINS, by_points, by_the_paper, errors_at, spheres, with_field

STARTS = [[0, 1, -10], [0, 0, -10], [0, -2, -10]]
OFFSETS = [[0, 0, 0], [0, -2, -1], [0, -4, 0]]  # eq. 27, from robot 1
POINTS = np.array([0, 0, -10]) + np.arange(1, 6)[:, None] * [1.4, 1.4, 0.7]
OBSTACLES = [[1.5, 2.5, -8], [4.5, 3, -8.5], [1, -1, -8.5]]
RADIUS, FIELD_RADIUS = 0.8, 1.5  # m
TABLE_2 = np.array([[0.076, 0.076, 0.054], [0.168, 0.085, 0.054], [0.079, 0.081, 0.054]])
PHASE, TAKEN = 25, 0.05  # s for each shape; m from its joints


def _triangle(bench: Bench) -> Evidence:
    stay = bench.between(8, 15)
    task = by_points(STARTS, OFFSETS, POINTS, stay)
    task["world"] = {"obstacles": [{"at": at, "radius": RADIUS} for at in OBSTACLES]}
    mission = by_the_paper(bench, task, reach=FIELD_RADIUS - RADIUS)
    paper = bench.fly("4.4.1", mission)
    bare = bench.fly("4.4.1-no-field", with_field(mission, obstacle_strength=0))
    ours = bench.fly("4.4.1-shoal", task)
    by_paper, by_bare, by_ours = (
        rms(errors_at(f, POINTS, OFFSETS, stay), 0) for f in (paper, bare, ours)
    )
    figures = {
        "worst": by_paper.max(),
        "clearance": paper.summary["min_clearance"],
        "paper": rms(by_paper),
        "ours": rms(by_ours),
        "our_clearance": ours.summary["min_clearance"],
    }
    check = Check(
        (by_paper <= TABLE_2).all() and not paper.touched,
        (by_bare <= TABLE_2).all() and not bare.touched,
        figures,
        won=ours.passed and rms(by_ours) < rms(by_paper),
    )
    rows = [
        [f"r{i + 1}, {axis}", *(f"{table[i, k]:.3f}" for table in (TABLE_2, by_paper, by_ours))]
        for i in range(3)
        for k, axis in enumerate("xyz")
    ]
    header = ["Robot, axis", "Printed", "Paper's method", "Shoal's defaults"]
    times = [stay * k - 0.5 for k in range(1, len(POINTS) + 1)]
    charts = [
        panels.tracks_in_space("Tracks", paper, times),
        panels.spacings("Distances (m)", paper),
    ]
    return Evidence(
        [check],
        [Plot("4.4.1", "The triangle at each of the five points.", charts)],
        [Table("Table 2: RMS error at the five points (m)", header, rows)],
    )


def _linkage(bench: Bench) -> Keys:
    return {
        "lengths": [bench.between(1.5, 2.5) for _ in range(2)],
        "angles_deg": [bench.between(0, 100)],
        "tilts_deg": [bench.between(-40, 40) for _ in range(2)],
    }


def _transformation(bench: Bench) -> Evidence:
    first, *later = linkages = [_linkage(bench) for _ in range(4)]
    route = {"start": [0, 0, -10], "goal": [15, 0, -6], "speed": 0.15}
    mission = by_the_paper(bench, spheres(STARTS, {"linkage": first}, route))
    events = [
        {"at": PHASE * k, "formation": {"shape": {"linkage": each}}}
        for k, each in enumerate(later, 1)
    ]
    flight, control = bench.fly("4.4.2", mission | {"events": events}), bench.fly("", mission)
    ends = [PHASE * (k + 1) - 1.0 for k in range(len(linkages))]
    wanted = [linkage_joints(LinkageJoints(**each)) for each in linkages]

    def worst(each: Flight) -> float:
        places = each.position[each.before(ends)]
        return float(np.linalg.norm(places - places[:, [1]] - wanted, axis=2).max())

    def holds(each: Flight) -> bool:
        return worst(each) < TAKEN and not each.touched

    figures = {"worst": worst(flight), "gap": flight.summary["min_separation"]}
    charts = [
        panels.tracks_in_space("Tracks", flight, ends),
        panels.spacings("Distances (m)", flight),
    ]
    return Evidence(
        [Check(holds(flight), holds(control), figures)],
        [Plot("4.4.2", "The linkage at the end of each shape's time.", charts)],
    )


TRIANGLE = Experiment(
    "Section 4.4.1: a triangle among obstacles",
    [
        "Robot 1 is on the mission points, which rise by 0.7 m each. Robot 2's slot then "
        "grazes an obstacle at the third, as the paper's text describes.",
        "The targets jump to the next point every 8 to 15 s, of which a robot needs 5 s to get "
        "there. The errors are those just before each jump.",
        GAINS,
    ],
    [
        Claim(
            "A triangle passes five points among obstacles, with Table 2's errors.",
            f"{TABLE_2.min():.3f} to {TABLE_2.max():.3f} m",
            "up to {worst:.3f} m, with a clearance of {clearance:.2f} m",
            "none of the nine errors is above the paper's, and nothing is touched",
            "obstacles do not repel",
            cause="After a short stay r2 is still rounding an obstacle. After a long one the field "
            "has faded, and r2 touches the obstacle that its target grazes.",
            contest=Contest(
                "to pass with a smaller RMS error at the points, at the same instants",
                "{ours:.3f} m with a clearance of {our_clearance:.2f} m, "
                "against {paper:.3f} m with {clearance:.2f} m",
            ),
        )
    ],
    _triangle,
)
TRANSFORMATION = Experiment(
    "Section 4.4.2: changes of shape",
    [
        f"Four linkages hold for {PHASE} s each. Their links are 1.5 to 2.5 m long, bent by up to "
        "100°, and tilted by up to 40°.",
        GAINS,
    ],
    [
        Claim(
            "The linkage changes shape under way, with no collision.",
            "shown in a figure",
            "joints within {worst:.3f} m; the least gap is {gap:.2f} m",
            f"each shape is taken up within {TAKEN} m, and no hulls touch",
            "the linkage never changes",
        )
    ],
    _transformation,
)
