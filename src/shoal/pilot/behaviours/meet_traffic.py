"""Keep out of the way of a ship, or of a lost robot that is adrift.

A robot predicts its next moves against each track that it holds. If keeping its slot would
bring it too near, it takes the cheapest manoeuvre that does not: to sail on beside its slot, or
to stop at some place and wait. Early on that is a small step aside, and late it is a dodge.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats, Indices, Points, Vector
from shoal.compiled import tight_kernel
from shoal.formation.slots import Choreography, slot_at
from shoal.mission.weather import SIGMAS
from shoal.pilot.behaviours.base import Aim, Behaviour
from shoal.pilot.beliefs import Beliefs, PlanGroup
from shoal.pilot.protocol.status import GIVING_WAY, WAIT, Statuses
from shoal.planning.team.pace import PaceTable, speed_limit
from shoal.safety.base import (
    Around,
    SafetyMargins,
    closest_on_leg,
    from_track,
    miss_at_rest,
    wall_margin_at,
)
from shoal.safety.margins import SLOWNESS
from shoal.safety.predictors import State, any_way, place_of, velocity_of
from shoal.stages import Stage, assign, call, flag, when
from shoal.world.command import Command
from shoal.world.geometry.distance import Solids, free_run, nearest
from shoal.world.own_state import OwnState

KEEPING, BESIDE, WAITING = range(3)
# (x, y) is the offset from its aim of a robot that sails `BESIDE` it, or where one is `WAITING`.
MANOEUVRE = np.dtype([("x", "f8"), ("y", "f8"), ("kind", "i8")])

MOMENTS = 20  # predicted, at steps that grow from one lag to the horizon
HORIZON = 1.5  # times the time that the team takes to cover its sensing range
HEADINGS = 16
DISTANCES = (0.5, 1.0, 1.5, 2.2, 3.2)  # in berths
SPEED_SHARE = 0.8  # of the top speed, that a robot counts on
CROWDED_SHARE = 0.35  # of that, where it must press past a teammate
CROWD_DRAG = 4.0  # each teammate that is squarely in the way adds so many times a step's duration
BOW_LAGS = 3.0  # crossing ahead of a ship takes the further room that it covers in so many lags
# Costs are against 1 for leaving the slot by a berth: a ship's radius and the room kept from it.
WAITING_COST = 2.5
CHANGE_COST = 0.4
CROWDING_COST = 0.7
CRAMPED_COST = 2.5  # for an offset that a solid leaves no room for
WRONG_SIDE_COST = 3.0
CORNERED_COST = 6.0  # for only running ahead of a ship, which may end at a wall
RISK_COST = 20.0  # for using up all of the room to spare


class Scene(NamedTuple):
    own: OwnState
    around: Around
    solids: Solids
    rules: SafetyMargins
    course: Floats  # (MOMENTS + 1, 4): each time, and where the robot's aim will then be


class Ahead(NamedTuple):
    """The team's plan, and how far along it (s) a robot looks."""

    tracks: Choreography
    pace: PaceTable
    members: Indices
    belongs: Flags
    horizon: float


@tight_kernel
def _tracks(scene: Scene, i: int) -> int:
    return int(scene.around.tracked[i] + scene.around.advised[i])


@tight_kernel
def _room(scene: Scene, i: int) -> tuple[float, float]:
    """The metres from a robot's centre to a ship's side that it must keep, and wants to spare."""
    hull, rules = scene.own.hulls[i], scene.rules
    least = hull.radius + max(rules.clearance, rules.separation) + SIGMAS * scene.own.accuracy[i]
    return least, rules.wall_margin + hull.radius + 0.5 * hull.max_speed * hull.lag


@tight_kernel
def _lay_course(
    course: Floats,
    i: int,
    point: Points,
    plan: tuple[Choreography, PaceTable],
    progress: float,
    throttle: float,
    times: tuple[float, float],
) -> None:
    tracks, pace = plan
    first, horizon = times
    origin = slot_at(tracks, i, progress)
    growth = (max(horizon / first, 2.0 * MOMENTS) / MOMENTS) ** (1 / (MOMENTS - 1))
    for k in range(MOMENTS + 1):
        course[k, 0] = first * k * growth ** (k - 1)
        if k:
            seconds = course[k, 0] - course[k - 1, 0]
            midway = progress + 0.5 * seconds * throttle * speed_limit(pace, progress)
            speed = speed_limit(pace, midway if midway < pace.end else progress)
            progress = min(progress + seconds * throttle * speed, pace.end)
        slot = slot_at(tracks, i, progress)
        for axis in range(3):
            course[k, 1 + axis] = point[i, axis] + slot[axis] - origin[axis]


