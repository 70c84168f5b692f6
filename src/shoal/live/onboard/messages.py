"""What travels between pilots and ground stations. The first byte of each says which it is."""

import math
import struct
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, JsonValue, TypeAdapter, ValidationError

from shoal.arrays import Vector
from shoal.pilot.protocol.messages import Command

Pose = tuple[float, float, float, float]  # x, y, z and yaw
_PILOTS, _REPORT = b"p", b"r"
_REPORT_FORM = struct.Struct("<7f5efI")


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Orders(_Message):
    """All that the operator wants just now. Pilots pass it on, and the greatest serial stands."""

    serial: int = 0
    arm: bool = False
    hold: bool = False
    stop: str | None = None  # the reason
    command: Command | None = None


class StandingOrders:
    """A ground station's. Change them with the failsafe's lock held."""

    orders = Orders()

    def order(self, **changes: object) -> None:
        if (orders := self.orders.model_copy(update=changes)) != self.orders:
            self.orders = orders.model_copy(update={"serial": orders.serial + 1})


class Muster(_Message):
    """How a pilot stands. It goes often before the start, and then only when it changes."""

    kind: Literal["muster"]
    mission: str  # its fingerprint
    state: str = ""
    trouble: str | None = None
    battery: float | None = None  # the share that is left, if its vehicle says
    pose: Pose | None = None  # until the start, and then that of the start
    obeys: bool = False
    origin: tuple[float, float] | None = None  # the first fix, in a mission with none of its own
    poses: list[Pose] | None = None  # from which the team plans
    planned: bool = False
    clock: float | None = None  # the mission's time
    ended: bool = False
    orders: Orders = Orders()


class Poll(_Message):
    """From a ground station, which is then sent reports for a while."""

    kind: Literal["call"]
    orders: Orders = Orders()
    news: int = Field(0, ge=0)  # how much of this pilot's it has
    mustered: bool = True  # false to ask for a `Muster`


class End(_Message):
    position: Vector
    velocity: Vector
    slot: Vector | None  # at the goal
    working: bool
    reasons: list[str]
    notes: list[str]
    unchecked: list[str]
    messages: tuple[int, int]  # how many it broadcast, and their bytes


class News(_Message):
    """One of a pilot's events, or its end. It is sent until a `Poll` shows that it has come."""

    kind: Literal["news"]
    number: int
    t: float
    event: str
    details: dict[str, JsonValue] = {}
    end: End | None = None


class Report(NamedTuple):
    """The routine word to a ground station."""

    time: float
    position: Vector
    slot: Vector
    velocity: Vector
    yaw: float
    done: float  # the share of the route, from the leader; otherwise 0
    energy: float  # J
    counts: int  # of radiation, in all


Message = Muster | Poll | News | Report | bytes  # bytes are the pilots' own
_SPOKEN: TypeAdapter[Muster | Poll | News] = TypeAdapter(
    Annotated[Muster | Poll | News, Field(discriminator="kind")]
)


def encode(message: Message) -> bytes:
    if isinstance(message, bytes):
        return _PILOTS + message
    if isinstance(message, Report):
        time, position, slot, velocity, *rest = message
        return _REPORT + _REPORT_FORM.pack(time, *position, *slot, *velocity, *rest)
    return message.model_dump_json(exclude_defaults=True).encode()


def decode(data: bytes) -> Message | None:
    try:
        if data[:1] == _PILOTS:
            return data[1:]
        if data[:1] != _REPORT:
            return _SPOKEN.validate_json(data)
        values = _REPORT_FORM.unpack(data[1:])
    except (ValidationError, struct.error):
        return None
    report = Report(values[0], values[1:4], values[4:7], values[7:10], *values[10:])
    return report if all(map(math.isfinite, values)) else None
