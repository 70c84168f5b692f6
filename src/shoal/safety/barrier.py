"""The barrier filter: a command goes through only if a clear backup is left after it.

Half-planes propose a command, and `choose` decides. A test of reach spares it in open water.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices, Points, Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.mission.weather import SIGMAS
from shoal.safety.backups import RUN, Backup, is_lying, later_in, pace_of, stop
from shoal.safety.base import (
    PASSES,
    SOLID,
    Around,
    SafetyFilter,
    SafetyMargins,
    due_to_teammate,
    wall_margin_at,
)
from shoal.safety.choosing import Choice, choose
from shoal.safety.half_planes import LAST_SCAN, along_the_bow, find_limits, keep_within, surely_free
from shoal.safety.margins import MODEL_ERROR, NEIGHBOUR, SLOWNESS, Scene, note_neighbour, stray
from shoal.safety.planes import MAX_PLANES, Limits
from shoal.safety.predictors import State, place_of, read_state, stopping_time, velocity_of
from shoal.stages import Stage, call, when
from shoal.world.command import read, write
from shoal.world.geometry.angles import wrap
from shoal.world.geometry.distance import SECTORS, Solids, nearest
from shoal.world.geometry.field import DistanceField
from shoal.world.own_state import OwnState

# The backup that went with a robot's last command, and its yaw then. `held` is false for a stop.
KEPT = np.dtype([*((name, "f8") for name in (*Backup._fields, "yaw")), ("held", "?")], align=True)


class Memory(NamedTuple):
    """What the filter keeps of each robot from one step to the next."""

    scans: NDArray[Any]  # for solids
    kept: NDArray[Any]  # its backup
    close: Flags  # it is not in open water
    room: NDArray[Any]  # for the neighbours of whichever robot is being weighed
    commands: NDArray[Any]
    reasons: NDArray[Any]


@inlined_kernel
def _drift(own: OwnState, i: int) -> Vector:
    return own.current[i, 0], own.current[i, 1], own.current[i, 2]


@inlined_kernel
def _in_open_water(own: OwnState, i: int, around: Around, scan: Any, rules: SafetyMargins) -> bool:
    """Whether its stop is surely clear, by bounds that cost a few operations for each thing."""
    hull, state, drift = own.hulls[i], read_state(own.soon[i]), _drift(own, i)
    if around.tracked[i] or hull.turn_radius:
        return False
    at, (vx, vy, vz) = place_of(state), velocity_of(state, drift)
    speed = math.sqrt(vx * vx + vy * vy + vz * vz)
    seconds = SLOWNESS * stopping_time(hull, speed) + rules.step
    aside = stray(hull, speed, drift) + MODEL_ERROR * speed * seconds
    aside += 2 * hull.acceleration * rules.step * seconds  # what one command can add
    keep = hull.radius + rules.clearance + wall_margin_at(rules, state.at)
    if surely_free(scan, at) < keep + SIGMAS * own.accuracy[i] + speed * seconds + aside:
        return False
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        other = own.hulls[mate.robot]
        x, y, z = mate.x - at[0], mate.y - at[1], mate.z - at[2]
        distance = math.sqrt(x * x + y * y + z * z) + 1e-12
        its = math.sqrt(mate.vx**2 + mate.vy**2 + mate.vz**2)
        its_seconds = stopping_time(other, its) + hull.lag - hull.rated_lag + rules.step
        closing = max(x * vx + y * vy + z * vz, 0.0) * seconds
        closing += max(-(x * mate.vx + y * mate.vy + z * mate.vz), 0.0) * its_seconds
        gap = distance - hull.radius - other.radius - mate.spread - closing / distance
        due = due_to_teammate(rules, own.accuracy[i], mate, rules.pair_margin)
        if gap < due + aside + stray(other, its, drift) or not mate.member:
            return False
    return True


@tight_kernel
def _propose(
    own: OwnState,
    limits: Limits,
    memory: Memory,
    rows: Indices,
    wanted: NDArray[Any],
    around: Around,
    rules: SafetyMargins,
) -> bool:
    """Give the wanted command to each robot in open water. Returns whether any other is left."""
    scans, kept, close, _, commands, _ = memory
    any_close = False
    for i in rows:
        command, count = read(wanted[i]), limits.used[i]
        if count and own.hulls[i].turns:
            command = along_the_bow(own, i, limits.planes[i], count, rules, command)
            write(wanted[i], command)
        close[i] = not _in_open_water(own, i, around, scans[i], rules)
        any_close |= close[i]
        if not close[i]:
            write(commands[i], command)
            kept[i].held = False
    return any_close


@tight_kernel
def scene_of(
    own: OwnState,
    i: int,
    around: Around,
    solids: Solids,
    rules: SafetyMargins,
    scan: Any,
    room: NDArray[Any],
) -> Scene:
    """`room` is where the neighbours are written."""
    hull, soon, drift = own.hulls[i], read_state(own.soon[i]), _drift(own, i)
    ashore = scan.afloat - complex(own.position[i, 0], own.position[i, 1])
    start = State(soon.at + ashore, soon.z, soon.yaw, soon.way, soon.climb, soon.swing)
    tracks, lane = around.tracks[i, : around.tracked[i]], 0.0
    for k in range(len(tracks)):
        lane = max(lane, tracks[k].radius + 2 * hull.radius + rules.clearance + rules.wall_margin)
    here, count = place_of(soon), min(around.last[i] - around.first[i], len(room))
    for k in range(count):
        mate = around.teammates[around.first[i] + k]
        note_neighbour(room[k], mate, own.hulls[mate.robot], here, drift, mate.robot < i)
        room[k].least = hull.radius + own.hulls[mate.robot].radius
        room[k].due = SIGMAS * math.hypot(own.accuracy[i], mate.accuracy) + mate.spread
    free, shore, away = surely_free(scan, place_of(start)), 0j, 0j
    if free < hull.radius:  # its very first step may take it into the solid
        afloat = scan.afloat.real, scan.afloat.imag, own.position[i, 2]
        distance, x, y, _ = nearest(solids, afloat[0], afloat[1], afloat[2], np.inf)
        shore, away = scan.afloat - distance * complex(x, y), complex(x, y) * (distance > 0)
    # A rudder takes time to bite, so only a helm that is held for a while can be told from another.
    hold = hull.rated_lag if hull.turn_radius else rules.step
    return Scene(
        own.hulls[i : i + 1],
        start,
        hull.lag - hull.rated_lag,
        hold,
        drift,
        pace_of(hull, drift, rules.cruise, lane),
        own.accuracy[i],
        own.disturbance[i],
        rules,
        solids,
        free,
        shore,
        away,
        tracks,
        room[:count],
    )


@tight_kernel
def _last_backup(scene: Scene, kept: Any) -> Backup:
    """What is left of it. A boat with a rudder cannot stop, so its run never shortens."""
    hull, start = scene.hulls[0], scene.start
    if not kept.held:
        onward = Backup(0.0, start.yaw, scene.pace.speed, scene.pace.seconds)
        return onward if hull.turn_radius else stop(hull, start, scene.drift)
    turn = kept.heading - kept.yaw - wrap(start.yaw - kept.yaw) * (kept.seconds > 0)
    backup = Backup(kept.stand_on, start.yaw + turn, kept.speed, kept.seconds)
    left = later_in(hull, start, backup, scene.rules.step)
    return (
        Backup(left.stand_on, left.heading, left.speed, kept.seconds) if hull.turn_radius else left
    )


@tight_kernel
def _decide(
    own: OwnState,
    memory: Memory,
    rows: Indices,
    wanted: NDArray[Any],
    around: Around,
    solids: tuple[Solids, Solids],
    rules: SafetyMargins,
) -> None:
    """The second `solids` have no floor or surface, and are for the robots that float on top."""
    scans, kept, close, room, commands, reasons = memory
    for i in rows:
        if not close[i]:
            continue
        own_solids = solids[1] if own.hulls[i].planar else solids[0]
        scene, entry = scene_of(own, i, around, own_solids, rules, scans[i], room), kept[i]
        last = Choice(read(commands[i]), _last_backup(scene, entry), 0.0, i * 0 + SOLID)
        choice, action = choose(scene, read(wanted[i]), last)
        write(commands[i], choice.command)
        entry.stand_on, entry.heading, entry.speed, entry.seconds = choice.backup
        entry.yaw, entry.held = scene.start.yaw, choice.backup.speed != 0
        entry.held &= not is_lying(own.hulls[i], choice.backup)
        if action != PASSES:
            reasons[i].action, reasons[i].cause = action, choice.cause


class Barrier(SafetyFilter):
    def __init__(self, own: OwnState) -> None:
        super().__init__(own)
        count = len(own.hulls)
        scans, self._found = np.zeros(count, LAST_SCAN), np.zeros((SECTORS, 4))
        scans["afloat"] = own.position[:, :2] @ (1, 1j)  # its very first fix may be ashore
        kept, close = np.zeros(count, KEPT), np.zeros(count, dtype=bool)
        room = np.zeros(min(count, 4 * MAX_PLANES), NEIGHBOUR)
        self.memory = Memory(scans, kept, close, room, self.commands, self.reasons)

    def reach(self, separation: float, margin: float) -> float:
        """Two robots that meet head-on at full speed begin to brake, or to turn, at this range."""
        hulls = self.own.hulls
        speed, lag = hulls["max_speed"].max(), hulls["lag"].max()
        braking = 3.5 * speed * lag + speed**2 / (2 * hulls["acceleration"].min())
        turning = 2 * RUN * hulls["turn_radius"].max()
        return float(2 * hulls["radius"].max() + separation + margin + braking + turning)

    def new_map(self, rows: Indices) -> None:
        self.memory.scans["free"][rows] = 0.0

    def constrain(
        self, rows: Indices, around: Around, field: DistanceField, rules: SafetyMargins
    ) -> Stage:
        scans = self.memory.scans, self._found
        return call(find_limits, self.own, *scans, self.limits, rows, around, field.solids, rules)

    def deflect(
        self,
        rows: Indices,
        wanted: Points,
        target: Points,
        around: Around,
        solids: Solids,
        rules: SafetyMargins,
    ) -> Stage:
        return call(keep_within, self.own, self.limits, self.reasons, rows, rules, wanted)

    def choose(
        self,
        rows: Indices,
        wanted: NDArray[Any],
        around: Around,
        field: DistanceField,
        rules: SafetyMargins,
    ) -> Stage:
        # A stage of its own, so that a mission in open water need not compile it.
        solids = field.solids, field.without_floor_and_surface().solids
        own, memory = self.own, self.memory
        propose = call(_propose, own, self.limits, memory, rows, wanted, around, rules)
        return when(propose, call(_decide, own, memory, rows, wanted, around, solids, rules))
