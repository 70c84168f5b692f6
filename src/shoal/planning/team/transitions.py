"""Bring robots from where they are into a plan's slots, without their paths meeting."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.formation.forms import closest_pair
from shoal.mission.rudder import widest_turn
from shoal.planning.search.router import Router
from shoal.planning.team import form_up
from shoal.planning.team.form_up import Gathering, Poses
from shoal.planning.team.matching import by_auction, by_least_squares, crowding, sample_count
from shoal.planning.team.plan import Plan
from shoal.planning.team.routing import Routing
from shoal.planning.team.sailable import Sailable, timed_apart
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of

# A change under way spreads a slot's move over this many times its length of route.
CHANGE_LENGTHS = (3.0, 1.6)
MAX_PLANNED_TEAM = 200  # a larger one forms up on straight lines and arcs alone


class Transitions:
    """Each method takes a plan in which member i has slot i."""

    def __init__(self, routing: Routing) -> None:
        self.routing, self.briefing, self.margins = routing, routing.briefing, routing.margins
        specs = self.briefing.specs
        self._planar = np.array([spec.planar for spec in specs])
        self._speed = np.array([spec.max_speed for spec in specs])
        self._turn_rate = np.array([spec.turn_rate for spec in specs])
        self._rudders = bool(widest_turn(specs))
        self._direct = self.briefing.mission.formation.form_up == "direct"

    def way(self, start: Floats, goal: Floats, field: DistanceField | None = None) -> Points | None:
        """One robot's own path, on its own map or on the team's."""
        field = field or self.routing.field
        least_to_wall, keep = self.margins.least_to_wall, self.margins.slot_to_wall
        for clearance in (keep, least_to_wall + 0.3 * (keep - least_to_wall)):
            router = Router(field, clearance, 1.2 * keep, self.routing.level)
            if (path := router.path(start, goal)) is not None:
                return path
        return None

    def form_up(
        self, plan: Plan, poses: Poses, listed: bool, tangents: bool, at_a_stop: bool = False
    ) -> Plan:
        """Gather at the plan's beginning, along the first set of paths that is free of conflict.

        Headings are known with `tangents`, and `at_a_stop` between legs; else they are guessed.
        """
        begin = plan.choreography.begin
        slots = plan.slots(begin)[0]
        forward = plan.leg.route.axes_at(begin + self._offsets(plan, begin)[:, 0])[:, 0]
        turning = (
            np.arccos(np.clip(poses.direction @ forward[0], -1, 1)) / self._turn_rate[plan.members]
        )
        matchings = self._matchings(plan, poses.position, slots, turning, listed)
        if not tangents and not listed:
            sight = partial(self.routing.field.in_sight, clearance=0.7 * self.margins.least_to_wall)
            walled = sight if len(slots) <= MAX_PLANNED_TEAM else None
            matchings = iter([by_least_squares(poses.position, slots, self._barred(plan), walled)])
        best: tuple[float, Indices, Gathering] | None = None
        apart = self._apart(poses.position, slots)
        for slot_of in matchings:
            travel = float(np.linalg.norm(slots[slot_of] - poses.position, axis=1).max())
            there = travel < self.briefing.settings.pivot_tolerance
            if self._rudders:  # it must also face the right way
                there &= bool(np.all((poses.direction * forward[slot_of]).sum(axis=1) > 0))
            if self._direct or there:
                return plan.with_slots(slot_of)
            targets = Poses(slots[slot_of], forward[slot_of])
            if self._rudders:
                gatherings = self._under_rudder(plan, poses, targets, tangents or at_a_stop)
            else:
                gatherings = self._gatherings(plan, poses, targets, travel, tangents)
            for gathering in gatherings:
                conflict = crowding(gathering.tracks, apart)
                if best is None or conflict < 0.7 * best[0]:
                    best = conflict, slot_of, gathering
                if not conflict:
                    return self._with_gathering(plan, slot_of, gathering)
        assert best is not None
        return self._with_gathering(plan, *best[1:])

    def change(
        self, plan: Plan, offsets: Points, listed: bool, kept: Indices | None
    ) -> Plan | None:
        """Blend from these offsets under way, into the `kept` slots if near; None if unsafe."""
        begin = plan.choreography.begin
        slots = self._offsets(plan, begin)
        apart = self._apart(offsets, slots)
        for slot_of in self._matchings(plan, offsets, slots, np.zeros(len(slots)), listed, kept):
            matched = plan.with_slots(slot_of)
            if self._direct:
                return matched
            residual = np.zeros_like(plan.choreography.residual)
            residual[plan.members] = offsets - slots[slot_of]
            travel = float(np.linalg.norm(residual, axis=1).max())
            for turn in form_up.ARC_TURNS:
                for stretch in CHANGE_LENGTHS:
                    length = stretch * travel / np.sinc(turn / 2 / np.pi)
                    if begin + length > plan.end:
                        continue
                    choreography = matched.choreography._replace(
                        residual=residual, change_length=float(length), change_turn=turn
                    )
                    trial = replace(matched, choreography=choreography)
                    samples = sample_count(length, apart, len(slots))
                    tracks = trial.slots(np.linspace(begin, begin + length, samples))
                    if not crowding(tracks, 0.97 * apart) and (
                        not plan.fits or self._in_free_water(tracks)
                    ):
                        return trial
        return None

    def _offsets(self, plan: Plan, progress: float) -> Points:
        form, forms = plan.form_at(progress), plan.forms.offsets
        wider, narrower = forms[int(form)], forms[min(int(form) + 1, len(forms) - 1)]
        return np.asarray(wider + form % 1 * (narrower - wider))

    def _apart(self, places: Points, slots: Points) -> float:
        """The distance that paths should keep; no more than their own ends do."""
        ends = min(closest_pair(places), closest_pair(slots))
        return max(min(self.margins.stop_to_robot, 0.95 * ends), 0.5 * self.margins.least_to_robot)

    def _barred(self, plan: Plan) -> tuple[Flags, Flags]:
        return self._planar[plan.members], plan.forms.off_surface

    def _matchings(
        self,
        plan: Plan,
        places: Points,
        slots: Points,
        turning: Floats,
        listed: bool,
        kept: Indices | None = None,
    ) -> Iterator[Indices]:
        if listed:
            yield np.arange(len(slots))
            return
        if (
            kept is not None
            and np.linalg.norm(places - slots[kept], axis=1).max() < self.margins.slot_to_slot
        ):
            yield kept
        barred, weights = self._barred(plan), self.briefing.mission.formation.weights
        auctioned = by_auction(places, slots, barred, self._speed[plan.members], turning, weights)
        yield auctioned
        untangled = by_least_squares(places, slots, barred)
        if not np.array_equal(untangled, auctioned):
            yield untangled

    def _in_free_water(self, tracks: Floats) -> bool:
        """Every track keeps the clearance, or as much as its own ends have."""
        keep = self.margins.least_to_wall + 0.5 * self.margins.margin
        distance = self.routing.whole_field.distances(tracks, keep).reshape(tracks.shape[:2])
        needed = 0.98 * np.minimum(distance[0], distance[-1])
        tips, tails = tracks[1:].reshape(-1, 3), tracks[:-1].reshape(-1, 3)
        crossing = self.routing.field.free_shares(tails, tips, 0.3 * keep) < 1
        return bool(np.all(distance >= needed) and not crossing.any())

    def _gatherings(
        self, plan: Plan, poses: Poses, slots: Poses, travel: float, tangents: bool
    ) -> Iterator[Gathering]:
        count, settings = len(plan.members), self.briefing.settings
        radii = np.maximum(settings.speed / self._turn_rate, 2 * self.briefing.radii)[plan.members]
        samples = sample_count(1.6 * travel + 30 * radii.max(), self.margins.stop_to_robot, count)
        if tangents and count <= MAX_PLANNED_TEAM:
            gathering = form_up.along_tangents(
                poses, slots, radii, 2 * settings.slot_tolerance, samples
            )
            if self._in_free_water(gathering.tracks):
                yield gathering
        for number, gathering in enumerate(
            form_up.along_arcs(poses.position, slots.position, samples)
        ):
            if count > MAX_PLANNED_TEAM or self._in_free_water(gathering.tracks):
                yield gathering
            elif number == 0:
                yield form_up.round_obstacles(poses.position, slots.position, self.way, samples)

    def _under_rudder(
        self, plan: Plan, poses: Poses, slots: Poses, sure: bool
    ) -> Iterator[Gathering]:
        sailable, apart = Sailable(self.routing, self.way), self.margins.slot_to_slot
        choices = [
            sailable.paths(robot, poses.of(k), slots.of(k), sure)
            for k, robot in enumerate(plan.members)
        ]
        longest = max(length_of(paths[0]) for paths in choices)
        samples = sample_count(3 * longest, self.margins.stop_to_robot, len(choices))
        return timed_apart(choices, apart, samples)

    def _with_gathering(self, plan: Plan, slot_of: Indices, gathering: Gathering) -> Plan:
        plan = plan.with_slots(slot_of)
        paths = np.zeros((len(self.briefing.names), len(gathering.tracks), 3))
        paths[plan.members] = gathering.tracks.transpose(1, 0, 2)
        choreography = plan.choreography._replace(paths=paths, form_up_length=gathering.length)
        return replace(plan, choreography=choreography)