@tight_kernel
def _aim_at(course: Floats, k: int) -> Vector:
    return course[k, 1], course[k, 2], course[k, 3]


@tight_kernel
def _regulated(ship: Any, x: float, y: float) -> bool:
    """Rules 14 and 15: a ship that is met head-on, or crosses from starboard, is left to port."""
    speeds = math.hypot(ship.vx, ship.vy) * math.hypot(x, y)
    return bool(
        ship.vx * x + ship.vy * y < -0.9 * speeds or x * ship.vy - y * ship.vx > 0.3 * speeds
    )


@tight_kernel
def _risk(scene: Scene, i: int, a: Vector, b: Vector, k: int) -> tuple[float, bool]:
    """Of going from a to b by the course's moment k; and whether a ship is left to starboard."""
    course, lag = scene.course, scene.own.hulls[i].lag
    least, spare = _room(scene, i)
    risk, wrong_side = 0.0, False
    for number in range(_tracks(scene, i)):
        ship = scene.around.tracks[i, number]
        times, earliest = (course[k - 1, 0], course[k, 0]), 1.0 * (k == 1)
        (x, y, z), (dx, dy, _), share = closest_on_leg(ship, a, b, times, earliest)
        passes, share = 0 <= share < 1, min(max(share, earliest), 1.0)
        miss = math.sqrt(x * x + y * y + z * z) + 1e-9
        wanted = spare + BOW_LAGS * lag * max(x * ship.vx + y * ship.vy, 0.0) / miss
        used = 1 - (miss - ship.radius - least) / wanted
        if used > 0:
            # Neither figure jumps from one leg to the next, or a dodge would swing to and fro.
            when = course[k - 1, 0] + share * (course[k, 0] - course[k - 1, 0])
            soon, breach = 1 / (1 + when / (20 * lag)), max(used - 1, 0.0) * wanted / spare
            used = min(used, 1.0) + breach
            risk = max(risk, (0.3 + 0.7 * soon) * (used * used + 0.2 * used + 6 * breach))
        if passes and miss < 3 * (ship.radius + least + spare) and dx * y - dy * x > 0:
            ahead_x, ahead_y = course[k, 1] - course[k - 1, 1], course[k, 2] - course[k - 1, 2]
            wrong_side |= _regulated(ship, ahead_x, ahead_y)
    return risk, wrong_side


@tight_kernel
def _still_in_a_lane(scene: Scene, i: int, at: Vector, velocity: Vector) -> bool:
    """Whether a robot that holds this velocity beyond the horizon would be run down there."""
    least, horizon = _room(scene, i)[0], scene.course[MOMENTS, 0]
    for number in range(_tracks(scene, i)):
        ship = scene.around.tracks[i, number]
        x, y, z = from_track(ship, at, horizon)
        vx, vy = ship.vx - velocity[0], ship.vy - velocity[1]
        when = (x * vx + y * vy) / (vx * vx + vy * vy + 1e-12)
        miss = math.sqrt((x - when * vx) ** 2 + (y - when * vy) ** 2 + z * z)
        if when > 0 and miss < ship.radius + least:
            return True
    return False


@tight_kernel
def _crowding(scene: Scene, i: int, x: float, y: float) -> float:
    """How deeply a step by (x, y) through the formation cuts into the room of teammates."""
    own, around, rules, crowding = scene.own, scene.around, scene.rules, 0.0
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        apart = own.hulls[i].radius + own.hulls[mate.robot].radius + rules.separation
        dx, dy = mate.x - own.position[i, 0], mate.y - own.position[i, 1]
        share = min((dx * x + dy * y) / (x * x + y * y + 1e-12), 1.0)
        if share > 0:
            dx, dy, dz = dx - share * x, dy - share * y, mate.z - own.position[i, 2]
            miss = math.sqrt(dx * dx + dy * dy + dz * dz)
            crowding += max(1 - miss / (apart + rules.pair_margin), 0.0)
    return crowding


