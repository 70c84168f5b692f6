"""The wall's clock, and one that steps in time with the emulator as fast as both can go."""

import math
import socket
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from shoal.errors import InputError
from shoal.live.links.addresses import LOOPBACK

TICK = struct.Struct("<d")  # seconds to advance; the emulator answers with one byte
PATIENCE = 90.0  # s; the emulator may still be compiling


class Clock(Protocol):
    @property
    def real(self) -> bool:
        """Whether time passes when no one waits."""

    def now(self) -> float: ...

    def wait_until(self, moment: float) -> None: ...


class WallClock:
    real = True

    def now(self) -> float:
        return time.monotonic()

    def wait_until(self, moment: float) -> None:
        time.sleep(max(moment - time.monotonic(), 0.0))


class Steps:
    """The mission's time, which passes in whole steps."""

    def __init__(self, clock: Clock, step: float) -> None:
        self._clock, self._step = clock, step
        self.start(clock.now())

    @property
    def moment(self) -> float:
        """This step's, on the clock."""
        return self.began + self.time

    def start(self, began: float) -> None:
        self.began, self.time, self._count = began, 0.0, 0

    def advance(self) -> float:
        """Returns the moment to wait for. Steps that were overrun are left out, not made up."""
        due = math.floor((self._clock.now() - self.began) / self._step)
        self._count = max(self._count + 1, due)
        self.time = self._count * self._step
        return self.moment


@contextmanager
def repeating(deed: Callable[[], None], period: float, name: str) -> Iterator[None]:
    """Do it every `period` seconds of the wall's clock, on a thread of its own."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(period):
            deed()

    thread = threading.Thread(target=repeat, name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Lockstep:
    """Time passes only when `shoal emulate --lockstep` says that it has."""

    real = False

    def __init__(self, port: int, wait: float) -> None:
        """The emulator has `wait` seconds to start."""
        self._now, deadline = 0.0, time.monotonic() + wait
        while True:
            try:
                self._socket = socket.create_connection((LOOPBACK, port), PATIENCE)
                break
            except OSError as error:
                if time.monotonic() > deadline:
                    raise InputError(
                        f"No emulator answers on port {port}.",
                        f"Start `shoal emulate MISSION --lockstep {port}`.",
                    ) from error
                time.sleep(0.1)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def now(self) -> float:
        return self._now

    def wait_until(self, moment: float) -> None:
        if moment > self._now:
            self._socket.sendall(TICK.pack(moment - self._now))
            if not self._socket.recv(1):
                raise ConnectionError("the emulator has gone")
            self._now = moment

    def close(self) -> None:
        self._socket.close()
