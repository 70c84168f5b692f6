"""Bring a boat with a rudder round where its short way has no room.

It turns the long way if that is free. Held up by the filter, it backs and fills if it can.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices
from shoal.compiled import tight_kernel
from shoal.mission.rudder import HELM
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.safety.backups import Backup, command_in
from shoal.safety.barrier import Barrier, Memory, scene_of
from shoal.safety.base import Around, SafetyMargins
from shoal.safety.choosing import PROGRESS
from shoal.safety.half_planes import NOTICEABLE
from shoal.safety.margins import Scene, risk_of
from shoal.safety.predictors import STERNWAY
from shoal.stages import Stage, call
from shoal.world.command import Command, write
from shoal.world.geometry.angles import clamp, wrap
from shoal.world.geometry.distance import Solids, nearest
from shoal.world.own_state import OwnState

SHARP = math.radians(80)  # a lesser turn is left to the filter, which skirts what is in the way
# `side` is 1 to port, −1 to starboard, and 0 when it is not coming about. `sense` is −1 while it
# backs and 1 while it fills, for `left` seconds more. `held` counts its seconds at a standstill,
# and `yaw` is where its bow pointed when it last began to back.
TURN = np.dtype(
    [*((name, "f8") for name in ("side", "sense", "left", "held", "yaw")), ("draws_off", "?")],
    align=True,
)
DRAW_OFF = 4.0  # spells, for which it backs straight off a solid, to win room for the whole turn


@tight_kernel
def _freer_side(scene: Scene, turn: float, side: float) -> float:
    """It keeps to its side, unless the other has far more room."""
    costs, start = (0.0, 0.0), scene.start
    for way in (side, -side):
        backup = Backup(0.0, start.yaw + way * (way * turn % math.tau), scene.pace.speed, 0.0)
        command = command_in(scene.hulls[0], start, scene.drift, scene.pace, backup)
        costs = costs[1], risk_of(scene, command, backup, side == 0, math.inf).cost
        if costs[1] < PROGRESS:
            return way
    return -side if 4 * costs[1] < costs[0] else side


@tight_kernel
def _back_and_fill(state: Any, hull: Any, held: bool, aligned: bool, rules: SafetyMargins) -> None:
    """Each spell is long enough to bring the bow round by the whole helm."""
    spell = 2 * hull.lag + 2 * HELM * hull.turn_radius / rules.cruise
    state.held, state.left = (state.held + rules.step) * held, state.left - rules.step
    if state.held > hull.lag:
        state.sense, state.left, state.held = -(state.sense or 1.0), spell, 0.0
    elif state.sense < 0 and state.left < 0:
        state.sense, state.left = 1.0, spell * (not aligned)
    elif state.left < 0 or (state.sense > 0 and aligned):
        state.sense = 0.0


@tight_kernel
def _steer(
    own: OwnState,
    rows: Indices,
    around: Around,
    solids: Solids,
    rules: SafetyMargins,
    memory: Memory,
    states: NDArray[Any],
    wanted: NDArray[Any],
) -> None:
    for i in rows:
        hull, state, speed = own.hulls[i], states[i], wanted[i].speed
        if not hull.turn_radius:
            continue
        yaw, creep = own.soon[i].yaw, NOTICEABLE * rules.cruise
        turn, under_way = wrap(wanted[i].heading - yaw), speed > 3 * creep
        if not hull.coast:
            sense = state.sense or 1.0
            still = max(sense * memory.commands[i].speed, sense * own.soon[i].way.real) < 2 * creep
            still &= not around.tracked[i] + around.advised[i]  # it would linger in a ship's way
            before = state.sense
            _back_and_fill(state, hull, under_way and still, abs(turn) < HELM / 2, rules)
            if state.sense < 0 <= before:
                # If the last spells won nothing, the stern has no room to swing.
                state.draws_off = before and state.side * wrap(yaw - state.yaw) < HELM / 4
                state.yaw, state.left = yaw, state.left * (DRAW_OFF if state.draws_off else 1.0)
        drift = math.hypot(own.current[i, 0], own.current[i, 1])  # it must outrun that
        way = min(rules.cruise / 2 + drift, STERNWAY * hull.max_speed)
        if state.sense < 0 and state.draws_off:
            at, state.side = own.soon[i].at, 0.0
            _, x, y, _ = nearest(solids, at.real, at.imag, own.soon[i].z, math.inf)
            helm = clamp(wrap(math.atan2(-y, -x) - yaw), HELM)
            write(wanted[i], Command(yaw + helm, -way, 0.0))
        elif state.sense:
            state.side = state.side or (1.0 if turn > HELM / 2 else -1.0)
            write(wanted[i], Command(yaw + state.side * HELM, state.sense * way, 0.0))
        elif abs(turn) < SHARP or speed < creep:
            state.side = 0.0
        else:
            scene = scene_of(own, i, around, solids, rules, memory.scans[i], memory.room)
            state.side = _freer_side(scene, turn, state.side or math.copysign(1.0, turn))
            wanted[i].heading = yaw + state.side * SHARP


class ComeAbout(Behaviour):
    """It acts on the wanted command."""

    def __init__(self, barrier: Barrier) -> None:
        self._memory, self._states = barrier.memory, np.zeros(len(barrier.commands), TURN)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        solids = group.field.without_floor_and_surface().solids
        scene = beliefs.own, group.rows, beliefs.around, solids, group.issued.rules
        return call(_steer, *scene, self._memory, self._states, beliefs.wanted)
