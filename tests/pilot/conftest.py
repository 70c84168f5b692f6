import math
from collections import deque

import numpy as np
import pytest

import shoal


class Crew:
    """Lone pilots on hulls and a radio that share no code with the simulator.

    A hull lags its command, or with `turn_rate` acts as a boat's autopilot does: it turns toward
    `step.yaw`, and ramps to `step.speed` along the bow, wherever that points. With
    `turn_radius` it has a rudder; with `coasts` its speed decays with that time constant (s).
    """

    def __init__(self, mission, turn_rate=None, delay=0.0, turn_radius=None, coasts=None):
        self.mission = shoal.load({"shoal": 1, **mission})
        start = shoal.Simulation(self.mission)
        self.position, self.yaw = start.position, start.yaw
        self.velocity, self.surge = 0 * self.position, 0 * self.yaw
        robots = start.result().summary["robots"]
        self.names, self.radius = [each["name"] for each in robots], robots[0]["radius"]
        self.pilots = [shoal.Pilot(self.mission, name) for name in self.names]
        self.period, self.time, self.turn_rate = self.pilots[0].period, 0.0, turn_rate
        self.turn_radius, self.coasts = turn_radius, coasts
        self.air = deque([[]] * max(round(delay / self.period), 1))
        self.hears = lambda listener, speaker: True
        self.extra = lambda listener: []  # further messages
        self.rocks, self.reach, self.jammed, self.dead = [], 0.0, set(), set()
        self.tracks, self.said, self.steps = [], [], []

    def run(self, seconds):
        until = self.time + seconds
        while self.time < until and not self.done:
            self.step()
        return self

    @property
    def done(self):
        return bool(self.steps) and all(step.done for step in self.steps if step)

    @property
    def least_gap(self):
        tracks = np.array(self.tracks)
        a, b = np.triu_indices(len(self.names), 1)
        return np.linalg.norm(tracks[:, a] - tracks[:, b], axis=2).min() - 2 * self.radius

    def step(self):
        arrived = self.air.popleft()
        self.steps = [
            None if i in self.dead else self._ask(i, arrived) for i in range(len(self.pilots))
        ]
        sent = [(i, data) for i, step in enumerate(self.steps) if step for data in step.messages]
        self.air.append(sent)
        self.said += [(self.time, i, data) for i, data in sent]
        for i, step in enumerate(self.steps):
            if step is None or i in self.jammed:
                self.velocity[i] = 0.0
            elif self.turn_rate:
                error = (step.yaw - self.yaw[i] + math.pi) % math.tau - math.pi
                most, braking = self.turn_rate, 1.0
                if self.turn_radius:
                    most = min(most, abs(self.surge[i]) / self.turn_radius)
                if self.coasts:
                    braking = min(braking, self.surge[i] / self.coasts)
                self.yaw[i] += np.clip(2 * error, -most, most) * self.period
                change = step.speed - self.surge[i]
                self.surge[i] += np.clip(change, -braking * self.period, self.period)
                self.velocity[i, :2] = self.surge[i] * np.array(
                    [np.cos(self.yaw[i]), np.sin(self.yaw[i])]
                )
            else:
                self.velocity[i] += (step.velocity - self.velocity[i]) * self.period / 0.2
        self.position = self.position + self.velocity * self.period
        self.tracks.append(self.position)
        self.time += self.period

    def _ask(self, i, arrived):
        bodies = [*zip(self.names, self.position, self.velocity, [self.radius] * 99, strict=False)]
        contacts = [
            body
            for body in bodies[:i] + bodies[i + 1 :] + self.rocks
            if self.reach and np.linalg.norm(body[1] - self.position[i]) - body[3] <= self.reach
        ]
        messages = [data for j, data in arrived if j != i and self.hears(i, j)] + self.extra(i)
        return self.pilots[i].step(
            self.time, self.position[i], self.velocity[i], self.yaw[i], contacts, messages
        )


@pytest.fixture
def crew():
    return Crew
