"""A vehicle's velocity, yaw and throttle, from ArduPilot's .bin, a .tlog or a run folder."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.extras import require
from shoal.formats.logs.autopilots import _reading, opened_dataflash
from shoal.formats.text import check_file, read_bytes
from shoal.mission.hulls import VehicleSpec
from shoal.results import columns
from shoal.results.opening import open_run

# The headers of HEARTBEAT, GLOBAL_POSITION_INT and VFR_HUD, in MAVLink 1 and in MAVLink 2.
_HEADER = re.compile(
    rb"(?=(\xfe[\x09\x14\x1c]...[\x00\x21\x4a]|\xfd[\x01-\x1c][\x00\x01]....[\x00\x21\x4a]\x00\x00))",
    re.DOTALL,
)
_CHECKSUM, _SIGNATURE = 2, 13  # bytes
_NO_HEADING = 65535
_ARMED = 128  # in HEARTBEAT's base_mode
_AUTOPILOT = 1  # MAVLink's number for that component


class Recording(NamedTuple):
    name: str
    times: Floats  # s
    east: Floats  # m/s over the ground; NaN while it was not under its own power
    north: Floats
    yaw: Floats  # rad, anticlockwise from east
    throttle: Floats  # the share of full; NaN if it was not logged
    described: VehicleSpec | None = None  # as a run's mission has it


def read_recordings(path: Path, notes: list[str]) -> list[Recording]:
    """One for each vehicle in the log."""
    if path.is_dir():
        return _read_run(path, notes)
    check_file(path, 25 * limits.BINARY_BYTES)
    if path.suffix.lower() == ".bin":
        return _read_dataflash(path, notes)
    if path.suffix.lower() == ".tlog":
        return _read_tlog(path)
    raise InputError(
        f"{path.name} is not a kind of log that Shoal fits.",
        "Give ArduPilot's .bin, a ground station's .tlog or the folder of `shoal live`.",
    )


def _read_dataflash(path: Path, notes: list[str]) -> list[Recording]:
    dataflash = require("pymavlink.DFReader", "live", f"reading {path.name}")
    rows: dict[str, list[tuple[float, ...]]] = {"XKF1": [], "NKF1": []}  # EKF3's, and EKF2's
    throttle, armed = math.nan, None
    with (
        _reading(path, "ArduPilot", b"\xa3\x95", notes),
        opened_dataflash(dataflash.DFReader_binary, path) as log,
    ):
        while (entry := log.recv_match(type=[*rows, "THR", "ARM"])) is not None:
            kind = entry.get_type()
            if kind == "THR":
                throttle = entry.ThrOut / 100
            elif kind == "ARM":
                if entry.ArmState and armed is None:  # what came before was logged disarmed
                    rows = {name: [] for name in rows}
                armed = bool(entry.ArmState)
            elif armed is not False and getattr(entry, "C", 0) == 0:
                yaw = math.radians(90 - entry.Yaw)
                rows[kind].append((entry.TimeUS / 1e6, entry.VE, entry.VN, yaw, throttle))
    if not (table := rows["XKF1"] or rows["NKF1"]):
        raise InputError(
            "it holds no velocity of an armed vehicle (XKF1 or NKF1).",
            "Turn on the attitude in LOG_BITMASK, and sail again.",
            place=str(path),
        )
    return [Recording(path.stem, *np.array(table).T)]


def _messages(path: Path) -> Iterator[Any]:
    """Those whose checksum holds, so that a damaged stretch of the file loses only itself."""
    dialect = require("pymavlink.dialects.v20.common", "live", f"reading {path.name}")
    raw, decoder = read_bytes(path, 5 * limits.TEXT_BYTES), dialect.MAVLink(None)
    for header in _HEADER.finditer(raw):
        start = header.start()
        signed = raw[start] == 0xFD and raw[start + 2]
        end = header.end(1) + raw[start + 1] + _CHECKSUM + _SIGNATURE * signed
        with suppress(dialect.MAVError):
            yield decoder.decode(bytearray(raw[start:end]))


def _read_tlog(path: Path) -> list[Recording]:
    """On the vehicle's clock, since the ground station's holds the radio's delays."""
    rows: dict[int, list[tuple[float, ...]]] = {}
    throttle: dict[int, float] = {}
    disarmed: dict[int, bool] = {}
    for message in _messages(path):
        system, kind = message.get_srcSystem(), message.get_type()
        if message.get_srcComponent() != _AUTOPILOT:
            continue
        if kind == "HEARTBEAT":
            disarmed[system] = not message.base_mode & _ARMED
        elif kind == "VFR_HUD":
            throttle[system] = message.throttle / 100
        elif not disarmed.get(system) and (message.lat or message.lon):
            yaw = math.nan if message.hdg == _NO_HEADING else math.radians(90 - message.hdg / 100)
            state = message.vy / 100, message.vx / 100, yaw, throttle.get(system, math.nan)
            rows.setdefault(system, []).append((message.time_boot_ms / 1e3, *state))
    if not rows:
        raise InputError(
            "it holds no velocity of an armed vehicle (GLOBAL_POSITION_INT).",
            "Check that it is a ground station's log, and that the vehicle had a fix.",
            place=str(path),
        )
    return [
        Recording(path.stem if len(rows) == 1 else f"system {system}", *np.array(table).T)
        for system, table in sorted(rows.items())
    ]


def _read_run(folder: Path, notes: list[str]) -> list[Recording]:
    run = open_run(folder)
    if not run.summary.get("live"):
        notes.append(f"{folder} is not from `shoal live`, so it may show only a model.")
    times, east, north, yaw, working = (
        columns.column(run, name).T for name in ("t", "vx", "vy", "yaw", "working")
    )
    east, unknown = np.where(working > 0, east, np.nan), np.full(times.shape[1], np.nan)
    return [
        Recording(name, times[k], east[k], north[k], yaw[k], unknown, spec)
        for k, (name, spec) in enumerate(zip(run.scenario.names, run.scenario.specs, strict=True))
    ]
