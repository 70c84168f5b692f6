"""One robot: sections V-B and V-E."""

from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.papers import panels
from shoal.papers.bench import Bench
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot
from shoal.papers.shortest import shortest
from shoal.papers.tendeng.method import SUR, Setup, Voyage, sail
from shoal.papers.tendeng.rocks import FIELD, drawn_field

DETOUR = 1.15  # a lattice's eight directions alone cost up to 8 %
POOL = np.array([0, 0, 1.5, 2.5])
START, GOAL = np.array([0.75, 0.25]), np.array([0.25, 2.25])


def _safe(voyage: Voyage, rocks: Floats) -> bool:
    return voyage.arrived and voyage.clearance(rocks) > 0


def _one_robot(bench: Bench) -> Evidence:
    setup = drawn_field(bench)
    rocks = setup.rocks
    voyage, untold = sail(setup), sail(replace(setup, sight=-np.inf))
    unguarded = sail(replace(setup, guard=None))
    land = shapely.union_all(shapely.buffer(shapely.points(rocks[:, :2]), rocks[:, 2], quad_segs=4))
    least = shortest(land, SUR.radius, setup.start, setup.goal)

    def over(each: Voyage) -> float:
        return float(shapely.LineString(each.position[:, 0]).length / least)

    found, kept = (_safe(each, rocks) and over(each) < DETOUR for each in (voyage, untold))
    clearances = {"on": voyage.clearance(rocks), "off": unguarded.clearance(rocks)}
    chart = panels.among_rocks("Track", rocks, voyage.position, SUR.radius, setup.frame)
    return Evidence(
        [
            Check(found, kept, {"over": 100 * (over(voyage) - 1)}),
            Check(_safe(voyage, rocks), _safe(unguarded, rocks), clearances),
        ],
        [Plot("one-robot", "The rocks are not on the robot's chart at the start.", [chart])],
    )


def _tank_rocks(bench: Bench) -> Floats:
    """Two in one row of cells, which leave only the far side open."""
    north = bench.rng.choice([0.75, 1.25, 1.75])
    places = np.array([(0.25, north), (0.75, north)]) + bench.rng.uniform(-0.05, 0.05, (2, 2))
    return np.column_stack([places, bench.rng.uniform(0.06, 0.15, 2)])


def _tank(bench: Bench) -> Evidence:
    rocks, current = _tank_rocks(bench), bench.rng.uniform(-0.005, 0.005, 2)
    setup = Setup(POOL, START, GOAL, rocks, np.inf, 0.5, 0.05, bench.between(0.05, 0.15), current)
    voyage, untold = sail(setup), sail(replace(setup, sight=-np.inf))
    places = voyage.position[:, 0, :2]
    to_wall = min((places - POOL[:2]).min(), (POOL[2:] - places).min()) - SUR.radius
    figures = {"rock": voyage.clearance(rocks), "wall": to_wall}
    chart = panels.among_rocks("Track", rocks, voyage.position, SUR.radius, POOL)
    return Evidence(
        [Check(_safe(voyage, rocks) and to_wall > 0, _safe(untold, rocks), figures)],
        [Plot("tank", "A tank of 1.5 by 2.5 m.", [chart])],
    )


ONE_ROBOT = Experiment(
    "One robot among obstacles that appear",
    FIELD,
    [
        Claim(
            "One robot repairs its path as obstacles appear, and arrives by a short way.",
            "shown in a figure",
            "{over:.1f} % further than the shortest way with every rock known",
            f"it arrives untouched, under {100 * (DETOUR - 1):.0f} % further than that",
            "the path is never repaired",
        ),
        Claim(
            "Blocking cells by each obstacle's size, with a guard, keeps the hull clear.",
            "“relatively few collisions”",
            "the least clearance is {on:.2f} m, against {off:.2f} m",
            "it arrives untouched",
            "only the cells under an obstacle are blocked",
            cause="On some maps the lattice happens to leave the hull room with no guard.",
        ),
    ],
    _one_robot,
)
TANK = Experiment(
    "The tank trial",
    [
        "The printed start, (6, 2) cm, and goal, (2, 23) cm, are read as decimetres. The robot "
        "goes between the centres of the 50 cm cells that hold them, at 5 to 15 cm/s.",
        "Two posts of 6 to 15 cm in radius stand in cells across its way, and it is told of them "
        "at the start. The water moves at up to 5 mm/s. The IMU's drift is not simulated.",
    ],
    [
        Claim(
            "In a tank, the robot goes round the obstacles that it is told of, to the goal.",
            "shown in photographs",
            "it clears the posts by {rock:.2f} m, and the walls by {wall:.2f} m",
            "it arrives, and touches neither post nor wall",
            "it is told of no post",
            simulated=True,
        )
    ],
    _tank,
)
