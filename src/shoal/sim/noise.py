"""Random draws for each step, made many steps at a time."""

import math
from collections.abc import Iterator

import numpy as np

from shoal.arrays import Floats

AT_ONCE = 2**12


def normal_draws(rng: np.random.Generator, *shape: int) -> Iterator[Floats]:
    """The same as `rng.standard_normal(shape)` over and over, but quicker."""
    while True:
        yield from rng.standard_normal((max(AT_ONCE // math.prod(shape), 1), *shape))


class UniformDraws:
    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._left = rng, np.zeros(0)

    def take(self, count: int) -> Floats:
        """The same as `rng.random(count)`."""
        if count > len(self._left):
            self._left = np.append(self._left, self._rng.random(count + AT_ONCE))
        taken, self._left = self._left[:count], self._left[count:]
        return taken
