"""Our bytes, as other people's code reads them."""

import math
import os
import re
import socket
import sys
import time
from contextlib import ExitStack, closing

import numpy as np
import pyproj
import pytest
from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mavlink
from rosbags.typesys import Stores, get_typestore

from shoal.live.emulator.endpoint import Reading
from shoal.live.emulator.ros_robot import odometry_of
from shoal.live.links.addresses import Address, parse_address
from shoal.live.links.earth import Earth
from shoal.live.links.link import Stamps
from shoal.live.links.mavlink.channel import Channel, Voice
from shoal.live.links.mavlink.link import MavlinkLink, Radio
from shoal.live.links.ros import messages as ros
from shoal.mission.hulls import MODELS
from shoal.world.chart import UniformCurrent
from shoal.world.geometry.projection import LocalProjection


def heartbeat(kind):
    return Voice(9, 1).pack(mavlink.MAVLink_heartbeat_message(kind, 3, 0, 0, 3, 3))


def first_heard(channel):
    for _ in range(1000):
        if kinds := [message.get_type() for message in channel.receive()]:
            return kinds
        time.sleep(0.01)
    return []


def test_mavsdk_reads_the_emulators_position_and_heading(rig):
    import mavsdk
    from mavsdk.plugins.telemetry import Telemetry

    robot = {"at": [300, -400], "heading_deg": 237}
    world = {"origin": {"lat": 59.4, "lon": 18.3}}
    bench = rig([robot], "wamv", world=world, formation={}, route={"goal": [400, -400]})
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(18.3, 59.4, math.degrees(math.atan2(3, -4)), 500)
    kind = mavsdk.ComponentType.GROUND_STATION
    with mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(kind)) as client:
        client.add_any_connection(f"udpin://127.0.0.1:{bench.team.addresses[0].number}")
        bench.emulate()
        telemetry = Telemetry(client.first_autopilot(20))
        bench.wait_for(lambda: math.isfinite(telemetry.heading().heading_deg))
        position = telemetry.position()
        assert (position.latitude_deg, position.longitude_deg) == pytest.approx(
            (lat, lon), abs=2e-7
        )
        assert telemetry.heading().heading_deg == pytest.approx(237, abs=0.01)


class Vehicle:
    """pymavlink's own connection, as system 9 at the far end of a link of ours."""

    def __init__(self, kind, port, current, stack):
        address = Address("udpin", "127.0.0.1", port)
        radio = stack.enter_context(closing(Radio(address)))
        earth, water = Earth(LocalProjection(10, 20), np.zeros(3)), UniformCurrent((*current, 0))
        self.link = MavlinkLink(address, radio, MODELS["point"], water, earth, 0.1)
        self.peer = stack.enter_context(closing(connect(f"udpout:127.0.0.1:{port}", 9, 1)))
        self.mav, self.now = self.peer.mav, 0.0
        self.mav.heartbeat_send(kind, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, 0, 3)
        self.mav.ekf_status_report_send(831, 0, 0, 0, 0, 0)
        # 2.5 m down, heading east, and moving north at 1 m/s, east at 2 and down at 0.5
        self.mav.global_position_int_send(5, 100001000, 200000000, 0, -2500, 100, 200, 50, 9000)
        while not self.link.fix:
            assert self.now < 1
            self.poll(0.001)

    def poll(self, seconds):
        time.sleep(0.01)
        self.now += seconds
        self.link.poll(self.now)

    def next(self, kind):
        return self.peer.recv_match(type=kind, blocking=True, timeout=10)


def connect(device, system, component):
    connection = mavutil.mavlink_connection(
        device, source_system=system, source_component=component
    )
    connection.mav = mavlink.MAVLink(connection, system, component)  # MAVLink 2 from the start
    connection.first_byte = False
    return connection


@pytest.fixture
def vehicle(free_ports):
    with ExitStack() as stack:
        yield lambda kind, current=(0, 0): Vehicle(kind, *free_ports(1), current, stack)


BOAT, SUB = mavlink.MAV_TYPE_SURFACE_BOAT, mavlink.MAV_TYPE_SUBMARINE


