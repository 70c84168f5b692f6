"""What each robot has heard, and what it believes between messages."""

import heapq
import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from shoal.arrays import Flags, Floats, Indices
from shoal.compiled import tight_kernel
from shoal.formation.laws.base import States
from shoal.formation.topology import Edges, no_edges
from shoal.loop import Observation
from shoal.planning.team.pace import VirtualLeader
from shoal.planning.team.plan import Plan

PATIENCE = 6.0  # timeouts of silence after which a robot goes on alone
ALONE_SPEED = 0.6  # of the cruising speed


class Post:
    """Messages on their way."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self._flying: list[tuple[float, int, Callable[[], None]]] = []
        self._order = itertools.count()

    def delays(self, listeners: Indices, speakers: Indices, relayed: bool) -> Floats:
        delay = self._seen.links.delays(listeners, speakers, relayed)
        return np.where(self._seen.running[listeners] & self._seen.running[speakers], delay, np.inf)

    def send(
        self, listeners: Indices, speakers: Indices, relayed: bool, take: Callable[[Indices], None]
    ) -> None:
        """`take` is called with the pairs whose message has come."""
        delay = self.delays(listeners, speakers, relayed)
        for each in set(delay.tolist()) - {np.inf}:
            arrival: Callable[[], None] = partial(take, np.flatnonzero(delay == each))
            heapq.heappush(self._flying, (self._seen.time + each, next(self._order), arrival))

    def deliver(self) -> None:
        while self._flying and self._flying[0][0] <= self._seen.time + 1e-9:
            heapq.heappop(self._flying)[2]()


@tight_kernel
def _predict(
    sent: Floats, progress: Floats, rate: Floats, clock: tuple[float, ...], believed: Floats
) -> None:
    """Coast for a timeout, then hold, and after long enough go on alone."""
    time, preview, timeout, alone_speed = clock
    for i in range(len(sent)):
        for column in range(2):
            age = time + column * preview - sent[i]
            alone = max(age - PATIENCE * timeout, 0.0)
            believed[i, column] = progress[i] + rate[i] * min(age, timeout) + alone_speed * alone


class Briefing:
    """The leader's word to each robot: which plan holds, and how far along it the team is."""

    def __init__(
        self, seen: Observation, plan: Plan, preview: float, timeout: float, cruise: float
    ) -> None:
        self._seen, count = seen, len(seen.position)
        self._clock = preview, timeout, ALONE_SPEED * cruise
        self.everyone = np.arange(count)
        self.believed = np.full((count, 2), plan.start)  # progress now, and `preview` seconds on
        self.heard_at = np.full(count, seen.time)
        self.holders: dict[Plan, Indices] = {plan: self.everyone}
        self._sent, self._progress = self.heard_at.copy(), self.believed[:, 0].copy()
        self.rate = np.zeros(count)

    def plan_of(self, robot: int) -> Plan:
        return next(plan for plan, robots in self.holders.items() if robot in robots)

    def tell_all(self, leader: VirtualLeader) -> None:
        """Over perfect links."""
        if len(self.holders) > 1 or leader.plan not in self.holders:
            self.holders = {leader.plan: self.everyone}
        self.believed[:] = leader.progress, leader.soon

    def note_all(self, leader: VirtualLeader, sent: float) -> None:
        self._take(self.everyone, leader.plan, leader.progress, leader.rate, sent)

    def broadcast(self, post: Post, robot: int, leader: VirtualLeader) -> None:
        word = leader.plan, leader.progress, leader.rate, self._seen.time
        post.send(
            self.everyone,
            np.full_like(self.everyone, robot),
            True,
            lambda rows: self._take(rows, *word),
        )

    def predict(self, robot: int, leader: VirtualLeader) -> None:
        _predict(
            self._sent, self._progress, self.rate, (self._seen.time, *self._clock), self.believed
        )
        if self._seen.running[robot]:
            if robot not in self.holders.get(leader.plan, ()):
                self._hand_over(np.array([robot]), leader.plan)
            self.believed[robot] = leader.progress, leader.soon

    def _take(self, robots: Indices, plan: Plan, progress: float, rate: float, sent: float) -> None:
        robots = robots[self._sent[robots] <= sent]
        self._sent[robots], self._progress[robots], self.rate[robots] = sent, progress, rate
        self.heard_at[robots] = self._seen.time
        if len(self.holders) > 1 or plan not in self.holders:
            self._hand_over(robots, plan)

    def _hand_over(self, robots: Indices, plan: Plan) -> None:
        moved = np.zeros(len(self.everyone), dtype=bool)
        moved[robots] = moved[self.holders.get(plan, robots)] = True
        moved |= ~self._seen.running
        rest = {old: rows[~moved[rows]] for old, rows in self.holders.items() if old is not plan}
        self.holders = {old: rows for old, rows in rest.items() if len(rows)}
        self.holders[plan] = np.flatnonzero(moved)


