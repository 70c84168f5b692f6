"""Changes of formation under way: Table 3 in open water, and Table 5 on a river."""

from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.formation.matrix import FORMATIONS, matrix_cells
from shoal.mission.keys.formation import MatrixCells
from shoal.papers import panels
from shoal.papers.bench import Bench, Keys, rounded
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot, Table
from shoal.papers.kim.boats import BOATS, SPEED, boats, drawn_gain, matrix
from shoal.world.geometry.route import arc_lengths, resample

Phase = tuple[int, Any, float, float]  # start (s), cells, row and column spacing (m)

TABLE_3 = "column", "wedge", [[1, 3], [1, 2], [1, 4], [1, 1], [1, 5]]
AVOIDANCE = [[1, 2], [2, 5], [3, 2], [4, 5], [5, 2]]
TABLE_5: list[Phase] = [
    (0, "row", 15, 15),
    (220, "wedge", 8, 6),
    (750, "row", 8, 13),
    (1100, "column", 15, 4),
    (2000, "inverted-t", 15, 8),
    (2400, "inverted-wedge", 15, 8),
    (2700, AVOIDANCE, 15, 23),
    (3100, "row", 15, 23),
]
RIVER_TIME = 3300  # s
BANK_ROOM, BANK_LEAD = 20.0, 130.0  # m beside the outer cells; m before and after their phase
ISLAND = 12  # m, in radius
IN_SHAPE = 2.75  # m: a hull's radius


def misshapen(places: Floats, cells: Any, rows: float, columns: float) -> float:
    """The worst boat's distance (m) from the paper's cells, fitted over the team."""
    grid = np.array(FORMATIONS[cells] if isinstance(cells, str) else cells)
    wanted, actual = grid @ (-rows, -1j * columns), places[:, :2] @ (1, 1j)
    wanted, actual = wanted - wanted.mean(), actual - actual.mean()
    return float(np.abs(actual - wanted * np.exp(1j * np.angle(np.vdot(wanted, actual)))).max())


def _trial(
    bench: Bench, name: str, phases: list[Phase], method: tuple[str, str], route: Keys, world: Keys
) -> Evidence:
    events = [{"at": at, "formation": {"shape": matrix(*shape)}} for at, *shape in phases[1:]]
    mission = boats(matrix(*phases[0][1:]), *method, drawn_gain(bench), route) | {"world": world}
    flight = bench.fly(name, mission | {"events": events})
    control = bench.fly("", mission, time={"limit": phases[2][0]})  # by then it has missed a shape
    ends = [*(phase[0] - 1.0 for phase in phases[1:]), 1e9]
    errors, unchanged = (
        [
            misshapen(each.position[k], *phase[1:])
            for k, phase in zip(each.before(ends), phases, strict=True)
        ]
        for each in (flight, control)
    )
    rows = [
        [
            f"{k + 1}, from {at} s",
            cells if isinstance(cells, str) else "listed cells",
            f"{error:.2f}",
        ]
        for k, ((at, cells, _, _), error) in enumerate(zip(phases, errors, strict=True))
    ]
    tracks = [panels.tracks("The end of each phase", flight, ends)]
    gaps = {"all pairs": (flight.t, flight.column("separation").min(axis=1))}
    changes = [
        panels.by_robot("Distance to the cell (m)", flight, flight.error),
        panels.curves("Least gap between hulls (m)", gaps, ("contact", 0.0)),
    ]
    figures = {"worst": max(errors), "gap": flight.summary["min_separation"]}
    return Evidence(
        [Check(max(errors) < IN_SHAPE, max(unchanged) < IN_SHAPE, figures)],
        [
            Plot(name, "The whole way.", tracks),
            Plot(f"{name}-gaps", "Each change of cells.", changes),
        ],
        [Table("Shape error at each phase's end", ["Phase", "Shape", "Error (m)"], rows)],
    )


