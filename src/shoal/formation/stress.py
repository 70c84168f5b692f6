"""Stresses that hold a shape up to an affine map. He et al. 2025, eqs. 3 to 5.

Each follower is an affine combination of the leaders. With that dependency as a row φ, the stress
is Ω = Σ φφᵀ: positive semidefinite, of rank n − d − 1, and with Ω_ff = I. Followers are joined to
leaders only, so eq. 5 holds no loop through other followers' velocities and cannot diverge.
"""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Floats, Indices
from shoal.errors import InputError

FLAT = 1e-6  # a shape this thin, for its length, has no such dimension
MOST_SIMPLICES = 5000  # tried one by one


def homogeneous(points: ArrayLike) -> Floats:
    """The points in the d dimensions that they span, with a column of ones."""
    places = np.asarray(points, dtype=float)
    if places.ndim != 2 or places.shape[1] not in (2, 3) or not np.isfinite(places).all():
        raise InputError("A shape must be an n × 2 or n × 3 array of finite numbers.")
    if len(places) < 3:
        raise InputError(
            f"An affine formation needs three leaders, and this shape has {len(places)} slots.",
            "Add robots, or use another law.",
        )
    axes, extents, _ = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    spanned = extents > FLAT * extents[0]
    if spanned.sum() < 2:
        raise InputError(
            "The shape's slots lie on one line, so no three of them span the plane, "
            "and no stress can hold the others in place.",
            "Use a shape with both width and depth, such as a wedge or a circle, or another law.",
        )
    return np.column_stack([axes[:, spanned], np.ones(len(places))])


def _leaders(points: Floats) -> Indices:
    """The d + 1 points that span the largest simplex; of many, one that no exchange enlarges."""
    count, corners = points.shape
    if math.comb(count, corners) <= MOST_SIMPLICES:
        simplices = np.array(list(itertools.combinations(range(count), corners)))
        volumes = np.abs(np.linalg.det(points[simplices]))
        return np.asarray(simplices[np.argmax(volumes >= volumes.max() * (1 - 1e-9))])
    leaders, rest = np.zeros(corners, np.int64), points.copy()
    for corner in range(corners):
        leaders[corner] = np.argmax((rest**2).sum(axis=1))
        taken = rest[leaders[corner]]
        rest = rest - np.outer(rest @ taken, taken) / (taken @ taken)
    while True:
        # A point's weight on a leader is the factor by which taking its place grows the simplex.
        growth = np.abs(points @ np.linalg.inv(points[leaders]))
        point, corner = divmod(int(growth.argmax()), corners)
        if growth[point, corner] <= 1 + 1e-9:
            return np.sort(leaders)
        leaders[corner] = point


def follower_weights(points: ArrayLike) -> tuple[Indices, Floats]:
    """The leaders, and (n, d + 1) weights within ±1: `weights @ points[leaders] == points`."""
    shape = homogeneous(points)
    leaders = _leaders(shape)
    weights = shape @ np.linalg.inv(shape[leaders])
    weights[np.abs(weights) < 1e-13] = 0.0
    weights[leaders] = np.eye(len(leaders))
    return leaders, weights


def stress_matrix(points: ArrayLike) -> Floats:
    """The (n, n) equilibrium stress of eq. 3, with at most d + 1 edges for each follower."""
    leaders, weights = follower_weights(points)
    if len(weights) == len(leaders):
        raise InputError(
            f"All {len(leaders)} points of this shape must lead, so its only stress is zero.",
            f"A stress needs at least {len(leaders) + 1} points.",
        )
    dependencies = np.eye(len(weights))  # a leader's own row comes to zero
    dependencies[:, leaders] -= weights
    return dependencies.T @ dependencies
