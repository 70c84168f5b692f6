"""With a key, what is forged or replayed is ignored. All sockets here are the test's own."""

import hashlib
import socket
import time
from contextlib import ExitStack, closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from shoal.errors import InputError
from shoal.live.emulator.team import Conditions, EmulatedTeam
from shoal.live.links.addresses import Address
from shoal.live.links.mavlink.channel import Channel, Voice
from shoal.live.links.signing import read_key
from shoal.live.onboard.mesh import Mesh
from shoal.live.onboard.messages import Report, decode, encode

KEY, OTHER = bytes(range(32)), bytes(32)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_is_hexadecimal_or_a_passphrase_as_editors_save_it(tmp_path, encoding):
    (path := tmp_path / "key").write_text(f"{KEY.hex().upper()} \r\n\r\n", encoding=encoding)
    assert read_key(path) == KEY
    path.write_text("three grey herons\n", encoding=encoding)
    assert read_key(path) == hashlib.sha256(b"three grey herons").digest()


@pytest.mark.parametrize(
    "text", ["secret", "tre grå hägrar", "three grey herons\nand a fourth", "ab" * 31]
)
def test_what_is_no_key_is_refused_and_not_shown(tmp_path, text):
    (path := tmp_path / "key").write_text(text)
    with pytest.raises(InputError, match="64 hexadecimal digits") as refusal:
        read_key(path)
    assert text not in str(refusal.value)


def signed_beat(key, mode, ahead=0.0):
    """By pymavlink alone. `ahead` is seconds."""
    codec = mavlink.MAVLink(None, 9, 1)
    codec.signing.secret_key, codec.signing.sign_outgoing = key, key is not None
    codec.signing.timestamp = int(1e5 * (time.time() + ahead - 1420070400))
    return mavlink.MAVLink_heartbeat_message(11, 3, 0, mode, 3, 3).pack(codec)


def test_mavlink_that_is_unsigned_forged_or_replayed_is_ignored(free_ports, wait_for):
    address, heard = Address("udpin", "127.0.0.1", *free_ports(1)), []
    good = signed_beat(KEY, 1)
    bad = [signed_beat(KEY, 2, -3600), signed_beat(None, 3), signed_beat(OTHER, 4, 1e6)]
    with closing(Channel(address, KEY)) as channel, socket.socket(type=socket.SOCK_DGRAM) as far:
        for data in (*bad, good, good, *bad, signed_beat(KEY, 5, 1)):
            far.sendto(data, (address.place, address.number))
        wait_for(lambda: heard.extend(m.custom_mode for m in channel.receive()) or 5 in heard)
        channel.send(
            Voice(255, 1, channel).pack(mavlink.MAVLink_heartbeat_message(6, 8, 0, 0, 0, 3))
        )
        codec = mavlink.MAVLink(None)
        codec.signing.secret_key = KEY
        assert codec.parse_buffer(far.recv(99))[0].get_signed()
    assert heard == [1, 5]


@pytest.mark.parametrize(
    ("key", "words"),
    [(OTHER, "signed with this key"), (None, "signs its messages, so give --key")],
    ids=["other", "none"],
)
def test_a_vehicle_with_another_key_is_named(rig, key, words):
    bench = rig(1, vehicles=lambda scenario: EmulatedTeam(scenario, Conditions(key=KEY)))
    with pytest.raises(InputError, match=words):
        bench.drive(key=key)


def test_pilots_messages_that_are_forged_or_replayed_are_ignored(free_ports, wait_for):
    places = [("127.0.0.1", port) for port in free_ports(3)]
    with ExitStack() as stack:
        # What the first sends to the second passes through a tap, and is kept.
        tap = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        tap.bind(places[2])
        tap.settimeout(30)

        def mesh(row, other):
            return stack.enter_context(closing(Mesh(row, {1 - row: other}, KEY, places[row])))

        def say(payload):
            sender.send(1, payload)
            tap.sendto(data := tap.recv(999), places[1])
            return data

        def meet():
            say(b"who is there?")
            before, heard = sender._numbers.get(1), []
            wait_for(lambda: heard.extend(receiver.receive() + sender.receive()) or met(before))
            assert not heard

        def met(before):
            return sender._numbers.get(1) != before

        def heard_until_last():
            heard = []
            say(b"last")
            wait_for(lambda: heard.extend(receiver.receive()) or (0, b"last") in heard)
            return [payload for _, payload in heard[:-1]]

        sender, receiver = mesh(0, places[2]), mesh(1, places[0])
        meet()
        recorded = say(b"stop")
        for data in (recorded, recorded.replace(b"stop", b"go!!"), recorded[:9]):
            tap.sendto(data, places[1])
        assert heard_until_last() == [b"stop"]
        assert receiver.ignored == {"forged": 2, "replayed": 1}
        receiver.close()
        receiver = mesh(1, places[0])  # the next day's run
        meet()
        tap.sendto(recorded, places[1])
        assert heard_until_last() == []


@given(st.sampled_from([b"", b"r", b"{", b'{"kind":"news",']), st.binary(max_size=60))
def test_bytes_that_are_no_message_raise_nothing(start, rest):
    message = decode(start + rest)
    assert message is None or isinstance(message, bytes | Report)
    assert message is None or encode(message) == start + rest
