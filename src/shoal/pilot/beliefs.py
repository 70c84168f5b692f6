"""From messages to each robot's belief of its slot, and of who leads."""

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.formation.laws.base import States
from shoal.formation.leadership import Leadership, silence_timeout
from shoal.formation.slots import Slots, track_slots
from shoal.loop import Observation
from shoal.mission.defaults import Settings
from shoal.pilot.radio import Briefing, Gossip, Post, Reports
from shoal.planning.team.margins import Margins
from shoal.planning.team.pace import VirtualLeader
from shoal.planning.team.plan import Plan


class Beliefs:
    def __init__(
        self, seen: Observation, plan: Plan, settings: Settings, margins: Margins, easing: bool
    ) -> None:
        """With `easing`, robots steer by their slots' eased tracks, and are judged on the slots."""
        self._seen, self._margins, self._period = seen, margins, settings.links.period
        self._slots = Slots.at_rest(plan.slots(plan.start)[0])
        self.own = States(seen.position, seen.velocity, *self._slots)
        # By the leader's plan, which a robot may not have heard.
        self._easing, exact = easing, seen.links.perfect and not easing
        self.true_slots = self.own.slot if exact else self.own.slot.copy()
        self.silence = np.zeros(len(seen.position))  # s since each robot heard the leader
        timeout = silence_timeout(settings.links, margins.lag)
        self.leadership = Leadership(0, plan.members, timeout, seen.time)
        self.briefing = Briefing(seen, plan, margins.preview, timeout, settings.speed)
        self.reports = Reports(seen)
        self.gossip = Gossip(seen, self.own, timeout, margins.lag)
        self._post = Post(seen)
        self._next_message = self._led_at = seen.time

    @property
    def led(self) -> bool:
        return bool(self._seen.running[self.leadership.leader])

    def update(self, leader: VirtualLeader, lag: Floats) -> None:
        """Move the virtual leader on, pass the messages, and place each robot's slot."""
        seen, led = self._seen, self.led
        if led:
            leader.advance()
            self._led_at = seen.time
        if led and seen.links.perfect:
            self.briefing.tell_all(leader)
        else:
            self._exchange(leader, lag)
        believed = self.briefing.believed
        for plan, robots in self.briefing.holders.items():
            if len(plan.members) < len(believed):  # one that has no slot in its plan stays put
                everyone = len(robots) == len(believed)
                robots = plan.members if everyone else np.intersect1d(robots, plan.members)
            tracks = plan.eased if self._easing else plan.choreography
            track_slots(tracks, robots, believed, self._margins.preview, self._slots)
        if self.true_slots is not self.own.slot:
            self.true_slots[:] = self.own.slot
            if led:
                self.true_slots[leader.plan.members] = leader.plan.slots(leader.progress)[0]

    def brief_leader(self, lag: Floats) -> None:
        """Over perfect links, the leader need only ask when it wants to know."""
        if self._seen.links.perfect:
            self.silence[:] = 0.0
            self.reports.gather(lag)

    def elect(self) -> int | None:
        """The leader that has just been replaced, if one has."""
        seen, deposed = self._seen, self.leadership.leader
        if seen.links.perfect and self.led:
            return None
        if not self.leadership.succeed(seen.time, self.silence, seen.running, self._hears):
            return None
        self.reports.heard_at[self.leadership.members] = seen.time
        self.reports.heard_at[deposed] = -np.inf
        return deposed

    def course(self) -> Points:
        """The virtual leader's velocity, as each robot believes it."""
        course = np.zeros_like(self.own.slot)
        for plan, robots in self.briefing.holders.items():
            now, soon = np.minimum(self.briefing.believed[robots], plan.end).T
            rate = (soon - now) / self._margins.preview * (now >= plan.choreography.begin)
            course[robots] = plan.leg.route.axes_at(now)[:, 0] * rate[:, None]
        return course

    def later_slots(self, robot: int) -> Points:
        """The track of a robot's slot from now on."""
        progress = self.briefing.believed[robot, 0] + 0.5 * self._margins.keep * np.arange(400)
        return self.briefing.plan_of(robot).slots(progress, np.array([robot]))[:, 0]

    def goal_slots(self) -> Points | None:
        """Each robot's last slot, by the plan that it holds; None while that leads elsewhere."""
        slots = self._seen.position.copy()
        for plan, robots in self.briefing.holders.items():
            robots = robots[self._seen.running[robots]]
            if len(robots) and not (plan.final and np.isin(robots, plan.members).all()):
                return None
            slots[robots] = plan.slots(plan.end, robots)[0]
        return slots

    def _exchange(self, leader: VirtualLeader, lag: Floats) -> None:
        seen, robot = self._seen, self.leadership.leader
        if seen.links.perfect:
            if self.briefing.heard_at[robot] < self._led_at:
                self.briefing.note_all(leader, self._led_at)
        elif seen.time >= self._next_message - 1e-9:
            self._next_message += self._period
            self.briefing.broadcast(self._post, robot, leader)
            self.reports.send(self._post, robot, lag)
            if len(self.gossip.edges.speakers):
                self.gossip.send(self._post)
        self._post.deliver()
        self.briefing.predict(robot, leader)
        np.subtract(seen.time, self.briefing.heard_at, out=self.silence)

    def _hears(self, listener: int, speakers: Indices) -> Flags:
        return np.isfinite(self._post.delays(np.full_like(speakers, listener), speakers, True))
