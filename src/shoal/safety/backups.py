"""The manoeuvres that a robot can fall back on.

Each is a turn to a heading and a run on it. A robot that can stop and stem the drift does so at
the end, and so stays clear for good. A boat with a rudder cannot, and keeps room to turn instead.
"""

import math
from typing import Any, NamedTuple

from shoal.arrays import Vector
from shoal.compiled import tight_kernel
from shoal.mission.rudder import HELM
from shoal.safety.predictors import STERNWAY, State, drift_ahead, is_boat, predict, velocity_of
from shoal.world.command import CRAWL, Command, command_for, way_of
from shoal.world.geometry.angles import clamp, wrap
from shoal.world.own_state import NEGLIGIBLE

HEADINGS = 12  # round the compass, on which a run is tried
ON_COURSE = math.pi / HEADINGS  # rad: this near to its heading, a hull has finished its turn
RUN = 2.5  # turning radii: even into a corner, a run this long leaves room to turn away
STAND_ON = (0.6, 1.2, 1.8)  # turning radii before a turn, since a canal may widen only at a corner
CORNERS = 4  # of the headings to each side, that are tried after standing on
# Lags for which the stop of a boat with a rudder must be clear of a teammate's: longer if it can
# only coast, since square-law drag takes off the last of its way slowly.
LYING_LAGS, COASTING_LAGS = 4.0, 16.0
ADRIFT_LAGS = 40.0  # and for which it must be clear of everything, if it is to be the backup
FERRY_ANGLE = math.radians(15)  # it is then set sideways at a quarter of the drift's speed
EDGING = 0.1  # of the top speed, over the ground
# Of the top speed. ArduPilot holds its speed over the ground, so at less an untold current from
# astern could leave its rudder no water to bite on.
STEERAGE = 0.3
OUTRUNS = 4.0  # times the drift: a faster boat brakes on its line, and only then turns to stem it
STOP, GO_ON = 0, 1  # the numbers of the first two backups
MOST_STEPS = 150  # of a prediction; a hull that the drift overpowers would never come to rest


class Backup(NamedTuple):
    stand_on: float  # s before the turn
    heading: float  # rad, not wrapped, so that a turn may go the long way round
    speed: float  # m/s through the water, on the run
    seconds: float  # of the run


class Pace(NamedTuple):
    """How a robot would get away."""

    speed: float  # m/s through the water, on a run
    turning: float  # and in its tightest turn; of a boat that pivots, that at which it edges off
    radius: float  # m, of that turn
    seconds: float  # of a run


@tight_kernel
def pace_of(hull: Any, drift: Vector, cruise: float, lane: float) -> Pace:
    """`lane` is the metres that it may have to go to leave the way of traffic, if there is any."""
    if not hull.turn_radius:
        speed = slow = hull.max_speed if lane else cruise
        if is_boat(hull) and not lane:  # at speed it swings wide as it turns
            slow = min(EDGING * hull.max_speed + math.hypot(drift[0], drift[1]), speed)
        return Pace(speed, slow, 0.0, 2 * hull.lag + lane / speed)
    steerage = STEERAGE * hull.max_speed * hull.guided
    turning = min(cruise, max(hull.turn_radius * hull.turn_rate / hull.slowness, steerage))
    speed = min(max(turning, 2 * math.hypot(drift[0], drift[1])), hull.max_speed)
    return Pace(speed, turning, hull.turn_radius, 2 * hull.lag + RUN * hull.turn_radius / speed)


@tight_kernel
def lying_time(hull: Any) -> float:
    return float((COASTING_LAGS if hull.coast else LYING_LAGS) * hull.rated_lag)


@tight_kernel
def stop(hull: Any, state: State, drift: Vector) -> Backup:
    """A boat with a rudder stems only the part of the drift that lies along its bow.

    One that cannot go astern goes with the water, as a teammate that stops then does too.
    """
    if not hull.turn_radius:
        return Backup(0.0, state.yaw, 0.0, 0.0)
    stemming = -drift_ahead(drift, state.yaw)
    return Backup(0.0, state.yaw, 0.0 if hull.coast else stemming, lying_time(hull))


@tight_kernel
def how_many(hull: Any) -> int:
    turns = HEADINGS
    if hull.turn_radius:
        turns += 1 + CORNERS * len(STAND_ON) + (CORNERS + 1) * (not hull.coast)
    return int(2 + 2 * turns)


