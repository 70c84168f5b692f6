"""Spheres that count radiation as they go, with detectors that stay awake or sleep."""

import numpy as np

from shoal.papers import panels
from shoal.papers.bench import Bench, Flight
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot

LENGTH = 130  # m: from the paper's start to its goal
PLACED = 0.5  # m


def _rise(flight: Flight) -> float:
    dose = flight.column("dose_rate").mean(axis=1)
    return float(dose[-len(dose) // 20 :].mean() / dose[: len(dose) // 4].mean())


def _miss(flight: Flight) -> float:
    at = flight.summary["source_estimate"]["at"]
    return float(np.hypot(at[0] - LENGTH, at[1])) if at else np.nan


def _saves(flight: Flight) -> bool:
    return bool(flight.summary["detectors"]["awake"] < 0.5 and _miss(flight) < PLACED)


def _dose(bench: Bench) -> Evidence:
    source = {"at": [LENGTH, 0], "strength": bench.between(500, 5000)}
    detector = {"power": bench.between(0.1, 1)}
    mission = {
        "world": {"sources": [source], "background": bench.between(0.5, 2)},
        "team": {"vehicle": "xk1", "count": 3},
        "formation": {"spacing": 2},
        "route": {"goal": [LENGTH, 0], "speed": bench.between(0.6, 0.9)},
        "sensing": {"detector": detector},
    }
    awake = bench.fly("dose", mission)
    sleepy = bench.fly(
        "dose-sleeping", mission, sensing={"detector": detector | {"sleep": bench.between(4, 15)}}
    )
    sealed = bench.fly("", mission, world={"sources": [source | {"strength": 1e-6}]})
    spent, saved = (
        sum(each["energy_wh"] for each in awake.summary["robots"]),
        sleepy.summary["detectors"],
    )
    figures = {
        "asleep": 100 * (1 - saved["awake"]),
        "share": 100 * saved["saved_wh"] / spent,
        "miss": _miss(sleepy),
        "awake_miss": _miss(awake),
    }
    rates = np.log10(awake.column("dose_rate").mean(axis=1).clip(1e-3))
    chart = panels.curves("Dose rate (log₁₀ µSv/h)", {"mean of the team": (awake.t, rates)})
    return Evidence(
        [
            Check(_rise(awake) > 10, _rise(sealed) > 10, {"rise": _rise(awake)}),
            Check(_saves(sleepy), _saves(awake), figures),
        ],
        [Plot("dose", "On the way to the source.", [chart])],
    )


DOSE = Experiment(
    "The dose, and a detector that sleeps",
    [
        f"Three spheres go {LENGTH} m to a source of 500 to 5,000 counts a second at 1 m, over a "
        "background of 0.5 to 2.",
        "The paper only proposes the sleep. Here a detector of 0.1 to 1 W counts for a second, and "
        "sleeps for 4 to 15 s if it found under 0.05 µSv/h.",
    ],
    [
        Claim(
            "The team's dose shows the source.",
            "shown in a figure",
            "the dose rate rises {rise:.0f}-fold",
            "it is ten times higher at the end than over the first quarter",
            "the source is sealed",
        ),
        Claim(
            "A detector that sleeps where the dose is low saves energy.",
            "proposed as future work",
            "it saves {asleep:.0f} % of its own energy, and {share:.1f} % of the robot's; "
            "the source is placed within {miss:.2f} m, against {awake_miss:.2f} m",
            f"it saves over half, and its counts still place the source within {PLACED} m",
            "it never sleeps",
            simulated=True,
        ),
    ],
    _dose,
)
