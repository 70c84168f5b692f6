"""A DDS participant that speaks as ROS 2 does, on this machine alone unless told otherwise."""

import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from cyclonedds.builtin import BuiltinDataReader, BuiltinTopicDcpsSubscription
from cyclonedds.core import DDSException
from cyclonedds.domain import Domain, DomainParticipant
from cyclonedds.pub import DataWriter
from cyclonedds.qos import Policy, Qos
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic

from shoal.errors import InputError
from shoal.formats.text import read_text
from shoal.live.links.addresses import LOOPBACK

# Each has one fixed port and knows only the other's, where Cyclone would try a hundred.
STATION, EMULATOR = 30, 31  # participant indices
CATCH_UP = 0.1  # s that one side of a lockstep waits for the other's message

_LOOPBACK_ONLY = """<CycloneDDS><Domain Id="any">
  <General>
    <Interfaces><NetworkInterface address="{host}" multicast="false"/></Interfaces>
    <AllowMulticast>false</AllowMulticast>
  </General>
  <Discovery>
    <ParticipantIndex>{index}</ParticipantIndex>
    <SPDPInterval>1s</SPDPInterval>
    <Peers AddLocalhost="false"><Peer Address="{host}:{peer}" PruneDelay="inf"/></Peers>
  </Discovery>
</Domain></CycloneDDS>"""

_reliability: Any = Policy.Reliability
# A reliable writer and a best-effort reader each match a ROS node of either kind.
_RELIABLE = _reliability.Reliable(max_blocking_time=10**7)
_PLAIN = (
    Policy.Durability.Volatile,
    Policy.History.KeepLast(1),
    Policy.DataRepresentation(use_cdrv0_representation=True),
)


def discovery_port(domain: int, index: int) -> int:
    """By the DDSI standard's port mapping. The participant's data come to the next port."""
    return 7400 + 250 * domain + 10 + 2 * index


def own_sockets(domain: int, index: int) -> Iterator[socket.socket]:
    """Copies of this process's two receiving sockets, on Linux; elsewhere none.

    Cyclone binds them to every interface, whichever it is told to use.
    """
    first = discovery_port(domain, index)
    for handle in list(Path("/proc/self/fd").glob("*")):
        with suppress(OSError):  # it has closed meanwhile
            if handle.is_socket():
                with socket.fromfd(int(handle.name), socket.AF_INET, socket.SOCK_DGRAM) as copy:
                    if copy.getsockname() in (("0.0.0.0", first), ("0.0.0.0", first + 1)):
                        yield copy


class Node:
    def __init__(self, domain: int, index: int, configuration: Path | None = None) -> None:
        peer = discovery_port(domain, STATION + EMULATOR - index)
        xml = _LOOPBACK_ONLY.format(host=LOOPBACK, index=index, peer=peer)
        if configuration is not None:
            text = read_text(configuration, [])
            # Cyclone would take any other text for a list of files and URIs.
            if not (text := text.strip()).startswith("<"):
                raise InputError("This is not Cyclone DDS's XML.", place=str(configuration))
            xml = text.encode("ascii", "xmlcharrefreplace").decode()
        try:
            self._domain = Domain(domain, xml)
            self._participant = DomainParticipant(domain)
        except DDSException as error:
            raise InputError(
                f"DDS did not start on domain {domain}, for the reason that Cyclone gives above.",
                "Check any --dds-config, and that no other Shoal uses this live.ros_domain.",
            ) from error
        self._discovered = BuiltinDataReader(self._participant, BuiltinTopicDcpsSubscription)
        self._wanted: dict[str, set[str]] = {}
        if configuration is None:
            for port in own_sockets(domain, index):
                with suppress(OSError):  # Linux allows it to any user from 5.7
                    port.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")

    def reader(self, topic: str, kind: type) -> Any:
        qos = Qos(_reliability.BestEffort, *_PLAIN)
        return DataReader(self._participant, self._topic(topic, kind), qos)

    def writer(self, topic: str, kind: type) -> Any:
        return DataWriter(self._participant, self._topic(topic, kind), Qos(_RELIABLE, *_PLAIN))

    def is_read_as(self, topic: str, kind: Any) -> bool:
        """Whether some node has subscribed to the topic with this type."""
        for reader in self._discovered.take(256):
            if name := getattr(reader, "topic_name", None):  # and not word that one has left
                self._wanted.setdefault(name, set()).add(reader.type_name)
        return kind.__idl_typename__ in self._wanted.get(f"rt{topic}", ())

    def close(self) -> None:
        self._domain.__del__()  # the binding's only way to free the ports; it takes all within

    def _topic(self, name: str, kind: type) -> Any:
        return Topic(self._participant, f"rt{name}", kind)


def newest(reader: Any, kind: type, patience: float = 0.0) -> Any:
    """The reader's last message, or None if none comes within `patience` seconds."""
    deadline = time.monotonic() + patience
    while True:
        for sample in reader.take(1):
            if isinstance(sample, kind):  # and not word that a writer has left
                return sample
        if time.monotonic() >= deadline:
            return None
        time.sleep(0.0002)
