"""Radiation detectors that sleep where the dose rate is low. He et al. 2025, section 5."""

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.mission.keys.sensing import Detector
from shoal.world.environment.radiation import COUNTS_PER_DOSE

WATCH = 1.0  # s of counting, after which a detector stays awake or sleeps


class Detectors:
    def __init__(self, detector: Detector, may_sleep: bool, robots: int, step: float) -> None:
        self._power, self._step = detector.power, step
        self._watch, self._sleep = max(round(WATCH / step), 1), round(detector.sleep / step)
        self._sleep *= may_sleep
        self._threshold = detector.wake_above * COUNTS_PER_DOSE * self._watch * step
        self._phase = np.zeros(robots, dtype=np.int64)  # steps into a watch; negative in a sleep
        self._counted = np.zeros(robots)
        self._steps = self._steps_awake = 0

    def count(self, counts: Floats, working: Flags, energy: Floats) -> Flags:
        """Take one step's counts, and add to each robot's `energy` (J). Returns who is awake."""
        awake = (self._phase >= 0) & working
        energy += awake * self._power * self._step
        self._steps += int(working.sum())
        self._steps_awake += int(awake.sum())
        self._counted += awake * counts
        self._phase += 1
        over = self._phase >= self._watch
        self._phase[over] = np.where(self._counted[over] > self._threshold, 0, -self._sleep)
        self._counted[over] = 0.0
        return np.asarray(awake)

    def as_summary(self) -> dict[str, float]:
        each = self._power * self._step / 3600
        return {
            "awake": self._steps_awake / max(self._steps, 1),
            "energy_wh": self._steps_awake * each,
            "saved_wh": (self._steps - self._steps_awake) * each,
        }
