"""Give way through the water to a boat that was said to pivot, and turns out to have a rudder."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.mission.rudder import HELM
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.safety.backups import ON_COURSE
from shoal.safety.planes import Limits, room_along
from shoal.safety.predictors import STERNWAY
from shoal.stages import Stage, call
from shoal.world.geometry.angles import wrap
from shoal.world.own_state import OwnState

SLUGGISH = 0.25  # of the rated turn rate: even a laden boat that pivots comes round faster
# `speed` is the way that it needs to turn, and `waited` its seconds with the helm over and no
# answer. `sense` is 1 or −1 while it goes ahead or astern only in order to turn.
STEERAGE = np.dtype([(name, "f8") for name in ("speed", "waited", "side", "sense")])


@tight_kernel
def _learn(steerage: Any, hull: Any, turn: float, swing: float, step: float) -> None:
    side = math.copysign(1.0, turn)
    due = SLUGGISH * min(hull.turn_rate, abs(turn) / hull.lag)
    unanswered = abs(turn) > ON_COURSE and side == steerage.side and abs(swing) < due
    steerage.waited, steerage.side = (steerage.waited + step) * unanswered, side
    if steerage.waited > 2 * hull.lag:
        more = SLUGGISH * hull.acceleration * step
        steerage.speed = min(steerage.speed + more, STERNWAY / 2 * hull.max_speed)


@tight_kernel
def _with_steerage(steerage: Any, turn: float, wish: float, ahead: float, astern: float) -> float:
    """The speed with which to turn. `wish` is the one that is wanted after that."""
    needed, onward = steerage.speed * min(abs(turn) / HELM, 1.0), math.copysign(1.0, wish)
    far = abs(wish) > 2 * steerage.speed
    if not steerage.sense or far:
        # A near point lies inside the turning circle, and comes out of it as the boat draws off.
        near = abs(wish) < steerage.speed / 2 and abs(turn) > HELM
        steerage.sense = -onward if near else onward
    free, other = (ahead, astern) if steerage.sense > 0 else (astern, ahead)
    if free < needed / 2 and other > 2 * free:
        steerage.sense, free = -steerage.sense, other
    return float(steerage.sense * min(needed, free))


@tight_kernel
def _steer(
    own: OwnState,
    rows: Indices,
    limits: Limits,
    step: float,
    states: NDArray[Any],
    velocity: Points,
    wanted: NDArray[Any],
) -> None:
    for i in rows:
        hull, steerage, command = own.hulls[i], states[i], wanted[i]
        if not hull.guided or hull.turn_radius:
            continue
        turn = wrap(command.heading - own.yaw[i])
        _learn(steerage, hull, turn, own.swing[i], step)
        if not steerage.speed or abs(turn) < ON_COURSE:
            steerage.sense = 0.0
            continue
        bow, drift = cmath.rect(1.0, own.yaw[i]), complex(own.current[i, 0], own.current[i, 1])
        wish = (complex(velocity[i, 0], velocity[i, 1]) - drift) / cmath.rect(1.0, command.heading)
        ahead = room_along(limits.planes[i], limits.used[i], bow, drift, not hull.guided)
        astern = room_along(limits.planes[i], limits.used[i], -bow, drift, not hull.guided)
        speed = _with_steerage(steerage, turn, wish.real, ahead, astern)
        if abs(speed) > abs(command.speed):
            command.speed = speed


class KeepSteerage(Behaviour):
    """It acts on the wanted command. It serves for a tight turning circle, and no wide one."""

    def __init__(self, robots: int) -> None:
        self._states = np.zeros(robots, STEERAGE)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        robots = beliefs.own, group.rows, beliefs.limits, beliefs.timing.step
        return call(_steer, *robots, self._states, aim.velocity, beliefs.wanted)
