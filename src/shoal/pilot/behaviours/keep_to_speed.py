"""Hold a robot that is catching up to under twice the route's speed."""

import math

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.status import GIVING_WAY, Statuses
from shoal.stages import Stage, call

FASTEST = 1.85  # times the route's speed; a hull overshoots its command a little


@tight_kernel
def _limit(rows: Indices, status: Statuses, most: float, velocity: Points) -> None:
    for i in rows:
        speed = math.sqrt(velocity[i, 0] ** 2 + velocity[i, 1] ** 2 + velocity[i, 2] ** 2)
        if speed > most and not status[i].flags & GIVING_WAY:
            for axis in range(3):
                velocity[i, axis] *= most / speed


class KeepToSpeed(Behaviour):
    """It acts after guidance and before the filter, which may still ask for more."""

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        most = FASTEST * group.issued.pace.nominal
        return call(_limit, group.rows, beliefs.status, most, aim.velocity)
