"""Messages as bytes: a header of packed bits, a body, and a 16-bit check.

Only the low bits of a message's step are sent. The check covers the whole of it and the mission,
so a message from another hour or another team fails the check.
"""

import struct
from binascii import crc_hqx
from collections.abc import Iterable, Sequence
from typing import Any, get_args

import numpy as np

from shoal.mission.keys.formation import ShapeName
from shoal.pilot.protocol.digest import BITS as DIGEST_BITS
from shoal.pilot.protocol.findings import Finding, obstacle_of
from shoal.pilot.protocol.messages import Command, CommandKind, Move, Order, Packet, Sighting, Wreck
from shoal.pilot.protocol.status import MEASURES, STATUS, Statuses, flag_bits, scales_for
from shoal.world.briefing import Briefing

_STATUS, _ORDER, _SIGHTING = range(3)
KIND_BITS, STAMP_BITS, TERM_BITS, SERIAL_BITS = 2, 16, 8, 8
# Each kind of command, with its shape. One travels as its place in this list.
_COMMANDS = [
    (kind, shape) for kind in get_args(CommandKind) for shape in (None, *get_args(ShapeName))
]


class Malformed(Exception):
    """Bytes that no pilot of this mission sent."""


class PlanIds:
    """A plan's number names its author, who leads it. Of two leaders, the greater number wins.

    The term rises when most of a team elects a leader. In one term, the earlier robot ranks higher.
    """

    def __init__(self, robots: int) -> None:
        self._robots, self.robot_bits = robots, robots.bit_length()
        self.bits = TERM_BITS + self.robot_bits + SERIAL_BITS
        self.first = self._number(0, 0, 0)

    def author(self, plan: int) -> int:
        return self._robots - (plan >> SERIAL_BITS) % (1 << self.robot_bits)

    def following(self, held: int, author: int, last_own: int, elected: bool) -> int:
        """The next number of this author, whose newest so far is `last_own`."""
        wrapped, serial = divmod(last_own % 2**SERIAL_BITS + 1, 2**SERIAL_BITS)
        term = max(self._term(held) + elected, self._term(last_own) + wrapped)
        return self._number(min(term, 2**TERM_BITS - 1), author, serial)

    def _term(self, plan: int) -> int:
        return plan >> (SERIAL_BITS + self.robot_bits)

    def _number(self, term: int, author: int, serial: int) -> int:
        return ((term << self.robot_bits | self._robots - author) << SERIAL_BITS) | serial


