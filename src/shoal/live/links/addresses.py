"""Each robot's `link` and `address`, read and checked.

pymavlink's own reader is not used: given some paths it runs them as programs.
"""

import re
from dataclasses import dataclass, replace

from shoal.errors import InputError
from shoal.formats.text import shorten
from shoal.mission.hulls import is_boat, under_ardupilot
from shoal.world.scenario import Scenario

LOOPBACK = "127.0.0.1"
FIRST_PORT = 14551  # ground stations listen on 14550
MOST_ROBOTS = 100

_NETWORK = re.compile(r"(udpin|udpout|udp|tcp):([A-Za-z0-9.-]+):(\d{1,5})")
_SERIAL = re.compile(r"(/dev/[\w./:-]+|COM\d+)(?:,(\d{3,7}))?")
_ROS = re.compile(r"ros2:((?:/[A-Za-z_][A-Za-z0-9_]*)*)/?")
_FORMS = (
    "Write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or /dev/ttyUSB0,57600, with #ID after "
    "it to choose a MAVLink system from 1 to 254; or ros2:/namespace."
)


@dataclass(frozen=True)
class Address:
    kind: str  # udpin, udpout, tcp, serial, ros2 or pilot
    place: str  # a host, a device or a namespace
    number: int = 0  # a port or a baud rate
    system: int | None = None  # the MAVLink system id; the only one heard, by default

    @property
    def channel(self) -> "Address":
        """What the vehicles behind one radio share."""
        return replace(self, system=None)

    @property
    def on_loopback(self) -> bool:
        return self.place == "localhost" or bool(re.fullmatch(r"127(\.\d+){3}", self.place))

    def __str__(self) -> str:
        if self.kind == "ros2":
            return f"ros2:{self.place or '/'}"
        if self.kind == "pilot":
            return f"{self.place}:{self.number}"
        system = f"#{self.system}" if self.system else ""
        if self.kind == "serial":
            return f"{self.place},{self.number}{system}"
        return f"{self.kind}:{self.place}:{self.number}{system}"


def parse_address(text: str) -> Address | None:
    if found := _ROS.fullmatch(text.strip()):
        return Address("ros2", found[1])
    rest, marked, digits = (part.strip() for part in text.partition("#"))
    if marked and not (re.fullmatch(r"\d{1,3}", digits) and 1 <= int(digits) <= 254):
        return None
    system = int(digits) if marked else None
    if (found := _NETWORK.fullmatch(rest)) and 0 < int(found[3]) < 2**16:
        return Address("udpin" if found[1] == "udp" else found[1], found[2], int(found[3]), system)
    if found := _SERIAL.fullmatch(rest):
        return Address("serial", found[1], int(found[2] or 115200), system)
    return None


def refusal(
    scenario: Scenario, row: int, cause: str, remedy: str, field: str = "link"
) -> InputError:
    """An error that points at a robot's link in the mission."""
    key = ("team", "robots", row, field)
    return InputError(cause, remedy, key=key, place=scenario.mission.source.place(key))


def team_addresses(scenario: Scenario) -> list[Address]:
    """Pilots on computers of their own may each have the same link."""
    names, robots = scenario.names, scenario.mission.team.robots
    if len(names) > MOST_ROBOTS:
        raise InputError(
            f"the team has {len(names):,} robots, and a live one may have {MOST_ROBOTS}.",
            "Use a smaller team.",
            place=scenario.mission.source.place(("team",)),
        )
    addresses: list[Address] = []
    shared = not scenario.mission.team.onboard
    for row, name in enumerate(names):
        text = (robots and robots[row].link) or f"udpin:{LOOPBACK}:{FIRST_PORT + row}"
        address = parse_address(text)
        if address is None:
            raise refusal(scenario, row, f"{name}'s {shorten(text)} is not a link.", _FORMS)
        for other, taken in zip(names, addresses if shared else [], strict=False):
            told_apart = taken.system and address.system and taken.system != address.system
            if taken.channel == address.channel and not told_apart:
                remedy = "Give each its own port or namespace, or its own #ID after a shared link."
                raise refusal(scenario, row, f"{other} and {name} share {address}.", remedy)
        addresses.append(address)
    return addresses


def pilot_addresses(scenario: Scenario) -> list[Address]:
    """Where each robot's own pilot listens."""
    addresses: list[Address] = []
    robots = scenario.mission.team.robots or []
    for row, name in enumerate(scenario.names):
        text = robots[row].address if robots else None
        address = parse_address(f"udpin:{(text or '').strip()}")
        address = address and replace(address, kind="pilot")
        remedy = "Give every robot an `address`, such as 192.0.2.11:14600, where its pilot listens."
        if not text:
            cause = f"{name} has no address."
        elif address is None or address.system or address.place == "0.0.0.0":
            cause = f"{name}'s {shorten(text)} is not a HOST:PORT that its teammates can call."
        elif address in addresses:
            cause = f"{scenario.names[addresses.index(address)]} and {name} share {text}."
        else:
            addresses.append(address)
            continue
        raise refusal(scenario, row, cause, remedy, "address")
    return addresses


def as_linked(scenario: Scenario, addresses: list[Address]) -> Scenario:
    """A boat on a MAVLink link is under ArduPilot, whether or not the mission says so."""
    specs = tuple(
        under_ardupilot(spec) if is_boat(spec) and address.kind != "ros2" else spec
        for spec, address in zip(scenario.specs, addresses, strict=True)
    )
    if specs == scenario.specs:
        return scenario
    note = "Its boats are under ArduPilot. To rehearse them so, say `autopilot: ardupilot`."
    return replace(scenario, specs=specs, notes=(*scenario.notes, note))
