"""What a track cannot have done: a fix out of the vehicle's reach, or a pace not its own."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.results.judge.wording import metres
from shoal.world.scenario import Scenario

_BEYOND_DOUBT = 2.0  # times the top speed: a hull may surf, or be faster than its entry says
_TOO_FAST = 1.25  # times the top speed, when kept up
_TOO_SLOW = 0.05  # of the route's speed, when never passed
_GLITCH = 5.0  # s: so short a stretch at an end of the log, cut off by a jump, is no real place
_WINDOW = 5.0  # s over which a speed is kept up
_SLOWEST_LOGGER = 20.0  # s between samples


def _scatter(scenario: Scenario) -> float:
    """How far (m) two true fixes of a robot at rest may be apart."""
    return float(2 * scenario.radii.max() + 5 * scenario.mission.sensing.position_noise)


def _kept_speeds(scenario: Scenario, track: Track) -> Floats:
    """Speeds (m/s) over stretches in which the robot went further than its fixes scatter."""
    stride = max(round(_WINDOW / float(np.median(np.diff(track.times)))), 1)
    stride = min(stride, max(len(track.times) // 4, 1))
    moves = np.linalg.norm(track.points[stride:] - track.points[:-stride], axis=1)
    speeds = moves / (track.times[stride:] - track.times[:-stride])
    # If it seldom did, the longest moves serve: more of them than one bad fix would make.
    longest = np.sort(moves)[-min(4 * stride + 1, len(moves))]
    return np.asarray(speeds[moves >= min(_scatter(scenario), longest)])


def _pace(scenario: Scenario, track: Track) -> float:
    return float(np.median(_kept_speeds(scenario, track))) if len(track.times) > 1 else 0.0


def in_seconds(scenario: Scenario, tracks: list[Track], notes: list[str]) -> list[Track]:
    """Times with no unit are seconds, unless only a smaller unit gives a logger's rate and a
    vehicle's speed.
    """
    bare = [track for track in tracks if track.bare_times and len(track.times) > 1]
    if not bare or min(np.median(np.diff(track.times)) for track in bare) < _SLOWEST_LOGGER:
        return tracks
    pace = max(_pace(scenario, track) for track in bare)
    for unit, name in ((1.0, ""), (1e-3, "ms"), (1e-6, "us")):
        if _TOO_SLOW * scenario.settings.speed <= pace / unit <= _TOO_FAST * scenario.top_speed:
            if not name:
                return tracks
            notes.append(
                Unchecked(
                    f"The times have no unit. They were read as {name}, because in seconds the "
                    f"team would make {pace:.2g} m/s. To be sure, head them `t ({name})`."
                )
            )
            return [replace(t, times=t.times * unit) if t.bare_times else t for t in tracks]
    notes.append(Unchecked("The times were read as seconds; if they are not, head them `t (ms)`."))
    return tracks


def question_paces(scenario: Scenario, tracks: list[Track], notes: list[str]) -> None:
    paces = np.array([_pace(scenario, track) for track in tracks])
    fastest, pace = tracks[paces.argmax()], paces.max()
    travelled = np.ptp(fastest.points, axis=0).max() > _scatter(scenario)
    if travelled and pace > _TOO_FAST * scenario.top_speed:
        doubt = f"and its top speed is {scenario.top_speed:.3g} m/s. Check team.vehicle, and"
    elif travelled and pace < _TOO_SLOW * scenario.settings.speed:
        doubt = f"and route.speed is {scenario.settings.speed:.3g} m/s. Check"
    else:
        return
    notes.append(Unchecked(f"{fastest.name} makes {pace:.3g} m/s, {doubt} the unit of the times."))


def without_glitches(
    scenario: Scenario, track: Track, start: float, notes: list[str]
) -> tuple[Track, Flags]:
    """The track less its impossible fixes, and which of its steps are jumps that it stayed at.

    `start` is the time at which the logs begin.
    """
    times, points = track.times, track.points
    # A pace that is kept up is no glitch, whatever the mission says of the vehicle.
    speed, scatter = _BEYOND_DOUBT * scenario.top_speed, _scatter(scenario)
    if len(times) > 1:
        usual = np.linalg.norm(np.diff(points, axis=0), axis=1) / np.diff(times)
        speed = max(speed, _BEYOND_DOUBT * float(np.median(usual)))
    events = scenario.mission.events
    pushes = [start + e.at for e in events if e.push and e.push.robot == track.name]

    def out_of_reach(a: np.ndarray, b: np.ndarray) -> Flags:
        a, b = np.minimum(a, b), np.maximum(a, b)
        far = (
            np.linalg.norm(points[b] - points[a], axis=-1) > speed * (times[b] - times[a]) + scatter
        )
        for pushed in pushes:
            far &= (pushed < times[a] - scenario.settings.step) | (pushed > times[b])
        return np.asarray(far)

    rows = np.arange(len(times))
    cuts = np.flatnonzero(out_of_reach(rows[:-1], rows[1:])) + 1
    runs = [rows[a:b] for a, b in pairwise([0, *cuts, len(rows)])]
    longest, kept = int(np.argmax([len(run) for run in runs])), np.ones(len(rows), bool)
    # Outwards from the longest stretch, one that is both entered and left by a jump is a glitch.
    for outwards in (runs[longest:], [run[::-1] for run in runs[longest::-1]]):
        last = outwards[0][-1]
        for run in outwards[1:]:
            stays = run is outwards[-1] and abs(times[run[-1]] - times[run[0]]) > _GLITCH
            if stays or not out_of_reach(last, run[0]):
                last = run[-1]
            else:
                kept[run] = False
    good = rows[kept]
    if len(bad := rows[~kept]):
        away = np.linalg.norm(points[bad[0]] - points[good[np.abs(good - bad[0]).argmin()]])
        notes.append(
            Unchecked(
                f"{track.name}'s fix at t = {times[bad[0]] - start:.1f} s is impossible: it is "
                f"{metres(float(away))} from the track. Left out {len(bad)} such fix(es)."
            )
        )
    jumps = out_of_reach(good[:-1], good[1:])
    for k in np.flatnonzero(jumps)[:1]:
        away = np.linalg.norm(points[good[k + 1]] - points[good[k]])
        notes.append(
            Unchecked(
                f"{track.name}'s fix at t = {times[good[k + 1]] - start:.1f} s is impossible: it "
                f"jumps {metres(float(away))}, and stays there. "
                f"{jumps.sum()} such jump(s) were not judged as motion."
            )
        )
    return track.only(kept), jumps