@tight_kernel
def _free_share(scene: Scene, i: int, a: Vector, b: Vector) -> float:
    """Of the way from a to b, that the filter would allow."""
    keep = scene.own.hulls[i].radius + scene.rules.clearance
    keep += wall_margin_at(scene.rules, complex(a[0], a[1]))
    free = nearest(scene.solids, a[0], a[1], a[2], keep + math.hypot(b[0] - a[0], b[1] - a[1]))[0]
    if free >= keep + math.hypot(b[0] - a[0], b[1] - a[1]):
        return 1.0
    return free_run(scene.solids, a, b, min(keep, max(0.97 * free, 0.5 * keep)))


@tight_kernel
def _target(scene: Scene, i: int, kind: int, x: float, y: float, k: int) -> Vector:
    """Where a manoeuvre has the robot at moment k. A solid cuts an offset short."""
    aim = _aim_at(scene.course, k)
    if kind == KEEPING:
        return aim
    if kind == WAITING:
        return x, y, scene.own.position[i, 2]
    share = _free_share(scene, i, aim, (aim[0] + x, aim[1] + y, aim[2]))
    return aim[0] + share * x, aim[1] + share * y, aim[2]


@tight_kernel
def _foresee(scene: Scene, i: int, kind: int, x: float, y: float, enough: float) -> float:
    """The cost of a manoeuvre's risk and crowding, or `enough` once it reaches that."""
    own, course, hull = scene.own, scene.course, scene.own.hulls[i]
    here = own.position[i, 0], own.position[i, 1], own.position[i, 2]
    target = _target(scene, i, kind, x, y, 0)
    crowding = _crowding(scene, i, target[0] - here[0], target[1] - here[1])
    free_speed = SPEED_SHARE * hull.max_speed
    speed = free_speed * (1 - (1 - CROWDED_SHARE) * min(2 * crowding, 1.0))
    drift = own.current[i, 0], own.current[i, 1], own.current[i, 2]
    way = complex(own.velocity[i, 0] - drift[0], own.velocity[i, 1] - drift[1])
    state = State(complex(here[0], here[1]), here[2], 0.0, way, own.velocity[i, 2] - drift[2], 0.0)
    cost, risk, wrong_side = CROWDING_COST * crowding * (kind != KEEPING), 0.0, False
    if kind == BESIDE:
        taken = math.hypot(target[0] - course[0, 1], target[1] - course[0, 2]) / math.hypot(x, y)
        cost += CRAMPED_COST * (1 - taken)
    for k in range(1, MOMENTS + 1):
        seconds, before, target = (
            course[k, 0] - course[k - 1, 0],
            target,
            _target(scene, i, kind, x, y, k),
        )
        # It moves with its target, and closes on it as guidance would, with the speed to spare.
        closing = 1 - math.exp(-0.35 * seconds / hull.lag)
        if crowding:  # it may sail on with its teammates, but only creep through them
            way_off = math.hypot(before[0] - here[0], before[1] - here[1]) + 1e-12
            closing = min(closing, seconds * free_speed / (1 + CROWD_DRAG * crowding) / way_off)
        wx = (target[0] - before[0] + closing * (before[0] - here[0])) / seconds - own.current[i, 0]
        wy = (target[1] - before[1] + closing * (before[1] - here[1])) / seconds - own.current[i, 1]
        wz = (target[2] - before[2] + closing * (before[2] - here[2])) / seconds
        usual = math.hypot(target[0] - before[0], target[1] - before[1]) / seconds
        share = min(max(speed, usual) / (math.sqrt(wx * wx + wy * wy + wz * wz) + 1e-12), 1.0)
        command = Command(math.atan2(wy, wx), share * math.hypot(wx, wy), share * wz)
        # Over legs this long, a boat is a hull that goes any way, once it has had time to turn.
        turning = (
            hull.turns * abs(cmath.phase(complex(wx, wy) * state.way.conjugate())) / hull.turn_rate
        )
        late = hull.lag - hull.rated_lag + turning / 2
        state = any_way(hull, state, command, drift, seconds, SLOWNESS, late)
        there = place_of(state)
        free = 1.0 if kind == KEEPING else _free_share(scene, i, here, there)
        # The plan leads round the solids, though a long chord of it may not.
        aim, last = _aim_at(course, k), _aim_at(course, k - 1)
        if free < 1 and (kind == WAITING or _free_share(scene, i, last, aim) == 1):
            dx, dy = free * (there[0] - here[0]), free * (there[1] - here[1])
            there = here[0] + dx, here[1] + dy, there[2]
            state = State(
                complex(there[0], there[1]),
                there[2],
                0.0,
                complex(-drift[0], -drift[1]),
                state.climb,
                0.0,
            )
        leg_risk, to_starboard = _risk(scene, i, here, there, k)
        risk, wrong_side, here = max(risk, leg_risk), wrong_side or to_starboard, there
        if cost + RISK_COST * risk >= enough:
            return enough
    wrong_side &= kind != KEEPING or risk > 0
    if kind != KEEPING:
        cost += CORNERED_COST * _still_in_a_lane(scene, i, here, velocity_of(state, drift))
    return float(cost + RISK_COST * risk + WRONG_SIDE_COST * wrong_side)


