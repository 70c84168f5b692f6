"""AIS as a receiver gives it, in NMEA 0183, through pyais."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.formats.ais.reports import KNOT, RESTRICTED, Recording, Report, angle_or_none
from shoal.formats.extras import require
from shoal.formats.text import read_text

_SENTENCE = re.compile(r"([!$])([A-Z]{5},[^*]*)\*([0-9A-Fa-f]{2})")
_TAG_TIME = re.compile(r"\\[^\\]*\bc:(\d{10})")  # in a tag block before the sentence
_POSITIONS, _PARTICULARS = (1, 2, 3, 18, 19), (5, 19, 24)  # kinds of message
NO_SPEED = 102.3  # kn


def is_nmea(path: Path) -> bool:
    with path.open("rb") as file:
        opening = file.read(2**16).replace(b"\0", b"")
    return path.suffix.lower() == ".nmea" or bool(re.search(rb"![A-Z]{2}VDM,", opening))


class Receiver:
    """Takes lines, and adds to its `recording`. The time is what was last set, or told."""

    def __init__(self, keeps_time: bool = True) -> None:
        self._pyais = require("pyais", "ais", "reading AIS in NMEA")
        self.recording, self.time, self._keeps_time = Recording(), math.nan, keeps_time
        self._parts: dict[tuple[str, str], list[str]] = {}

    def hear(self, line: str) -> None:
        if not (match := _SENTENCE.search(line)):
            self.recording.dropped += "VDM," in line
            return
        fields = match[2].split(",")
        if reduce(xor, match[2].encode()) != int(match[3], 16):
            self.recording.dropped += fields[0].endswith("VDM")
            return
        if self._keeps_time:
            self._set_clock(line, fields)
        if fields[0].endswith("VDM") and len(fields) >= 7:
            parts = self._parts.setdefault((fields[3], fields[4]), [])
            parts[:] = [*parts * (fields[2] != "1"), match[0]][-9:]
            if fields[1] == fields[2]:
                del self._parts[fields[3], fields[4]]
                try:
                    self._take(self._pyais.decode(*parts).asdict())
                except (self._pyais.exceptions.AISBaseException, ValueError, TypeError):
                    self.recording.dropped += 1

    def _set_clock(self, line: str, fields: list[str]) -> None:
        with suppress(ValueError, IndexError):
            if tag := _TAG_TIME.search(line):
                self.time = float(tag[1])
            elif fields[0].endswith(("RMC", "ZDA")):
                date = (
                    fields[9]
                    if fields[0].endswith("RMC")
                    else "".join(fields[2:4]) + fields[4][-2:]
                )
                moment = datetime.strptime(date + fields[1][:6], "%d%m%y%H%M%S")
                self.time = moment.replace(tzinfo=UTC).timestamp()

    def _take(self, message: dict[str, Any]) -> None:
        kind, mmsi = message["msg_type"], int(message["mmsi"])
        if kind in _PARTICULARS:
            its = self.recording.of(mmsi)
            its.name = (message.get("shipname") or its.name).strip()
            sizes = [
                message.get(f"to_{side}") or 0 for side in ("bow", "stern", "port", "starboard")
            ]
            its.length, its.beam = sum(sizes[:2]) or its.length, sum(sizes[2:]) or its.beam
        if kind in _POSITIONS:
            self.recording.of(mmsi).restricted = message.get("status") in RESTRICTED
            speed = KNOT * message["speed"] if message["speed"] < NO_SPEED - 0.05 else math.nan
            heading, course = (angle_or_none(message[name]) for name in ("heading", "course"))
            place = float(message["lon"]), float(message["lat"])
            self.recording.add(Report(self.time, mmsi, *place, heading, speed, course))


def read_nmea(path: Path) -> Recording:
    receiver, notes = Receiver(), list[str]()
    lines = read_text(path, notes).splitlines()
    for line in lines:  # what comes before the first time is of that time
        receiver.hear(line)
        if math.isfinite(receiver.time):
            break
    else:
        remedy = "Record the receiver's RMC or ZDA sentences too, or tag blocks with a time."
        raise InputError("it holds no time.", remedy, place=str(path))
    receiver.recording = Recording(notes=notes)
    for line in lines:
        receiver.hear(line)
    return receiver.recording
