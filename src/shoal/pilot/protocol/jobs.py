"""The plans that orders lead to when a job begins, or is under way: a survey, or berthing."""

import numpy as np

from shoal.pilot.protocol.messages import Move, Order
from shoal.planning.survey.sweeps import Count, Surveyor, Sweep
from shoal.planning.team.arranging import Roster
from shoal.planning.team.form_up import Poses
from shoal.planning.team.itinerary import team_reach
from shoal.planning.team.plan import Job, Plan
from shoal.planning.team.planner import Planner
from shoal.planning.team.timetable import load_kernels


class Jobs:
    def __init__(self, planner: Planner) -> None:
        self._planner, self._routing = planner, planner.routing
        if any(visit.job for visit in self._routing.visits):
            load_kernels()

    def takes(self, order: Order, plan: Plan) -> bool:
        if order.move == Move.DIVERT:
            return False
        visits = plan.leg.visits
        begins = order.move == Move.NEXT_LEG and visits and visits[-1].job
        return bool(plan.job or begins)

    def moved(self, order: Order, plan: Plan, roster: Roster, poses: Poses) -> Plan:
        """The job is planned afresh from where the robots are. Raises `NoRoute`."""
        planner, leg, places = self._planner, plan.leg, poses.position
        if leg.visits[-1].job != Job.SWEEP:
            return planner.berths.enter(roster, places, self._routing.visits[-1])
        surveyor = Surveyor(self._routing)
        count = Count(surveyor.area.done)
        if isinstance(plan, Sweep):
            count = plan.counted(surveyor.area.swath, order.progress, order.missed)
        # The survey's own way out is needed only where the mission ends there.
        own_way_out = self._routing.visits[-len(leg.later)].lanes is not None
        onward = leg.later[int(own_way_out and len(leg.later) > 1) :]
        visits = [leg.visits[-1], *self._routing.visits_at(onward)]
        if sweep := surveyor.sweep(count, roster, places, visits):
            return sweep
        # Robots that are spread over the gaps gather on the one that is nearest to the way on.
        start = None
        if np.ptp(places, axis=0).max() > 4 * team_reach(planner.briefing):
            start = places[np.linalg.norm(places - onward[0], axis=1).argmin()].copy()
            start[2] = surveyor.area.z
        return planner.afresh(roster, poses, start, onward, surveyor.area.course)
