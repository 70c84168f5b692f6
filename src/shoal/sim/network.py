"""The links between robots: range, land, loss, delay, a shared rate, and blackouts."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.pilot.protocol.messages import Letters, Mail, Sent
from shoal.pilot.protocol.status import STATUS, Statuses
from shoal.sim.noise import UniformDraws
from shoal.sim.paths import Paths, count_hops, link, no_paths
from shoal.stages import Stage, Swappable, Variable, call, when
from shoal.world.scenario import Scenario
from shoal.world.sensing.sighting import land_of

NEVER = 2**31 - 1
# Messages are numbered as they are posted. Those from `oldest` on may still be on their way, and
# those from `unsent` on have yet to be transmitted. At `free_at` (s) the channel has carried all.
QUEUE = np.dtype([("oldest", "i8"), ("unsent", "i8"), ("posted", "i8"), ("free_at", "f8")])
# `next` is the step at which it next reaches anybody.
ENVELOPE = np.dtype([("sender", "i8"), ("size", "i8"), ("next", "i8"), ("is_packet", "i8")])


class Channel(NamedTuple):
    rate: float  # bits a second
    delay: float  # s
    loss: float
    step: float  # s


class Air(NamedTuple):
    """A ring of messages, each at its number modulo the ring's length."""

    envelopes: NDArray[Any]
    statuses: Statuses
    arrives: NDArray[np.int32]  # (messages, robots): steps


def _empty_air(room: int, robots: int) -> Air:
    return Air(np.zeros(room, ENVELOPE), np.zeros(room, STATUS), np.zeros((room, robots), np.int32))


@tight_kernel
def _lacks_room(queue: Any, air: Air, more: int) -> bool:
    return bool(queue.posted + more - queue.oldest > len(air.envelopes))


@tight_kernel
def _post(queue: Any, air: Air, statuses: Statuses, count: int, size: int) -> None:
    for k in range(count):
        at = (queue.posted + k) % len(air.envelopes)
        envelope, air.statuses[at] = air.envelopes[at], statuses[k]
        envelope.sender, envelope.size, envelope.is_packet = statuses[k].robot, size, False
    queue.posted += count


@tight_kernel
def _lacks_hops(queue: Any, air: Air, paths: Paths) -> bool:
    lacks = False
    for number in range(queue.unsent, queue.posted):
        lacks |= not paths.known[air.envelopes[number % len(air.envelopes)].sender]
    return lacks and not paths.complete[0]


@tight_kernel
def _lacks_luck(queue: Any, robots: int, luck: Floats, used: Indices) -> bool:
    return bool(used[0] + (queue.posted - queue.unsent) * robots > len(luck))


@tight_kernel
def _transmit(
    queue: Any,
    air: Air,
    channel: Channel,
    paths: Paths,
    luck: Floats,
    used: Indices,
    time: float,
    on_air: Flags,
) -> None:
    """Work out when each new message arrives at each robot."""
    start, queued = max(queue.free_at, time), 0.0
    soonest, count = round(time / channel.step) + 1, queue.posted - queue.unsent
    for k in range(count):
        at = (queue.unsent + k) % len(air.envelopes)
        envelope = air.envelopes[at]
        sender, envelope.next = envelope.sender, NEVER
        airtime = 8 * envelope.size / channel.rate * on_air[sender]
        queued += airtime
        for i in range(len(on_air)):
            way, step = 1.0 if paths.complete[0] else paths.hops[sender, i], NEVER
            lost = channel.loss > 0 and luck[used[0] + i * count + k] < channel.loss
            if on_air[i] and on_air[sender] and i != sender and way < np.inf and not lost:
                arrival = start + queued + way * channel.delay + (way - 1) * airtime
                step = min(max(math.ceil(arrival / channel.step - 1e-6), soonest), NEVER)
            air.arrives[at, i], envelope.next = step, min(envelope.next, step)
    queue.free_at, queue.unsent = start + queued, queue.posted
    used[0] += count * len(on_air) * (channel.loss > 0)


@tight_kernel
def _deliver(
    queue: Any, air: Air, letters: Letters, count: Indices, time: float, step: float
) -> bool:
    """Fill `letters` with the statuses that arrive now. Returns whether a packet does."""
    now, room, packets, count[0] = round(time / step), len(air.envelopes), False, 0
    while queue.oldest < queue.posted and air.envelopes[queue.oldest % room].next == NEVER:
        queue.oldest += 1
    for number in range(queue.oldest, queue.posted):
        at = number % room
        envelope = air.envelopes[at]
        if envelope.next > now:
            continue
        letters.statuses[count[0]], envelope.next = air.statuses[at], NEVER
        for i in range(air.arrives.shape[1]):
            letters.reaches[i, count[0]] = air.arrives[at, i] == now
            if air.arrives[at, i] > now:
                envelope.next = min(envelope.next, air.arrives[at, i])
        packets |= envelope.is_packet != 0
        count[0] += not envelope.is_packet
    return packets


