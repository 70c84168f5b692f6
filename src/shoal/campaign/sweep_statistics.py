"""Rates and means over a sweep's rows, with 95 % confidence intervals."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from shoal.campaign.sweep_grid import as_text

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


@dataclass(frozen=True)
class Group:
    """The runs that share the values of some keys."""

    values: dict[str, str]
    rows: list[dict[str, Any]]

    @property
    def label(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.values.items()) or "All runs"

    @property
    def runs(self) -> int:
        return len(self.rows)

    @property
    def passed(self) -> int:
        return sum(row["verdict"] == "pass" for row in self.rows)

    @property
    def errors(self) -> int:
        return sum(row["verdict"] == "error" for row in self.rows)

    @property
    def pass_rate(self) -> Interval:
        return rate_interval(self.passed, self.runs)

    def mean(self, column: str) -> Interval:
        return mean_interval([row[column] for row in self.rows if row.get(column) is not None])


def groups(rows: Sequence[dict[str, Any]], keys: Sequence[str]) -> list[Group]:
    found = defaultdict(list)
    for row in rows:
        found[tuple(as_text(row[key]) for key in keys)].append(row)
    return [Group(dict(zip(keys, values, strict=True)), each) for values, each in found.items()]


def most_unchecked(rows: Sequence[dict[str, Any]]) -> list[tuple[str, int]]:
    """What the verdicts most often did not cover, and in how many runs."""
    return Counter(each for row in rows for each in row.get("unchecked") or []).most_common(5)
