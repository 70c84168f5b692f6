"""From the law's point to a safe velocity: behaviours, guidance, filter and helm."""

import numpy as np

from shoal.formation.guidance import GUIDANCE
from shoal.formation.guidance.rudder import ByRudder
from shoal.journal import Journal
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.behaviours.come_about import ComeAbout
from shoal.pilot.behaviours.get_unstuck import GetUnstuck
from shoal.pilot.behaviours.go_round import GoRound
from shoal.pilot.behaviours.keep_right import KeepRight
from shoal.pilot.behaviours.keep_to_speed import KeepToSpeed
from shoal.pilot.behaviours.meet_traffic import MeetTraffic
from shoal.pilot.beliefs import Beliefs, Party
from shoal.pilot.following import leaders_velocity
from shoal.pilot.plans import PlanBook
from shoal.pilot.radio.status import GIVING_WAY, WAIT
from shoal.safety import FILTERS
from shoal.safety.helm import HELM, take_the_helm
from shoal.safety.rudder import RudderBarrier, yaw_and_speed_by_rudder
from shoal.safety.turning import yaw_and_speed
from shoal.stages import Stage, Variable, call, copy, flag, unless, when
from shoal.world.own_state import OwnState


class Steering:
    def __init__(self, book: PlanBook, own: OwnState, journal: Journal, sight: float) -> None:
        """`sight` (m) is how far off the robots know of ships."""
        briefing, margins, count = book.briefing, book.margins, len(own.hulls)
        self._own, self._journal, self._names, settings = (
            own,
            journal,
            briefing.names,
            briefing.settings,
        )
        # The papers' own filters are run as published, with none of our behaviours.
        evasive = briefing.mission.safety.filter == "barrier"
        rudders = bool(own.hulls["turn_radius"].any())
        kind = RudderBarrier if rudders and evasive else FILTERS[briefing.mission.safety.filter]
        self.filter = kind(own)
        self.filter.tune(briefing.mission.safety)
        guidance = ByRudder if rudders else GUIDANCE[briefing.mission.formation.guidance]
        self._guidance = guidance(own, settings)
        self.eased = self._guidance.looks_ahead and briefing.mission.formation.frame == "rigid"
        self.trail = self._guidance.trail

        go_round = GoRound(book, detours=evasive)
        self._traffic = MeetTraffic(sight, go_round.on_detour)
        self._before_guidance: list[Behaviour] = [go_round]
        self._before_guidance += [KeepRight(margins, count), self._traffic] * evasive
        may_race = max(spec.max_speed for spec in briefing.specs) > 2 * settings.speed
        may_race |= briefing.chart.current.strongest + settings.weather.leeway > 0
        limited = evasive and may_race and briefing.mission.route.wait
        self._after_guidance: list[Behaviour] = [KeepToSpeed()] * limited
        self._after_guidance += [GetUnstuck(count)] * evasive
        self._after_guidance += [ComeAbout(count)] * (evasive and rudders)
        self.aim, self._standby = (Aim(*np.zeros((2, count, 3))) for _ in range(2))
        self._helms = np.zeros(count, HELM) if own.hulls["guided"].any() else None
        self._standing_by = flag()

    def stand_by(self, aim: Aim | None) -> None:
        """Make for this, with no behaviours; or with None, for the law's point again."""
        self._standing_by[()] = aim is not None
        if aim:
            self._standby.point[:], self._standby.velocity[:] = aim

    def aiming(self, beliefs: Beliefs, parties: list[Party], review: Variable) -> Stage:
        """Let the behaviours move `aim`."""
        aim = self.aim
        behaviours = [
            (when(review, each.review(beliefs, party, aim)), each.steer(beliefs, party, aim))
            for each in self._before_guidance
            for party in parties
        ]
        return [
            when(self._standing_by, [*map(copy, self._standby, aim)]),
            unless(self._standing_by, behaviours),
            when(review, self._traffic.on_giving_way(beliefs, call(self._log_giving_way, beliefs))),
        ]

    def steering(self, beliefs: Beliefs, parties: list[Party]) -> Stage:
        """Fill the filter's `safe`."""
        aim, guidance, safety = self.aim, self._guidance, self.filter
        course, stages = np.zeros_like(aim.point), list[Stage]()
        for party in parties if guidance.needs_course else ():
            route, begin = party.issued.plan.leg.route, party.issued.plan.choreography.begin
            along = route.axes, route.step, begin
            stages.append(call(leaders_velocity, *along, party.rows, beliefs.following, course))
        stages.append(guidance.steer(aim.point, aim.velocity, course))
        wanted = Aim(aim.point, guidance.wanted)
        for party in parties:
            rows, solids, rules = party.rows, party.field.solids, party.issued.rules
            behaviours = [each.steer(beliefs, party, wanted) for each in self._after_guidance]
            stages += [
                safety.constrain(rows, beliefs.around, solids, rules),
                unless(self._standing_by, behaviours),
                safety.apply(rows, wanted.velocity, aim.point, beliefs.around, solids, rules),
            ]
            if self._helms is not None:
                helm = safety.limits, rules, aim.velocity, self._helms, safety.safe
                stages.append(call(take_the_helm, beliefs.own, rows, *helm))
        return stages

    def helm(self, robot: int) -> tuple[float, float]:
        own, safe, (planes, used) = self._own, self.filter.safe, self.filter.limits
        if own.hulls["turn_radius"][robot] or own.hulls["guided"][robot]:
            return yaw_and_speed_by_rudder(own, robot, safe)
        return yaw_and_speed(own, robot, planes[robot], used[robot], tuple(safe[robot]))

    def _log_giving_way(self, beliefs: Beliefs) -> None:
        robot = np.flatnonzero(beliefs.status["flags"] & (GIVING_WAY | WAIT))[0]
        self._journal.note(beliefs.time, "give_way", robot=self._names[robot])
