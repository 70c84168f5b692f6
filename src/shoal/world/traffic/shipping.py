"""The ships that a mission describes, or that its recordings of AIS hold."""

import math
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.ais import read_ais
from shoal.formats.ais.reports import Particulars
from shoal.formats.maps.content import WGS84
from shoal.formats.notes import Unchecked
from shoal.mission.keys.ships import ShipEntry
from shoal.mission.schema import Mission
from shoal.mission.source import about, spell
from shoal.world.chart import Obstacle
from shoal.world.geometry.frames import Box, Frame
from shoal.world.geometry.places import locate
from shoal.world.geometry.projection import LocalProjection
from shoal.world.traffic.ships import UNDER_WAY, Ship, usual_beam

USUAL_LENGTH, UNSTATED_LENGTH = 10.0, 20.0  # m: of a mission's ship; of one in AIS
TURNING_LENGTHS = 2.0  # the radius of a ship's turn
FOR_EVER = 1e7  # s
FASTEST = 40.0  # m/s: a report that needs more is wrong
LONGEST_SILENCE = 600.0  # s, across which a ship under way is still interpolated
SWINGING_ROOM = 50.0  # m that a ship at rest may wander, with its fixes' errors


def read_ships(
    mission: Mission, projection: LocalProjection | None, box: Box, notes: list[str]
) -> tuple[list[Ship], list[Obstacle]]:
    """The ships that move, and those that lie at rest all the while."""
    ships: list[Ship] = []
    for index, entry in enumerate(mission.world.ships):
        with about("world", "ships", index):
            if entry.file is None:
                ships.append(_described(entry, index, projection))
            else:
                path = mission.source.path(entry.file)
                ships += _recorded(path, _start_of(entry, index), projection, box, notes)
    if len(ships) > limits.SHIPS:
        cause = f"{len(ships):,} ships are near the mission; the limit is {limits.SHIPS:,}."
        raise InputError(cause, "Cut the recording to the mission's hours.", key=("world", "ships"))
    at_rest = [_is_at_rest(ship) for ship in ships]
    moving = [ship for ship, rests in zip(ships, at_rest, strict=True) if not rests]
    return moving, [_moored(ship) for ship, rests in zip(ships, at_rest, strict=True) if rests]


def _start_of(entry: ShipEntry, index: int) -> datetime | None:
    fields = ShipEntry.model_fields
    for name in fields.keys() - {"file", "from"}:
        if getattr(entry, name) != fields[name].default:
            cause = f"world.ships[{index}] has a file, and so cannot have `{name}`."
            raise InputError(cause, "Give each ship of your own an entry of its own.")
    start: datetime | None = getattr(entry, "from")
    return start


def _described(entry: ShipEntry, index: int, projection: LocalProjection | None) -> Ship:
    key = ("world", "ships", index)
    steered = entry.course_deg is not None or entry.via or entry.speed == 0
    if entry.at is None or entry.speed is None or not steered or getattr(entry, "from"):
        remedy = "Give `at`, `speed`, and `course_deg` or `via`; or `file` and `from`."
        raise InputError(f"{spell(key)} is neither a ship nor a recording.", remedy)
    length = entry.length or USUAL_LENGTH
    places = locate([entry.at, *entry.via], projection, key)[:, :2] @ (1, 1j)
    yaw = math.pi / 2 - math.radians(entry.course_deg or 0.0)
    if entry.course_deg is None and entry.via:
        yaw = float(np.angle(places[1] - places[0]))
    knots = sailed(places, yaw, entry.speed, TURNING_LENGTHS * length)
    name, beam = entry.name or f"ship {index + 1}", min(entry.beam or usual_beam(length), length)
    return Ship(name, length, beam, knots, entry.transponder, entry.restricted, entry.obeys)


def sailed(places: NDArray[Any], yaw: float, speed: float, radius: float) -> Floats:
    """It turns toward each place in turn. One that lies within its turning circle it lets go."""
    time, here, stride = 0.0, complex(places[0]), math.radians(6)
    knots = [(time, here.real, here.imag, yaw)]
    for place in map(complex, places[1:] if speed else ()):
        while abs(place - here) > 1e-6:
            off = float(np.angle((place - here) * np.exp(-1j * yaw)))
            centre = here + radius * np.exp(1j * (yaw + math.copysign(math.pi / 2, off)))
            if abs(off) > stride and abs(place - centre) < radius:
                break
            metres = abs(place - here) if abs(off) <= stride else radius * stride
            turned = min(max(off, -stride), stride)
            first = min(metres, radius * stride)  # over which its bow comes round
            yaw += turned
            for each in filter(None, (first, metres - first)):
                time, here = time + each / speed, here + each * np.exp(1j * yaw)
                knots.append((time, here.real, here.imag, yaw))
    end = here + FOR_EVER * speed * np.exp(1j * yaw)
    return np.array([*knots, (time + FOR_EVER, end.real, end.imag, yaw)])


