"""Whether the team did what was asked on its way: each via point, and the survey."""

import numpy as np

from shoal.arrays import Flags
from shoal.formats.notes import Unchecked
from shoal.results.judge.passage import Miss, Passage
from shoal.results.judge.stretch import Stretch
from shoal.results.judge.wording import listed, metres, where
from shoal.world.scenario import SURVEY, Scenario


def between_ends(scenario: Scenario) -> list[int]:
    """The waypoints between the start and the goal, but for those that sketch a survey."""
    return [k for k, label in list(enumerate(scenario.labels))[1:-1] if label != SURVEY]


class Course:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._via = Passage(scenario, between_ends(scenario))

    def watch(self, stretch: Stretch, count: int) -> None:
        self._via.watch(stretch, count)

    def review(self, bound: Flags, covered: float | None, notes: list[str]) -> list[str]:
        """Why the course is not done. Each `bound` robot must itself pass every via point."""
        scenario, reasons = self._scenario, []
        if miss := self._via.first_miss(bound):
            reasons.append(self._missed(miss))
        if unseen := [scenario.labels[k] for k in self._via.unseen]:
            notes.append(Unchecked(f"The log is silent where it would pass {listed(unseen)}."))
        if covered is not None:
            reasons += self._unswept(covered)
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

    def _unswept(self, covered: float) -> list[str]:
        survey = self._scenario.mission.route.survey
        assert survey is not None
        if covered >= survey.needed - 1e-9:
            return []
        return [
            f"The survey swept {covered:.1%} of its water, and needs {100 * survey.needed:g}% "
            "(route.survey.cover). The report shows what was missed. To go on from this run, "
            "give its folder as route.survey.done."
        ]
