"""Seven spheres cross a plant, and shrink for a passage that only their leaders know of."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BPoly

from shoal.arrays import Floats
from shoal.papers import panels
from shoal.papers.bench import AS_LISTED, Bench, Flight, Keys, box, rms, rounded, team_at
from shoal.papers.findings import Check, Claim, Evidence, Experiment, Plot
from shoal.papers.he.trees import FIELD, HULL, STEP, drawn_field
from shoal.planning.search.rrt_plain import rrt_star
from shoal.planning.team.plan import NoRoute
from shoal.sim import Simulation

FIGURE = 2.0 * np.array([[2, 0], [1, 1], [1, -1], [0, 1], [0, -1], [-1, 1], [-1, -1]])  # Zhao 2018
EDGES = (12, 13, 14, 15, 24, 27, 35, 36, 45, 46, 57, 67)
GRAPH = [[int(10 * min(i, j) + max(i, j) in EDGES) for j in range(1, 8)] for i in range(1, 8)]
WIDTH = float(np.ptp(FIGURE[:, 1]))
MIDDLE, SOUTH, NORTH = 46.0, 45.0, 55.0  # m, of the passage
BLOCKS = [(15, 18, 27, 30), (38, 8, 52, 22), (58, 66, 70, 78), (78, 60, 90, 72), (25, 70, 40, 85)]
SQUEEZE = SOUTH - 12, SOUTH - 5, NORTH + 5, NORTH + 12  # the northings at which the scale changes
TRIES = 20  # trees, for each half of the route
SPARE = 0.5  # m from a slot to each wall
GAIN, GATHERED = 1.0, 40.0  # 1/s, of the leaders; s


def fly_squeezed(bench: Bench, mission: Keys, scale: float) -> Flight:
    """The leaders are steered to a smaller shape, of which no plan and no follower is told."""
    simulation = Simulation(bench.load("", mission))
    before, step = None, simulation.scenario.settings.step
    while not simulation.done:
        slots, velocities = simulation.slot, simulation.commands
        centre = slots.mean(axis=0)
        wanted = centre + np.interp(centre[1], SQUEEZE, (1, scale, scale, 1)) * (slots[:3] - centre)
        moving = 0.0 if before is None else (wanted - before) / step
        velocities[:3], before = moving + GAIN * (wanted - simulation.position[:3]), wanted
        simulation.step(velocities)
    return Flight(simulation.result())


def tracking_error(flight: Flight) -> Floats:
    """[sample, follower]: metres from the affine image of the figure that the leaders span."""
    figure = np.column_stack([FIGURE, np.ones(len(FIGURE))])
    image = figure[3:] @ np.linalg.inv(figure[:3]) @ flight.position[:, :3]
    return np.asarray(np.linalg.norm(flight.position[:, 3:] - image, axis=2))


def _wall_gap(flight: Flight, width: float) -> float:
    """The least gap (m) from a hull to the passage's sides; NaN unless all seven go through."""
    east, north, _ = flight.position.transpose(2, 0, 1)
    within = (north > SOUTH) & (north < NORTH)
    if not (north[-1] > NORTH).all():
        return np.nan
    return float(width / 2 - HULL - np.abs(east[within] - MIDDLE).max())


def _route(bench: Bench, blocks: list[Keys]) -> Floats:
    """RRT* to the passage and on from it, each path the control points of one Bézier curve."""
    corners, field = [block["polygon"] for block in blocks], drawn_field(bench)
    entry, leave, onward = (MIDDLE, SQUEEZE[0]), (MIDDLE, SQUEEZE[-1]), np.array([0, 2 * STEP])

    def path(start: ArrayLike, goal: ArrayLike) -> Floats:
        area = ((0, 0), (100, SQUEEZE[0])) if np.max(start) < SOUTH else ((0, NORTH), (100, 100))
        for seed in bench.rng.integers(2**32, size=TRIES).tolist():
            found = rrt_star(start, goal, corners, area, WIDTH / 2 + HULL, seed, 0.3, STEP, **field)
            if found is not None:
                return found
        raise NoRoute("RRT* found no way across the plant.")

    halves = (
        np.vstack([path((5, 5), entry - onward), entry]),
        np.vstack([leave, path(leave + onward, (95, 95))]),
    )
    return np.vstack([BPoly(half[:, None], [0, 1])(np.linspace(0, 1, 25)) for half in halves])


