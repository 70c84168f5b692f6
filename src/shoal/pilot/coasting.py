"""The way that a boat with a rudder makes through the water, for the drift observer."""

import math
from typing import Any

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.mission.rudder import ASTERN
from shoal.world.own_state import OwnState

# Of its rated lag, by which Rover trails its own ramp. It holds its speed over the ground, so an
# error of the model along the bow would be taken for a drift that nothing then corrects.
ON_THE_RAMP = 0.15


@tight_kernel
def follow_by_rudder(
    own: OwnState, i: int, commanded: Points, observer: Any, elapsed: float
) -> float:
    """Move the model's way on. Returns how far it is from the command's.

    The boat gives the whole speed along its bow. With no thrust astern it slows no sooner than
    one that brakes, and no later than under square-law drag; a speed between the two is no drift.
    """
    hull, cos, sin = own.hulls[i], math.cos(own.yaw[i]), math.sin(own.yaw[i])
    x, y = commanded[i, 0] - own.current[i, 0], commanded[i, 1] - own.current[i, 1]
    speed = min(math.hypot(x, y), hull.max_speed)
    if not hull.coast and x * cos + y * sin < ASTERN * speed:
        speed = -speed
    gap, most = speed - observer.braked, hull.acceleration * elapsed
    lag = hull.rated_lag * (ON_THE_RAMP if hull.guided else 1.0)
    observer.braked += min(max(gap * elapsed / (lag + elapsed / 2), -most), most)
    surge = observer.braked
    if hull.coast:
        observer.coasted = max(
            surge, observer.coasted / (1 + observer.coasted * elapsed / hull.coast)
        )
        x, y = own.velocity[i, 0] - own.current[i, 0], own.velocity[i, 1] - own.current[i, 1]
        surge = min(max(x * cos + y * sin, surge), observer.coasted)
    observer.way[0], observer.way[1] = surge * cos, surge * sin
    return float(abs(gap))