class Reports:
    """Each robot's word to the leader: where it is, how far from its slot, and what it has seen."""

    def __init__(self, seen: Observation) -> None:
        self._seen, count = seen, len(seen.position)
        self._everyone = np.arange(count)
        self.heard_at = np.full(count, seen.time)
        self.position, self.velocity = seen.position.copy(), seen.velocity.copy()
        self.lag = np.zeros(count)
        self.found: dict[int, int] = {}  # each obstacle that the leader knows of, and its finder
        self._unreported: list[tuple[int, int]] = []

    def sighted(self, sightings: list[tuple[int, int]]) -> None:
        self._unreported += sightings

    def gather(self, lag: Floats) -> None:
        """Over perfect links. The rows of a silent robot are never read."""
        seen = self._seen
        self.position[:], self.velocity[:], self.lag[:] = seen.position, seen.velocity, lag
        self.heard_at[seen.running] = seen.time
        for robot, obstacle in self._unreported:
            self.found.setdefault(obstacle, robot)
        self._unreported.clear()

    def send(self, post: Post, leader: int, lag: Floats) -> None:
        self._unreported = [each for each in self._unreported if each[1] not in self.found]
        position, velocity, lag = self._seen.position.copy(), self._seen.velocity.copy(), lag.copy()
        sightings = list(self._unreported)

        def read(rows: Indices) -> None:
            self.heard_at[rows], self.lag[rows] = self._seen.time, lag[rows]
            self.position[rows], self.velocity[rows] = position[rows], velocity[rows]
            for robot, obstacle in sightings:
                if robot in rows:
                    self.found.setdefault(obstacle, robot)

        post.send(np.full_like(self._everyone, leader), self._everyone, True, read)


class Gossip:
    """What each listener has from the neighbours that its law needs."""

    def __init__(self, seen: Observation, own: States, timeout: float, lag: float) -> None:
        self._seen, self._own, self._timeout, self._lag = seen, own, timeout, lag
        self.connect(no_edges())

    def connect(self, edges: Edges) -> None:
        self.edges = edges
        self._last = self._spoken()
        self._sent = np.full(len(edges.speakers), -np.inf)

    def send(self, post: Post) -> None:
        edges, time, said, last, sent = (
            self.edges,
            self._seen.time,
            self._spoken(),
            self._last,
            self._sent,
        )

        def read(rows: Indices) -> None:
            sent[rows] = time
            for kept, new in zip(vars(last).values(), vars(said).values(), strict=True):
                kept[rows] = new[rows]

        post.send(edges.listeners, edges.speakers, False, read)

    def heard(self) -> States:
        """Between messages a neighbour is taken to move with its slot, and to keep its error."""
        if not len(self.edges.speakers):
            return self._last
        if self._seen.links.perfect:
            now = self._spoken()
            silent = ~self._seen.running[self.edges.speakers]
            return _in_slot(now, silent) if silent.any() else now
        last, age = self._last, np.minimum(self._seen.time - self._sent, 2 * self._timeout)[:, None]
        moved = last.slot_velocity * age
        velocity = last.slot_velocity + (last.velocity - last.slot_velocity) * np.exp(
            -age / self._lag
        )
        predicted = States(last.position + moved, velocity, last.slot + moved, last.slot_velocity)
        return _in_slot(predicted, age[:, 0] > self._timeout)

    def _spoken(self) -> States:
        return States(
            *(each.take(self.edges.speakers, axis=0) for each in vars(self._own).values())
        )


def _in_slot(states: States, silent: Flags) -> States:
    states.position[silent], states.velocity[silent] = (
        states.slot[silent],
        states.slot_velocity[silent],
    )
    return states
