"""Where robots left their lanes, as the leader has heard. An order takes that off the count."""

import numpy as np
import shapely

from shoal.arrays import Vector
from shoal.mission.weather import SIGMAS
from shoal.pilot.leader.dispatcher import Dispatcher
from shoal.pilot.protocol.status import measures
from shoal.world.briefing import Briefing

OFF_LANE = 0.15  # swaths to one side, beyond what the weather explains
MOST_TOLD = 64  # stretches in one order; the nearest two become one


class Strays:
    """For one sweep. A successor knows only how far each robot had come."""

    def __init__(self, briefing: Briefing, dispatcher: Dispatcher, inherited: bool) -> None:
        assert briefing.survey is not None
        self._dispatcher, self._stretches = dispatcher, list[list[float]]()
        self._aside = OFF_LANE * briefing.survey.swath + SIGMAS * briefing.settings.weather.sway
        self._aside += briefing.mission.sensing.position_noise
        heard = dispatcher.statuses
        self._on_lane_until = inherited * (heard["progress"] - heard["behind"]).clip(0)
        self._astray = np.zeros(len(heard), dtype=bool)

    def review(self) -> None:
        issued, heard = self._dispatcher.issued, self._dispatcher.statuses
        current = (heard["plan"] == issued.number) & issued.belongs
        astray = current & (heard["behind"] > self._aside)
        for robot in np.flatnonzero(astray).tolist():  # one that is only late is on its lane
            span = 2 * min(heard["behind"][robot], 10 * self._aside) + 3 * self._aside
            progress = heard["progress"][robot] + np.linspace(-2 * span, span, 24)
            lane = shapely.linestrings(issued.plan.slots(progress, np.array([robot]))[:, 0, :2])
            astray[robot] = lane.distance(shapely.points(measures(heard)[robot, :2])) > self._aside
        back = current & ~astray
        reached = heard["progress"] - heard["behind"]
        for robot in np.flatnonzero(back & self._astray).tolist():
            self._stretches.append([robot, self._on_lane_until[robot], reached[robot]])
        self._on_lane_until[back] = np.maximum(reached, self._on_lane_until)[back]
        self._astray = (self._astray | astray) & ~back

    def missed(self) -> tuple[Vector, ...]:
        """Each is a robot, and from and to what progress it swept nothing that is known of."""
        plan = self._dispatcher.issued.plan
        tails = [[robot, self._on_lane_until[robot], 2 * plan.end] for robot in plan.members]
        told = sorted(self._stretches + tails)
        while len(told) > max(MOST_TOLD, len(tails)):
            rows = np.array(told)
            gaps = np.where(np.diff(rows[:, 0]), np.inf, rows[1:, 1] - rows[:-1, 2])
            k = int(gaps.argmin())
            told[k : k + 2] = [[*told[k][:2], told[k + 1][2]]]
        return tuple((a, b, c) for a, b, c in np.array(told, np.float32).tolist())
