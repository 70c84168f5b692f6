"""The logs that autopilots keep on board: ArduPilot's .bin and PX4's .ulg."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.formats.logs.clocks import DATED
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.formats.values.places import INTEGER_DEGREE

_FIX_3D = 3  # ArduPilot's GPS.Status, and PX4's fix_type
_RECEIVERS = ("vehicle_gps_position", "sensor_gps")


@contextmanager
def _reading(path: Path, maker: str, signature: bytes, notes: list[str]) -> Iterator[None]:
    """Both libraries print what is wrong with a file, and raise errors of any kind."""
    printed, remedy = io.StringIO(), "Download it from the vehicle again."
    try:
        with path.open("rb") as file, redirect_stdout(printed), redirect_stderr(printed):
            if file.read(len(signature)) != signature:
                raise ValueError("it does not begin as one")
            yield
    except Exception as error:
        cause = f"it cannot be read as a log of {maker} ({str(error)[:200]})."
        raise InputError(cause, remedy, place=str(path)) from None
    if printed.getvalue():
        notes.append(_damaged(path))


def _damaged(path: Path) -> str:
    return Unchecked(f"{path.name} is damaged, and parts of it were left out.")


def _track(path: Path, times: Floats, points: Floats, notes: list[str]) -> list[Track]:
    if times.max() < DATED:
        notes.append(
            Unchecked(
                f"{path.name} holds no GPS time, so its clock counts from when the vehicle "
                "started, and may not be the team's."
            )
        )
    return [Track(path.stem, times, points, True)]


@contextmanager
def opened_dataflash(reader: type[Any], path: Path) -> Iterator[Any]:
    """pymavlink leaves the file open if it fails while it indexes a damaged log."""
    # Its compiled indexer prints a line for each damaged byte, where Python cannot catch it.
    os.environ.setdefault("PYMAVLINK_FAST_INDEX", "0")
    log = object.__new__(reader)
    try:
        log.__init__(str(path))
        yield log
    finally:
        for name in ("data_map", "filehandle"):
            if hasattr(log, name):
                getattr(log, name).close()


def read_dataflash(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    """The estimator's positions (POS), or else the first receiver's (GPS)."""
    dataflash = require("pymavlink.DFReader", "live", f"reading {path.name}")
    rows: dict[str, list[tuple[float, ...]]] = {"POS": [], "GPS": []}
    with (
        _reading(path, "ArduPilot", b"\xa3\x95", notes),
        opened_dataflash(dataflash.DFReader_binary, path) as log,
    ):
        while (fix := log.recv_match(type=list(rows))) is not None:
            kind = fix.get_type()
            if kind == "POS" or (fix.Status >= _FIX_3D and getattr(fix, "I", 0) == 0):
                height = getattr(fix, "RelHomeAlt", 0.0)
                rows[kind].append((fix._timestamp, fix.Lng, fix.Lat, height))
    table = np.array(rows["POS"] or rows["GPS"])
    return _track(path, table[:, 0], table[:, 1:], notes) if len(table) else []


def read_ulog(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    """The estimator's positions (vehicle_global_position), or else the first receiver's."""
    pyulog = require("pyulog", "live", f"reading {path.name}")
    with _reading(path, "PX4", b"ULog", notes), path.open("rb") as file:
        log = pyulog.ULog(file, ["vehicle_global_position", *_RECEIVERS])
        topics = {topic.name: topic.data for topic in log.data_list if topic.multi_id == 0}
        receiver = next((topics[name] for name in _RECEIVERS if name in topics), None)
        if (fixes := topics.get("vehicle_global_position", receiver)) is None:
            return []
        times, points = fixes["timestamp"] / 1e6 + _boot_time(receiver), _px4_points(fixes)
    if log.file_corruption:
        notes.append(_damaged(path))
    return _track(path, times, points, notes)


def _boot_time(receiver: dict[str, Any] | None) -> float:
    """Seconds since 1970 at which the autopilot started; 0 if no satellite told it."""
    if receiver is None or not (told := receiver["time_utc_usec"] / 1e6 > DATED).any():
        return 0.0
    return float(
        np.median(receiver["time_utc_usec"][told] / 1e6 - receiver["timestamp"][told] / 1e6)
    )


def _px4_points(fixes: dict[str, Any]) -> Floats:
    """Heights are from the first fix. Before PX4 1.15, a receiver's fields were integers."""
    names = ("lon", "lat", "alt")
    if "latitude_deg" in fixes:
        names = ("longitude_deg", "latitude_deg", "altitude_msl_m")
    points = np.column_stack([fixes[name] for name in names]).astype(float)
    if fixes[names[0]].dtype.kind == "i":
        points /= INTEGER_DEGREE, INTEGER_DEGREE, 1000
    valid = np.ones(len(points), bool) & (fixes.get("fix_type", _FIX_3D) >= _FIX_3D)
    valid &= fixes.get("lat_lon_valid", 1) != 0
    points[:, 2] -= points[valid.argmax(), 2]
    points[~valid] = np.nan
    return points
