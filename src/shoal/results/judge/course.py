"""Whether the team did what was asked on its way: each via point, and the survey."""

import numpy as np

from shoal.arrays import Flags
from shoal.formats.notes import Unchecked
from shoal.results.judge.passage import Miss, Passage
from shoal.results.judge.stretch import Stretch
from shoal.results.judge.wording import listed, metres, where
from shoal.world.scenario import SURVEY, Scenario

# Unless route.survey.cover says otherwise, a survey is done with nearly all of it swept, however
# that was sailed; or with most of it, if the lanes were sailed and the team had to narrow on them.
NEARLY_ALL, MOST = 0.95, 0.5


def between_ends(scenario: Scenario, on_lanes: bool) -> list[int]:
    """The waypoints between the start and the goal: those of the survey, or all the others."""
    between = list(enumerate(scenario.labels))[1:-1]
    return [k for k, label in between if (label == SURVEY) == on_lanes]


class Course:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._via = Passage(scenario, between_ends(scenario, on_lanes=False))
        self._lanes = Passage(scenario, between_ends(scenario, on_lanes=True))

    def watch(self, stretch: Stretch, count: int) -> None:
        self._via.watch(stretch, count)
        self._lanes.watch(stretch, count)

    def review(self, bound: Flags, covered: float | None, notes: list[str]) -> list[str]:
        """Why the course is not done. Each `bound` robot must itself pass every via point."""
        scenario, reasons = self._scenario, []
        if miss := self._via.first_miss(bound):
            reasons.append(self._missed(miss))
        if unseen := [scenario.labels[k] for k in self._via.unseen]:
            notes.append(Unchecked(f"The log is silent where it would pass {listed(unseen)}."))
        if covered is not None:
            reasons += self._unswept(covered, np.zeros_like(bound), notes)
        if reasons and scenario.mission.route.seek:
            notes += [Unchecked(f"route.seek lets the team leave its route. {r}") for r in reasons]
            return []
        return reasons

    def _missed(self, miss: Miss) -> str:
        scenario = self._scenario
        who = "The team" if miss.robot is None else scenario.names[miss.robot]
        point = where(scenario, scenario.waypoints[miss.waypoint])
        missed = f"{who} did not pass {scenario.labels[miss.waypoint]}, at {point}"
        if not np.isfinite(miss.nearest):
            return f"{missed}."
        since = f"after {scenario.labels[miss.waypoint - 1]} " if miss.waypoint > 1 else ""
        return (
            f"{missed}: {since}it came no nearer than {metres(miss.nearest)}. Within "
            f"{metres(miss.allowed)} counts, for the shape, the bend and route.arrival."
        )

    def _unswept(self, covered: float, bound: Flags, notes: list[str]) -> list[str]:
        survey = self._scenario.mission.route.survey
        assert survey is not None
        sailed = self._lanes.first_miss(bound) is None
        needed = survey.cover if survey.cover is not None else MOST if sailed else NEARLY_ALL
        if covered < needed - 1e-9:
            why = "The team did not sail all of its lanes."
            if sailed:
                why = (
                    "The team leaves strips where it narrows or loses a robot, and where its "
                    "robots are over one route.survey.swath apart."
                )
            return [
                f"The survey swept {covered:.1%} of its water, and needs {needed:.0%} "
                f"(route.survey.cover). {why}"
            ]
        if survey.cover is None and covered < NEARLY_ALL:
            notes.append(
                Unchecked(
                    f"{1 - covered:.0%} of the survey's water was not swept. "
                    "Set route.survey.cover to the share that must be."
                )
            )
        return []
