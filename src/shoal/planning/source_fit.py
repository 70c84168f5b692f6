"""Poisson maximum likelihood for point sources over a background.

The parameters are the background's logarithm, then x, y, z and the strength's logarithm for each
source.
"""

import math
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.planning.source_bins import Bins
from shoal.world.environment.radiation import NEAREST

CHI2_95 = {2: 5.991, 3: 7.815}


@dataclass(frozen=True)
class Fit:
    values: Floats
    free: Flags  # a source's height is held unless the counts can tell it
    deviance: float

    @property
    def sources(self) -> Floats:
        return self.values[1:].reshape(-1, 4)


def expected_counts(bins: Bins, values: Floats) -> tuple[Floats, Floats]:
    """Each bin's expected counts, and their derivatives by the parameters."""
    slopes = np.empty((len(values), len(bins.counts)))
    slopes[0] = math.exp(values[0]) * bins.exposure
    for k in range(1, len(values), 4):
        offset = bins.place.T - values[k : k + 3, None]
        squared = (offset * offset).sum(axis=0)
        slopes[k + 3] = math.exp(values[k + 3]) * bins.exposure / np.maximum(squared, NEAREST**2)
        slopes[k : k + 3] = offset * (
            2 * slopes[k + 3] / np.where(squared > NEAREST**2, squared, np.inf)
        )
    return slopes[::4].sum(axis=0), slopes


def _deviance(counts: Floats, expected: Floats) -> float:
    return 2 * float(
        counts @ np.log(np.maximum(counts, 1e-9) / expected) + (expected - counts).sum()
    )


def _prior(bins: Bins, size: int) -> Floats:
    """The precision of a vague prior, which keeps finite what the counts cannot tell."""
    extent = 10 * (np.ptp(bins.place, axis=0).max() + 1)
    return np.power([3.0] + [extent, extent, extent, 20.0] * (size // 4), -2.0)


def refine(bins: Bins, values: Floats, free: Flags) -> Fit:
    """Fisher scoring from a first guess, with Marquardt's damping."""
    prior = np.diag(_prior(bins, len(values))[free])
    expected, slopes = expected_counts(bins, values)
    deviance, damping = _deviance(bins.counts, expected), 1e-3
    for _ in range(60):
        weighted = slopes[free] / expected
        information = weighted @ slopes[free].T + prior
        damped = information + damping * np.diag(information.diagonal())
        trial = values.copy()
        trial[free] += np.linalg.solve(damped, weighted @ (bins.counts - expected))
        trial[::4] = np.clip(trial[::4], np.maximum(values[::4] - 3, -8), values[::4] + 3)
        tried = expected_counts(bins, trial)
        gain = deviance - _deviance(bins.counts, tried[0])
        if gain > 0:
            values, (expected, slopes), deviance = trial, tried, deviance - gain
        damping = max(damping / 5, 1e-9) if gain > 0 else damping * 8
        if abs(gain) < 0.005:
            break
    return Fit(values, free, deviance)


def covariance(bins: Bins, fit: Fit) -> Floats:
    """The parameters' covariance, widened if the counts scatter more than Poisson's law says."""
    expected, slopes = expected_counts(bins, fit.values)
    slopes = slopes * fit.free[:, None]
    weighted = slopes / expected
    inverse = np.linalg.inv(weighted @ slopes.T + np.diag(_prior(bins, len(fit.values))))
    inverse *= np.outer(fit.free, fit.free)
    sandwich = (((inverse @ weighted) * (bins.counts - expected)) ** 2).sum(axis=1)
    return np.asarray(inverse * max((sandwich[fit.free] / inverse.diagonal()[fit.free]).max(), 1))


def guesses(bins: Bins, fit: Fit, flat: bool, count: int) -> list[tuple[float, Floats]]:
    """Likely places for one more source, well apart: each one's score and four parameters."""
    expected = expected_counts(bins, fit.values)[0]
    excess = bins.counts - expected
    hottest = bins.place[np.argmax(excess / np.sqrt(expected + 1))]
    places = hottest + _rings(np.ptp(bins.place, axis=0).max() + 1, flat)
    squared = sum((places[:, None, axis] - bins.place[:, axis]) ** 2 for axis in range(3))
    shape = 1 / np.maximum(squared, NEAREST**2)
    weight = bins.exposure**2 / expected
    shape -= (shape @ weight / weight.sum())[:, None]  # a constant is the background's to explain
    overlap = np.maximum(shape @ (excess * bins.exposure / expected), 0)
    strength = overlap / (shape**2 @ weight + 1e-30)
    score = strength * overlap
    chosen: list[tuple[float, Floats]] = []
    while len(chosen) < count and score.max() > 0:
        best = int(score.argmax())
        chosen.append((float(score[best]), np.append(places[best], math.log(strength[best]))))
        score[np.linalg.norm(places - places[best], axis=1) <= math.dist(places[best], hottest)] = 0
    return chosen


def _rings(extent: float, flat: bool) -> Points:
    bearings = np.arange(12) * np.pi / 6 + 0.1
    around = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros(12)])
    if not flat:
        tilted = [0.7 * around[::3] + [0, 0, rise] for rise in (-0.7, 0.7)]
        around = np.vstack([around, *tilted])
    return np.vstack([radius * around for radius in np.geomspace(2 * NEAREST, 2 * extent, 16)])
