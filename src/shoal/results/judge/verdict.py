"""The judge: it watches every step, and says at the end why a run fails."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from shoal.arrays import Points
from shoal.formats.notes import Unchecked
from shoal.results.judge.berths import wrong_berth
from shoal.results.judge.breaches import Rule
from shoal.results.judge.clearance import NAMES, Clearance, Hulls
from shoal.results.judge.course import Course
from shoal.results.judge.keel import UnderKeel
from shoal.results.judge.remedies import remedy, ship_remedy
from shoal.results.judge.separation import Separation
from shoal.results.judge.ships import Passing
from shoal.results.judge.stretch import Gaps, Stretch
from shoal.results.judge.wording import listed, metres, where
from shoal.results.sample import Sample
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

_LIMITS = {"passing": "passing distance", "under_keel": "safety.under_keel"}


class Judge:
    """Shoal did not steer a team that is judged `from_log`, so its settings are no remedy."""

    def __init__(
        self,
        scenario: Scenario,
        steps: int,
        from_log: bool = False,
        ships: Sequence[Ship] | None = None,
    ) -> None:
        self._scenario, self._from_log = scenario, from_log
        radii = scenario.radii.astype(float)
        hulls = Hulls(radii, np.array([spec.planar for spec in scenario.specs]))
        self.between_robots = Separation(radii, steps)
        self.from_solids = Clearance(scenario.chart, hulls, steps)
        self.from_seabed = UnderKeel(scenario, steps) if scenario.shoals else None
        self._ships = scenario.chart.ships if ships is None else ships
        self._measures: list[Separation | Clearance | UnderKeel | Passing] = [
            self.between_robots,
            self.from_solids,
            *filter(None, [self.from_seabed]),
        ]
        if ships is not None or self._ships:
            self._measures.append(Passing(scenario, self._ships, steps, self.from_solids.gaps))
        self.course = Course(scenario)
        self._rules = self._new_rules()
        self._later: list[Rule] | None = None  # the same rules, once the verdict is closed

    def _new_rules(self) -> list[Rule]:
        names, settings = self._scenario.names, self._scenario.settings
        rules = {
            Separation: Rule("separation", settings.separation, names, names.__getitem__),
            Clearance: Rule("clearance", settings.clearance, names, self._solid_name),
            UnderKeel: Rule("under_keel", settings.under_keel, names, lambda _: "the seabed"),
            Passing: Rule("passing", settings.passing, names, lambda k: self._ships[k].name),
        }
        return [rules[type(measure)] for measure in self._measures]

    @property
    def gaps(self) -> list[Gaps]:
        """The last stretch's separations, clearances and, where depths are known, water."""
        return [each.gaps for each in self._measures if not isinstance(each, Passing)]

    def watch(self, stretch: Stretch, count: int) -> list[dict[str, Any]]:
        """Judge the steps from 1 to before `count`, and return the events of new breaches."""
        stretch.jumped[:, 1:count] |= np.isnan(stretch.track[:, : count - 1, 0])
        events = []
        for measure in self._measures:
            measure.measure(stretch, count)
        for measure, rule in zip(self._measures, self._later or self._rules, strict=True):
            events += rule.review(stretch, count, measure.gaps)
        if self._later:
            return []
        self.course.watch(stretch, count)
        return events

    def close(self) -> None:
        """What follows is measured, but is no part of the verdict."""
        self._later = self._new_rules()

    def figures(self) -> dict[str, Any]:
        least = {"min_under_keel": None, "min_passing": None} | {
            f"min_{rule.name}": rule.closest.gap if rule.closest else None for rule in self._rules
        }
        contact = any(gap is not None and gap < 0 for gap in least.values())
        return least | {"contact": contact, "breaches": sum(r.breaches for r in self._rules)}

    def breach_reasons(self) -> list[str]:
        reasons = [self._breach(rule) for rule in self._rules if rule.breaches]
        return reasons + self._unknown_water() * (not self._from_log)

    def _unknown_water(self) -> list[str]:
        if not self.from_seabed or not self.from_seabed.unknown:
            return []
        robot, t, place = self.from_seabed.unknown
        return [
            f"{self._scenario.names[robot]} was in water of no known depth at t = {t:.1f} s, near "
            f"{where(self._scenario, place)}."
        ]

    def unchecked(self) -> list[str]:
        """A real boat may well lie where the depths give out, as at a berth."""
        unknown: list[str] = [*map(Unchecked, self._unknown_water() * self._from_log)]
        return unknown + [
            Unchecked(f"After the team's arrival, {self._breach(rule)}")
            for rule in self._later or ()
            if rule.breaches
        ]

    def absence(self, last: Sample, goal_slots: Points | None, t: float) -> str | None:
        """Why the team has not arrived at this sample; None if it has."""
        names, settings = self._scenario.names, self._scenario.settings
        if goal_slots is None:
            return "The team did not arrive: it had no way to the goal."
        if not last.working.any():
            return "Every robot failed, so none arrived."
        away = np.linalg.norm(last.position - goal_slots, axis=1)
        speed = np.linalg.norm(last.velocity, axis=1)
        astray = np.flatnonzero(last.working & ~(away <= settings.arrival))
        moving = np.flatnonzero(last.working & ~(speed < settings.rest_speed))
        when = f"At t = {t:.1f} s" if self._from_log else f"At the end (t = {t:.1f} s)"
        if len(astray):
            i = astray[away[astray].argmax()]  # NaN comes first
            who = f"{when}, {listed([names[k] for k in astray])} had not arrived."
            if np.isnan(away[i]):
                return f"{who} Where {names[i]} was, or where it belonged, is not known."
            advice = (
                "If that is near enough, raise route.arrival; if not, check that the log is whole."
                if self._from_log
                else "If it was still under way, raise time.limit; if it was held up, give it "
                "more room there."
            )
            return (
                f"{who} {names[i]} was at {where(self._scenario, last.position[i])}, "
                f"{metres(away[i])} from its slot at the goal; within {metres(settings.arrival)} "
                f"counts (route.arrival). {advice}"
            )
        if wrong := wrong_berth(self._scenario, last.position, goal_slots, last.working):
            advice = (
                "Check that each track is the right robot's, and that the log is whole."
                if self._from_log
                else "Give it a better sensing.gnss, or more room there."
            )
            return f"{when}, {wrong} {advice}"
        if len(moving):
            i = moving[speed[moving].argmax()]
            advice = (
                "Keep the log running until the team has stopped."
                if self._from_log
                else "Raise time.limit, or lower the current or the position noise."
            )
            return (
                f"{when}, {listed([names[k] for k in moving])} had not come to rest. "
                f"{names[i]} was in its slot but moving at {speed[i]:.2g} m/s; under "
                f"{settings.rest_speed:.2g} m/s counts. {advice}"
            )
        return None

    def _breach(self, rule: Rule) -> str:
        worst = rule.closest
        assert worst is not None
        if worst.gap < 0 and rule.name == "under_keel":
            what = f"{worst.robot} ran aground, by {metres(-worst.gap)},"
        elif worst.gap < 0:
            what = f"{worst.robot} hit {worst.other}, overlapping it by {metres(-worst.gap)},"
        else:
            what = f"{worst.robot} came within {metres(worst.gap)} of {worst.other}"
        limit = _LIMITS.get(rule.name, rule.name)
        told = (
            f"{what} at t = {worst.t:.1f} s, near {where(self._scenario, worst.at)}: "
            f"{metres(rule.limit - worst.gap)} short of the {limit} of {rule.limit:g} m."
        )
        if rule.breaches > 1:
            since = rule.events[0]["t"]
            told += f" It is the worst of {rule.breaches} breaches, from t = {since:.1f} s on."
        if self._from_log:
            return told
        obstacles, index = self._scenario.chart.obstacles, worst.other_index
        if rule.name == "passing" or (rule.name == "clearance" and index >= len(obstacles)):
            ship = self._ships[index - len(obstacles) * (rule.name == "clearance")]
            return f"{told} {ship_remedy(self._scenario, ship, worst)}"
        solid = obstacles[index] if rule.name == "clearance" and index >= 0 else None
        return f"{told} {remedy(self._scenario, rule.name, worst, solid)}"

    def _solid_name(self, owner: int) -> str:
        if owner < 0:
            return NAMES[owner]
        obstacles = self._scenario.chart.obstacles
        if owner >= len(obstacles):
            return self._ships[owner - len(obstacles)].name
        body = obstacles[owner]
        kind = "moving " if body.moves else "" if body.known else "uncharted "
        return body.name or f"{kind}obstacle {owner + 1}"
