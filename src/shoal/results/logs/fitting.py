"""Slots for a team whose log has none: the mission's shape, laid where it fits best."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from shoal.arrays import Flags, Floats, Points
from shoal.formation.shapes import changed, first_formation, team_shape
from shoal.mission.keys.formation import FormationChange
from shoal.world.scenario import Scenario

_LAST_WAYPOINTS = 20
_REFITS = 500  # over a log, besides those at each change


def formation_at(scenario: Scenario, t: float) -> FormationChange:
    formation = first_formation(scenario.briefing)
    for event in sorted(scenario.mission.events, key=lambda event: event.at):
        if event.formation and event.at <= t:
            formation = changed(formation, event.formation)
    return formation


def last_formation(scenario: Scenario, t: float) -> FormationChange:
    """At that time, once every waypoint has been passed."""
    asked = [each.formation for each in scenario.instructions if each.formation]
    return reduce(changed, asked, formation_at(scenario, t))


def homes(scenario: Scenario) -> Points:
    """For each robot: its berth, or else the goal, which a boat lies above."""
    goal = np.tile(scenario.waypoints[-1], (len(scenario.names), 1))
    goal[[spec.planar for spec in scenario.specs], 2] = 0.0
    berths = scenario.berths
    return goal if berths is None else np.where(np.isnan(berths), goal, berths)


def _flat(points: Floats) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def _turned(shape: Points, angles: Floats) -> Floats:
    flat = _flat(shape) * np.exp(1j * angles)[..., None]
    return np.stack([flat.real, flat.imag, np.broadcast_to(shape[:, 2], flat.shape)], axis=-1)


def _best_turn(shape: Points, places: Floats) -> Floats:
    """The least-squares angle, for one set of places or for many."""
    return np.asarray(np.angle((_flat(places) * _flat(shape).conj()).sum(axis=-1)))


def _paired(slots: Points, places: Points) -> np.ndarray:
    return np.asarray(linear_sum_assignment(((places[:, None] - slots) ** 2).sum(axis=-1))[1])


def _in_order(shape: Points, places: Points, listed: bool) -> Points:
    """The shape's slots in the robots' order, for whichever turn of it fits best."""
    if listed:
        return shape
    orders = [shape[_paired(slots, places)] for slots in _turned(shape, np.arange(16) * np.pi / 8)]
    best: Points = min(
        orders, key=lambda s: float(((_turned(s, _best_turn(s, places)) - places) ** 2).sum())
    )
    return best


def _fits(shape: Points, places: Points, radius: float) -> bool:
    """Whether each hull covers its slot, so that no other order could fit better."""
    errors = np.linalg.norm(_turned(shape, _best_turn(shape, places)) - places, axis=1)
    return bool(errors.max() < radius)


def fitted_slots(scenario: Scenario, times: Floats, position: Floats, working: Flags) -> Floats:
    """[time, robot, 3]; NaN while any working robot's place is unknown."""
    slots = np.full(position.shape, np.nan)
    known = np.all(np.isfinite(position[..., 0]) | ~working, axis=1) & (working.sum(axis=1) > 0)
    changes = (
        np.flatnonzero((working[1:] != working[:-1]).any(axis=1) | (known[1:] != known[:-1])) + 1
    )
    events = np.searchsorted(times, [event.at for event in scenario.mission.events])
    refits = max(_REFITS // max(len(scenario.names) // 20, 1) ** 2, 2)
    evenly = np.linspace(0, len(times), refits).astype(int)
    edges = np.unique(np.concatenate([evenly, changes, events])).astype(int)
    afresh = {0, *changes.tolist(), *events.tolist()}
    ordered = np.zeros((0, 3))
    for begin, end in pairwise(edges):
        if known[begin]:
            members = working[begin]
            centre = position[begin:end, members].mean(axis=1, keepdims=True)
            places = position[begin:end, members] - centre
            if begin in afresh or not _fits(ordered, places[0], scenario.radii.min()):
                formation = formation_at(scenario, times[begin])
                shape = team_shape(scenario.briefing, formation, int(members.sum()))
                listed = formation.assignment == "listed"
                ordered = _in_order(shape - shape.mean(axis=0), places[0], listed)
            slots[begin:end, members] = centre + _turned(ordered, _best_turn(ordered, places))
    return slots


class GoalSlots:
    """The last shape at the goal, facing any way; or as a rehearsal ends, if that is nearer."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._planned: dict[str, list[Points]] = {}  # by formation

    def nearest(self, t: float, position: Points, working: Flags, planned: bool) -> Points:
        scenario, berths = self._scenario, self._scenario.berths
        if berths is not None and not np.isnan(berths).any():
            return berths
        slots = self._in_shape(t, position, working, planned)
        slots[[spec.planar for spec in scenario.specs], 2] = 0.0
        return slots if berths is None else np.where(np.isnan(berths), slots, berths)

    def _in_shape(self, t: float, position: Points, working: Flags, planned: bool) -> Points:
        scenario = self._scenario
        goal, formation = scenario.waypoints[-1], last_formation(scenario, t)
        slots, places = np.tile(goal, (len(position), 1)), position[working]
        if not working.any() or not np.isfinite(places).all():
            return slots
        listed = formation.assignment == "listed"
        shapes = [formation]
        if scenario.survey and formation == first_formation(scenario.briefing):
            shapes.append(scenario.mission.formation)  # a row is the default only for its lanes
        options = []
        for each in shapes:
            shape = team_shape(scenario.briefing, each, len(places))
            shape = _in_order(shape, places - goal, listed)
            options.append(goal + _turned(shape, _best_turn(shape, places - goal)))

        def miss(option: Points) -> float:
            return float(np.linalg.norm(option - places, axis=1).max())

        if planned and min(map(miss, options)) > scenario.settings.arrival and working.all():
            for end in self._planned_end(formation):
                options.append(end if listed else end[_paired(end, places)])
        slots[working] = min(options, key=miss)
        return slots

    def _planned_end(self, formation: FormationChange) -> list[Points]:
        """It differs from the plain shape where the route bends or narrows at the goal."""
        from shoal.planning.team.planner import NoRoute, plan_mission

        scenario, key = self._scenario, formation.model_dump_json()
        if key not in self._planned:
            whole = scenario.mission.formation.model_copy(update=dict(formation))
            mission = scenario.mission.model_copy(update={"formation": whole, "events": []})
            part = replace(scenario, mission=mission, instructions=(), berths=None)
            try:
                # A plan ends at the team's next stop. Only the last few legs shape the last one.
                while not (plan := plan_mission(part.briefing)).final:
                    onward = np.vstack([plan.leg.waypoints[-1], plan.leg.later])
                    part = replace(part, starts=None, waypoints=onward[-_LAST_WAYPOINTS:])
                self._planned[key] = [plan.slots_along(2)[-1]]
            except NoRoute:
                self._planned[key] = []
        return self._planned[key]
