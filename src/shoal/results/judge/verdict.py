"""The judge: it watches every step, and says at the end why a run fails."""

from typing import Any

import numpy as np

from shoal.arrays import Floats, Points
from shoal.results.judge.breaches import Rule
from shoal.results.judge.clearance import NAMES, Clearance, Hulls
from shoal.results.judge.remedies import remedy
from shoal.results.judge.separation import Separation
from shoal.results.judge.stretch import Stretch
from shoal.results.sample import Sample
from shoal.world.scenario import Scenario

MOST_NAMED = 3  # robots in one sentence


class Judge:
    def __init__(self, scenario: Scenario, steps: int) -> None:
        self._scenario = scenario
        names, settings = scenario.names, scenario.settings
        radii = scenario.radii.astype(float)
        hulls = Hulls(radii, np.array([spec.planar for spec in scenario.specs]))
        self.between_robots = Separation(radii, steps)
        self.from_solids = Clearance(scenario.chart, hulls, steps)
        self.separation = Rule("separation", settings.separation, names, names.__getitem__)
        self.clearance = Rule("clearance", settings.clearance, names, self._solid_name)

    def watch(self, stretch: Stretch, count: int) -> list[dict[str, Any]]:
        """Judge the steps from 1 to before `count`, and return the events of new breaches."""
        stretch.jumped[:, 1:count] |= np.isnan(stretch.track[:, : count - 1, 0])
        self.between_robots.measure(stretch, count)
        self.from_solids.measure(stretch, count)
        events = self.separation.review(stretch, count, self.between_robots.gaps)
        return events + self.clearance.review(stretch, count, self.from_solids.gaps)

    def figures(self) -> dict[str, Any]:
        least = {
            f"min_{rule.name}": rule.closest.gap if rule.closest else None
            for rule in (self.separation, self.clearance)
        }
        contact = any(gap is not None and gap < 0 for gap in least.values())
        breaches = self.separation.breaches + self.clearance.breaches
        return least | {"contact": contact, "breaches": breaches}

    def breach_reasons(self) -> list[str]:
        return [self._breach(rule) for rule in (self.separation, self.clearance) if rule.breaches]

    def absence(self, last: Sample, goal_slots: Points | None, t: float) -> str | None:
        """Why the team has not arrived at its last sample; None if it has."""
        names, settings = self._scenario.names, self._scenario.settings
        if goal_slots is None:
            return "The team did not arrive: it had no way to the goal."
        if not last.working.any():
            return "Every robot failed, so none arrived."
        away = np.linalg.norm(last.position - goal_slots, axis=1)
        speed = np.linalg.norm(last.velocity, axis=1)
        astray = np.flatnonzero(last.working & ~(away <= settings.slot_tolerance))
        moving = np.flatnonzero(last.working & ~(speed < settings.rest_speed))
        if len(astray):
            i = astray[away[astray].argmax()]  # NaN comes first
            who = f"At the end (t = {t:.1f} s), {self._listed(astray)} had not arrived."
            if np.isnan(away[i]):
                return f"{who} Where {names[i]} was, or where it belonged, is not known."
            return (
                f"{who} {names[i]} was at {self._where(last.position[i])}, {_metres(away[i])} from "
                f"its slot at the goal; within {_metres(settings.slot_tolerance)} counts. If it "
                "was still under way, raise time.limit; if it was held up, give it more room there."
            )
        if len(moving):
            i = moving[speed[moving].argmax()]
            return (
                f"At the end (t = {t:.1f} s), {self._listed(moving)} had not come to rest. "
                f"{names[i]} was in its slot but moving at {speed[i]:.2g} m/s; under "
                f"{settings.rest_speed:.2g} m/s counts. Raise time.limit, or lower the current "
                "or the position noise."
            )
        return None

    def _breach(self, rule: Rule) -> str:
        worst = rule.closest
        assert worst is not None
        if worst.gap < 0:
            what = f"{worst.robot} hit {worst.other}, overlapping it by {_metres(-worst.gap)},"
        else:
            what = f"{worst.robot} came within {_metres(worst.gap)} of {worst.other}"
        often = ""
        if rule.breaches > 1:
            since = rule.events[0]["t"]
            often = f" It is the worst of {rule.breaches} breaches, from t = {since:.1f} s on."
        charted = rule is self.clearance and worst.other_index >= 0
        solid = self._scenario.chart.obstacles[worst.other_index] if charted else None
        return (
            f"{what} at t = {worst.t:.1f} s, near {self._where(worst.at)}: "
            f"{_metres(rule.limit - worst.gap)} short of the {rule.name} of {rule.limit:g} m."
            f"{often} {remedy(self._scenario, rule.name, worst, solid)}"
        )

    def _solid_name(self, owner: int) -> str:
        if owner < 0:
            return NAMES[owner]
        body = self._scenario.chart.obstacles[owner]
        kind = "moving " if body.moves else "" if body.known else "uncharted "
        return f"{kind}obstacle {owner + 1}"

    def _listed(self, robots: Any) -> str:
        names = [self._scenario.names[i] for i in robots[:MOST_NAMED]]
        if len(robots) > MOST_NAMED:
            names.append(f"{len(robots) - MOST_NAMED} more")
        return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))

    def _where(self, at: Floats) -> str:
        projection = self._scenario.chart.projection
        if projection is None:
            return f"[{', '.join(f'{value:z.2f}' for value in (at if at[2] else at[:2]))}]"
        lon, lat = projection.to_lon_lat(at[:1], at[1:2])
        return f"{{lat: {lat[0]:.5f}, lon: {lon[0]:.5f}}}"


def _metres(length: float) -> str:
    return f"{length:.0f} m" if length >= 100 else f"{length:.3g} m"
