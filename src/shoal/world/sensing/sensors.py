"""What each robot's sensors find in the true world: teammates, ships and uncharted obstacles."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.compiled import bound, tight_kernel
from shoal.journal import Journal
from shoal.stages import Program, Stage, Swappable, Variable, call, copy, procedure, when
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.distance import Solids, behind_land, none_within
from shoal.world.geometry.neighbours import NeighbourList, Neighbours
from shoal.world.scenario import Scenario
from shoal.world.sensing.percepts import CONTACT, SHIP, Contacts
from shoal.world.sensing.readings import no_contacts
from shoal.world.sensing.sighting import Uncharted, land_of


class Bodies(NamedTuple):
    """Teammates, then ships."""

    position: Points
    velocity: Points
    radius: Floats
    half_height: Floats


class Reach(NamedTuple):
    sensors: float  # m from a robot's centre to a body's side; negative with no sensors
    ships: float
    listed: float  # m between centres, beyond which a teammate that is heard cannot matter


@tight_kernel
def _list_contacts(
    bodies: Bodies,
    ships_in_view: Flags,
    land: Solids,
    reach: Reach,
    near: Neighbours,
    contacts: Contacts,
    team: tuple[Points, Points, Points, Flags],
) -> None:
    """A sensor measures from its own robot, so each contact shares that robot's `error`.

    A `silent` teammate is listed however far off it is.
    """
    places, velocities, error, silent = team
    position, robots, count = bodies.position, len(near.first) - 1, 0
    spread = 0.0  # of the team, round its first robot
    for i in range(robots):
        for axis in range(3):
            position[i, axis], bodies.velocity[i, axis] = places[i, axis], velocities[i, axis]
        x, y = places[i, 0] - places[0, 0], places[i, 1] - places[0, 1]
        spread = max(spread, x * x + y * y)
    open_water = none_within(land, (places[0, 0], places[0, 1], places[0, 2]), math.sqrt(spread))
    for i in range(robots):
        contacts.first[i] = count
        here = position[i, 0], position[i, 1], position[i, 2]
        teammates = near.first[i + 1] - near.first[i]
        for k in range(teammates + ships_in_view.shape[1]):
            j = near.others[near.first[i] + k] if k < teammates else robots + k - teammates
            there = position[j, 0], position[j, 1], position[j, 2]
            x, y, z = there[0] - here[0], there[1] - here[1], there[2] - here[2]
            if j < robots:
                squared = x * x + y * y + z * z
                if squared > reach.listed**2 and not silent[j]:
                    continue
                sensed = math.sqrt(squared) - bodies.radius[j] <= reach.sensors
                sensed = sensed and (open_water or not behind_land(land, here, there))
            else:
                z = max(abs(z) - bodies.half_height[j], 0.0)
                sensed = math.sqrt(x * x + y * y + z * z) - bodies.radius[j] <= reach.ships
                if not (sensed and ships_in_view[i, j - robots]):
                    continue
            entry, count = contacts.entries[count], count + 1
            entry.robot, entry.sensed = j if j < robots else SHIP, sensed
            if sensed:
                entry.x, entry.y = there[0] + error[i, 0], there[1] + error[i, 1]
                entry.z, entry.vx = there[2] + error[i, 2], bodies.velocity[j, 0]
                entry.vy, entry.vz = bodies.velocity[j, 1], bodies.velocity[j, 2]
                entry.radius, entry.half_height = bodies.radius[j], bodies.half_height[j]
    contacts.first[robots] = count


@tight_kernel
def _view_of_ship(
    land: Solids,
    position: Points,
    ship: Floats,
    radius: float,
    reach: float,
    in_view: Flags,
    k: int,
) -> None:
    """Ship k shows if its middle or either of its sides does."""
    for i in range(len(in_view)):
        here = position[i, 0], position[i, 1], position[i, 2]
        x, y = ship[0] - here[0], ship[1] - here[1]
        distance = math.hypot(x, y) + 1e-12
        in_view[i, k] = False
        for side in range(-1, 2 if distance - radius <= reach else -1):
            aside = side * radius / distance
            point = ship[0] - aside * y, ship[1] + aside * x, ship[2]
            in_view[i, k] = in_view[i, k] or not behind_land(land, here, point)


@tight_kernel
def _sail(launched: Points, velocity: Points, position: Points, time: float) -> None:
    for k in range(len(launched)):
        for axis in range(3):
            position[k, axis] = launched[k, axis] + time * velocity[k, axis]


class Sensors:
    """`listed` (m) may leave out the teammates that are too far off to matter, for speed."""

    def __init__(
        self, scenario: Scenario, journal: Journal, listed: float = np.inf, telemetry: bool = False
    ) -> None:
        """With `telemetry`, each robot has its teammates' fixes, whatever its own sensors."""
        chart, count = scenario.chart, len(scenario.names)
        reach = scenario.settings.sensing_range or -np.inf
        self._reach = Reach(np.inf if telemetry else float(reach), float(reach), float(listed))
        self._land = land_of(None if telemetry else chart).solids
        self.uncharted = Uncharted(scenario, journal)
        self.ships = ships = Ships(chart)
        self._bodies = Bodies(
            np.zeros((count + len(ships.radius), 3)),
            np.vstack([np.zeros((count, 3)), ships.velocity]),
            np.append(scenario.radii, ships.radius),
            np.append(np.zeros(count), ships.half_height),
        )
        self._in_view = np.ones((count, len(ships.radius)), dtype=bool, order="C")
        self._neighbours = NeighbourList(listed, count)
        self._near = Swappable(Neighbours(*np.zeros((2, 0), dtype=np.int64)))
        self.found = no_contacts(count)
        self._scan = procedure(self.stages)

    def stages(
        self, time: Variable, position: Points, velocity: Points, error: Points, silent: Flags
    ) -> Stage:
        """Fill `found`."""
        bodies, ships, in_view, reach = self._bodies, self.ships, self._in_view, self._reach
        stages: list[Stage] = []
        if len(ships.radius):
            stages += [
                call(ships.move_to, time),
                copy(ships.position, bodies.position[len(position) :]),
            ]
        for k, land in ships.land.items():
            ship = ships.position[k], ships.radius[k]
            stages.append(call(_view_of_ship, land, position, *ship, reach.ships, in_view, k))
        self._list_neighbours(position, silent)
        if not self._neighbours.lasts:
            outdated = call(self._neighbours.outdated, position, silent)
            stages.append(when(outdated, call(self._list_neighbours, position, silent)))
        scene = bodies, in_view, self._land, reach, self._near.live
        return [
            *stages,
            call(_list_contacts, *scene, self.found.live, (position, velocity, error, silent)),
        ]

    def contacts(
        self, time: float, position: Points, velocity: Points, error: Points, silent: Flags
    ) -> Contacts:
        self._scan(float(time), position, velocity, error, silent)
        return self.found.value

    def obstacles(self, time: float, position: Points, rows: Indices) -> list[tuple[int, Obstacle]]:
        uncharted, sighted = self.uncharted, list[tuple[int, Obstacle]]()
        if uncharted.possible:
            look = call(uncharted.look, time, position, rows)
            Program(
                when(look, lambda: sighted.extend(uncharted.sighted(time, position, rows)))
            ).run()
        return sighted

    def _list_neighbours(self, position: Points, silent: Flags) -> None:
        self._near.value = near = self._neighbours.listed(position, silent)
        if (most := len(near.others) + self._in_view.size) > len(self.found.value.entries):
            self.found.value = self.found.value._replace(entries=np.zeros(most, CONTACT))


class Ships:
    """The obstacles that move."""

    def __init__(self, chart: Chart) -> None:
        ships = [each for each in chart.obstacles if each.moves]
        depth = [(each.bottom + each.top) / 2 if np.isfinite(each.top) else 0.0 for each in ships]
        self._launched = np.array(
            [[*each.footprint.coords[0], z] for each, z in zip(ships, depth, strict=True)]
        ).reshape(-1, 3)
        self.position = self._launched.copy()
        self.velocity = np.array([each.velocity for each in ships], dtype=float).reshape(-1, 3)
        self.radius = np.array([each.radius for each in ships], dtype=float)
        self.half_height = np.array([(each.top - each.bottom) / 2 for each in ships], dtype=float)
        self.move_to = bound(_sail, self._launched, self.velocity, self.position)
        self.land: dict[int, Solids] = {}  # that may hide each
        for k, (start, velocity) in enumerate(zip(self._launched, self.velocity, strict=True)):
            track = shapely.LineString([start[:2], (start + 1e6 * velocity)[:2]])
            solids = land_of(chart, track.buffer(self.radius[k])).solids
            if len(solids.pieces):
                self.land[k] = solids
