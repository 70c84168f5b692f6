"""A plan as the map draws it: its route, and the team's width along it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.planning.survey.sweeps import Sweep
from shoal.planning.team.plan import Plan
from shoal.planning.team.tracks import TrackPlan
from shoal.results.report.packing import pack, spread
from shoal.world.briefing import Briefing

MOST_SAMPLES, MOST_TRACKS = 3000, 30
MOST_PLACES = 500_000  # samples × robots


def way_of(plans: Sequence[Plan], briefing: Briefing) -> dict[str, Any]:
    """Each plan is a leg. The way on from the last is only sketched."""
    hull, last = 2 * float(briefing.radii.max()), plans[-1].leg
    swath = briefing.survey.swath if briefing.survey else None

    def line(points: Floats) -> dict[str, Any]:
        path = shapely.linestrings(np.vstack([points[:1], points])[:, :2])
        return pack(
            shapely.get_coordinates(path.simplify(0.02 * hull, preserve_topology=False)), 32
        )

    legs = []
    for plan in plans:
        timed = isinstance(plan, TrackPlan)
        legs.append(
            {
                "centre": line(plan.leg.route.points),
                "wings": None if timed else line(_wings(plan)),
                "tracks": [*map(line, _own_tracks(plan))],
                "swath": swath if isinstance(plan, Sweep) else None,
            }
        )
    onward = line(np.vstack([last.route.points[-1:], last.onward]))
    return {"legs": legs, "onward": onward, "hull": hull}


def team_at(plan: Plan, progress: float) -> list[dict[str, Any]]:
    """The robots in their slots, as the map takes them."""
    east, north, _ = plan.leg.route.axes_at(np.array([max(progress, 0.0)]))[0, 0]
    places, yaw = plan.slots(progress)[0].round(3).tolist(), float(np.arctan2(north, east))
    return [
        {"i": robot, "place": place, "yaw": yaw, "working": True}
        for robot, place in zip(plan.members.tolist(), places, strict=True)
    ]


def _wings(plan: Plan) -> Points:
    """A ring: out along the team's left side, and back along its right."""
    route, moves = plan.leg.route, plan.choreography
    samples = min(2 * len(route.points), MOST_SAMPLES, MOST_PLACES // len(plan.members) + 2)
    progress = np.linspace(moves.begin, plan.end, samples)
    if moves.rigid:  # which slot is outermost changes as the route turns
        centre, left = route.at(progress), route.axes_at(progress)[:, 1]
        aside = np.einsum("prk,pk->pr", plan.slots(progress) - centre[:, None], left)
        port, starboard = (centre + left * each[:, None] for each in (aside.max(1), aside.min(1)))
    else:
        aside = moves.offsets[0, plan.members, 1]
        outermost = plan.members[[aside.argmax(), aside.argmin()]]
        port, starboard = plan.slots(progress, outermost).swapaxes(0, 1)
    return np.vstack([port, starboard[::-1], port[:1]])


def _own_tracks(plan: Plan) -> Floats:
    """Where the robots do not go as one shape: on lanes, into berths, or to form up."""
    shown = spread(len(plan.members), MOST_TRACKS)
    if isinstance(plan, TrackPlan):
        return plan.tracks[:, shown].swapaxes(0, 1)
    if not plan.choreography.form_up_length:
        return np.zeros((0, 0, 3))
    progress = np.linspace(plan.start, plan.choreography.begin, 200)
    return plan.slots(progress, plan.members[shown]).swapaxes(0, 1)