@pytest.mark.parametrize(
    ("kind", "current", "velocity", "expected"),
    [
        (BOAT, (0, 0), [1, 2, 0], (3559, 2, 1, 0, 0)),
        (mavlink.MAV_TYPE_GROUND_ROVER, (0, 0), [0, 0, 0], (1511, 0, 0, 0, 0)),
        (BOAT, (0, 1), [0, 0, 0], (1511, 0, 0, 0, 0)),
        (BOAT, (0, 1), [1, 0, 0], (3559, -0.5, 0.5, 0, 0)),  # the bow south-east, to go east
        (BOAT, (1, 0), [0.25, 0, 0], (2535, -0.25, 0, 0, -math.pi / 2)),  # west, and astern
        (BOAT, (1, 0), [1, 0, 0], (1511, 1, 0, 0, 0)),  # with the water, as it lies
        (SUB, (1, 0), [1, 2, 0.5], (3527, 2, 1, -0.5, 0)),
    ],
)
def test_targets_are_north_east_down_with_the_firmwares_mask(
    vehicle, kind, current, velocity, expected
):
    far = vehicle(kind, current)
    far.link.send(np.array(velocity, dtype=float))
    sent = far.next("SET_POSITION_TARGET_LOCAL_NED")
    assert (sent.type_mask, sent.vx, sent.vy, sent.vz, sent.yaw) == pytest.approx(expected)
    assert (sent.target_system, sent.coordinate_frame, sent.yaw_rate) == (9, 1, 0)


@pytest.mark.parametrize(("kind", "dives"), [(BOAT, 0), (SUB, 1)])
def test_a_position_is_read_in_metres_east_north_and_up(vehicle, kind, dives):
    fix = vehicle(kind).link.fix
    _, _, north = pyproj.Geod(ellps="WGS84").inv(20, 10, 20, 10.0001)
    assert fix.position == pytest.approx([0, north, -2.5 * dives], abs=1e-3)
    assert [*fix.velocity, fix.yaw] == pytest.approx([2, 1, -0.5 * dives, 0])


def test_a_command_is_repeated_until_answered_and_old_firmware_is_asked_for_streams(vehicle):
    far = vehicle(BOAT)
    far.poll(1.0)
    first, again = far.next("COMMAND_LONG"), far.next("COMMAND_LONG")
    assert (first.command, first.param1, first.param2, first.confirmation) == (511, 33, 1e5, 0)
    assert (again.command, again.param1, again.confirmation) == (511, 33, 1)
    far.mav.command_ack_send(511, mavlink.MAV_RESULT_UNSUPPORTED)
    far.poll(1.0)
    request = far.next("REQUEST_DATA_STREAM")
    assert (request.req_stream_id, request.req_message_rate, request.start_stop) == (6, 10, 1)
    assert far.next("HEARTBEAT").type == mavlink.MAV_TYPE_GCS


def test_pymavlink_drives_an_emulated_boat_which_stops_after_three_seconds(rig):
    bench = rig(1, "wamv", formation={})
    team, autopilot = bench.team, bench.team.endpoints[0]
    with closing(connect(str(team.addresses[0]), 255, 190)) as station:
        team.advance(0.1)
        assert station.wait_heartbeat(timeout=10).type == BOAT
        station.set_mode("GUIDED")
        station.arducopter_arm()
        station.mav.set_position_target_local_ned_send(
            0, 1, 1, 1, 3559, 0, 0, 0, 0.5, 1, 0, 0, 0, 0, 0, 0
        )
        team.advance(2.9)
        assert autopilot.velocity(team.time) == pytest.approx([1, 0.5, 0])
        team.advance(0.2)
        assert not autopilot.velocity(team.time).any()


def test_a_tcp_link_finds_its_messages_among_noise():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        closing(Channel(Address("tcp", *server.getsockname()))) as channel,
        server.accept()[0] as far,
    ):
        far.sendall(b"noise" + heartbeat(BOAT))
        assert first_heard(channel) == ["HEARTBEAT"]
        channel.send(b"back")
        assert far.recv(9) == b"back"


def test_a_serial_port_carries_messages_both_ways():
    far, near = os.openpty()
    with closing(Channel(parse_address(f"{os.ttyname(near)},57600"))) as channel:
        beat = heartbeat(mavlink.MAV_TYPE_SURFACE_BOAT)
        os.write(far, beat)
        assert first_heard(channel) == ["HEARTBEAT"]
        channel.send(beat)
        assert os.read(far, 99) == beat
    os.close(far)
    os.close(near)


def test_a_cut_datagram_does_not_swallow_the_next(free_ports):
    address, beat = Address("udpin", "127.0.0.1", *free_ports(1)), heartbeat(11)
    with closing(Channel(address)) as channel, socket.socket(type=socket.SOCK_DGRAM) as vehicle:
        for data in (b"\xfd\xf0\x00", beat[:9], beat):
            vehicle.sendto(data, (address.place, address.number))
        assert first_heard(channel) == ["HEARTBEAT"]


def test_a_message_that_queued_is_as_old_as_its_stamp():
    stamps = Stamps()
    assert stamps.time_of(500.0, now=10.0) == 10.0
    assert stamps.time_of(500.1, now=13.0) == pytest.approx(10.1, abs=1e-3)
    assert stamps.time_of(500.05, now=13.1) is None


