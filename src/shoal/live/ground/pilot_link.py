"""The ground station's end of a link to a pilot on board. It carries orders, and no velocities."""

import math
from collections.abc import Iterator

import numpy as np

from shoal.arrays import Floats
from shoal.live.links.addresses import Address
from shoal.live.links.link import Fix, Helm, Link, Stamps, printable
from shoal.live.onboard import messages
from shoal.live.onboard.fingerprint import mismatch
from shoal.live.onboard.mesh import Mesh
from shoal.live.onboard.messages import End, Muster, News, Orders, Poll, Report, StandingOrders
from shoal.world.scenario import Scenario

CALL_PERIOD, URGENT_PERIOD = 2.0, 0.2  # s; the second while an order or some news is outstanding
UNHEARD = 3.0  # s


class Switchboard(StandingOrders):
    """One socket, the links to all the pilots, and the orders that stand."""

    def __init__(self, mesh: Mesh, mission: str) -> None:
        self.mesh, self.mission = mesh, mission
        self.links: dict[int, PilotLink] = {}

    def poll(self, now: float) -> None:
        for sender, data in self.mesh.receive():
            if link := self.links.get(sender):
                link.hear(messages.decode(data), now)


class PilotLink(Link):
    def __init__(self, row: int, address: Address, board: Switchboard, scenario: Scenario) -> None:
        super().__init__(address, scenario.specs[row], scenario.chart.current)
        board.links[row] = self
        self._row, self._board, self._stamps = row, board, Stamps()
        self.muster: Muster | None = None
        self.report: Report | None = None
        self.end: End | None = None
        self.began = math.inf  # when the mission's time was 0, on our clock
        self.heard_at = self._called_at = -math.inf
        self._news: list[News] = []
        self._news_read, self._behind = 0, False

    @property
    def state(self) -> str:
        return printable(self.muster.state) if self.muster else "not heard"

    @property
    def stranger(self) -> str | None:
        return mismatch(self._board.mission, self.muster.mission) if self.muster else None

    def trouble(self, now: float) -> str | None:
        if not self.muster or now - self.heard_at > UNHEARD:
            return None if self.end else f"has no pilot that answers at {self.address}"
        return self.stranger or (self.muster.trouble and printable(self.muster.trouble))

    def read_news(self) -> Iterator[News]:
        for news in self._news[self._news_read :]:
            self._news_read, self.end = self._news_read + 1, news.end or self.end
            yield news

    def poll(self, now: float) -> None:
        board = self._board
        board.poll(now)
        urgent = self._behind or not self.muster or self.muster.orders.serial < board.orders.serial
        if now >= self._called_at + (URGENT_PERIOD if urgent else CALL_PERIOD):
            self._called_at, self._behind = now, False
            orders = Orders() if self.stranger or not self.muster else board.orders
            call = Poll(kind="call", orders=orders, news=len(self._news), mustered=not urgent)
            board.mesh.send(self._row, messages.encode(call))

    def send(self, velocity: Floats, helm: Helm | None = None) -> None:
        raise TypeError("a pilot on board steers for itself")

    def hear(self, message: object, now: float) -> None:
        self.heard_at = now
        if isinstance(message, Muster):
            self.muster, self.battery, board = message, message.battery, self._board
            if not self.stranger and message.orders.serial > board.orders.serial:
                board.orders = message.orders  # another station's, or our own before a restart
            if message.pose and not self.report:
                self.fix = Fix(now, np.array(message.pose[:3]), np.zeros(3), message.pose[3])
        elif isinstance(message, News):
            self._behind |= message.number >= len(self._news)
            self._news += [message] * (message.number == len(self._news))
        elif isinstance(message, Report) and (time := self._stamps.time_of(message.time, now)):
            self.report, self.began, self.energy = message, time - message.time, message.energy
            self.fix = Fix(
                time, np.array(message.position), np.array(message.velocity), message.yaw
            )
            self._count_up_to(message.counts)
