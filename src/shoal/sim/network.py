"""The links between robots: range, land, loss, delay, a shared rate, and blackouts."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.pilot.radio.messages import Mail, Sent
from shoal.sim.noise import UniformDraws
from shoal.world.distance import Solids, behind_land
from shoal.world.scenario import Scenario
from shoal.world.sighting import land_of

NEVER = -1
_ONE_HOP = np.zeros((0, 0))


class Channel(NamedTuple):
    rate: float  # bits a second
    delay: float  # s
    loss: float
    step: float  # s
    free_at: Floats  # when it has carried all that it was given; one number


@tight_kernel
def _link(reach: float, land: Solids, linked: Flags, position: Points, on_air: Flags) -> bool:
    """Returns whether all that are on the air hear each other directly."""
    complete = True
    for i in range(len(position)):
        here = position[i, 0], position[i, 1], position[i, 2]
        for j in range(i):
            there = position[j, 0], position[j, 1], position[j, 2]
            x, y, z = there[0] - here[0], there[1] - here[1], there[2] - here[2]
            both = on_air[i] and on_air[j]
            near = both and math.sqrt(x * x + y * y + z * z) <= reach
            linked[i, j] = linked[j, i] = near and not behind_land(land, here, there)
            complete &= linked[i, j] or not both
    return complete


@tight_kernel
def _transmit(
    channel: Channel,
    senders: NDArray[np.int32],
    sizes: Indices,
    time: float,
    on_air: Flags,
    hops: Floats,
    luck: Floats,
    arrives: Indices,
) -> tuple[int, int]:
    """Fill `arrives` (robots, messages) with steps, and return the first and the last of them.

    `hops` is empty if each message takes one, and `luck` if none is lost.
    """
    start, queued = max(channel.free_at[0], time), 0.0
    soonest, first, last = round(time / channel.step) + 1, 2**62, NEVER
    for k in range(len(senders)):
        airtime = 8 * sizes[k] / channel.rate * on_air[senders[k]]
        queued += airtime
        for i in range(len(on_air)):
            way, arrives[i, k] = hops[i, k] if len(hops) else 1.0, NEVER
            lost = len(luck) and luck[i * len(senders) + k] < channel.loss
            if on_air[i] and on_air[senders[k]] and i != senders[k] and way < np.inf and not lost:
                when = start + queued + way * channel.delay + (way - 1) * airtime
                arrives[i, k] = step = max(math.ceil(when / channel.step - 1e-6), soonest)
                first, last = min(first, step), max(last, step)
    channel.free_at[0] = start + queued
    return first, last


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
        channel = Channel(links.rate, links.delay, links.loss, links.step, np.zeros(1))
        self._transmit = bound(_transmit, channel)
        self._sizes = np.full(links.robots, status_bytes)
        self._linked = np.zeros((0 if self._direct else links.robots,) * 2, dtype=bool)
        self._link = bound(_link, links.range, self._land, self._linked)
        self._flying: dict[int, Mail] = defaultdict(Mail)  # by the step at which it arrives

    def deliver(self, time: float) -> Mail | None:
        return self._flying.pop(round(time / self._links.step), None) if self._flying else None

    def carry(self, sent: Sent, time: float, position: Points, on_air: Flags) -> None:
        statuses, packets = sent
        if self.perfect or not (len(statuses) or packets):
            return
        statuses = statuses.repeat(1)  # `copy` goes field by field, and is far slower
        senders, sizes = statuses["robot"], self._sizes
        if packets:
            senders = np.append([robot for robot, _ in packets], senders).astype(np.int32)
            sizes = np.append([len(data) for _, data in packets], sizes)
        arrives = np.empty((len(on_air), len(senders)), np.int64)
        hops = _ONE_HOP if self._direct or self._link(position, on_air) else self._hops(senders)
        luck = self._luck.take(arrives.size if self._links.loss else 0)
        first, last = self._transmit(senders, sizes, time, on_air, hops, luck, arrives)
        for step in [first] if first == last else np.unique(arrives[arrives != NEVER]).tolist():
            mail, reaches = self._flying[step], arrives == step
            if packets:
                mail.packets += [
                    (data, reaches[:, k].copy())
                    for k, (_, data) in enumerate(packets)
                    if reaches[:, k].any()
                ]
                reaches = reaches[:, len(packets) :]
            if len(statuses):
                mail.statuses.append((statuses, reaches))

    def _hops(self, senders: NDArray[Any]) -> Floats:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(csr_array(self._linked), indices=senders, unweighted=True).T)
