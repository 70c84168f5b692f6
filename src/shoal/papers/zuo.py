"""Zuo et al.: the auction for slots, and gathering into a tetrahedron along tangent paths."""

import itertools
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rounded
from shoal.papers.findings import (
    Check,
    Claim,
    Contest,
    Evidence,
    Experiment,
    Paper,
    Plot,
    Table,
    beside,
)
from shoal.planning.assignment import assign_slots, efficiency
from shoal.results import columns

STARTS = np.array([[4.0, 3, 8], [2, 5, 6], [2, -4, 9], [-3, 2, 6]])
ATTITUDES = np.radians([[32, 2], [64, 58], [20, -30], [160, 44]])  # θ from east, φ from up
TARGETS = np.array([[10.0, 10, 10], [13, 10, 10], [10, 13, 10], [10, 10, 13]])
TARGET_ATTITUDE = np.radians([30, 50])
WEIGHTS, TEAMS = (0.5, 0.5), 10
SCHEMES = np.array(list(itertools.permutations(range(4))))
TETRAHEDRON = [[0, 0, 0], [5, 150, 90], [5, 180, 35.26], [5, 210, 90]]
# fmt: off
TABLE_1 = np.array([  # total distance (m), time (s) and η of each scheme
    [44.9762, 20.5921, 0.8845], [46.0676, 21.4316, 0.9133], [52.5190, 21.5433, 0.9783],
    [51.6614, 24.6755, 1.0382], [50.6772, 24.6755, 1.0286], [52.6262, 21.5433, 0.9793],
    [46.0676, 20.5921, 0.8950], [47.1590, 21.4316, 0.9239], [51.6614, 20.5921, 0.9493],
    [53.1851, 24.7952, 1.0556], [52.2009, 24.7952, 1.0460], [51.7686, 21.4316, 0.9686],
    [50.6772, 20.5921, 0.9397], [52.2009, 24.7952, 1.0460], [52.6262, 21.5433, 0.9793],
    [51.7686, 24.6755, 1.0392], [56.3782, 24.6755, 1.0839], [58.7594, 24.7952, 1.1096],
    [50.2268, 24.7952, 1.0269], [49.7946, 21.4316, 0.9495], [57.7696, 24.7952, 1.1000],
    [55.3884, 24.6755, 1.0743], [49.7946, 24.6755, 1.0201], [51.7435, 21.5433, 0.9708],
])
# fmt: on


def etas(costs: Floats, weights: tuple[float, float] = WEIGHTS) -> Floats:
    """Eq. 5 for each row of total distance and time."""
    means = costs[:, 0].mean(), costs[:, 1].mean()
    return np.array([efficiency(distance, time, means, weights) for distance, time in costs])


def auction(starts: Points, turn_rate: float, speed: float) -> tuple[Floats, int]:
    """The total distance and the time of each scheme, and the one that the auction takes."""
    distance = np.linalg.norm(starts[:, None] - TARGETS, axis=2)
    turning = np.abs(ATTITUDES - TARGET_ATTITUDE).sum(axis=1) / turn_rate
    time = turning[:, None] + distance / speed  # eq. 3
    costs = np.column_stack([distance[range(4), SCHEMES].sum(1), time[range(4), SCHEMES].max(1)])
    return costs, int((assign_slots(distance, time, WEIGHTS) == SCHEMES).all(axis=1).argmax())


