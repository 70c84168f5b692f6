"""What the ground station needs of a link to one robot, whatever its protocol."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.live.addresses import Address
from shoal.mission.hulls import VehicleSpec
from shoal.mission.rudder import ASTERN
from shoal.world.chart import Current

DRIFT = 1e-3  # how much slower than ours a vehicle's clock may run


class Fix(NamedTuple):
    time: float  # when it was true, on the ground station's clock
    position: Floats
    velocity: Floats
    yaw: float


class Stamps:
    """Puts a vehicle's time stamps on our clock, so that a message that queued up counts as old."""

    def __init__(self) -> None:
        self._offset, self._latest = math.inf, -math.inf

    def time_of(self, stamp: float, now: float) -> float | None:
        """None for a message that is no newer than the last."""
        if stamp <= self._latest:
            return None
        self._offset = min(self._offset + DRIFT * (stamp - self._latest), now - stamp)
        self._latest = stamp
        return stamp + self._offset


class Link(ABC):
    """No method blocks. `fix` and the rest change only in `poll`."""

    def __init__(self, address: Address, spec: VehicleSpec, current: Current) -> None:
        self.address, self._spec, self._current = address, spec, current
        self._now, self._began = 0.0, math.inf  # the last poll, and the first command
        self.fix: Fix | None = None
        self.energy = 0.0  # J, where the vehicle reports it
        self.loss: float | None = None  # the share of its recent messages that never came

    @property
    def obeys(self) -> bool:
        """Whether the vehicle is in a state to follow velocities."""
        return True

    @property
    def dives(self) -> bool:
        """Whether it may be asked to leave the surface."""
        return True

    @property
    @abstractmethod
    def state(self) -> str:
        """A few words for the operator."""

    @abstractmethod
    def poll(self, now: float) -> None:
        """Read what has come, and keep the link alive."""

    @abstractmethod
    def trouble(self, now: float) -> str | None:
        """Why it cannot be driven, in words that follow the robot's name."""

    @abstractmethod
    def send(self, velocity: Floats) -> None:
        """Ask for a ground velocity, east, north and up. Zero means stop."""

    def arm(self) -> None:  # noqa: B027
        """Start to make the vehicle obey, if it needs that."""

    def catch_up(self) -> None:  # noqa: B027
        """In lockstep, wait briefly for what the emulator has just sent."""

    def _goes_astern(self, velocity: Floats, fix: Fix) -> bool:
        """Whether a boat with a rudder is to follow this velocity stern first."""
        east, north = self._through_water(velocity, fix)
        ahead = east * math.cos(fix.yaw) + north * math.sin(fix.yaw)
        backs = self._spec.turn_radius and self._spec.reverse
        return bool(backs and ahead < ASTERN * math.hypot(east, north))

    def _through_water(self, velocity: Floats, fix: Fix) -> Floats:
        """East and north. A hull cannot move sideways, so this is where its bow must point."""
        self._began = min(self._began, self._now)
        current = np.zeros((1, 3))
        self._current.sample(fix.position[None], self._now - self._began, current)
        return np.asarray(velocity[:2] - current[0, :2] * self._spec.floats)
