"""The drift's part of a step: take the forecast, observe the rest, and look past the latency."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.estimation.drift import OBSERVER, observe_drift, way_asked
from shoal.pilot.estimation.latency import foresee, no_history
from shoal.pilot.estimation.self_check import TRIAL
from shoal.pilot.protocol.plans import PlanBook
from shoal.stages import Stage, Swappable, Variable, call, copy_rows, flag, when
from shoal.world.environment.current_sampling import sampling


class DriftWatch:
    def __init__(
        self, book: PlanBook, beliefs: Beliefs, commands: NDArray[Any], trials: NDArray[Any]
    ) -> None:
        """`commands` are the last step's, and `trials` are those of the drives."""
        self._book, self._beliefs, self._commands, self._trials = book, beliefs, commands, trials
        count = len(commands)
        self._forecast, self._observers = beliefs.drifts.forecast, np.zeros(count, OBSERVER)
        self._history = no_history(count, beliefs.timing.step)
        self._unsteered: Indices = np.zeros(0, dtype=np.int64)
        self._steered, self._any_unsteered = Swappable(self._unsteered), flag()

    def watch(self, rows: Indices, unsteered: Indices) -> None:
        self._unsteered, self._any_unsteered[()] = unsteered, len(unsteered)
        self._steered.value = np.setdiff1d(rows, unsteered) if len(unsteered) else rows.copy()

    def excusing(self) -> Stage:
        return when(self._any_unsteered, self._excuse_unsteered)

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
        return call(way_asked, self._beliefs.own, self._history.models, self._commands, asked)

    def observing(self, elapsed: Variable) -> Stage:
        beliefs, memory = self._beliefs, (self._observers, self._history)
        seen, ahead = (beliefs.own, beliefs.drifts), (beliefs.following, self._book.margins.preview)
        return call(
            observe_drift, *seen, self._commands, memory, *ahead, self._steered.live, elapsed
        )

    def foreseeing(self, rows: Indices) -> Stage:
        return call(foresee, self._beliefs.own, self._history, rows, self._beliefs.timing.step)

    def _excuse_unsteered(self) -> None:
        """What these do is no sign of drift, nor of a jammed drive."""
        own, observers, rows = self._beliefs.own, self._observers, self._unsteered
        way = own.velocity[rows] - own.current[rows]
        surge = way[:, 0] * np.cos(own.yaw[rows]) + way[:, 1] * np.sin(own.yaw[rows])
        helmed, commands = own.hulls["helmed"][rows], self._commands
        commands["heading"][rows] = np.where(
            helmed, own.yaw[rows], np.arctan2(way[:, 1], way[:, 0])
        )
        commands["speed"][rows] = np.where(helmed, surge, np.hypot(way[:, 0], way[:, 1]))
        commands["climb"][rows] = way[:, 2]
        observers["launched"][rows] = False  # its model begins again from what the hull does
        self._trials[rows] = np.zeros(1, TRIAL)
