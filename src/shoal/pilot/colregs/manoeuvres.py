"""The manoeuvres that a team may choose from: one clear turn, a wait, or both."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Points
from shoal.planning.team.plan import Plan

# Rule 8(b): large enough to be readily apparent. Negative is to starboard.
TURNS = tuple(math.radians(side * each) for side in (-1, 1) for each in (30, 45, 65, 90))
# In berths: the passing distance, and the team's own half-width.
OFFSETS = (0.7, 1.1, 1.5, 2.0, 2.8, 4.0)  # from the route
RUNS = (0.0, 1.5, 3.0, 6.0, 10.0, 15.0)  # alongside it
WAITS = (0.5, 1.0, 1.5, 2.2, 3.0, 4.5, 6.5, 9.0)  # as the time to sail so many
RETURN = 2.5  # metres along the route for each that it has to come back, where there is room
SHARPEST = math.radians(100)
Path = NDArray[np.complex128]


class Sheer(NamedTuple):
    corners: Path  # where it leaves the route, turns, and joins it again
    turn: float  # rad
    turns_back: float  # m from the anchor
    joint: float  # m along the route
    longer: float  # m than the route


def flat(points: Points) -> Path:
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def sheers(
    plan: Plan, progress: float, cut: float, berths: tuple[float, float], radius: float
) -> Iterator[Sheer]:
    """Each joins the route by its next waypoint, and so leaves none out. Bends have `radius`.

    The second of the `berths` is that of single file, for a channel that the shape would fill.
    """
    route, marks, (berth, in_file) = plan.leg.route, plan.leg.marks, berths
    offsets = [each * berth for each in OFFSETS]
    offsets += [each * in_file for each in OFFSETS if in_file < each * in_file < offsets[0]]
    if not len(ahead := marks[marks > cut + 0.5 * berth]) or (marks > cut).sum() > len(ahead):
        return
    stations = np.linspace(cut, ahead[0], 200)
    line = flat(route.at(stations))
    left = flat(route.axes_at(stations)[:, 1])

    def beside(along: float, offset: float) -> complex:
        place = np.interp(along, stations, line + offset * left)
        return complex(place)

    start, forward = complex(line[0]), complex(-1j * left[0])
    for turn in TURNS:
        lead = radius * math.tan(abs(turn) / 2)
        corner = start + lead * forward
        for offset in (math.copysign(each, turn) for each in offsets):
            out = corner + forward * cmath.rect(offset / math.sin(turn), turn)
            reached = cut + lead + offset / math.tan(turn)
            for run in (each * berth for each in RUNS if reached + each * berth < ahead[0]):
                joint = min(reached + run + RETURN * abs(offset), ahead[0])
                corners = np.array(
                    [
                        start,
                        corner,
                        out,
                        *[beside(reached + run, offset)] * bool(run),
                        beside(joint, 0.0),
                    ]
                )
                legs = np.diff(corners)
                if np.abs(np.angle(legs[1:] / legs[:-1])).max() <= SHARPEST:
                    lengths = np.abs(legs)
                    turns_back = cut - progress + lengths[:-1].sum()
                    yield Sheer(corners, turn, turns_back, joint, lengths.sum() - (joint - cut))


def evenly(points: Path, stride: float) -> Path:
    """At whole strides along a line, as far as its end or just beyond."""
    along = np.append(0.0, np.abs(np.diff(points)).cumsum())
    return np.asarray(np.interp(np.arange(0, along[-1] + 1.5 * stride, stride), along, points))
