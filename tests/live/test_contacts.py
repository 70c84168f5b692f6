"""What vehicles report of the world: ships by AIS, their own detections, and radiation."""

import math
import socket

import numpy as np
import pyais
import pytest
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from shoal.errors import InputError
from shoal.live.emulator.team import Conditions, EmulatedTeam
from shoal.live.links.mavlink.ardupilot import mavlink
from shoal.live.links.ros import messages as ros
from shoal.live.links.ros.detections import Tracker
from shoal.results.opening import open_run

ORIGIN = {"origin": {"lat": 59.4, "lon": 18.3}}


@pytest.mark.parametrize(("onboard", "transponder"), [(False, True), (True, True), (False, False)])
def test_a_ship_that_the_autopilot_hears_on_ais_is_kept_clear_of(rig, onboard, transponder):
    route = {"start": [0, 0], "goal": [60, 0], "speed": 1.5}
    bench = rig(1, "blueboat", onboard, world=ORIGIN, formation={}, route=route)
    gaps, told = [], set()

    def ship(team):
        """12 m long, it crosses the route northward just as the boat does."""
        at = np.array([30.0, 2.0 * (team.fleet.time - 22)])
        gaps.append(np.linalg.norm(team.fleet.motion.position[0, :2] - at) - 6 - 0.76)
        if transponder and (report := team.time // 10) not in told:
            told.add(report)
            lon, lat = bench.scenario.chart.projection.to_lon_lat(at[:1], at[1:])
            place = round(1e7 * lat[0]), round(1e7 * lon[0])
            fields = 265_000_001, *place, 0, 0, 200, 0, 0, 0, 6, 6, 2, 2, b"", b"FERRY", 0
            flags = mavlink.AIS_FLAGS_VALID_VELOCITY
            team.endpoints[0].send(mavlink.MAVLink_ais_vessel_message(*fields, flags))

    run = bench.sail(ship)[0] if onboard else bench.drive(ship)
    assert run.summary["arrived"] and (min(gaps) > 0.38) == transponder
    if transponder and not onboard:
        assert [(e["ship"], e["duty"]) for e in run.summary["encounters"]] == [
            ("FERRY", "give way")
        ]


def test_a_ship_that_comes_in_as_nmea_is_given_way_to_and_our_own_transponder_is_not(rig):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    route, live = (
        {"start": [0, 0], "goal": [90, 0], "speed": 1.5},
        {"ais": f"udpin:127.0.0.1:{port}"},
    )
    bench = rig(1, "blueboat", world=ORIGIN, formation={}, route=route, live=live)
    gaps, told = [], set()

    def receiver(team):
        own, ship = team.fleet.motion.position[0, :2], np.array([45, 2 * (team.fleet.time - 32)])
        gaps.append(np.linalg.norm(own - ship))
        if (report := team.time // 2) not in told:
            told.add(report)
            for mmsi, at, knots in ((265_000_001, ship, 3.9), (265_000_002, own, 2.9)):
                lon, lat = bench.scenario.chart.projection.to_lon_lat(*at)
                fix = {"type": 1, "mmsi": mmsi, "lat": lat, "lon": lon, "speed": knots, "course": 0}
                lines = [*pyais.encode_dict(fix, sentence_type="VDM"), "!AIVDM,1,1,,A,junk,0*00"]
                sender.sendto("\r\n".join(lines).encode(), ("127.0.0.1", port))

    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        summary = bench.drive(receiver).summary
    assert summary["verdict"] == "pass" and min(gaps) > 14
    assert [each["ship"] for each in summary["encounters"]] == ["MMSI 265000001"]


def detection(x, y, size, name=""):
    centre = ros.Pose(ros.Point(x, y, 0.0), ros.Quaternion(0.0, 0.0, 0.0, 1.0))
    box = ros.BoundingBox3D(centre, ros.Vector3(size, size, 1.0))
    guess = ros.ObjectHypothesisWithPose(
        ros.ObjectHypothesis("rock", 0.9), ros.PoseWithCovariance(centre, [0.0] * 36)
    )
    return ros.Detection3D(ros.Header(ros.Time(1, 2), "map"), [guess], box, name)


def test_a_stamped_robot_goes_round_a_rock_that_only_it_detects(rig, spawn, ros_domain):
    bench = rig(
        [{"link": "ros2:/a"}],
        vehicles=lambda scenario: EmulatedTeam(scenario, Conditions(stamped=True)),
        formation={},
        route={"start": [0, 0], "goal": [12, 0], "speed": 1},
        live={"ros_domain": ros_domain},
    )
    eyes, gaps = bench.team._node.writer("/a/detections", ros.Detection3DArray), []

    def look(team, live):
        motion = team.fleet.motion
        to_rock = complex(7, 0.1) - complex(*motion.position[0, :2])
        ahead = to_rock * np.exp(-1j * motion.yaw[0])
        seen = [detection(ahead.real, ahead.imag, math.sqrt(2))]
        eyes.write(ros.Detection3DArray(ros.Header(ros.Time(0, 0), "base_link"), seen))
        gaps.append(abs(to_rock) - 1 - 0.25)

    live = bench.host(spawn, look)
    assert live.wait(120) == 0, live.stdout.read()
    assert min(gaps) > bench.scenario.settings.clearance
    assert "replan" in [event["kind"] for event in open_run(bench.folder).events]


def test_detections_with_no_ids_are_followed_and_given_velocities():
    tracker, noise = Tracker("/a", rest_speed=0.1), np.random.default_rng(1)
    for time in np.arange(0, 3, 0.1):
        a, b, c, d = noise.normal(0, 0.03, 4)
        seen = [detection(10 + a, b, 2.0), detection(c, 5 - 1.5 * time + d, 2.0)]
        tracker.see([*seen, detection(math.nan, 0.0, 1.0)], time, np.zeros(3), np.eye(3))
    rock, boat = tracker.contacts.values()
    assert rock.fixed and not boat.fixed
    assert boat.velocity == pytest.approx([0, -1.5, 0], abs=0.05)
    tracker.see([], 6.0, np.zeros(3), np.eye(3))
    assert not tracker.contacts


def test_rosbags_reads_and_writes_our_further_types():
    codec = get_typestore(Stores.ROS2_JAZZY)
    for name, fields in {
        "ObjectHypothesis": "string class_id\nfloat64 score",
        "ObjectHypothesisWithPose": "ObjectHypothesis hypothesis\n"
        "geometry_msgs/PoseWithCovariance pose",
        "BoundingBox3D": "geometry_msgs/Pose center\ngeometry_msgs/Vector3 size",
        "Detection3D": "std_msgs/Header header\nObjectHypothesisWithPose[] results\n"
        "BoundingBox3D bbox\nstring id",
        "Detection3DArray": "std_msgs/Header header\nDetection3D[] detections",
    }.items():
        codec.register(get_types_from_msg(fields, f"vision_msgs/msg/{name}"))
    header = ros.Header(ros.Time(12, 5), "base_link")
    twist = ros.Twist(ros.Vector3(1.5, -2.0, 0.25), ros.Vector3(0.0, 0.1, -0.7))
    for ours, name in (
        (ros.TwistStamped(header, twist), "geometry_msgs/msg/TwistStamped"),
        (ros.UInt32(77), "std_msgs/msg/UInt32"),
        (
            ros.Detection3DArray(header, [detection(1.0, 2.0, 3.0, "b7")]),
            "vision_msgs/msg/Detection3DArray",
        ),
    ):
        theirs = codec.deserialize_cdr(ours.serialize(use_version_2=False), name)
        assert type(ours).deserialize(bytes(codec.serialize_cdr(theirs, name))) == ours
        assert type(ours).__idl_typename__ == name.replace("/msg/", "::msg::dds_::") + "_"
    assert (theirs.detections[0].id, theirs.detections[0].bbox.center.position.y) == ("b7", 2)


SEARCH = {
    "world": ORIGIN | {"sources": [{"at": [9, 5], "strength": 2000}]},
    "formation": {"shape": "row", "spacing": 2},
    "route": {"start": [0, 0], "goal": [14, 0], "speed": 1, "seek": {"dose_limit": 5}},
}


@pytest.mark.parametrize("over", ["mavlink", pytest.param("ros", marks=pytest.mark.full)])
def test_the_team_finds_a_source_by_its_own_counters(rig, spawn, ros_domain, over):
    robots = [{"link": f"ros2:/r{k}"} if over == "ros" else {} for k in range(3)]
    bench = rig(robots, live={"ros_domain": ros_domain}, **SEARCH)
    if over == "ros":
        assert bench.host(spawn, lambda *_: None).wait(120) == 0
    run = open_run(bench.folder) if over == "ros" else bench.drive()
    assert run.summary["verdict"] == "pass" and "source" in [e["kind"] for e in run.events]
    assert run.summary["source_estimate"]["at"][:2] == pytest.approx([9, 5], abs=0.3)
    assert all(robot["dose_usv"] > 0 for robot in run.summary["robots"])


def test_a_search_is_refused_to_a_robot_with_no_counter(rig):
    bench = rig(**SEARCH)
    bench.team._counts = None
    with pytest.raises(InputError, match="r1 sends no radiation counts"):
        bench.drive()
