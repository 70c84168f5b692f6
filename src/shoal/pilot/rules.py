"""The safety filter's margins for a plan. They shrink where the plan itself has less to spare."""

import numpy as np

from shoal.formation.forms import closest_pair
from shoal.planning.team.margins import FILTER_SHARE
from shoal.planning.team.plan import Plan
from shoal.planning.team.planner import Planner
from shoal.safety.base import Rules
from shoal.world.chart import Obstacle


def rules_for(planner: Planner, plan: Plan, wrecks: list[Obstacle]) -> Rules:
    settings, margins = planner.briefing.settings, planner.margins
    radii = planner.briefing.radii[plan.members]
    last = plan.slots(plan.end)[0]
    at_end = (
        planner.routing.whole_field.distances(last, margins.slot_to_wall)
        - radii
        - settings.clearance
    )
    spare = plan.leg.clearance - margins.least_to_wall
    passage_margin = min(margins.margin + margins.fix_to_wall, FILTER_SHARE * spare)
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
    pair_margin = min(margins.margin + unseen, 0.6 * slot_gap)
    return Rules(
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
        passage_margin=passage_margin,
        goal=complex(places.mean()),
        goal_reach=float(np.abs(places - places.mean()).max()) + settings.slot_tolerance,
    )