class Codec:
    def __init__(self, briefing: Briefing) -> None:
        self._robots, self._step = len(briefing.names), briefing.settings.step
        self._shapes, self._surveys = len(briefing.mission.events), briefing.survey is not None
        self.ids, self.scales = PlanIds(self._robots), scales_for(briefing)
        self._scales: list[tuple[float, float, float, int]] = self.scales.tolist()
        names = "\0".join(briefing.names).encode()
        self._salt = crc_hqx(names + (briefing.waypoints.round(1) + 0.0).astype("<f8").tobytes(), 0)
        self.progress_quantum = self._scales[MEASURES.index("progress")][1]
        self._header = [KIND_BITS, self.ids.robot_bits, STAMP_BITS]
        flags = flag_bits(briefing)
        self._status = [*self._header, flags, self.ids.bits, *self.scales["bits"].tolist()]
        self._order = [*self._header, self.ids.bits, self.ids.bits, DIGEST_BITS, 3, *[1] * 6]
        self._sighting = [*self._header, self.ids.robot_bits]
        self.status_bytes = _size(self._status) + 2

    def encode_status(self, status: Any) -> bytes:
        *values, time, _, plan, robot, flags = status.item()
        quanta = [
            round((value - lowest) / quantum)
            for value, (lowest, quantum, _, _) in zip(values, self._scales, strict=True)
        ]
        return self._sealed(_STATUS, robot, time, self._status, [flags, plan, *quanta], b"")

    def encode(self, packet: Packet) -> bytes:
        robot, time, content = packet
        if isinstance(content, Sighting):
            hull = self._robots if content.robot is None else content.robot
            return self._sealed(_SIGHTING, robot, time, self._sighting, [hull], content.finding)
        present = content.members is not None, bool(content.places), content.goal is not None
        flags = content.reshaped, content.recharted
        fields = [content.plan, content.parent, content.digest or 0, content.move, *flags, *present]
        fields.append(content.command is not None)
        return self._sealed(_ORDER, robot, time, self._order, fields, self._order_body(content))

    def decode(self, data: bytes, now: float) -> Statuses | Packet:
        """Raises `Malformed`."""
        try:
            kind, robot, stamp = _unpacked(data, self._header)
            tick, half = round(now / self._step), 2 ** (STAMP_BITS - 1)
            tick += (stamp - tick + half) % (2 * half) - half
            if data[-2:] != self._check(data[:-2], tick) or robot >= self._robots:
                raise Malformed
            if kind == _STATUS and len(data) == self.status_bytes:
                return self._status_in(data, robot, tick * self._step)
            if kind not in (_ORDER, _SIGHTING):
                raise Malformed
            read = self._order_in if kind == _ORDER else self._sighting_in
            return Packet(robot, tick * self._step, read(data[:-2]))
        except (ValueError, struct.error) as error:
            raise Malformed from error

    def _sealed(
        self, kind: int, robot: int, time: float, widths: list[int], fields: list[int], body: bytes
    ) -> bytes:
        tick = round(time / self._step)
        data = _packed([kind, robot, tick % 2**STAMP_BITS, *fields], widths) + body
        return data + self._check(data, tick)

    def _check(self, data: bytes, tick: int) -> bytes:
        return struct.pack("<H", crc_hqx(data + struct.pack("<q", tick), self._salt))

    def _status_in(self, data: bytes, robot: int, time: float) -> Statuses:
        *_, flags, plan = (fields := _unpacked(data, self._status))[: -len(MEASURES)]
        values = [
            lowest + quanta * quantum
            for quanta, (lowest, quantum, _, _) in zip(
                fields[-len(MEASURES) :], self._scales, strict=True
            )
        ]
        return np.array([(*values, time, 0.0, plan, robot, flags)], STATUS)

    def _sighting_in(self, data: bytes) -> Sighting:
        hull, finding = _unpacked(data, self._sighting)[-1], data[_size(self._sighting) :]
        if finding or hull >= self._robots:
            obstacle_of(finding)
        return Sighting(finding, hull if hull < self._robots else None)

    def _order_body(self, order: Order) -> bytes:
        body = _count(order.shape) + struct.pack("<d", order.progress)
        if command := order.command:
            body += _count(command.serial) + _count(_COMMANDS.index((command.kind, command.shape)))
        if order.members is not None:
            body += np.packbits(np.isin(np.arange(self._robots), order.members)).tobytes()
        body += _listed(order.obstacles) + _listed([wreck.finding for wreck in order.wrecks])
        body += b"".join(_count(wreck.robot) for wreck in order.wrecks)
        body += _count(len(order.missed)) * self._surveys
        points = [*order.missed, *filter(None, [order.goal]), *order.places]
        return body + np.array(points, "<f4").tobytes()

    def _order_in(self, data: bytes) -> Order:
        *fields, has_members, has_places, has_goal, has_command = _unpacked(data, self._order)
        _, _, _, plan, parent, digest, move, *flags = fields
        body, members = _Reader(data[_size(self._order) :]), None
        shape, (progress,) = body.count(), struct.unpack("<d", body.take(8))
        command = body.command() if has_command else None
        if has_members:
            bits = np.unpackbits(np.frombuffer(body.take(-(-self._robots // 8)), np.uint8))
            members = tuple(np.flatnonzero(bits[: self._robots]).tolist())
        obstacles, hulls = body.findings(), body.findings()
        wrecks = tuple(Wreck(body.count(), finding) for finding in hulls)
        strays = body.count() if self._surveys else 0
        points = np.frombuffer(body.rest, "<f4").reshape(-1, 3)
        listed = [(x, y, z) for x, y, z in points.tolist()]
        missed, listed = tuple(listed[:strays]), listed[strays:]
        sound = np.isfinite([progress, *points.ravel()]).all() and shape <= self._shapes
        if not sound or members == () or len(listed) < has_goal + has_places:
            raise Malformed
        return Order(
            *(plan, parent, Move(move), shape, members, obstacles, wrecks, progress),
            places=tuple(listed[has_goal:]),
            goal=listed[0] if has_goal else None,
            reshaped=bool(flags[0]),
            recharted=bool(flags[1]),
            missed=missed,
            command=command,
            digest=digest,
        )


def _size(widths: Sequence[int]) -> int:
    return -(-sum(widths) // 8)


def _packed(values: Iterable[int], widths: Sequence[int]) -> bytes:
    number = shift = 0
    for value, width in zip(values, widths, strict=True):
        number, shift = number | int(value) << shift, shift + width
    return number.to_bytes(_size(widths), "little")


def _unpacked(data: bytes, widths: Sequence[int]) -> list[int]:
    if len(data) < _size(widths):
        raise Malformed
    number, values = int.from_bytes(data[: _size(widths)], "little"), []
    for width in widths:
        values.append(number % 2**width)
        number >>= width
    return values


def _count(number: int) -> bytes:
    """Seven bits a byte, with the top bit set on all but the last."""
    return bytes([number]) if number < 128 else bytes([128 | number % 128]) + _count(number >> 7)


def _listed(findings: Sequence[Finding]) -> bytes:
    return _count(len(findings)) + b"".join(_count(len(each)) + each for each in findings)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, size: int) -> bytes:
        if size > len(self.rest):
            raise Malformed
        taken, self.rest = self.rest[:size], self.rest[size:]
        return taken

    def count(self) -> int:
        number = shift = 0
        while (byte := self.take(1)[0]) >= 128:
            number, shift = number | byte % 128 << shift, shift + 7
        return number | byte << shift

    def command(self) -> Command:
        serial, index = self.count(), self.count()
        if index >= len(_COMMANDS):
            raise Malformed
        kind, shape = _COMMANDS[index]
        return Command(serial, kind, shape=shape)

    def findings(self) -> tuple[Finding, ...]:
        findings = tuple(self.take(self.count()) for _ in range(self.count()))
        for finding in findings:
            obstacle_of(finding)
        return findings
