"""The barrier filter for a boat with a rudder, which must go ahead in order to turn.

Its command is a turn and a speed. The planes limit the speed, and the turn must leave a way out.
Of the commands that do, it takes the nearest to the wanted one.
"""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points
from shoal.compiled import tight_kernel
from shoal.mission.rudder import ASTERN, HELM, STEERAGE_WAY
from shoal.safety.barrier import RATE, SIGMAS, Barrier
from shoal.safety.base import Around, Rules
from shoal.safety.lying_still import (
    BREACH,
    CREEP,
    MEETING,
    SPENT,
    TIGHT,
    becoming_unsafe,
    embayed,
    is_set_down,
    too_near,
)
from shoal.safety.planes import Limits, Planes
from shoal.safety.turning import STEERAGE
from shoal.safety.way_out import (
    RUN,
    SPARE_HELM,
    Scene,
    best_way_out,
    converging,
    run_on,
    sail,
    setting_out,
)
from shoal.stages import Stage, call
from shoal.world.distance import Solids
from shoal.world.own_state import OwnState

HELMS = (-1.0, 1.0, -0.25, 0.25, 0.0)  # shares of the helm that are tried, starboard first
COMMITTED = 3  # half lags for which a command holds; in the first the helm has yet to bite
DEPARTURE = 0.01  # the cost of a radian from the wanted turn, beside that of an intrusion
BACKING_LAGS, BACKING_SPEED = 4.0, 0.5  # how long it goes astern, and at what share of cruising
# `backing` is the seconds left of going astern, or below zero ahead. `turn` (rad) is the mean of
# the commands that have yet to bite.
HELD = np.dtype([("backing", "f8"), ("turn", "f8")])


@tight_kernel
def scene_of(own: OwnState, i: int, around: Around, solids: Solids, rules: Rules) -> Scene:
    noise = SIGMAS * own.accuracy[i] + min(SIGMAS * own.unrest[i], 0.2 * rules.wall_margin)
    return Scene(own, i, around, solids, rules, noise)


@tight_kernel
def escape_speed(own: OwnState, i: int, cruise: float) -> float:
    """No faster than its tightest turn allows, unless the drift would sweep a slower turn away."""
    hull, drift = own.hulls[i], math.hypot(own.current[i, 0], own.current[i, 1])
    tightest = min(cruise, hull.turn_radius * hull.turn_rate)
    return float(min(max(tightest, 3 * drift, STEERAGE * hull.max_speed), hull.max_speed))


@tight_kernel
def _allowed(planes: Planes, count: int, heading: complex, drift: complex, solids: bool) -> float:
    """The speed through the water on this heading, for teammates or for `solids` too."""
    speed = np.inf
    for k in range(count):
        plane = planes[k]
        facing = plane.x * heading.real + plane.y * heading.imag
        if facing > 1e-6 and (solids or plane.gap < np.inf):
            spare = plane.loose - plane.x * drift.real - plane.y * drift.imag
            speed = min(speed, max(spare, 0.0) / facing)
    return speed


@tight_kernel
def _giving_way(scene: Scene) -> float:
    """The speed from which it can stop, with room for both to turn, short of a boat that it meets.

    Only the later in the team stops, or two that mirror each other would end up bows to bows.
    """
    own, i, around, _, rules, noise = scene
    hull, speed = own.hulls[i], np.inf
    way = max(setting_out(own, i).way, 0.0)
    overrun = way * hull.lag + hull.coast * math.log1p(way / (STEERAGE_WAY * hull.max_speed))
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        if mate.robot < i and converging(own, i, mate, MEETING):
            gap = math.hypot(mate.x - own.position[i, 0], mate.y - own.position[i, 1])
            gap -= hull.radius + own.hulls[mate.robot].radius + rules.separation + noise
            gap -= rules.pair_margin + overrun + SPARE_HELM * hull.turn_radius
            speed = min(speed, RATE / (2 * (hull.lag + mate.age)) * max(gap, 0.0))
    return speed