def _table_1(bench: Bench) -> Evidence:
    rates = bench.between(0.3, 2), bench.between(0.5, 2)
    unrounded = TABLE_1[:, :2] + bench.rng.uniform(-5e-5, 5e-5, (24, 2))
    slip, unweighed = (
        np.abs(etas(unrounded, weights) - TABLE_1[:, 2]).max() for weights in (WEIGHTS, (1.0, 0.0))
    )
    costs, _ = auction(STARTS, *rates)
    teams = [auction(bench.rng.uniform(-5, 10, (4, 3)), *rates) for _ in range(TEAMS)]
    taken, listed = (
        np.array([each[chosen * auctioned] / each.mean(axis=0) for each, chosen in teams])
        for auctioned in (1, 0)
    )
    least, printed = costs[:, 0].min(), TABLE_1[:, 0].min()
    savings = 100 * (1 - taken.mean(axis=0))
    checks = [
        Check(slip < 1e-4, unweighed < 1e-4, {"slip": slip}),
        Check(abs(least - printed) < 0.01, abs(costs[0, 0] - printed) < 0.01, {"least": least}),
        Check(taken.max() < 1, listed.max() < 1, {"distance": savings[0], "time": savings[1]}),
    ]
    rows = [
        [f"{k + 1}", f"{metres:.2f}", f"{seconds:.2f}", beside(ours, eta, 4)]
        for k, (ours, (metres, seconds, eta)) in enumerate(
            zip(etas(unrounded), TABLE_1, strict=True)
        )
    ]
    header = ["Scheme", "Distance (m)", "Time (s)", "η: ours (paper)"]
    sources = {"Table 1": TABLE_1, "from the printed poses": np.column_stack([costs, etas(costs)])}
    charts = [
        panels.curves(
            title,
            {key: (np.arange(1.0, 25), np.sort(table[:, k])) for key, table in sources.items()},
            across="Scheme, from the least",
        )
        for k, title in ((0, "Total distance (m)"), (2, "η"))
    ]
    return Evidence(
        checks,
        [Plot("table-1", "The 24 schemes.", charts)],
        [Table("Table 1, with η from its own columns", header, rows)],
    )


class Arrivals(NamedTuple):
    """Of each robot, as it passes nearest to its corner of the tetrahedron."""

    time: Floats
    miss: Floats  # m
    velocity: Points
    distance: Floats  # m travelled until then

    @property
    def spread(self) -> float:
        return float(np.ptp(self.time) / self.time.max())

    @property
    def off_course(self) -> Floats:
        """Degrees from the x axis."""
        return np.degrees(np.arctan2(np.hypot(*self.velocity.T[1:]), self.velocity[:, 0]))

    @property
    def together(self) -> bool:
        speed = np.linalg.norm(self.velocity, axis=1)
        alike = np.ptp(speed) < 0.1 * speed.max() and self.off_course.max() < 15
        return bool(alike and self.spread <= 0.02 and self.miss.max() < 0.15)


def arrivals(flight: Flight, tip: Floats) -> Arrivals:
    corners = columns.positions(flight.run, "slot_")[-1] - flight.run.scenario.waypoints[-1] + tip
    misses = np.linalg.norm(flight.position - corners, axis=2)
    at: tuple[Indices, Indices] = misses.argmin(axis=0), np.arange(4)
    moves = np.linalg.norm(np.diff(flight.position, axis=0, prepend=flight.position[:1]), axis=2)
    return Arrivals(flight.t[at[0]], misses[at], flight.velocity[at], moves.cumsum(axis=0)[at])


