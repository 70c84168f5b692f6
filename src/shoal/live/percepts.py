"""The one place where what vehicles report becomes the percepts that pilots take."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Indices
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.team.margins import FIX_SHARE
from shoal.world.chart import Obstacle
from shoal.world.sensing.percepts import CONTACT, Contacts, Percepts
from shoal.world.traffic.ships import NO_FIXES, Fixes


class Perception:
    """Write each robot's own readings into the arrays, and then ask for `percepts`."""

    def __init__(self, book: PlanBook, rows: Indices) -> None:
        briefing, count = book.briefing, len(book.briefing.names)
        self.rows = rows  # of the robots whose pilots are here
        self.position, self.velocity = np.zeros((2, count, 3))
        self.yaw, self.counts = np.zeros((2, count))
        self.accuracy = np.full(count, FIX_SHARE * briefing.mission.sensing.position_noise)
        self.energy: Floats | None = None
        self._charted, self._slack = briefing.chart.obstacles, 0.5 * book.margins.margin
        self._found: dict[Hashable, Obstacle] = {}

    def percepts(
        self,
        time: float,
        sensed: Contacts,
        traffic: NDArray[Any] | None = None,
        still: Iterable[tuple[Hashable, Obstacle]] = (),
        ships: Fixes = NO_FIXES,
    ) -> Percepts:
        """Each robot has what it `sensed`, and all have the `traffic` and the `ships`.

        The first is told of what lies `still`, if that is news, and tells the others.
        """
        (first, entries), rows = sensed, self.rows
        if traffic is not None and len(traffic):
            ends = np.repeat(first[rows + 1], len(traffic))
            entries = np.insert(entries[: first[-1]], ends, np.tile(traffic, len(rows)))
            first = first + len(traffic) * np.searchsorted(rows, np.arange(len(first)))
        news = [body for name, body in still if self._is_news(name, body)]
        found = [(row, body) for row in rows[:1].tolist() for body in news]
        own = self.position, self.velocity, self.yaw, self.accuracy, self.counts
        return Percepts(time, *own, Contacts(first, entries), found, ships, self.energy)

    def teammates(self, sensed: Iterable[tuple[Any, ...]] = ()) -> Contacts:
        """A lone pilot's: those with these entries, and the rest by radio alone."""
        (row,), count = self.rows, len(self.position)
        entries, given = np.zeros(count, CONTACT), np.array([*sensed], CONTACT)
        entries["robot"] = np.arange(count)
        entries[given["robot"]] = given
        return Contacts((count - 1) * (np.arange(count + 1) > row), np.delete(entries, row))

    def _is_news(self, name: Hashable, body: Obstacle) -> bool:
        """Sensors place a rock a little differently each time, and may see what is on the chart."""
        if not body.known:  # the simulator's own, which is exact
            news = name not in self._found
        else:
            known = *self._found.values(), *self._charted
            news = not any(self._covers(each, body) for each in known)
        if news:
            self._found[name] = body
        return news

    def _covers(self, known: Obstacle, body: Obstacle) -> bool:
        endless = math.isinf(known.bottom) and math.isinf(known.top)
        spare = known.radius + self._slack - body.radius
        return bool(endless and known.footprint.distance(body.footprint) <= spare)
