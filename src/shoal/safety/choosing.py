"""The filter's decision: the command nearest to the wanted one that leaves a clear backup.

After Agrawal and Panagou's gatekeeper. A command must leave two things: a backup that is clear of
everything, and a stop that is clear of each teammate's stop, since that is what they count on.
"""

import math
from typing import NamedTuple

from shoal.compiled import tight_kernel
from shoal.mission.rudder import HELM
from shoal.safety.backups import (
    GO_ON,
    Backup,
    backup_numbered,
    command_in,
    how_many,
    is_lying,
    stop,
)
from shoal.safety.base import BACKS_UP, LIMITS, NO_BACKUP, PASSES, SOLID, UNDER_WAY
from shoal.safety.margins import HORIZON, SHARED, Risk, Scene, risk_of
from shoal.safety.predictors import is_boat
from shoal.world.command import Command
from shoal.world.geometry.angles import clamp, wrap

SLOWER = (0.6, 0.3, 0.0)  # shares of the wanted speed that are tried
# With no clear backup, progress at cruising speed is worth an intrusion of this much squared.
# Without it, a robot that starts a hair inside a margin would never move.
PROGRESS = 0.02
# A boat that cannot go astern has no refuge in lying still. It does so only where each way out
# would cost more than this, which is to spend most of a margin.
ADRIFT = 0.6
PIVOTING = 3.0  # cruising speeds, that a pivot counts for: a boat that gives one up gets nowhere
_CLEAR = 1e-9  # every clear choice costs less than this, and every other one more


class Choice(NamedTuple):
    command: Command
    backup: Backup
    cost: float
    cause: int  # of the risk, if it is not clear


@tight_kernel
def _departure(scene: Scene, wanted: Command, command: Command) -> float:
    """In cruising speeds. A turn is cheaper than a stop, or a boat would halt at every rock."""
    hull, turn = scene.hulls[0], wrap(command.heading - wanted.heading)
    if hull.turn_radius:  # hard over is hard over
        helm = clamp(wrap(wanted.heading - scene.start.yaw), HELM)
        turn = clamp(wrap(command.heading - scene.start.yaw), HELM) - helm
    apart = abs(command.speed - wanted.speed) + abs(command.climb - wanted.climb)
    pivots = is_boat(hull) and not hull.turn_radius
    speed = max(abs(wanted.speed), PIVOTING * scene.rules.cruise * pivots)
    return (apart + abs(turn * speed) / 2) / scene.rules.cruise


@tight_kernel
def _is_a_dash(scene: Scene, backup: Backup) -> bool:
    """Whether it is a run at speed, by a hull that could stop and has no traffic to flee."""
    hull = scene.hulls[0]
    gentle = is_boat(hull) and abs(backup.speed) < scene.pace.speed
    return bool(backup.seconds > 0 and not (hull.turn_radius or len(scene.tracks) or gentle))


@tight_kernel
def _cheapest(
    scene: Scene, wanted: Command, given: Command, first: Backup, count: int, best: Choice
) -> Choice:
    """The cheapest of `best` and of `given` with a backup: `first`, or one of the first `count`.

    Where `given` has no heading, each backup is tried with its own first command.
    """
    hull, start, drift, pace = scene.hulls[0], scene.start, scene.drift, scene.pace
    agreed, weighed = Risk(0.0, SOLID), Command(math.nan, 0.0, 0.0)
    # A boat must see a turn through, whatever the drift costs it meanwhile.
    worth = PROGRESS * (hull.rated_lag if is_boat(hull) else scene.hold) / (HORIZON * hull.lag)
    for number in range(-1, count):
        backup = backup_numbered(hull, start, drift, pace, wanted, number) if number >= 0 else first
        own = command_in(hull, start, drift, pace, backup)
        command = own if math.isnan(given.heading) else given
        departure = _departure(scene, wanted, command)
        if_clear = _CLEAR * departure / (2 + 2 * departure)
        if_not = _CLEAR + worth * departure
        cost, cause, lying = 0.0, SOLID, is_lying(hull, backup)
        if lying:
            cost = (ADRIFT if command == own else math.inf) if hull.coast else 0.0
        elif hull.turn_radius and command.speed * own.speed < SLOWER[0] * own.speed**2:
            if_not = math.inf  # to put a turn off would always seem cheaper, until too late
        elif _is_a_dash(scene, backup):
            # A dash leans far harder on the model than a stop does, so it is only a last resort.
            cost, if_clear = (
                0.0 if command == own else math.inf,
                _CLEAR * (1 + departure) / (2 + departure),
            )
        dearest = max(best.cost - if_not, 0.0) if if_not < math.inf else 0.0
        if if_clear >= best.cost or cost == math.inf or cost > dearest:
            continue
        # Teammates pass a boat that lies still as they would a buoy, and count on it to stay so.
        still = lying and abs(start.way) <= UNDER_WAY * hull.max_speed
        if len(scene.neighbours) and (backup.seconds > 0 or hull.turn_radius) and not still:
            if command != weighed:  # Numba would compile `risk_of` anew for a bare True or False
                agreed = risk_of(scene, command, stop(hull, start, drift), count >= 0, math.inf)
            cost += agreed.cost * (2.0 if hull.turn_radius else SHARED)
            cause, weighed = agreed.cause, command
        if cost <= dearest:
            risk = risk_of(scene, command, backup, count < 0, (dearest - cost) * (1 + (number < 0)))
            late = 1 + SHARED * (backup.stand_on > 0)  # to stand on, too, is to put a turn off
            cost, cause = cost + late * risk.cost, risk.cause if risk.cost > agreed.cost else cause
            if number < 0 and math.isnan(given.heading) and hull.turn_radius:
                # In tight water it sees a way out through, or it would swap two for ever.
                cost -= SHARED * max(risk.cost - ADRIFT, 0.0)
        if cost <= dearest and (cost := cost + if_not if cost else if_clear) < best.cost:
            best = Choice(command, backup, cost, cause)
        elif best.cost == math.inf:
            best = Choice(best.command, best.backup, best.cost, cause)
    return best


@tight_kernel
def choose(scene: Scene, wanted: Command, last: Choice) -> tuple[Choice, int]:
    """Also returns what the filter did. `cause` is then what stood in the wanted command's way."""
    hull = scene.hulls[0]
    every, few = how_many(hull), GO_ON + 1
    best = Choice(wanted, last.backup, math.inf, last.cause)
    cause, own = last.cause, wanted
    for attempt in range(len(SLOWER) + 4):
        command, count = wanted, every if attempt < 2 else few
        if attempt == 1:
            command = Command(math.nan, 0.0, 0.0)
        elif attempt == 2:
            command = last.command
        elif attempt == 3 and hull.helmed and not hull.turn_radius:  # it can pivot as it backs
            command = Command(wanted.heading, own.speed, 0.0)
        elif attempt == 3:  # half-way to the backup's own command
            heading = wanted.heading + wrap(own.heading - wanted.heading) / 2
            command = Command(heading, (wanted.speed + own.speed) / 2, wanted.climb / 2)
        elif attempt:
            share = SLOWER[attempt - 4]
            command = Command(wanted.heading, share * wanted.speed, share * wanted.climb)
        best = _cheapest(
            scene, wanted, command, best.backup if attempt > 1 else last.backup, count, best
        )
        if not attempt:
            if best.cost < _CLEAR:
                return best, PASSES
            cause = best.cause
        elif attempt == 1:
            own = best.command
    action = NO_BACKUP if best.cost >= _CLEAR else BACKS_UP if best.command == own else LIMITS
    return Choice(best.command, best.backup, best.cost, cause), action
