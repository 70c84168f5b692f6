"""How RRT*'s tree grows. He et al. 2025, algorithm 1, with eq. 8's force reversed to repel."""

import math
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats, Vector
from shoal.compiled import tight_kernel
from shoal.planning.search.rrt_tree import NONE, Tree, adopt, apart, find_near, insert, place_of
from shoal.world.geometry.distance import Solids, free_run, nearest

KEPT_ROOM = 0.6  # of the slack at an edge's ends
PROBES, STRAIGHT_ON = 8, 3  # tries from each node in a round, and those that keep its direction

PROGRESS = np.dtype(
    [(name, "i8") for name in ("size", "goal", "iterations", "first_found", "probes")]
    + [("spacing", "f8")]
)


class Problem(NamedTuple):
    start: Vector
    goal: Vector
    low: Vector
    high: Vector
    clearance: float
    step: float
    bias: float
    field_reach: float  # eq. 8's R, measured from the clearance; 0 for no field
    patience: int  # iterations without a route, after which the tree is probed
    axes: int
    repulsion: float  # eq. 8's k_rep over eq. 7's k_att; NaN for Shoal's own field


@tight_kernel
def _along(at: Vector, direction: Vector, length: float) -> Vector:
    return (
        at[0] + length * direction[0],
        at[1] + length * direction[1],
        at[2] + length * direction[2],
    )


@tight_kernel
def _room(solids: Solids, problem: Problem, at: Vector) -> tuple[float, Vector]:
    """The slack beyond the clearance, and the way out."""
    limit = problem.clearance + max(2 * problem.step, problem.field_reach)
    distance, ux, uy, uz = nearest(solids, at[0], at[1], at[2], limit)
    return distance - problem.clearance, (ux, uy, uz if problem.axes == 3 else 0.0)


@tight_kernel
def _repel(solids: Solids, problem: Problem, at: Vector, reach: float) -> tuple[Vector, float]:
    """The point moved by eq. 8, as far as that gains room, and its slack."""
    slack, away = _room(solids, problem, at)
    if slack >= reach or reach == 0:
        return at, slack
    if slack < 0:  # first to just outside, which in a narrow gap is all the room there is
        at = _along(at, away, 0.01 * min(problem.clearance, reach) - slack)
        slack = _room(solids, problem, at)[0]
    push, near = reach - slack, slack / reach
    if slack > 0:  # k_rep makes it one step at half the reach
        push = min(push, problem.step * (1 / near - 1) / (8 * near**3))
    for _ in range(4):
        moved = _along(at, away, push)
        gained = _room(solids, problem, moved)[0]
        if gained > slack:
            return moved, gained
        push /= 2
    return at, slack


@tight_kernel
def _in_sight(solids: Solids, problem: Problem, node: Any, at: Vector, slack: float) -> bool:
    """An edge keeps most of the room that the field gave its ends, or rewiring would undo it."""
    room = KEPT_ROOM * min(node.slack, slack, problem.field_reach) * math.isnan(problem.repulsion)
    if node.slack + slack - 2 * room >= apart(place_of(node), at):
        return True
    return free_run(solids, place_of(node), at, problem.clearance + room) >= 1.0


@tight_kernel
def _join(
    solids: Solids, problem: Problem, tree: Tree, new: int, at: Vector, slack: float, spacing: float
) -> bool:
    """Add a node under its cheapest parent in sight, and rewire its neighbours through it.

    It is refused if it sees no node, or sees one nearer than `spacing`.
    """
    nodes, parent, cost = tree.nodes, NONE, math.inf
    for axis in range(3):
        if slack < 0 or not problem.low[axis] <= at[axis] <= problem.high[axis]:
            return False
    found = find_near(tree, at, len(tree.near))
    for k in range(found):
        node, length = nodes[tree.near[k]], tree.near_distance[k]
        if node.cost + length < cost and _in_sight(solids, problem, node, at, slack):
            if length < spacing:
                return False
            parent, cost = tree.near[k], node.cost + length
    if parent == NONE:
        return False
    insert(nodes, new, at, slack, problem.axes)
    adopt(nodes, parent, new, cost)
    for k in range(found):
        node, through = nodes[tree.near[k]], cost + tree.near_distance[k]
        if through < node.cost - 1e-9 and _in_sight(solids, problem, node, at, slack):
            adopt(nodes, new, tree.near[k], through)
    return True


