"""What vehicles report of things round them, as the contacts that pilots take."""

import math
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.pilot.plans import PlanBook
from shoal.world.chart import Obstacle
from shoal.world.percepts import CONTACT, SHIP, Contacts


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


def strangers(
    contacts: Iterable[Contact], now: float, team: Points, radii: Floats
) -> list[Contact]:
    """The newest word of each, carried to now. One with a robot's centre in it is that robot."""
    newest = {each.name: each for each in sorted(contacts, key=lambda each: each.time)}
    found = []
    for each in newest.values():
        apart = np.linalg.norm(team - each.at(now), axis=1)
        ours = apart < radii + np.minimum(each.radius, radii)
        if now - each.time <= each.lifetime and not ours.any():
            found.append(each._replace(time=now, position=each.at(now)))
    return found


def as_traffic(discs: Iterable[tuple[Floats, Floats, float]]) -> NDArray[Any]:
    """From each one's position, velocity and radius."""
    rows = [(*at, *velocity, radius, math.inf, SHIP, True) for at, velocity, radius in discs]
    return np.array(rows, CONTACT)


def by_radio(row: int, robots: int) -> Contacts:
    """For a lone pilot that senses none of its teammates."""
    entries = np.zeros(robots - 1, CONTACT)
    entries["robot"] = np.delete(np.arange(robots), row)
    return Contacts(len(entries) * (np.arange(robots + 1) > row), entries)


def with_traffic(contacts: Contacts, traffic: NDArray[Any]) -> Contacts:
    """Every robot knows of this traffic too."""
    if not len(traffic):
        return contacts
    first, robots = contacts.first, len(contacts.first) - 1
    ends, added = np.repeat(first[1:], len(traffic)), np.tile(traffic, robots)
    entries = np.insert(contacts.entries[: first[-1]], ends, added)
    return Contacts(first + len(traffic) * np.arange(robots + 1), entries)


class Sightings:
    """Which of the things that lie still are news."""

    def __init__(self, book: PlanBook) -> None:
        self._charted, self._slack = book.briefing.chart.obstacles, 0.5 * book.margins.margin
        self._fixed: dict[Hashable, Obstacle] = {}

    def is_news(self, name: Hashable, body: Obstacle) -> bool:
        """Sensors place a rock a little differently each time, and may see what is on the chart."""
        if not body.known:  # the simulator's own, which is exact
            news = name not in self._fixed
        else:
            news = not any(self._covers(each, body) for each in self._known)
        if news:
            self._fixed[name] = body
        return news

    def among(self, contacts: Iterable[Contact]) -> list[Obstacle]:
        bodies = [
            (each.name, Obstacle(shapely.Point(each.position[:2]), each.radius))
            for each in contacts
            if each.fixed
        ]
        return [body for name, body in bodies if self.is_news(name, body)]

    @property
    def _known(self) -> tuple[Obstacle, ...]:
        return *self._fixed.values(), *self._charted

    def _covers(self, known: Obstacle, body: Obstacle) -> bool:
        endless = math.isinf(known.bottom) and math.isinf(known.top)
        spare = known.radius + self._slack - body.radius
        return bool(endless and known.footprint.distance(body.footprint) <= spare)
