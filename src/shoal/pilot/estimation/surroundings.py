"""Where each robot believes its teammates and the traffic to be, from its sensors or its radio."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices, Vector
from shoal.compiled import tight_kernel
from shoal.pilot.estimation.silence import Drifts, current_met, longest_run, whereabouts
from shoal.pilot.protocol.following import Timing
from shoal.pilot.protocol.inbox import Heard
from shoal.safety.base import TEAMMATE, TRACK, Around
from shoal.world.geometry.distance import Solids, behind_land
from shoal.world.own_state import OwnState
from shoal.world.sensing.percepts import SHIP, Contacts

MOST_TRACKS = 32  # for each robot; the furthest gives way to a nearer one
# A robot with sensors uses the radio to see round a corner. Older news than this would only put
# ghosts in its way.
FRESH_LAGS = 8.0
DISCS = 32  # along a silent teammate's drift, of which the nearest is kept clear of
UNDER_POWER = 0.2  # of the top speed: less way may be only the error of the drift that is met


class Senses(NamedTuple):
    range: float  # m; 0 with no sensors
    reach: float  # m between centres, beyond which the filter ignores a teammate
    rest_speed: float  # m/s


class Evidence(NamedTuple):
    """All that robots with one plan and one map have to go on."""

    contacts: Contacts
    heard: Heard
    own: OwnState
    belongs: Flags
    solids: Solids
    senses: Senses
    timing: Timing
    now: float


@tight_kernel
def _by_radio(
    status: Any, here: Vector, silence: float, run: float, overdue: float, mate: Any
) -> None:
    """It may have stopped as it spoke, or gone on for `run` seconds. Take the nearest place."""
    x, y, z = here[0] - status.x, here[1] - status.y, here[2] - status.z
    toward = x * status.vx + y * status.vy + z * status.vz
    seconds = min(max(toward / (status.vx**2 + status.vy**2 + status.vz**2 + 1e-12), 0.0), run)
    mate.x, mate.y = status.x + seconds * status.vx, status.y + seconds * status.vy
    mate.z = status.z + seconds * status.vz
    # Its approach counts for as long as it may go on, and its retreat until it is overdue.
    share = 1.0 if seconds == silence else min(max(2 - silence / overdue, 0.0), 1.0)
    mate.vx, mate.vy, mate.vz = share * status.vx, share * status.vy, share * status.vz
    mate.accuracy = status.accuracy


@tight_kernel
def _disc(lies: complex, drift: complex, run: complex, here: complex) -> tuple[complex, complex]:
    """The place on its run from which this drift would bring it nearest, and where it then is."""
    along = ((here - lies - drift) * run.conjugate()).real / (run.real**2 + run.imag**2 + 1e-12)
    start = lies + min(max(along, 0.0), 1.0) * run
    return start, start + drift


@tight_kernel
def _adrift(
    capsule: tuple[complex, complex, float, float],
    run: complex,
    silence: float,
    here: complex,
    solids: Solids,
    mate: Any,
) -> None:
    """It may have drifted since, too. Move `mate` to the nearest disc of its whereabouts.

    `run` is the furthest that it may have sailed first. Nothing drifts over land.
    """
    lies, drifted, least, most = capsule
    gap, nearest = abs(here - complex(mate.x, mate.y)), 0
    for k in range(1, DISCS + 1):
        _, centre = _disc(lies, k / DISCS * (drifted - lies), run, here)
        apart = abs(here - centre) - k / DISCS * (most - least)
        if apart < gap:
            gap, nearest = apart, k
    for k in range(nearest, 0, -1 - nearest // 8):
        start, centre = _disc(lies, k / DISCS * (drifted - lies), run, here)
        spread = k / DISCS * (most - least)
        edge = centre + (here - centre) * min(spread / (abs(here - centre) + 1e-12), 1.0)
        if not behind_land(solids, (start.real, start.imag, 0.0), (edge.real, edge.imag, 0.0)):
            mate.x, mate.y, mate.spread = centre.real, centre.imag, spread
            # Only the head of that water moves. A robot beside it must not be herded along.
            growth = (edge - start) / silence * (k == DISCS)
            mate.vx, mate.vy = growth.real, growth.imag
            return


@tight_kernel
def locate_teammates(
    evidence: Evidence, rows: Indices, following: NDArray[Any], drifts: Drifts, around: Around
) -> int:
    """Returns how many ships, silent hulls and old tracks there are to look at more closely."""
    contacts, heard, own, belongs, solids, senses, timing, now = evidence
    others = 0
    for i in rows:
        here = own.position[i, 0], own.position[i, 1], own.position[i, 2]
        around.first[i] = count = contacts.first[i]
        others, around.stranger[i] = others + around.tracked[i], len(belongs)
        for k in range(contacts.first[i], contacts.first[i + 1]):
            contact, mate = contacts.entries[k], around.teammates[count]
            if contact.robot == SHIP:
                others += 1
                continue
            status = heard.table[heard.view_of[i], contact.robot]
            mate.spread, mate.member = 0.0, belongs[contact.robot]
            if contact.sensed:
                others += now - status.arrived > timing.timeout
                mate.x, mate.y, mate.z, mate.age = contact.x, contact.y, contact.z, 0.0
                mate.vx, mate.vy, mate.vz = contact.vx, contact.vy, contact.vz
                mate.accuracy = own.accuracy[i]
            elif senses.range and now - status.time > FRESH_LAGS * own.hulls[i].lag:
                continue
            else:
                # When nobody is heard, everyone holds: that silence is no sign of sailing on.
                until = min(now, following[i].anyone_at + timing.deaf)
                if until < now and own.hulls[i].turn_radius and mate.member and len(belongs) > 2:
                    continue  # to steer round its last place may be to meet it
                silence = max(until - status.time, 0.0)
                hull = own.hulls[contact.robot]
                run = min(silence, longest_run(hull, timing))
                _by_radio(status, here, silence, run, timing.overdue, mate)
                mate.age = min(max(now - status.time, 0.0), 2 * timing.overdue)
                # That all of several teammates have died at once is less likely than a dead link.
                silence = silence if len(belongs) > 2 else now - status.time
                if silence > 2 * timing.overdue and not senses.range:
                    current, downwind = (
                        current_met(drifts, i, own.hulls[i]),
                        drifts.leeway[contact.robot],
                    )
                    capsule = whereabouts(status, hull, silence, current, downwind)
                    sailed = run * complex(status.vx, status.vy)
                    _adrift(capsule, sailed, silence, complex(here[0], here[1]), drifts.land, mate)
                    mate.member &= silence < timing.timeout
            distance = math.sqrt(
                (mate.x - here[0]) ** 2 + (mate.y - here[1]) ** 2 + (mate.z - here[2]) ** 2
            )
            late = mate.age + own.hulls[i].lag - own.hulls[i].rated_lag
            if distance - mate.spread > senses.reach + 3.5 * late * own.hulls[i].max_speed:
                continue
            if mate.spread - distance > senses.reach:
                continue  # so deep in that water, no way is nearer to it: the plan leads out
            in_range = not contact.sensed and distance < senses.range
            if in_range and not behind_land(solids, here, (mate.x, mate.y, mate.z)):
                continue  # it would be seen there
            mate.robot, count = contact.robot, count + 1
        around.last[i] = count
    return others


@tight_kernel
def keep_track(around: Around, i: int, contact: Any, bow: complex, own: OwnState) -> None:
    tracks, row, furthest = around.tracks[i], around.tracked[i], 0.0
    for k in range(around.tracked[i]):
        track = tracks[k]
        apart = math.sqrt(
            (track.x - contact.x) ** 2 + (track.y - contact.y) ** 2 + (track.z - contact.z) ** 2
        )
        if track.unseen and apart < contact.radius:
            row = k
            break
    if row == len(tracks):
        furthest = math.hypot(contact.x - own.position[i, 0], contact.y - own.position[i, 1])
        for k in range(len(tracks)):
            distance = math.hypot(
                tracks[k].x - own.position[i, 0], tracks[k].y - own.position[i, 1]
            )
            if distance > furthest:
                row, furthest = k, distance
    if row < len(tracks):
        track, around.tracked[i] = tracks[row], max(around.tracked[i], row + 1)
        track.x, track.y, track.z, track.unseen = contact.x, contact.y, contact.z, 0.0
        track.vx, track.vy, track.vz = contact.vx, contact.vy, contact.vz
        track.radius, track.half_height = contact.radius, contact.half_height
        track.bow_x, track.bow_y = bow.real, bow.imag


@tight_kernel
def track_traffic(evidence: Evidence, rows: Indices, elapsed: float, around: Around) -> bool:
    """Ships, and lost robots adrift. One that goes behind land is taken to hold its course.

    Returns whether a silent hull is in sight.
    """
    contacts, heard, own, belongs, solids, senses, timing, now = evidence
    any_silent = False
    for i in rows:
        tracks = around.tracks[i]
        for k in range(around.tracked[i]):
            track = tracks[k]
            track.x, track.y = track.x + elapsed * track.vx, track.y + elapsed * track.vy
            track.z, track.unseen = track.z + elapsed * track.vz, track.unseen + timing.step
        for k in range(contacts.first[i], contacts.first[i + 1]):
            contact = contacts.entries[k]
            if contact.robot != SHIP:
                silence = now - heard.table[heard.view_of[i], contact.robot].arrived
                speed = math.sqrt(contact.vx**2 + contact.vy**2 + contact.vz**2)
                any_silent |= contact.sensed and silence > timing.timeout
                lost = contact.sensed and silence > timing.timeout and not belongs[contact.robot]
                if not lost or speed < senses.rest_speed:
                    continue
                # One that still makes way long after it fell silent has a pilot, and a filter.
                hull, water = own.hulls[contact.robot], own.current[i]
                way = math.hypot(contact.vx - water[0], contact.vy - water[1])
                if silence > hull.glide and way > max(
                    senses.rest_speed, UNDER_POWER * hull.max_speed
                ):
                    around.stranger[i] = min(around.stranger[i], contact.robot)
                    continue
            keep_track(around, i, contact, 0j, own)
        here, kept = (own.position[i, 0], own.position[i, 1], own.position[i, 2]), 0
        for k in range(around.tracked[i]):
            track = tracks[k]
            near = math.hypot(track.x - here[0], track.y - here[1]) < senses.range + track.radius
            if not track.unseen or (near and behind_land(solids, here, (track.x, track.y, 0.0))):
                tracks[kept] = track
                kept += 1
        around.tracked[i] = kept
    return any_silent


def nothing_around(robots: int, teammates: int = 0) -> Around:
    stranger = np.full(robots, robots)
    first, last, tracked, advised = np.zeros((4, robots), dtype=np.int64)
    tracks = np.zeros((robots, MOST_TRACKS), TRACK)
    return Around(np.zeros(teammates, TEAMMATE), first, last, tracks, tracked, advised, stranger)
