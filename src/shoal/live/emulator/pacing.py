"""Keep the emulated team in time with the wall, or with `shoal live --lockstep`."""

import socket
import threading
import time

from shoal.errors import InputError
from shoal.live.clocks import TICK
from shoal.live.emulator.team import EmulatedTeam
from shoal.live.links.addresses import LOOPBACK

LONGEST_TICK = 600.0  # s


def keep_real_time(team: EmulatedTeam, done: threading.Event) -> None:
    last = time.monotonic()
    while not done.is_set():
        time.sleep(team.step / 5)
        before, last = last, time.monotonic()
        team.advance(last - before)


def lockstep_listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} is taken.", "Choose another for --lockstep.") from error


def keep_lockstep(team: EmulatedTeam, listener: socket.socket) -> None:
    """Until the one ground station that connects has left."""
    station, _ = listener.accept()
    station.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with station, station.makefile("rb") as ticks:
        while len(tick := ticks.read(TICK.size)) == TICK.size:
            (seconds,) = TICK.unpack(tick)
            if not 0 < seconds <= LONGEST_TICK:
                return
            for endpoint in team.endpoints:
                endpoint.catch_up()
            team.advance(seconds)
            station.sendall(b".")
