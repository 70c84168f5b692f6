"""After a fault: where a silent vehicle may be, and the team's safest course from there.

It may have heard our stop, or it may sail on until its own timeout. So a robot astern of it stops
at once, and one that is in its way runs on for as long as it can.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Floats, Points
from shoal.live.links.link import Fix
from shoal.mission.hulls import VehicleSpec
from shoal.mission.rudder import coasting_length
from shoal.pilot.behaviours.base import Aim

TIMEOUT = 3.0  # s for which a vehicle follows its last command, as ArduPilot's do
VEER = 0.1  # of the distance run: how far it may stray from its course
CREEP = 0.1  # m/s, at which Rover cuts its throttle
LOITER_LAG = 2.0  # s: a loitering boat makes for its circle at its distance from it, over this


@dataclass(frozen=True)
class Unseen:
    fix: Fix  # the last that was believed
    command: Floats  # the last velocity that it was asked for
    told: float  # s after the fix at which it was told to stop
    spec: VehicleSpec
    drift: float  # m/s at most, in any direction, by the rule of `shoal.pilot.estimation.silence`
    loiter_radius: float | None  # None if it does not loiter, but drifts
    keeps_place: bool  # as a rover or a submarine does when it has stopped

    @property
    def latest(self) -> float:
        """Seconds after the fix by which it has begun to stop."""
        return self.told + TIMEOUT

    def likeliest(self, now: float) -> tuple[Floats, Floats]:
        """Its position and velocity, if it heard the stop."""
        return self._after(self.fix.velocity, self.told, now - self.fix.time)

    def discs(self, now: float) -> Iterator[tuple[Floats, Floats, float]]:
        """Positions, velocities and radii that between them cover its hull."""
        since = now - self.fix.time
        for velocity in (self.fix.velocity, self.command):
            for sailed in np.linspace(self.told, self.latest, 4):
                at, moving = self._after(velocity, sailed, since)
                yield at, moving, self.spec.radius + self.doubt(at, since)

    def doubt(self, at: Floats, since: float) -> float:
        """Metres by which it may be off the place `at`, `since` seconds after the fix."""
        adrift = (self.drift + CREEP) * max(since - self.told, 0.0) * (not self.keeps_place)
        if self.loiter_radius is not None:
            adrift = min(adrift, self.loiter_radius + self.drift * (self.latest + LOITER_LAG))
        return VEER * float(np.linalg.norm(at - self.fix.position)) + adrift

    def farthest(self) -> tuple[Floats, float]:
        """The velocity of its longest run, and the metres that its centre may stray beyond."""
        velocity = max(self.fix.velocity, self.command, key=lambda each: float(each @ each))
        end, _ = self._after(velocity, self.latest, math.inf)
        return velocity, self.doubt(end, self.latest + TIMEOUT + LOITER_LAG)

    def _after(self, velocity: Floats, sailed: float, since: float) -> tuple[Floats, Floats]:
        speed = float(np.linalg.norm(velocity)) + 1e-12
        sailed += 0.5 * self.spec.lag * (sailed > self.told)
        stopping = 2 * stopping_distance(self.spec, speed) / speed
        braked = min(max(since - sailed, 0.0), stopping)
        seconds = min(since, sailed) + braked - braked**2 / (2 * stopping)
        return self.fix.position + seconds * velocity, (1 - braked / stopping) * velocity


def stopping_distance(spec: VehicleSpec, speed: float) -> float:
    coast = coasting_length(spec) * math.log1p(speed / CREEP)
    return max(speed**2 / (2 * spec.acceleration), coast)


class Standby:
    """Each robot's aim, from a fault until the operator resumes."""

    def __init__(
        self, specs: list[VehicleSpec], separation: float, now: float, at: Points, velocity: Points
    ) -> None:
        """All begin to stop. The caller keeps their positions, `at`, up to date."""
        self._specs, self._separation, self._position, count = specs, separation, at, len(specs)
        self._radii = np.array([spec.radius for spec in specs])
        self._run, self._place = np.zeros((count, 3)), np.full((count, 3), np.nan)
        self._run_until, self._made_way = np.full(count, -np.inf), set[int]()
        self._rest_at = now + np.array([*map(_stopping_time, specs, velocity)])

    def _make_way(self, row: int, unseen: Unseen, now: float) -> None:
        """Those in this one's way run on, and so do those in theirs."""
        velocity, doubt = unseen.farthest()
        if (speed := float(np.linalg.norm(velocity))) < CREEP:
            return
        until = unseen.fix.time + unseen.latest + doubt / speed
        run = speed * (until - now) + stopping_distance(unseen.spec, speed)
        coming = [row]
        for mover in coming:
            offset = self._position - self._position[mover]
            ahead = offset @ velocity / speed
            abeam = np.linalg.norm(offset - np.outer(ahead, velocity / speed), axis=1)
            room = self._radii + self._radii[mover] + self._separation + doubt
            in_the_way = (ahead > self._radii[mover]) & (ahead < run + room) & (abeam < room)
            coming += [each for each in np.flatnonzero(in_the_way).tolist() if each not in coming]
        for each in coming[1:]:
            self._run[each], self._place[each] = velocity, np.nan
            self._run_until[each] = until = max(until, self._run_until[each])
            self._rest_at[each] = until + _stopping_time(self._specs[each], velocity)

    def running(self, now: float) -> list[int]:
        return [row for row, until in enumerate(self._run_until) if now < until]

    def aim(self, now: float, unseen: Mapping[int, Unseen], faulty: Iterable[int]) -> Aim:
        """A robot holds the place where it comes to rest."""
        for row in unseen.keys() - self._made_way:
            self._make_way(row, unseen[row], now)
        self._made_way, position = set(unseen), self._position
        settled = (now >= self._rest_at) & np.isnan(self._place[:, 0])
        self._place[settled] = position[settled]
        self._place[list(faulty)] = np.nan
        point = np.where(np.isnan(self._place), position, self._place)
        return Aim(point, self._run * (now < self._run_until)[:, None])


def _stopping_time(spec: VehicleSpec, velocity: Floats) -> float:
    speed = float(np.linalg.norm(velocity)) + 1e-12
    return spec.lag + 2 * stopping_distance(spec, speed) / speed
