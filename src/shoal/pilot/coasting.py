"""The way that a boat with a rudder makes through the water, and how fast it truly turns."""

import cmath
import math
from typing import Any

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.mission.rudder import ASTERN, HELM
from shoal.world.own_state import OwnState

# Of its rated lag, by which Rover trails its own ramp. It holds its speed over the ground, so an
# error of the model along the bow would be taken for a drift that nothing then corrects.
ON_THE_RAMP = 0.15
SWING_LAGS = 2.0  # the time over which its rate of turn is averaged
SLOWEST_TURN = 0.5  # of the rated one: a boat that turns more slowly is taken to be held up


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


@tight_kernel
def observe_turn_rate(
    own: OwnState, i: int, commanded: Points, observer: Any, elapsed: float
) -> None:
    """A laden boat turns more slowly than its entry says, and its ways out must allow for that.

    It shows once the helm has been hard over for long enough to bite, at a speed at which the
    turning radius is not the limit.
    """
    hull, bow = own.hulls[i], cmath.rect(1.0, own.yaw[i])
    drift = complex(own.current[i, 0], own.current[i, 1])
    turn = cmath.phase((complex(commanded[i, 0], commanded[i, 1]) - drift) / bow)
    side = math.copysign(1.0, turn) * (0.9 * HELM < abs(turn) < 2 * HELM)
    observer.hard_over = side * (max(side * observer.hard_over, 0.0) + elapsed)
    way = ((complex(own.velocity[i, 0], own.velocity[i, 1]) - drift) / bow).real
    bites = abs(observer.hard_over) > hull.lag + hull.rated_lag
    if bites and way > hull.turn_radius * hull.turn_rate:
        swing = side * cmath.phase(bow / cmath.rect(1.0, observer.yaw))
        rate = hull.turn_rate + (swing - hull.turn_rate * elapsed) / (SWING_LAGS * hull.lag)
        hull.turn_rate = min(max(rate, SLOWEST_TURN * hull.rated_turn_rate), hull.rated_turn_rate)
