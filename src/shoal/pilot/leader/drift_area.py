"""The water that a leader with no sensors charts for a robot that has fallen silent."""

from copy import copy
from typing import Any

import numpy as np
import shapely

from shoal.mission.weather import SIGMAS
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.estimation.silence import Current, current_met, longest_run, whereabouts
from shoal.pilot.protocol.findings import Finding, finding_of
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.planning.team.pace import sampled_members
from shoal.planning.team.plan import Plan
from shoal.world.chart import Obstacle

SIDES = 12  # of the polygon that stands for a circle, and holds it
_CIRCLE = np.exp(2j * np.pi * np.arange(SIDES) / SIDES) / np.cos(np.pi / SIDES)
# In the time that the team takes to form up and go by:
NOTICE = 2.0  # it replans this long before it would meet water that is not on the chart,
HORIZON = 4.0  # and for all that it would meet in this long.
WINDOWS = 24  # of time, in which the horizon is searched
GROWTH = 1.5  # each chart is for so many times the last one's silence, so that replans are few


class DriftArea:
    """The water only grows. `finding` is all of it up to the time by which the team is past."""

    def __init__(
        self, status: Any, plan: Plan | None, book: PlanBook, beliefs: Beliefs, leader: int
    ) -> None:
        """`status` is the robot's last, and `plan` the one that it held, if that is known."""
        robot, timing, margins = int(status["robot"]), beliefs.timing, book.margins
        self._status, self._hull = status.copy(), beliefs.own.hulls[robot]
        self._margins, self._speed = margins, book.briefing.settings.speed
        self._timeout, self.heard_at = timing.timeout, float(status["time"])
        here, self._land = np.array([[status["x"], status["y"], status["z"]]]), book.land
        current = current_met(beliefs.drifts, leader, beliefs.own.hulls[leader])
        self._drift = current, beliefs.drifts.leeway[robot]
        # It stopped as it spoke, glided straight on, or followed its slot until it held.
        glide = longest_run(self._hull, timing)
        places = [here, here + glide * np.array([status["vx"], status["vy"], status["vz"]])]
        if plan and robot in plan.members:
            progress = status["progress"] + np.linspace(0, status["rate"] * timing.timeout, 4)
            slots = plan.slots(progress.clip(plan.start, plan.end), np.array([robot]))[:, 0]
            error = here - slots[0]  # it closes that too, as far as a neighbour's slot
            left = max(1 - margins.slot_to_slot / (float(np.linalg.norm(error)) + 1e-9), 0.0)
            places.append(slots + left * error)
        self._sailed = np.vstack(places)
        self._error = SIGMAS * (status["accuracy"] + book.briefing.settings.weather.relative_fix)
        self._until = self.heard_at
        self.finding: Finding = b""

    def carried_by(self, current: Current) -> "DriftArea":
        """To be charted afresh, if the leader has since met a current that takes it elsewhere."""
        before, downwind = self._drift
        *_, near, far = whereabouts(self._status, self._hull, 1.0, before, downwind)
        if abs(current.velocity - before.velocity) <= (far - near) / 2:
            return self
        area = copy(self)
        area._drift = current, downwind
        area.finding = finding_of(area._by(self._until))
        return area

    def covering(self, time: float, plan: Plan) -> "DriftArea":
        """As charted for a team that is beside it at this time."""
        if (until := time + self._passing_time(plan)) <= self._until:
            return self
        area = copy(self)
        area._until, area.finding = until, finding_of(self._by(until))
        return area

    def ahead_of(self, issued: IssuedPlan, progress: float, time: float) -> "DriftArea":
        """With more of it charted, if the plan leads into water where the robot may be by then."""
        plan, work = issued.plan, issued.pace.work
        passing = self._passing_time(plan)
        if self._until >= time + NOTICE * passing:
            return self
        stations = work.start + work.stride * np.arange(len(work.seconds_left))
        ahead = np.linspace(0, HORIZON * passing, WINDOWS + 1)
        left = np.interp(progress, stations, work.seconds_left) - ahead
        ahead = ahead[: 1 + max(int(np.sum(left > -plan.leg.hold)), 1)]
        slots = plan.slots(np.interp(-left, -work.seconds_left, stations), sampled_members(plan))
        met = [
            time + seconds
            for k, seconds in enumerate(ahead[1:])
            if time + seconds > self._until
            and shapely.dwithin(
                shapely.linestrings(slots[k : k + 2, :, :2].swapaxes(0, 1)),
                self._by(time + seconds).footprint,
                self._margins.slot_to_wall,
            ).any()
        ]
        if not met or met[0] > time + NOTICE * passing:
            return self
        grown = self.heard_at + GROWTH * (self._until - self.heard_at)
        return self.covering(max(met[-1], grown - passing), plan)

    def _passing_time(self, plan: Plan) -> float:
        length = len(plan.members) ** 0.5 * 2 * self._margins.slot_to_slot
        return float(2 * length / self._speed + self._timeout)

    def _by(self, time: float) -> Obstacle:
        silence = time - self.heard_at
        lies, drifted, near, far = whereabouts(self._status, self._hull, silence, *self._drift)
        near, far = near + self._error, far + self._error
        capsule = np.append(near * _CIRCLE, drifted - lies + far * _CIRCLE)
        corners = np.add.outer(self._sailed[:, :2] @ (1, 1j), capsule).ravel()
        outline = shapely.convex_hull(shapely.linestrings(corners.real, corners.imag))
        if self._land.intersects(outline):  # nothing drifts over land
            waters = shapely.get_parts(outline.difference(self._land))
            heard = shapely.Point(self._sailed[0, :2])
            outline = min(waters, key=heard.distance, default=outline).convex_hull
        if self._hull["planar"]:
            return Obstacle(outline)
        heights = self._sailed[:, 2]
        return Obstacle(outline, bottom=heights.min() - far, top=heights.max() + far)
