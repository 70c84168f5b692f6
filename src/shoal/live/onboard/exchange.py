"""A pilot's dealings with its teammates and with any ground station."""

import math
from collections import Counter
from typing import Any

from shoal.live.clocks import Clock
from shoal.live.links.addresses import MOST_ROBOTS
from shoal.live.onboard.mesh import Mesh
from shoal.live.onboard.messages import End, Message, Muster, News, Poll, Report, decode, encode
from shoal.results.folder import plain

MUSTER_PERIOD = 0.25  # s
REPEATS = 5  # of a muster that has changed, since any may be lost
WATCHED = 10.0  # s after its last call, for which a ground station is sent reports
MOST_NEWS = 4  # in answer to one call


class Exchange:
    def __init__(self, mesh: Mesh, robots: int, mission: str, clock: Clock) -> None:
        self.mesh, self._clock = mesh, clock
        self.teammates = [row for row in range(robots) if row != mesh.me]
        self.own = Muster(kind="muster", mission=mission)
        self.began: float | None = None  # when the mission's time was 0, on the clock
        self.musters: dict[int, Muster] = {}
        self.heard_at = dict.fromkeys(self.teammates, -math.inf)
        self.teams_start: float | None = None  # `began`, as a teammate has told it
        self._stations: dict[int, tuple[float, int]] = {}  # when each called, and its news
        self._news: list[News] = []
        self._owed, self._mustered_at = Counter[int](), -math.inf

    @property
    def reported(self) -> bool:
        """Whether every ground station that is listening has all the news."""
        return all(self._stations[each][1] >= len(self._news) for each in self._watchers)

    def stand(self, **changes: Any) -> None:
        if (own := self.own.model_copy(update=changes)) != self.own:
            self.own, self._mustered_at = own, -math.inf
            self._owed = Counter(dict.fromkeys([*self.teammates, *self._watchers], REPEATS))

    def note(self, t: float, kind: str, end: End | None = None, **details: object) -> None:
        number = len(self._news)
        news = News(kind="news", number=number, t=t, event=kind, details=plain(details), end=end)
        self._news.append(news)
        for station in self._watchers:
            self._send(station, news)

    def listen(self) -> list[bytes]:
        """Returns the teammates' pilots' own messages."""
        now, mail = self._clock.now(), []
        for sender, data in self.mesh.receive():
            message = decode(data)
            if sender >= MOST_ROBOTS:
                if isinstance(message, Poll):
                    self._answer(sender, message, now)
                continue
            self.heard_at[sender] = now
            if isinstance(message, bytes):
                mail.append(message)
            elif isinstance(message, Muster):
                self._take(sender, message, now)
        self._muster(now)
        return mail

    def broadcast(self, messages: list[bytes]) -> None:
        for message in messages:
            for teammate in self.teammates:
                self._send(teammate, message)

    def report(self, report: Report) -> None:
        for station in self._watchers:
            self._send(station, report)

    @property
    def _watchers(self) -> list[int]:
        now = self._clock.now()
        return [each for each, (at, _) in self._stations.items() if now - at < WATCHED]

    def _answer(self, station: int, call: Poll, now: float) -> None:
        self._stations[station] = now, call.news
        # One in trouble may send no reports, and must not be taken for dead.
        asked = not call.mustered or bool(self.own.trouble)
        self._owed[station] = max(self._owed[station], asked)
        if call.orders.serial > self.own.orders.serial:
            self.stand(orders=call.orders)
        for news in self._news[call.news : call.news + MOST_NEWS]:
            self._send(station, news)

    def _take(self, teammate: int, muster: Muster, now: float) -> None:
        self.musters[teammate] = muster
        self._owed[teammate] = max(self._owed[teammate], muster.clock is None)
        if muster.mission != self.own.mission:
            return
        if muster.clock is not None:
            self.teams_start = min(now - muster.clock, self.teams_start or math.inf)
        if muster.orders.serial > self.own.orders.serial:
            self.stand(orders=muster.orders)

    def _muster(self, now: float) -> None:
        if now < self._mustered_at + MUSTER_PERIOD:
            return
        self._mustered_at, began = now, self.began
        own = self.own.model_copy(update={"clock": None if began is None else now - began})
        for peer in [*self.teammates, *self._watchers]:
            if began is None or self._owed[peer] > 0:
                self._owed[peer] = max(self._owed[peer] - 1, 0)
                self._send(peer, own)

    def _send(self, to: int, message: Message) -> None:
        self.mesh.send(to, encode(message))
