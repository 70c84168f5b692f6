"""Lay a formation along a leg: its forms through the narrows, and where it begins and ends."""

from dataclasses import dataclass, replace

import numpy as np

from shoal.arrays import Indices, Points
from shoal.formation.forms import Forms, closest_pair, narrowed_forms
from shoal.formation.laws import find_law
from shoal.formation.narrows import Narrowing, Narrows
from shoal.formation.shapes import is_level, team_shape
from shoal.formation.slots import Choreography
from shoal.formats.limits import NARROWING_TEAM
from shoal.mission.keys.formation import FormationChange
from shoal.planning.team.parking import crowded, park
from shoal.planning.team.plan import Leg, NoRoute, Plan
from shoal.planning.team.routing import Routing, place_text
from shoal.world.geometry.route import Route, arc_lengths

FORM_WORDS = {
    "full": "in shape",
    "scaled": "narrowed",
    "staggered": "narrowed and staggered",
    "column": "narrowed to a column",
}


@dataclass(frozen=True)
class Roster:
    formation: FormationChange
    members: Indices

    @property
    def listed(self) -> bool:
        return self.formation.assignment == "listed"


class Arranger:
    """In the plans that it makes, member i has slot i."""

    def __init__(self, routing: Routing) -> None:
        self._routing, self._briefing, self._margins = routing, routing.briefing, routing.margins
        self._formation = formation = self._briefing.mission.formation
        self._line_near_solids = find_law(formation.law).column_among_obstacles
        self._narrowing = formation.narrows != "hold" and formation.frame == "route"
        self._narrowing &= len(self._briefing.names) <= NARROWING_TEAM

    def arrange(
        self, leg: Leg, roster: Roster, begin: float, start_form: float | None, shift: bool = True
    ) -> Plan:
        """With `shift`, the team may begin further on, where it first fits."""
        route, routing, margins = leg.route, self._routing, self._margins
        shape = team_shape(self._briefing, roster.formation, len(roster.members))
        begin, end = min(begin, route.length), route.length
        if not self._narrowing:
            return self._held(leg, roster, shape, begin)
        if route.upright:
            level = self._held(leg, roster, shape, begin)
            if self._stays_in_free_water(level):
                return replace(level, fits=True)
            leg = replace(leg, route=replace(route, upright=False))
        forms = self._forms(shape, leg)
        field = routing.whole_field if np.ptp(shape[:, 2]) else routing.field
        narrows = Narrows(route, field, forms, margins.slot_to_wall, margins.least_to_wall)
        first, end = narrows.span(begin)
        begin = first if shift else begin
        shy = routing.room + margins.slot_to_slot if self._line_near_solids else 0.0
        column_only = self._formation.narrows == "column" or self._line_near_solids
        narrowing = narrows.choose((begin, end), start_form, column_only, shy, leg.single_file)
        plan = self._choreograph(leg, roster, forms, narrowing, (begin, end))
        if not plan.final:
            return plan
        return replace(plan, notes=narrowing_note(plan, end, route.length - end, "goal", "ends"))

    def parked(self, plan: Plan, roster: Roster) -> Plan | None:
        """A last move for a plan whose last slots cannot all be held; otherwise None."""
        if not (moved := self.in_free_water(plan, "goal")):
            return None
        (places, note), goal = moved, plan.leg.route.points[-1]
        leg = replace(plan.leg, route=Route(np.array([goal, goal])), marks=0 * plan.leg.marks)
        return replace(self._held(leg, roster, places - goal, 0.0), notes=(note,))

    def in_free_water(self, plan: Plan, end: str) -> tuple[Points, str] | None:
        """The slots at the "start" or the "goal", moved clear of solids and of each other.

        With them comes a note that says so. None if they can all be held as they are.
        """
        progress, point = (plan.start, 0) if end == "start" else (plan.end, -1)
        slots, field = plan.slots(progress)[0], self._routing.whole_field
        radii, settings = self._briefing.radii[plan.members], self._briefing.settings
        may_park = self._narrowing and self._formation.narrows != "scale"
        ousted = field.aground(slots, radii + settings.clearance)
        if may_park:
            ousted |= crowded(slots, radii, settings.separation)
        if not len(stranded := slots[ousted]):
            return None
        places, remedy = None, "use a smaller shape, or let formation.narrows: auto narrow it"
        if may_park:
            places = park(field, slots, ousted, plan.leg.route.points[point], self._margins)
            remedy = "or use fewer robots"
        if places is None:
            raise NoRoute(
                f"no room at the {end}: the slot at {place_text(self._briefing, stranded[0])} is "
                f"not in free water. Move the {end}, {remedy}."
            )
        verb = ("start" if end == "start" else "end") + "s" * (len(stranded) == 1)
        return places, (
            f"The shape does not fit at the {end}, so {len(stranded)} of the robots {verb} in the "
            "nearest free water."
        )

    def _stays_in_free_water(self, plan: Plan) -> bool:
        tracks, field = plan.slots_along(32), self._routing.whole_field
        tails, tips = tracks[:-1].reshape(-1, 3), tracks[1:].reshape(-1, 3)
        spread = field.in_sight(
            plan.leg.route.at(plan.start), tracks[0], self._margins.least_to_wall
        )
        return bool(
            spread.all()
            and (field.free_shares(tails, tips, self._margins.least_to_wall) >= 1).all()
        )

    def _forms(self, shape: Points, leg: Leg) -> Forms:
        """A column has the shape's own spacing, unless that would take up half of the route."""
        slot_to_slot = self._margins.slot_to_slot
        length = max(leg.route.length, float(arc_lengths(self._briefing.waypoints)[-1]))
        longest = 10 * slot_to_slot if self._line_near_solids else 0.5 * length / len(shape)
        pitch = max(min(closest_pair(shape), longest), slot_to_slot)
        column = None if self._formation.narrows == "scale" else pitch
        return narrowed_forms(
            shape, slot_to_slot, self._margins.stop_to_robot, column, is_level(self._briefing)
        )

    def _held(self, leg: Leg, roster: Roster, shape: Points, begin: float) -> Plan:
        unchecked = Narrowing(np.zeros(1), fits=False)
        span = begin, leg.route.length
        return self._choreograph(leg, roster, Forms.of(shape[None]), unchecked, span)

    def _choreograph(
        self,
        leg: Leg,
        roster: Roster,
        forms: Forms,
        narrowing: Narrowing,
        span: tuple[float, float],
    ) -> Plan:
        route, frame, count = leg.route, self._formation.frame, len(self._briefing.names)
        axes = route.axes
        if frame == "fixed" or route.upright:
            level = Route(np.zeros((2, 3)), 0.0 if frame == "fixed" else route.heading).axes[0]
            axes = np.tile(level, (len(route.points), 1, 1))
        choreography = Choreography(
            points=np.ascontiguousarray(route.points),
            axes=axes,
            length=max(route.length, 1e-9),
            rigid=frame != "route" or route.upright,
            offsets=np.zeros((len(forms.offsets), count, 3)),
            form=narrowing.form,
            begin=float(span[0]),
            end=float(span[1]),
            residual=np.zeros((count, 3)),
            change_length=0.0,
            change_turn=0.0,
            paths=np.zeros((count, 1, 3)),
            form_up_length=0.0,
            afloat=np.array([spec.planar for spec in self._briefing.specs]),
        )
        in_order = np.arange(len(roster.members))
        plan = Plan(leg, roster.members, forms, in_order, choreography, narrowing.fits)
        return plan.with_slots(in_order)


def narrowing_note(
    plan: Plan, progress: float, shift: float, end: str, verb: str
) -> tuple[str, ...]:
    """What to tell the user of an end at which the team is narrowed, or `shift` metres off."""
    form = plan.forms.name(plan.form_at(progress))
    if form == "full" and shift <= 0:
        return ()
    moved = f", with its anchor {shift:.3g} m along the route from there" if shift > 0 else ""
    return (f"The shape does not fit at the {end}, so the team {verb} {FORM_WORDS[form]}{moved}.",)