def _plant(bench: Bench) -> Evidence:
    width, rng = bench.between(0.5 * WIDTH, 0.75 * WIDTH), bench.rng
    walls = [box(-5, SOUTH, MIDDLE - width / 2, NORTH), box(MIDDLE + width / 2, SOUTH, 105, NORTH)]
    blocks = [box(*np.add(block, np.tile(rng.uniform(-2, 2, 2), 2))) for block in BLOCKS]
    cells = np.transpose(np.divmod(rng.choice(100, 7, replace=False), 10))
    start, *via, goal = rounded(_route(bench, blocks))
    route = {"start": start, "via": via, "goal": goal, "planner": "none", "wait": False}
    route |= {"speed": bench.between(0.4, 0.6), "turn_radius": 100}  # so no corner is left
    shape = {"shape": {"offsets": rounded(FIGURE)}, "frame": "rigid"} | AS_LISTED
    mission = {
        "world": {"bounds": [[-5, -5], [105, 105]], "obstacles": walls + blocks},
        "team": team_at("xk1", cells),
        "formation": shape | {"law": "affine", "topology": GRAPH, "leaders": [1, 2, 3]},
        "route": route,
        "safety": {"filter": "none"},
    }
    scale = (width - 2 * SPARE) / WIDTH
    flight = fly_squeezed(bench, mission, scale)
    control = fly_squeezed(bench, mission | {"formation": shape}, scale)
    errors = [rms(tracking_error(each)[each.t > GATHERED]) for each in (flight, control)]
    gaps = [_wall_gap(each, width) for each in (flight, control)]
    checks = [
        Check(errors[0] < HULL, errors[1] < HULL, {"on": errors[0], "off": errors[1]}),
        Check(gaps[0] > 0, gaps[1] > 0, {"on": gaps[0], "off": gaps[1]}),
    ]
    return Evidence(checks, _plots(flight, width))


def _plots(flight: Flight, width: float) -> list[Plot]:
    in_passage = flight.t[np.abs(flight.position[..., 1].mean(axis=1) - 50).argmin()]
    times = [0, 0.55 * in_passage, in_passage, (in_passage + flight.t[-1]) / 2, 1e9]
    near = np.abs(flight.t - in_passage) < 40
    through = {"team": (flight.t[near], np.ptp(flight.position[near, :, 0], axis=1))}
    overview = [
        panels.tracks("Tracks", flight, times),
        panels.curves("Extent from west to east (m)", through, ("passage", width)),
    ]
    errors = {f"r{k}": (flight.t, each) for k, each in enumerate(tracking_error(flight).T, 4)}
    motion = [
        panels.curves("Followers' tracking error (m)", errors),
        panels.by_robot("Velocity along x (m/s)", flight, flight.column("vx")),
        panels.by_robot("Velocity along y (m/s)", flight, flight.column("vy")),
    ]
    return [
        Plot("seven-spheres", "The route, and the squeeze through the passage.", overview),
        Plot("seven-spheres-motion", "The paper's Figures 8 to 10.", motion),
    ]


_SLOTS = "`law: structure`, where followers track the plan's slots and not their neighbours"
PLANT = Experiment(
    "Seven spheres in a plant",
    [
        f"The shape is Zhao's (2018) seven-robot figure, {WIDTH:g} m wide, on its twelve edges. "
        "The first three lead. They start anywhere within 9 m, and go at 0.4 to 0.6 m/s.",
        "The map has five blocks, each moved by up to 2 m, and a wall with a passage 2 to 3 m wide "
        "and 10 m long. As in the paper, the way through that is set by hand.",
        "The leaders alone are steered to the smaller shape, so these runs have no mission file. "
        "The route is the paper's RRT* and Bézier curve, and nothing keeps the spheres apart.",
        FIELD,
    ],
    [
        Claim(
            "Followers gather from random places, and keep formation by their neighbours alone.",
            "the error rises at the start and in two turns",
            "RMS error {on:.2f} m, against {off:.2f} m",
            f"after {GATHERED:g} s, their RMS distance from the leaders' affine image is under "
            "a hull's radius",
            _SLOTS,
        ),
        Claim(
            "The formation scales down with its leaders, to pass a narrow passage.",
            "shown in a figure",
            "the least gap to its walls is {on:.2f} m, against {off:.2f} m",
            "all seven go through, and none touches a wall",
            _SLOTS,
        ),
    ],
    _plant,
)
