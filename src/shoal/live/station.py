"""What `shoal live` and `shoal onboard` share: their set-up, their signals and their news."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from shoal.live.clocks import Clock
from shoal.live.failsafe.monitor import Locator

_NEWS = {
    "stop": "Stopping: {reason}",
    "takeover": "{robot} is no longer commanded: {reason}.",
    "fault": "{robot} {reason}.",
    "link_back": "{robot} is back in touch.",
    "warning": '{robot} says "{text}".',
    "lost": "The team goes on without {robot}.",
    "rejoin": "{robot} has rejoined the team.",
    "hold": "Holding.",
    "standby": "The team holds. Unless you resume within {seconds:g} s, the mission ends.",
    "resume": "Resuming.",
    "order": "Ordered to {words}.",
    "refused": "The order was refused: {reason}",
    "awaiting": "The team waits for the next order.",
}
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@dataclass(frozen=True)
class Station:
    """How this computer is set up, ashore or on a vehicle."""

    clock: Clock
    claim_folder: Callable[[], Path] | None  # called once the checks have passed
    say: Callable[[str], None]
    arm: bool = False
    patience: float = 60.0  # s to wait for the vehicles
    page_port: int = 0  # any free one
    dds_config: Path | None = None
    locator: Locator | None = None  # in place of the mission's camera
    key: bytes | None = None

    def tell(self, t: float, kind: str, **details: object) -> None:
        """An event, if it is one that the operator should hear of."""
        if kind in _NEWS:
            with suppress(OSError, KeyError):  # the terminal may be what has gone
                self.say(f"{t:.0f} s  {_NEWS[kind].format_map(details)}")


@contextmanager
def on_signals(act: Callable[[str], None]) -> Iterator[None]:
    """`act` is given the signal's name."""

    def handle(number: int, _: object) -> None:
        act("Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name)

    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handle) for number in _SIGNALS if in_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def interrupted(name: str) -> str:
    return f"interrupted by {name}, before the mission ended."
