"""What a manoeuvre of the whole team would come to, if each ship held its course and speed."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.compiled import tight_kernel
from shoal.pilot.colregs.duties import Duty

HEAD_ON = int(Duty.HEAD_ON)
# `bow` leads from its centre to the end of its keel. `passing` and `ahead` (m) are kept from its
# centre and before it; `side` from its keel. `spare` is wanted beyond each, and grows by `doubt`
# each second, since it may turn.
TARGET = np.dtype(
    [(name, "c16") for name in ("at", "velocity", "bow")]
    + [(name, "f8") for name in ("passing", "ahead", "side", "spare", "doubt")]
    + [("duty", "i8")]
)
# `used` is the share of the spare room that is taken; over 1 the limit itself is broken.
OUTLOOK = np.dtype([(name, "f8") for name in ("used", "when", "across_bow", "faults")])
MOMENTS = 120
MOST_PIECES = 8  # straight ones, in which a long team is taken to bend
TOLERATED = 0.6  # of the spare room, before the team must act
CLOSE, TOO_CLOSE = 6.0, 40.0  # the cost of using all of it; of as much beyond that share
ACROSS_BOW = 12.0  # rule 15: of crossing ahead
WRONG_SIDE = 8.0  # rule 14: of meeting head-on and not port to port
WAVERING = 1.5  # rule 8: of turning back before a ship is past


class Ranks(NamedTuple):
    """The team lies within `wing` of its path, from `aft` of the anchor to `fore` of it (m)."""

    fore: float
    aft: float
    wing: float


class Passage(NamedTuple):
    """The team's anchor sails a path at an even speed, and waits at one place on it."""

    path: NDArray[np.complex128]  # at even steps, from the team's tail on
    stride: float  # m
    span: tuple[float, float]  # m along the path, at which the anchor begins and stops
    speed: float
    wait: float  # s
    waits_after: float  # m from its beginning
    turns_back: float  # m from its beginning; endless for the route itself
    horizon: float  # s


@tight_kernel
def _from_line(point: complex, a: complex, b: complex) -> float:
    way = b - a
    share = ((point - a) * way.conjugate()).real / (way.real**2 + way.imag**2 + 1e-12)
    return abs(point - a - min(max(share, 0.0), 1.0) * way)


@tight_kernel
def _between_lines(a: complex, b: complex, c: complex, d: complex) -> float:
    ab, cd = (b - a).conjugate(), (d - c).conjugate()
    if ((c - a) * ab).imag * ((d - a) * ab).imag < 0 > ((a - c) * cd).imag * ((b - c) * cd).imag:
        return 0.0
    return min(_from_line(a, c, d), _from_line(b, c, d), _from_line(c, a, b), _from_line(d, a, b))


@tight_kernel
def _along(passage: Passage, metres: float) -> complex:
    path, steps = passage.path, metres / passage.stride
    k = min(max(int(steps), 0), len(path) - 2)
    return complex(path[k] + (steps - k) * (path[k + 1] - path[k]))


@tight_kernel
def _gaps(tail: complex, head: complex, target: Any, a: complex, b: complex) -> tuple[float, float]:
    """From a piece of the team to a ship that goes from a to b: beyond its limits; to its lane."""
    keel = _between_lines(tail, head, a - target.bow, b + target.bow)
    gap = min(keel, _between_lines(tail, head, a + target.bow, b - target.bow)) - target.side
    if target.passing:
        gap = min(gap, _between_lines(tail, head, a, b) - target.passing)
    if not target.ahead:
        return gap, np.inf
    lane = target.ahead * target.velocity / (abs(target.velocity) + 1e-12)
    return gap, min(
        _between_lines(tail, head, b, b + lane), _between_lines(tail, head, a + lane, b + lane)
    )


@tight_kernel
def foresee(passage: Passage, ranks: Ranks, target: Any, outlook: Any) -> None:
    """Between two moments the ship sweeps a line past the team, however fast it is."""
    outlook.used = outlook.across_bow = outlook.faults = 0.0
    outlook.when, nearest, (first, last) = np.inf, np.inf, passage.span
    step, length = passage.horizon / MOMENTS, ranks.fore + ranks.aft
    reach = max(target.passing, target.ahead, abs(target.bow) + target.side) + 2 * target.spare
    reach += max(ranks.fore, ranks.aft) + ranks.wing
    pieces = min(int(length / (4 * passage.stride)) + 1, MOST_PIECES)
    before = target.at - _along(passage, first)
    for k in range(1, MOMENTS + 1):
        time = k * step
        early, late = time * passage.speed, (time - passage.wait) * passage.speed
        anchor = min(first + max(min(early, passage.waits_after), late), last)
        here = _along(passage, anchor)
        after = target.at + time * target.velocity - here
        centre = _from_line(0j, before, after)
        # A ship that is already near, and draws off, is no reason to act.
        start = before if k > 1 or abs(after) < abs(before) else after
        spare = target.spare + min(target.doubt * time, target.spare)
        for piece in range(pieces * (centre < reach)):
            tail = _along(passage, anchor - ranks.aft + length * piece / pieces) - here
            head = _along(passage, anchor - ranks.aft + length * (piece + 1) / pieces) - here
            gap, lane = _gaps(tail, head, target, start, after)
            outlook.used = max(outlook.used, 1 - (gap - ranks.wing) / spare)
            outlook.across_bow = max(outlook.across_bow, 1 - 2 * (lane - ranks.wing) / spare)
        if max(outlook.used, outlook.across_bow) > TOLERATED:
            outlook.when = min(outlook.when, time - step)
        if centre < nearest:
            nearest, outlook.faults = centre, 0.0
            if k > 1 and centre < 1.5 * reach:
                forward = _along(passage, anchor + passage.stride) - here
                to_starboard = (after * forward.conjugate()).imag < 0
                outlook.faults += WRONG_SIDE * (target.duty == HEAD_ON and to_starboard)
                sailed = anchor - first - step * passage.speed
                outlook.faults += WAVERING * (target.duty != 0 and sailed > passage.turns_back)
        before = after


@tight_kernel
def cost_of(passage: Passage, ranks: Ranks, targets: NDArray[Any], outlooks: NDArray[Any]) -> float:
    """Against 1 for the time that the team takes to sail one passing distance."""
    cost = 0.0
    for k in range(len(targets)):
        outlook = outlooks[k]
        foresee(passage, ranks, targets[k], outlook)
        soon = math.exp(-outlook.when / passage.horizon)
        cost += CLOSE * outlook.used**2 + TOO_CLOSE * max(outlook.used - TOLERATED, 0.0) * soon
        cost += ACROSS_BOW * min(outlook.across_bow, 1.0) + outlook.faults
    return cost
