"""Datagrams between pilots and ground stations, each signed and each taken only once.

Every process draws a number when it starts, and takes only datagrams that quote it. So nothing
recorded in an earlier run is of use, and no two clocks need agree. With no key anyone can sign.
"""

import hmac
import secrets
import socket
import struct
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from shoal.live.links.addresses import MOST_ROBOTS

# The sender, its number, the receiver's number as it knows that, and a count.
HEADER = struct.Struct("<B6s6sI")
TAG = 8  # bytes of HMAC-SHA256
OVERHEAD = HEADER.size + TAG
WINDOW = 64  # datagrams by which one may be overtaken
MOST_READS = 2000  # at once
_STRANGER = bytes(6)

Place = tuple[str, int]


class Mesh:
    """Robots go by their rows, and ground stations by numbers above those."""

    def __init__(
        self, row: int | None, places: Mapping[int, Place], key: bytes | None, bind: Place
    ) -> None:
        """`row` is None for a ground station. Raises OSError."""
        self.me = MOST_ROBOTS + secrets.randbelow(256 - MOST_ROBOTS) if row is None else row
        self._places, self._key = dict(places), b"shoal" + (key or b"")
        self._number, self._sent = secrets.token_bytes(6), Counter[int]()
        self._numbers: dict[int, bytes] = {}
        self._taken: dict[
            bytes, tuple[int, int]
        ] = {}  # the highest count, and a bit for each below
        self.ignored = Counter({"forged": 0, "replayed": 0})
        self.bytes = 0  # of all that has been sent
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(bind)
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

    def send(self, to: int, payload: bytes) -> None:
        self._post(to, self._numbers.get(to, _STRANGER), payload, self._places[to])

    def receive(self) -> list[tuple[int, bytes]]:
        """Each with its sender."""
        mail = []
        for _ in range(MOST_READS):
            try:
                data, place = self._socket.recvfrom(65535)
            except ConnectionError:  # an earlier one found no one listening
                continue
            except OSError:
                break
            if opened := self._open(data, place):
                mail.append(opened)
        return mail

    def close(self) -> None:
        self._socket.close()

    def _post(self, to: int, number: bytes, payload: bytes, place: Any) -> None:
        self._sent[to] += 1
        data = HEADER.pack(self.me, self._number, number, self._sent[to]) + payload
        self.bytes += len(data) + TAG
        with suppress(OSError):
            self._socket.sendto(data + self._tag(data), place)

    def _tag(self, data: bytes) -> bytes:
        return hmac.digest(self._key, data, "sha256")[:TAG]

    def _open(self, data: bytes, place: Place) -> tuple[int, bytes] | None:
        if len(data) < OVERHEAD or not hmac.compare_digest(data[-TAG:], self._tag(data[:-TAG])):
            self.ignored["forged"] += 1
            return None
        (sender, number, ours, count), payload = HEADER.unpack_from(data), data[HEADER.size : -TAG]
        station = sender >= MOST_ROBOTS
        if sender == self.me or not (station or sender in self._places):
            return None
        if ours != self._number:
            if payload:  # it may be new, so it is told our number
                self._post(sender, number, b"", place if station else self._places[sender])
            return None
        if not self._is_new(number, count):
            self.ignored["replayed"] += 1
            return None
        self._numbers[sender] = number
        if station:
            self._places[sender] = place
        return (sender, payload) if payload else None

    def _is_new(self, number: bytes, count: int) -> bool:
        highest, taken = self._taken.get(number, (0, 0))
        if count > highest:
            highest, taken = count, (taken << min(count - highest, WINDOW)) % 2**WINDOW
        if highest - count >= WINDOW or taken >> (highest - count) & 1:
            return False
        self._taken[number] = highest, taken | 1 << (highest - count)
        return True
