"""Section 5's pool trial, simulated, and section 3.3's autopilot in a current."""

import numpy as np

from shoal.arrays import Floats
from shoal.mission.hulls import vehicle_spec
from shoal.mission.keys.team import VehicleEntry
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, rounded
from shoal.papers.findings import Claim, Experiment, Plot, Table
from shoal.papers.hou.spheres import at_the_points, by_the_paper, spheres
from shoal.vehicles import Motion, build_vehicles

POINTS = np.array([1.0, 1.75]) + np.arange(14)[:, None] * [0.1, 0]
PAIR = [[0, 0], [0, -1]]
NOISE, HOLD = 0.05, 4  # m, s
TABLE_3 = np.array([[0.05, 0.09], [0.09, 0.12], [0.09, 0.13]])
CURRENT, STATION = 0.15, 0.02  # m/s, m


def _errors(flight: Flight) -> Floats:
    """As Table 3: the RMS error (m) of each robot and of the shape, in x and y."""
    places = at_the_points(flight)[..., :2]
    if len(places) != len(POINTS):
        return np.full((3, 2), np.inf)
    first, second = (places - POINTS[:, None] - PAIR).transpose(1, 0, 2)
    return np.asarray(np.sqrt(np.mean(np.square([first, second, first - second]), axis=1)))


def pool(bench: Bench) -> Experiment:
    *via, goal = rounded(POINTS)
    route = {"start": via[0], "via": via, "goal": goal, "hold": HOLD}
    mission = spheres([[0.7, 1.9], [0.7, 0.6]], {"offsets": PAIR}, route)
    mission |= {"world": {"bounds": [[0, 0], [3.5, 2.5]]}, "sensing": {"position_noise": NOISE}}
    paper = bench.fly("5-pool", by_the_paper(mission, "complete"))
    ours = bench.fly("5-pool-shoal", mission)
    by_paper, by_ours = _errors(paper), _errors(ours)
    claim = Claim(
        "Two robots keep a 1 m line along 14 points, within Table 3's errors.",
        f"shape error {TABLE_3[2].max():.2f} m, in a real pool",
        f"in simulation, {by_paper[2].max():.3f} m; Shoal's defaults, {by_ours[2].max():.3f} m",
        holds=paper.passed and bool(np.all(by_paper <= TABLE_3)),
        criterion="it passes, and none of the six errors is above the paper's",
    )
    rows = [
        [f"{who}, {axis}", *(f"{table[i, k]:.3f}" for table in (TABLE_3, by_paper, by_ours))]
        for i, who in enumerate(("r1", "r2", "shape"))
        for k, axis in enumerate("xy")
    ]
    header = ["Robot, axis", "Printed", "Paper's method", "Shoal's defaults"]
    charts = [
        panels.tracks("Paper's method", paper, [0, 1e9]),
        panels.by_robot("Distance to the target (m)", paper, paper.error),
    ]
    return Experiment(
        "Section 5: the pool trial",
        [
            f"The camera's error is {NOISE} m on each axis, before each robot's Kalman filter. "
            "The pool's walls stir no water here, so a smaller error does not beat the trial.",
            f"The pair moves abreast along the pool, and rests {HOLD} s at each point.",
        ],
        [claim],
        [Plot("5-pool", "A pool of 3.5 by 2.5 m.", charts)],
        [Table("Table 3: RMS error at the 14 points (m)", header, rows)],
    )


def _drift(autopilot: str, times: Floats) -> Floats:
    """Metres, of a robot whose autopilot is told to stand still, with no guidance above it."""
    spec = vehicle_spec(VehicleEntry.model_validate({"model": "ssr", "autopilot": autopilot}))
    position, velocity, still = np.zeros((3, 1, 3))
    motion = Motion(position, velocity, np.zeros(1), np.zeros(1), np.ones(1, dtype=bool))
    (vehicle,), drift = build_vehicles([spec], motion), [0.0]
    for step in np.diff(times):
        vehicle.step(still, np.array([[CURRENT, 0, 0]]), step)
        drift.append(float(np.linalg.norm(position)))
    return np.array(drift)


def in_a_current(bench: Bench) -> Experiment:
    times = np.linspace(0, 30, 601)
    adrc, pd = _drift("adrc", times), _drift("pd", times)
    mission = {
        "world": {"current": [CURRENT, 0]},
        "team": {"count": 1, "vehicle": {"model": "ssr", "autopilot": "pd"}},
        "route": {"start": [0, 0], "goal": [0, 0], "hold": 30},
    }
    guided = bench.fly("3.3-pd-with-guidance", mission)
    claim = Claim(
        "ADRC cancels a disturbance that PD with the same gains does not.",
        "argued, not measured",
        f"ADRC strays {1000 * adrc.max():.0f} mm and ends {1000 * adrc[-1]:.0f} mm off; "
        f"PD ends {1000 * pd[-1]:.0f} mm off",
        holds=adrc.max() < STATION < pd[-1],
        criterion=f"only ADRC stays within {100 * STATION:g} cm",
    )
    series = {
        "ADRC": (times, 1000 * adrc),
        "PD": (times, 1000 * pd),
        "PD under Shoal's guidance": (guided.t, 1000 * guided.error[:, 0]),
    }
    return Experiment(
        "Section 3.3: holding station in a current",
        [
            f"The current is {CURRENT} m/s, and the autopilot is not told of it.",
            "The autopilots are compared alone. In a mission, guidance closes a second loop on "
            f"the position, and even PD then strays only {1000 * guided.error.max():.0f} mm.",
        ],
        [claim],
        [Plot("3.3", "One robot, told to stay put.", [panels.curves("Drift (mm)", series)])],
    )
