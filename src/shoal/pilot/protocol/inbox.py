"""What each robot has heard: the newest status of every teammate, and the other messages."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices
from shoal.compiled import tight_kernel
from shoal.mission.defaults import LinkSettings
from shoal.pilot.protocol.codec import Codec, Malformed
from shoal.pilot.protocol.messages import Letters, Mail, Packet, Sent
from shoal.pilot.protocol.status import Statuses
from shoal.stages import Stage, Variable, call, when

DROPPED = np.dtype([(why, "i8") for why in ("malformed", "stale", "repeated")])


class Heard(NamedTuple):
    """Robots that hear the same messages share a view: one alone, or a team on perfect links."""

    table: NDArray[Any]  # statuses, (views, robots)
    view_of: Indices  # each robot's


@tight_kernel
def _file(
    table: NDArray[Any], letters: Letters, count: int, now: float, lifetime: float, dropped: Any
) -> None:
    (statuses, reaches), oldest = letters, now - lifetime
    for view in range(len(table)):
        for k in range(count):
            status = statuses[k]
            if not reaches[view, k]:
                continue
            held = table[view, status.robot].time
            if status.time < max(held, oldest):
                dropped.stale += 1
            elif status.time == held:
                dropped.repeated += 1
            else:
                table[view, status.robot] = status
                table[view, status.robot].arrived = now


@tight_kernel
def _file_own(heard: Heard, statuses: Statuses, count: int, now: float) -> None:
    for k in range(count):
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
        relays = count if np.isfinite(links.range) else 0
        self._lifetime = 2 * timeout + relays * links.latency
        self._taken: dict[bytes, tuple[float, Flags]] = {}
        self.dropped = np.zeros((), DROPPED)

    def sort(self, messages: Iterable[Any], now: float, mail: Mail) -> None:
        """Make a lone pilot's mail of these bytes."""
        statuses = []
        for data in messages:
            message = self._decoded(data, now)
            if isinstance(message, Packet):
                mail.packets.add((bytes(data), np.ones(1, dtype=bool)))
            elif message is not None:
                statuses.append(message)
        mail.make_room(len(statuses))
        mail.count[()] = len(statuses)
        if statuses:
            mail.letters.value.statuses[: len(statuses)] = np.concatenate(statuses)

    def filing(self, own: Sent, mail: Mail, now: Variable) -> Stage:
        """A robot takes in what it sent itself a step later, as its teammates do at best."""
        table, count = self.heard.table, mail.count
        return [
            call(_file_own, self.heard, own.room, own.count, now),
            when(
                count,
                call(_file, table, mail.letters.live, count, now, self._lifetime, self.dropped),
            ),
        ]

    def new_packets(self, own: Sent, mail: Mail, now: float) -> list[tuple[Packet, Flags]]:
        """Each with the views that it is new to."""
        oldest, views = now - self._lifetime, np.arange(len(self.heard.table))
        packets = [(data, views == self.heard.view_of[robot]) for robot, data in own.packets.items]
        packets += mail.packets.take()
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
