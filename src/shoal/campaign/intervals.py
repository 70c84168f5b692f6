"""95 % confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

TAIL = 0.025


class Interval(NamedTuple):
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "–"
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.3g}"
        half = self.high - self.value
        return value if math.isnan(half) else f"{value} ± {round(half, 9):.2g}"


def rate_interval(count: int, trials: int) -> Interval:
    """Clopper and Pearson's exact interval."""
    low = betaincinv(count, trials - count + 1, TAIL) if count else 0.0
    high = betaincinv(count + 1, trials - count, 1 - TAIL) if count < trials else 1.0
    return Interval(count / trials, float(low), float(high))


def mean_interval(values: Sequence[float]) -> Interval:
    """Student's interval. It is NaN for one value, and so is the mean of none."""
    mean = float(np.mean(values)) if values else math.nan
    if len(values) < 2:
        return Interval(mean, math.nan, math.nan)
    half = float(stdtrit(len(values) - 1, 1 - TAIL) * np.std(values, ddof=1)) / len(values) ** 0.5
    return Interval(mean, mean - half, mean + half)
