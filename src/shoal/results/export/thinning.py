"""The few points of a track that a vehicle needs, to follow it on straight legs."""

import numpy as np

from shoal.arrays import Floats, Points


def thinned(track: Points, leeway: Floats) -> Points:
    """Each leg is as long as it can be while no point is further from it than its `leeway` (m)."""
    kept, last = [0], len(track) - 1
    while (first := kept[-1]) < last:
        good, bad = first + 1, last + 1
        while bad - good > 1:
            trial = min(2 * good - first, last) if bad > last else (good + bad) // 2
            if _is_straight(track[first : trial + 1], leeway[first : trial + 1]):
                good = trial
            else:
                bad = trial
        kept.append(good)
    return track[kept]


def _is_straight(points: Points, leeway: Floats) -> bool:
    """A point is held against the furthest place reached on the leg, so no trip back is lost."""
    offsets, chord = points - points[0], points[-1] - points[0]
    reached = np.maximum.accumulate((offsets @ chord / max(chord @ chord, 1e-12)).clip(0, 1))
    return bool(np.all(np.linalg.norm(offsets - reached[:, None] * chord, axis=1) <= leeway))
