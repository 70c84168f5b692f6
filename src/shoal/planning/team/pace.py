"""How fast the virtual leader may go, so that every robot can keep its slot."""

import math

import numpy as np

from shoal.arrays import Floats, Indices
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Plan
from shoal.world.briefing import Briefing
from shoal.world.field import DistanceField

MAX_SAMPLES = 4000
MAX_ROBOTS = 40  # of a larger team, only so many are looked at, the outermost among them
SPEED_SHARE = 0.9  # of the top speed; the rest is for closing errors
ACCELERATION_SHARE = 0.35
TURN_SHARE = 0.6
SLOWEST = 0.3  # of the cruising speed: no bend slows the leader more


def witnesses(plan: Plan) -> Indices:
    """The members that stand for the whole team."""
    members = plan.members
    if len(members) <= MAX_ROBOTS:
        return members
    traits = np.hstack([plan.choreography.offsets[0], plan.choreography.residual])[members]
    spread = np.arange(0, len(members), len(members) // (MAX_ROBOTS // 2))
    return members.take(np.unique([*spread, *traits.argmin(axis=0), *traits.argmax(axis=0)]))


class Pace:
    """The leader's greatest speed all along a plan, and the room round the slots there."""

    def __init__(
        self, plan: Plan, briefing: Briefing, margins: Margins, field: DistanceField
    ) -> None:
        self.plan, self.cruise = plan, briefing.settings.speed
        self.acceleration = ACCELERATION_SHARE * min(
            spec.acceleration for spec in set(briefing.specs)
        )
        self._start, span = plan.start, plan.end - plan.start
        count = int(np.clip(span / (0.4 * margins.keep), 16, MAX_SAMPLES))
        progress = np.linspace(plan.start, plan.end, count + 1)
        self._stride = max(span / count, 1e-9)
        robots = witnesses(plan)
        slots = plan.slots(progress, robots)
        speed = np.full(len(progress), self.cruise)
        if briefing.mission.route.wait and span > 1e-6:
            speed = np.minimum(speed, self._attainable(briefing, robots, slots, progress))
        # Brake in time for every limit ahead, and for the end.
        squared = np.append(speed[:-1] ** 2, 0.0) + 2 * self.acceleration * (progress - plan.start)
        squared = np.minimum.accumulate(squared[::-1])[::-1] - 2 * self.acceleration * (
            progress - plan.start
        )
        self._squared: list[float] = np.maximum(squared, 0).tolist()
        seconds = self._stride / np.sqrt(squared[:-1].clip(1e-6))
        self._seconds_left = np.append(np.cumsum(seconds[::-1])[::-1], 0.0)
        self.duration = float(self._seconds_left[0])
        sparse = slots[:: math.ceil(len(slots) / 500)]
        free = field.distances(sparse, 20 * margins.snug).reshape(sparse.shape[:2]).min(axis=1)
        self._leeway = np.maximum(free - margins.keep, 0.15 * margins.snug)

    def limit(self, progress: float) -> float:
        position = (progress - self._start) / self._stride
        before = int(position)
        if before >= len(self._squared) - 1:
            return 0.0
        low, high = self._squared[before], self._squared[before + 1]
        return math.sqrt(max(low + (position - before) * (high - low), 0.0))

    def work_left(self, progress: float) -> float:
        """The time still to go, as metres at cruising speed."""
        position = min((progress - self._start) / self._stride, len(self._squared) - 1.000001)
        now, later = self._seconds_left[int(position) : int(position) + 2].tolist()
        return self.cruise * float(now + position % 1 * (later - now))

    def progress_after(self, progress: float, seconds: Floats) -> Floats:
        """Where a leader that is never held back will be."""
        marks = self._start + self._stride * np.arange(len(self._seconds_left))
        left = self.work_left(progress) / self.cruise - seconds
        return np.asarray(np.interp(-left, -self._seconds_left, marks))

    def leeway(self, progress: float) -> float:
        """How far (m) a law may lead a robot from its slot without putting it near a solid."""
        share = (progress - self._start) / (self._stride * (len(self._squared) - 1))
        return float(self._leeway[min(int(share * len(self._leeway)), len(self._leeway) - 1)])

    def _attainable(
        self, briefing: Briefing, robots: Indices, slots: Floats, progress: Floats
    ) -> Floats:
        specs = [briefing.specs[robot] for robot in robots]
        top = np.array([spec.max_speed for spec in specs])
        top = np.clip(1.05 * self.cruise, SPEED_SHARE * top, 0.98 * top)
        water = np.empty((len(slots), 3))
        briefing.chart.current.sample(np.ascontiguousarray(slots[:, 0]), 0.0, water)
        water = water[:, None] * np.array([spec.floats for spec in specs])[:, None]
        rate = np.gradient(slots, self._stride, axis=0)  # metres of slot per metre of progress
        squared = (rate**2).sum(axis=2) + 1e-9
        helped = (rate * water).sum(axis=2)
        spare = np.maximum(top**2 - (water**2).sum(axis=2), 0.01 * top**2)
        speed = (helped + np.sqrt(helped**2 + squared * spare)) / squared
        bend = np.gradient(rate, self._stride, axis=0)
        grip = np.array([1.5 * ACCELERATION_SHARE * spec.acceleration for spec in specs])
        cornering = np.sqrt(grip / (np.linalg.norm(bend, axis=2) + 1e-9))
        turn_rate = [spec.turn_rate if spec.steering != "any" else np.inf for spec in specs]
        swing = np.linalg.norm(np.cross(rate, bend), axis=2) / np.maximum(squared, 0.5) + 1e-9
        cornering = np.minimum(cornering, TURN_SHARE * np.array(turn_rate) / swing)
        slowest = (
            np.where(progress < self.plan.choreography.begin, 2 * SLOWEST, SLOWEST) * self.cruise
        )
        return np.asarray(np.minimum(speed.min(axis=1), np.maximum(cornering.min(axis=1), slowest)))


class VirtualLeader:
    """It moves along a plan at its pace, times a throttle."""

    def __init__(self, pace: Pace, rate: float, step: float, preview: float) -> None:
        self.pace, self.plan = pace, pace.plan
        self.progress, self.rate, self.throttle = pace.plan.start, rate, 1.0
        self.soon = self.progress  # the progress expected `preview` seconds on
        self._step, self._preview, self._end = step, preview, pace.plan.end

    def advance(self) -> None:
        pace, gain = self.pace, self.pace.acceleration
        self.progress = min(self.progress + self.rate * self._step, self._end)
        wanted = self.throttle * pace.limit(self.progress)
        self.rate = min(
            max(wanted, self.rate - 2 * gain * self._step), self.rate + gain * self._step
        )
        midway = self.throttle * pace.limit(self.progress + 0.5 * self._preview * self.rate)
        change = 0.5 * gain * self._preview
        mean_rate = min(max(midway, self.rate - 2 * change), self.rate + change)
        self.soon = min(self.progress + self._preview * mean_rate, self._end)
