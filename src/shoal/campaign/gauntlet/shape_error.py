"""How true the team's shape is in open water, from the logged tracks alone."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

from shoal.arrays import Floats, Points
from shoal.formation.shapes import formations, team_shape
from shoal.results.run import Run
from shoal.world.geometry.route import Route, resample

SAMPLES = 40
OPEN_WATER = 3.0  # spacings, beyond the shape's own reach, with no obstacle or ship in them


def misfit(positions: Points, shape: Points) -> float:
    """The RMS distance (m) from the shape, once that is moved and turned to fit best.

    Both are given in about the same orientation, from which robots are matched to slots.
    """
    positions, shape = positions - positions.mean(axis=0), shape - shape.mean(axis=0)
    for _ in range(2):
        shape = shape[linear_sum_assignment(((positions[:, None] - shape) ** 2).sum(axis=2))[1]]
        # The small extra pair settles the roll of a shape that is a line.
        both = [np.vstack([each, 1e-3 * np.eye(3)]) for each in (positions, shape)]
        shape = Rotation.align_vectors(*both)[0].apply(shape)
    return float(np.sqrt(((positions - shape) ** 2).sum(axis=1).mean()))


def open_water_errors(run: Run) -> Floats:
    """The misfit in spacings, at even times in open water outside ordered changes and form-ups."""
    scenario, count = run.scenario, len(run.scenario.names)

    def column(name: str) -> Floats:
        return np.asarray(run.trajectory[name].to_numpy().reshape(-1, count))

    times, clearance = column("t")[:, 0], column("clearance")
    working = column("working").astype(bool)
    tracks = np.stack([column(axis) for axis in "xyz"], axis=2)
    errors = []
    for k in np.unique(np.linspace(0, len(times) - 1, SAMPLES).astype(int)):
        past = [event for event in run.events if event["t"] <= times[k]]
        changes = [
            e["kind"] for e in past if e["kind"] in ("shape", "form_up", "failure", "jam", "formed")
        ]
        routes = [event["points"] for event in past if event["kind"] in ("route", "replan")]
        if changes[-1:] not in ([], ["formed"]) or not routes:
            continue
        formation = [each for since, each in formations(scenario.briefing) if since <= times[k]][-1]
        positions, spacing = tracks[k, working[k]], formation.spacing or scenario.settings.spacing
        shape = team_shape(scenario.briefing, formation, len(positions))
        open_from = OPEN_WATER * spacing + np.linalg.norm(shape, axis=1).max()
        wrecks = np.linalg.norm(tracks[k, ~working[k]][:, None] - positions, axis=2)
        if np.any(clearance[k, working[k]] < open_from) or np.any(wrecks < open_from):
            continue
        route = Route(resample(np.array(routes[-1]), spacing / 2))
        axes = route.axes_at(route.locate(positions.mean(axis=0)[None])[0, 0])
        errors.append(misfit(positions @ axes.T, shape) / spacing)
    return np.array(errors)