def _recorded(
    path: Path,
    start: datetime | None,
    projection: LocalProjection | None,
    box: Box,
    notes: list[str],
) -> list[Ship]:
    if projection is None:
        cause = f"{path.name} is on latitude and longitude, but the start has none."
        raise InputError(cause, "Give route.start or world.origin as {lat, lon}.")
    frame = Frame(WGS84, projection)
    window = west, south, east, north = frame.box(box)
    recording = read_ais(path, window)
    if not recording.reports:
        raise InputError("it holds no ship's position.", "Record it again.", place=str(path))
    first, last = (each(report.time for report in recording.reports) for each in (min, max))
    began = first if start is None else start.replace(tzinfo=start.tzinfo or UTC).timestamp()
    if not first - LONGEST_SILENCE <= began <= last:
        span = " to ".join(
            f"{datetime.fromtimestamp(t, UTC):%Y-%m-%d %H:%M:%S}" for t in (first, last)
        )
        raise InputError(f"`from` is outside {path.name}'s times.", f"It runs from {span} UTC.")
    ships, dropped = [], recording.dropped
    ordered = sorted(recording.reports, key=lambda report: (report.mmsi, report.time))
    for mmsi, its in groupby(ordered, lambda report: report.mmsi):
        time, _, lon, lat, heading = np.array(list(its))[:, :5].T
        if not (
            lon.max() >= west and lon.min() <= east and lat.max() >= south and lat.min() <= north
        ):
            continue
        rows = np.column_stack(
            [time - began, frame.to_metres(np.column_stack([lon, lat])), heading]
        )
        rows = rows[np.append(True, np.diff(time) > 0)]  # several receivers hear one report
        sound = _plausible(rows)
        dropped += int((~sound).sum())
        particulars = recording.particulars.get(mmsi, Particulars())
        if ship := _tracked(rows[sound], particulars, mmsi, (first - began, last - began)):
            ships.append(ship)
    notes += recording.notes
    notes.append(
        f"{path.name}: {len(ships)} ship(s) near the route; dropped {dropped:,} bad report(s)."
    )
    notes.append(
        Unchecked(
            f"{path.name} ends {last - began:,.0f} s after the start. Ships after that, and those "
            "that sent no AIS, are not in the run; none of them reacts to the team."
        )
    )
    return ships


def _plausible(rows: Floats) -> Flags:
    """The longest run of reports of which each can be reached from the last."""
    sound = np.isfinite(rows[:, 1:3]).all(axis=1)
    runs: list[list[int]] = []
    for k in np.flatnonzero(sound).tolist():
        for run in runs:
            seconds, east, north, _ = rows[k] - rows[run[-1]]
            if math.hypot(east, north) <= FASTEST * seconds + SWINGING_ROOM:
                run.append(k)
                break
        else:
            runs.append([k])
        runs.sort(key=len, reverse=True)
    return np.isin(np.arange(len(rows)), runs[0] if runs else [])


def _tracked(rows: Floats, its: Particulars, mmsi: int, span: tuple[float, float]) -> Ship | None:
    """`rows` hold the time, x, y and the heading (degrees); `span` is the whole recording's."""
    if not len(rows):
        return None
    steps = np.diff(rows[:, :3], axis=0)
    metres = np.hypot(steps[:, 1], steps[:, 2])
    moving = metres > UNDER_WAY * steps[:, 0]
    # A knot takes the course that leaves it, and at rest the ship's own heading, or its last.
    yaw = math.pi / 2 - np.radians(rows[:, 3])
    courses = np.arctan2(steps[:, 2], steps[:, 1])
    yaw[1:][moving], yaw[:-1][moving] = courses[moving], courses[moving]
    length = its.length or UNSTATED_LENGTH
    beam, known = min(its.beam or usual_beam(length), length), np.flatnonzero(np.isfinite(yaw))
    if len(known):
        yaw = np.unwrap(
            yaw[known[(np.searchsorted(known, np.arange(len(yaw)), "right") - 1).clip(0)]]
        )
    else:
        yaw, beam = np.zeros(len(yaw)), length  # it may lie any way
    knots = [*np.column_stack([rows[:, :3], yaw])]
    for k in np.flatnonzero((steps[:, 0] > LONGEST_SILENCE) & (metres > SWINGING_ROOM))[::-1]:
        knots.insert(k + 1, np.array([rows[k, 0] + 1e-3, np.nan, np.nan, np.nan]))
    # A ship at rest reports seldom, so it lay there before its first report and after its last.
    if not moving[:1].any() and rows[0, 0] - span[0] < LONGEST_SILENCE:
        knots.insert(0, np.array([min(span[0], 0.0) - 1, *knots[0][1:]]))
    if not moving[-1:].any() and span[1] - rows[-1, 0] < LONGEST_SILENCE:
        knots.append(np.array([FOR_EVER, *knots[-1][1:]]))
    table = np.array(knots)
    table = table[max(int(np.searchsorted(table[:, 0], 0.0, "right")) - 1, 0) :]
    if len(table) < 2:
        return None
    return Ship(its.name or f"MMSI {mmsi}", length, beam, table, restricted=its.restricted)


def _is_at_rest(ship: Ship) -> bool:
    knots = ship.knots
    always = knots[0, 0] <= 0 and knots[-1, 0] >= FOR_EVER
    return bool(always and np.ptp(knots[:, 1:3], axis=0).max() <= SWINGING_ROOM)


def _moored(ship: Ship) -> Obstacle:
    """All the water that it swings through. AIS shows it before the team sets out."""
    _, x, y, yaw = ship.knots.T
    keel = np.outer([-1, 1], (ship.length - ship.beam) / 2 * np.exp(1j * yaw)) + x + 1j * y
    outline = shapely.multipoints(np.column_stack([keel.real.ravel(), keel.imag.ravel()]))
    hull = outline.convex_hull.buffer(ship.beam / 2 / math.cos(math.pi / 8), quad_segs=2)
    return Obstacle(hull, known=ship.transponder, name=ship.name)
