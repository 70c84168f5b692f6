"""MAVLink telemetry logs: each packet follows its time, in big-endian microseconds since 1970."""

import math
import re
from pathlib import Path

import numpy as np

from shoal.formats import limits
from shoal.formats.extras import require
from shoal.formats.logs.clocks import anchored
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.formats.text import read_bytes

# The header of GLOBAL_POSITION_INT (message 33) in MAVLink 1, and in MAVLink 2. Its checksum then
# tells a packet from a coincidence, so a damaged stretch of the file loses only itself.
_HEADER = re.compile(rb"\xfe\x1c...\x21|\xfd[\x01-\x1c][\x00\x01]....\x21\x00\x00", re.DOTALL)
_SIGNATURE = 13  # bytes
_NO_HEADING = 65535


def read_tlog(path: Path, geographic: bool, notes: list[str]) -> list[Track]:
    dialect = require("pymavlink.dialects.v20.common", "live", f"reading {path.name}")
    raw, decoder = read_bytes(path, 5 * limits.TEXT_BYTES), dialect.MAVLink(None)
    rows: dict[int, list[tuple[float, ...]]] = {}
    damaged = 0
    for header in _HEADER.finditer(raw, 8):
        start = header.start()
        signed = raw[start] == 0xFD and raw[start + 2]
        end = header.end() + raw[start + 1] + 2 + _SIGNATURE * signed
        try:
            fix = decoder.decode(bytearray(raw[start:end]))
        except dialect.MAVError:
            damaged += 1
            continue
        time = int.from_bytes(raw[start - 8 : start], "big") / 1e6
        yaw = math.nan if fix.hdg == _NO_HEADING else math.radians(90 - fix.hdg / 100)
        place = fix.lon / 1e7, fix.lat / 1e7, fix.relative_alt / 1000
        rows.setdefault(fix.get_srcSystem(), []).append((time, fix.time_boot_ms / 1e3, *place, yaw))
    if damaged:
        notes.append(Unchecked(f"{path.name}: left out {damaged} damaged position(s)."))
    tracks = []
    for system in sorted(rows):
        name, table = path.stem if len(rows) == 1 else f"system {system}", np.array(rows[system])
        # The ground station's stamps hold the radio's delays; the vehicle's own clock does not.
        times = anchored(table[:, 1], table[:, 0], name, notes)
        tracks.append(Track(name, times, table[:, 2:5], True, {"yaw": table[:, 5]}))
    return tracks
