"""A ship's true track, and a fix of a ship as a pilot gets it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats

UNDER_WAY = 0.25  # m/s, half a knot: a slower ship is at rest
CANNOT_GIVE_WAY = 50.0  # m: a ship this long is taken to be bound to its channel (rule 9)
ALL = -1  # in place of a robot's number: AIS reaches them all
# `yaw` is where its bow points. `ship` is any number that stays with it.
SHIP_FIX = np.dtype(
    [(name, "f8") for name in ("time", "x", "y", "vx", "vy", "yaw", "length", "beam")]
    + [("ship", "i8"), ("robot", "i4"), ("restricted", "?")],
    align=True,
)
Fixes = NDArray[Any]
NO_FIXES = np.zeros(0, SHIP_FIX)


def usual_beam(length: float) -> float:
    """A boat's is a quarter of its length, and a ship's nearer a seventh."""
    return min(length / 4, 3 + length / 8)


@dataclass(frozen=True, eq=False)
class Ship:
    """Its hull is all within half its beam of its keel. It moves straight from knot to knot."""

    name: str
    length: float
    beam: float
    knots: Floats  # rows of time, x, y and yaw; a row of NaN is a time for which it is not known
    transponder: bool = True
    restricted: bool = False
    obeys: bool = False  # then the knots are where it goes if it meets nobody

    @property
    def draught(self) -> float:
        """A guess, on the deep side, for divers to keep under."""
        return max(self.length / 15, self.beam / 2)

    def at(self, times: Floats) -> Floats:
        """Rows of x, y, yaw, vx and vy; NaN where it is not known."""
        knots = self.knots
        after = np.searchsorted(knots[:, 0], times, "right").clip(1, len(knots) - 1)
        first, second = knots[after - 1], knots[after]
        rates = (second - first)[:, 1:] / (second - first)[:, :1]
        states = np.hstack([first[:, 1:] + rates * (times - first[:, 0])[:, None], rates[:, :2]])
        states[(times < knots[0, 0]) | (times > knots[-1, 0])] = np.nan
        return states
