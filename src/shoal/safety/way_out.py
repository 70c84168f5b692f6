"""Whether a boat with a rudder has a way out: a whole turning circle, or a turn and a clear run.

Each is sailed in the mind, in the drift, against the solids and against all that moves as it does
now. Points of the plane are complex.
"""

import cmath
import math
from typing import Any, NamedTuple

from shoal.compiled import tight_kernel
from shoal.mission.rudder import STEERAGE_WAY
from shoal.safety.base import Around, Rules, from_track, wall_margin_at
from shoal.world.distance import Solids, nearest
from shoal.world.own_state import OwnState

SPARE_HELM = 1.25  # times the turning radius: a hull slips, and its helm takes time to bite
RUN = 2.5  # turning radii: even into a corner, a run this long leaves room to turn away
SHARED = (
    0.25  # the weight of an intrusion on a teammate, which keeps clear too and can be waited for
)
CONVERGING = math.cos(math.radians(75))  # boats that sail abreast do not count
STAND_ON = 0.25  # turning radii between the places on a run from which a turn is tried
AGROUND = 4.0  # margins more, from a breach to the rock or hull itself: any graze is better
EXITS = 12  # headings on each circle from which a run is tried


class Scene(NamedTuple):
    own: OwnState
    robot: int
    around: Around
    solids: Solids
    rules: Rules
    noise: float  # m kept beyond the margins, for the error of its position


class Trial(NamedTuple):
    """A boat some way into a manoeuvre."""

    at: complex
    yaw: float
    way: float  # m/s through the water
    time: float
    cost: float  # squared intrusions, summed along the path; the sooner, the dearer
    worst: float  # the deepest intrusion: 0 at the edge of a margin, 1 with all of it spent
    inshore: float  # the deepest on a solid
    traffic: float  # and on traffic


@tight_kernel
def setting_out(own: OwnState, i: int) -> Trial:
    yaw, velocity, drift = own.yaw[i], own.velocity[i], own.current[i]
    way = (velocity[0] - drift[0]) * math.cos(yaw) + (velocity[1] - drift[1]) * math.sin(yaw)
    return Trial(complex(own.position[i, 0], own.position[i, 1]), yaw, way, 0.0, 0.0, 0.0, 0.0, 0.0)


@tight_kernel
def converging(own: OwnState, i: int, mate: Any, cosine: float) -> bool:
    """Whether each heads for the other through the water, within the angle of this cosine."""
    toward = complex(mate.x - own.position[i, 0], mate.y - own.position[i, 1])
    way = complex(mate.vx - own.current[i, 0], mate.vy - own.current[i, 1])
    if abs(way) < STEERAGE_WAY * own.hulls[mate.robot].max_speed:
        return False
    mine, its = toward / cmath.rect(1.0, own.yaw[i]), -toward / way
    return bool(mine.real > cosine * abs(mine) and its.real > cosine * abs(its))


@tight_kernel
def _intrusions(scene: Scene, at: complex, time: float) -> tuple[float, float, float]:
    """On solids, on traffic and on teammates."""
    own, i, around, solids, rules, noise = scene
    radius, z = own.hulls[i].radius, own.position[i, 2]
    margin = max(wall_margin_at(rules, at), 0.05 * radius) + noise
    keep = radius + rules.clearance + margin
    distance = max(nearest(solids, at.real, at.imag, z, keep)[0], 0.0)
    solid = min((keep - distance) / margin, 1.0)
    solid += AGROUND * max(1 - distance / (radius + rules.clearance), 0.0)
    traffic = team = 0.0
    for k in range(around.tracked[i]):
        track = around.tracks[i, k]
        x, y, up = from_track(track, (at.real, at.imag, z), time)
        gap = math.sqrt(x * x + y * y + up * up) - track.radius - radius
        traffic = max(traffic, 1 - (gap - max(rules.clearance, rules.separation)) / margin)
    margin = max(rules.pair_margin, 0.05 * radius) + 0.5 * rules.comfort + noise
    for k in range(around.first[i], around.last[i]):
        mate = around.teammates[k]
        x, y, sailed = mate.x - at.real, mate.y - at.imag, time
        if converging(own, i, mate, CONVERGING):  # it may give way, and stop anywhere on its track
            nearest_at = -(x * mate.vx + y * mate.vy) / (mate.vx**2 + mate.vy**2 + 1e-12)
            sailed = min(max(nearest_at, 0.0), time)
        x, y = x + sailed * mate.vx, y + sailed * mate.vy
        distance = math.sqrt(x * x + y * y + (mate.z - z) ** 2)
        least = radius + own.hulls[mate.robot].radius + rules.separation
        team = max(team, 1 - (distance - least) / margin + AGROUND * max(1 - distance / least, 0.0))
    return solid, traffic, team


