"""Place a radiation source from the counts, and if asked, go to it and stand off."""

import math
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.loop import Observation
from shoal.pilot.commander import Commander, Log
from shoal.planning.source import SourceEstimate, SourceEstimator
from shoal.planning.team.plan import NoRoute
from shoal.world.radiation import COUNTS_PER_DOSE
from shoal.world.route import resample

ESTIMATE_LAGS = 15  # between two estimates
SURE_ENOUGH = 0.3  # the 95 % region's size, over the distance to it, at which the team turns aside
STAND_OFF = 1.15  # times the distance at which the dose rate reaches its limit
SLOWEST = 0.4  # of the speed, where there is only background
WELL_COUNTED = 50.0  # counts a second for each robot, from which the team keeps its full speed


class Seeker:
    def __init__(self, commander: Commander, log: Log) -> None:
        self._commander, self._log, self._scenario = commander, log, commander.scenario
        self._estimator = SourceEstimator()
        self._next_estimate = 0.0
        self._rate = 0.0  # counts a second for each robot, smoothed
        self._position_error = 0.0
        self._aimed_at: tuple[Floats, float] | None = None  # the source, and the stand-off from it
        self._checked_at_rest = False

    @property
    def content(self) -> bool:
        """A seeking team has arrived only once an estimate made at rest has moved it no further."""
        return self._checked_at_rest or not self._scenario.mission.route.seek

    def count(self, seen: Observation) -> None:
        step, running = self._scenario.settings.step, seen.running
        if running.any():
            counts = seen.counts[running]
            self._estimator.add(seen.position[running], counts, step)
            self._rate += min(step / 2.0, 1.0) * (counts.sum() / len(counts) / step - self._rate)
            self._position_error = float(seen.accuracy[0])

    def review(self, time: float) -> None:
        route, commander = self._scenario.mission.route, self._commander
        if route.adaptive_sampling:
            # The error of a count falls as its square root.
            commander.hurry = min(max(math.sqrt(self._rate / WELL_COUNTED), SLOWEST), 1.0)
        if route.seek and time >= self._next_estimate:
            self._next_estimate = time + ESTIMATE_LAGS * commander.margins.lag
            estimate = self._estimator.estimate(self._position_error)
            moved = estimate is not None and self._approach(estimate, route.seek.dose_limit)
            self._checked_at_rest = commander.done and not moved

    def findings(self) -> dict[str, Any]:
        estimate = self._estimator.estimate(self._position_error)
        summary = (
            estimate.as_summary()
            if estimate
            else {"at": None, "strength": None, "status": "none found"}
        )
        return {"source_estimate": summary}

    def _approach(self, estimate: SourceEstimate, dose_limit: float) -> bool:
        """Head for the nearest place round the source at which no robot is over the limit."""
        commander, plan = self._commander, self._commander.plan
        here = plan.leg.route.at(max(commander.leader.progress, 0.0))[0]
        source = np.array(
            [*estimate.at[:2], here[2] if commander.planner.routing.level else estimate.at[2]]
        )
        distance = float(np.linalg.norm(source - here))
        if estimate.radius > SURE_ENOUGH * distance:
            return False
        spare = max(dose_limit * COUNTS_PER_DOSE - self._scenario.chart.background, 1e-3)
        reach = float(np.linalg.norm(plan.forms.offsets[0], axis=1).max())
        stand_off = STAND_OFF * math.sqrt(estimate.strength / spare) + estimate.radius + reach
        if self._aimed_at:
            shift = np.linalg.norm(source - self._aimed_at[0]) + abs(stand_off - self._aimed_at[1])
            if shift < 0.1 * stand_off:
                return False
        for goal in self._stand_off_places(here, source, stand_off):
            try:
                commander.divert(goal, "to stand off the radiation source")
            except NoRoute:
                continue
            self._aimed_at = source, stand_off
            self._log("source", at=estimate.at.tolist())
            return True
        return False

    def _stand_off_places(self, here: Floats, source: Floats, stand_off: float) -> Floats:
        """A few free places on the ring round the source, the nearest first."""
        routing = self._commander.planner.routing
        angles = np.linspace(0, math.tau, 73)
        ring = source + stand_off * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        ring = resample(ring, stand_off / 8)
        room = routing.field.distances(ring, routing.room) * ~routing.field.inside(ring)
        cost = np.linalg.norm(ring - here, axis=1) + 3 * (routing.room - room)
        order = np.argsort(cost)
        return np.asarray(ring[order[room[order] >= routing.margins.keep][:12:3]])
