"""The pilots' clock: which step this is, and what is due in it."""

from typing import Any

import numpy as np

from shoal.compiled import tight_kernel
from shoal.stages import Variable

REVIEW_STEPS = 5  # decisions are taken this much less often than robots are steered
LEADERS_DELAY = 2  # steps after the rest, once their reviews can be heard
CLOCK = np.dtype(
    [
        ("tick", "i8"),
        ("time", "f8"),  # of that tick,
        ("early", "f8"),  # and by how much the readings came before it
        ("steps", "i8"),  # since the last step, which on a boat may be none or several,
        ("elapsed", "f8"),  # and the same in seconds
        ("reviewed_at", "f8"),
        ("since_review", "f8"),  # s between the last two
        ("review", "?"),  # whether the robots review in this step,
        ("lead", "?"),  # and whether the leaders do
        # Each step begins with these lowered:
        ("strange", "?"),  # a silent hull is in sight
        ("finished", "?"),
    ],
    align=True,
)


def clock_before(time: float, step: float) -> Variable:
    """For a first step at `time`."""
    clock = np.zeros((), CLOCK)
    clock["tick"], clock["time"], clock["reviewed_at"] = round(time / step) - 1, time, time
    return clock


@tight_kernel
def tick(clock: Any, time: float, step: float) -> None:
    last = clock.tick
    clock.tick = now = max(round(time / step), last)
    clock.time, clock.steps = now * step, now - last
    clock.early, clock.elapsed = clock.time - time, clock.steps * step
    clock.review = now // REVIEW_STEPS > last // REVIEW_STEPS
    clock.lead = (now - LEADERS_DELAY) // REVIEW_STEPS > (last - LEADERS_DELAY) // REVIEW_STEPS
    if clock.review:
        clock.since_review, clock.reviewed_at = clock.time - clock.reviewed_at, clock.time
    clock.strange = clock.finished = False
