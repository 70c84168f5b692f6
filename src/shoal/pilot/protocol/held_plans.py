"""Which orders each robot has heard, and which plan it holds."""

from collections import defaultdict

import numpy as np

from shoal.arrays import Flags, Indices
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.estimation.local_map import LocalMaps
from shoal.pilot.protocol.findings import Finding
from shoal.pilot.protocol.inbox import Inbox
from shoal.pilot.protocol.messages import Order
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import SETTLED
from shoal.planning.team.plan import NoRoute


class HeldPlans:
    def __init__(self, book: PlanBook, inbox: Inbox, maps: LocalMaps) -> None:
        self._book, self._inbox, self._maps = book, inbox, maps
        self.held: list[IssuedPlan] = [book.first] * len(book.launch)
        self._orders_heard: list[set[int]] = [set() for _ in inbox.heard.table]

    def hear(self, order: Order, views: Flags) -> None:
        self._book.orders.setdefault(order.plan, order)
        for view in np.flatnonzero(views):
            self._orders_heard[view].add(order.plan)

    def groups(self, rows: Indices) -> list[PlanGroup]:
        members: dict[tuple[IssuedPlan, frozenset[Finding]], list[int]] = defaultdict(list)
        for robot in rows.tolist():
            issued = self.held[robot]
            members[issued, self._maps.findings(robot, issued)].append(robot)
        self._maps.changed[()] = False
        return [
            PlanGroup(np.array(robots), issued, self._book.field(findings))
            for (issued, findings), robots in members.items()
        ]

    def take_up(self, beliefs: Beliefs, rows: Indices) -> bool:
        """Each robot takes up its leader's plan once it has heard every order that led to it."""
        following = beliefs.following
        behind = rows[(following["announced"] != following["plan"])[rows]]
        behind = behind[following["leader"][behind] >= 0]
        takers: dict[tuple[int, int], list[int]] = defaultdict(list)
        for robot in behind.tolist():
            takers[beliefs.heard.view_of[robot], int(following["announced"][robot])].append(robot)
        taken = False
        for (view, number), robots in takers.items():
            if not (issued := self._worked_out(number, self._orders_heard[view])):
                continue
            following["plan"][robots], following["progress"][robots] = number, np.nan
            following["synced"][robots] = -np.inf
            beliefs.slot[robots], beliefs.slot_velocity[robots] = beliefs.own.position[robots], 0.0
            beliefs.behind[robots] = 0.0
            beliefs.flag(np.array(robots), SETTLED, False)
            self._maps.learn(robots, issued.obstacles)
            for robot in robots:
                self.held[robot], taken = issued, True
        return taken

    def _worked_out(self, number: int, heard: set[int]) -> IssuedPlan | None:
        book, link = self._book, number
        for _ in heard:
            if link in heard:
                link = book.orders[link].parent
        if link != book.first.number:
            return None
        try:
            return book.plan(number)
        except (NoRoute, LookupError):  # its author has another briefing
            heard.discard(number)
            self._inbox.dropped["malformed"] += 1
            return None
