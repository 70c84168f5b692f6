"""Line-of-sight and isosceles-triangle guidance. Kim et al. 2021, eqs 12 to 20."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.formation.guidance.base import Guidance, attainable
from shoal.mission.defaults import Settings
from shoal.stages import Stage, call
from shoal.world.own_state import OwnState

# Eq. 15's k_p, times 1 / lag: critical damping. The distance of eq. 16 is never negative, so an
# integral of it could only grow; the autopilot's speed loop holds the integral action.
GAIN = 0.25
# `sum` is the integral's share of the speed, and `last` the distance a step ago.
PID = np.dtype([(name, "f8") for name in ("kp", "ki", "kd", "step", "sum", "last")])


@tight_kernel
def _speed(pid: Any, hull: Any, distance: float) -> float:
    """Eq. 15. The integral stops at the top speed, and empties once the cell is reached."""
    growth = 0.0 if math.isnan(pid.last) else (distance - pid.last) / pid.step
    pid.sum = min(pid.sum + pid.ki * distance * pid.step, hull.max_speed) if distance else 0.0
    pid.last = distance
    return float(max((pid.kp or GAIN / hull.lag) * distance + pid.sum + pid.kd * growth, 0.0))


@tight_kernel
def _steer(
    own: OwnState,
    cell: Points,
    course: Points,
    dead_band: float,
    pids: NDArray[Any],
    wanted: Points,
) -> None:
    """With no `course`, this is LOS."""
    hulls, position, current = own.hulls, own.position, own.current
    for i in range(len(hulls)):
        hull = hulls[i]
        x, y = cell[i, 0] - position[i, 0], cell[i, 1] - position[i, 1]
        z = 0.0 if hull.planar else cell[i, 2] - position[i, 2]
        distance = math.sqrt(x * x + y * y + z * z) + 1e-300  # d_m
        on_cell = dead_band if hull.turns or pids[i].ki else 0.0
        speed = _speed(pids[i], hull, max(distance - on_cell, 0.0))
        ux, uy, uz = course[i, 0], course[i, 1], course[i, 2]
        if x * ux + y * uy + z * uz < 0:  # the cell is more than 90° from the leader's heading
            # Eqs 19 and 20: make for a point d_m ahead of the cell, at U_m d_a / d_m.
            share = math.sqrt(ux * ux + uy * uy + uz * uz) / distance
            velocity = share * x + ux, share * y + uy, share * z + uz
        else:
            share = speed / distance
            velocity = share * x, share * y, share * z
        water = current[i, 0], current[i, 1], current[i, 2]
        wanted[i, 0], wanted[i, 1], wanted[i, 2] = attainable(hull, velocity, water)


class LineOfSight(Guidance):
    """Head for the cell, at a speed that grows with the distance to it."""

    def __init__(self, own: OwnState, settings: Settings) -> None:
        super().__init__(own, settings)
        self._pids = pids = np.zeros(len(own.hulls), PID)
        gains = settings.los
        pids["kp"], pids["ki"], pids["kd"] = gains.kp or 0.0, gains.ki, gains.kd
        pids["step"], pids["last"] = settings.step, np.nan
        self.trail = settings.speed / (gains.kp or GAIN / float(own.hulls["lag"].max()))

    def steer(self, target: Points, velocity: Points, course: Points) -> Stage:
        return call(_steer, self.own, target, course, self.dead_band, self._pids, self.wanted)


class Isosceles(LineOfSight):
    """As LOS, but a robot whose cell is behind it cuts forward instead of going back."""

    needs_course = True
