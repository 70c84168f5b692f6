"""How far a predicted path cuts into the room that solids, traffic and teammates are due.

That room is the clearance or the separation, and one radius of doubt that grows along the path.
An intrusion is 0 at the edge of the doubt, and 1 where the limit itself would be broken.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Vector
from shoal.compiled import tight_kernel
from shoal.mission.weather import SIGMAS
from shoal.safety.backups import (
    MOST_STEPS,
    ON_COURSE,
    Backup,
    Pace,
    command_in,
    is_lying,
    is_over,
    is_turning,
    later_in,
    lying_time,
    where_it_stops,
)
from shoal.safety.base import (
    SOLID,
    TRAFFIC,
    TRUST,
    UNDER_WAY,
    SafetyMargins,
    buffeting,
    closest_on_leg,
    miss_at_rest,
    spare_in,
    wall_margin_at,
)
from shoal.safety.predictors import State, is_boat, place_of, predict, state_of, velocity_of
from shoal.world.command import Command
from shoal.world.geometry.angles import clamp
from shoal.world.geometry.distance import Solids, behind_land, nearest

SLOWNESS = 1.25  # times more slowly than rated, that a laden hull is taken to answer
MODEL_ERROR = 0.1  # of the distance sailed: how far a hull strays from its prediction
CORRECTED = 2.0  # lags, after which a pilot has seen such an error and steers against it
HORIZON = 4.0  # lags: an intrusion that is so far ahead counts half, since there is time to act
SHARED = 0.25  # the weight of what a teammate, which keeps clear too, can help to prevent
CONTACT = 3.0  # the intrusion at which two hulls touch
# A teammate. `run` leads to where it would stop, in `seconds`; one that coasts is `carried` by
# the drift besides. `least` is between centres at a contact, and `due` is for the
# error of both positions and for its silence.
NEIGHBOUR = np.dtype(
    [(name, "f8", 3) for name in ("at", "velocity", "carried", "run")]
    + [(name, "f8") for name in ("seconds", "least", "due")]
    + [
        ("robot", "i8"),
        ("sails_on", "?"),
        ("stands_on", "?"),
        ("under_way", "?"),
        ("first", "?"),
        ("adrift", "?"),
    ],
    align=True,
)


class Scene(NamedTuple):
    """All that one robot weighs in one step."""

    hulls: NDArray[Any]  # its own alone, since a tuple cannot hold a record
    start: State  # when a command that is given now begins to act,
    delay: float  # so many seconds from now
    hold: float  # s for which that command is taken to last
    drift: Vector
    pace: Pace
    accuracy: float
    disturbance: float
    rules: SafetyMargins
    solids: Solids
    free: float  # m from `start`, within which there is no solid
    shore: complex  # the nearest point of one, if it is near,
    away: complex  # and the way off it
    tracks: NDArray[Any]
    neighbours: NDArray[Any]


class Risk(NamedTuple):
    cost: float  # 0 for a path that is clear
    cause: int  # of the deepest intrusion: a teammate's number, `SOLID` or `TRAFFIC`


@tight_kernel
def note_neighbour(
    entry: Any, mate: Any, hull: Any, here: Vector, drift: Vector, first: bool
) -> None:
    """Work out what a teammate would fall back on. Its bow is taken to lie along its way."""
    at, velocity = (mate.x, mate.y, mate.z), (mate.vx, mate.vy, mate.vz)
    drift = drift if hull.floats else (0.0, 0.0, 0.0)
    yaw = math.atan2(mate.vy - drift[1], mate.vx - drift[0])
    end = place_of(where_it_stops(hull, state_of(hull, at, velocity, yaw, drift), drift))
    run = speed = toward = 0.0
    for axis in range(3):
        entry.at[axis], entry.velocity[axis] = at[axis], velocity[axis]
        entry.carried[axis] = carried = drift[axis] * (hull.coast > 0)
        entry.run[axis] = end[axis] - at[axis] - carried * lying_time(hull)
        run, speed = run + entry.run[axis] ** 2, speed + (velocity[axis] - carried) ** 2
        toward += velocity[axis] * (here[axis] - at[axis])
    entry.seconds = 2 * math.sqrt((run + 1e-12) / (speed + 1e-12))  # of even braking
    # One that is not under way cannot be counted on to stop. Nor will a boat with a rudder begin
    # to drift, if it stems the stream or has jammed in it.
    way = math.hypot(mate.vx - drift[0], mate.vy - drift[1])
    way = min(way, math.hypot(mate.vx, mate.vy)) if hull.turn_radius else way
    under_way, entry.first = way > UNDER_WAY * hull.max_speed and mate.member != 0, first
    entry.robot, entry.adrift, entry.under_way = mate.robot, not mate.member, under_way
    entry.sails_on = toward < 0 or not under_way
    entry.stands_on = first and under_way and toward > 0


@tight_kernel
def _stopped_by(neighbour: Any, time: float) -> float:
    """The share of its run that a teammate has made, so long after it began to stop."""
    share = min(max(time, 0.0) / neighbour.seconds, 1.0)
    return float(share * (2 - share))


@tight_kernel
def _from_neighbour(neighbour: Any, at: Vector, time: float, lead: float, stops: bool) -> float:
    """Metres from where a teammate may be. It may stop at once and short, or `lead` s late."""
    early, late = TRUST * _stopped_by(neighbour, time), _stopped_by(neighbour, time - lead)
    first, last, drifted = 0.0, min(time, lead), time
    if neighbour.adrift or (neighbour.sails_on and not stops):
        early, late, first, last, drifted = 0.0, 0.0, time, time, 0.0
    squared = along = length = 0.0
    for axis in range(3):
        near = early * neighbour.run[axis] + first * neighbour.velocity[axis]
        way = neighbour.velocity[axis] - neighbour.carried[axis] * (drifted > 0)
        span = late * neighbour.run[axis] + last * way - near
        offset = at[axis] - neighbour.at[axis] - drifted * neighbour.carried[axis] - near
        squared, along, length = squared + offset**2, along + offset * span, length + span**2
    share = min(max(along / (length + 1e-12), 0.0), 1.0)
    return math.sqrt(max(squared - share * (2 * along - share * length), 0.0))


@tight_kernel
def _intrusion(gap: float, limit: float, doubt: float) -> float:
    """Past the limit it rises steeply, since any graze is better than a contact."""
    if gap >= limit:
        return max(1 - (gap - limit) / (doubt + 1e-9), 0.0)
    return 1 + (CONTACT - 1) * (limit - gap) / max(limit, MODEL_ERROR * doubt, 1e-9)


@tight_kernel
def _doubt(scene: Scene, margin: float, fix: float, sailed: float) -> float:
    """Metres: the plan's margin less what is spare, gusts and waves, and the model's error."""
    spare = spare_in(margin, fix)
    kept = max(margin - spare, min(margin, fix - scene.rules.clearance))  # or hulls might touch
    return kept + buffeting(scene.disturbance, spare) + MODEL_ERROR * sailed


@tight_kernel
def _on_teammates(
    scene: Scene, at: Vector, time: float, sailed: float, agreed: bool
) -> tuple[float, int]:
    stops = agreed or not scene.hulls[0].turn_radius
    deepest, robot = 0.0, 0
    doubt = _doubt(scene, scene.rules.pair_margin, scene.rules.fix_to_robot, sailed)
    for k in range(len(scene.neighbours)):
        neighbour = scene.neighbours[k]
        # It leaves one that stands on room by stopping, unless a solid is too near for that.
        may_stop = scene.free > 2 * scene.pace.radius
        if neighbour.stands_on and may_stop if not stops else agreed and not neighbour.under_way:
            continue
        lead = scene.delay + scene.rules.step
        gap = _from_neighbour(neighbour, at, time, lead, stops) - neighbour.least
        intrusion = _intrusion(gap, scene.rules.separation, neighbour.due + doubt)
        if not stops:  # it may turn at any time, so a way out should pass well clear of it
            wide = neighbour.due + doubt + scene.rules.comfort / 2
            intrusion *= 1 + neighbour.first  # so that two boats do not both squeeze past at once
            intrusion = max(intrusion, SHARED * _intrusion(gap, scene.rules.separation, wide))
        if intrusion > deepest:
            deepest, robot = intrusion, neighbour.robot
    return deepest, robot


@tight_kernel
def _on_track(scene: Scene, track: Any, miss: float, doubt: float) -> float:
    """Traffic keeps no gap of its own, and its course too is known only so well."""
    hull, limit = scene.hulls[0], max(scene.rules.clearance, scene.rules.separation)
    doubt += hull.radius + MODEL_ERROR * math.hypot(track.vx, track.vy) * CORRECTED * hull.lag
    return _intrusion(miss - track.radius - hull.radius, limit, doubt)


@tight_kernel
def _on_traffic(
    scene: Scene, start: Vector, end: Vector, times: tuple[float, float], doubt: float
) -> float:
    deepest = 0.0
    for track in scene.tracks:
        (x, y, z), _, _ = closest_on_leg(track, start, end, times, 0.0)
        deepest = max(deepest, _on_track(scene, track, math.sqrt(x * x + y * y + z * z), doubt))
    return deepest


@tight_kernel
def _in_a_lane(scene: Scene, at: Vector, time: float, doubt: float) -> float:
    """Of a robot that has stopped, by traffic that would come before it could get away."""
    deepest = 0.0
    for track in scene.tracks:
        miss = miss_at_rest(track, at, time, scene.pace.seconds)
        deepest = max(deepest, _on_track(scene, track, miss, doubt))
    return deepest


@tight_kernel
def _off_shore(
    solids: Solids,
    before: Vector,
    here: Vector,
    reach: float,
    moved: float,
    shore: complex,
    away: complex,
) -> tuple[float, complex, complex]:
    """The distance from the nearest solid, the nearest point of that, and the way off it.

    Once a path has entered a solid the last two stand, and the distance is its depth, negative.
    """
    at = complex(here[0], here[1])
    behind = ((at - shore) * away.conjugate()).real
    if ((complex(before[0], before[1]) - shore) * away.conjugate()).real < 0 > behind:
        return behind, shore, away
    free, x, y, _ = nearest(solids, here[0], here[1], here[2], 4 * reach)
    if behind < 0 and (free <= 0 or (free < moved and behind_land(solids, before, here))):
        return behind, shore, away
    return free, at - free * complex(x, y), complex(x, y) * (free > 0)


@tight_kernel
def _skirting(state: State, drift: Vector, away: complex, backup: Backup) -> Backup:
    """A run that closes a solid at a fine angle bears away along it, since no heading may fit."""
    x, y, _ = velocity_of(state, drift)
    bearing = away * complex(x, -y) / (math.hypot(x, y) + 1e-12)
    if not -math.sin(2 * ON_COURSE) < bearing.real < 0:
        return backup
    heading = state.yaw + clamp(-2 * bearing.real * bearing.imag, ON_COURSE)
    return Backup(backup.stand_on, heading, backup.speed, backup.seconds)


@tight_kernel
def risk_of(scene: Scene, command: Command, backup: Backup, agreed: bool, dearest: float) -> Risk:
    """Of giving this command and then following this backup. It gives up at the cost `dearest`.

    The cost is the deepest intrusion squared, and the mean of those squares with the sooner
    weighing more. With `agreed` only teammates count, and each of them is taken to stop too.
    """
    hull, state, drift = scene.hulls[0], scene.start, scene.drift
    stops, slowness = agreed or not hull.turn_radius, SLOWNESS * hull.slowness
    lying = is_lying(hull, backup)  # a teammate then has long to keep clear
    horizon, time, sailed = HORIZON * hull.lag, 0.0, 0.0
    worst = mean = depth = 0.0
    cause, free, shore, away, here = SOLID, scene.free, scene.shore, scene.away, place_of(state)
    stride = hull.radius + scene.rules.clearance  # m: too short to step over anything
    for step in range(MOST_STEPS):
        dt = scene.hold
        if step:
            command = command_in(hull, state, drift, scene.pace, backup)
            dt = stride / (abs(state.way.real) + abs(drift[0]) + abs(drift[1]) + 1e-9)
            dt = min(dt * max(free / stride - 1, 1.0), hull.rated_lag / (1 if step > 8 else 2))
            backup = later_in(hull, state, backup, dt)
        state, before = predict(hull, state, command, drift, dt, slowness), here
        here, now = place_of(state), scene.delay + time + dt
        moved = math.sqrt(
            (here[0] - before[0]) ** 2 + (here[1] - before[1]) ** 2 + (here[2] - before[2]) ** 2
        )
        sailed += moved * (time < CORRECTED * hull.lag)
        over = is_over(hull, state, drift, backup)
        soon = horizon / (horizon + time)
        team, robot = _on_teammates(scene, here, now, sailed, agreed)
        if over and not hull.turn_radius:  # a teammate may still be on its way
            last, other = _on_teammates(scene, here, now + horizon, sailed, agreed)
            team, robot = (last, other) if last > team else (team, robot)
        depth, blamed = team * team * (1.0 if stops else soon if lying else (1 + soon) / 2), robot
        if not agreed:
            margin, free = wall_margin_at(scene.rules, state.at), free - moved
            doubt = _doubt(scene, margin, scene.rules.fix_to_wall, sailed) + SIGMAS * scene.accuracy
            keep = hull.radius + scene.rules.clearance + doubt
            if free < keep + stride:
                free, shore, away = _off_shore(scene.solids, before, here, keep, moved, shore, away)
            solid = _intrusion(free - hull.radius, scene.rules.clearance, doubt)
            if 2 * solid * solid > depth:  # a solid, unlike a teammate, will do nothing to help
                depth, blamed = 2 * solid * solid, SOLID
            if len(scene.tracks):
                traffic = _on_traffic(scene, before, here, (now - dt, now), doubt)
                if over and stops:
                    traffic = max(
                        traffic, _in_a_lane(scene, here, now, doubt) * math.sqrt(soon / 2)
                    )
                if traffic * traffic * soon > depth:
                    depth, blamed = traffic * traffic * soon, TRAFFIC
            near = free < keep + stride and backup.stand_on <= 0 and backup.speed > 0
            if hull.turn_radius and near and not is_turning(hull, state, backup):
                backup = _skirting(state, drift, away, backup)
        if depth > worst:
            worst, cause = depth, blamed
        time += dt
        mean += depth * (soon - horizon / (horizon + time))
        if over or worst + mean > dearest:
            break
    return Risk(worst + mean + depth * horizon / (horizon + time), cause)


@tight_kernel
def stray(hull: Any, speed: float, drift: Vector) -> float:
    """Metres by which a stop may end off the line of the hull's motion, as a boat turns to stem."""
    if not is_boat(hull):
        return 0.0
    carried = math.hypot(drift[0], drift[1]) * math.pi / hull.turn_rate
    return float(carried + speed * hull.rated_lag / 2)
