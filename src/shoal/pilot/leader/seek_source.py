"""Slow down where counts are low, or place a radiation source, go to it and stand off."""

import math

import numpy as np

from shoal.arrays import Floats
from shoal.pilot.leader.navigator import Navigator
from shoal.pilot.protocol.messages import Move
from shoal.pilot.protocol.status import measures
from shoal.planning.source import SourceEstimate, SourceEstimator
from shoal.planning.team.plan import NoRoute
from shoal.world.environment.radiation import COUNTS_PER_DOSE
from shoal.world.geometry.route import resample

ESTIMATE_LAGS = 15  # between two estimates
SURE_ENOUGH = 0.3  # the 95 % region's size, over the distance to it, at which the team turns aside
STAND_OFF = 1.15  # times the distance at which the dose rate reaches its limit
SLOWEST = 0.4  # of the speed, where there is only background
WELL_COUNTED = 50.0  # counts a second for each robot, from which the team keeps its full speed


class SeekSource:
    """It moves the whole team, so it runs on the leader and acts through its orders."""

    def __init__(self, navigator: Navigator, exposure: float) -> None:
        """`exposure` is the seconds of counting that each status holds."""
        self._navigator, self._routing = navigator, navigator.book.planner.routing
        self._briefing, self._exposure = navigator.book.briefing, exposure
        self._estimator = SourceEstimator()
        self._counted = navigator.dispatcher.statuses["time"].copy()
        self._next_estimate = 0.0
        self._rate = 0.0  # counts a second for each robot, smoothed
        self._aimed_at: tuple[Floats, float] | None = None  # the source, and the stand-off from it
        # A seeking team has arrived only once an estimate made at rest has moved it no further.
        self.may_arrive, self.speed_share = not self._briefing.mission.route.seek, 1.0

    def count(self) -> None:
        statuses, exposure = self._navigator.dispatcher.statuses, self._exposure
        new = statuses[statuses["time"] > self._counted + exposure / 2]
        if len(new):
            self._counted[new["robot"]] = new["time"]
            told = measures(new)
            self._estimator.add(told[:, :3] - told[:, 3:6] * exposure / 2, new["counts"], exposure)
            weight = min(exposure / 2.0, 1.0) * len(new) / len(self._navigator.plan.members)
            self._rate += min(weight, 1.0) * (new["counts"].mean() / exposure - self._rate)

    def review(self, time: float) -> None:
        route, navigator = self._briefing.mission.route, self._navigator
        if route.adaptive_sampling:
            # The error of a count falls as its square root.
            self.speed_share = min(max(math.sqrt(self._rate / WELL_COUNTED), SLOWEST), 1.0)
        if route.seek and time >= self._next_estimate:
            self._next_estimate = time + ESTIMATE_LAGS * self._routing.margins.lag
            estimate = self._estimator.estimate(
                float(navigator.dispatcher.statuses["accuracy"].mean())
            )
            moved = estimate is not None and self._approach(estimate, route.seek.dose_limit)
            self.may_arrive = navigator.rested and navigator.plan.final and not moved

    def _approach(self, estimate: SourceEstimate, dose_limit: float) -> bool:
        """Head for the nearest place round the source at which no robot is over the limit."""
        navigator, plan = self._navigator, self._navigator.plan
        here = plan.leg.route.at(max(navigator.dispatcher.progress, 0.0))[0]
        source = np.array([*estimate.at[:2], here[2] if self._routing.level else estimate.at[2]])
        distance = float(np.linalg.norm(source - here))
        if estimate.radius > SURE_ENOUGH * distance:
            return False
        spare = max(dose_limit * COUNTS_PER_DOSE - self._briefing.chart.background, 1e-3)
        reach = float(np.linalg.norm(plan.forms.offsets[0], axis=1).max())
        stand_off = STAND_OFF * math.sqrt(estimate.strength / spare) + estimate.radius + reach
        if self._aimed_at:
            shift = np.linalg.norm(source - self._aimed_at[0]) + abs(stand_off - self._aimed_at[1])
            if shift < 0.1 * stand_off:
                return False
        for goal in self._stand_off_places(here, source, stand_off):
            try:
                navigator.order(Move.DIVERT, "to stand off the radiation source", goal=tuple(goal))
            except NoRoute:
                continue
            self._aimed_at = source, stand_off
            navigator.log("source", at=estimate.at.tolist())
            return True
        return False

    def _stand_off_places(self, here: Floats, source: Floats, stand_off: float) -> Floats:
        """A few free places on the ring round the source, the nearest first."""
        routing = self._routing
        self._navigator.dispatcher.chart()
        angles = np.linspace(0, math.tau, 73)
        ring = source + stand_off * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        ring = resample(ring, stand_off / 8)
        room = routing.field.distances(ring, routing.room) * ~routing.field.inside(ring)
        cost = np.linalg.norm(ring - here, axis=1) + 3 * (routing.room - room)
        order = np.argsort(cost)
        return np.asarray(ring[order[room[order] >= routing.margins.slot_to_wall][:12:3]])
