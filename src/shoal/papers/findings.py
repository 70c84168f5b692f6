"""Claims, what each draw of an experiment finds of them, and the status that follows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from shoal.papers.bench import Bench
from shoal.papers.panels import Panel

NEARLY_ALL = 0.9  # of the draws: 18 of 20


class Status(StrEnum):
    REPRODUCED = "reproduced"
    BEATEN = "beaten"
    SIMULATED = "simulated"
    MIXED = "mixed"
    NOT_REPRODUCIBLE = "not reproducible"


class Contest(NamedTuple):
    """Shoal's defaults against the paper's method, on the same draw and the paper's own metric."""

    rule: str  # what wins a draw
    ours: str  # as a claim's


@dataclass(frozen=True)
class Claim:
    text: str
    paper: str
    ours: str  # with a field for each of a `Check`'s figures
    criterion: str
    control: str  # the same test, with the method off
    simulated: bool = False  # the paper's result is from hardware, or only proposed
    cause: str = ""  # why it may not hold, where that is known
    contest: Contest | None = None


class Check(NamedTuple):
    """One claim on one draw."""

    holds: bool
    control_holds: bool
    figures: Mapping[str, float]
    won: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Plot:
    name: str  # of its file
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Evidence:
    """What one draw of an experiment shows."""

    checks: Sequence[Check]  # one for each claim
    plots: Sequence[Plot]
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Experiment:
    title: str
    choices: Sequence[str]  # where the paper is silent
    claims: Sequence[Claim]
    run: Callable[[Bench], Evidence]


@dataclass(frozen=True)
class Paper:
    key: str
    authors: str
    subject: str
    experiments: Sequence[Experiment]


@dataclass(frozen=True)
class _Spread:
    values: Sequence[float]

    def __format__(self, spec: str) -> str:
        """The median, with the least and the greatest. A NaN is a draw with nothing to measure."""
        known = [value for value in self.values if not np.isnan(value)]
        if not known:
            return "none"
        middle, low, high = (format(of(known), spec) for of in (np.median, np.min, np.max))
        return middle if low == high else f"{middle} ({low} to {high})"


@dataclass(frozen=True)
class Finding:
    """A claim over all its draws."""

    claim: Claim
    checks: Sequence[Check]

    @property
    def draws(self) -> int:
        return len(self.checks)

    @property
    def held(self) -> int:
        return sum(bool(check.holds) for check in self.checks)

    @property
    def control_held(self) -> int:
        return sum(bool(check.control_holds) for check in self.checks)

    @property
    def won(self) -> int:
        return sum(bool(check.won) for check in self.checks)

    @property
    def shown(self) -> int:
        """The draws in which the claim holds and its control fails."""
        return sum(bool(check.holds and not check.control_holds) for check in self.checks)

    @property
    def beats(self) -> bool:
        return self.won >= NEARLY_ALL * self.draws

    @property
    def status(self) -> Status:
        if self.shown < NEARLY_ALL * self.draws:
            return Status.MIXED if self.shown >= self.draws / 2 else Status.NOT_REPRODUCIBLE
        if self.claim.simulated:
            return Status.SIMULATED
        return Status.BEATEN if self.beats else Status.REPRODUCED

    @property
    def ours(self) -> str:
        return self._filled(self.claim.ours)

    @property
    def why(self) -> str:
        claim, short = self.claim, self.shown < NEARLY_ALL * self.draws
        return (
            f"Test: {claim.criterion}. It holds in {self.held} of {self.draws} draws. "
            f"Control: {claim.control}. That passes in {self.control_held}. {claim.cause * short}"
        ).strip()

    @property
    def contest(self) -> str:
        if not (contest := self.claim.contest):
            return ""
        return (
            f"Shoal's defaults {'beat' if self.beats else 'do not beat'} the paper's method. "
            f"They win {self.won} of {self.draws} draws, where to win is {contest.rule}: "
            f"{self._filled(contest.ours)}."
        )

    def _filled(self, text: str) -> str:
        names = self.checks[0].figures
        return text.format(**{k: _Spread([each.figures[k] for each in self.checks]) for k in names})


def beside(ours: float, paper: float, digits: int) -> str:
    """A table's cell: our figure, and the paper's in brackets."""
    return f"{ours:.{digits}f} ({paper:.{digits}f})"
