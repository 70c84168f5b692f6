"""One track for each robot, in the mission's metres and in order of time."""

import re
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.formats.values.characters import plain
from shoal.world.geometry.places import looks_like_degrees
from shoal.world.scenario import Scenario

_MOST_NAMED = 12


def _word(name: str) -> str:
    return re.sub(r"[\W_]+", "", plain(name)).casefold() or name


def assign_tracks(scenario: Scenario, tracks: list[Track], notes: list[str]) -> list[Track]:
    """By name, whatever its capitals and punctuation; and otherwise in order."""
    names, words = set(scenario.names), dict[str, list[str]]()
    for name in scenario.names:
        words.setdefault(_word(name), []).append(name)
    pieces: dict[str, list[Track]] = {}
    spelt: dict[str, str] = {}  # the first spelling of each name that no robot has
    for track in tracks:
        word, name = _word(track.name), track.name
        if name not in names:
            name = words[word][0] if len(words.get(word, ())) == 1 else spelt.setdefault(word, name)
        pieces.setdefault(name, []).append(track)
    spare = [name for name in pieces if name not in names]
    missing = [name for name in scenario.names if name not in pieces]
    if missing and len(missing) != len(spare):
        raise InputError(
            f"no track is named {', '.join(missing[:8])}; the logs hold {len(pieces)}: "
            f"{', '.join(list(pieces)[:8])}.",
            "Give one track for each robot, named for it in the log or by its file.",
        )
    if missing:
        pairs = list(zip(missing, spare, strict=True))
        pieces |= {name: pieces[logged] for name, logged in pairs}
        told = ", ".join(f"{name} is {logged}" for name, logged in pairs[:_MOST_NAMED])
        note = f"Tracks were given to robots in order: {told}."
        # A team with no names has no better order; one with names may have another boat's log.
        named = len(missing) < len(names) or any(r.name for r in scenario.mission.team.robots or [])
        notes.append(Unchecked(note) if named else note)
    elif spare:
        notes.append(Unchecked(f"Not in the team, so left out: {', '.join(spare[:_MOST_NAMED])}."))
    return [
        _joined(scenario, name, pieces[name], spec.planar, notes)
        for name, spec in zip(scenario.names, scenario.specs, strict=True)
    ]


def _in_metres(scenario: Scenario, track: Track, notes: list[str]) -> Floats:
    points, projection = track.points.copy(), scenario.chart.projection
    if not track.geographic:
        fixes = points[np.isfinite(points).all(axis=1), :2]
        cramped = projection and len(fixes) and np.ptp(fixes, axis=0).max() < 1
        if cramped and looks_like_degrees(fixes, projection) is not None:
            question = "x and y were read as metres. Are they a longitude and a latitude?"
            notes.append(Unchecked(f"{track.name}'s {question} If so, head them lon and lat."))
        return points
    if projection is None:
        cause = f"{track.name}'s track has latitudes and longitudes, but the mission has none."
        raise InputError(cause, "Give the mission's route.start or world.origin as {lat, lon}.")
    points[~points[:, :2].any(axis=1)] = np.nan  # a receiver with no fix reports 0°, 0°
    fixed = np.isfinite(points[:, :2]).all(axis=1)
    points[:, 0], points[:, 1] = projection.to_metres(points[:, 0], points[:, 1])
    far = fixed & ~(np.hypot(points[:, 0], points[:, 1]) <= limits.REACH)
    if far.sum() > fixed.sum() / 2:
        lon, lat, _ = track.points[far.argmax()]
        raise InputError(
            f"{track.name}'s track is at lat {lat:.4f}, lon {lon:.4f}, which is over "
            f"{limits.REACH / 1000:.0f} km from the mission.",
            "Check that it is this mission's log, that lat and lon are not swapped, and that "
            "south and west are marked.",
        )
    return points


def _joined(
    scenario: Scenario, name: str, pieces: list[Track], planar: bool, notes: list[str]
) -> Track:
    times = np.concatenate([piece.times for piece in pieces])
    points = np.concatenate([_in_metres(scenario, piece, notes) for piece in pieces])
    if planar:
        points[:, 2] = 0
    fixed = np.flatnonzero((np.abs(points) <= limits.COORDINATE).all(axis=1))
    if not len(fixed):
        raise InputError(f"{name}'s track holds no position.", "Check that it had a fix.")
    if len(fixed) < len(times):
        notes.append(
            Unchecked(f"{name}: left out {len(times) - len(fixed)} sample(s) with no fix.")
        )
    _, first, same = np.unique(times[fixed], return_index=True, return_inverse=True)
    apart = np.linalg.norm(points[fixed] - points[fixed][first][same], axis=1)
    if (apart > 2 * scenario.radii.max()).any():
        raise InputError(
            f"{name} is in two places, {apart.max():.3g} m apart, at one time.",
            "If the log holds several robots, name each in a `robot` column. If not, its times "
            "have lost their seconds, or its clock was set back.",
        )
    if moved := np.count_nonzero(apart > scenario.settings.slot_tolerance):
        notes.append(Unchecked(f"{name}: left out {moved} sample(s) whose time repeats another's."))
    shared = set.intersection(*(set(piece.extras) for piece in pieces))
    extras = {key: np.concatenate([piece.extras[key] for piece in pieces]) for key in shared}
    whole = replace(pieces[0], name=name, times=times, points=points, extras=extras)
    return replace(whole.only(fixed[first]), geographic=False)
