"""What every kind of guidance shares."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from shoal.arrays import Points, Vector
from shoal.compiled import tight_kernel
from shoal.mission.defaults import Settings
from shoal.stages import Stage
from shoal.world.own_state import OwnState


class Guidance(ABC):
    trail = 0.0  # m by which a robot that is doing well follows its slot at cruising speed
    looks_ahead = False  # whether it knows the route, and so can ease a rigid shape's swings
    needs_course = False

    def __init__(self, own: OwnState, settings: Settings) -> None:
        self.own = own
        self.dead_band = settings.dead_band
        self.wanted = np.zeros_like(own.position)

    @abstractmethod
    def steer(self, target: Points, velocity: Points, course: Points) -> Stage:
        """Fill `wanted`. `course` is the virtual leader's velocity if `needs_course`, or 0."""


@tight_kernel
def attainable(hull: Any, velocity: Vector, current: Vector) -> Vector:
    """The fastest ground velocity in this direction, up to this one, that the vehicle can hold."""
    x, y, z = velocity[0], velocity[1], 0.0 if hull.planar else velocity[2]
    squared = x * x + y * y + z * z + 1e-300
    helped = x * current[0] + y * current[1] + z * current[2]
    spare = hull.max_speed**2 - current[0] ** 2 - current[1] ** 2 - current[2] ** 2
    share = min((helped + max(helped * helped + squared * spare, 0.0) ** 0.5) / squared, 1.0)
    return share * x, share * y, share * z
