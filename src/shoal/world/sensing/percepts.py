"""What sensors give to pilots. With the radio, it is all that crosses to them from the world."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.world.chart import Obstacle
from shoal.world.traffic.ships import NO_FIXES, Fixes

SHIP = -1  # in place of a teammate's number
# `half_height` is of the core that `radius` surrounds: 0 for a sphere, endless for a disc.
# A teammate that is not `sensed` has no other field: it only may be near, by its messages.
CONTACT = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "vx", "vy", "vz", "radius", "half_height")]
    + [("robot", "i4"), ("sensed", "?")],
    align=True,
)


class Contacts(NamedTuple):
    """Robot i's are entries[first[i] : first[i + 1]]: teammates in their order, then ships."""

    first: Indices
    entries: NDArray[Any]


@dataclass
class Percepts:
    """Arrays have a row for each robot of the team. A pilot reads only its own."""

    time: float
    position: Points
    velocity: Points
    yaw: Floats
    accuracy: Floats  # m: the standard deviation of the position
    counts: Floats  # of radiation, in this step
    contacts: Contacts
    obstacles: list[tuple[int, Obstacle]] = field(default_factory=list)  # newly sighted, by robot
    ships: Fixes = field(default_factory=lambda: NO_FIXES)  # new in this step
    energy: Floats | None = None  # J drawn since the start, where the vehicles tell it