class Network:
    """Every message is a broadcast. The modems relay it, and each hop takes the delay again."""

    def __init__(self, scenario: Scenario, status_bytes: int) -> None:
        self._links = links = scenario.settings.links
        self._luck = UniformDraws(scenario.random("links"))
        acoustic = scenario.mission.comms.preset == "acoustic"
        self._land = land_of(scenario.chart if acoustic else None).solids
        self._direct = np.isinf(links.range) and not len(self._land.pieces)
        blackouts = any(event.blackout for event in scenario.mission.events)
        flawless = self._direct and not links.loss and not blackouts and np.isinf(links.rate)
        # Then every robot hears the same, and the pilots can pass one table among themselves.
        self.perfect = bool(flawless and max(links.delay, links.turn) <= links.step)
        self._channel = Channel(links.rate, links.delay, links.loss, links.step)
        self._status_bytes, self._paths = (
            status_bytes,
            no_paths(0 if self._direct else links.robots),
        )
        self._queue: Variable = np.zeros((), QUEUE)
        self._air = Swappable(_empty_air(0, links.robots))
        self._packets: dict[int, bytes] = {}  # on their way, by number
        self.mail = Mail(links.robots)

    def delivering(self, time: Variable) -> Stage:
        """Fill `mail`."""
        if self.perfect:
            return ()
        mail, step = (self.mail.letters.live, self.mail.count.reshape(1)), self._links.step
        deliver = call(_deliver, self._queue, self._air.live, *mail, time, step)
        return when(deliver, call(self._deliver_packets, time))

    def carrying(self, sent: Sent, time: Variable, position: Points, on_air: Flags) -> Stage:
        if self.perfect:
            return ()
        links, paths, queue, air = self._links, self._paths, self._queue, self._air.live
        luck = self._luck.block.live, self._luck.used
        routing = (
            call(link, paths, links.range, self._land, position, on_air),
            when(call(_lacks_hops, queue, air, paths), self._count_hops),
        )
        return when(
            (sent.count, sent.packets.any),
            when(sent.packets.any, call(self._post_packets, sent)),
            when(call(_lacks_room, queue, air, sent.count), call(self._make_room, sent.count)),
            call(_post, queue, air, sent.room, sent.count, self._status_bytes),
            () if self._direct else routing,
            when(call(_lacks_luck, queue, links.robots * (links.loss > 0), *luck), self._draw_luck),
            call(_transmit, queue, air, self._channel, paths, *luck, time, on_air),
        )

    def _numbers_from(self, first: str) -> Indices:
        return np.arange(int(self._queue[first]), int(self._queue["posted"]))

    def _make_room(self, more: int) -> None:
        numbers, old = self._numbers_from("oldest"), self._air.value
        if len(numbers) + more > len(old.envelopes):
            room = 2 * (len(numbers) + more)
            self._air.value = _empty_air(room, self._links.robots)
            for new, kept in zip(self._air.value, old, strict=True):
                new[numbers % room] = kept[numbers % len(kept)]
            self.mail.make_room(room)

    def _post_packets(self, sent: Sent) -> None:
        self._make_room(len(sent.packets.items))
        envelopes, first = self._air.value.envelopes, int(self._queue["posted"])
        for number, (robot, data) in enumerate(sent.packets.items, first):
            envelopes[number % len(envelopes)] = robot, len(data), NEVER, True
            self._packets[number] = data
        self._queue["posted"] += len(sent.packets.items)

    def _deliver_packets(self, time: float) -> None:
        arrives, oldest = self._air.value.arrives, int(self._queue["oldest"])
        self._packets = {k: data for k, data in self._packets.items() if k >= oldest}
        for number, data in self._packets.items():
            if (reaches := arrives[number % len(arrives)] == round(time / self._links.step)).any():
                self.mail.packets.add((data, reaches))

    def _count_hops(self) -> None:
        senders = self._air.value.envelopes["sender"]
        count_hops(self._paths, senders[self._numbers_from("unsent") % len(senders)])

    def _draw_luck(self) -> None:
        self._luck.add(len(self._numbers_from("unsent")) * self._links.robots)
