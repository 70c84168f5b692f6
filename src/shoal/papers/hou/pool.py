"""Section 5's pool trial, simulated."""

import numpy as np

from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rms, rounded
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot, Table
from shoal.papers.hou.spheres import GAINS, by_points, by_the_paper, errors_at
from shoal.sim import Simulation

POINTS = np.array([1.0, 1.75, 0]) + np.arange(14)[:, None] * [0.1, 0, 0]
PAIR = [[0, 0, 0], [0, -1, 0]]
TABLE_3 = np.array([[0.05, 0.09], [0.09, 0.12], [0.09, 0.13]])


def _without_feedback(bench: Bench, mission: Keys, stay: float) -> Flight:
    """Each robot goes at the targets' mean velocity, wherever it finds itself."""
    simulation = Simulation(bench.load("", mission | {"time": {"limit": stay * len(POINTS)}}))
    velocity = np.tile((POINTS[1] - POINTS[0]) / stay, (len(PAIR), 1))
    while not simulation.done:
        simulation.step(velocity * (simulation.time > stay))
    return Flight(simulation.result())


def _pool(bench: Bench) -> Evidence:
    stay = bench.between(2, 5)
    mission = by_the_paper(bench, by_points(POINTS[0] + PAIR, PAIR, POINTS, stay), "complete")
    flow = bench.between(0.01, 0.05) * np.exp(1j * bench.between(0, 2 * np.pi))
    mission |= {
        "world": {"bounds": [[0, 0], [3.5, 2.5]]},
        "actual": {"current": rounded([flow.real, flow.imag])},
        "sensing": {"position_noise": bench.between(0.02, 0.08)},
    }
    flights = {
        "Paper's method": bench.fly("5-pool", mission),
        "No consensus": bench.fly("5-pool-no-consensus", mission, formation={"coupling": 0}),
        "No feedback": _without_feedback(bench, mission, stay),
    }
    tables = []
    for flight in flights.values():
        first, second = errors_at(flight, POINTS, PAIR, stay)[..., :2].transpose(1, 0, 2)
        tables.append(rms([first, second, first - second], axis=1))
    paper, uncoupled, blind = tables
    rows = [
        [f"{who}, {axis}", *(f"{table[i, k]:.3f}" for table in (TABLE_3, *tables))]
        for i, who in enumerate(("r1", "r2", "shape"))
        for k, axis in enumerate("xy")
    ]
    flight = flights["Paper's method"]
    charts = [
        panels.tracks("Tracks", flight, [0, 1e9]),
        panels.by_robot("Distance to the target (m)", flight, flight.error),
    ]
    figures = {"shape": paper[2].max(), "uncoupled": uncoupled[2].max()}
    return Evidence(
        [Check((paper <= TABLE_3).all(), (blind <= TABLE_3).all(), figures)],
        [Plot("5-pool", "A pool of 3.5 by 2.5 m.", charts)],
        [
            Table(
                "Table 3: RMS error at the 14 points (m)",
                ["Robot, axis", "Printed", *flights],
                rows,
            )
        ],
    )


POOL = Experiment(
    "Section 5: the pool trial",
    [
        "The camera's error is 2 to 8 cm on each axis, before each robot's Kalman filter. The "
        "water moves at 1 to 5 cm/s, and no robot is told. The walls stir none of it.",
        "The pair moves abreast along the pool, and is sent to the next point every 2 to 5 s.",
        "The trial does not test consensus: the linkage alone does as well.",
        GAINS,
    ],
    [
        Claim(
            "Two robots under a camera keep a 1 m line along 14 points, within Table 3's errors.",
            f"shape error {TABLE_3[2].max():.2f} m, in a real pool",
            "{shape:.3f} m in simulation, and {uncoupled:.3f} m with no consensus",
            "none of the six errors is above the paper's",
            "robots steer by no position, and go at the targets' mean velocity",
            simulated=True,
            cause="After the shortest stays, the robots have not yet closed the step.",
        )
    ],
    _pool,
)
