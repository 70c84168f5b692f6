"""How fast the virtual leader may go, so that every robot can keep its slot."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.formation.forms import closest_pair
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Plan
from shoal.world.briefing import Briefing
from shoal.world.geometry.field import DistanceField

MAX_SAMPLES = 4000
MAX_ROBOTS = 40  # of a larger team, only so many are looked at, the outermost among them
SPEED_SHARE = 0.9  # of the top speed; the rest is for closing errors
ACCELERATION_SHARE = 0.35
TURN_SHARE = 0.6
FASTEST = 1.7  # times the route's speed, for a slot on the outside of a bend
SLOWEST = 0.3  # of the cruising speed: no bend slows the leader more


def sampled_members(plan: Plan) -> Indices:
    """The members that stand for the whole team."""
    members = plan.members
    if len(members) <= MAX_ROBOTS:
        return members
    traits = np.hstack([plan.choreography.offsets[0], plan.choreography.residual])[members]
    spread = np.arange(0, len(members), len(members) // (MAX_ROBOTS // 2))
    return members.take(np.unique([*spread, *traits.argmin(axis=0), *traits.argmax(axis=0)]))


class PaceTable(NamedTuple):
    """At even steps of progress, from the plan's start to its end."""

    squared: Floats  # the greatest speed's square
    leeway: Floats  # m that a law may lead a robot from its slot without nearing a solid
    start: float
    stride: float  # m between the speeds
    end: float
    acceleration: float


@inlined_kernel
def speed_limit(pace: PaceTable, progress: float) -> float:
    position = max(progress - pace.start, 0.0) / pace.stride
    before = int(position)
    if before >= len(pace.squared) - 1:
        return 0.0
    low, high = pace.squared[before], pace.squared[before + 1]
    return math.sqrt(max(low + (position - before) * (high - low), 0.0))


@tight_kernel
def leeway_at(pace: PaceTable, progress: float) -> float:
    share = max(progress - pace.start, 0.0) / (pace.stride * (len(pace.squared) - 1))
    return float(pace.leeway[min(int(share * len(pace.leeway)), len(pace.leeway) - 1)])


class Work(NamedTuple):
    """At the same steps as the `PaceTable`."""

    seconds_left: Floats
    start: float
    stride: float
    cruise: float  # m/s


@tight_kernel
def work_left(work: Work, progress: float) -> float:
    """The time still to go, as metres at cruising speed."""
    position = min((progress - work.start) / work.stride, len(work.seconds_left) - 1.000001)
    now, later = work.seconds_left[int(position)], work.seconds_left[int(position) + 1]
    return work.cruise * float(now + position % 1 * (later - now))


def _blind_limit(plan: Plan, briefing: Briefing, margins: Margins) -> float:
    """A team with no sensors covers no more than its spare spacing while it waits for news."""
    settings = briefing.settings
    if not settings.blind_time or len(plan.members) < 2:
        return math.inf
    spare = max(closest_pair(plan.forms.offsets[0]) - margins.stop_to_robot, margins.margin)
    return spare / (2 * settings.blind_time)


class Pace:
    """The leader's greatest speed all along a plan, and the room round the slots there."""

    def __init__(
        self, plan: Plan, briefing: Briefing, margins: Margins, field: DistanceField
    ) -> None:
        usual, limit = briefing.settings.speed, _blind_limit(plan, briefing, margins)
        asked = [usual] * len(plan.leg.marks) + [visit.speed or usual for visit in plan.leg.visits]
        self._speeds = np.minimum(asked[-len(plan.leg.marks) :], limit)  # to each waypoint
        self.plan, self.cruise = plan, float(self._speeds.max())
        self.nominal = max(usual, self.cruise)  # the route's speed, however slow a leg or a link
        self.acceleration = ACCELERATION_SHARE * min(
            spec.acceleration for spec in set(briefing.specs)
        )
        span = plan.end - plan.start
        count = int(np.clip(span / (0.4 * margins.slot_to_wall), 16, MAX_SAMPLES))
        progress = np.linspace(plan.start, plan.end, count + 1)
        self._stride = max(span / count, 1e-9)
        robots = sampled_members(plan)
        slots = plan.slots(progress, robots)
        speed = self.cruise_at(progress)
        if briefing.mission.route.wait and span > 1e-6:
            speed = np.minimum(speed, self._attainable(briefing, robots, slots, progress))
        # Brake in time for every limit ahead, and for the end.
        squared = np.append(speed[:-1] ** 2, 0.0) + 2 * self.acceleration * (progress - plan.start)
        squared = np.minimum.accumulate(squared[::-1])[::-1] - 2 * self.acceleration * (
            progress - plan.start
        )
        seconds = self._stride / np.sqrt(squared[:-1].clip(1e-6))
        seconds_left = np.append(np.cumsum(seconds[::-1])[::-1], 0.0)
        self.duration = float(seconds_left[0])
        self.work = Work(
            seconds_left, *map(float, (plan.start, self._stride, min(self.nominal, limit)))
        )
        sparse = slots[:: math.ceil(len(slots) / 500)]
        free = (
            field.distances(sparse, 20 * margins.slot_to_slot).reshape(sparse.shape[:2]).min(axis=1)
        )
        self.table = PaceTable(
            squared=np.maximum(squared, 0),
            leeway=np.maximum(free - margins.slot_to_wall, 0.15 * margins.slot_to_slot),
            start=float(plan.start),
            stride=float(self._stride),
            end=float(plan.end),
            acceleration=float(self.acceleration),
        )

    def cruise_at(self, progress: Floats) -> Floats:
        """The speed (m/s) that is asked there."""
        return np.asarray(self._speeds[np.searchsorted(self.plan.leg.marks[:-1], progress)])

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
        if briefing.mission.safety.filter == "barrier":  # the papers' own are run as published
            speed = np.minimum(speed, FASTEST * self.nominal / np.sqrt(squared))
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
