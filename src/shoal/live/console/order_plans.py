"""What an order would lead to, worked out ashore with the planner that the leader uses."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.checks.formation import check_shape
from shoal.display.planned_way import team_at, way_of
from shoal.errors import InputError
from shoal.formation.shapes import changed
from shoal.mission.keys.formation import FormationChange
from shoal.pilot.protocol.messages import Command
from shoal.pilot.protocol.status import scales_for
from shoal.planning.team.arranging import Roster
from shoal.planning.team.form_up import Poses
from shoal.planning.team.plan import Leg, NoRoute, Plan
from shoal.planning.team.planner import Planner
from shoal.results.report.figures import clock, metres
from shoal.world.chart import Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import Route, length_of, resample
from shoal.world.scenario import Scenario


class Situation(NamedTuple):
    roster: Roster
    places: Points  # of its members
    ahead: Points  # the rest of the route
    found: list[Obstacle]  # that the chart lacks


class OrderPlanner:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @cached_property
    def _planner(self) -> Planner:
        """With geometry of its own: Shapely's is not safe to share with the pilots' thread."""
        briefing = self._scenario.briefing
        land, obstacles = copy.deepcopy((briefing.chart.land, briefing.chart.obstacles))
        chart = replace(briefing.chart, land=land, obstacles=obstacles)
        return Planner(replace(briefing, chart=chart))

    def show(self, command: Command, situation: Situation) -> dict[str, Any]:
        """The way, the slots and the words for the page. Raises `InputError`."""
        planner, briefing = self._planner, self._planner.briefing
        solids = [*briefing.chart.obstacles, *situation.found]
        planner.routing.update(DistanceField(briefing.chart, solids))
        try:
            plan = (self._reshaped if command.shape else self._diverted)(command, situation)
        except NoRoute as error:
            raise InputError(str(error)) from None
        way = f"{metres(plan.length)}, about {clock(plan.length / briefing.settings.speed)}"
        width = float(np.ptp(plan.forms.offsets[0, :, 1]) + 2 * briefing.radii.max())
        home = "start" if command.place else "berths"
        words = {
            "go": f"Go there: {way}. The team gives up its route, and waits there for an order.",
            "home": f"Come home to the {home}: {way}. The mission ends there.",
            "shape": f"Change to {command.shape}, {metres(width)} wide, and go on.",
        }
        slots = team_at(plan, plan.choreography.begin if command.shape else plan.end)
        return {"way": way_of([plan], briefing), "slots": slots, "words": words[command.kind]}

    def _diverted(self, command: Command, situation: Situation) -> Plan:
        planner, places = self._planner, situation.places
        waypoints = np.array([command.place]) if command.place else planner.home
        if command.kind == "go":
            self._check_place(waypoints[0])
        course = _course(situation.ahead)
        poses = Poses(places, np.tile([np.cos(course), np.sin(course), 0.0], (len(places), 1)))
        return planner.afresh(situation.roster, poses, None, waypoints, course)

    def _reshaped(self, command: Command, situation: Situation) -> Plan:
        planner, ahead = self._planner, situation.ahead
        change = FormationChange(shape=command.shape)
        roster = replace(situation.roster, formation=changed(situation.roster.formation, change))
        check_shape(self._scenario, roster.formation, change, ())
        step = max(planner.margins.least_to_wall, length_of(ahead) / 2000)
        route, nowhere = Route(resample(ahead, step), _course(ahead)), np.zeros((0, 3))
        marks, clearance = np.array([route.length]), planner.margins.slot_to_wall
        leg = Leg(route, ahead[-1:], marks, clearance, nowhere, nowhere)
        return planner.arranger.arrange(leg, roster, 0.0, None, shift=False)

    def _check_place(self, place: Floats) -> None:
        planner = self._planner
        scales = scales_for(planner.briefing)[:2]
        half = scales["quantum"] * scales["most"] / 2
        # Half of what a status can tell is kept for the way there.
        if (np.abs(place[:2] - scales["lowest"] - half) > half / 2).any():
            cause = "That place is beyond the area in which this mission's pilots can steer."
            raise InputError(cause, f"Keep within {metres(half.min() / 2)} of the start.")
        if planner.routing.field.aground(place, planner.margins.least_to_wall)[0]:
            cause = "That place is on land, too shallow, or too near something solid."
            raise InputError(cause, "Choose open water.")


def _course(ahead: Points) -> float:
    east, north, _ = ahead[1] - ahead[0]
    return float(np.arctan2(north, east))