@pytest.mark.parametrize("store", [Stores.ROS2_HUMBLE, Stores.ROS2_JAZZY])
def test_rosbags_reads_and_writes_our_bytes(store):
    codec = get_typestore(store)
    north_at_2 = Reading(np.array([1.0, 2, -3]), np.array([0.0, 2, 0]), math.pi / 2, 0, None, True)
    odometry = odometry_of(12.5, north_at_2)
    odometry.pose.covariance = [float(k) for k in range(36)]
    twist = ros.Twist(ros.Vector3(1.5, -2.0, 0.25), ros.Vector3(0.0, 0.1, -0.7))
    read = {}
    for ours, name in ((odometry, "nav_msgs/msg/Odometry"), (twist, "geometry_msgs/msg/Twist")):
        data = ours.serialize(use_version_2=False)
        read[type(ours)] = theirs = codec.deserialize_cdr(data, name)
        assert bytes(codec.serialize_cdr(theirs, name)) == data
        assert type(ours).deserialize(data) == ours
        assert type(ours).__idl_typename__ == name.replace("/msg/", "::msg::dds_::") + "_"
    theirs = read[ros.Odometry]
    assert (theirs.header.stamp.sec, theirs.header.stamp.nanosec) == (12, 500_000_000)
    assert (theirs.pose.pose.position.z, theirs.pose.covariance[35]) == (-3, 35)
    assert (theirs.twist.twist.linear.x, theirs.twist.twist.linear.y) == pytest.approx((2, 0))
    assert (read[ros.Twist].linear.y, read[ros.Twist].angular.z) == (-2, -0.7)


def test_twists_go_out_in_the_body_frame_on_ros_topics(ros_domain):
    from shoal.live.links.ros.dds import (
        EMULATOR,
        STATION,
        Node,
        discovery_port,
        newest,
        own_sockets,
    )
    from shoal.live.links.ros.link import RosLink

    facing_north = Reading(np.zeros(3), np.zeros(3), math.pi / 2, 0, None, True)
    # The node's one peer is a socket of ours, which shows what discovery tells of it.
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", discovery_port(ros_domain, EMULATOR)))
        peer.settimeout(10)
        with closing(Node(ros_domain, STATION)) as node:
            announcement = peer.recv(9999)
            if sys.platform == "linux":
                option = socket.SOL_SOCKET, socket.SO_BINDTODEVICE, 16
                devices = [port.getsockopt(*option) for port in own_sockets(ros_domain, STATION)]
                assert devices == [b"lo\0"] * 2
            odom, cmd_vel = (
                node.writer("/a/odom", ros.Odometry),
                node.reader("/a/cmd_vel", ros.Twist),
            )
            link = RosLink(parse_address("ros2:/a"), node, MODELS["point"], UniformCurrent())
            odom.write(odometry_of(1.0, facing_north))
            link.catch_up()
            link.poll(0.0)
            link.send(np.array([1.0, 0.0, 0.5]))
            linear = newest(cmd_vel, ros.Twist, 5.0).linear
            assert (odom.topic.name, cmd_vel.topic.name) == ("rt/a/odom", "rt/a/cmd_vel")
    assert (linear.x, linear.y, linear.z) == pytest.approx((0, -1, 0.5))
    # RTPS's locator parameters: 0x31 and 0x32 are unicast, 0x33 and 0x48 multicast.
    locators = re.findall(rb"(?s)([\x31-\x33\x48])\0\x18\0\x01\0\0\0.{16}(.{4})", announcement)
    assert {(kind[0], socket.inet_ntoa(host)) for kind, host in locators} == {
        (0x31, "127.0.0.1"),
        (0x32, "127.0.0.1"),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_dds_configuration_is_read_as_editors_save_it(ros_domain, tmp_path, encoding):
    from shoal.live.links.ros.dds import STATION, Node

    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        peer.settimeout(10)
        xml = f"""<?xml version="1.0" encoding="UTF-8" ?>
        <!-- Sjö, with a comma -->
        <CycloneDDS xmlns="https://cdds.io/config"><Domain Id="any">
          <General>
            <Interfaces><NetworkInterface address="127.0.0.1" multicast="false"/></Interfaces>
            <AllowMulticast>false</AllowMulticast>
          </General>
          <Discovery><ParticipantIndex>{STATION}</ParticipantIndex><Peers AddLocalhost="false">
            <Peer Address="127.0.0.1:{peer.getsockname()[1]}"/>
          </Peers></Discovery>
        </Domain></CycloneDDS>
        """
        (path := tmp_path / "cyclone.xml").write_text(xml, encoding=encoding, newline="\r\n")
        with closing(Node(ros_domain, STATION, path)):
            assert peer.recv(9999).startswith(b"RTPS")
