"""A stress on the edges of a given graph. He et al. 2025, eq. 3.

It must be in equilibrium, and positive on every motion but the affine ones. Then any leaders that
span the shape fix the followers (Zhao 2018).
"""

import numpy as np

from shoal.arrays import Flags, Floats

LEAST_STIFFNESS = 1e-4  # of the softest motion, over the mean: below it, a follower is loose
ROUNDING = 0.01  # the share by which stresses that were typed in may miss equilibrium
SHARPNESS = (3.0, 30.0, 300.0, 3000.0)  # of the soft minimum that stands in for the softest motion


class Framework:
    """`shape` is homogeneous, and `joined` symmetric. Stresses are vectors over the edges."""

    def __init__(self, shape: Floats, joined: Flags) -> None:
        self._count, corners = shape.shape
        self._ends = i, j = np.nonzero(np.triu(joined, 1))
        self._motions = np.linalg.svd(shape)[0][:, corners:]  # those that are not affine
        forces, edges = np.zeros((self._count, corners, len(i))), np.arange(len(i))
        forces[i, :, edges], forces[j, :, edges] = shape[j] - shape[i], shape[i] - shape[j]
        _, sizes, rows = np.linalg.svd(forces.reshape(shape.size, -1), full_matrices=False)
        self._unbalanced = rows[sizes > 1e-9 * sizes.max(initial=0.0)]

    def mended(self, given: Floats) -> Floats | None:
        """Ω for this matrix's stresses, of either sign, less their rounding; None if unfit."""
        stresses = given[self._ends] * np.sign(given[self._ends].sum())
        balanced = self._balanced(stresses)
        if np.linalg.norm(balanced - stresses) > ROUNDING * np.linalg.norm(stresses):
            return None
        return self._if_stiff(balanced)

    def stiffest(self) -> Floats | None:
        """Ω for the stresses whose softest motion is stiffest; None if the graph carries none."""
        from scipy.optimize import minimize

        level = self._balanced(np.ones(len(self._ends[0])))  # along it, the trace grows
        if not self._motions.size or level @ level < 1e-12:
            return None
        start = level / (level @ level) * self._motions.shape[1] / 2  # the mean stiffness is 1

        def within(change: Floats) -> Floats:
            return np.asarray(self._balanced(change) - level * (level @ change) / (level @ level))

        def softness(change: Floats, sharpness: float) -> tuple[float, Floats]:
            stiffness, modes = np.linalg.eigh(self._on_motions(start + within(change)))
            shares, modes = np.exp(sharpness * (stiffness[0] - stiffness)), self._motions @ modes
            stretch = (modes[self._ends[0]] - modes[self._ends[1]]) ** 2
            value = np.log(shares.sum()) / sharpness - stiffness[0]
            return float(value), -within(stretch @ shares / shares.sum())

        change = np.zeros(len(level))
        for sharpness in SHARPNESS:
            change = minimize(
                softness, change, (sharpness,), "L-BFGS-B", jac=True, options={"maxiter": 100}
            ).x
        return self._if_stiff(start + within(change))

    def _balanced(self, stresses: Floats) -> Floats:
        return np.asarray(stresses - self._unbalanced.T @ (self._unbalanced @ stresses))

    def _matrix(self, stresses: Floats) -> Floats:
        weights = np.zeros((self._count,) * 2)
        weights[self._ends] = weights.T[self._ends] = stresses
        return np.asarray(np.diag(weights.sum(axis=1)) - weights)

    def _on_motions(self, stresses: Floats) -> Floats:
        return np.asarray(self._motions.T @ self._matrix(stresses) @ self._motions)

    def _if_stiff(self, stresses: Floats) -> Floats | None:
        stiffness = np.linalg.eigvalsh(self._on_motions(stresses))
        stiff = len(stiffness) and stiffness[0] > LEAST_STIFFNESS * abs(stiffness.mean())
        return self._matrix(stresses) if stiff else None
