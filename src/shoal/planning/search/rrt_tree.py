"""RRT*'s nodes, linked twice over: by the route from the start, and as a k-d tree."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Vector
from shoal.compiled import tight_kernel

NEAR = 16  # nodes that a new one may join or rewire
NONE = -1

# `slack` is the room beyond the clearance. `below` and `above` are the k-d tree's branches.
NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "cost", "slack")]
    + [(name, "i4") for name in ("parent", "child", "sibling", "below", "above", "axis")]
)


class Tree(NamedTuple):
    nodes: NDArray[Any]
    near: Indices  # what `find_near` found, nearest first
    near_distance: Floats
    stack: Indices
    stack_distance: Floats


def empty_tree(capacity: int) -> Tree:
    return Tree(
        np.empty(capacity, NODE),
        np.empty(NEAR, np.int64),
        np.empty(NEAR),
        np.empty(capacity, np.int64),
        np.empty(capacity),
    )


@tight_kernel
def place_of(node: Any) -> Vector:
    return node.x, node.y, node.z


@tight_kernel
def apart(a: Vector, b: Vector) -> float:
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)


@tight_kernel
def insert(nodes: NDArray[Any], new: int, at: Vector, slack: float, axes: int) -> None:
    """Make node `new`, as yet with no parent."""
    node = nodes[new]
    node.x, node.y, node.z = at
    node.cost, node.slack, node.axis = 0.0, slack, 0
    node.parent = node.child = node.sibling = node.below = node.above = NONE
    branch = 0 if new else NONE
    while branch != NONE:
        fork = nodes[branch]
        lower = at[fork.axis] < place_of(fork)[fork.axis]
        branch, node.axis = fork.below if lower else fork.above, (fork.axis + 1) % axes
        if branch == NONE and lower:
            fork.below = new
        elif branch == NONE:
            fork.above = new


@tight_kernel
def find_near(tree: Tree, at: Vector, wanted: int) -> int:
    """Put the `wanted` nearest nodes in `tree.near`, and return how many there are."""
    found, depth, reach = 0, 1, math.inf
    tree.stack[0], tree.stack_distance[0] = 0, 0.0
    while depth:
        depth -= 1
        index = tree.stack[depth] if tree.stack_distance[depth] < reach else NONE
        while index != NONE:
            node = tree.nodes[index]
            distance = apart(at, place_of(node))
            if distance < reach:
                found = min(found + 1, wanted)
                k = found - 1
                while k and tree.near_distance[k - 1] > distance:
                    tree.near[k], tree.near_distance[k] = (
                        tree.near[k - 1],
                        tree.near_distance[k - 1],
                    )
                    k -= 1
                tree.near[k], tree.near_distance[k] = index, distance
                reach = tree.near_distance[found - 1] if found == wanted else math.inf
            across = at[node.axis] - place_of(node)[node.axis]
            index, other = (node.below, node.above) if across < 0 else (node.above, node.below)
            if other != NONE:
                tree.stack[depth], tree.stack_distance[depth] = other, abs(across)
                depth += 1
    return found


@tight_kernel
def adopt(nodes: NDArray[Any], parent: int, child: int, cost: float) -> None:
    """Route `child` through `parent` at this cost, and pass the saving on to all beyond it."""
    node = nodes[child]
    if node.parent != NONE:
        elder = nodes[node.parent].child
        if elder == child:
            nodes[node.parent].child = node.sibling
        else:
            while nodes[elder].sibling != child:
                elder = nodes[elder].sibling
            nodes[elder].sibling = node.sibling
    node.parent, node.sibling = parent, nodes[parent].child
    nodes[parent].child = child
    change, index = cost - node.cost, child
    while True:
        nodes[index].cost += change
        if nodes[index].child != NONE:
            index = nodes[index].child
            continue
        while index != child and nodes[index].sibling == NONE:
            index = nodes[index].parent
        if index == child:
            return
        index = nodes[index].sibling
