"""The paper's whole method, on Shoal's `sur` hulls and with none of its pilot.

A mission cannot serve here: its planner searches afresh and smooths, and its robots report their
own faults. This repairs one search, follows the lattice, and deposes a leader that stands still.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.formation.guidance.feedforward import GAIN
from shoal.formation.laws.follow_ahead import chase
from shoal.mission.hulls import MODELS
from shoal.papers.tendeng.lattice import Lattice
from shoal.vehicles import Motion, build_vehicles

SUR = MODELS["sur"]
STEP = 0.1  # s
STILL = 0.02  # m/s: a slower leader is motionless
ALONE = np.zeros((1, 3))


@dataclass(frozen=True)
class Setup:
    frame: Floats  # west, south, east and north
    start: Floats
    goal: Floats
    rocks: Floats  # rows of x, y and radius
    sight: float  # m from a robot's centre to a rock that it is told of
    cell: float  # m
    guard: float | None  # m beyond hull and rock that are blocked; None blocks the rock alone
    speed: float  # m/s
    current: Floats
    spacing: float | None = None  # m in line; None keeps the V
    jams_at: float = np.inf  # s, from which the first robot cannot move
    patience: float = np.inf  # the paper's T (s)


class Voyage(NamedTuple):
    position: Floats  # [step, robot, 3]
    arrived: bool
    promoted_at: float  # s

    def clearance(self, rocks: Floats) -> float:
        away = np.linalg.norm(self.position[..., None, :2] - rocks[:, :2], axis=3)
        return float((away - rocks[:, 2]).min() - SUR.radius)

    def separation(self) -> float:
        i, j = np.triu_indices(self.position.shape[1], 1)
        apart = np.linalg.norm(self.position[:, i] - self.position[:, j], axis=2)
        return float(apart.min(initial=np.inf) - 2 * SUR.radius)


class Team:
    """The robots' decisions. `file` holds the ranks, with the leader first."""

    def __init__(self, setup: Setup, offsets: Points) -> None:
        self._setup, self._offsets = setup, offsets
        self.lattice = Lattice(setup.frame, setup.cell, setup.start, setup.goal)
        self._virtual, self._heading = np.append(setup.start, 0.0), np.array([1.0, 0, 0])
        self.file, self.in_line = np.arange(len(offsets)), len(offsets) == 1
        self.told, self._still = np.zeros(len(setup.rocks), dtype=bool), 0.0

    def command(self, position: Points, velocity: Points) -> Points:
        self._look(position)
        if not self.in_line:
            return self._in_a_v(position)
        self._watch_the_leader(position, velocity)
        command, ahead, rows = np.zeros_like(position), self.file[:-1], self.file[1:]
        command[self.file[0]] = self._setup.speed * self.lattice.way(position[self.file[0]])
        if len(rows):
            spacing = np.full(len(rows), self._setup.spacing)
            target, moving = chase(position[rows], position[ahead], velocity[ahead], spacing)
            command[rows] = moving + GAIN / SUR.lag * (target - position[rows])
        return command

    def _block(self, centre: Floats, radius: float) -> None:
        guard = self._setup.guard
        self.lattice.block(centre, radius if guard is None else radius + SUR.radius + guard)

    def _look(self, position: Points) -> None:
        rocks = self._setup.rocks
        away = np.linalg.norm(position[:, None, :2] - rocks[:, :2], axis=2).min(axis=0)
        if (new := (away - rocks[:, 2] < self._setup.sight) & ~self.told).any():
            for rock in rocks[new]:
                self._block(rock, rock[2])
            self.told |= new
            self.in_line |= self._setup.spacing is not None
            self.lattice.go_on_from(position[self.file[0]] if self.in_line else self._virtual)

    def _in_a_v(self, position: Points) -> Points:
        """Eq. 5, about the virtual leader."""
        way = self.lattice.way(self._virtual)
        self._heading = way if way.any() else self._heading
        self._virtual += STEP * self._setup.speed * way
        east, north, _ = self._heading
        slots = self._virtual + self._offsets @ [[east, north, 0], [-north, east, 0], [0, 0, 1]]
        return np.asarray(self._setup.speed * way + GAIN / SUR.lag * (slots - position))

    def _watch_the_leader(self, position: Points, velocity: Points) -> None:
        """Figure 6. The failed hull becomes one more obstacle."""
        leader = self.file[0]
        self._still = (self._still + STEP) * (np.hypot(*velocity[leader, :2]) < STILL)
        if self._still > self._setup.patience and len(self.file) > 1:
            self._block(position[leader], SUR.radius)
            self.file, self._still = self.file[1:], 0.0
            self.lattice.go_on_from(position[self.file[0]])


def sail(setup: Setup, offsets: Points = ALONE) -> Voyage:
    count, team = len(offsets), Team(setup, offsets)
    position, velocity = np.append(setup.start, 0.0) + offsets, np.zeros((count, 3))
    motion = Motion(
        position, velocity, np.zeros(count), np.zeros(count), np.ones(count, dtype=bool)
    )
    (hulls,) = build_vehicles([SUR] * count, motion)
    current, track = np.tile(np.append(setup.current, 0.0), (count, 1)), [position.copy()]
    promoted_at = np.nan
    allowed = 30 + 1.6 * np.linalg.norm(setup.goal - setup.start) / setup.speed
    for step in range(int(allowed / STEP)):
        # No robot is told of the current, so its autopilot lets that carry it.
        command = team.command(position, velocity) + current
        command[0] *= step * STEP < setup.jams_at
        hulls.step(command, current, STEP)
        track.append(position.copy())
        if team.file[0] and np.isnan(promoted_at):
            promoted_at = step * STEP
        if team.lattice.arrived:
            break
    return Voyage(np.array(track), team.lattice.arrived, promoted_at)
