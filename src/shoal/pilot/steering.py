"""From the law's point to a safe command: behaviours, guidance, and last the filter."""

import numpy as np

from shoal.formation.guidance import GUIDANCE
from shoal.formation.guidance.rudder import ByRudder
from shoal.journal import Journal
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.behaviours.come_about import ComeAbout
from shoal.pilot.behaviours.get_unstuck import GetUnstuck
from shoal.pilot.behaviours.go_round import GoRound
from shoal.pilot.behaviours.hold_when_deaf import HoldWhenDeaf
from shoal.pilot.behaviours.keep_right import KeepRight
from shoal.pilot.behaviours.keep_steerage import KeepSteerage
from shoal.pilot.behaviours.keep_to_speed import KeepToSpeed
from shoal.pilot.behaviours.meet_traffic import MeetTraffic
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.filter_log import FilterLog
from shoal.pilot.helm import want_commands
from shoal.pilot.protocol.following import leaders_velocity
from shoal.pilot.protocol.plans import PlanBook
from shoal.pilot.protocol.status import GIVING_WAY, WAIT
from shoal.safety import FILTERS
from shoal.safety.barrier import Barrier
from shoal.stages import Stage, Variable, call, copy, flag, unless, when
from shoal.world.own_state import OwnState


class Steering:
    def __init__(self, book: PlanBook, own: OwnState, journal: Journal, sight: float) -> None:
        """`sight` (m) is how far off the robots know of ships."""
        briefing, margins, count = book.briefing, book.margins, len(own.hulls)
        self._journal, self._names, settings = journal, briefing.names, briefing.settings
        self.filter = safety = FILTERS[briefing.mission.safety.filter](own)
        self._log = FilterLog(safety.reasons, briefing.names, journal)
        # The papers' own filters are run as published, with none of our behaviours.
        evasive, rudders = isinstance(safety, Barrier), bool(own.hulls["turn_radius"].any())
        self.filter.tune(briefing.mission.safety)
        guidance = ByRudder if rudders else GUIDANCE[briefing.mission.formation.guidance]
        self._guidance = guidance(own, settings)
        self.eased = self._guidance.looks_ahead and briefing.mission.formation.frame == "rigid"
        self.trail = self._guidance.trail

        go_round = GoRound(book, detours=evasive)
        self._traffic = MeetTraffic(sight, go_round.on_detour)
        self._before_guidance: list[Behaviour] = [go_round]
        self._before_guidance += [KeepRight(margins, count), self._traffic] * evasive
        blind = not settings.sensing_range and count > 1
        self._before_guidance += [HoldWhenDeaf(safety.reasons)] * (evasive and blind)
        may_race = max(spec.max_speed for spec in briefing.specs) > 2 * settings.speed
        may_race |= briefing.chart.current.strongest + settings.weather.leeway > 0
        limited = evasive and may_race and briefing.mission.route.wait
        self._after_guidance: list[Behaviour] = [KeepToSpeed()] * limited
        self._after_guidance += [GetUnstuck(count)] * evasive
        self._at_the_helm: list[Behaviour] = []
        if isinstance(safety, Barrier) and rudders:
            self._at_the_helm.append(ComeAbout(safety))
        if own.hulls["guided"].any():
            self._at_the_helm.append(KeepSteerage(count))
        self.aim, self._standby = (Aim(*np.zeros((2, count, 3))) for _ in range(2))
        self._standing_by = flag()

    def stand_by(self, aim: Aim | None) -> None:
        """Make for this, with no behaviours; or with None, for the law's point again."""
        self._standing_by[()] = aim is not None
        if aim:
            self._standby.point[:], self._standby.velocity[:] = aim

    def aiming(self, beliefs: Beliefs, groups: list[PlanGroup], review: Variable) -> Stage:
        """Let the behaviours move `aim`."""
        aim = self.aim
        behaviours = [
            (when(review, each.review(beliefs, group, aim)), each.steer(beliefs, group, aim))
            for each in self._before_guidance
            for group in groups
        ]
        return [
            when(self._standing_by, [*map(copy, self._standby, aim)]),
            unless(self._standing_by, behaviours),
            when(review, self._traffic.on_giving_way(beliefs, call(self._log_giving_way, beliefs))),
        ]

    def steering(self, beliefs: Beliefs, groups: list[PlanGroup]) -> Stage:
        """Fill the filter's `commands`."""
        aim, guidance, safety = self.aim, self._guidance, self.filter
        course, stages = np.zeros_like(aim.point), list[Stage]()
        for group in groups if guidance.needs_course else ():
            route, begin = group.issued.plan.leg.route, group.issued.plan.choreography.begin
            along = route.axes, route.step, begin
            stages.append(call(leaders_velocity, *along, group.rows, beliefs.following, course))
        stages.append(guidance.steer(aim.point, aim.velocity, course))
        wanted = Aim(aim.point, guidance.wanted)
        for group in groups:
            rows, field, rules, around = group.rows, group.field, group.issued.rules, beliefs.around
            behaviours = [each.steer(beliefs, group, wanted) for each in self._after_guidance]
            wishes = wanted.velocity, aim.velocity, safety.commands, beliefs.wanted
            stages += [
                safety.constrain(rows, around, field, rules),
                unless(self._standing_by, behaviours),
                safety.deflect(rows, wanted.velocity, aim.point, around, field.solids, rules),
                call(want_commands, beliefs.own, rows, *wishes),
                [each.steer(beliefs, group, wanted) for each in self._at_the_helm],
                safety.choose(rows, beliefs.wanted, around, field, rules),
                self._log.stages(beliefs, rows),
            ]
        return stages

    def _log_giving_way(self, beliefs: Beliefs) -> None:
        robot = np.flatnonzero(beliefs.status["flags"] & (GIVING_WAY | WAIT))[0]
        self._journal.note(beliefs.time, "give_way", robot=self._names[robot])
