"""Whether the affine law can use the leaders, the graph and the stresses that it is given."""

import numpy as np

from shoal.arrays import Points
from shoal.errors import InputError
from shoal.formation import affine_graph as graphs
from shoal.formation.shapes import formations, team_shape
from shoal.formation.topology import is_matrix
from shoal.mission.keys.formation import Formation
from shoal.world.scenario import Scenario

_STRESSES = ("formation", "stresses")


def _is_line(shape: Points) -> bool:
    return bool(np.linalg.matrix_rank(shape - shape[0], 1e-6 * np.ptp(shape)) < 2)


def check_affine(scenario: Scenario, shape: Points) -> None:
    """Up to three robots all lead, and need no stress."""
    formation = graphs.for_team(scenario.mission.formation, scenario.names)
    everyone, flat = np.arange(len(shape)), _is_line(shape)
    if len(shape) > 3 and flat:
        raise InputError(
            "the affine law cannot start from a shape whose slots lie on one line: no three "
            "leaders span the plane, so no stress fixes the followers.",
            "Start from a shape such as `wedge` or `circle`, or use `law: consensus`.",
            key=("formation", "law"),
        )
    if formation.leaders is not None and (
        flat or graphs.given_leaders(formation, everyone, shape) is None
    ):
        raise InputError(
            "the slots of formation.leaders do not span the shape, so they cannot fix the rest.",
            "Give three that are not on one line, or for a solid shape four not in one plane.",
            key=("formation", "leaders"),
        )
    if formation.stresses is None:
        return
    _check_matrix(formation, formation.stresses, len(shape))
    if flat or graphs.given_stress(formation, everyone, shape) is None:
        raise InputError(
            "formation.stresses do not hold the shape: they must cancel at each robot's slot, and "
            "resist every change that is not affine.",
            "Give the edges as formation.topology instead, and Shoal finds their stresses.",
            key=_STRESSES,
        )


def _check_matrix(formation: Formation, rows: list[list[float]], count: int) -> None:
    square = count <= graphs.LARGEST_GRAPH and is_matrix(rows, count)
    if not square or not np.allclose(rows, np.transpose(rows)):
        raise InputError(
            f"formation.stresses must be a symmetric {count} × {count} matrix, for at most "
            f"{graphs.LARGEST_GRAPH} robots.",
            "Put the stress between robots i and j in both row i and row j.",
            key=_STRESSES,
        )
    if formation.topology != "nearest":
        joined = graphs.joined(formation, np.arange(count), np.zeros((count, 3)))
        for i, j in np.argwhere(np.triu(rows, 1) * ~joined)[:1] + 1:
            cause = f"robots {i} and {j} have a stress, and no edge in formation.topology."
            raise InputError(cause, "Add the edge, or remove `topology`.", key=_STRESSES)


def affine_notes(scenario: Scenario) -> list[str]:
    """What the law will do otherwise than the mission says."""
    formation = graphs.for_team(scenario.mission.formation, scenario.names)
    count, topology, notes = len(scenario.names), formation.topology, []
    if topology != scenario.mission.formation.topology:
        return [f"formation.topology is not used: it is no {count} × {count} matrix."]
    if not (formation.has_affine_graph or formation.leaders):
        return []
    if count > graphs.LARGEST_GRAPH:
        return [
            f"With over {graphs.LARGEST_GRAPH} robots, the affine law does not use "
            "formation.topology or formation.leaders. It chooses leaders, and all hear those."
        ]
    for at, change in formations(scenario.briefing):
        shape, everyone = team_shape(scenario.briefing, change, count), np.arange(count)
        which = f"the shape of t = {at:g} s" if at else "the shape"
        if _is_line(shape):
            notes.append(f"No stress holds {which}, which is a line. Each robot tracks its slot.")
        elif not graphs.affine_graph(formation, everyone, shape):
            notes.append(
                f"The graph of formation.topology cannot carry a stress that holds {which}, so it "
                "is not used, and each follower hears the leaders. Add edges: each robot needs at "
                "least three, and four in a solid shape."
            )
        elif formation.stresses and graphs.given_stress(formation, everyone, shape) is None:
            notes.append(f"formation.stresses do not hold {which}, so Shoal finds others for it.")
        elif formation.leaders and graphs.given_leaders(formation, everyone, shape) is None:
            notes.append(f"formation.leaders do not span {which}, so Shoal chooses others for it.")
        if change.assignment == "auction" and graphs.names_robots(formation):
            notes.append(
                "With `assignment: auction` a robot may take another's slot, where its edges may "
                "carry no stress. The `links` event shows whom each robot heard."
            )
    if not isinstance(topology, str) and not _is_plain(np.array(topology)):
        notes.append("The affine law takes each edge of formation.topology both ways, unweighted.")
    if formation.frame == "route" and not notes:
        notes.append(
            "Slots bend with the route, as no affine map does, so followers also correct by their "
            "own. With `frame: rigid` they go by their neighbours alone."
        )
    return notes


def _is_plain(matrix: Points) -> bool:
    return bool(np.array_equal(matrix, matrix.T) and np.isin(matrix, (0, 1)).all())
