"""The errors that no filter averages away: a satellite fix that wanders, and a compass's bias."""

import math

import numpy as np

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel
from shoal.mission.weather import GNSS_SHARED, GNSS_TIME
from shoal.sim.noise import NormalDraws
from shoal.stages import Program, Stage, call
from shoal.world.scenario import Scenario

Pose = tuple[Points, Floats]  # positions and yaws


@tight_kernel
def _wander(fix: Points, size: float, kept: float, draws: Floats) -> None:
    """The first row of `draws` is the whole team's."""
    for i in range(len(fix)):
        for axis in range(2):
            shared = math.sqrt(GNSS_SHARED) * (size * draws[0, axis])
            own = math.sqrt(1 - GNSS_SHARED) * (size * draws[i + 1, axis])
            fix[i, axis] = kept * fix[i, axis] + math.sqrt(1 - kept**2) * (shared + own)


@tight_kernel
def misread(fix: Points, compass: Floats, true: Pose, read: Pose) -> None:
    for i in range(len(fix)):
        read[1][i] = true[1][i] + compass[i]
        for axis in range(3):
            read[0][i, axis] = true[0][i, axis] + fix[i, axis]


class SlowErrors:
    def __init__(self, scenario: Scenario) -> None:
        count = len(scenario.names)
        self.fix: Points = np.zeros((count, 3))  # m; a depth gauge has none of it
        noise, size = (
            NormalDraws(scenario.random("gnss"), count + 1, 2),
            scenario.settings.weather.fix,
        )
        Program(noise.dealing, call(_wander, self.fix, size, 0.0, noise.draws)).run()
        kept = math.exp(-scenario.settings.step / GNSS_TIME)
        self.wandering: Stage = noise.dealing, call(_wander, self.fix, size, kept, noise.draws)
        spread = math.radians(scenario.mission.sensing.compass_deg)
        self.compass: Floats = spread * scenario.random("compass").standard_normal(count)
