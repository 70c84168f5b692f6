"""What a safety filter is given, and the filter that changes nothing."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Indices, Points, Vector
from shoal.compiled import inlined_kernel, tight_kernel
from shoal.mission.keys.safety import Safety
from shoal.mission.weather import SIGMAS
from shoal.safety.planes import MAX_PLANES, PLANE, Limits
from shoal.stages import Stage, call
from shoal.world.command import COMMAND
from shoal.world.geometry.distance import Solids
from shoal.world.geometry.field import DistanceField
from shoal.world.own_state import OwnState

TAPER = 0.2  # m of margin for each metre from the last slots
SPARE = 0.5  # the share of a margin that is kept for comfort, and that a backup may use up
TRUST = 0.7  # the share of a teammate's stopping run that a robot counts on: it may brake harder
UNDER_WAY = 0.1  # of the top speed: a teammate with less way cannot be counted on to steer or stop
SOLID, TRAFFIC = -1, -2  # in place of a teammate's number, as the cause of a risk
PASSES, LIMITS, BACKS_UP, NO_BACKUP = range(4)  # what the filter does with a wanted command
REASON = np.dtype([("action", "i8"), ("cause", "i8")])
_MOTION = [(name, "f8") for name in ("x", "y", "z", "vx", "vy", "vz")]
# The nearest place where a teammate may be: anywhere within `spread` of it, if it is silent.
# `age` is that of the news, and 0 if it is sensed. Only a `member` is counted on to keep clear.
TEAMMATE = np.dtype(
    [
        *_MOTION,
        *((name, "f8") for name in ("age", "accuracy", "spread")),
        *((name, "i4") for name in ("robot", "member")),
    ]
)
# Something that moves and will not give way. `unseen` is the seconds since it was last sensed.
# Its core reaches `half_height` up and down, and a ship's by (`bow_x`, `bow_y`) fore and aft.
TRACK = np.dtype(
    [*_MOTION, *((name, "f8") for name in ("radius", "half_height", "bow_x", "bow_y", "unseen"))]
)


class Around(NamedTuple):
    """What each robot believes to move round it."""

    teammates: NDArray[Any]  # robot i's are teammates[first[i] : last[i]]
    first: Indices
    last: Indices
    tracks: NDArray[Any]  # and its traffic is tracks[i, : tracked[i]]
    tracked: Indices
    advised: Indices  # so many more follow: the room that ships are due, which binds no filter
    stranger: Indices  # the first robot, of a part that it cannot hear, that it sees under power


class SafetyMargins(NamedTuple):
    separation: float  # m, hull to hull
    clearance: float  # m, hull to obstacle
    pair_margin: float  # m kept on top of the separation, for what the lag model misses
    wall_margin: float  # and on top of the clearance
    comfort: float  # m beyond the margin within which a robot makes way
    slot_gap: float  # m beyond the separation between the nearest two slots
    cruise: float  # m/s
    step: float  # s
    fix_to_wall: float  # m of those margins that are for a satellite fix's error
    fix_to_robot: float
    # Last slots near a solid cut `wall_margin` short. Away from them there is room for more.
    passage_margin: float = 0.0  # m
    goal: complex = 0j
    goal_reach: float = 0.0  # m from `goal`, within which those slots lie


@tight_kernel
def wall_margin_at(rules: SafetyMargins, at: complex) -> float:
    """It tapers from the whole of it, on passage, to what the last slots leave."""
    if rules.passage_margin <= rules.wall_margin:
        return rules.wall_margin
    beyond = max(abs(at - rules.goal) - rules.goal_reach, 0.0)
    return min(rules.wall_margin + TAPER * beyond, rules.passage_margin)


@tight_kernel
def spare_in(margin: float, fix: float) -> float:
    """Metres of a margin that a backup may use up. The part that is for the fix is not spare."""
    return SPARE * max(margin - fix, SPARE**2 * margin)


@tight_kernel
def buffeting(disturbance: float, spare: float) -> float:
    """Metres for gusts and waves beyond the forecast's, as far as the plan has room for them."""
    return min(SIGMAS * disturbance, SPARE * spare)


