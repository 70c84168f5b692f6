"""Shortest paths in a plane with a turning radius of 1. Dubins (1957). Points are complex."""

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats

# Each word's three pieces: 1 turns left, -1 turns right, 0 goes straight.
WORDS = np.array([(1, 0, 1), (-1, 0, -1), (1, 0, -1), (-1, 0, 1), (1, -1, 1), (-1, 1, -1)], float)
ROUNDING = 1e-10


def arc(angle: Floats) -> Floats:
    """The angle within one turn. A rounding error below zero is no turn, not a whole one."""
    return np.maximum((angle + ROUNDING) % (2 * np.pi) - ROUNDING, 0.0)


def shortest_words(goal: NDArray[np.complex128], heading: Floats) -> tuple[Floats, Floats]:
    """From 0, facing along the real axis, to each of k poses: (k, 3) turns and lengths."""
    lengths, possible = word_lengths(goal, heading)
    best = np.where(possible, lengths.sum(axis=-1), np.inf).argmin(axis=1)
    return WORDS[best], lengths[np.arange(len(best)), best]


def word_lengths(goal: NDArray[np.complex128], heading: Floats) -> tuple[Floats, Flags]:
    """The same for every word: (k, words, 3) lengths, and whether each word can get there."""
    first, middle, last = WORDS.T
    heading = heading[:, None]
    between = goal[:, None] + 1j * (last * np.exp(1j * heading) - first)  # the circles' centres
    apart = np.abs(between)
    bearing = np.where(apart > ROUNDING, np.angle(between), 0.0)
    squared = apart**2 - (first - last) ** 2
    straight = np.sqrt(np.where(np.abs(first - last) * squared < 1e-14, 0, squared))
    straight = np.where(first == last, apart, straight)
    spread = np.arccos(np.minimum(apart / 4, 1.0))
    curved = middle != 0
    leaving = bearing + np.where(
        curved, first * (spread + np.pi / 2), np.arctan2(first - last, straight)
    )
    second = np.where(curved, np.pi + 2 * spread, straight)
    lengths = np.stack(
        [arc(first * leaving), second, arc(last * (heading - leaving - middle * second))], axis=-1
    )
    return lengths, np.where(curved, apart <= 4, squared > -ROUNDING)
