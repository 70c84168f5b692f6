"""The places at which the team calls, and what it does at each."""

import numpy as np

from shoal.formation.shapes import every_formation, team_shape
from shoal.planning.team.berths import Berths
from shoal.planning.team.plan import Call, Job
from shoal.world.briefing import Briefing, Instruction


def itinerary(briefing: Briefing, berths: Berths) -> list[Call]:
    """All after the start. A survey is two calls, its way in and its way out; so are the berths."""
    waypoints, usual = briefing.waypoints, briefing.mission.route.hold
    asked = briefing.instructions
    if len(asked) != len(waypoints):  # they are not the mission's own
        asked = (Instruction(),) * len(waypoints)
    lanes, calls = [k for k, each in enumerate(asked) if each.lane], []
    for k, (point, each) in enumerate(zip(waypoints, asked, strict=True)):
        hold = usual * bool(k) if each.hold is None else each.hold
        if k in lanes[:1]:
            calls.append(Call(point, job=Job.SWEEP))
        elif k in lanes[-1:]:
            calls.append(Call(point, hold=hold * (k == len(asked) - 1), lanes=waypoints[lanes]))
        elif not each.lane and (k or hold or each.formation):
            if each.formation:  # it takes the shape there, and then rests in it
                calls.append(Call(point, each.speed, formation=each.formation))
            if hold or not each.formation or k == len(asked) - 1:
                calls.append(Call(point, each.speed, hold, square=each.square))
    if briefing.berths is None:
        return calls
    *calls, last = calls
    gate = last.point
    if not np.isnan(briefing.berths).any():
        before = calls[-1].point if calls else waypoints[0]
        gate = berths.gate(briefing.berths, before, team_reach(briefing))
    return [
        *calls,
        last._replace(point=gate, hold=0.0, job=Job.BERTH),
        Call(last.point, hold=usual),
    ]


def team_reach(briefing: Briefing) -> float:
    """Metres from the anchor to the furthest slot, in any of the team's shapes."""
    shapes = (team_shape(briefing, each, len(briefing.names)) for each in every_formation(briefing))
    return max(float(np.linalg.norm(shape[:, :2], axis=1).max()) for shape in shapes)
