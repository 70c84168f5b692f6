"""What goes wrong on cue: failures, jams, pushes and blackouts; and batteries that run flat."""

from functools import cached_property

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Points
from shoal.compiled import tight_kernel
from shoal.journal import Journal
from shoal.mission.keys.events import Event
from shoal.sim.navigation import Navigator
from shoal.stages import Stage, Swappable, Variable, call, due, flag, variable, when
from shoal.vehicles.base import Motion
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario


@tight_kernel
def _any_flat(energy: Floats, charge: Floats, dead: Flags) -> bool:
    """Whether a living robot has drawn all its charge."""
    found = False
    for i in range(len(energy)):
        found |= energy[i] >= charge[i] and not dead[i]
    return found


@tight_kernel
def _switch_radios(dead: Flags, dark_until: Floats, time: float, on_air: Flags) -> None:
    for i in range(len(dead)):
        on_air[i] = not dead[i] and dark_until[i] <= time


class Faults:
    def __init__(
        self, scenario: Scenario, motion: Motion, navigator: Navigator | None, journal: Journal
    ) -> None:
        self._scenario, self._motion = scenario, motion
        self._navigator, self._journal = navigator, journal
        self._pending = sorted(scenario.mission.events, key=lambda event: event.at)
        self._anchored: list[int] = []
        self._afloat: list[int] = []
        self._aground: dict[int, Floats] = {}
        self._pushed: set[int] = set()
        count = len(scenario.names)
        self.dead = np.zeros(count, dtype=bool)  # a jammed robot has no power, but is not dead
        self.living, self.deaths = Swappable(np.arange(count)), variable(0)
        self.on_air, self._dark_until = np.ones(count, dtype=bool), np.zeros(count)
        self._charge = 3600 * np.array([spec.battery_wh or np.inf for spec in scenario.specs])  # J
        self._next_at, self._wrecked = variable(-np.inf), flag()

    def inflicting(self, time: Variable) -> Stage:
        flat = call(_any_flat, self._motion.energy, self._charge, self.dead)
        stages: list[Stage] = [when((due(time, self._next_at), flat), call(self._catch_up, time))]
        if any(event.blackout for event in self._scenario.mission.events):
            stages.append(call(_switch_radios, self.dead, self._dark_until, time, self.on_air))
        return stages

    def holding_wrecks(self, current: Points, moving: Stage) -> Stage:
        """The current does not carry a failed robot that stops, and none drifts over land."""
        return [
            when(self._wrecked, call(self._anchor, current)),
            moving,
            when(self._wrecked, self._strand),
        ]

    def disabled(self, row: int) -> bool:
        """Whether a fault has jammed this robot, or pushed it where no water leads to the goal."""
        if row not in self._pushed or not self._motion.powered[row]:
            return not self._motion.powered[row]
        scenario, (x, y, _) = self._scenario, self._motion.position[row]
        room = scenario.radii[row] + scenario.settings.clearance
        walls = [each for each in self._solids.bodies if np.isinf(each.top)]
        solid = shapely.union_all([each.footprint.buffer(each.radius + room) for each in walls])
        ends = shapely.points([(x, y), scenario.waypoints[-1, :2]])
        waters = shapely.get_parts(shapely.union_all([solid, *ends]).buffer(room).envelope - solid)
        own, goal = shapely.distance(waters, ends[:, None]).argmin(axis=1)
        return bool(own != goal)

    def _catch_up(self, time: float) -> None:
        while self._pending and self._pending[0].at <= time + 1e-9:
            self._inflict(self._pending.pop(0), time)
        self._next_at[()] = self._pending[0].at - 1e-6 if self._pending else np.inf
        for row in np.flatnonzero((self._motion.energy >= self._charge) & ~self.dead):
            self._inflict(Event.model_construct(at=time, fail=self._scenario.names[row]), time)

    def _anchor(self, current: Points) -> None:
        for row in self._anchored:
            current[row] = 0.0

    def _strand(self) -> None:
        position, velocity = self._motion.position, self._motion.velocity
        for row in list(self._afloat):
            radius = self._scenario.specs[row].radius
            if self._solids.distances(position[row], 2 * radius)[0] <= radius:
                self._afloat.remove(row)
                self._aground[row] = position[row].copy()
        for row, place in self._aground.items():
            position[row], velocity[row] = place, 0.0

    @cached_property
    def _solids(self) -> DistanceField:
        chart = self._scenario.chart
        fixed = [each for each in chart.obstacles if not each.moves]
        return DistanceField(chart, fixed).without_floor_and_surface()

    def _cut_power(self, row: int, anchored: bool) -> None:
        self._afloat += [row] * bool(self._motion.powered[row])
        self._anchored += [row] * anchored
        self._motion.powered[row], self._wrecked[()] = False, True

    def _inflict(self, event: Event, time: float) -> None:
        names = self._scenario.names
        if event.fail is not None and not self.dead[row := names.index(event.fail)]:
            self._cut_power(row, anchored=event.then == "stop")
            self.dead[row], self.on_air[row] = True, False
            self.living.value, self.deaths[()] = np.flatnonzero(~self.dead), self.dead.sum()
            self._journal.note(time, "failure", robot=event.fail)
        if event.jam is not None and self._motion.powered[row := names.index(event.jam)]:
            self._cut_power(row, anchored=True)
            self._journal.note(time, "jam", robot=event.jam)
        if event.push:
            row, by = names.index(event.push.robot), np.array([*event.push.by, 0.0][:3])
            by[2] *= not self._scenario.specs[row].planar
            self._motion.position[row] += by
            if self._navigator:
                self._navigator.shift(row, by)
            self._pushed.add(row)
            self._journal.note(time, "push", robot=event.push.robot)
        if event.blackout:
            robot, duration = event.blackout.robot, event.blackout.duration
            rows = slice(None) if robot is None else names.index(robot)
            self._dark_until[rows] = np.maximum(self._dark_until[rows], time + duration)
            self._journal.note(time, "blackout", robot=robot, duration=duration)
