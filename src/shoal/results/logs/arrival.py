"""When a logged team arrived. The log may go on, while it drifts or sails home."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.formation.shapes import team_shape
from shoal.mission.keys.route import USUAL_COVER
from shoal.results.judge.berths import wrong_berth
from shoal.results.judge.course import between_ends
from shoal.results.judge.coverage import Coverage
from shoal.results.judge.passage import Passage, allowances
from shoal.results.judge.stretch import Stretch
from shoal.results.logs.aligning import AlignedLog
from shoal.results.logs.fitting import GoalSlots, homes, last_formation
from shoal.world.scenario import Scenario

_SURVEY_STEPS = 256  # among which the end of a survey is looked for
_DRIFT = 0.25  # of the route's speed: a team this slow has stopped its motors


class Arrival(NamedTuple):
    step: int  # at which the team arrived; failing that, its best stop at the goal, or the last
    slots: Points
    miss: float  # m: of the robot that is furthest from its slot
    speed: float  # m/s: of the fastest robot
    arrived: bool  # in its slots, and at rest or adrift


def from_start(scenario: Scenario, motion: AlignedLog) -> Floats:
    """How far (m) the nearest robot is from where the mission starts it, at each time."""
    starts = scenario.waypoints[0] if scenario.starts is None else scenario.starts
    away = np.linalg.norm(motion.position - starts, axis=-1)
    return np.asarray(np.nan_to_num(away, nan=np.inf).min(axis=1))


def _net_speed(motion: AlignedLog, window: float) -> Floats:
    """The span of each robot's places in the last `window` (s), over that time; infinite before."""
    times = motion.times
    counts = np.arange(len(times)) - np.searchsorted(times, times - window) + 1
    size = int(counts.max())
    known = np.isfinite(motion.position)
    high, low = (
        maximum_filter1d(np.where(known, side, np.inf), size, axis=0, origin=(size - 1) // 2)
        for side in (motion.position, -motion.position)
    )
    return np.where((times >= window)[:, None], (high + low).max(axis=-1) / window, np.inf)


class Arrivals:
    """`logged` holds the log's own slots, if it has any."""

    def __init__(
        self, scenario: Scenario, motion: AlignedLog, working: Flags, logged: Floats | None
    ) -> None:
        self._scenario, self._motion, self._working = scenario, motion, working
        self._logged, self._goal_slots = logged, GoalSlots(scenario)
        self._reach = allowances(scenario)[-1, 0]
        # A log with slots is Shoal's own, and its pilots bring a team to rest.
        drift = _DRIFT * scenario.settings.speed if logged is None else 0.0
        self._drift = max(drift, scenario.settings.rest_speed)
        speed = np.linalg.norm(motion.velocity, axis=-1)
        if logged is None:  # noisy fixes show no rest, but do show a robot staying in its slot
            speed = np.minimum(speed, _net_speed(motion, 2 * scenario.settings.arrival / drift))
        self._speed = self._worst(speed)

    def find(self) -> Arrival:
        """The first stop at the goal once the course is done; or else the last, or the best."""
        scenario, last = self._scenario, len(self._motion.times) - 1
        extent = np.linalg.norm(scenario.waypoints - scenario.waypoints[-1], axis=1).max()
        if scenario.mission.route.seek or extent <= scenario.settings.arrival:
            return self._at(last, planned=True)  # no goal to come to, so all of the log counts
        away = np.linalg.norm(self._motion.position - homes(scenario), axis=-1)
        near = self._worst(away) <= 2 * self._reach
        visits = [
            np.arange(*ends) for ends in np.flatnonzero(np.diff(np.pad(near, 1))).reshape(-1, 2)
        ]
        first = self._course_done()
        due = [visit[visit >= first] for visit in visits if visit[-1] >= first]
        # A team that is still where it started has not come back.
        others = [visit for visit in visits[::-1] if visit[0] > 0 and visit[0] < first]
        stops = []
        for planned in (False, True):  # planning takes seconds, and is seldom needed
            for visit in due + others:
                for speed in (scenario.settings.rest_speed, self._drift):
                    slow = visit[self._speed[visit] < speed]
                    for stop in self._stops(slow, planned):
                        if stop.arrived:
                            return stop
                        stops.append(stop)
        return min([self._at(last, planned=True), *stops], key=lambda stop: stop.miss)

    def _worst(self, values: Floats) -> Floats:
        """For each time, over the working robots; infinite while one is unseen."""
        return np.asarray(np.where(self._working, np.nan_to_num(values, nan=np.inf), 0).max(axis=1))

    def _course_done(self) -> int:
        """The first step by which the team has set out, passed each via point and surveyed."""
        scenario, motion, working = self._scenario, self._motion, self._working
        begin, never = int((from_start(scenario, motion) <= self._reach).argmax()), len(working)
        passage = Passage(scenario, between_ends(scenario))
        passage.watch(*self._stretch_from(begin))
        done = max(begin, int(np.searchsorted(motion.times, passage.done_at(working[-1]))))
        if survey := scenario.mission.route.survey:
            coverage = Coverage(scenario)

            def swept(step: int) -> float:
                return coverage.share(motion.position[: step + 1], working[: step + 1])

            steps = np.linspace(0, never - 1, _SURVEY_STEPS).astype(int).tolist()
            enough = min(max(survey.needed, USUAL_COVER), 0.99 * swept(never - 1))
            done = max(done, steps[bisect_left(steps, enough, key=swept)])
        # If all that was done without moving, a team that starts at its goal has not come back.
        away = np.linalg.norm(scenario.waypoints[0] - scenario.waypoints[-1])
        return never if done == begin and away <= scenario.settings.arrival else done

    def _stretch_from(self, begin: int) -> tuple[Stretch, int]:
        steps = np.append(begin, np.arange(begin, len(self._working)))
        track = np.ascontiguousarray(self._motion.position[steps].swapaxes(0, 1))
        jumped = np.roll(np.isnan(track[..., 0]), 1, axis=1)
        working = np.ascontiguousarray(self._working[steps].T)
        return Stretch(self._motion.times[steps], track, working, jumped), len(steps)

    def _stops(self, steps: Indices, planned: bool) -> Iterator[Arrival]:
        """The team at each of these steps, but for those when it cannot yet be in its slots."""
        position, tolerance = self._motion.position, self._scenario.settings.arrival
        while len(steps):
            yield (stop := self._at(int(steps[0]), planned))
            lacking = max(stop.miss - tolerance, 0.02 * tolerance)
            rest = steps[1:]
            moved = np.nan_to_num(np.linalg.norm(position[rest] - position[steps[0]], axis=-1))
            changed = (moved.max(axis=1) > lacking / 2) | (
                self._working[rest] != self._working[steps[0]]
            ).any(axis=1)
            changed[-1:] = True
            steps = rest[changed.argmax() :] if len(rest) else rest

    def _at(self, step: int, planned: bool) -> Arrival:
        t, position = self._motion.times[step], self._motion.position[step]
        working = self._working[step]
        if self._logged is not None and self._are_at_goal(t, self._logged[step][working]):
            slots = self._logged[step]
        else:
            slots = self._goal_slots.nearest(t, position, working, planned)
        away = np.nan_to_num(np.linalg.norm(position - slots, axis=1)[working], nan=np.inf)
        miss = float(away.max()) if len(away) else np.inf
        arrived = miss <= self._scenario.settings.arrival and self._speed[step] < self._drift
        arrived = arrived and not wrong_berth(self._scenario, position, slots, working)
        return Arrival(step, slots, miss, self._speed[step], arrived)

    def _are_at_goal(self, t: float, slots: Points) -> bool:
        """Whether the logged slots had come to the goal, in whatever form fitted there."""
        scenario = self._scenario
        if not len(slots) or scenario.mission.route.seek is not None:
            return True
        if scenario.berths is not None:
            return False
        shape = team_shape(scenario.briefing, last_formation(scenario, t), len(slots))
        slack = np.linalg.norm(shape.mean(axis=0)) + scenario.settings.slot_tolerance
        low, goal, high = (
            slots.min(axis=0) - slack,
            scenario.waypoints[-1],
            slots.max(axis=0) + slack,
        )
        return bool(((low <= goal) & (goal <= high)).all())
