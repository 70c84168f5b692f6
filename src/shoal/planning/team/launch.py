"""Where the robots are, and which way they face, at t = 0."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.planning.team.form_up import Poses
from shoal.planning.team.plan import Plan
from shoal.world.briefing import Briefing


def starting_poses(briefing: Briefing) -> Poses | None:
    """A robot with no heading faces the way that the team must go."""
    if briefing.starts is None:
        return None
    start, first = briefing.waypoints[:2]
    course = first - start if np.hypot(*(first - start)[:2]) > 1e-6 else np.array([1.0, 0, 0])
    yaw = np.where(np.isnan(briefing.yaws), np.arctan2(course[1], course[0]), briefing.yaws)
    pitch = briefing.pitches * [not spec.planar for spec in briefing.specs]
    direction = np.column_stack(
        [np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)]
    )
    return Poses(briefing.starts, direction)


def launch_poses(briefing: Briefing, plan: Plan) -> tuple[Points, Floats]:
    """Each robot's place and yaw: as the mission gives them, else in its slot."""
    if poses := starting_poses(briefing):
        position, direction = poses
    else:
        begin, position = plan.start, plan.slots(plan.start)[0]
        ahead = plan.choreography.offsets[round(plan.form_at(begin)), :, 0]
        direction = plan.leg.route.axes_at(begin + ahead * (not plan.choreography.rigid))[:, 0]
    yaw = np.arctan2(direction[:, 1], direction[:, 0])
    return position, np.where(np.isnan(briefing.yaws), yaw, briefing.yaws)
