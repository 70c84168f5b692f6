"""What the robots believe, as arrays with a row for each. A robot reads and writes only its own."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from shoal.arrays import Floats, Indices, Points
from shoal.pilot.colregs.ship_plot import ShipPlot
from shoal.pilot.estimation.silence import Drifts
from shoal.pilot.protocol.findings import Finding
from shoal.pilot.protocol.following import Timing
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.plans import IssuedPlan
from shoal.pilot.protocol.status import Statuses
from shoal.safety.base import Around
from shoal.safety.planes import Limits
from shoal.stages import Variable
from shoal.world.geometry.field import DistanceField
from shoal.world.own_state import OwnState


@dataclass(frozen=True, eq=False)
class PlanGroup:
    """Robots that hold the same plan and the same map, and so can share a kernel's call."""

    rows: Indices
    issued: IssuedPlan
    findings: frozenset[Finding]  # on its map, beyond the chart
    field: DistanceField


@dataclass
class Beliefs:
    now: Variable
    revision: Variable  # counts the changes of groups and of leaders, for which stages are built
    began: float  # when the pilots took their first step
    timing: Timing
    own: OwnState
    heard: Heard
    following: NDArray[Any]  # the virtual leader, and whom the robot takes for the real one
    slot: Points
    slot_velocity: Points
    around: Around
    drifts: Drifts
    ships: ShipPlot
    limits: Limits  # on its velocity, in this step
    wanted: NDArray[Any]  # the command that it puts to its filter
    status: Statuses  # what it will tell the others
    behind: Floats  # m from its slot, by the way that it must go; 0 if the slot is in a solid
    walled_in: Floats  # since when it has found no way out; endless if it has one

    @property
    def time(self) -> float:
        return float(self.now)

    def flag(self, rows: Indices, flag: int, raised: Any) -> None:
        flags = self.status["flags"]
        flags[rows] = flags[rows] & ~flag | flag * raised
