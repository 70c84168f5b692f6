"""RRT* on plain arrays."""

from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.planning.search.rrt import ITERATIONS, Tuning, search_tree
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField


def _numbers(given: ArrayLike, what: str) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is no array of numbers.") from error
    if not np.isfinite(values).all():
        raise InputError(f"{what} holds NaN or infinity.")
    return values


def _obstacle(given: ArrayLike, what: str) -> Obstacle:
    values = _numbers(given, what)
    if values.shape in ((3,), (4,)) and values[-1] > 0:
        x, y, *height, radius = values.tolist()
        return Obstacle(shapely.Point(x, y), radius, *height, *height)
    if values.ndim == 2 and values.shape[1] == 2 and len(values) > 2:
        outline = shapely.make_valid(
            shapely.Polygon(values), method="structure", keep_collapsed=False
        )
        if not outline.is_empty:
            return Obstacle(outline)
    raise InputError(
        f"{what} is no disc, sphere or polygon.",
        "Give (x, y, radius), (x, y, z, radius), or three or more corners as (x, y).",
    )


def rrt_star(
    start: ArrayLike,
    goal: ArrayLike,
    obstacles: Iterable[ArrayLike],
    bounds: ArrayLike,
    clearance: float = 0.0,
    seed: int = 0,
    bias: float = 0.3,
    step: float | None = None,
    iterations: int = ITERATIONS,
    field_range: float | None = None,
    repulsion: float | None = None,
) -> Floats | None:
    """The points of a path within `bounds`, (low corner, high corner); None if none is found.

    An obstacle is (x, y, radius), (x, y, z, radius) or a polygon's corners.
    """
    start, goal, box = map(_numbers, (start, goal, bounds), ("start", "goal", "bounds"))
    if start.shape not in ((2,), (3,)) or goal.shape != start.shape or box.shape != (2, len(start)):
        cause = "The start, the goal and both corners of the bounds must be alike."
        raise InputError(cause, "Give each as (x, y), or each as (x, y, z).")
    ends = np.array([start, goal])
    if (ends < box[0]).any() or (ends > box[1]).any():
        raise InputError("An end is outside the bounds.", "Give them as (low corner, high corner).")
    gains = _numbers([clearance, bias, step or 0, field_range or 0, repulsion or 0], "A parameter")
    if gains.min() < 0 or seed < 0 or not 0 < iterations <= limits.SAMPLES:
        raise InputError(f"RRT* takes nothing negative, and 1 to {limits.SAMPLES:,} iterations.")
    solids = tuple(_obstacle(each, f"obstacles[{i}]") for i, each in enumerate(obstacles))
    field, rng = DistanceField(Chart(obstacles=solids)), np.random.default_rng(seed)
    tuning, window = Tuning(bias, step, int(iterations), field_range, repulsion), (box[0], box[1])
    path = search_tree(field, ends[0], ends[1], window, max(clearance, 1e-9), rng, tuning).points
    return None if path is None else path[:, : ends.shape[1]]