@tight_kernel
def _effort(kind: int, x: float, y: float, here: Floats, held: Any, berth: float) -> float:
    """The cost of a manoeuvre that runs no risk."""
    cost = math.hypot(x, y) / berth
    if kind == WAITING:
        cost = WAITING_COST + math.hypot(x - here[0], y - here[1]) / berth
    if held.kind != KEEPING:
        change = math.hypot(x - held.x, y - held.y) / berth if kind == held.kind else 2.0
        cost += CHANGE_COST * change
    return cost


@tight_kernel
def _option(number: int, here: Floats, ahead: float, berth: float) -> tuple[int, float, float]:
    """Rings of offsets, the least first; then the same rings of places to wait, and here."""
    ring, heading = divmod(number, HEADINGS)
    distance = berth * DISTANCES[ring % len(DISTANCES)] * (ring < 2 * len(DISTANCES))
    angle = ahead - math.tau * heading / HEADINGS
    x, y = distance * math.cos(angle), distance * math.sin(angle)
    if ring < len(DISTANCES):
        return BESIDE, x, y
    return WAITING, here[0] + x, here[1] + y


@tight_kernel
def _choose(scene: Scene, i: int, held: Any) -> tuple[tuple[int, float, float], bool]:
    """The cheapest manoeuvre, and whether the robot would rather have the team wait."""
    best = i * 0 + KEEPING, 0.0, 0.0  # typed as an integer, which spares a second compilation
    least = trouble = _foresee(scene, i, best[0], 0.0, 0.0, np.inf)
    if least:
        room, spare = _room(scene, i)
        here, berth, course = scene.own.position[i], room + spare, scene.course
        for number in range(_tracks(scene, i)):
            berth = max(berth, scene.around.tracks[i, number].radius + room + spare)
        least += 2 * CHANGE_COST * (held.kind != KEEPING)
        ahead = math.atan2(course[2, 2] - course[0, 2], course[2, 1] - course[0, 1])
        for number in range(-1 if held.kind != KEEPING else 0, 2 * len(DISTANCES) * HEADINGS + 1):
            kind, x, y = held.kind, held.x, held.y
            if number >= 0:
                kind, x, y = _option(number, here, ahead, berth)
            effort = _effort(kind, x, y, here, held, berth)
            cost = _foresee(scene, i, kind, x, y, least - effort) if effort < least else np.inf
            if effort + cost < least - 1e-9:
                least, trouble, best = effort + cost, cost, (kind, x, y)
    return best, best[0] == WAITING or trouble > 1


@tight_kernel
def _team_may_wait(
    scene: Scene, i: int, tracks: Choreography, members: Indices, progress: float
) -> bool:
    """Whether every slot, if it stopped now, would be out of the lanes of this robot's tracks."""
    least, spare = _room(scene, i)
    for number in range(_tracks(scene, i)):
        ship = scene.around.tracks[i, number]
        for j in members:
            miss = miss_at_rest(ship, slot_at(tracks, j, progress), 0.0, np.inf)
            if miss < ship.radius + least + spare:
                return False
    return True


