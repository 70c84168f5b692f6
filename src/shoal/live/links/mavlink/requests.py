"""What is asked of an autopilot, and asked again until it answers: commands and parameters."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from shoal.live.links.mavlink.ardupilot import mavlink

RETRY = 0.3  # s until an unacknowledged command goes again
PARAMETER_RETRY, PARAMETER_PATIENCE = 0.5, 3.0  # s

Tell = Callable[..., None]  # (a type of message, its fields after the target's)


class Command(NamedTuple):
    number: int
    first: float
    second: float
    needed: bool = True  # whether the vehicle may not be driven until it is answered

    @property
    def name(self) -> str:
        return str(mavlink.enums["MAV_CMD"][self.number].name)


class Commands:
    """One at a time: an acknowledgement names the command, but not its parameters."""

    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self.waiting: deque[Command] = deque()
        self.asked_since = math.inf  # of the one that is out
        self._asked_at, self.tries = -math.inf, 0

    def poll(self, now: float) -> None:
        if self.waiting and now >= self._asked_at + RETRY - 1e-6:
            number, first, second, _ = self.waiting[0]
            fields = number, min(self.tries, 255), first, second, 0, 0, 0, 0, 0
            self._tell(mavlink.MAVLink_command_long_message, *fields)
            self.asked_since = min(self.asked_since, now)
            self._asked_at, self.tries = now, self.tries + 1

    def answered(self, ack: Any) -> tuple[Command, float] | None:
        """The command that this ends, and when it was first sent."""
        if not self.tries or ack.command != self.waiting[0].number:
            return None
        if ack.target_component not in (0, mavlink.MAV_COMP_ID_USER1):
            return None  # another ground station's
        if ack.result in (mavlink.MAV_RESULT_IN_PROGRESS, mavlink.MAV_RESULT_TEMPORARILY_REJECTED):
            return None
        since, self.asked_since = self.asked_since, math.inf
        self._asked_at, self.tries = -math.inf, 0
        return self.waiting.popleft(), since


class Parameters:
    """They are only ever read."""

    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self.values: dict[str, float | None] = {}  # None until it comes, if it ever does
        self._asked_at, self._until = -math.inf, -math.inf

    def ask(self, names: Iterable[str], now: float) -> None:
        self.values, self._until = dict.fromkeys(names), now + PARAMETER_PATIENCE

    def pending(self, now: float) -> list[str]:
        return [name for name, value in self.values.items() if value is None and now < self._until]

    def poll(self, now: float) -> None:
        if now >= self._asked_at + PARAMETER_RETRY:
            for name in self.pending(now):
                self._tell(mavlink.MAVLink_param_request_read_message, name.encode(), -1)
                self._asked_at = now

    def hear(self, message: Any) -> None:
        if message.param_id in self.values and math.isfinite(message.param_value):
            self.values[message.param_id] = message.param_value