@tight_kernel
def due_to_teammate(rules: SafetyMargins, accuracy: float, mate: Any, margin: float) -> float:
    """Metres from hull to hull."""
    return float(rules.separation + margin + SIGMAS * math.hypot(accuracy, mate.accuracy))


@tight_kernel
def from_track(track: Any, at: Vector, later: float) -> Vector:
    """The vector to a place from the nearest point of a track's core, `later` seconds on."""
    above = at[2] - track.z - later * track.vz
    x, y = at[0] - track.x - later * track.vx, at[1] - track.y - later * track.vy
    along = (x * track.bow_x + y * track.bow_y) / (track.bow_x**2 + track.bow_y**2 + 1e-300)
    along = min(max(along, -1.0), 1.0)
    return (
        x - along * track.bow_x,
        y - along * track.bow_y,
        math.copysign(max(abs(above) - track.half_height, 0.0), above),
    )


@inlined_kernel
def closest_on_leg(
    track: Any, start: Vector, end: Vector, times: tuple[float, float], earliest: float
) -> tuple[Vector, Vector, float]:
    """From a track, the nearest place on a straight leg, and the leg itself, as the track sees it.

    Last is the share of the leg at which its line is nearest. The place's is `earliest` to 1.
    """
    x, y, z = from_track(track, start, times[0])
    dx, dy, dz = from_track(track, end, times[1])
    dx, dy, dz = dx - x, dy - y, dz - z
    abeam = -(x * dx + y * dy + z * dz) / (dx * dx + dy * dy + dz * dz + 1e-12)
    share = min(max(abeam, earliest), 1.0)
    return (x + share * dx, y + share * dy, z + share * dz), (dx, dy, dz), abeam


@tight_kernel
def miss_at_rest(track: Any, at: Vector, later: float, seconds: float) -> float:
    """How near a track's core comes to a place, in so many seconds from `later` on."""
    x, y, _ = from_track(track, at, later)
    when = max(x * track.vx + y * track.vy, 0.0) / (track.vx**2 + track.vy**2 + 1e-12)
    x, y, z = from_track(track, at, later + min(when, seconds))
    return math.sqrt(x * x + y * y + z * z)


@tight_kernel
def _pass_on(rows: Indices, wanted: NDArray[Any], commands: NDArray[Any]) -> None:
    for i in rows:
        commands[i] = wanted[i]


class SafetyFilter:
    """Its stages act on the robots `rows`, which share a map and rules."""

    def __init__(self, own: OwnState) -> None:
        self.own, count = own, len(own.hulls)
        self.limits = Limits(np.zeros((count, MAX_PLANES), PLANE), np.zeros(count, dtype=np.int64))
        self.commands, self.reasons = np.zeros(count, COMMAND), np.zeros(count, REASON)

    def tune(self, safety: Safety) -> None:
        """Take the gains that the mission gives."""

    def reach(self, separation: float, margin: float) -> float:
        """The distance (m) between centres beyond which a teammate that is sensed is ignored."""
        return 0.0

    def new_map(self, rows: Indices) -> None:
        """These robots' solids have changed."""

    def constrain(
        self, rows: Indices, around: Around, field: DistanceField, rules: SafetyMargins
    ) -> Stage:
        """Fill `limits`, which behaviours may read."""
        return ()

    def deflect(
        self,
        rows: Indices,
        wanted: Points,
        target: Points,
        around: Around,
        solids: Solids,
        rules: SafetyMargins,
    ) -> Stage:
        """Turn the wanted ground velocities away from what is near, in place."""
        return ()

    def choose(
        self,
        rows: Indices,
        wanted: NDArray[Any],
        around: Around,
        field: DistanceField,
        rules: SafetyMargins,
    ) -> Stage:
        """Fill `commands`, which nothing then alters, and `reasons`."""
        return call(_pass_on, rows, wanted, self.commands)
