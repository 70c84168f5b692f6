"""Random draws for each step, made many steps at a time."""

import math

import numpy as np

from shoal.arrays import Floats, Indices
from shoal.compiled import tight_kernel
from shoal.stages import Swappable, call, when

AT_ONCE = 2**12


@tight_kernel
def _deal(block: Floats, dealt: Indices, draws: Floats) -> bool:
    """Returns whether that was the last of the block."""
    for k in range(len(draws)):
        draws[k] = block[dealt[0], k]
    dealt[0] = (dealt[0] + 1) % len(block)
    return not dealt[0]


class NormalDraws:
    """After each pass of `dealing`, `draws` is the next `rng.standard_normal(shape)`."""

    def __init__(self, rng: np.random.Generator, *shape: int) -> None:
        self.draws, size = np.zeros(shape), math.prod(shape)
        block = rng.standard_normal((max(AT_ONCE // size, 1), size))
        deal = call(_deal, block, np.zeros(1, dtype=np.int64), self.draws.reshape(size))
        self.dealing = when(deal, lambda: rng.standard_normal(out=block))


class UniformDraws:
    """`block` holds the stream of `rng.random`. A kernel counts off those that it has `used`."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self.block, self.used = rng, Swappable(np.zeros(0)), np.zeros(1, dtype=np.int64)

    def add(self, count: int) -> None:
        left = self.block.value[self.used[0] :]
        self.block.value, self.used[0] = np.append(left, self._rng.random(count + AT_ONCE)), 0
