"""The affine law's leaders, edges and weights, from what a mission gives of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.errors import InputError
from shoal.formation.graph_stress import Framework
from shoal.formation.stress import follower_weights, homogeneous
from shoal.formation.topology import is_matrix, topology_edges
from shoal.formats.text import shorten
from shoal.mission.keys.formation import Formation

LARGEST_GRAPH = 200  # robots: finding a stress costs the cube of that


class AffineGraph(NamedTuple):
    """Robots are counted by their rows in the shape."""

    leaders: Indices
    hears: Flags
    weights: Floats  # ω_ij / γ_i in a follower's row, and 0 in a leader's


def names_robots(formation: Formation) -> bool:
    """Whether the affine law's keys tie robot i to slot i."""
    tied = formation.leaders or formation.stresses or not isinstance(formation.topology, str)
    return formation.law == "affine" and bool(tied)


def for_team(formation: Formation, names: Sequence[str]) -> Formation:
    """With each leader as its number from 1, and no matrix of edges that is another team's."""
    if not isinstance(formation.topology, str) and not is_matrix(formation.topology, len(names)):
        formation = formation.model_copy(update={"topology": "nearest"})
    numbers = []
    for k, leader in enumerate(formation.leaders or ()):
        number = names.index(str(leader)) + 1 if str(leader) in names else leader
        if not isinstance(number, int) or number > len(names):
            raise InputError(
                f"formation.leaders has {shorten(leader)}, which is not in the team.",
                f"Give a robot's name, such as {names[0]}, or its number from 1 to {len(names)}.",
                key=("formation", "leaders", k),
            )
        numbers.append(number)
    return formation.model_copy(update={"leaders": numbers}) if numbers else formation


def given_leaders(formation: Formation, members: Indices, shape: Points) -> Indices | None:
    """None unless those of the numbered leaders that are members span the shape."""
    leaders = np.flatnonzero(np.isin(members + 1, formation.leaders or []))
    points = homogeneous(shape)
    spans = len(leaders) and np.linalg.matrix_rank(points[leaders], 1e-6) == points.shape[1]
    return leaders if spans else None


def given_stress(formation: Formation, members: Indices, shape: Points) -> Floats | None:
    """None unless the mission's stresses hold this shape."""
    if formation.stresses is None:
        return None
    given = np.array(formation.stresses)[np.ix_(members, members)]
    return Framework(homogeneous(shape), given != 0).mended(given)


def joined(formation: Formation, members: Indices, shape: Points) -> Flags:
    """A stress acts on both ends, so each edge is taken both ways."""
    if formation.topology == "nearest":
        pairs = np.array(formation.stresses)[np.ix_(members, members)] != 0
    else:
        edges = topology_edges(formation.topology, members, shape)
        pairs = np.zeros((members.max() + 1,) * 2, dtype=bool)
        pairs[edges.listeners, edges.speakers] = True
        pairs = pairs[np.ix_(members, members)]
    return np.asarray((pairs | pairs.T) & ~np.eye(len(members), dtype=bool))


def affine_graph(formation: Formation, members: Indices, shape: Points) -> AffineGraph | None:
    """None if the mission's graph carries no stress on this shape. A line raises `InputError`."""
    if len(members) > LARGEST_GRAPH:
        return None
    points, leaders = homogeneous(shape), given_leaders(formation, members, shape)
    leaders = follower_weights(shape)[0] if leaders is None else leaders
    if formation.has_affine_graph:
        hears, stress = joined(formation, members, shape), given_stress(formation, members, shape)
        if stress is None and hears.sum(axis=1).min() >= points.shape[1]:
            stress = Framework(points, hears).stiffest()
        if stress is None:
            return None
        weights = np.eye(len(members)) - stress / stress.diagonal().clip(1e-12)[:, None]
    else:
        hears, weights = np.zeros((len(members),) * 2, dtype=bool), np.zeros((len(members),) * 2)
        hears[:, leaders], weights[:, leaders] = True, points @ np.linalg.pinv(points[leaders])
        hears[leaders] = False
    weights[leaders] = 0.0
    return AffineGraph(leaders, hears, weights)