@tight_kernel
def _nearest_command(
    scene: Scene, wanted: float, speed: float, most: float, swing: float, set_down: bool
) -> tuple[float, float, float, bool]:
    """The turn and the speed; the worst intrusion on their way out; whether to stop is safer.

    The bow first goes on by `swing`, so a boat does not waver between two sides of a rock.
    """
    hull, start = scene.own.hulls[scene.robot], setting_out(scene.own, scene.robot)
    escape = escape_speed(scene.own, scene.robot, scene.rules.cruise)
    turn, chosen, dearest, deepest, best = wanted, speed, np.inf, np.inf, start
    for trial_speed in (speed, min(escape, most)):
        pace = max(escape, trial_speed)
        for k in range(len(HELMS) + 1):
            helm, trial = HELM * HELMS[k - 1] if k else wanted, start
            # The slower it goes, the less a turn takes it from its course, and the less it gains.
            departure = abs(helm - wanted) * trial_speed + abs(trial_speed - speed)
            departure *= DEPARTURE / pace
            if departure >= dearest:
                continue
            for half_lag in range(COMMITTED):
                heading = start.yaw + (helm if half_lag else swing)
                latency = (hull.lag - hull.rated_lag) * (half_lag == 0)
                trial = sail(scene, trial, heading, trial_speed, hull.rated_lag / 2 + latency)
            out = best_way_out(scene, trial, pace, dearest - departure)
            if out.cost + departure < dearest and out.worst <= deepest:
                turn, chosen, dearest, best = helm, trial_speed, out.cost + departure, out
        if speed > escape:  # a slower turn is tighter
            if best.worst < TIGHT:
                break
            if best.inshore > TIGHT and trial_speed == speed:
                dearest = np.inf  # to dash through the margin would always seem cheaper
        elif trial_speed >= min(escape, most) or not best.worst:
            break
        elif too_near(scene, speed, best) or (best.inshore > TIGHT and embayed(scene, pace, best)):
            dearest = np.inf  # to put the turn off would always seem cheaper
        elif not becoming_unsafe(scene, speed, pace):
            break
        elif set_down:  # it goes while it can, by any way that breaks no limit
            dearest, deepest = np.inf, BREACH
    stop = best.worst >= SPENT and run_on(scene, start, 0.0, pace, dearest).cost < dearest
    return turn, chosen, best.worst, stop and not embayed(scene, pace, best)


@tight_kernel
def _back_or_fill(
    left: float, trapped: bool, course: float, room: tuple[float, float], hull: Any, rules: Rules
) -> float:
    """The seconds left of going astern; below zero, of going ahead again with the helm over.

    With no circle free, a boat that can go astern has a straight stop each way for its way out.
    """
    ahead, astern = room[0] > CREEP * rules.cruise, room[1] > CREEP * rules.cruise
    spell = float(BACKING_LAGS * hull.lag)
    if left > 0:
        left -= rules.step
        return left if left > 0 and astern else -spell
    if left + rules.step < 0 and ahead and abs(course) > HELM:
        return left + rules.step
    return trapped * (spell if astern else -spell * ahead)


@tight_kernel
def _backs_into_traffic(scene: Scene, pace: float, ahead: float) -> bool:
    """Whether a spell astern and a stop would let traffic intrude more than the way out ahead."""
    lag, trial = scene.own.hulls[scene.robot].lag, setting_out(scene.own, scene.robot)
    for _ in range(round(2 * BACKING_LAGS)):
        trial = sail(scene, trial, trial.yaw, -BACKING_SPEED * scene.rules.cruise, lag / 2)
    return bool(run_on(scene, trial, 0.0, pace, np.inf).traffic > max(ahead, TIGHT))


