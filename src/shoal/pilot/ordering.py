"""A leader's orders: what goes into each, and getting it to every robot."""

from dataclasses import replace
from typing import Any

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.mission.defaults import LinkSettings
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.local_map import LocalMaps
from shoal.pilot.plans import IssuedPlan, PlanBook
from shoal.pilot.radio.findings import Finding, hull_at, obstacle_of
from shoal.pilot.radio.messages import Move, Order, Wreck
from shoal.pilot.radio.outbox import Outbox
from shoal.pilot.radio.status import STUCK, Statuses, measures
from shoal.stages import flag

RESENT_AT_ONCE = 4
_UNDER_WAY = Move.KEEP, Move.REVISE, Move.SHEER  # are taken up without stopping


class Dispatcher:
    """`members` and `shape` are as the leader wants them; `issued` is what it has ordered."""

    def __init__(
        self,
        robot: int,
        issued: IssuedPlan,
        book: PlanBook,
        beliefs: Beliefs,
        maps: LocalMaps,
        outbox: Outbox,
        last_numbers: Indices,
        links: LinkSettings,
    ) -> None:
        self.robot, self.issued, self.issued_at = robot, issued, beliefs.time
        self._book, self._beliefs, self._maps, self._outbox = book, beliefs, maps, outbox
        self._links, self._progress = links, beliefs.following["progress"]
        self.statuses: Statuses = beliefs.heard.table[beliefs.heard.view_of[robot]]
        self._last_numbers = last_numbers  # of the plans that each robot has ordered
        self.members, self.shape = issued.belongs, issued.shape
        self.hulls: dict[int, tuple[Finding, ...]] = {}  # where robots that are out of it lie
        for robot, finding in issued.wrecks:
            self.hulls[robot] = (*self.hulls.get(robot, ()), finding)
        self._unseen: dict[int, tuple[Points, float]] = {}  # places and a radius, yet to be charted
        self.elected = False  # whether its next order begins a new term
        self.announced: tuple[float, float] | None = None  # progress and rate, on a new plan
        self.announcing = flag()  # whether there are such
        self._weighed = issued.obstacles.union(wreck.finding for wreck in issued.wrecks)
        self._resent, self._resent_at = 0, beliefs.time

    @property
    def progress(self) -> float:
        return self.announced[0] if self.announced else self._progress.item(self.robot)

    @property
    def may_order(self) -> bool:
        """Whether the link has room for an order that could wait."""
        return self._outbox.may_send(self.robot, self._beliefs.time)

    @property
    def wrecks(self) -> tuple[Wreck, ...]:
        return tuple(Wreck(k, each) for k in sorted(self.hulls) for each in self.hulls[k])

    @property
    def has_news(self) -> bool:
        return self._findings() != self._weighed

    def news(self) -> list[Finding]:
        """What has come onto the leader's map, or gone from it, since it last asked."""
        findings = self._findings()
        changes, self._weighed = findings ^ self._weighed, findings
        return sorted(changes)

    def chart(self) -> None:
        """Give the planner the leader's map."""
        self._book.chart(self._maps.found[self.robot] | self.issued.obstacles, self.wrecks)

    def order(self, move: Move, **details: Any) -> bool:
        """Work out a plan and send for it. False if it is not safe. Raises `NoRoute`."""
        parent, robot, time = self.issued, self.robot, self._beliefs.time
        last = int(self._last_numbers[robot])
        number = self._book.ids.following(parent.number, robot, last, self.elected)
        order = Order(number, parent.number, move, parent.shape)
        if move != Move.KEEP:
            self.chart()
            members = np.flatnonzero(self.members)
            places = _as_sent(details.pop("corners", np.zeros((0, 3))))
            if move not in _UNDER_WAY:
                places = _as_sent(self._resting_places(members))
            order = replace(
                order,
                shape=self.shape,
                members=None if self.members is parent.belongs else tuple(members.tolist()),
                obstacles=tuple(sorted(self._maps.found[robot] - parent.obstacles)),
                wrecks=self.wrecks,
                progress=self.progress,
                places=places,
                **details,
            )
        if order.goal:
            order = replace(order, goal=_as_sent(np.array([order.goal]))[0])
        if not (issued := self._book.work_out(order, parent)):
            return False
        rate = self.announced[1] if self.announced else self._beliefs.following["rate"][robot]
        progress = self.progress if move == Move.KEEP else issued.plan.start
        self.announced = progress, rate * (move in _UNDER_WAY)
        self.announcing[()] = True
        self.issued, self.issued_at, self._resent_at = issued, time, time
        self.members = self.members if move == Move.KEEP else issued.belongs
        self._last_numbers[robot], self.elected = number, False
        self._outbox.send(robot, time, order, leads=True)
        self._outbox.speak_now(robot, time)
        return True

    def resend(self) -> None:
        """Repeat the orders that some robot lacks. On a slow link, only once it says so."""
        time, statuses, timing = self._beliefs.time, self.statuses, self._beliefs.timing
        links = self._links
        if time < self._resent_at + max(links.turn, 2 * links.step):
            return
        lacking = (statuses["plan"] != self.issued.number) & (statuses["flags"] & STUCK == 0)
        lacking &= time - statuses["arrived"] <= timing.timeout
        if self._outbox.limited:
            lacking &= statuses["time"] > self._resent_at + timing.overdue
        if not lacking.any():
            return
        lineage = self._book.lineage(self.issued.number)
        depth = {order.plan: k + 1 for k, order in enumerate(lineage)}
        owed = lineage[min(depth.get(held, 0) for held in statuses["plan"][lacking].tolist()) :]
        for _ in owed[:RESENT_AT_ONCE]:
            if self._outbox.may_send(self.robot, time):
                self._outbox.send(self.robot, time, owed[self._resent % len(owed)], leads=True)
                self._resent, self._resent_at = self._resent + 1, time

    def watch_hulls(self, present: Flags) -> None:
        """Chart each robot that is out of the team but still says where it lies."""
        briefing, statuses, time = self._book.briefing, self.statuses, self._beliefs.time
        self.hulls = {robot: each for robot, each in self.hulls.items() if not present[robot]}
        speaking = time - statuses["arrived"] <= self._beliefs.timing.timeout
        self._unseen = {
            k: each for k, each in self._unseen.items() if k in self.hulls and not speaking[k]
        }
        if self._unseen:
            self._chart_unseen()
        for robot in np.flatnonzero(speaking & ~self.members).tolist():
            spec, (place, velocity) = briefing.specs[robot], self._motion(np.array([robot]))
            radius = spec.radius + 3 * statuses["accuracy"][robot]
            charted = [obstacle_of(each).footprint for each in self.hulls.get(robot, ())]
            shifts = [np.hypot(each.x - place[0, 0], each.y - place[0, 1]) for each in charted]
            if len(shifts) == 1 and shifts[0] <= spec.radius + radius:
                continue
            self.hulls.pop(robot, None)
            if np.linalg.norm(velocity) < briefing.settings.rest_speed:
                self.hulls[robot] = (hull_at(place[0], radius, spec.planar),)

    def chart_silent(self, robot: int) -> None:
        """With no sensors, chart all the water that a robot may have reached since it was heard.

        It may have stopped, glided straight on, or followed its slot until now.
        """
        spec, status = self._book.briefing.specs[robot], self.statuses[robot]
        (place,), (velocity,) = self._motion(np.array([robot]))
        glide = self._beliefs.own.hulls["glide"][robot] + self._beliefs.timing.overdue
        radius = spec.radius + 3 * status["accuracy"]
        radius += min(status["behind"], self._book.margins.slot_to_slot)
        samples = 1 + int(np.ceil(np.linalg.norm(velocity) * glide / radius))
        ways = [place + np.linspace(0, glide, samples)[:, None] * velocity]
        if status["plan"] == self.issued.number:
            progress = np.arange(status["progress"], self.progress + radius, radius)
            ways.append(self.issued.plan.slots(progress, np.array([robot]))[:, 0])
        places = np.vstack(ways)
        cells = np.unique((places / (0.5 * radius)).round(), axis=0, return_index=True)[1]
        self.hulls[robot] = ()
        self._unseen[robot] = places[np.sort(cells)], 1.2 * radius

    def _chart_unseen(self) -> None:
        """A place joins the chart once no member lies on it, and so could not plan its way out.

        One that is held up behind the hull counts only if it is nearer to the place than to that.
        """
        members, margins = self.places(np.flatnonzero(self.members)), self._book.margins
        for robot, (places, radius) in list(self._unseen.items()):
            heard_at, planar = (
                self.places(np.array([robot]))[0],
                self._book.briefing.specs[robot].planar,
            )
            room = np.minimum(
                np.linalg.norm(members - heard_at, axis=1), radius + margins.slot_to_wall
            )
            free = (np.linalg.norm(places[:, None] - members, axis=2) >= room - 1e-9).all(axis=1)
            self.hulls[robot] += tuple(hull_at(each, radius, planar) for each in places[free])
            self._unseen[robot] = places[~free], radius

    def _findings(self) -> frozenset[Finding]:
        return self._maps.found[self.robot].union(self.issued.obstacles, *self.hulls.values())

    def places(self, robots: Indices) -> Points:
        return self._motion(robots)[0]

    def _motion(self, robots: Indices) -> tuple[Points, Points]:
        """Each robot's place and velocity, as it last gave them."""
        told, own = measures(self.statuses[robots]), self._beliefs.own
        place, velocity, me = told[:, :3], told[:, 3:6], robots == self.robot
        place[me], velocity[me] = own.position[self.robot], own.velocity[self.robot]
        return place, velocity

    def _resting_places(self, members: Indices) -> Points:
        """Where the members will have come to rest. One in its slot has moved with it since."""
        margins, field = self._book.margins, self._book.planner.routing.field
        statuses, plan = self.statuses[members], self.issued.plan
        places, velocity = self._motion(members)
        silent = self._beliefs.time - statuses["arrived"] > self._beliefs.timing.timeout
        velocity[silent] = 0.0
        moves = 0.5 * margins.lag * velocity
        with_slot = (statuses["plan"] == self.issued.number) & (
            statuses["behind"] < margins.slot_to_slot
        )
        with_slot &= self.issued.belongs[members] & (members != self.robot) & ~silent
        with_slot &= self.progress - statuses["progress"] > 0.1 * margins.margin
        for k in np.flatnonzero(with_slot):
            progress = np.array([statuses["progress"][k], self.progress])
            then, now = plan.slots(progress, members[k : k + 1])[:, 0]
            error = places[k] - then
            places[k] = now + error * field.free_shares(now, now + error, margins.least_to_wall)
        # One that is still counted on, though it is not heard, is taken to be in its slot.
        unheard = silent & self.issued.belongs[members]
        places[unheard] = plan.slots(self.progress, members[unheard])[0]
        shares = field.free_shares(places, places + moves, margins.least_to_wall)
        return np.asarray(places + moves * shares[:, None])


def _as_sent(points: Floats) -> tuple[tuple[float, float, float], ...]:
    return tuple((x, y, z) for x, y, z in points.astype(np.float32).tolist())
