"""The record of one rule: its least gap, and each time that it was broken."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.results.judge.stretch import Gaps, Stretch

ROUNDING = 1e-9  # m: a gap this near to its limit keeps it
MOST_EVENTS = 200  # for each rule; later breaches are only counted


@dataclass(frozen=True)
class Approach:
    gap: float
    t: float
    robot: str
    other: str
    other_index: int  # of the other robot, or of the solid
    at: Floats


class Rule:
    def __init__(
        self, name: str, limit: float, names: tuple[str, ...], name_other: Callable[[int], str]
    ) -> None:
        self.name, self.limit = name, limit
        self.closest: Approach | None = None
        self.breaches = 0
        self.events: list[dict[str, Any]] = []
        self._names, self._name_other = names, name_other
        self._breaking = np.zeros(len(names), bool)
        self._open: dict[int, dict[str, Any]] = {}  # by robot: the event of a breach under way

    def review(self, stretch: Stretch, count: int, gaps: Gaps) -> list[dict[str, Any]]:
        """Take in a stretch's gaps, and return the events of the breaches that began in it."""
        least = gaps.least[:, 1:count]
        robot, step = divmod(int(least.argmin()), count - 1)
        if least[robot, step] < (self.closest.gap if self.closest else np.inf):
            self.closest = self._approach(stretch, gaps, robot, step + 1)
        if least[robot, step] >= self.limit - ROUNDING:
            self._breaking[:] = False
            self._open.clear()
            return []
        below = np.column_stack([self._breaking, least < self.limit - ROUNDING])
        self._breaking = below[:, -1].copy()
        begins = np.zeros_like(below)
        begins[:, 1:] = below[:, 1:] & ~below[:, :-1]
        steps, robots = np.nonzero(begins.T)
        if self.name == "separation":  # two robots that close on each other make one breach
            others = gaps.to[robots, steps]
            twin = (others < robots) & begins[others, steps] & (gaps.to[others, steps] == robots)
            steps, robots = steps[~twin], robots[~twin]
        self.breaches += len(robots)
        followed = [(robot, 1, event) for robot, event in self._open.items()]
        known, room = len(self.events), MOST_EVENTS - len(self.events)
        for robot, step in zip(robots[:room].tolist(), steps[:room].tolist(), strict=True):
            self.events.append(self._event(self._approach(stretch, gaps, robot, step)))
            followed.append((robot, step, self.events[-1]))
        self._open = {}
        for robot, step, event in followed:
            end = step + int(np.append(below[robot, step:], False).argmin())
            event["gap"] = float(gaps.least[robot, step:end].min(initial=event["gap"]))
            event["until"] = round(float(stretch.times[end - 1]), 9)
            if end == count:
                self._open[robot] = event
        return self.events[known:]

    def _approach(self, stretch: Stretch, gaps: Gaps, robot: int, step: int) -> Approach:
        other = int(gaps.to[robot, step])
        return Approach(
            gap=float(gaps.least[robot, step]),
            t=round(float(stretch.times[step]), 9),
            robot=self._names[robot],
            other=self._name_other(other),
            other_index=other,
            at=stretch.track[robot, step].copy(),
        )

    def _event(self, first: Approach) -> dict[str, Any]:
        return {
            "t": first.t,
            "kind": "breach",
            "rule": self.name,
            "robot": first.robot,
            "other": first.other,
            "gap": first.gap,
            "limit": self.limit,
            "at": first.at.tolist(),
        }
