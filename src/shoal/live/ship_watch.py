"""The ships round a live team, as fixes for its pilots and as tracks for its judge."""

import math
from collections.abc import Iterable

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.notes import Unchecked
from shoal.formats.text import shorten
from shoal.live.links.addresses import parse_address
from shoal.live.links.ais import Heard, NmeaFeed
from shoal.live.links.earth import Earth
from shoal.pilot.colregs.ship_plot import REMEMBERED
from shoal.world.scenario import Scenario
from shoal.world.sensing.lookout import Lookout
from shoal.world.traffic.shipping import UNSTATED_LENGTH
from shoal.world.traffic.ships import ALL, NO_FIXES, SHIP_FIX, UNDER_WAY, Fixes, Ship, usual_beam

RANGE = 20_000.0  # m, beyond which a ship is of no concern
OWN_RADII = 2.0  # a transponder within so many of a robot's is that robot's


class ShipWatch:
    """The mission's own ships are played, as in the rehearsal, beside those that are heard."""

    def __init__(self, scenario: Scenario, earth: Earth) -> None:
        self._scenario, self._earth, played = scenario, earth, scenario.chart.ships
        self.ships: list[Ship] = list(played)
        self._lookout = Lookout(scenario, played) if played else None
        self._numbers: dict[int, int] = {}  # in `ships`, by MMSI
        self._own: set[int] = set()
        self._feed, self._begun = _open_feed(scenario), False

    def fixes(
        self, time: float, now: float, heard: Iterable[Heard], team: Points, rows: Indices
    ) -> Fixes:
        """`now` is `time` on our own clock. `heard` is what the autopilots have newly reported."""
        fed = self._feed.heard(now) if self._feed else []
        # What waited in the port before the start is of no known age.
        reports, self._begun = [*heard, *fed * self._begun], True
        found = [fix for each in reports if (fix := self._fix(each, time - now, team))]
        played = self._lookout.fixes(time, team, 0 * team, rows) if self._lookout else NO_FIXES
        return np.append(played, np.array(found, SHIP_FIX)) if found else played

    def notes(self) -> list[str]:
        if not self._feed:
            return []
        told = (
            f"AIS told of {len(self._numbers)} ship(s); {self._feed.dropped} bad report(s) dropped."
        )
        if not self._numbers:
            return [Unchecked(f"{told} If ships were about, check live.ais and the receiver.")]
        return [told, Unchecked("Ships that sent no AIS were not seen.")]

    def close(self) -> None:
        if self._feed:
            self._feed.close()

    def _fix(self, heard: Heard, offset: float, team: Points) -> tuple[float, ...] | None:
        report, its = heard
        place = self._earth.to_metres(report.lat, report.lon) if report.sound else None
        if place is None or not (away := np.hypot(*(team[:, :2] - place).T)).min() < RANGE:
            return None
        if report.mmsi not in self._numbers and (away < OWN_RADII * self._scenario.radii).any():
            self._own.add(report.mmsi)
        if report.mmsi in self._own or len(self.ships) == limits.SHIPS:
            return None
        speed = float(np.nan_to_num(report.speed)) * math.isfinite(report.course_deg)
        course = math.pi / 2 - math.radians(np.nan_to_num(report.course_deg))
        length = its.length or UNSTATED_LENGTH
        yaw, beam = course, min(its.beam or usual_beam(length), length)
        if speed < UNDER_WAY:  # it lies as its compass says, or any way
            yaw = math.pi / 2 - math.radians(np.nan_to_num(report.heading_deg))
            beam = beam if math.isfinite(report.heading_deg) else length
        motion = np.array(
            [report.time + offset, *place, speed * math.cos(course), speed * math.sin(course)]
        )
        ship = Ship(
            its.name or f"MMSI {report.mmsi}",
            length,
            beam,
            self._track(report.mmsi, motion, yaw),
            True,
            its.restricted,
        )
        number = self._numbers.setdefault(report.mmsi, len(self.ships))
        self.ships[number : number + 1] = [ship]
        return *motion, yaw, length, beam, number, ALL, its.restricted

    def _track(self, mmsi: int, motion: Floats, yaw: float) -> Floats:
        """Its knots so far. The last is where it will be, if no more is heard."""
        time, x, y, vx, vy = motion
        past = (
            self.ships[self._numbers[mmsi]].knots[:-1]
            if mmsi in self._numbers
            else np.zeros((0, 4))
        )
        past = past[past[:, 0] < time]
        if len(past):
            yaw = past[-1, 3] + math.remainder(yaw - past[-1, 3], math.tau)
        onward = time + REMEMBERED, x + REMEMBERED * vx, y + REMEMBERED * vy, yaw
        return np.vstack([past, (time, x, y, yaw), onward])


def _open_feed(scenario: Scenario) -> NmeaFeed | None:
    if (text := scenario.mission.live.ais) is None:
        return None
    key, address = ("live", "ais"), parse_address(text)
    place = scenario.mission.source.place(key)
    if address is None or address.kind not in ("udpin", "tcp", "serial") or address.system:
        remedy = "Write udpin:HOST:PORT, tcp:HOST:PORT or /dev/ttyUSB0,38400."
        raise InputError(f"{shorten(text)} is no source of NMEA.", remedy, key=key, place=place)
    try:
        return NmeaFeed(address)
    except OSError as error:
        cause = f"{address} cannot be opened: {error.strerror or error}."
        remedy = "Check the receiver, and that no other program has that port."
        raise InputError(cause, remedy, key=key, place=place) from None
