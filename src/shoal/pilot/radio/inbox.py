"""What each robot has heard: the newest status of every teammate, and the other messages."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices
from shoal.compiled import bound, tight_kernel
from shoal.mission.defaults import LinkSettings
from shoal.pilot.radio.codec import Codec, Malformed
from shoal.pilot.radio.messages import Mail, Packet, Sent
from shoal.pilot.radio.status import Statuses


class Heard(NamedTuple):
    """Robots that hear the same messages share a view: one alone, or a team on perfect links."""

    table: NDArray[Any]  # statuses, (views, robots)
    view_of: Indices  # each robot's


@tight_kernel
def _file(
    table: NDArray[Any], statuses: Statuses, reaches: Flags, now: float, oldest: float
) -> tuple[int, int]:
    """Returns how many were stale, and how many repeated."""
    stale = repeated = 0
    for view in range(len(table)):
        for k in range(len(statuses)):
            status = statuses[k]
            if not reaches[view, k]:
                continue
            held = table[view, status.robot].time
            if status.time < max(held, oldest):
                stale += 1
            elif status.time == held:
                repeated += 1
            else:
                table[view, status.robot] = status
                table[view, status.robot].arrived = now
    return stale, repeated


@tight_kernel
def _file_own(heard: Heard, statuses: Statuses, now: float) -> None:
    for k in range(len(statuses)):
        robot = statuses[k].robot
        heard.table[heard.view_of[robot], robot] = statuses[k]
        heard.table[heard.view_of[robot], robot].arrived = now


class Inbox:
    def __init__(
        self, codec: Codec, links: LinkSettings, timeout: float, briefed: Statuses, views: int
    ) -> None:
        """`briefed` stands for each teammate until it is heard."""
        self._codec, self._timeout, count = codec, timeout, len(briefed)
        self.heard = Heard(np.tile(briefed, (views, 1)), np.arange(count) * (views > 1))
        self._file, self._file_own = bound(_file, self.heard.table), bound(_file_own, self.heard)
        relays = count if np.isfinite(links.range) else 0
        self._lifetime = 2 * timeout + relays * links.latency
        self._taken: dict[bytes, tuple[float, Flags]] = {}
        self.dropped = Counter({"malformed": 0, "stale": 0, "repeated": 0})

    def sort(self, messages: list[Any], now: float) -> Mail:
        """A lone pilot's bytes, as mail."""
        mail, statuses = Mail(), []
        for data in messages:
            message = self._decoded(data, now)
            if isinstance(message, Packet):
                mail.packets.append((bytes(data), np.ones(1, dtype=bool)))
            elif message is not None:
                statuses.append(message)
        if statuses:
            mail.statuses.append((np.concatenate(statuses), np.ones((1, len(statuses)), bool)))
        return mail

    def receive(self, own: Sent, mail: Mail | None, now: float) -> list[tuple[Packet, Flags]]:
        """File the statuses, and return each new packet with the views that it is new to.

        A robot takes in what it sent itself a step later, as its teammates do at best.
        """
        oldest, packets = now - self._lifetime, []
        self._file_own(own.statuses, now)
        for robot, data in own.packets:
            packets.append((data, np.arange(len(self.heard.table)) == self.heard.view_of[robot]))
        if mail:
            for statuses, reaches in mail.statuses:
                stale, repeated = self._file(statuses, reaches, now, oldest)
                if stale or repeated:
                    self.dropped.update(stale=stale, repeated=repeated)
            packets += mail.packets
        return self._new_packets(packets, now, oldest) if packets else []

    def _new_packets(
        self, packets: list[tuple[bytes, Flags]], now: float, oldest: float
    ) -> list[tuple[Packet, Flags]]:
        self._taken = {data: kept for data, kept in self._taken.items() if kept[0] >= oldest}
        new = []
        for data, reaches in sorted(packets, key=lambda each: each[0]):
            packet = self._decoded(data, now)
            if not isinstance(packet, Packet):
                continue
            if packet.time < oldest:
                self.dropped["stale"] += int(reaches.sum())
                continue
            taken = self._taken.setdefault(data, (packet.time, np.zeros_like(reaches)))[1]
            self.dropped["repeated"] += int((reaches & taken).sum())
            new.append((packet, reaches & ~taken))
            taken |= reaches
        return new

    def _decoded(self, data: Any, now: float) -> Statuses | Packet | None:
        try:
            if not isinstance(data, bytes | bytearray | memoryview):
                raise Malformed
            message = self._codec.decode(bytes(data), now)
            sent = message.time if isinstance(message, Packet) else message["time"][0]
            if sent > now + self._timeout:  # more than two clocks could differ by
                raise Malformed
        except Malformed:
            self.dropped["malformed"] += 1
            return None
        return message
