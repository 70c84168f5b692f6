"""When a boat with a rudder may not lie still: it drifts, and with no way on it cannot steer."""

import math
from typing import Any

import numpy as np

from shoal.compiled import tight_kernel
from shoal.safety.way_out import (
    RUN,
    SPARE_HELM,
    Scene,
    Trial,
    best_way_out,
    converging,
    run_on,
    sail,
    setting_out,
)

SPENT = 0.75  # of a margin: a way out that takes more is none
TIGHT = 0.25  # and with one that takes this much, a boat weighs another speed
BREACH = 1.0  # one that takes more breaks the clearance or the separation
GRAZE = 2.0  # one that takes more would put the hull itself on the rock
CREEP = 0.15  # of the cruising speed: allowed past a teammate for as long as there is a way out
MEETING = math.cos(math.radians(60))  # boats meet when each is this near to the other's bow


@tight_kernel
def _adrift(scene: Scene, mate: Any) -> bool:
    """Whether a teammate makes too little way to steer clear."""
    drift = scene.own.current[scene.robot]
    return bool(math.hypot(mate.vx - drift[0], mate.vy - drift[1]) < 2 * CREEP * scene.rules.cruise)


@tight_kernel
def is_set_down(scene: Scene, escape: float) -> bool:
    """Whether it would soon drift, if it lay still, on to a teammate that drifts otherwise.

    To stop is then no refuge, and it needs way in order to steer clear. If both are adrift, only
    the earlier in the team sets out.
    """
    own, i, around, _, rules, noise = scene
    hull, drift = own.hulls[i], complex(own.current[i, 0], own.current[i, 1])
    soon = 4 * hull.lag + RUN * SPARE_HELM * hull.turn_radius / escape
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        still = math.hypot(mate.vx, mate.vy) < 0.5 * abs(drift)
        closing = drift if still else drift - complex(mate.vx, mate.vy)
        if still or (i < mate.robot and _adrift(scene, mate) and abs(closing) > 1e-3):
            toward = complex(mate.x - own.position[i, 0], mate.y - own.position[i, 1])
            seconds = (toward / closing).real
            gap = abs(toward - min(seconds, soon) * closing) - own.hulls[mate.robot].radius
            if seconds > 0 and gap < hull.radius + rules.separation + rules.pair_margin + noise:
                return True
    return False


@tight_kernel
def becoming_unsafe(scene: Scene, speed: float, pace: float) -> bool:
    """Whether to go on so slowly would use up a margin. Only then is a boat driven faster.

    Little of the margin from a solid is spared, since the error of a fix may have taken the rest.
    """
    own, i, around = scene.own, scene.robot, scene.around
    start = setting_out(own, i)
    now = sail(scene, start, start.yaw, speed, scene.rules.step)
    later = run_on(scene, start, speed, pace, np.inf)
    if later.inshore > max(now.inshore + 0.1 * TIGHT, TIGHT):
        return True
    for k in range(around.first[i], around.last[i] * (not around.tracked[i])):
        mate = around.teammates[k]
        # One that is held fast in a current also makes way through the water.
        comes = math.hypot(mate.vx, mate.vy) > 2 * CREEP * scene.rules.cruise
        if mate.member and comes and not _adrift(scene, mate) and converging(own, i, mate, MEETING):
            return False  # it will steer clear, and to set out toward it would end bows to bows
    return bool(later.worst >= SPENT)


@tight_kernel
def embayed(scene: Scene, pace: float, way_out: Trial) -> bool:
    """Whether a boat that cannot go astern would, by lying still, drift out of room to turn.

    It must then go while it can. A teammate in its way keeps clear too, and a lee shore does not.
    """
    if not scene.own.hulls[scene.robot].coast or way_out.inshore > GRAZE:
        return False
    stopped = run_on(scene, setting_out(scene.own, scene.robot), 0.0, pace, np.inf)
    later = best_way_out(scene, stopped, pace, np.inf)
    return bool(later.inshore > max(way_out.inshore + 0.1 * TIGHT, 2 * TIGHT))


@tight_kernel
def too_near(scene: Scene, speed: float, way_out: Trial) -> bool:
    """Whether it would lie inside its margin from a solid, and is free to leave.

    Its station's circle may reach there, and in a long wait a wandering fix finds its worst.
    """
    if speed >= CREEP * scene.rules.cruise or way_out.worst >= SPENT:
        return False
    start = setting_out(scene.own, scene.robot)
    return bool(sail(scene, start, start.yaw, speed, scene.rules.step).inshore > TIGHT / 2)
