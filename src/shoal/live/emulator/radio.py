"""The air between the emulated vehicles and the ground station: one channel, used in turn."""

import math
from collections import deque
from collections.abc import Callable

BUFFER = 2048  # bytes that may wait; more are lost, as in a SiK radio


class Air:
    def __init__(self, rate: float = math.inf, delay: float = 0.0) -> None:
        """`rate` is bits a second, for all vehicles and both ways; `delay` is seconds, each way."""
        self._rate, self._delay, self._free_at = rate, delay, -math.inf
        self._on_the_way: deque[tuple[float, Callable[[], None]]] = deque()
        self.bytes = 0  # of all that was offered

    def carry(self, size: int, now: float, deliver: Callable[[], None]) -> None:
        self.bytes += size
        if self._free_at - now <= 8 * BUFFER / self._rate:
            self._free_at = max(self._free_at, now) + 8 * size / self._rate
            self._on_the_way.append((self._free_at + self._delay, deliver))
            self.deliver(now)

    def deliver(self, now: float) -> None:
        while self._on_the_way and self._on_the_way[0][0] <= now + 1e-9:
            self._on_the_way.popleft()[1]()