@tight_kernel
def _review(
    scene: Scene,
    rows: Indices,
    point: Points,
    ahead: Ahead,
    on_detour: Flags,
    following: NDArray[Any],
    manoeuvres: NDArray[Any],
    status: Statuses,
) -> None:
    plan = ahead.tracks, ahead.pace
    for i in rows:
        held, own, flags = manoeuvres[i], following[i], 0
        if _tracks(scene, i):
            on_track = ahead.belongs[i] and not on_detour[i]
            times, waiting = (scene.own.hulls[i].lag, ahead.horizon), status[i].flags & WAIT
            _lay_course(scene.course, i, point, plan, own.progress, on_track * own.throttle, times)
            chosen, would_wait = _choose(scene, i, held)
            if waiting:  # until the team can go on in its slots
                _lay_course(scene.course, i, point, plan, own.progress, 1.0 * on_track, times)
                would_wait = _foresee(scene, i, i * 0 + KEEPING, 0.0, 0.0, np.inf) > 0
            stop = own.progress + own.rate**2 / (4 * ahead.pace.acceleration)
            may_wait = would_wait and _team_may_wait(scene, i, ahead.tracks, ahead.members, stop)
            if waiting or not may_wait:  # otherwise it first gives the team the chance to stop
                held.kind, held.x, held.y = chosen
            flags = GIVING_WAY * (held.kind != KEEPING) | WAIT * may_wait
        else:
            held.kind = KEEPING
        # Two parts that cannot hear each other want the same slots. The later leader's waits.
        flags |= WAIT * (scene.around.stranger[i] < own.leader)
        status[i].flags = status[i].flags & ~(GIVING_WAY | WAIT) | flags


@tight_kernel
def _steer(scene: Scene, rows: Indices, manoeuvres: NDArray[Any], aim: Aim) -> None:
    point, velocity = aim
    for i in rows:
        held = manoeuvres[i]
        if held.kind != KEEPING:
            for axis in range(3):
                scene.course[0, 1 + axis] = point[i, axis]
                velocity[i, axis] *= held.kind == BESIDE
            point[i, 0], point[i, 1], point[i, 2] = _target(scene, i, held.kind, held.x, held.y, 0)


@tight_kernel
def _any_traffic(around: Around) -> bool:
    found = False
    for i in range(len(around.tracked)):
        found |= around.tracked[i] > 0 or around.stranger[i] < len(around.tracked)
    return found


@tight_kernel
def _began_to_give_way(status: Statuses, active: Flags) -> bool:
    before, active[0] = active[0], False
    for i in range(len(status)):
        active[0] |= status[i].flags & (GIVING_WAY | WAIT) != 0
    return bool(active[0] and not before)


class MeetTraffic(Behaviour):
    def __init__(self, sensing_range: float, on_detour: Flags) -> None:
        self._range, self._on_detour = sensing_range, on_detour
        self._manoeuvres = np.zeros(len(on_detour), MANOEUVRE)
        self._course = np.zeros((MOMENTS + 1, 4))
        self._met = flag()  # until there is traffic, its kernels need not be compiled
        self._active = np.zeros(1, dtype=bool)  # whether any robot gives way or waits

    def review(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        issued = group.issued
        horizon, plan = HORIZON * self._range / issued.rules.cruise, issued.plan
        ahead = Ahead(plan.choreography, issued.pace.table, plan.members, issued.belongs, horizon)
        robots = self._on_detour, beliefs.following, self._manoeuvres, beliefs.status
        review = call(_review, self._scene(beliefs, group), group.rows, aim.point, ahead, *robots)
        traffic = self._met, beliefs.ships.any, call(_any_traffic, beliefs.around)
        return when(traffic, assign(self._met, True), review)

    def steer(self, beliefs: Beliefs, group: PlanGroup, aim: Aim) -> Stage:
        scene = self._scene(beliefs, group)
        return when(self._met, call(_steer, scene, group.rows, self._manoeuvres, aim))

    def on_giving_way(self, beliefs: Beliefs, stage: Stage) -> Stage:
        """Run it when a robot has begun to give way or wait, and none did before."""
        return when(self._met, when(call(_began_to_give_way, beliefs.status, self._active), stage))

    def _scene(self, beliefs: Beliefs, group: PlanGroup) -> Scene:
        solids = group.field.without_floor_and_surface().solids
        return Scene(beliefs.own, beliefs.around, solids, group.issued.rules, self._course)