def _tetrahedron(bench: Bench) -> Evidence:
    azimuth, polar = ATTITUDES.T
    yaws, pitches = np.degrees(azimuth + np.pi * (polar < 0)), 90 - np.degrees(np.abs(polar))
    robots = [
        {"name": f"R{i}", "at": rounded(at), "yaw_deg": rounded(yaw), "pitch_deg": rounded(pitch)}
        for i, (at, yaw, pitch) in enumerate(zip(STARTS, yaws, pitches, strict=True))
    ]
    tip = (TARGETS[0] + bench.rng.uniform(0, 5, 3)).round(3)
    route = {"start": rounded(tip), "goal": rounded(np.add(tip, [5, 0, 0]))}
    task = {
        "team": {
            "vehicle": {"model": "ssr", "turn_rate_deg": bench.between(10, 30)},
            "robots": robots,
        },
        "formation": {"shape": {"spherical": TETRAHEDRON}, "anchor": "first"},
        "route": route | {"speed": bench.between(0.2, 0.35)},
        "time": {"log_period": 0.05},
    }
    bare: Keys = {"route": {"planner": "none", "wait": False}, "safety": {"filter": "none"}}
    flight = bench.fly("tetrahedron", task, **bare)
    direct = bench.fly("tetrahedron-direct", task, formation={"form_up": "direct"}, **bare)
    paper, control, ours = (
        arrivals(each, tip) for each in (flight, direct, bench.fly("tetrahedron-shoal", task))
    )
    cost = 50 * (ours.distance.sum() / paper.distance.sum() + ours.time.max() / paper.time.max())
    edges, speed = flight.distances[-1], np.linalg.norm(paper.velocity, axis=1)
    figures = {"spread": 100 * paper.spread, "course": paper.off_course.max(), "cost": cost}
    holds = paper.together and np.allclose(edges, 5, atol=0.05)
    rows = [
        [
            f"R{i}",
            f"{paper.time[i]:.2f}",
            f"{paper.miss[i]:.3f}",
            f"{speed[i]:.3f}",
            f"{paper.off_course[i]:.1f}",
        ]
        for i in range(4)
    ]
    header = ["Robot", "Time (s)", "Miss (m)", "Speed (m/s)", "Off course (°)"]
    charts = [
        panels.tracks_in_space("Tracks", flight, [float(paper.time.max()), 1e9]),
        panels.by_robot("Speed (m/s)", flight, np.linalg.norm(flight.velocity, axis=2)),
    ]
    return Evidence(
        [Check(holds, control.together, figures, won=cost < 99)],
        [Plot("tetrahedron", "The tetrahedron as it forms, and at the goal.", charts)],
        [Table("Arrival at each corner", header, rows)],
    )


AUCTION = Experiment(
    "Table 1: the auction",
    [
        f"Both weights are {WEIGHTS[0]}, since only those give the table's η. ω is drawn from 0.3 "
        "to 2 rad/s, v_max from 0.5 to 2 m/s, and the digits that the table has rounded away.",
        f"Each draw has {TEAMS} more teams, which start anywhere in a 15 m cube.",
    ],
    [
        Claim(
            "Eq. 5 gives Table 1's η from its distances and times.",
            f"24 values, from {TABLE_1[:, 2].min():.4f}",
            "the same, within {slip:.0e}",
            "all 24 agree to the printed digits",
            "time has no weight",
        ),
        Claim(
            "Table 1's distances follow from the printed poses.",
            f"the least is {TABLE_1[:, 0].min():.2f} m",
            "the least is {least:.2f} m",
            "the two agree to 1 cm",
            "robot i takes slot i",
            cause="No path is shorter than a straight line, so the table came from other poses.",
        ),
        Claim(
            "The auction's scheme saves both distance and time.",
            "the best of 24 has the least of each",
            "it saves {distance:.1f} % of the distance and {time:.1f} % of the time",
            "for every team, both are under the mean of all 24 schemes",
            "robot i takes slot i",
        ),
    ],
    _table_1,
)
GATHERING = Experiment(
    "The tetrahedron",
    [
        "The robots are `ssr`, and start at rest in Table 1's poses. They go at 0.2 to 0.35 m/s, "
        "and turn at 10° to 30° a second. Robots on shorter paths gather speed later.",
        "The tetrahedron's tip forms within 5 m of (10, 10, 10) on each axis, and goes on along x.",
    ],
    [
        Claim(
            "Four robots reach a regular tetrahedron together, at one speed and in one direction.",
            "shown in a figure",
            "their times are within {spread:.2f} %, and their courses within {course:.0f}°",
            "times agree to 2 %, speeds to 10 % and courses to 15°, with edges of 5 m",
            "each robot heads straight for its slot",
            contest=Contest(
                "to cut eq. 5's sum of distance and time by 1 %",
                "theirs is {cost:.1f} % of the paper's, since they are its auction and its paths",
            ),
        )
    ],
    _tetrahedron,
)
PAPER = Paper("zuo", "Zuo et al.", "Slot auction and tangent paths", (AUCTION, GATHERING))
