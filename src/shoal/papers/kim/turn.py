"""Figure 11: a wedge takes one turn, under LOS and under ISOT."""

import numpy as np

from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, rounded
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot
from shoal.papers.kim.boats import BOATS, SPEED, boats, drawn_gain, matrix
from shoal.results import columns

TURNS_AT, ONWARD = 20, 60  # s, m
SAME_TRACK = 0.5  # m


def gone_back(flight: Flight) -> float:
    """The most (m) that any boat travels against the virtual leader's heading."""
    cells = columns.positions(flight.run, "slot_")
    heading = cells[:, 0] - cells[:, 3:].mean(axis=1)
    heading /= np.linalg.norm(heading, axis=1, keepdims=True)
    onward = np.vecdot(np.diff(flight.position, axis=0), heading[1:, None])
    return float(-onward.clip(max=0).sum(axis=0).min())


def _turn(bench: Bench) -> Evidence:
    angle, radius = np.radians(bench.between(60, 110)), bench.between(4, 12)
    corner = np.array([TURNS_AT * SPEED + radius * np.tan(angle / 2), 0])
    goal = corner + ONWARD * np.array([np.cos(angle), np.sin(angle)])
    route = {
        "start": [0, 0],
        "via": [rounded(corner)],
        "goal": rounded(goal),
        "turn_radius": radius,
    }
    gain, wedge = drawn_gain(bench), matrix("wedge")
    los, isot, control = (
        bench.fly(f"figure-11-{name}", boats(wedge, "mc", guidance, kp, route))
        for name, guidance, kp in (
            ("los", "los", gain),
            ("isot", "isot", gain),
            ("gentler-los", "los", round(0.9 * gain, 4)),
        )
    )

    def holds(flight: Flight) -> bool:
        return gone_back(flight) < gone_back(los) / 2

    shared = min(len(los.t), len(isot.t))
    apart = np.linalg.norm((los.position[:shared] - isot.position[:shared])[:, 0], axis=1).max()
    figures = {"los": gone_back(los), "isot": gone_back(isot), "apart": apart}
    times = [0, TURNS_AT + 10, 1e9]
    charts = [panels.tracks("LOS", los, times), panels.tracks("ISOT", isot, times)]
    return Evidence(
        [Check(holds(isot) and apart < SAME_TRACK, holds(control), figures)],
        [Plot("figure-11", "The wedge at the start, in the turn and at the end.", charts)],
    )


TURN = Experiment(
    "Figure 11: going back in a turn",
    [f"A wedge turns at {TURNS_AT} s, by 60° to 110° on a radius of 4 to 12 m.", BOATS],
    [
        Claim(
            "ISOT cures the inner boats' going back, and leaves the first boat's track alone.",
            "shown in a figure",
            "a boat goes back {isot:.1f} m, against {los:.1f} m under LOS; "
            "the first boat's tracks are {apart:.2f} m apart",
            f"going back is halved, and the first boat's tracks are within {SAME_TRACK} m",
            "LOS with a tenth less gain, in place of ISOT",
        )
    ],
    _turn,
)
