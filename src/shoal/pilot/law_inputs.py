"""Run the formation law on what each robot has heard of its neighbours."""

import math
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.affine_graph import for_team
from shoal.formation.forms import closest_pair
from shoal.formation.laws import find_law
from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.laws.follow_ahead import FollowAhead
from shoal.formation.laws.staged import StagedLaw
from shoal.formation.slots import Choreography, slot_at
from shoal.formation.topology import Edges
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.following import Timing
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.plans import IssuedPlan, PlanBook
from shoal.pilot.protocol.status import GIVING_WAY, SETTLED, STUCK
from shoal.planning.team.pace import PaceTable, leeway_at
from shoal.planning.team.plan import Plan
from shoal.stages import Stage, call, copy, copy_rows


@tight_kernel
def _believe(
    heard: Heard,
    pairs: tuple[Indices, Indices],
    plan: tuple[Choreography, Flags],
    following: NDArray[Any],
    timing: Timing,
    clock: tuple[float, float],
    slotless: bool,
    states: Floats,
) -> None:
    """Fill `states` (4, pairs, 3). A speaker is taken to move with its slot and keep its error.

    One that is settled, silent, on another plan or out of the ranks is taken to be in its slot.
    For a `slotless` law, each is taken to have held its velocity, until its next word is overdue.
    """
    (listeners, speakers), (tracks, belongs), (now, lag) = pairs, plan, clock
    for k in range(len(listeners)):
        own, j = following[listeners[k]], speakers[k]
        status = heard.table[heard.view_of[listeners[k]], j]
        told = status.x, status.y, status.z, status.vx, status.vy, status.vz
        if slotless or not belongs[j]:
            age = slotless * min(now - status.time, timing.overdue)
            for axis in range(3):
                states[0, k, axis] = states[2, k, axis] = told[axis] + age * told[3 + axis]
                states[1, k, axis], states[3, k, axis] = told[3 + axis], 0.0
            continue
        slot, soon = slot_at(tracks, j, own.progress), slot_at(tracks, j, own.soon)
        then = slot_at(tracks, j, status.progress)
        counts = status.plan == own.plan and now - status.arrived <= timing.timeout
        counts = counts and not status.flags & (SETTLED | GIVING_WAY | STUCK)
        fresh = counts * math.exp(-max(now - status.time - timing.step, 0.0) / lag)
        for axis in range(3):
            slot_velocity = (soon[axis] - slot[axis]) / own.preview
            states[0, k, axis] = slot[axis] + counts * (told[axis] - then[axis])
            states[1, k, axis] = slot_velocity + fresh * (told[3 + axis] - slot_velocity)
            states[2, k, axis], states[3, k, axis] = slot[axis], slot_velocity


@tight_kernel
def _leash(
    rows: Indices,
    point: Points,
    velocity: Points,
    slot: Points,
    following: NDArray[Any],
    pace: PaceTable,
    aim: tuple[Points, Points],
) -> None:
    """Hold each point within the free water round its slot."""
    for i in rows:
        x, y, z = point[i, 0] - slot[i, 0], point[i, 1] - slot[i, 1], point[i, 2] - slot[i, 2]
        leeway = leeway_at(pace, following[i].progress)
        share = min(leeway / (math.sqrt(x * x + y * y + z * z) + 1e-12), 1.0)
        for axis, offset in enumerate((x, y, z)):
            aim[0][i, axis], aim[1][i, axis] = slot[i, axis] + share * offset, velocity[i, axis]


def _line_spacing(plan: Plan, progress: Floats) -> Floats:
    """The column's spacing (m) at each progress at which the team is under way in it; else 0."""
    forms, tracks = plan.forms, plan.choreography
    if len(plan.members) < 2 or np.ptp(forms.offsets[-1, :, 1]) > 1e-6:
        return np.zeros(len(progress))
    form = np.interp(progress, np.linspace(0, tracks.length, len(tracks.form)), tracks.form)
    in_line = (form >= len(forms.offsets) - 1.5) & (plan.formed <= progress) & (progress < plan.end)
    return np.asarray(in_line * closest_pair(forms.offsets[-1]) if in_line.any() else 0.0 * in_line)