@tight_kernel
def _probe(problem: Problem, tree: Tree, progress: Any, draw: Floats) -> Vector:
    """A point beside the next node in turn. Each round over the nodes looks twice as closely."""
    if progress.probes >= PROBES * progress.size:
        progress.probes, progress.spacing = 0, max(progress.spacing / 2, problem.step / 256)
    node = tree.nodes[progress.probes // PROBES]
    progress.probes += 1
    at, shortest = place_of(node), min(max(node.slack, progress.spacing), problem.step)
    if progress.probes % PROBES < STRAIGHT_ON and node.parent != NONE:  # as along a corridor
        behind = place_of(tree.nodes[node.parent])
        onward = at[0] - behind[0], at[1] - behind[1], at[2] - behind[2]
        return _along(
            at, onward, shortest * (problem.step / shortest) ** draw[0] / apart(at, behind)
        )
    rise = 2 * draw[2] - 1 if problem.axes == 3 else 0.0
    level, bearing = math.sqrt(1 - rise * rise), 2 * math.pi * draw[1]
    direction = level * math.cos(bearing), level * math.sin(bearing), rise
    return _along(at, direction, min(shortest * (1 + 4 * draw[0]), problem.step))


@tight_kernel
def _extend(problem: Problem, tree: Tree, toward: Vector) -> Vector:
    """One step from the nearest node. Eq. 7."""
    find_near(tree, toward, min(len(tree.near), 1))
    origin = place_of(tree.nodes[tree.near[0]])
    direction = toward[0] - origin[0], toward[1] - origin[1], toward[2] - origin[2]
    return _along(origin, direction, min(problem.step / tree.near_distance[0], 1.0))


@tight_kernel
def _extend_in_field(solids: Solids, problem: Problem, tree: Tree, at: Vector) -> Vector:
    """A step that ends `at`, turned by the force on the node that it leaves. Eqs. 6 to 8."""
    origin = place_of(tree.nodes[tree.near[0]])
    slack, away = _room(solids, problem, origin)
    if slack >= problem.field_reach:
        return at
    slack, length = max(slack, 1e-6), apart(origin, at)
    push = problem.repulsion * (1 / slack - 1 / problem.field_reach) / slack**3
    pushed = _along(at, away, push * length)
    force = pushed[0] - origin[0], pushed[1] - origin[1], pushed[2] - origin[2]
    return _along(origin, force, length / apart(origin, pushed))


@tight_kernel
def grow(solids: Solids, problem: Problem, tree: Tree, progress: Any, draws: Floats) -> None:
    """An iteration for each row of `draws`, which holds four numbers from 0 to 1."""
    low, high, goal = problem.low, problem.high, problem.goal
    ours = math.isnan(problem.repulsion)
    if progress.size == 0:
        insert(
            tree.nodes,
            progress.size,
            problem.start,
            _room(solids, problem, problem.start)[0],
            problem.axes,
        )
        progress.size = 1
    for draw in draws:
        progress.iterations += 1
        searching = progress.goal == NONE
        probing = searching and progress.iterations > problem.patience
        if probing:
            at = _probe(problem, tree, progress, draw)
        else:
            at = (
                low[0] + draw[0] * (high[0] - low[0]),
                low[1] + draw[1] * (high[1] - low[1]),
                low[2] + draw[2] * (high[2] - low[2]),
            )
            if draw[3] < problem.bias and searching:
                at = goal
            elif draw[3] < problem.bias and not ours:
                continue  # the paper draws the goal still, which then adds nothing
            elif (
                ours
                and not searching
                and apart(problem.start, at) + apart(at, goal) > tree.nodes[progress.goal].cost
            ):
                continue  # no route through there can be shorter
            at = _extend(problem, tree, at)
            if not ours:
                at = _extend_in_field(solids, problem, tree, at)
        reach = progress.spacing if probing else problem.field_reach * ours
        at, slack = _repel(solids, problem, at, reach)
        spacing = (
            min(max(slack, progress.spacing), problem.step / 2) if probing else problem.step / 50
        )
        if not ours and not _in_sight(solids, problem, tree.nodes[tree.near[0]], at, slack):
            continue  # algorithm 1, line 8; in Shoal any near node may adopt it
        if not _join(solids, problem, tree, progress.size, at, slack, spacing):
            continue
        progress.size += 1
        if searching and apart(at, goal) <= problem.step:
            slack = _room(solids, problem, goal)[0]
            if _join(solids, problem, tree, progress.size, goal, slack, 0.0):
                progress.goal, progress.first_found = progress.size, progress.iterations
                progress.size += 1
