"""What an emulated vehicle's two protocols share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats


class Reading(NamedTuple):
    """What a vehicle's own navigation gives."""

    position: Floats
    velocity: Floats
    yaw: float
    energy: float  # J
    current: Floats
    powered: bool
    counts: int | None = None  # of radiation so far, if it carries a counter


class Endpoint(ABC):
    timeout: float  # s without a command, after which it stops

    def __init__(self) -> None:
        # Whether the next packet is dropped, given whether it goes up to the vehicle.
        self.lost: Callable[[bool], bool] = lambda _: False
        self.commanded_at = -math.inf
        self.wanted = np.zeros(3)  # the last ground velocity that it was told

    def velocity(self, now: float) -> Floats:
        return self.wanted if now - self.commanded_at <= self.timeout else np.zeros(3)

    @abstractmethod
    def listen(self, now: float, reading: Reading) -> None: ...

    @abstractmethod
    def report(self, now: float, reading: Reading) -> None: ...

    def catch_up(self) -> None:  # noqa: B027
        """In lockstep, wait briefly for what the ground station has just sent."""
