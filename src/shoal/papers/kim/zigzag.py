"""Table 4 and Figure 13: six formations, about each anchor, under each guidance."""

import itertools

import numpy as np

from shoal.arrays import Floats
from shoal.formation.matrix import FORMATIONS
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rounded
from shoal.papers.findings import Check, Claim, Contest, Evidence, Experiment, Plot, Table, beside
from shoal.papers.kim.boats import BOATS, boats, drawn_gain, matrix
from shoal.results import columns
from shoal.vehicles.wamv import battery_wh

ANCHORS, GUIDANCE = ("mc", "gc"), {"los": "LOS", "isot": "ISOT", "feedforward": "feedforward"}
MEASURES = {"distance (m)": 1, "error (m)": 2, "battery (%)": 2}  # and the digits shown
CENTRED = ("column", "row")  # whose centroid is the matrix centre
LEAST_SHIFT = 5  # points, of Figure 13's 100
STRAIGHT = "one straight leg, on which no cell swings astern or about the leader"

# Table 4, for each of FORMATIONS and MEASURES: LOS with MC and GC, then ISOT with MC and GC.
_TABLE_4 = [
    [[194.72, 196.14, 156.10, 164.10], [7.27, 7.50, 9.48, 9.29], [0.592, 0.594, 0.43, 0.47]],
    [[198.76, 196.61, 172.06, 163.71], [7.73, 7.53, 9.72, 9.92], [0.62, 0.60, 0.48, 0.44]],
    [[210.25, 191.34, 190.38, 162.42], [9.12, 6.80, 11.01, 9.66], [0.69, 0.57, 0.56, 0.40]],
    [[200.41, 190.57, 155.18, 164.33], [7.93, 6.69, 10.45, 7.70], [0.62, 0.58, 0.42, 0.48]],
    [[168.46, 168.46, 147.71, 147.71], [4.15, 4.15, 5.18, 5.18], [0.41, 0.41, 0.35, 0.35]],
    [[171.89, 171.89, 158.45, 158.45], [4.56, 4.56, 4.98, 4.98], [0.42, 0.42, 0.36, 0.36]],
]
PRINTED = np.reshape(_TABLE_4, (6, 3, 2, 2)).transpose(2, 1, 0, 3)  # as `figures` gives ours

Grid = dict[tuple[str, str, str], Flight]  # by guidance, formation and anchor


def fly_grid(bench: Bench, name: str, guidances: list[str], gain: float, route: Keys) -> Grid:
    grid: Grid = {}
    for guidance, cells, anchor in itertools.product(guidances, FORMATIONS, ANCHORS):
        if cells in CENTRED and anchor == "gc":
            grid[guidance, cells, anchor] = grid[guidance, cells, "mc"]
            continue
        mission = boats(matrix(cells), anchor, guidance, gain, route)
        grid[guidance, cells, anchor] = bench.fly(
            name and f"{name}-{cells}-{anchor}-{guidance}", mission
        )
    return grid


def figures(grid: Grid) -> Floats:
    """[guidance, measure, formation, anchor]: the boats' mean, until the virtual leader stops."""
    rows = []
    for flight in grid.values():
        cells = columns.positions(flight.run, "slot_")
        end = int((np.abs(cells - cells[-1]).max(axis=(1, 2)) < 1e-3).argmax())
        distance = np.linalg.norm(np.diff(flight.position[: end + 1], axis=0), axis=2).sum(axis=0)
        battery = 100 * flight.column("energy_wh")[end].mean() / battery_wh()
        rows.append([distance.mean(), flight.error[: end + 1].mean(), battery])
    return np.reshape(rows, (-1, 6, 2, 3)).transpose(0, 3, 1, 2)


def isot_against_los(table: Floats) -> Floats:
    """[measure, anchor]: the mean of the six formations' percentages, as the paper sums up."""
    return np.asarray(100 * (table[1] / table[0] - 1).mean(axis=1))


def scores(table: Floats) -> Floats:
    """[guidance, robustness or efficiency, cell]: from 50 for the least to -50 for the greatest."""
    values = table[:2, 1:].reshape(2, 2, -1)
    low, high = values.min(axis=(0, 2))[:, None], values.max(axis=(0, 2))[:, None]
    return np.asarray(50 - 100 * (values - low) / (high - low))


def _traded(table: Floats) -> int:
    """The cells that ISOT moves toward efficiency and away from robustness."""
    robustness, efficiency = scores(table)[1] - scores(table)[0]
    return int(((robustness < -LEAST_SHIFT) & (efficiency > LEAST_SHIFT)).sum())


def _centroid_wins(table: Floats) -> int:
    return int((table[0, 1, :4, 1] < 0.99 * table[0, 1, :4, 0]).sum())


def _holding(table: Floats) -> list[bool]:
    """Each claim's test."""
    shares = isot_against_los(table) / isot_against_los(PRINTED)
    return [
        *(bool(each.min() >= 0.5 and each.max() <= 2) for each in shares),
        _centroid_wins(table) > 2,
        bool(np.all(np.abs(table[0, 2] / PRINTED[0, 2] - 1) < 0.25)),
        _traded(table) >= 10,
    ]