@tight_kernel
def _project(
    own: OwnState,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: Rules,
    limits: Limits,
    helms: NDArray[Any],
    wanted: Points,
    safe: Points,
) -> None:
    for i in rows:
        hull, planes, count = own.hulls[i], limits.planes[i], limits.used[i]
        if not hull.turn_radius:
            continue
        held = helms[i]
        bow, drift = cmath.rect(1.0, own.yaw[i]), complex(own.current[i, 0], own.current[i, 1])
        wish = (complex(wanted[i, 0], wanted[i, 1]) - drift) / bow
        crawl, creep = STEERAGE * hull.max_speed, CREEP * rules.cruise
        course = cmath.phase(wish) if abs(wish) > 0.5 * crawl else 0.0
        helm, room = min(max(course, -HELM), HELM), _allowed(planes, count, bow, drift, False)
        scene, escape = scene_of(own, i, around, solids, rules), escape_speed(own, i, rules.cruise)
        set_down = hull.coast > 0 and is_set_down(scene, escape)
        most = max(room, escape if set_down else creep)
        speed = min(abs(wish), most, _giving_way(scene))
        turn, speed, worst, stop = _nearest_command(
            scene, helm, speed, most, held.turn / 2, set_down
        )
        free = worst < SPENT
        # A teammate can stop too, so to lie still is better than a dash that is sure to graze it.
        if not free and (stop or not set_down or worst > BREACH):
            speed = min(speed, _allowed(planes, count, bow, drift, stop))
            if stop and hull.coast:  # the planes count on a brake
                speed = min(speed, creep)
        ahead = _allowed(planes, count, bow, drift, True)
        # One that only wants to lie still backs off too, once it has drifted too near to turn.
        if not hull.coast and (abs(wish) > creep or held.backing > 0 or ahead < crawl):
            barred = abs(course) > 2 * HELM and turn * helm <= 0
            trapped = barred or (not free and speed < creep)
            astern = _allowed(planes, count, -bow, drift, True)
            held.backing = _back_or_fill(
                held.backing, trapped, course, (ahead, astern), hull, rules
            )
            if held.backing and around.tracked[i] and _backs_into_traffic(scene, escape, worst):
                held.backing = 0.0
            if held.backing:
                turn = helm if abs(course) > HELM else turn
                speed = min(BACKING_SPEED * rules.cruise, astern if held.backing > 0 else ahead)
                speed = math.copysign(speed, -held.backing)
                # A late command astern, with the helm over, is taken for a hard turn ahead if the
                # bow has swung toward it. So the helm waits until the boat has sternway.
                turn *= speed > 0 or setting_out(own, i).way < 0
        else:
            held.backing = 0.0
        # It steers for as long as it carries its way. A drift too slight to estimate looks like
        # way too, and must not keep it nosing into anything.
        slowest = crawl if ahead else STEERAGE_WAY * hull.max_speed
        if turn and 0 <= speed < crawl and setting_out(own, i).way > 2 * slowest:
            speed = crawl
        held.turn += (turn * (speed > 0) - held.turn) * rules.step / (hull.lag - hull.rated_lag / 2)
        command = drift + speed * bow * cmath.rect(1.0, turn)
        safe[i, 0], safe[i, 1], safe[i, 2] = command.real, command.imag, 0.0


@tight_kernel
def yaw_and_speed_by_rudder(own: OwnState, i: int, safe: Points) -> tuple[float, float]:
    """A filtered velocity as where to point, and how fast to go along the bow over the ground."""
    hull, bow = own.hulls[i], cmath.rect(1.0, own.yaw[i])
    drift = complex(own.current[i, 0], own.current[i, 1]) / bow
    way = complex(safe[i, 0], safe[i, 1]) / bow - drift
    sense = -1.0 if not hull.coast and way.real < ASTERN * abs(way) else 1.0
    steers = abs(way) > 0.5 * STEERAGE * hull.max_speed
    speed = sense * min(abs(way), hull.max_speed) + drift.real
    return cmath.phase(sense * way * bow if steers else bow), max(speed, 0) if hull.coast else speed


class RudderBarrier(Barrier):
    """Robots in the same team that can pivot are filtered as ever."""

    def __init__(self, own: OwnState) -> None:
        super().__init__(own)
        self._helms = np.zeros(len(own.hulls), HELD)

    def reach(self, separation: float, margin: float) -> float:
        """Two boats that meet must each have room for a way out."""
        turn = SPARE_HELM * float(self.own.hulls["turn_radius"].max())
        return super().reach(separation, margin) + 2 * RUN * turn

    def apply(
        self,
        rows: Indices,
        wanted: Points,
        target: Points,
        around: Around,
        solids: Solids,
        rules: Rules,
    ) -> Stage:
        scene = self.own, rows, around, solids, rules
        return [
            super().apply(rows, wanted, target, around, solids, rules),
            call(_project, *scene, self.limits, self._helms, wanted, self.safe),
        ]