class LawRunner:
    """One instance of the law serves the newest plan. Robots on an older one have a copy of it."""

    def __init__(self, book: PlanBook, eased: bool, lone: bool) -> None:
        formation = book.briefing.mission.formation
        if formation.law == "affine":
            formation = for_team(formation, book.briefing.names)
        self._book, self._eased, self._lone = book, eased, lone
        chases = (formation.law, formation.topology) == ("leader-follower", "chain")
        self._law = (FollowAhead if chases else find_law(formation.law))(formation)
        self._plain = type(self._law) is Law
        self._newest: int | None = None
        self._connected: dict[int, tuple[Law, Edges]] = {}

    def edges(self, issued: IssuedPlan) -> Edges:
        return self._connected[issued.number][1]

    def connect(self, groups: list[PlanGroup]) -> None:
        plans = {group.issued.number: group.issued for group in groups}
        self._connected = {k: each for k, each in self._connected.items() if k in plans}
        for number in sorted(plans.keys() - self._connected.keys()):
            if self._newest in self._connected:
                with suppress(TypeError):  # a law that holds a file, say, is shared instead
                    edges = self._connected[self._newest][1]
                    self._connected[self._newest] = deepcopy(self._law), edges
            plan, leader = plans[number].plan, self._book.ids.author(number)
            order = np.argsort(plan.members != leader, kind="stable")
            lineup = Lineup(plan.members[order], plan.forms.offsets[0, plan.slot_of[order]])
            self._connected[number], self._newest = (self._law, self._law.connect(lineup)), number

    def aim(
        self, beliefs: Beliefs, groups: list[PlanGroup], point: Points, velocity: Points
    ) -> Stage:
        if self._plain:
            return copy(beliefs.slot, point), copy(beliefs.slot_velocity, velocity)
        wishes: dict[int, tuple[Points, Points]] = {}
        stages: list[Stage] = []
        for group in groups:
            issued, rows = group.issued, group.rows
            law = self._connected[issued.number][0]
            if issued.plan.job and (law.slotless or type(law) is FollowAhead):
                # A law that reads no slots cannot follow each robot's own track.
                stages += (
                    copy_rows(rows, beliefs.slot, point),
                    copy_rows(rows, beliefs.slot_velocity, velocity),
                )
                continue
            if issued.number not in wishes:
                wishes[issued.number] = np.zeros_like(point), np.zeros_like(point)
                stages.append(self._wishing(beliefs, group, *wishes[issued.number]))
            wish, pace = wishes[issued.number], issued.pace.table
            if law.slotless:
                stages += copy_rows(rows, wish[0], point), copy_rows(rows, wish[1], velocity)
            else:
                aim = point, velocity
                stages.append(call(_leash, rows, *wish, beliefs.slot, beliefs.following, pace, aim))
        return stages

    def _wishing(
        self, beliefs: Beliefs, group: PlanGroup, point: Points, velocity: Points
    ) -> Stage:
        issued, robot = group.issued, group.rows[0]
        law, edges = self._connected[issued.number]
        own = States(
            beliefs.own.position, beliefs.own.velocity, beliefs.slot, beliefs.slot_velocity
        )
        listeners, speakers = edges.listeners, edges.speakers
        if self._lone:  # it has no other robot's own state, so it believes that too
            speakers = np.arange(len(point))
            listeners = np.full_like(speakers, robot)
        believed = np.zeros((4, len(speakers), 3))
        news = beliefs.heard, (listeners, speakers), (issued.tracks(self._eased), issued.belongs)
        times = beliefs.timing, (beliefs.now, self._book.margins.lag)
        believe = call(_believe, *news, beliefs.following, *times, law.slotless, believed)
        if isinstance(law, StagedLaw) and not self._lone:
            return believe, law.stages(own, States(*believed), edges, point, velocity)

        def ask_the_law() -> None:
            if isinstance(law, FollowAhead):
                law.spacing = _line_spacing(issued.plan, beliefs.following["progress"])
            team, heard = own, believed
            if self._lone:
                team, heard = States(*believed), believed[:, edges.speakers]
                believed[:, robot] = [each[robot] for each in vars(own).values()]
            point[...], velocity[...] = law.aim(team, States(*heard), edges)

        return believe, ask_the_law
