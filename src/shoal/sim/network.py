"""The links between robots: range, land, loss, delay, a shared rate, and blackouts."""

import math
from collections import defaultdict

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.pilot.radio.messages import Mail, Sent
from shoal.world.distance import Solids, behind_land
from shoal.world.scenario import Scenario
from shoal.world.sighting import land_of


@tight_kernel
def _link(position: Points, on_air: Flags, reach: float, land: Solids, linked: Flags) -> bool:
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


class Network:
    """Every message is a broadcast. The modems relay it, and each hop takes the delay again."""

    def __init__(self, scenario: Scenario, status_bytes: int) -> None:
        self._links = links = scenario.settings.links
        self._status_bytes, self._rng = status_bytes, scenario.random("links")
        acoustic = scenario.mission.comms.preset == "acoustic"
        self._land = land_of(scenario.chart if acoustic else None).solids
        self._direct = np.isinf(links.range) and not len(self._land.pieces)
        blackouts = any(event.blackout for event in scenario.mission.events)
        flawless = self._direct and not links.loss and not blackouts and np.isinf(links.rate)
        # Then every robot hears the same, and the pilots can pass one table among themselves.
        self.perfect = bool(flawless and max(links.delay, links.turn) <= links.step)
        self._free_at = 0.0  # when the channel has carried all that it was given
        self._flying: dict[int, Mail] = defaultdict(Mail)  # by the step at which it arrives

    def deliver(self, time: float) -> Mail | None:
        return self._flying.pop(round(time / self._links.step), None)

    def carry(self, sent: Sent, time: float, position: Points, on_air: Flags) -> None:
        statuses, packets = sent
        if self.perfect or not (len(statuses) or packets):
            return
        statuses = statuses.copy()
        senders = np.array([robot for robot, _ in packets] + statuses["robot"].tolist())
        sizes = [len(data) for _, data in packets] + [self._status_bytes] * len(statuses)
        arrives = self._arrivals(senders, np.array(sizes), time, position, on_air)
        for step in np.unique(arrives[arrives >= 0]).tolist():
            mail, reaches = self._flying[step], arrives == step
            mail.packets += [
                (data, reaches[:, k].copy())
                for k, (_, data) in enumerate(packets)
                if reaches[:, k].any()
            ]
            if len(statuses):
                mail.statuses.append((statuses, np.ascontiguousarray(reaches[:, len(packets) :])))

    def _arrivals(
        self, senders: Indices, sizes: Indices, time: float, position: Points, on_air: Flags
    ) -> Indices:
        """(robots, messages): the step at which each arrives, or -1."""
        links, airtime = self._links, 8 * sizes / self._links.rate * on_air[senders]
        ends = max(self._free_at, time) + np.cumsum(airtime)
        self._free_at = float(ends[-1])
        hops = self._hops(senders, position, on_air)
        heard = on_air[:, None] & on_air[senders] & np.isfinite(hops)
        heard[senders, np.arange(len(senders))] = False
        if links.loss:
            heard &= self._rng.random(heard.shape) >= links.loss
        hops = np.where(np.isfinite(hops), hops, 0.0)
        steps = np.ceil((ends + hops * links.delay + (hops - 1) * airtime) / links.step - 1e-6)
        steps = np.maximum(steps, round(time / links.step) + 1).astype(np.int64)
        return np.where(heard, steps, -1)

    def _hops(self, senders: Indices, position: Points, on_air: Flags) -> Floats:
        if self._direct:
            return np.ones(1)
        linked = np.zeros((len(position),) * 2, dtype=bool)
        if _link(position, on_air, self._links.range, self._land, linked):
            return np.ones(1)
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(csr_array(linked), indices=senders, unweighted=True).T)