@tight_kernel
def backup_numbered(
    hull: Any, state: State, drift: Vector, pace: Pace, wanted: Command, number: int
) -> Backup:
    """They come in order of the least turn, and to starboard before port."""
    if number == STOP:
        halt = stop(hull, state, drift)
        seconds = ADRIFT_LAGS * hull.lag if hull.turn_radius else 0.0
        return Backup(0.0, halt.heading, halt.speed, seconds)
    if number == GO_ON:
        heading = state.yaw + wrap(wanted.heading - state.yaw)
        speed = max(abs(wanted.speed), pace.speed if hull.turn_radius else pace.turning)
        return Backup(0.0, heading, speed, pace.seconds)
    rank, side, notch = number // 2 - 1, 2.0 * (number % 2) - 1, math.tau / HEADINGS
    if not hull.turn_radius:  # each heading for a whole run, and then for a short or slow one
        turn = side * (rank % (HEADINGS // 2) + (side < 0)) * notch
        speed, seconds = pace.speed, pace.seconds
        if rank >= HEADINGS // 2:
            speed, seconds = pace.turning, seconds / (3 if pace.turning == speed else 1)
        turn = wrap(wanted.heading + turn - state.yaw)
        if hull.helmed and abs(turn) > math.pi / 2 and speed < STERNWAY * hull.max_speed:
            return Backup(0.0, state.yaw + wrap(turn + math.pi), -speed, seconds)
        return Backup(0.0, state.yaw + turn, speed, seconds)
    if rank < HEADINGS:
        return Backup(0.0, state.yaw + side * (rank + (side < 0)) * notch, pace.speed, pace.seconds)
    if rank == HEADINGS:  # a whole circle
        return Backup(0.0, state.yaw + side * (math.tau + ON_COURSE), pace.speed, 0.0)
    later, corner = divmod(rank - HEADINGS - 1, CORNERS)
    if later > len(STAND_ON):  # a ferry glide: it lies askew to the drift, which sets it sideways
        askew = wrap(2 * (math.atan2(drift[1], drift[0]) - state.yaw)) / 2 + side * FERRY_ANGLE
        stemming = -drift_ahead(drift, state.yaw + askew)
        return Backup(0.0, state.yaw + askew, stemming, ADRIFT_LAGS * hull.lag)
    if later == len(STAND_ON):  # astern
        speed = min(pace.speed, STERNWAY * hull.max_speed)
        return Backup(0.0, state.yaw + side * (corner + 0.5) * notch, -speed, pace.seconds)
    stand_on = STAND_ON[later] * pace.radius / pace.turning
    return Backup(stand_on, state.yaw + side * (corner + 2) * notch, pace.speed, pace.seconds)


@tight_kernel
def is_lying(hull: Any, backup: Backup) -> bool:
    return bool(backup.seconds == ADRIFT_LAGS * hull.lag)


@tight_kernel
def is_turning(hull: Any, state: State, backup: Backup) -> bool:
    return bool(is_boat(hull) and backup.speed != 0 and abs(backup.heading - state.yaw) > ON_COURSE)


@tight_kernel
def command_in(hull: Any, state: State, drift: Vector, pace: Pace, backup: Backup) -> Command:
    """What a robot that follows this backup does now."""
    if hull.turn_radius:
        if backup.stand_on > 0:
            return Command(state.yaw, pace.turning, 0.0)
        speed = backup.speed
        if speed > 0 and is_turning(hull, state, backup):
            # More speed would only widen the turn, until the bow comes up into the drift.
            stemming = -drift_ahead(drift, state.yaw)
            speed = min(max(pace.turning, 2 * stemming), hull.max_speed)
        return Command(state.yaw + clamp(backup.heading - state.yaw, HELM), speed, 0.0)
    if backup.seconds > 0:
        way = way_of(Command(backup.heading, backup.speed, -drift[2]))
        return command_for(hull, state.yaw, way, backup.speed < 0)
    if is_boat(hull) and state.way.real > OUTRUNS * math.hypot(drift[0], drift[1]):
        return Command(state.yaw, 0.0, 0.0)
    setting = drift_ahead(drift, state.yaw)
    astern = setting > 0 and math.hypot(drift[0], drift[1]) < STERNWAY / 2 * hull.max_speed
    return command_for(hull, state.yaw, (-drift[0], -drift[1], -drift[2]), astern)


@tight_kernel
def later_in(hull: Any, state: State, backup: Backup, dt: float) -> Backup:
    """What is left of it, `dt` seconds after this state."""
    running = backup.stand_on <= 0 and not is_turning(hull, state, backup)
    return Backup(backup.stand_on - dt, backup.heading, backup.speed, backup.seconds - dt * running)


@tight_kernel
def is_over(hull: Any, state: State, drift: Vector, backup: Backup) -> bool:
    if backup.seconds > 0 or hull.turn_radius:
        return backup.seconds <= 0 and not is_turning(hull, state, backup)
    x, y, z = velocity_of(state, drift)
    # A boat that lies askew to the drift creeps on for good, however slowly.
    slow = (CRAWL / 2 if is_boat(hull) else NEGLIGIBLE) * hull.max_speed
    # An autopilot that takes a velocity does not stay stern to the drift, but turns across it.
    settled = hull.helmed or not is_boat(hull) or state.way.real > -slow
    return bool(settled and x * x + y * y + z * z < slow * slow)


@tight_kernel
def where_it_stops(hull: Any, state: State, drift: Vector) -> State:
    """The end of a teammate's stop, which each robot can work out from its place and velocity."""
    backup, pace, dt = stop(hull, state, drift), Pace(0.0, 0.0, 0.0, 0.0), hull.rated_lag
    for _ in range(MOST_STEPS):
        if is_over(hull, state, drift, backup):
            break
        command = command_in(hull, state, drift, pace, backup)
        state = predict(hull, state, command, drift, dt, 1.0)
        backup = Backup(0.0, state.yaw, backup.speed, backup.seconds - dt)
    return state
