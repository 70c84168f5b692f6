"""When each robot speaks, so that the team keeps within its link's rate."""

from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import bound, tight_kernel
from shoal.mission.defaults import LinkSettings
from shoal.pilot.radio.codec import Codec
from shoal.pilot.radio.messages import Order, Packet, Sent, Sighting
from shoal.pilot.radio.status import STATUS, Statuses

LEADERS_SHARE = 0.2  # of the rate, for its orders
SAVINGS = 4  # statuses' worth of unused bits that a robot may keep for later
TURN = np.dtype([("next", "i8"), ("urgent", "?")], align=True)  # `next` is a step


@tight_kernel
def _take_turns(
    turns: NDArray[Any], turn: int, due: Statuses, statuses: Statuses, rows: Indices, tick: int
) -> int:
    count = 0
    for i in rows:
        if tick >= turns[i].next or turns[i].urgent:
            turns[i].next += turn * (1 + (tick - turns[i].next) // turn)
            turns[i].urgent = False
            due[count] = statuses[i]
            statuses[i].counts = 0.0
            count += 1
    return count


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
        self._packets: list[tuple[int, bytes]] = []
        self.count = self.bytes = 0  # of all that has been sent
        self._due, self._step = np.zeros(count, STATUS), links.step
        self._routine = Sent(self._due, [])
        self._take_turns = bound(_take_turns, self._turns, self._turn, self._due)

    def may_send(self, robot: int, time: float) -> bool:
        return bool(time >= self._clear_at[robot])

    def send(self, robot: int, time: float, content: Order | Sighting, leads: bool) -> None:
        self._packets.append((robot, data := self._codec.encode(Packet(robot, time, content))))
        self._charge(robot, time, len(data), leads)

    def speak_now(self, leader: int, time: float) -> None:
        """A leader's status goes in this step, in its turn or not."""
        turn = self._turns[leader]
        if not turn["urgent"] and turn["next"] > round(time / self._step):
            turn["urgent"] = True
            self._charge(leader, time, self._codec.status_bytes, leads=True)

    def collect(self, statuses: Statuses, rows: Indices, tick: int) -> Sent:
        """What is sent in this step. Its statuses last only until the next."""
        count, packets, self._packets = self._take_turns(statuses, rows, tick), self._packets, []
        self.count += count
        self.bytes += count * self._codec.status_bytes
        if count == len(self._due) and not packets:
            return self._routine
        if packets:
            packets.sort(key=itemgetter(0))
            self.count += len(packets)
            self.bytes += sum(len(data) for _, data in packets)
        return Sent(self._due[:count], packets)

    def _charge(self, robot: int, time: float, size: int, leads: bool) -> None:
        if self.limited:
            spare = self._spare + (self._leaders_spare if leads else 0.0)
            saved = time - SAVINGS * 8 * self._codec.status_bytes / spare
            self._clear_at[robot] = max(self._clear_at[robot], saved) + 8 * size / spare
