"""What the leader tells the team: where every slot will be, all the way to the next stop."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.formation.forms import Forms
from shoal.formation.slots import Choreography, eased, place_slots
from shoal.mission.keys.formation import FormationChange
from shoal.world.chart import Obstacle
from shoal.world.geometry.route import Route, arc_lengths

if TYPE_CHECKING:
    from shoal.planning.team.routing import Routing

OUTLINE_POINTS = 400


class NoRoute(Exception):
    """There is no way on. The message says where and why."""


class Job(Enum):
    SWEEP = "sweep the survey's area"
    BERTH = "go to the berths"


class Visit(NamedTuple):
    """A waypoint, and what the team does on the way there and on arriving."""

    point: Floats
    speed: float | None = None  # m/s; None for the route's
    hold: float = 0.0  # s
    formation: FormationChange | None = None  # that it takes there
    square: bool = False  # it stops to turn
    job: Job | None = None  # that begins there
    lanes: Points | None = None  # a sketch of the way there, which a survey's sweeps stand for

    @property
    def stops(self) -> bool:
        return bool(self.hold or self.formation or self.square or self.job)


@dataclass(frozen=True)
class Leg:
    """The route up to the next place where the team stops."""

    route: Route
    waypoints: Points  # those that it passes, its end included
    marks: Floats  # m along the route, of each of them
    clearance: float  # m that its centre line keeps from solids
    later: Points  # the waypoints after it
    onward: Points  # a rough path through them
    single_file: float = 0.0  # m along the route, up to which the team closes ranks
    visits: tuple[Visit, ...] = ()  # the last of them go with `waypoints`

    @property
    def hold(self) -> float:
        """Seconds of rest at its end."""
        return self.visits[-1].hold if self.visits else 0.0

    def waypoints_after(self, progress: float) -> Points:
        ahead = self.marks > progress
        ahead[-1] = True
        return np.vstack([self.waypoints[ahead], self.later])


@dataclass(frozen=True, eq=False)
class Plan:
    leg: Leg
    members: Indices  # the robots that hold a slot, in team order
    forms: Forms
    slot_of: Indices  # each member's slot in the forms
    choreography: Choreography
    fits: bool  # whether the narrows left every slot in free water
    notes: tuple[str, ...] = ()
    casts_off: bool = False  # its form-up leads out of berths
    job: ClassVar[Job | None] = None  # on a job, each robot has a track of its own

    @property
    def purpose(self) -> str:
        """Of its job, for the log."""
        return ""

    @property
    def start(self) -> float:
        return self.choreography.begin - self.choreography.form_up_length

    @property
    def formed(self) -> float:
        """The progress at which the form-up or the change of shape is over."""
        return self.choreography.begin + self.choreography.change_length

    @property
    def end(self) -> float:
        return self.choreography.end

    @property
    def final(self) -> bool:
        return not len(self.leg.later)

    @cached_property
    def eased(self) -> Choreography:
        return eased(self.choreography)

    @cached_property
    def reach(self) -> float:
        """The furthest that a slot may be ahead of the anchor, or behind it (m)."""
        offsets, residual = self.choreography.offsets, self.choreography.residual
        return float(np.abs(offsets[..., 0]).max() + np.abs(residual).max())

    @cached_property
    def route_points(self) -> Points:
        return np.vstack([self.leg.route.points, self.leg.onward])

    @cached_property
    def length(self) -> float:
        return float(arc_lengths(self.route_points)[-1])

    def slots(self, progress: Floats | float, robots: Indices | None = None) -> Floats:
        """(progress, robots, 3); of all the members by default."""
        progress = np.array(progress, dtype=float, ndmin=1)
        robots = self.members if robots is None else robots
        slots = np.empty((len(progress), len(robots), 3))
        place_slots(self.choreography, robots, progress, slots)
        return slots

    def courses(self, progress: float, robots: Indices) -> Points:
        """The way that each slot last moved, as unit vectors; the route's, if it has not."""
        before, now = self.slots(np.array([progress - self.leg.route.step, progress]), robots)
        moved = now - before + 1e-6 * self.leg.route.axes_at(np.array([progress]))[:, 0]
        return np.asarray(moved / np.linalg.norm(moved, axis=1, keepdims=True))

    def slots_along(self, count: int) -> Floats:
        return self.slots(np.linspace(self.choreography.begin, self.end, count))

    def form_at(self, progress: float) -> float:
        form = self.choreography.form
        share = min(max(progress / self.choreography.length, 0.0), 1.0)
        return float(form[round(share * (len(form) - 1))])

    def passes_near(self, obstacle: Obstacle, routing: "Routing", progress: float) -> bool:
        """Whether an obstacle bears on what is left of it."""
        return routing.is_near(self.leg, progress - self.reach, self.reach, obstacle)

    def is_blocked(self, routing: "Routing", progress: float) -> bool:
        """Whether, with an obstacle that it passes near, no narrower form would do."""
        return bool(np.isfinite(routing.first_blocked(self.leg, max(progress - self.reach, 0.0))))

    def with_slots(self, slot_of: Indices) -> "Plan":
        offsets = np.zeros_like(self.choreography.offsets)
        offsets[:, self.members] = self.forms.offsets[:, slot_of]
        choreography = self.choreography._replace(offsets=offsets)
        return replace(self, slot_of=slot_of, choreography=choreography)

    def outline(self) -> list[list[float]]:
        """The route, with few enough points for the log."""
        points, smooth = self.route_points, len(self.leg.route.points)
        kept = np.linspace(0, smooth - 1, min(smooth, OUTLINE_POINTS)).round().astype(int)
        return list(np.vstack([points[kept], points[smooth:]]).round(3).tolist())
