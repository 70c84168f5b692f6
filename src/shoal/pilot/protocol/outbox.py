"""When each robot speaks, so that the team keeps within its link's rate."""

from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.mission.defaults import LinkSettings
from shoal.pilot.protocol.codec import Codec
from shoal.pilot.protocol.messages import Order, Packet, Sent, Sighting
from shoal.pilot.protocol.status import Statuses
from shoal.stages import Pending, Stage, Variable, call, when

LEADERS_SHARE = 0.2  # of the rate, for its orders
SAVINGS = 4  # statuses' worth of unused bits that a robot may keep for later
TURN = np.dtype([("next", "i8"), ("taken", "i8"), ("urgent", "?")], align=True)  # `next` is a step


@tight_kernel
def _take_turns(
    turns: NDArray[Any],
    turn: int,
    sent: tuple[Statuses, Indices],
    statuses: Statuses,
    rows: Indices,
    tick: int,
) -> None:
    """`sent` is the room for the statuses that are due, and the number of them."""
    due, count = sent[0], 0
    for i in rows:
        if tick >= turns[i].next or turns[i].urgent:
            turns[i].next += turn * (1 + (tick - turns[i].next) // turn)
            turns[i].urgent = False
            due[count] = statuses[i]
            statuses[i].counts = 0.0
            turns[i].taken += 1
            count += 1
    sent[1][0] = count


class Outbox:
    """A status goes at each of a robot's turns. Anything else waits until it has bits to spare."""

    def __init__(self, codec: Codec, links: LinkSettings, first_tick: int) -> None:
        self._codec, count = codec, links.robots
        self._turn, self.limited = round(links.turn / links.step), bool(np.isfinite(links.rate))
        # On a shared link the turns are spread, so that nobody queues.
        self._turns = np.zeros(count, TURN)
        self._turns["next"] = first_tick + np.arange(count) * self._turn // count * self.limited
        routine = 8 * codec.status_bytes / links.turn
        self._spare = (1 - LEADERS_SHARE) * links.rate / count - routine  # bits a second
        self._leaders_spare = LEADERS_SHARE * links.rate
        self._clear_at = np.full(count, -np.inf)  # when each robot's debt is paid
        self._packets = Pending[tuple[int, bytes]]()
        self._packets_sent = self._packet_bytes = 0
        self.sent, self._step = Sent(count), links.step

    @property
    def count(self) -> int:
        """Of all the messages that have been sent."""
        return int(self._turns["taken"].sum()) + self._packets_sent

    @property
    def bytes(self) -> int:
        return int(self._turns["taken"].sum()) * self._codec.status_bytes + self._packet_bytes

    def may_send(self, robot: int, time: float) -> bool:
        return bool(time >= self._clear_at[robot])

    def send(self, robot: int, time: float, content: Order | Sighting, leads: bool) -> None:
        self._packets.add((robot, data := self._codec.encode(Packet(robot, time, content))))
        self._charge(robot, time, len(data), leads)

    def speak_now(self, leader: int, time: float) -> None:
        """A leader's status goes in this step, in its turn or not."""
        turn = self._turns[leader]
        if not turn["urgent"] and turn["next"] > round(time / self._step):
            turn["urgent"] = True
            self._charge(leader, time, self._codec.status_bytes, leads=True)

    def collecting(self, statuses: Statuses, rows: Indices, tick: Variable) -> Stage:
        """Fill `sent`."""
        sent = self.sent.room, self.sent.count.reshape(1)
        return [
            call(_take_turns, self._turns, self._turn, sent, statuses, rows, tick),
            when((self._packets.any, self.sent.packets.any), self._collect_packets),
        ]

    def _collect_packets(self) -> None:
        packets = sorted(self._packets.take(), key=itemgetter(0))
        self.sent.packets.take()
        self.sent.packets.add(*packets)
        self._packets_sent += len(packets)
        self._packet_bytes += sum(len(data) for _, data in packets)

    def _charge(self, robot: int, time: float, size: int, leads: bool) -> None:
        if self.limited:
            spare = self._spare + (self._leaders_spare if leads else 0.0)
            saved = time - SAVINGS * 8 * self._codec.status_bytes / spare
            self._clear_at[robot] = max(self._clear_at[robot], saved) + 8 * size / spare
