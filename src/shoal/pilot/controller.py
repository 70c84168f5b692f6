"""One step of control: beliefs → slots → law → guidance → safety filter."""

import numpy as np

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.formation.giving_way import GivingWay
from shoal.formation.guidance import GUIDANCE
from shoal.formation.laws import find_law
from shoal.formation.laws.base import Lineup
from shoal.loop import Journal, Observation
from shoal.pilot.beliefs import Beliefs
from shoal.pilot.charting import Findings, with_drifters
from shoal.pilot.commander import Commander
from shoal.pilot.detours import Detours
from shoal.pilot.rules import rules_for
from shoal.pilot.seeking import Seeker
from shoal.pilot.waiting import should_wait
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.planner import Planner
from shoal.safety import FILTERS
from shoal.world.field import DistanceField
from shoal.world.scenario import Scenario
from shoal.world.team import Team, Traffic, hull_table

REVIEW_STEPS = 5  # decisions are taken this much less often than robots are steered
STOPPING_LAGS = 20  # the longest that a team which has given up is watched coming to rest
MAX_LOGGED_LINKS = 2000


@tight_kernel
def _leash(target: Points, slot: Points, leeway: float, held: Points) -> None:
    for i in range(len(slot)):
        x, y, z = target[i, 0] - slot[i, 0], target[i, 1] - slot[i, 1], target[i, 2] - slot[i, 2]
        share = min(leeway / ((x * x + y * y + z * z) ** 0.5 + 1e-12), 1.0)
        held[i, 0], held[i, 1] = slot[i, 0] + share * x, slot[i, 1] + share * y
        held[i, 2] = slot[i, 2] + share * z


