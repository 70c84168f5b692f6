"""Real ships by AIS: from an autopilot's receiver, or as NMEA over UDP, TCP or a serial line."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

from shoal.formats.ais.nmea import Receiver
from shoal.formats.ais.reports import RESTRICTED, Particulars, Report, angle_or_none
from shoal.live.links.addresses import Address
from shoal.live.links.mavlink.channel import MOST_READS, open_port

VALID_VELOCITY = 4  # of MAVLink's AIS_FLAGS
LONGEST_LINE = 1000  # bytes


class Heard(NamedTuple):
    report: Report  # its time is on our own clock
    particulars: Particulars


def from_autopilot(vessel: Any, now: float) -> Heard:
    """From AIS_VESSEL."""
    speed = 0.01 * vessel.velocity if vessel.flags & VALID_VELOCITY else math.nan
    heading, course = angle_or_none(0.01 * vessel.heading), angle_or_none(0.01 * vessel.COG)
    place = 1e-7 * vessel.lon, 1e-7 * vessel.lat
    particulars = Particulars(
        name=vessel.name.strip("@ "),
        length=vessel.dimension_bow + vessel.dimension_stern,
        beam=vessel.dimension_port + vessel.dimension_starboard,
        restricted=vessel.navigational_status in RESTRICTED,
    )
    return Heard(
        Report(now - vessel.tslc, vessel.MMSI, *place, heading, speed, course), particulars
    )


class NmeaFeed:
    """Opening it may raise OSError. After that a failed read is a lost report."""

    def __init__(self, address: Address) -> None:
        self._receiver, self._kind = Receiver(keeps_time=False), address.kind
        self._port, self._rest = open_port(address), b""

    @property
    def dropped(self) -> int:
        return self._receiver.recording.dropped

    def heard(self, now: float) -> list[Heard]:
        receiver, recording = self._receiver, self._receiver.recording
        receiver.time, recording.reports = now, []
        with suppress(OSError):
            for _ in range(MOST_READS):
                data = self._port.read(4096) if self._kind == "serial" else self._port.recv(65535)
                if not data:
                    break
                *lines, rest = (self._rest + data + b"\n" * self._kind.startswith("udp")).split(
                    b"\n"
                )
                self._rest = rest[-LONGEST_LINE:]
                for line in lines:
                    receiver.hear(line[-LONGEST_LINE:].decode("ascii", "replace"))
        return [Heard(report, recording.of(report.mmsi)) for report in recording.reports]

    def close(self) -> None:
        self._port.close()
