"""Which orders each robot has heard, and which plan it holds."""

from collections import defaultdict

import numpy as np

from shoal.arrays import Flags, Indices
from shoal.journal import Journal
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.estimation.local_map import LocalMaps
from shoal.pilot.protocol.findings import Finding
from shoal.pilot.protocol.inbox import Inbox
from shoal.pilot.protocol.messages import Order
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import SETTLED
from shoal.planning.team.plan import NoRoute
from shoal.stages import flag


class HeldPlans:
    def __init__(self, book: PlanBook, inbox: Inbox, maps: LocalMaps, journal: Journal) -> None:
        self._book, self._maps, self._journal = book, maps, journal
        # Robots that worked out another plan than their leader's. They hold, and are left.
        self.differs, self.any_differs = np.zeros(len(book.launch), dtype=bool), flag()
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
            PlanGroup(np.array(robots), issued, findings, self._book.field(findings))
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
            if not self._has_every_order(number, heard := self._orders_heard[view]):
                continue
            try:
                issued = self._book.plan(number)
            except (NoRoute, LookupError):
                heard.discard(number)
                self._note_difference(robots, beliefs.time)
                continue
            self.differs[robots] = False
            following["plan"][robots], following["progress"][robots] = number, np.nan
            following["synced"][robots] = -np.inf
            beliefs.slot[robots], beliefs.slot_velocity[robots] = beliefs.own.position[robots], 0.0
            beliefs.behind[robots] = 0.0
            beliefs.flag(np.array(robots), SETTLED, False)
            self._maps.learn(robots, issued.obstacles)
            for robot in robots:
                self.held[robot], taken = issued, True
        return taken

    def _has_every_order(self, number: int, heard: set[int]) -> bool:
        for _ in heard:
            if number in heard:
                number = self._book.orders[number].parent
        return number == self._book.first.number

    def _note_difference(self, robots: list[int], time: float) -> None:
        for robot in robots:
            if not self.differs[robot]:
                self._journal.note(time, "plan_differs", robot=self._book.briefing.names[robot])
        self.differs[robots] = self.any_differs[()] = True
