"""What Shoal needs of a link to one robot, whatever its protocol."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.live.links.addresses import Address
from shoal.live.links.ais import Heard
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Current, Obstacle

DRIFT = 1e-3  # how much slower than ours a vehicle's clock may run, unless an answer shows more
MOST_WARNINGS = 20  # that wait to be shown


class Fix(NamedTuple):
    time: float  # when it was true, on our clock
    position: Floats
    velocity: Floats
    yaw: float
    stamp: float = 0.0  # the same time on the vehicle's own clock, if it tells that


class Contact(NamedTuple):
    """A ship or an obstacle. Any source of them, whatever its protocol, gives these."""

    name: Hashable
    time: float  # when it was so, on our clock
    position: Floats
    velocity: Floats
    radius: float
    lifetime: float  # s for which it is taken to hold its course
    fixed: bool = False  # whether it has been seen to lie still, and may go on the map

    def at(self, now: float) -> Floats:
        return self.position + self.velocity * (now - self.time)

    @property
    def body(self) -> Obstacle:
        return Obstacle(shapely.Point(self.position[:2]), self.radius)


class Helm(NamedTuple):
    """A command for a boat's autopilot."""

    yaw: float
    speed: float  # along the bow, over the ground


def printable(text: str) -> str:
    """A vehicle's words, with nothing that a terminal would act on."""
    return "".join(each if each.isprintable() else " " for each in text).strip()


class Stamps:
    """Puts a vehicle's time stamps on our clock, so that a message that queued up counts as old."""

    def __init__(self) -> None:
        self._offset, self._latest = math.inf, -math.inf
        # A message that comes after an answer was sent after the question. That tells a slow
        # clock from a queue, which look alike.
        self.not_before = -math.inf
        self.age = 0.0  # s, of the last message as it came

    def time_of(self, stamp: float, now: float) -> float | None:
        """None for a message that is no newer than the last."""
        if stamp <= self._latest:
            return None
        offset = max(self._offset + DRIFT * (stamp - self._latest), self.not_before - stamp)
        self._offset, self._latest = min(offset, now - stamp), stamp
        self.age = now - stamp - self._offset
        return stamp + self._offset


class Link(ABC):
    """No method blocks. `fix` and the rest change only in `poll`."""

    def __init__(self, address: Address, spec: VehicleSpec, current: Current) -> None:
        self.address, self._spec, self._current = address, spec, current
        self._now, self._began = 0.0, math.inf  # the last poll, and the first command
        self.fix: Fix | None = None
        self.energy = 0.0  # J, where the vehicle reports it
        self.battery: float | None = None  # the share that is left, likewise
        self.loss: float | None = None  # the share of its recent messages that never came
        self.warnings: deque[str] = deque(maxlen=MOST_WARNINGS)  # its own, not yet shown
        self.last_warning = ""
        self.contacts: dict[Hashable, Contact] = {}
        self.ships: dict[int, Heard] = {}  # by MMSI: the newest report, until it is taken
        self._total: int | None = None  # its radiation counter's
        self._counts = 0

    @property
    def counts_radiation(self) -> bool:
        return self._total is not None

    @property
    def loiter_radius(self) -> float | None:
        """The circle (m) in which it keeps itself once commands cease, if it does."""
        return None

    @property
    def parameters(self) -> dict[str, float | None]:
        """Its autopilot's, with None for one that it did not give."""
        return {}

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
        """Why its position cannot be believed, in words that follow the robot's name."""

    def deafness(self, now: float) -> str | None:
        """The same, for why it seems not to hear us."""
        return None

    def unready(self, now: float) -> str | None:
        """The same, for what it has yet to answer before it may move."""
        return None

    @abstractmethod
    def send(self, velocity: Floats, helm: Helm | None = None) -> None:
        """Ask for a ground velocity, east, north and up; of a boat, for the same as a `helm`."""

    def stop(self) -> None:
        self.send(np.zeros(3))

    def take_ships(self) -> list[Heard]:
        heard, self.ships = self.ships, {}
        return list(heard.values())

    def take_counts(self) -> int:
        """Of radiation, since the last call."""
        counts, self._counts = self._counts, 0
        return counts

    def arm(self) -> None:  # noqa: B027
        """Start to make the vehicle obey, if it needs that."""

    def catch_up(self) -> None:  # noqa: B027
        """In lockstep, wait briefly for what the emulator has just sent."""

    def _count_up_to(self, total: int) -> None:
        """A running total loses nothing with a message. One that falls has begun again."""
        self._counts += max(total - (total if self._total is None else self._total), 0)
        self._total = total

    def _through_water(self, velocity: Floats, fix: Fix) -> Floats:
        """East and north. A hull cannot move sideways, so this is where its bow must point."""
        self._began = min(self._began, self._now)
        current = np.zeros((1, 3))
        self._current.sample(fix.position[None], self._now - self._began, current)
        return np.asarray(velocity[:2] - current[0, :2] * self._spec.floats)
