"""What a manoeuvre of the whole team would come to, if each ship held its course and speed."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.compiled import tight_kernel
from shoal.pilot.encounters.duties import Duty

HEAD_ON, GIVE_WAY, OVERTAKE = int(Duty.HEAD_ON), int(Duty.GIVE_WAY), int(Duty.OVERTAKE)
KEEP_CLEAR, STAND_ON = int(Duty.KEEP_CLEAR), int(Duty.STAND_ON)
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
WRONG_SIDE = 8.0  # rule 14: the cost of meeting head-on and not port to port
WAVERING = 1.5  # rule 8: of turning back before a ship is past


class Ranks(NamedTuple):
    """The team lies within `wing` of a line along its course (m)."""

    fore: float
    aft: float
    wing: float


class Passage(NamedTuple):
    """The team waits, and then its anchor sails a path at an even speed."""

    path: NDArray[np.complex128]  # at even steps
    stride: float  # m
    speed: float
    wait: float  # s
    turns_back: float  # m along the path; endless for the route itself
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
def _anchor(passage: Passage, time: float) -> tuple[complex, complex]:
    """Its place and its direction."""
    path = passage.path
    steps = min(max(time - passage.wait, 0.0) * passage.speed / passage.stride, len(path) - 1.0)
    k = min(int(steps), len(path) - 2)
    way = path[k + 1] - path[k]
    return path[k] + (steps - k) * way, way / (abs(way) + 1e-12)


@tight_kernel
def foresee(passage: Passage, ranks: Ranks, target: Any, outlook: Any) -> None:
    """Between two moments the ship sweeps a line past the team, however fast it is."""
    outlook.used = outlook.across_bow = outlook.faults = 0.0
    outlook.when, nearest = np.inf, np.inf
    step, course = passage.horizon / MOMENTS, target.velocity / (abs(target.velocity) + 1e-12)
    reach = max(target.passing, target.ahead, abs(target.bow) + target.side) + 2 * target.spare
    reach += max(ranks.fore, ranks.aft) + ranks.wing
    here, forward = _anchor(passage, 0.0)
    before = target.at - here
    for k in range(1, MOMENTS + 1):
        time = k * step
        here, forward = _anchor(passage, time)
        after = target.at + time * target.velocity - here
        centre = _from_line(0j, before, after)
        # A ship that is already near, and draws off, is no reason to act.
        closing = k > 1 or abs(after) < abs(before)
        if centre < reach:
            head, tail = ranks.fore * forward, -ranks.aft * forward
            start = before if closing else after
            spare = target.spare + min(target.doubt * time, target.spare)
            keel = _between_lines(tail, head, start - target.bow, after + target.bow)
            keel = min(keel, _between_lines(tail, head, start + target.bow, after - target.bow))
            gap = keel - target.side
            if target.passing:
                gap = min(gap, _between_lines(tail, head, start, after) - target.passing)
            used = 1 - (gap - ranks.wing) / spare
            outlook.used = max(outlook.used, used)
            if used > 0.6:
                outlook.when = min(outlook.when, time - step)
            if target.ahead:
                lane = _between_lines(tail, head, after, after + target.ahead * course)
                lane = min(
                    lane,
                    _between_lines(
                        tail, head, start + target.ahead * course, after + target.ahead * course
                    ),
                )
                outlook.across_bow = max(
                    outlook.across_bow, 1 - (lane - ranks.wing) / (0.5 * spare)
                )
                if outlook.across_bow > 0.6:
                    outlook.when = min(outlook.when, time - step)
        if centre < nearest:
            nearest, outlook.faults = centre, 0.0
            if k > 1 and centre < 1.5 * reach:
                to_starboard = (after * forward.conjugate()).imag < 0
                outlook.faults += WRONG_SIDE * (target.duty == HEAD_ON and to_starboard)
                sailed = (time - step - passage.wait) * passage.speed
                outlook.faults += WAVERING * (target.duty != 0 and sailed > passage.turns_back)
        before = after


@tight_kernel
def cost_of(passage: Passage, ranks: Ranks, targets: NDArray[Any], outlooks: NDArray[Any]) -> float:
    """Against 1 for the time that the team takes to sail one passing distance."""
    cost = 0.0
    for k in range(len(targets)):
        outlook = outlooks[k]
        foresee(passage, ranks, targets[k], outlook)
        cost += 12 * outlook.used**2 + 30 * max(outlook.used - 0.6, 0.0) * math.exp(
            -outlook.when / passage.horizon
        )
        cost += 10 * min(outlook.across_bow, 1.2) + outlook.faults
    return cost
