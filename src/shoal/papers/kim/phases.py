"""Changes of formation under way: Table 3 in open water, and Table 5 on a river."""

from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.formation.matrix import matrix_cells
from shoal.mission.keys.formation import MatrixCells
from shoal.papers import panels
from shoal.papers.bench import Bench, Flight, Keys, rounded
from shoal.papers.findings import Claim, Experiment, Plot, Table
from shoal.papers.kim.boats import SPEED, boats, matrix
from shoal.results import columns
from shoal.world.route import arc_lengths, resample

Phase = tuple[int, Any, float, float]  # start (s), cells, row and column spacing (m)

TABLE_3: list[Phase] = [
    (0, "column", 15, 15),
    (167, "wedge", 15, 15),
    (333, [[1, 3], [1, 2], [1, 4], [1, 1], [1, 5]], 15, 15),
]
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


def _mission(phases: list[Phase], anchor: str, guidance: str, route: Keys) -> Keys:
    shapes = [(at, matrix(*shape)) for at, *shape in phases]
    events = [{"at": at, "formation": {"shape": shape}} for at, shape in shapes[1:]]
    return boats(shapes[0][1], anchor, guidance, route) | {"events": events}


def _with_defaults(mission: Keys) -> Keys:
    """The same shapes and waypoints, with every method left to Shoal."""
    route = {key: mission["route"][key] for key in mission["route"].keys() - {"wait"}}
    formation = {key: mission["formation"][key] for key in ("shape", "anchor")}
    return mission | {"formation": formation, "route": dict(sorted(route.items())), "safety": {}}


def _misshapen(flight: Flight, samples: Any) -> Floats:
    """The worst boat's distance (m) from its cell, less what all five trail by."""
    offset = (flight.position - columns.positions(flight.run, "slot_"))[samples]
    return np.asarray(np.linalg.norm(offset - offset.mean(1, keepdims=True), axis=2).max(axis=1))


def _experiment(
    bench: Bench, name: str, title: str, mission: Keys, phases: list[Phase], choices: list[str]
) -> Experiment:
    paper, ours = bench.fly(name, mission), bench.fly(f"{name}-shoal", _with_defaults(mission))
    ends = [*(phase[0] - 1.0 for phase in phases[1:]), 1e9]
    errors = [_misshapen(flight, flight.before(ends)) for flight in (paper, ours)]
    rows = [
        [f"{k + 1}, from {at} s", cells if isinstance(cells, str) else "listed cells"]
        + [f"{error[k]:.2f}" for error in errors]
        for k, (at, cells, _, _) in enumerate(phases)
    ]
    claim = Claim(
        f"The boats take up each of the {len(phases)} formations in turn.",
        "shown in a figure; nothing keeps the boats apart",
        f"paper's method: {paper.outcome}. Shoal's defaults: {ours.outcome}",
        holds=bool(errors[0].max() < IN_SHAPE),
        beaten=ours.passed and not paper.passed and errors[1].max() < IN_SHAPE,
        criterion="each phase ends with every boat within a hull's radius of the shape; beaten if "
        "Shoal's defaults also keep the gaps that the paper's method breaches",
    )
    flights = {"Paper's method": paper, "Shoal's defaults": ours}
    gaps = {key: (each.t, each.column("separation").min(axis=1)) for key, each in flights.items()}
    last = [panels.tracks(key, each, ends, since=phases[-3][0]) for key, each in flights.items()]
    plots = [Plot(name, "The team at the end of each of the last three phases.", last)]
    if len(phases) > 3:
        whole = panels.tracks("Paper's method", paper, ends)
        plots.insert(0, Plot(f"{name}-whole", "The whole way.", [whole]))
    gap_panel = panels.curves("Least gap between hulls (m)", gaps, ("contact", 0.0))
    errors_panel = panels.by_robot("Distance to the cell, paper's method (m)", paper, paper.error)
    return Experiment(
        title,
        choices,
        [claim],
        [*plots, Plot(f"{name}-gaps", "Each change of cells.", [errors_panel, gap_panel])],
        [Table("Shape error at each phase's end (m)", ["Phase", "Shape", *flights], rows)],
    )


def three_phases(bench: Bench) -> Experiment:
    mission = _mission(TABLE_3, "mc", "los", {"start": [0, 0], "goal": [400, 0]})
    choices = [
        "The three phases share the 500 s equally.",
        "The paper's 400 m to the north are drawn to the east, and the boats start at rest.",
    ]
    title = "Table 3: column, wedge and row"
    return _experiment(bench, "table-3", title, mission, TABLE_3, choices)


def _river() -> tuple[Keys, Keys]:
    """The world and the route. The river is as wide as each phase's shape needs."""
    east = np.linspace(-200, 3000, 400)
    centre = resample(np.column_stack([east, 150 * np.sin(east / 280)]), 40.0)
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


def river(bench: Bench) -> Experiment:
    world, route = _river()
    mission = _mission(TABLE_5, "gc", "isot", route) | {"world": world}
    choices = [
        f"The river is a sine wave, {BANK_ROOM:g} m wider on each side than the phase's shape, "
        f"with two islands in phase 7. The leader follows its middle at {SPEED} m/s.",
        f"The avoidance shape is two files, in cells {AVOIDANCE}.",
        "Boat i takes the i-th cell of Table 2's list. Shoal's defaults hold an auction instead, "
        "and narrow the shape to pass the islands on one side.",
    ]
    title = "Table 5: eight phases on a river"
    return _experiment(bench, "table-5", title, mission, TABLE_5, choices)
