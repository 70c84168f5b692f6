"""Section 4.4: three robots in space."""

import numpy as np

from shoal.arrays import Floats
from shoal.formation.linkage import linkage_joints
from shoal.mission.keys.formation import LinkageJoints
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rounded
from shoal.papers.findings import Claim, Experiment, Plot, Table
from shoal.papers.hou.spheres import GAP, at_the_points, by_the_paper, spheres

STARTS = [[0, 1, -10], [0, 0, -10], [0, -2, -10]]
TRIANGLE = [[0, 0, 0], [0, -2, -1], [0, -4, 0]]  # eq. 27, from robot 1
POINTS = np.array([0, 0, -10]) + np.arange(1, 6)[:, None] * [1.4, 1.4, 0.7]
OBSTACLES = [[1.5, 2.5, -8], [4.5, 3, -8.5], [1, -1, -8.5]]
HOLD = 20  # s
TABLE_2 = np.array([[0.076, 0.076, 0.054], [0.168, 0.085, 0.054], [0.079, 0.081, 0.054]])
LINKAGES: dict[int, Keys] = {  # from each time (s)
    0: {"lengths": [2, 2]},
    30: {"lengths": [2, 2], "angles_deg": [90]},
    60: {"lengths": [1.5, 1.5], "angles_deg": [90], "tilts_deg": [40, 40]},
    90: {"lengths": [2, 2], "tilts_deg": [30, -30]},
}


def fly_triangle(bench: Bench) -> tuple[Flight, Flight]:
    """By the paper's method, and by Shoal's defaults."""
    *via, goal = rounded(POINTS)
    route = {"start": via[0], "via": via, "goal": goal, "hold": HOLD}
    mission = spheres(STARTS, {"offsets": TRIANGLE}, route)
    mission["world"] = {"obstacles": [{"at": at, "radius": 0.8} for at in OBSTACLES]}
    return bench.fly("4.4.1", by_the_paper(mission)), bench.fly("4.4.1-shoal", mission)


def point_errors(flight: Flight) -> Floats:
    """[robot, axis]: the RMS error (m) at the five points; infinite if it did not reach them."""
    places = at_the_points(flight)
    if len(places) != len(POINTS):
        return np.full((3, 3), np.inf)
    return np.asarray(np.sqrt(((places - POINTS[:, None] - TRIANGLE) ** 2).mean(axis=0)))


def triangle(bench: Bench) -> Experiment:
    paper, ours = fly_triangle(bench)
    by_paper, by_ours = point_errors(paper), point_errors(ours)
    claim = Claim(
        "A triangle passes five points among obstacles, with Table 2's errors.",
        f"{TABLE_2.min():.3f} to {TABLE_2.max():.3f} m",
        f"paper's method: up to {by_paper.max():.3f} m ({paper.outcome}). "
        f"Shoal's defaults: up to {by_ours.max():.3f} m ({ours.outcome})",
        holds=paper.passed and bool(np.all(by_paper <= TABLE_2)),
        beaten=ours.passed and bool(np.all(by_ours <= TABLE_2 / 2)),
        criterion="none of the nine errors is above the paper's; beaten if Shoal's defaults "
        "halve each, with no breach",
    )
    rows = [
        [f"r{i + 1}, {axis}", *(f"{table[i, k]:.3f}" for table in (TABLE_2, by_paper, by_ours))]
        for i in range(3)
        for k, axis in enumerate("xyz")
    ]
    header = ["Robot, axis", "Printed", "Paper's method", "Shoal's defaults"]
    times = [*(event["t"] - 1 for event in paper.events("waypoint")), 1e9]
    charts = [
        panels.tracks_in_space("Paper's method", paper, times),
        panels.spacings("Distances (m)", paper),
    ]
    return Experiment(
        "Section 4.4.1: a triangle among obstacles",
        [
            "Robot 1 is on the mission points, which rise by 0.7 m each. Robot 2's slot then "
            "grazes an obstacle at the third, as the paper's text describes.",
            f"The team rests {HOLD} s at each point, and is measured at the end of that rest. "
            f"The clearance is {GAP} m.",
        ],
        [claim],
        [Plot("4.4.1", "The triangle at each of the five points.", charts)],
        [Table("Table 2: RMS error at the five points (m)", header, rows)],
    )


def transformation(bench: Bench) -> Experiment:
    shapes = {at: {"linkage": joints} for at, joints in LINKAGES.items()}
    route = {"start": [0, 0, -10], "goal": [17, 0, -6], "speed": 0.15}
    mission = spheres(STARTS, shapes.pop(0), route)
    mission["events"] = [{"at": at, "formation": {"shape": each}} for at, each in shapes.items()]
    flight = bench.fly("4.4.2", by_the_paper(mission))
    ours = bench.fly("4.4.2-shoal", mission)
    ends = [*(at - 1.0 for at in shapes), 1e9]
    places = flight.position[flight.before(ends)]
    wanted = [linkage_joints(LinkageJoints(**joints)) for joints in LINKAGES.values()]
    worst = np.linalg.norm(places - places[:, [1]] - wanted, axis=2).max()
    tolerance = flight.run.scenario.settings.slot_tolerance
    claim = Claim(
        "The linkage changes shape under way, with no collision.",
        "shown in a figure",
        f"joints within {worst:.3f} m; {flight.outcome}. Shoal's defaults: {ours.outcome}",
        holds=flight.passed and worst < tolerance,
        criterion=f"it passes, and each shape is taken up within {tolerance:.3f} m",
    )
    charts = [
        panels.tracks_in_space("Paper's method", flight, ends),
        panels.spacings("Distances (m)", flight),
    ]
    return Experiment(
        "Section 4.4.2: changes of shape",
        ["The shapes are a line, a V, a shorter V with raised arms, and a tilted line, 30 s each."],
        [claim],
        [Plot("4.4.2", "The linkage at the end of each shape's time.", charts)],
    )
