"""Make a plan: a route, the forms along it, and the way into them from where the team is."""

from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, Points
from shoal.formation.shapes import first_formation, formations, is_level, team_shape
from shoal.planning.team.arranging import Arranger, Roster, narrowing_note
from shoal.planning.team.form_up import Poses
from shoal.planning.team.launch import starting_poses
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.routing import Routing
from shoal.planning.team.transitions import Transitions
from shoal.world.briefing import Briefing
from shoal.world.field import DistanceField

__all__ = ["NoRoute", "Planner", "plan_mission"]


class Planner:
    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.margins = briefing, Margins.of(briefing)
        self.field = DistanceField(briefing.chart)
        self.routing = Routing(briefing, self.margins, self.field)
        self.arranger, self.transitions = Arranger(self.routing), Transitions(self.routing)
        count = len(briefing.names)
        self.first_roster = Roster(first_formation(briefing), np.arange(count))
        shapes = [team_shape(briefing, formation, count) for _, formation in formations(briefing)]
        self.routing.suit(shapes, briefing.settings.spacing)

    def first(self, poses: Poses | None) -> Plan:
        """With no poses, the team is placed in its slots."""
        start = self.briefing.waypoints[0]
        if poses is not None:
            if self.briefing.mission.route.start is None:
                start = self._rallying_point(poses.position, start)
            plan = self._setting_out(start)
            return self.transitions.form_up(plan, poses, self.first_roster.listed, tangents=True)
        plan = self._setting_out(start)
        if moved := self.arranger.in_free_water(plan, "start"):
            places, note = moved
            facing = np.tile(plan.leg.route.axes[0, 0], (len(places), 1))
            others = (each for each in plan.notes if "at the start" not in each)
            plan = replace(plan, notes=(note, *others))
            return self.transitions.form_up(plan, Poses(places, facing), True, tangents=False)
        return self._with_boats_on_the_surface(plan)

    def afresh(
        self, roster: Roster, poses: Poses, start: Floats | None, waypoints: Points, heading: float
    ) -> Plan:
        """Stop, and form up on a new route from `start`, or from among the robots."""
        at_a_stop = start is not None
        if start is None:
            start = self._rallying_point(poses.position, poses.position.mean(axis=0))
        plan = self.arranger.arrange(self.routing.lay(start, waypoints, heading), roster, 0.0, None)
        return self.transitions.form_up(plan, poses, roster.listed, False, at_a_stop)

    def regroup(self, plan: Plan, roster: Roster, poses: Poses, progress: float) -> Plan:
        """Stop, and form up again on the same route."""
        begin = min(max(progress, plan.choreography.begin), plan.end)
        again = self.arranger.arrange(plan.leg, roster, begin, None)
        return self.transitions.form_up(again, poses, roster.listed, tangents=False)

    def park(self, plan: Plan, roster: Roster, poses: Poses) -> Plan | None:
        parked = self.arranger.parked(plan, roster)
        return parked and self.transitions.form_up(parked, poses, roster.listed, tangents=False)

    def revise(
        self, plan: Plan, roster: Roster, progress: float, reshaped: bool, recharted: bool
    ) -> Plan | None:
        """Take up a new shape or chart without stopping; None if that cannot be done safely."""
        if progress < plan.choreography.begin or not np.isin(roster.members, plan.members).all():
            return None
        places, leg, begin = plan.slots(progress, roster.members)[0], plan.leg, progress
        window = progress - plan.reach, progress + plan.reach
        if recharted and self.briefing.mission.route.planner != "none":
            along = np.append(leg.route.locate(places, *window)[:, 0], progress)
            tail = max(along.min() - self.margins.slot_to_slot, 0.0)
            mended = self.routing.mend(leg, tail, progress, along.max())
            if mended is None:
                return None
            window = 0.0, window[1] - tail
            begin = max(float(mended.route.locate(leg.route.at(progress), *window)[0, 0]), 0.0)
            leg = mended
        form, kept = (None, None) if reshaped else (plan.form_at(progress), plan.slot_of)
        revised = self.arranger.arrange(leg, roster, begin, form, shift=False)
        offsets = _offsets_of(revised, places, window)
        return self.transitions.change(revised, offsets, roster.listed, kept)

    def sheer(
        self, plan: Plan, roster: Roster, progress: float, corners: Points, single_file: bool
    ) -> Plan | None:
        """Go round a ship without stopping; None if that cannot be done safely."""
        if progress < plan.choreography.begin or not np.isin(roster.members, plan.members).all():
            return None
        places, route = plan.slots(progress, roster.members)[0], plan.leg.route
        tail = max(progress - plan.reach - self.margins.slot_to_slot, 0.0)
        front = progress + 2 * float(np.linalg.norm(corners[:1] - route.at(progress)))
        if not (leg := self.routing.sheered(plan.leg, tail, front, corners, single_file)):
            return None
        window = 0.0, progress + plan.reach - tail
        begin = max(float(leg.route.locate(route.at(progress), *window)[0, 0]), 0.0)
        revised = self.arranger.arrange(leg, roster, begin, plan.form_at(progress), shift=False)
        if plan.fits and not revised.fits:
            return None
        offsets = _offsets_of(revised, places, window)
        return self.transitions.change(revised, offsets, roster.listed, plan.slot_of)

    def _setting_out(self, start: Floats) -> Plan:
        leg = self.routing.lay(start, self.briefing.waypoints[1:], 0.0)
        plan = self.arranger.arrange(leg, self.first_roster, 0.0, start_form=0.0)
        note = narrowing_note(plan, plan.start, plan.start, "start", "starts")
        return replace(plan, notes=(*note, *plan.notes, *sorted(self.routing.notes)))

    def _with_boats_on_the_surface(self, plan: Plan) -> Plan:
        planar = np.array([spec.planar for spec in self.briefing.specs])
        if not (planar & plan.forms.off_surface).any():
            return plan
        boats_first = np.argsort(np.argsort(~planar, kind="stable"))
        return plan.with_slots(np.argsort(plan.forms.off_surface, kind="stable")[boats_first])

    def _rallying_point(self, places: Points, centre: Floats) -> Floats:
        """The centre if that is in open water among the robots, else the robot nearest to it."""
        field, flatten = self.routing.field, (1, 1, not is_level(self.briefing))
        centre = centre * flatten
        among = field.in_sight(places, centre, 0.5 * self.margins.least_to_wall).mean() >= 0.3
        if among and not field.aground(centre, self.margins.slot_to_wall)[0]:
            return centre
        return np.asarray(places[np.linalg.norm(places - centre, axis=1).argmin()] * flatten)


def _offsets_of(plan: Plan, places: Points, window: tuple[float, float]) -> Points:
    """Places as [forward, left, up] from the anchor at the plan's beginning."""
    route, begin = plan.leg.route, plan.choreography.begin
    if not plan.choreography.rigid:
        return np.asarray(route.locate(places, *window) - (begin, 0, 0))
    axes = plan.choreography.axes[min(round(begin / route.step), len(route.points) - 1)]
    return np.asarray((places - route.at(begin)) @ axes.T)


def plan_mission(briefing: Briefing) -> Plan:
    """The plan that the team sets out with. Raises `NoRoute`."""
    return Planner(briefing).first(starting_poses(briefing))
