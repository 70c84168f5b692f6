"""MAVLink messages over a socket or a serial port, which several vehicles may share."""

import math
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from shoal.formats.extras import require
from shoal.live.links.addresses import Address
from shoal.live.links.mavlink.ardupilot import mavlink

MOST_READS = 500  # at once, so that a flood on one link cannot starve the others
CONNECT_TIMEOUT = 5.0  # s; and the silence after which a TCP link is taken to be broken
REOPEN_PERIOD = 0.5  # s
SIGNING_EPOCH = 1420070400  # s, at the start of 2015; signatures count 10 µs from then


def signing_with(key: bytes | None) -> Any:
    """The state that a link's two directions share."""
    signing = mavlink.MAVLinkSigning()
    signing.secret_key, signing.sign_outgoing = key, key is not None
    signing.allow_unsigned_callback = lambda *_: False  # with one, it counts what it refuses
    _keep_time(signing)
    return signing


def _keep_time(signing: Any) -> None:
    signing.timestamp = max(signing.timestamp, int(1e5 * (time.time() - SIGNING_EPOCH)))


class _Parser(mavlink.MAVLink):  # type: ignore[misc]
    def __init__(self, signing: Any) -> None:
        super().__init__(None)
        self.robust_parsing, self.signing = True, signing

    def check_signature(self, *packet: Any) -> bool:
        """pymavlink notes a stamp before it checks it, so a forged one would shut out the rest."""
        stamps = dict(self.signing.stream_timestamps)
        if not (good := super().check_signature(*packet)):
            self.signing.stream_timestamps = stamps
        return bool(good)


class Channel:
    """Opening it may raise OSError. After that a failed read or write is a lost message."""

    def __init__(self, address: Address, key: bytes | None = None) -> None:
        """With a `key`, it passes on only what was signed with that, and only once."""
        self._address, self._kind = address, address.kind
        self.signing = signing_with(key)
        self._parser = _Parser(self.signing)
        self._peers: dict[int, Any] = {}  # where each system was last heard from
        self._port = open_port(address)
        self._server = self._port.getpeername() if self._kind == "tcp" else None
        self._broken = self._heard = False
        self._heard_at, self._opened_at = math.inf, -math.inf

    def receive(self) -> Iterator[Any]:
        datagrams = self._kind.startswith("udp")
        for _ in range(MOST_READS):
            try:
                data, peer = self._read()
            except BlockingIOError:
                return
            except OSError as error:
                if datagrams and isinstance(error, ConnectionError):
                    continue  # an earlier one found no one listening
                self._broken = not datagrams
                return
            if not data:
                self._broken |= self._kind == "tcp"
                return
            self._heard = True
            for message in self._parser.parse_buffer(data) or []:
                if message.get_msgId() >= 0:
                    self._peers[message.get_srcSystem()] = peer
                    yield message
            if datagrams and self._parser.buf_len():
                # Half a message in one datagram must not swallow those in the next.
                self._parser = _Parser(self.signing)

    def mend(self, now: float) -> None:
        """Open a broken TCP or serial link again, without waiting for it."""
        self._heard_at, self._heard = now if self._heard else min(self._heard_at, now), False
        dead = self._server and now - self._heard_at > CONNECT_TIMEOUT
        if not (self._broken or dead) or now < self._opened_at + REOPEN_PERIOD:
            return
        self._opened_at = self._heard_at = now
        with suppress(OSError):
            self._port.close()
            self._port = _call(self._server) if self._server else open_port(self._address)
            self._broken, self._parser = False, _Parser(self.signing)

    def send(self, data: bytes, system: int | None = None) -> None:
        """A listening socket answers `system`, or with None all that it has heard."""
        with suppress(OSError):
            if self._kind == "serial":
                self._port.write(data)
            elif self._kind != "udpin":
                self._port.send(data)
            else:
                for peer in {at for each, at in self._peers.items() if system in (each, None)}:
                    self._port.sendto(data, peer)

    def close(self) -> None:
        self._port.close()

    def _read(self) -> tuple[bytes, Any]:
        if self._kind == "serial":
            return self._port.read(4096), None
        data, peer = self._port.recvfrom(65535)
        return data, peer


def _call(server: tuple[Any, ...]) -> socket.socket:
    port = socket.socket(socket.AF_INET if len(server) == 2 else socket.AF_INET6)
    port.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port.setblocking(False)
    port.connect_ex(server)
    return port


def open_port(address: Address) -> Any:
    if address.kind == "serial":
        serial = require("serial", "live", "A serial link")
        return serial.Serial(address.place, address.number, timeout=0, write_timeout=0.02)
    place = address.place, address.number
    if address.kind == "tcp":
        port = socket.create_connection(place, CONNECT_TIMEOUT)
        port.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    else:
        port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            (port.bind if address.kind == "udpin" else port.connect)(place)
        except OSError:
            port.close()
            raise
    port.setblocking(False)
    return port


class Voice:
    """Packs one system's messages, numbers them, and signs them as its channel does."""

    def __init__(self, system: int, component: int, channel: Channel | None = None) -> None:
        self._codec = mavlink.MAVLink(None, system, component)
        if channel:
            self._codec.signing = channel.signing

    def pack(self, message: Any) -> bytes:
        _keep_time(self._codec.signing)
        data: bytes = message.pack(self._codec)
        self._codec.seq = (self._codec.seq + 1) % 256
        return data
