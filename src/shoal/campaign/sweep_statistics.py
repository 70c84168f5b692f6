"""Rates and means over a sweep's rows, with 95 % confidence intervals."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shoal.campaign.intervals import Interval, mean_interval, rate_interval
from shoal.campaign.sweep_grid import as_text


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
