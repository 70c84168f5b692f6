"""Make a plan: a route, the forms along it, and the way into them from where the team is."""

from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, Points
from shoal.formation.shapes import every_formation, first_formation, is_level, team_shape
from shoal.planning.team.arranging import Arranger, Roster, narrowing_note
from shoal.planning.team.berths import Berths
from shoal.planning.team.form_up import Poses
from shoal.planning.team.itinerary import itinerary, team_reach
from shoal.planning.team.launch import starting_poses
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import NoRoute, Plan
from shoal.planning.team.routing import Routing
from shoal.planning.team.tracks import TrackPlan
from shoal.planning.team.transitions import Transitions
from shoal.world.briefing import Briefing
from shoal.world.geometry.field import DistanceField

__all__ = ["NoRoute", "Planner", "plan_mission"]


class Planner:
    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.margins = briefing, Margins.of(briefing)
        self.field = DistanceField(briefing.chart)
        self.routing = Routing(briefing, self.margins, self.field)
        self.arranger, self.transitions = Arranger(self.routing), Transitions(self.routing)
        count = len(briefing.names)
        self.first_roster = Roster(first_formation(briefing), np.arange(count))
        shapes = [team_shape(briefing, formation, count) for formation in every_formation(briefing)]
        self.routing.suit(shapes, briefing.settings.spacing)
        self.berths = Berths(self.routing)
        self.routing.visits = visits = itinerary(briefing, self.berths)
        self._waypoints = np.array([visit.point for visit in visits])
        # Where a team goes that gives up its job. A survey with no goal goes back to its start.
        self.home = self._waypoints[-1 if briefing.berths is None else -2 :]
        if visits[-1].lanes is not None:
            self.home = briefing.waypoints[:1]
        self._afloat = np.array([spec.planar for spec in briefing.specs])

    def first(self, poses: Poses | None) -> Plan:
        """With no poses, the team is placed in its slots."""
        start = self.briefing.waypoints[0]
        if poses is not None:
            given, onward = self.briefing.mission.route.start is not None, self._waypoints[0]
            if self.berths.moored(poses.position, start if given else onward):
                if not given:
                    start = self.berths.gate(poses.position, onward, team_reach(self.briefing))
                return self.berths.leave(self._setting_out(start), self.first_roster, poses, True)
            if not given:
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
            start = self._at_the_divers_depth(start, roster, poses)
        plan = self.arranger.arrange(self.routing.lay(start, waypoints, heading), roster, 0.0, None)
        return self.transitions.form_up(plan, poses, roster.listed, False, at_a_stop)

    def regroup(self, plan: Plan, roster: Roster, poses: Poses, progress: float) -> Plan:
        """Stop, and form up again on the same route."""
        begin = min(max(progress, plan.choreography.begin), plan.end)
        again = self.arranger.arrange(plan.leg, roster, begin, None)
        if plan.casts_off and progress < plan.choreography.begin:
            return self.berths.leave(again, roster, poses, sure=False)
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
        places, leg, begin = self._in_the_frame(plan, roster, progress), plan.leg, progress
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
        if isinstance(plan, TrackPlan):
            if single_file or len(roster.members) < len(plan.members):
                return None
            keep = self.margins.least_to_wall + self.margins.margin
            return plan.sheered(
                progress, corners, self.routing.turn_radius, self.routing.field, keep
            )
        places, route = self._in_the_frame(plan, roster, progress), plan.leg.route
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
        survey = self.briefing.survey
        leg = self.routing.lay(start, self._waypoints, survey.course if survey else 0.0)
        plan = self.arranger.arrange(leg, self.first_roster, 0.0, start_form=0.0)
        note = narrowing_note(plan, plan.start, plan.start, "start", "starts")
        return replace(plan, notes=(*note, *plan.notes, *sorted(self.routing.notes)))

    def _in_the_frame(self, plan: Plan, roster: Roster, progress: float) -> Points:
        """The members' slots, with each boat's at the depth from which it was raised."""
        places, afloat = plan.slots(progress, roster.members)[0], self._afloat[roster.members]
        route = plan.leg.route
        ahead = (places[afloat] - route.at(progress))[:, :2] @ route.axes_at(progress)[0, :2]
        places[afloat, 2] = route.at(progress + ahead)[:, 2]
        return np.asarray(places)

    def _at_the_divers_depth(self, start: Floats, roster: Roster, poses: Poses) -> Floats:
        """Divers under boats go on from the depth that they have, and do not surface first."""
        afloat, heights = self._afloat[roster.members], self.briefing.waypoints[:, 2]
        if afloat.all() or not self._afloat.any():
            return start
        shape = team_shape(self.briefing, roster.formation, len(afloat))
        z = (poses.position[~afloat, 2].sum() - shape[:, 2].sum()) / (~afloat).sum()
        return np.array([*start[:2], np.clip(z, heights.min(), max(heights.max(), 0.0))])

    def _with_boats_on_the_surface(self, plan: Plan) -> Plan:
        planar = self._afloat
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
        # A robot may lie on or against a silent one's hull, and no route starts from there.
        cramped = field.aground(places, self.margins.least_to_wall)
        ranks = np.linalg.norm(places - centre, axis=1), cramped, field.aground(places, 0.0)
        return np.asarray(places[np.lexsort(ranks)[0]] * flatten)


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
