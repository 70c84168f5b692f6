"""Turn a boat with a rudder the long way round, when the short way has no room for its circle."""

import cmath
import math

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import tight_kernel
from shoal.formation.guidance.rudder import HARD_OVER
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, Party
from shoal.safety.base import Around, Rules
from shoal.safety.lying_still import SPENT
from shoal.safety.rudder import escape_speed, scene_of
from shoal.safety.way_out import setting_out, turn_through
from shoal.stages import Stage, call
from shoal.world.distance import Solids
from shoal.world.own_state import OwnState

SHARP = math.radians(80)  # a lesser turn is left to the filter, which skirts what is in the way


@tight_kernel
def _steer(
    own: OwnState,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: Rules,
    sides: Floats,
    velocity: Points,
) -> None:
    for i in rows:
        bow, drift = cmath.rect(1.0, own.yaw[i]), complex(own.current[i, 0], own.current[i, 1])
        wish = (complex(velocity[i, 0], velocity[i, 1]) - drift) / bow
        turn = cmath.phase(wish)
        if not own.hulls[i].turn_radius or abs(wish) < 1e-6 or abs(turn) < SHARP:
            sides[i] = 0.0
            continue
        scene, start = scene_of(own, i, around, solids, rules), setting_out(own, i)
        side, speed = sides[i] or math.copysign(1.0, turn), escape_speed(own, i, rules.cruise)
        # Guidance says no more than `HARD_OVER`, which may stand for anything up to dead astern.
        short = math.pi if abs(turn) > 0.99 * HARD_OVER else abs(turn)
        angle = short if side * turn > 0 else math.tau - short
        blocked = turn_through(scene, start, side * angle, speed).worst > SPENT
        if blocked and turn_through(scene, start, side * (angle - math.tau), speed).worst < SPENT:
            side = -side
        sides[i] = side
        if side * turn < 0:
            command = drift + bow * cmath.rect(abs(wish), side * HARD_OVER)
            velocity[i, 0], velocity[i, 1] = command.real, command.imag


class ComeAbout(Behaviour):
    """It acts after guidance, and keeps to the side that it chose for as long as that is free."""

    def __init__(self, robots: int) -> None:
        self._sides = np.zeros(robots)  # 1 to port, -1 to starboard, 0 when it is not turning

    def steer(self, beliefs: Beliefs, party: Party, aim: Aim) -> Stage:
        solids, rules = party.field.solids, party.issued.rules
        return call(
            _steer,
            beliefs.own,
            party.rows,
            beliefs.around,
            solids,
            rules,
            self._sides,
            aim.velocity,
        )
