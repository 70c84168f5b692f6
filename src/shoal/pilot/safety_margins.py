"""The safety filter's margins for a plan. They shrink where the plan itself has less to spare."""

import numpy as np

from shoal.formation.forms import closest_pair
from shoal.planning.team.margins import FILTER_SHARE
from shoal.planning.team.plan import Plan
from shoal.planning.team.planner import Planner
from shoal.safety.base import SafetyMargins
from shoal.world.chart import Obstacle


def rules_for(planner: Planner, plan: Plan, wrecks: list[Obstacle]) -> SafetyMargins:
    settings, margins = planner.briefing.settings, planner.margins
    radii = planner.briefing.radii[plan.members]
    last = plan.slots(plan.end)[0]
    at_end = (
        planner.routing.whole_field.distances(last, margins.slot_to_wall)
        - radii
        - settings.clearance
    )
    # A route that begins and ends in a canal has only the canal's room, whatever it was asked for.
    room = planner.routing.whole_field.distances(plan.leg.route.points, margins.slot_to_wall)
    spare = min(plan.leg.clearance, float(np.median(room))) - margins.least_to_wall
    passage_margin = min(margins.margin + margins.fix_to_wall, FILTER_SHARE * spare)
    # One narrow place must not leave the whole route without room for the fix's error.
    passage_margin = max(passage_margin, margins.fix_to_wall - settings.clearance)
    goal_margin = FILTER_SHARE * float(at_end[at_end > 0].min(initial=np.inf))
    tight = FILTER_SHARE * at_end < passage_margin
    places = (last[:, 0] + 1j * last[:, 1])[tight if tight.any() else ~tight]
    needed = float(np.sort(radii)[-2:].sum()) + settings.separation
    # At the goal a bend can bring slots closer than the shape has them, and a wreck may lie nearer.
    hulls = np.array([(each.footprint.x, each.footprint.y) for each in wrecks]).reshape(-1, 2)
    at_rest = np.linalg.norm(last[:, None, :2] - hulls, axis=2).min(initial=closest_pair(last))
    closest = min(closest_pair(plan.forms.offsets[0]), max(float(at_rest), margins.stop_to_robot))
    slot_gap = min(closest, margins.slot_to_slot + 2 * margins.least_to_wall) - needed
    # Sensors measure from robot to robot, and so are free of the fixes' errors.
    unseen = margins.fix_to_robot * (not settings.sensing_range)
    # Slots that lie close cut the margin short, and the part that is for the fixes last.
    pair_margin = min(margins.margin + unseen, 0.6 * slot_gap)
    pair_margin = max(pair_margin, min(unseen, FILTER_SHARE * slot_gap))
    return SafetyMargins(
        separation=settings.separation,
        clearance=settings.clearance,
        pair_margin=pair_margin,
        wall_margin=min(passage_margin, goal_margin),
        comfort=0.8
        * max(
            min(
                margins.slot_to_slot - margins.stop_to_robot,
                slot_gap - (margins.stop_to_robot - margins.least_to_robot),
            ),
            0.0,
        ),
        slot_gap=0.9 * slot_gap,
        cruise=settings.speed,
        step=settings.step,
        fix_to_wall=margins.fix_to_wall,
        fix_to_robot=unseen,
        passage_margin=passage_margin,
        goal=complex(places.mean()),
        goal_reach=float(np.abs(places - places.mean()).max()) + settings.slot_tolerance,
    )