def _zigzag(bench: Bench) -> Evidence:
    leg, turn, gain = bench.between(40, 60), np.radians(bench.between(60, 110)), drawn_gain(bench)
    corners = (
        leg * np.array([[0, 0], [1, 1], [2, 0], [3, 1]]) * (np.cos(turn / 2), np.sin(turn / 2))
    )
    start, *via, goal = rounded(corners)
    straight = {"start": start, "goal": via[0], "speed": bench.between(0.6, 1.2)}
    route = straight | {"via": via, "goal": goal, "turn_radius": bench.between(5, 15)}
    grid = fly_grid(bench, "table-4", list(GUIDANCE), gain, route)
    ours, control = figures(grid), figures(fly_grid(bench, "", ["los", "isot"], gain, straight))
    error, battery = 100 * (ours[2, 1:] / ours[1, 1:]).mean(axis=(1, 2))
    measured = [
        *({"mc": mc, "gc": gc} for mc, gc in isot_against_los(ours)),
        {"wins": _centroid_wins(ours)},
        {"mean": ours[0, 2].mean()},
        {"cells": _traded(ours), "error": error, "battery": battery},
    ]
    wins = [False] * 5 + [max(error, battery) < 100]
    checks = list(map(Check, _holding(ours), _holding(control), measured, wins))
    return Evidence(checks, _plots(grid, ours), _tables(ours))


_CELLS = [f"{name} {anchor.upper()}" for name in FORMATIONS for anchor in ANCHORS]


def _tables(ours: Floats) -> list[Table]:
    tables = []
    for k, (measure, digits) in enumerate(MEASURES.items()):
        mine, theirs = ours[:, k].reshape(3, -1), PRINTED[:, k].reshape(2, -1)
        rows = [
            [
                cell,
                *(beside(mine[law, i], theirs[law, i], digits) for law in (0, 1)),
                f"{mine[2, i]:.{digits}f}",
            ]
            for i, cell in enumerate(_CELLS)
        ]
        header = ["Formation", *GUIDANCE.values()]
        tables.append(Table(f"Table 4, {measure}: ours (paper)", header, rows))
    return tables


def _plots(grid: Grid, ours: Floats) -> list[Plot]:
    def named(table: Floats) -> dict[str, Floats]:
        return dict(zip(GUIDANCE.values(), table.reshape(len(table), -1), strict=False))

    bars = [
        panels.bars(f"Mean {measure}", _CELLS, named(ours[:, k]), named(PRINTED[:, k]))
        for k, measure in enumerate(MEASURES)
    ]
    wedges = [
        panels.tracks(name, grid[guidance, "wedge", "mc"], [0, 1e9])
        for guidance, name in GUIDANCE.items()
    ]
    scatters = [
        panels.scatter(
            title,
            dict(zip(("LOS", "ISOT"), scores(table), strict=True)),
            "Robustness",
            "Efficiency",
        )
        for title, table in (("Ours", ours), ("From the paper's Table 4", PRINTED))
    ]
    return [
        Plot("table-4-wedge", "The wedge, about the matrix centre.", wedges),
        Plot("table-4", "Table 4. Bars are ours, and diamonds the paper's.", bars),
        Plot("figure-13", "Figure 13's scores, for each formation and anchor.", scatters),
    ]


ZIGZAG = Experiment(
    "Table 4 and Figure 13: LOS and ISOT on a zigzag",
    [
        "The zigzag has three legs of 40 to 60 m. It turns by 60° to 110°, on a radius of 5 to "
        "15 m, at 0.6 to 1.2 m/s. Every run of a draw has the same virtual leader and cells.",
        BOATS,
        "Each run is measured until the virtual leader stops. A full battery lasts 3 hours at "
        "3 knots.",
    ],
    [
        *(
            Claim(
                f"Against LOS, ISOT {effect}.",
                f"{mc:+.1f} % (MC), {gc:+.1f} % (GC)",
                "{mc:+.1f} % (MC), {gc:+.1f} % (GC)",
                "both changes are within a factor of two of the paper's",
                STRAIGHT,
                cause="Its size depends on the zigzag, which the paper's text does not give.",
            )
            for effect, (mc, gc) in zip(
                ("travels less", "has more error", "uses less battery"),
                isot_against_los(PRINTED),
                strict=True,
            )
        ),
        Claim(
            "Under LOS, a leader at the centroid gives less error than one at the matrix centre.",
            f"in {_centroid_wins(PRINTED)} of the 4 formations where they differ",
            "in {wins:.0f} of the 4",
            "it gives over 1 % less in most of them",
            STRAIGHT,
        ),
        Claim(
            "Under LOS, the zigzag takes this much of the battery.",
            f"{PRINTED[0, 2].mean():.2f} % on average",
            "{mean:.2f} %",
            "every cell is within 25 % of the paper's",
            STRAIGHT,
            cause="The paper's text gives neither its zigzag nor its model of power.",
        ),
        Claim(
            "ISOT scores higher for efficiency, and LOS for robustness.",
            f"in {_traded(PRINTED)} of the 12 cells",
            "in {cells:.0f} of the 12",
            f"in 10 cells or more, both scores differ that way by over {LEAST_SHIFT} points",
            STRAIGHT,
            cause="On gentle zigzags few cells swing astern, and the two laws differ little.",
            contest=Contest(
                "to have both less error and less battery than ISOT, over the same cells",
                "`feedforward` has {error:.0f} % of its error, on {battery:.0f} % of its battery",
            ),
        ),
    ],
    _zigzag,
)