def _claim(phases: int) -> Claim:
    return Claim(
        f"The boats take up each of the {phases} formations in turn.",
        "shown in a figure; nothing keeps the boats apart",
        "the worst boat is {worst:.2f} m out of shape; the least gap between hulls is {gap:.1f} m",
        "each phase ends with every boat within a hull's radius of the paper's own cells",
        "the cells never change",
    )


def _three_phases(bench: Bench) -> Evidence:
    times = 0, round(bench.between(100, 200)), round(bench.between(300, 400))
    phases = [(at, cells, 15.0, 15.0) for at, cells in zip(times, TABLE_3, strict=True)]
    return _trial(bench, "table-3", phases, ("mc", "los"), {"start": [0, 0], "goal": [400, 0]}, {})


def _river(swing: float, wavelength: float) -> tuple[Keys, Keys]:
    """The world and the route. The river is as wide as each phase's shape needs."""
    east = np.linspace(-200, 3000, 400)
    centre = resample(np.column_stack([east, swing * np.sin(2 * np.pi * east / wavelength)]), 40.0)
    along = arc_lengths(centre)
    along -= np.interp(0, centre[:, 0], along)
    half_width = np.zeros(len(along))
    limits = SPEED * np.array([-np.inf, *(phase[0] for phase in TABLE_5[1:]), np.inf])
    for k, (_, cells, _, pitch) in enumerate(TABLE_5):
        left = matrix_cells(MatrixCells(cells=cells, size=(5, 5)), pitch)[:, 1]
        within = (along > limits[k] - BANK_LEAD) & (along < limits[k + 1] + BANK_LEAD)
        needed = np.abs(left - left.mean()).max() + BANK_ROOM
        half_width = np.maximum(half_width, within * needed)
    tangent = np.gradient(centre, along, axis=0)
    aside = half_width[:, None] * tangent[:, ::-1] * (-1, 1)
    obstacles: list[Keys] = []
    for side in (1, -1):
        bank = centre + side * aside
        corners = [[bank[-1, 0], side * 900], [bank[0, 0], side * 900]]
        obstacles.append({"polygon": rounded(np.vstack([bank, corners]))})

    def at(times: Any) -> Any:
        distances = SPEED * np.array(times)
        return rounded(np.transpose([np.interp(distances, along, axis) for axis in centre.T]))

    # Each island lies between the two files, to starboard of the virtual leader's way.
    middle = centre - (ISLAND + 7) * tangent[:, ::-1] * (-1, 1)
    for time in (2900, 3000):
        place = middle[np.abs(along - SPEED * time).argmin()]
        obstacles.append({"at": rounded(place), "radius": ISLAND})
    start, *via, goal = at(np.linspace(0, RIVER_TIME, 34))
    return {"obstacles": obstacles}, {"start": start, "via": via, "goal": goal, "turn_radius": 200}


def _on_the_river(bench: Bench) -> Evidence:
    world, route = _river(bench.between(50, 200), bench.between(1400, 2400))
    return _trial(bench, "table-5", TABLE_5, ("gc", "isot"), route, world)


THREE_PHASES = Experiment(
    "Table 3: column, wedge and row",
    [
        "The wedge begins between 100 and 200 s, and the row between 300 and 400 s. The paper's "
        "400 m to the north are drawn to the east.",
        BOATS,
    ],
    [_claim(len(TABLE_3))],
    _three_phases,
)
RIVER = Experiment(
    "Table 5: eight phases on a river",
    [
        "The river is a sine wave, 1,400 to 2,400 m long, that swings 50 to 200 m each way. It is "
        f"{BANK_ROOM:g} m wider on each side than the phase's shape, with two islands in phase 7.",
        f"The avoidance shape is two files, in cells {AVOIDANCE}. Boat i takes the i-th cell.",
        BOATS,
    ],
    [_claim(len(TABLE_5))],
    _on_the_river,
)
