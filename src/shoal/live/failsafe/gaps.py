"""The times for which a robot was not seen, which the verdict does not cover."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from shoal.formats.notes import Unchecked


@dataclass
class _Gap:
    row: int
    start: float
    end: float
    nearest: tuple[float, int] = math.inf, 0  # m, hull to hull, that it may have come to a robot


class Gaps:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._gaps: dict[tuple[int, float], _Gap] = {}

    def add(
        self, row: int, start: float, end: float, nearest: tuple[float, int] = (math.inf, 0)
    ) -> None:
        """Called again with the same `start`, it makes that gap longer."""
        gap = self._gaps.setdefault((row, start), _Gap(row, max(start, 0.0), end))
        gap.end, gap.nearest = end, min(gap.nearest, nearest)

    def notes(self) -> list[str]:
        return [Unchecked(self._told(gap)) for gap in self._gaps.values()]

    def _told(self, gap: _Gap) -> str:
        told = (
            f"{self._names[gap.row]} was not seen from t = {gap.start:.1f} to {gap.end:.1f} s. "
            "The least separation and clearance do not cover that."
        )
        metres, other = gap.nearest
        if math.isinf(metres):
            return told
        near = f"come within {metres:.2g} m of" if metres > 0 else "touched"
        return f"{told} At worst it may have {near} {self._names[other]}."
