"""Draw the times when one robot, or the whole team, has no link."""

from typing import Any

import numpy as np

SHARE, RADIO_ONLY_SHARE = 0.15, 0.4  # of the teams; one with no sensors has more to lose
OF_ALL = 0.4  # the share of blackouts that cut every link, and not one robot's
SECONDS = (5.0, 60.0)
LONGEST = 0.3  # of the voyage, so that the links return before a short one is over


def draw_blackouts(seed: int, count: int, voyage: float, radio_only: bool) -> list[dict[str, Any]]:
    """Up to three events, which may overlap, for a team whose voyage takes so many seconds."""
    rng = np.random.default_rng([seed, *b"blackouts"])
    if rng.random() >= (RADIO_ONLY_SHARE if radio_only else SHARE):
        return []
    events = []
    for _ in range(rng.integers(1, 4)):
        duration = round(min(rng.uniform(*SECONDS), LONGEST * voyage), 1)
        who = {} if rng.random() < OF_ALL else {"robot": f"r{rng.integers(count) + 1}"}
        at = round(voyage * rng.uniform(0.05, 0.85), 1)
        events.append({"at": at, "blackout": {"duration": duration, **who}})
    return events
