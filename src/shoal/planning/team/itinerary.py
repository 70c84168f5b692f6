"""The places that the team visits, and what it does at each."""

import numpy as np

from shoal.formation.shapes import every_formation, team_shape
from shoal.planning.team.berths import Berths
from shoal.planning.team.plan import Job, Visit
from shoal.world.briefing import Briefing, Instruction


def itinerary(briefing: Briefing, berths: Berths) -> list[Visit]:
    """All after the start. A survey is two visits, its way in and out; so are the berths."""
    waypoints, usual = briefing.waypoints, briefing.mission.route.hold
    asked = briefing.instructions
    if len(asked) != len(waypoints):  # they are not the mission's own
        asked = (Instruction(),) * len(waypoints)
    lanes, visits = [k for k, each in enumerate(asked) if each.lane], []
    for k, (point, each) in enumerate(zip(waypoints, asked, strict=True)):
        hold = usual * bool(k) if each.hold is None else each.hold
        if k in lanes[:1]:
            visits.append(Visit(point, job=Job.SWEEP))
        elif k in lanes[-1:]:
            visits.append(Visit(point, hold=hold * (k == len(asked) - 1), lanes=waypoints[lanes]))
        elif not each.lane and (k or hold or each.formation):
            if each.formation:  # it takes the shape there, and then rests in it
                visits.append(Visit(point, each.speed, formation=each.formation))
            if hold or not each.formation or k == len(asked) - 1:
                visits.append(Visit(point, each.speed, hold, square=each.square))
    if briefing.berths is None:
        return visits
    *visits, last = visits
    gate = last.point
    if not np.isnan(briefing.berths).any():
        before = visits[-1].point if visits else waypoints[0]
        gate = berths.gate(briefing.berths, before, team_reach(briefing))
    return [
        *visits,
        last._replace(point=gate, hold=0.0, job=Job.BERTH),
        Visit(last.point, hold=usual),
    ]


def team_reach(briefing: Briefing) -> float:
    """Metres from the anchor to the furthest slot, in any of the team's shapes."""
    shapes = (team_shape(briefing, each, len(briefing.names)) for each in every_formation(briefing))
    return max(float(np.linalg.norm(shape[:, :2], axis=1).max()) for shape in shapes)
