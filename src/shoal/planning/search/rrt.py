"""Goal-biased RRT* with a potential field in its steering. He et al. 2025, section 3."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Points, Vector
from shoal.errors import InputError
from shoal.planning.search.rrt_growth import PROGRESS, Problem, grow
from shoal.planning.search.rrt_polish import round_corners, straighten
from shoal.planning.search.rrt_tree import NONE, Tree, empty_tree
from shoal.world.geometry.field import DistanceField

STEPS_ACROSS = 47  # the paper's step of 3 on its 100 × 100 map
ITERATIONS = 4000
MOST_PROBES = 200_000
BATCH = 1000
SAFE_SIDE = 1.003  # `free_run` can miss 0.2 % of the clearance


class RrtResult(NamedTuple):
    points: Points | None  # (k, 3), from the start to the goal; None if no route was found
    first_found: int | None  # the iteration that first reached the goal
    iterations: int


def _vector(given: ArrayLike) -> Vector:
    x, y, z = np.append(np.asarray(given, dtype=float), 0.0)[:3].tolist()
    return x, y, z


def _trace(tree: Tree, node: int) -> Points:
    chain, parents = [node], tree.nodes["parent"]
    while parents[chain[-1]] != NONE:
        chain.append(parents[chain[-1]])
    return np.column_stack([tree.nodes[axis][chain[::-1]] for axis in "xyz"])


class Tuning(NamedTuple):
    bias: float = 0.3
    step: float | None = None
    iterations: int | None = None
    field_range: float | None = None  # beyond the clearance; half a step, or 0 for plain RRT*
    repulsion: float | None = None  # with it the field is the paper's, with no probes or shortcuts
    probes: int = MOST_PROBES  # further samples beside the tree's nodes, for mazes and narrow gaps
    polish: bool = True  # take shortcuts, and round the corners


def search_tree(
    field: DistanceField,
    start: ArrayLike,
    goal: ArrayLike,
    window: tuple[ArrayLike, ArrayLike],
    clearance: float,
    rng: np.random.Generator,
    tuning: Tuning,
) -> RrtResult:
    """A route within a window's two corners that stays `clearance` from the field's solids.

    A window of no height plans in 2-D.
    """
    (low, high), (bias, step, iterations, field_range, repulsion, probes, polish) = window, tuning
    ends = np.array([_vector(start), _vector(goal)])
    box = np.minimum(_vector(low), ends.min(axis=0)), np.maximum(_vector(high), ends.max(axis=0))
    if not np.isfinite(box).all():
        raise InputError("RRT* needs a finite start, goal and box to sample in.")
    step = math.dist(*box) / STEPS_ACROSS or 1.0 if step is None else float(step)
    reach = step / 2 if field_range is None else float(field_range)
    iterations = ITERATIONS if iterations is None else iterations
    if not (step > 0 and 0 <= bias <= 1 and min(clearance, reach, iterations, probes) >= 0):
        raise InputError("RRT* needs a step above 0, a bias from 0 to 1, and nothing negative.")
    probes *= repulsion is None
    at_ends = float(field.distances(ends).min())
    if at_ends < clearance or field.inside(ends).any():
        return RrtResult(None, None, 0)
    # With no clearance at all, a line could cross a shore, whose distance has no sign.
    least = min(max(SAFE_SIDE * clearance, 1e-3 * step), at_ends)
    problem = Problem(
        start=_vector(start),
        goal=_vector(goal),
        low=_vector(box[0]),
        high=_vector(box[1]),
        clearance=least,
        step=step,
        bias=float(bias),
        field_reach=reach,
        patience=int(iterations),
        axes=3 if box[1][2] > box[0][2] else 2,
        repulsion=math.nan if repulsion is None else float(repulsion),
    )
    if math.dist(*ends) < 1e-9:
        return RrtResult(ends, 0, 0)
    tree = empty_tree(2 * iterations + probes + BATCH + 2)
    progress = np.rec.array([(0, NONE, 0, 0, 0, step / 2)], dtype=PROGRESS)[0]
    grow(field.solids, problem, tree, progress, rng.random((iterations, 4)))
    while progress.goal == NONE and (left := iterations + probes - progress.iterations) > 0:
        grow(field.solids, problem, tree, progress, rng.random((min(left, BATCH), 4)))
    if progress.goal == NONE:
        return RrtResult(None, None, int(progress.iterations))
    if progress.first_found > iterations:  # found by probing, so not yet shortened
        grow(field.solids, problem, tree, progress, rng.random((iterations, 4)))
    path = _trace(tree, int(progress.goal))
    if polish:
        roomy = least + max(reach, step / 20)
        if repulsion is None:
            path = straighten(field, path, least, roomy, step / 4)
        path = round_corners(field, path, least, roomy)
    return RrtResult(path, int(progress.first_found), int(progress.iterations))