class Controller:
    """Every robot's controller at once. Each acts only on what it senses and has heard."""

    def __init__(
        self, scenario: Scenario, planner: Planner, plan: Plan, seen: Observation, journal: Journal
    ) -> None:
        self.scenario = scenario
        self._planner, self._seen = planner, seen
        self._journal = journal
        mission, settings, count = scenario.mission, scenario.settings, len(scenario.names)
        hulls, current = hull_table(scenario.specs, settings.step), np.zeros((count, 3))
        self._team = Team(hulls, seen.position, seen.velocity, seen.yaw, current, seen.accuracy)

        self._law = find_law(mission.formation.law)(mission.formation)
        self._guidance = GUIDANCE[mission.formation.guidance](self._team, settings)
        easing = self._guidance.looks_ahead and mission.formation.frame == "rigid"
        self.beliefs = Beliefs(seen, plan, settings, planner.margins, easing)
        rules = rules_for(planner, plan, np.zeros((0, 3)))
        self._filter = FILTERS[mission.safety.filter](self._team, planner.field.solids, rules)
        self._sensed = Findings(scenario, planner.field)
        # The papers' own filters are run as published, with no detours and no giving way.
        self._evasive = mission.safety.filter == "barrier"
        margins = planner.margins
        keep = (
            margins.keep
            + max(settings.separation - settings.clearance, 0)
            + margins.snug
            - margins.apart
        )
        self._giving_way = GivingWay(
            self._team, self.beliefs.own, keep, margins.keep, settings.sensing_range, settings.step
        )
        way = planner.transitions.way if self._evasive else None
        self._detours = Detours(count, planner.margins, way)
        self._log("promotion", robot=scenario.names[0])
        self.commander = Commander(
            scenario, planner, plan, seen, self.beliefs, self._guidance.trail, self._log
        )
        self.seeker = (
            Seeker(self.commander, self._log)
            if scenario.chart.sources or mission.route.seek
            else None
        )

        self._water_moves = scenario.chart.current.strongest > 0
        self.finished = False
        self.reasons: list[str] = []  # why the team stopped short
        self._target = np.zeros((count, 3))
        self._drifters = np.zeros(0, dtype=np.int64)
        self._connected: Plan | None = None
        self._steps, self._leeway, self._stop_by = 0, np.inf, np.inf

    def steer(self, seen: Observation) -> Points:
        if seen.sightings:
            self._take_sightings()
        if self.seeker:
            self.seeker.count(seen)
        if self._steps % REVIEW_STEPS == 0:
            self._review()
        self._steps += 1
        self.beliefs.update(self.commander.leader, self._detours.lag)
        if self._giving_way.active:
            self._giving_way.apply()
        target, velocity = self._aim()
        wanted = self._guidance.steer(target, velocity, self.beliefs.course)
        return self._filter.apply(wanted, target, self._traffic())

    def stop(self, reason: str) -> None:
        """Bring the team to rest where it is, and then finish."""
        if not self.reasons:
            self.reasons.append(reason)
            self._stop_by = self._seen.time + STOPPING_LAGS * self._planner.margins.lag
            self._log("stop", reason=reason)

    def abandon(self, reason: str) -> None:
        """Finish at the end of this step."""
        self.reasons.append(reason)
        self.finished = True

    def _log(self, kind: str, **details: object) -> None:
        self._journal.note(self._seen.time, kind, **details)

    def _traffic(self) -> Traffic:
        if len(self._drifters):
            return with_drifters(self.scenario, self._seen, self._drifters)
        return self._seen.traffic

    def _watch_traffic(self, field: DistanceField) -> None:
        traffic, members = self._traffic(), self._seen.running.copy()
        members[self.commander.lost()] = False
        if not members.any():
            return
        commander, field = self.commander, field.without_floor_and_surface()
        before = self._giving_way.active or commander.waiting
        self._giving_way.review(traffic, field, members)
        reach = self.scenario.settings.sensing_range
        commander.waiting = self.scenario.mission.route.wait and should_wait(
            commander.leader, self._seen.traffic, field, commander.margins, reach
        )
        if (self._giving_way.active or commander.waiting) and not before:
            self._log("give_way")

    def _aim(self) -> tuple[Points, Points]:
        if self.reasons:
            return self._seen.position, np.zeros_like(self._target)
        own, gossip = self.beliefs.own, self.beliefs.gossip
        target, velocity = self._law.aim(own, gossip.heard(), gossip.edges)
        if target is not own.slot:
            _leash(target, own.slot, self._leeway, self._target)
            target = self._target
        return self._detours.redirect(own.position, target, velocity)

    def _take_sightings(self) -> None:
        self.beliefs.reports.sighted(self._seen.sightings)
        if self._sensed.add([obstacle for _, obstacle in self._seen.sightings]):
            self._filter.solids = self._sensed.field.solids

    def _review(self) -> None:
        seen, commander, beliefs = self._seen, self.commander, self.beliefs
        if self._water_moves:
            self.scenario.chart.current.sample(seen.position, seen.time, self._team.current)
            self._team.current[~self._team.hulls["floats"]] = 0.0
        if self.reasons:
            self.finished |= self._at_rest() or seen.time > self._stop_by
        elif self._arrived():
            self.finished = True
        elif seen.time >= commander.watchdog.limit:
            self.abandon(commander.out_of_time())
        else:
            findings = commander.findings if commander.findings.wrecks else self._sensed
            self._detours.review(seen, findings.field, beliefs.own.slot, beliefs.later_slots)
            if self._evasive and (
                len(seen.traffic.radius) or len(self._drifters) or self._giving_way.active
            ):
                self._watch_traffic(findings.field)
            self._hold_election()
            if beliefs.led:
                self._lead()
            elif not seen.running.any():
                self.stop("every robot has failed.")

    def _hold_election(self) -> None:
        deposed = self.beliefs.elect()
        if deposed is not None:
            robot, briefing = self.beliefs.leadership.leader, self.beliefs.briefing
            self._log("lost", robot=self.scenario.names[deposed])
            self._log("promotion", robot=self.scenario.names[robot])
            self.commander.take_over(briefing.plan_of(robot), briefing.believed[robot, 0])

    def _lead(self) -> None:
        commander = self.commander
        self.beliefs.brief_leader(self._detours.lag)
        try:
            commander.review()
            if self.seeker:
                self.seeker.review(self._seen.time)
        except NoRoute as error:
            wrecks = ", ".join(self.scenario.names[robot] for robot in commander.findings.wrecks)
            self.stop(
                f"{error} Lost robots lie on the map too: {wrecks}." if wrecks else str(error)
            )
        if commander.plan is not self._connected:
            self._connect(commander.plan)
        if len(commander.plan.members) < len(self._target) or len(self._drifters):
            lost = commander.lost()
            self._drifters = lost[[robot not in commander.findings.wrecks for robot in lost]]
        self._leeway = commander.leader.pace.leeway(commander.leader.progress)

    def _connect(self, plan: Plan) -> None:
        self._connected, gossip = plan, self.beliefs.gossip
        wrecks = self._seen.position[list(self.commander.findings.wrecks)]
        self._filter.rules = rules_for(self._planner, plan, wrecks)
        order = np.argsort(plan.members != self.beliefs.leadership.leader, kind="stable")
        lineup = Lineup(plan.members[order], plan.forms.offsets[0, plan.slot_of[order]])
        edges = self._law.connect(lineup)
        if not all(map(np.array_equal, edges, gossip.edges)):
            gossip.connect(edges)
            pairs = np.column_stack(edges[:2])[:MAX_LOGGED_LINKS]
            self._log("links", pairs=np.array(self.scenario.names)[pairs].tolist())

    def _at_rest(self) -> bool:
        speed = np.linalg.norm(self._seen.velocity[self._seen.running], axis=1)
        return bool(np.all(speed < 0.9 * self.scenario.settings.rest_speed))

    def _arrived(self) -> bool:
        seen, commander = self._seen, self.commander
        if self.beliefs.led and not commander.done:
            return False
        goal = self.beliefs.goal_slots()
        if goal is None or not seen.running.any() or (self.seeker and not self.seeker.content):
            return False
        tolerance = self.scenario.settings.slot_tolerance
        sure = np.maximum(0.95 * tolerance - 2.5 * seen.accuracy, 0.3 * tolerance)
        return (
            bool(np.all(np.linalg.norm(goal - seen.position, axis=1) <= sure)) and self._at_rest()
        )
