"""The drift's part of a step: take the forecast, observe the rest, and steer against it."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.drift import OBSERVER, observe_drift, steer_against, way_asked
from shoal.pilot.latency import no_history
from shoal.pilot.plans import PlanBook
from shoal.pilot.self_check import (
    TRIAL,
)
from shoal.stages import (
    Stage,
    Swappable,
    Variable,
    call,
    copy_rows,
    due,
    flag,
    variable,
    when,
)
from shoal.world.current_sampling import sampling

UNNOTICED = 7.0  # s for which a vehicle may have been out of reach, before that is known


class DriftWatch:
    def __init__(
        self, book: PlanBook, beliefs: Beliefs, commanded: Points, trials: NDArray[Any]
    ) -> None:
        """`commanded` holds the last step's ground velocities, and `trials` those of the drives."""
        self._book, self._beliefs, self._commanded, self._trials = book, beliefs, commanded, trials
        self._forecast, self._observers = (
            np.zeros_like(commanded),
            np.zeros(len(commanded), OBSERVER),
        )
        self.allowed_for: Points = self._observers["used"]
        self._history = no_history(len(commanded), beliefs.timing.step)
        self._drift_before = deque([self._observers.copy()], maxlen=2)
        guided = beliefs.own.hulls["guided"].any()
        self._note_drift_at = variable(beliefs.time + UNNOTICED if guided else np.inf)
        self._unsteered: Indices = np.zeros(0, dtype=np.int64)
        self._steered, self._any_unsteered = Swappable(self._unsteered), flag()

    def watch(self, rows: Indices, unsteered: Indices) -> None:
        self._unsteered, self._any_unsteered[()] = unsteered, len(unsteered)
        self._steered.value = np.setdiff1d(rows, unsteered) if len(unsteered) else rows.copy()

    def excusing(self) -> Stage:
        return [
            when(due(self._beliefs.now, self._note_drift_at), self._note_drift),
            when(self._any_unsteered, self._excuse_unsteered),
        ]

    def forecasting(self) -> Stage:
        current, own = self._book.briefing.chart.current, self._beliefs.own
        if not current.strongest:
            return ()
        water, floating = np.zeros_like(self._forecast), np.flatnonzero(own.hulls["floats"])
        return [
            sampling(current, own.position, self._beliefs.now, water),
            copy_rows(floating, water, self._forecast),
        ]

    def finding_way_asked(self, asked: Points) -> Stage:
        return call(way_asked, self._beliefs.own, self._observers, self._commanded, asked)

    def observing(self, elapsed: Variable) -> Stage:
        return call(
            observe_drift,
            *(self._beliefs.own, self._forecast, self._commanded, self._observers),
            *(self._history, self._beliefs.following, self._book.margins.preview),
            *(self._steered, elapsed),
        )

    def steering_against(self, command: Points) -> Stage:
        return call(steer_against, self._observers, self._commanded, command)

    def _note_drift(self) -> None:
        self._drift_before.append(self._observers.copy())
        self._note_drift_at[()] = self._beliefs.time + UNNOTICED

    def _excuse_unsteered(self) -> None:
        """What these do is no sign of drift, nor of a jammed drive."""
        own, observers, rows = self._beliefs.own, self._observers, self._unsteered
        kept = self._drift_before
        for newer in (*kept, observers):  # nor what they did before it was noticed
            newer[rows] = kept[0][rows]
        observers["yaw"][rows] = own.yaw[rows]
        self._commanded[rows] = own.velocity[rows]
        observers["way"][rows] = way = own.velocity[rows] - own.current[rows]
        surge = way[:, 0] * np.cos(own.yaw[rows]) + way[:, 1] * np.sin(own.yaw[rows])
        observers["braked"][rows] = observers["coasted"][rows] = surge
        self._trials[rows] = np.zeros(1, TRIAL)
