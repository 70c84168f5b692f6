"""One robot's pilot, for a program that has the robot's own sensors and radio."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats, Vector
from shoal.checks import prepare
from shoal.errors import InputError
from shoal.journal import Journal
from shoal.live.percepts import Perception
from shoal.mission.schema import Mission
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.inbox import DROPPED
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.team.margins import FIX_SHARE
from shoal.planning.team.plan import NoRoute
from shoal.world.briefing import Briefing
from shoal.world.chart import Obstacle
from shoal.world.sensing.percepts import CONTACT, SHIP
from shoal.world.traffic.ships import ALL, SHIP_FIX, UNDER_WAY, usual_beam


@dataclass(frozen=True)
class Step:
    velocity: Floats  # wanted, over the ground
    yaw: float  # the same for a boat's autopilot: where to point,
    speed: float  # and how fast to go along the bow, over the ground
    slot: Floats
    messages: list[bytes]  # to broadcast
    done: bool
    plan_differs: bool = False  # from its leader's, so that it holds and is left


class Pilot:
    """It takes only the briefing from the mission: no uncharted obstacle, ship or fault."""

    def __init__(self, mission: Mission, name: str) -> None:
        self._briefing = briefing = prepare(mission).briefing
        self._numbers = {each: k for k, each in enumerate(briefing.names)}
        self._robot, self.period = row_of(briefing, name), briefing.settings.step
        try:
            self._book = PlanBook(briefing)
        except NoRoute as error:
            raise InputError(str(error)) from None
        self._pilots: Pilots | None = None
        self._ships: dict[Any, int] = {}
        self._perception = Perception(self._book, np.array([self._robot]))
        self._time, self._done = -math.inf, False

    @property
    def dropped(self) -> dict[str, int]:
        """How many messages were `malformed`, `stale` and `repeated`."""
        counts = self._pilots.inbox.dropped if self._pilots else np.zeros((), DROPPED)
        return {why: int(counts[why]) for why in DROPPED.names or ()}

    def step(
        self,
        time: float,
        position: Sequence[float],
        velocity: Sequence[float],
        yaw: float,
        contacts: Iterable[Sequence[Any]] = (),
        messages: Iterable[bytes] = (),
        *,
        accuracy: float | None = None,
        counts: float = 0.0,
        ships: Iterable[Sequence[Any]] = (),
    ) -> Step:
        """`accuracy` (m) is the position's standard deviation; `counts` are of radiation."""
        if accuracy is None:
            accuracy = FIX_SHARE * self._briefing.mission.sensing.position_noise
        time, yaw = _number("time", time), _number("yaw", yaw)
        if time < self._time:
            cause = f"time went back, from {self._time:g} to {time:g} s."
            raise InputError(cause, "Give the seconds since the start, or make a new Pilot.")
        if isinstance(messages, bytes | bytearray):
            raise InputError("messages is one message.", "Give a list of bytes.")
        robot, own = self._robot, self._perception
        own.position[robot] = _vector("position", position)
        own.velocity[robot], own.yaw[robot] = _vector("velocity", velocity), yaw
        own.accuracy[robot] = _number("accuracy", accuracy)
        own.counts[robot] = _number("counts", counts)
        teammates, traffic, still = self._sorted(contacts)
        fixes = np.array([self._fix(each, time) for each in ships], SHIP_FIX)
        self._time = time
        self._pilots = pilots = self._pilots or Pilots(self._book, own.rows, Journal(), time)
        sensed = own.teammates(teammates)
        percepts = own.percepts(time, sensed, np.array(traffic, CONTACT), still, fixes)
        wanted = pilots.step(percepts, messages)[robot].copy()
        heading, speed = pilots.helm(robot)
        self._done |= pilots.finished or pilots.timed_out
        said = pilots.broadcasts()
        slot, differs = pilots.beliefs.slot[robot].copy(), bool(pilots.held_plans.differs[robot])
        return Step(wanted, heading, speed, slot, said, self._done, differs)

    def _fix(self, ship: Sequence[Any], time: float) -> tuple[float, ...]:
        try:
            name, position, velocity, length = ship
            number = self._ships.setdefault(name, len(self._ships))
        except (TypeError, ValueError):
            remedy = "Give (id, position, velocity, length)."
            raise InputError(f"{ship!r} is no ship.", remedy) from None
        x, y, _ = _vector(f"the position of ship {name!r}", position)
        vx, vy, _ = _vector(f"the velocity of ship {name!r}", velocity)
        if not (length := _number(f"the length of ship {name!r}", length)) > 0:
            raise InputError(f"the length of ship {name!r} is {length:g} m.", "Give more than 0.")
        beam = usual_beam(length) if math.hypot(vx, vy) >= UNDER_WAY else length  # it lies any way
        return time, x, y, vx, vy, math.atan2(vy, vx), length, beam, number, ALL, False

    def _sorted(self, contacts: Iterable[Sequence[Any]]) -> tuple[list[Any], ...]:
        """Into teammates, traffic and what lies still."""
        teammates, traffic, still = [], [], []
        for name, at, velocity, radius, body in map(_contact, contacts):
            if (number := self._numbers.get(name)) is not None:
                teammates.append((*at, *velocity, radius, 0.0, number, True))
            elif math.hypot(*velocity) >= self._briefing.settings.rest_speed:
                traffic.append((*at, *velocity, radius, (body.top - body.bottom) / 2, SHIP, True))
            else:
                still.append((name, body))
        return teammates, traffic, still


def row_of(briefing: Briefing, name: str) -> int:
    if name not in (names := briefing.names):
        listed = ", ".join(names[:8]) + (", …" if len(names) > 8 else ".")
        raise InputError(f"{name!r} is not in the team.", f"The robots are {listed}")
    return names.index(name)


def _contact(contact: Sequence[Any]) -> tuple[Any, Vector, Vector, float, Obstacle]:
    """A contact is a post of endless height. The simulator's own add their true shape."""
    try:
        name, position, velocity, radius, *shape = contact
        hash(name)
    except (TypeError, ValueError):
        remedy = "Give (id, position, velocity, radius)."
        raise InputError(f"{contact!r} is no contact.", remedy) from None
    at = _vector(f"the position of contact {name!r}", position)
    radius = _number(f"the radius of contact {name!r}", radius)
    if radius < 0:
        raise InputError(f"the radius of contact {name!r} is {radius:g} m.", "Give 0 or more.")
    body = shape[0] if shape else Obstacle(shapely.Point(at[:2]), radius)
    return name, at, _vector(f"the velocity of contact {name!r}", velocity), radius, body


def _number(name: str, value: Any) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise InputError(f"{name} is {value!r}.", "Give a finite number.")


def _vector(name: str, values: Any) -> Vector:
    try:
        x, y, z = map(float, values)
        if math.isfinite(x + y + z):
            return x, y, z
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} is {values!r}.", "Give three finite numbers: east, north and up.")
