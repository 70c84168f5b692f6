"""Logs in CSV and GPX."""

import itertools
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.gpx import gpx_position, read_gpx
from shoal.formats.logs.table_times import Clock, one_clock, read_clocks, refuse_absurd
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.formats.table import Table, text_from_cell
from shoal.formats.table_places import read_places_table, read_positions
from shoal.formats.text import shorten
from shoal.formats.values.times import BadTime, read_times
from shoal.formats.xml_file import Element

# Shoal's own export has these; they are used where present.
_EXTRAS = ("vx", "vy", "vz", "slot_x", "slot_y", "slot_z", "energy_wh", "separation", "clearance")
_ROBOT = ("robot", "name", "vehicle", "boat", "id", "vessel", "robot_id", "vehicle_id", "sysid")


def _extras(table: Table, own: bool) -> dict[str, Floats]:
    columns = {name: table.find([name], prefixed=False) for name in _EXTRAS if own}
    extras = {name: table.numbers(column) for name, column in columns.items() if column}
    if working := table.find(["working"], prefixed=False):
        failed = np.isin(np.char.lower(table.cells(working)), ("false", "0", "no"))
        extras["working"] = np.where(failed, 0.0, 1.0)
    return extras


def read_csv_log(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    table = read_places_table(path, notes)
    own = bool(table.matching(["slot_x"]))  # Shoal's export, whose metres and seconds are exact
    points, in_degrees = read_positions(table, prefer_degrees=geographic and not own)
    clocks, extras = read_clocks(table, notes), _extras(table, own)
    robots, rows = table.find(_ROBOT, prefixed=False), dict[str, list[int]]()
    for row, cell in enumerate(table.cells(robots) if robots else [path.stem] * len(points)):
        if not cell:
            raise table.refuse(row, "this row names no robot.", "Fill in its name.")
        rows.setdefault(text_from_cell(cell), []).append(row)
    tracks = []
    for name, its in rows.items():
        times, bare = one_clock([Clock(each[its], bare) for each, bare in clocks], name, notes)
        # A receiver with no fix may have no time either.
        fixed = np.isfinite(points[its, 0]) & (points[its, :2].any(axis=1) | (not in_degrees))
        timed = fixed | np.isfinite(times)
        refuse_absurd(table, its, np.where(timed, times, 0.0))
        if not timed.all():
            notes.append(
                Unchecked(f"{name}: left out {(~timed).sum()} row(s) with no time or fix.")
            )
        own_extras = {key: values[its] for key, values in extras.items()}
        track = Track(name, times, points[its], in_degrees, own_extras, bare and not own)
        tracks += [track.only(timed)] if timed.any() else []
    return tracks


def _gpx_track(name: str, points: list[Element], path: Path) -> Track:
    places = []
    for point in points:
        height = point.findtext("ele") or "0"
        try:
            places.append((*gpx_position(point, path), float(height)))
        except InputError:
            raise
        except ValueError:
            cause = f"the height {shorten(height)} is not a number."
            raise InputError(
                cause, "GPX gives metres.", place=f"{path}:{point.sourceline}"
            ) from None
    try:
        times = read_times([point.findtext("time") or "" for point in points])
    except BadTime as error:
        error.place = f"{path}:{points[error.row].sourceline}"
        raise
    return Track(name, times, np.array(places), True)


def read_gpx_log(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    tracks: list[Track] = []
    untimed = 0
    for track in read_gpx(path, notes).iter("trk"):
        points = list(track.iter("trkpt"))
        timed = [point for point in points if (point.findtext("time") or "").strip()]
        untimed += len(points) - len(timed)
        if timed:
            name = (track.findtext("name") or "").strip() or f"{path.stem} {len(tracks) + 1}"
            tracks.append(_gpx_track(name, timed, path))
    if untimed and not tracks:
        raise InputError("its points have no times.", "Export the recorded track.", place=str(path))
    if untimed:
        notes.append(Unchecked(f"{path.name}: left out {untimed} point(s) with no time."))
    spans = sorted((track.times.min(), track.times.max()) for track in tracks)
    if len(tracks) > 1 and all(a[1] < b[0] for a, b in itertools.pairwise(spans)):
        notes.append(
            f"{path.name}: its {len(tracks)} tracks follow each other, so are one robot's."
        )
        return [Track(path.stem, track.times, track.points, True) for track in tracks]
    return tracks
