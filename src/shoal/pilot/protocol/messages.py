"""The messages that are not routine, and all that one step's radio carries."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from shoal.arrays import Flags, Vector
from shoal.mission.keys.formation import ShapeName
from shoal.pilot.protocol.findings import Finding
from shoal.pilot.protocol.status import STATUS, Statuses
from shoal.stages import Pending, Swappable, variable


class Move(IntEnum):
    """How a plan follows from the one before."""

    KEEP = 0  # the same slots, under a new leader
    REVISE = 1  # a new shape or map, taken up under way
    REGROUP = 2  # stop, and form up again on the same route
    REROUTE = 3  # stop, and form up on a new route from among the robots
    NEXT_LEG = 4
    PARK = 5  # move off last slots that cannot be held
    DIVERT = 6  # give up the waypoints that are left, for `goal`; with none, for home
    SHEER = 7  # leave the route for a ship, by way of `places`, and take it up again at the last


CommandKind = Literal["go", "home", "shape"]


class Command(NamedTuple):
    """What the operator asks of the team. The leader makes an order of it."""

    serial: int  # from 1; a later one replaces an earlier
    kind: CommandKind
    place: Vector | None = None  # to go to; for home, None is the berths
    shape: ShapeName | None = None


class Wreck(NamedTuple):
    robot: int
    finding: Finding  # where its hull lies, or the area where it may


@dataclass(frozen=True)
class Order:
    """All that a pilot needs, with the plan `parent`, to work out the plan `plan` for itself."""

    plan: int
    parent: int
    move: Move
    shape: int  # how many of the mission's changes of shape have been made
    members: tuple[int, ...] | None = None  # None: as before
    obstacles: tuple[Finding, ...] = ()  # found since the parent
    wrecks: tuple[Wreck, ...] = ()
    progress: float = 0.0  # along the parent
    places: tuple[
        Vector, ...
    ] = ()  # where each member will have come to rest; or a sheer's corners
    goal: Vector | None = None
    reshaped: bool = False  # in a sheer: it is sailed in single file
    recharted: bool = False
    missed: tuple[Vector, ...] = ()  # of a sweep: a robot, and from and to what progress
    command: Command | None = None  # that it carries out, but for the place, which is `goal`
    digest: int | None = None  # of the plan, once its author has worked that out


@dataclass(frozen=True)
class Sighting:
    """An uncharted obstacle, or the hull of a silent `robot`. With no finding, that has moved."""

    finding: Finding
    robot: int | None = None


class Packet(NamedTuple):
    robot: int  # the sender
    time: float
    content: Order | Sighting


class Letters(NamedTuple):
    statuses: Statuses
    reaches: Flags  # (robots, statuses)


class Mail:
    """What arrives in one step: the first `count` letters, and packets with whom each reaches."""

    def __init__(self, robots: int) -> None:
        self.letters = Swappable(Letters(np.zeros(0, STATUS), np.zeros((robots, 0), dtype=bool)))
        self.count, self.packets = variable(0), Pending[tuple[bytes, Flags]]()

    def make_room(self, letters: int) -> None:
        """The letters that it held may be lost."""
        robots, room = self.letters.value.reaches.shape
        if letters > room:
            reaches = np.ones((robots, letters), dtype=bool)
            self.letters.value = Letters(np.zeros(letters, STATUS), reaches)


class Sent:
    """What is broadcast in one step: the first `count` statuses in `room`, and the packets."""

    def __init__(self, robots: int) -> None:
        self.room, self.count = np.zeros(robots, STATUS), variable(0)
        self.packets = Pending[tuple[int, bytes]]()  # with their senders

    @property
    def statuses(self) -> Statuses:
        return self.room[: int(self.count)]
