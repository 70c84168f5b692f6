"""Hold a robot that has no sensors and hears nobody, where its teammates take it to be."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.safety.base import PASSES
from shoal.safety.predictors import stopping_time
from shoal.stages import Stage, call
from shoal.world.own_state import OwnState

# Seconds. A boat with no reverse could hold its place only by looping round, blind, among others
# that do the same. Boats that drift keep their distances, and most blackouts are over by then.
DRIFTS_FOR = 120.0


@tight_kernel
def _hold(
    own: OwnState,
    rows: Indices,
    following: NDArray[Any],
    now: float,
    deaf: float,
    reasons: NDArray[Any],
    places: Points,
    aim: Aim,
) -> None:
    for i in rows:
        hull, (vx, vy, vz) = own.hulls[i], own.velocity[i]
        if now - following[i].anyone_at <= deaf:
            places[i, 0] = math.nan
            continue
        drifts = hull.coast > 0 and now - following[i].anyone_at < DRIFTS_FOR
        # Where the filter has moved it from a teammate's drift, it does not press back.
        if drifts or math.isnan(places[i, 0]) or reasons[i].action != PASSES:
            seconds = stopping_time(hull, math.sqrt(vx * vx + vy * vy + vz * vz)) * (not drifts)
            for axis in range(3):
                places[i, axis] = own.position[i, axis] + seconds * own.velocity[i, axis]
        for axis in range(3):
            aim.point[i, axis], aim.velocity[i, axis] = (
                places[i, axis],
                drifts * own.current[i, axis],
            )


class HoldWhenDeaf(Behaviour):
    """It stops on its line. To go on to its slot would take it out of its stated whereabouts."""

    def __init__(self, reasons: NDArray[Any]) -> None:
        """`reasons` are the filter's."""
        self._reasons, self._places = reasons, np.full((len(reasons), 3), np.nan)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        silence = beliefs.following, beliefs.now, beliefs.timing.deaf
        return call(_hold, beliefs.own, group.rows, *silence, self._reasons, self._places, aim)
