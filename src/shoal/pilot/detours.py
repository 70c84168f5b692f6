"""Lead a robot that is cut off from its slot round whatever lies between."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.compiled import tight_kernel
from shoal.loop import Observation
from shoal.planning.team.margins import Margins
from shoal.world.field import DistanceField
from shoal.world.route import arc_lengths, resample

SEARCHES = 3  # in one review at most, which bounds its cost; the others wait their turn
RETRY_LAGS = 30.0  # a search that finds nothing is not repeated for this many lags


@tight_kernel
def _measure(position: Points, slot: Points, running: Flags, lag: Floats) -> float:
    worst = 0.0
    for i in range(len(lag)):
        x, y = slot[i, 0] - position[i, 0], slot[i, 1] - position[i, 1]
        lag[i] = running[i] * (x * x + y * y + (slot[i, 2] - position[i, 2]) ** 2) ** 0.5
        worst = max(worst, lag[i])
    return worst


@dataclass
class Detour:
    path: Points  # what is left of it
    left: float  # m, along it


class Detours:
    def __init__(
        self, count: int, margins: Margins, way: Callable[[Floats, Floats], Points | None] | None
    ) -> None:
        self._margins, self._way = margins, way
        self.lag = np.zeros(count)  # m from each robot to its slot; 0 if the slot is in a solid
        self._detours: dict[int, Detour] = {}
        self._retry_at = np.zeros(count)
        self._nudges: dict[int, Floats] = {}  # from a slot that grazes a solid, to free water

    def review(
        self,
        seen: Observation,
        field: DistanceField,
        slot: Points,
        later_slots: Callable[[int], Points],
    ) -> None:
        """`later_slots(robot)` is the track of a robot's slot from now on."""
        margins, time, position, running = self._margins, seen.time, seen.position, seen.running
        before, self._detours, self._nudges = self._detours, {}, {}
        near = min(0.5 * margins.bare, margins.margin)
        if _measure(position, slot, running, self.lag) < near:
            return
        field = field.without_floor_and_surface()
        robots = np.flatnonzero(self.lag >= near)
        usable = ~field.aground(slot[robots], margins.bare)
        far = self.lag[robots] > margins.bare
        if self._way is not None and len(grazing := robots[~usable & ~far]):
            # Pressing on toward the slot itself, a robot would take the solid for a deadlock.
            hits = field.hits(slot[grazing], 2 * margins.bare)
            nudges = (margins.bare + margins.margin - hits[:, :1]) * hits[:, 1:]
            self._nudges = dict(zip(grazing.tolist(), nudges, strict=True))
        self.lag[robots[~usable]] = 0.0
        if self._way is None or not far.any():
            return
        robots, usable = robots[far], usable[far]
        hidden = ~field.in_sight(position[robots], slot[robots], 0.7 * margins.bare) | ~usable
        searches = 0
        for robot, in_water in zip(robots[hidden].tolist(), usable[hidden], strict=True):
            goal = slot[robot]
            if not in_water:  # meet the slot where it comes out again
                track = later_slots(robot)
                goal = track[field.aground(track, margins.bare).argmin()]
            detour = before.get(robot) and self._followed(
                field, position[robot], before[robot].path, goal
            )
            if not detour and searches < SEARCHES and time >= self._retry_at[robot]:
                searches += 1
                path = self._way(position[robot], goal)
                detour = (
                    None
                    if path is None
                    else self._followed(
                        field, position[robot], resample(path, 0.5 * margins.keep), goal
                    )
                )
                self._retry_at[robot] = time + (0 if detour else RETRY_LAGS * margins.lag)
            if detour:
                self._detours[robot] = detour
                self.lag[robot] = detour.left * in_water

    def redirect(self, position: Points, target: Points, velocity: Points) -> tuple[Points, Points]:
        if not self._detours and not self._nudges:
            return target, velocity
        target, velocity = target.copy(), velocity.copy()
        for robot, nudge in self._nudges.items():
            target[robot] += nudge
        for robot, detour in self._detours.items():
            toward = detour.path[0] - position[robot]
            stretch = min(detour.left, 3 * self._margins.snug) / (np.sqrt(toward @ toward) + 1e-9)
            target[robot] = position[robot] + toward * (stretch if len(detour.path) > 1 else 1)
            velocity[robot] = 0.0
        return target, velocity

    def _followed(
        self, field: DistanceField, place: Floats, path: Points, goal: Floats
    ) -> Detour | None:
        """The path from its furthest point in sight; None if it no longer leads to the goal."""
        keep = self._margins.bare + 0.5 * self._margins.margin
        if not field.in_sight(path[-1], goal, 0.7 * keep)[0]:
            return None
        visible = np.flatnonzero(field.in_sight(place, path[:40], keep))
        if not len(visible):
            return None
        path = path[min(max(visible[-1], 1), len(path) - 1) :]
        if np.linalg.norm(path[-1] - goal) > keep:
            path = np.vstack([path, goal])
        return Detour(path, float(arc_lengths(np.vstack([place, path]))[-1]))