@tight_kernel
def sail(scene: Scene, trial: Trial, heading: float, speed: float, dt: float) -> Trial:
    """`dt` seconds on, steering for a heading that is not wrapped."""
    hull, drift = scene.own.hulls[scene.robot], scene.own.current[scene.robot]
    change = (speed - trial.way) * -math.expm1(-dt / hull.lag)
    way = trial.way + min(max(change, -hull.acceleration * dt), hull.acceleration * dt)
    if hull.coast and trial.way > 0:
        way = max(way, trial.way / (1 + trial.way * dt / hull.coast))
    mean = (way + trial.way) / 2
    most = dt * min(abs(mean) / hull.turn_radius, hull.turn_rate) / SPARE_HELM
    turn = min(max(heading - trial.yaw, -most), most)
    at = trial.at + dt * (cmath.rect(mean, trial.yaw + turn / 2) + complex(drift[0], drift[1]))
    time = trial.time + dt
    solid, traffic, team = _intrusions(scene, at, time)
    inshore = max(solid, trial.inshore)
    solid = inshore if inshore > 1 else solid  # what lies past a wall is no way out
    cost = trial.cost + (solid**2 + traffic**2 + SHARED * team**2) * dt / (hull.lag + time)
    worst = max(trial.worst, solid, traffic, team)
    return Trial(at, trial.yaw + turn, way, time, cost, worst, inshore, max(traffic, trial.traffic))


@tight_kernel
def _scales(scene: Scene, speed: float) -> tuple[float, float]:
    """The radius of a turn at this speed, and a step (s) too short to jump over anything."""
    hull = scene.own.hulls[scene.robot]
    radius = SPARE_HELM * max(hull.turn_radius, speed / hull.turn_rate)
    return radius, min(radius * math.tau / EXITS, hull.radius + scene.rules.clearance) / speed


@tight_kernel
def turn_through(
    scene: Scene, trial: Trial, angle: float, speed: float, dearest: float = math.inf
) -> Trial:
    """It gives up once it has cost more than `dearest`, as `run_on` does."""
    heading, (radius, dt) = trial.yaw + angle, _scales(scene, speed)
    while abs(heading - trial.yaw) > 1e-6 and trial.cost < dearest:
        # The last step ends with the turn, or it would sail on straight and widen the circle.
        left = abs(heading - trial.yaw) * radius / max(min(trial.way, speed), 0.1 * speed)
        trial = sail(scene, trial, heading, speed, min(dt, left))
    return trial


@tight_kernel
def _skirting(scene: Scene, trial: Trial, radius: float) -> float:
    """The heading along a solid that it closes at a fine angle, since no exit may suit a canal."""
    own, rules, widest = scene.own, scene.rules, math.tau / EXITS
    at, z = trial.at, own.position[scene.robot, 2]
    keep = own.hulls[scene.robot].radius + rules.clearance + wall_margin_at(rules, at) + scene.noise
    _, x, y, _ = nearest(scene.solids, at.real, at.imag, z, keep + radius * math.sin(widest))
    away = complex(x, y) / cmath.rect(1.0, trial.yaw)
    if -math.sin(widest) < away.real < 0:
        return trial.yaw + math.copysign(math.asin(-away.real), away.imag)
    return trial.yaw


@tight_kernel
def run_on(scene: Scene, trial: Trial, speed: float, pace: float, dearest: float) -> Trial:
    """On at `speed`, for as long as a clear run takes at `pace`."""
    radius, dt = _scales(scene, pace)
    hull, drift = scene.own.hulls[scene.robot], scene.own.current[scene.robot]
    seconds = RUN * radius / pace
    if hull.coast:  # it must not be late for that turn, nor be set into the corner as it turns
        seconds += 2 * hull.lag + seconds * min(math.hypot(drift[0], drift[1]) / pace, 0.5)
    until = trial.time + seconds
    while trial.time < until and trial.cost < dearest:
        trial = sail(scene, trial, _skirting(scene, trial, radius), speed, dt)
    return trial


@tight_kernel
def _by_turning(scene: Scene, start: Trial, speed: float, best: Trial, dearest: float) -> Trial:
    """The cheapest of `best` and the ways out that begin with a turn from here."""
    for side in (-1.0, 1.0):
        turned = start
        for number in range(EXITS):
            dearest = min(dearest, best.cost)
            if turned.cost >= dearest:
                break
            turned = turn_through(scene, turned, side * math.tau / EXITS, speed, dearest)
            out = turned if number == EXITS - 1 else run_on(scene, turned, speed, speed, dearest)
            if out.cost < dearest:
                best = out
    return best


@tight_kernel
def best_way_out(scene: Scene, start: Trial, speed: float, dearest: float) -> Trial:
    """The cheapest; or one that costs `dearest` or more, if none is cheaper than that."""
    straight = run_on(scene, start, speed, speed, dearest)
    best = _by_turning(scene, start, speed, straight, dearest)
    # In a canal, the room to turn may come only at the next corner.
    radius, dt = _scales(scene, speed)
    until, dt = start.time + RUN * radius / speed, min(dt, STAND_ON * radius / speed)
    at, z = start.at, scene.own.position[scene.robot, 2]
    walled = nearest(scene.solids, at.real, at.imag, z, 2 * radius)[0] < 2 * radius
    while start.time < until and start.cost < min(dearest, best.cost) and walled:
        start = sail(scene, start, _skirting(scene, start, radius), speed, dt)
        best = _by_turning(scene, start, speed, best, dearest)
    return best
