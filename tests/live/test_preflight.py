import socket

import numpy as np
import pytest

from shoal.checks import load, prepare
from shoal.errors import InputError
from shoal.live.emulator.team import EmulatedTeam
from shoal.live.links.addresses import parse_address, team_addresses

PLACED = {"origin": {"lat": 50, "lon": -4}, "obstacles": [{"at": [-10, 0], "radius": 3}]}


def assert_refused(bench, words, **options):
    with pytest.raises(InputError, match=words):
        bench.drive(**options)
    assert all(each.commanded_at == -np.inf for each in bench.team.endpoints)
    assert not any(each.armed for each in bench.team.endpoints)
    assert not bench.folder.exists()


def test_nothing_is_armed_and_no_mode_changes_without_arm(rig):
    bench = rig()
    assert_refused(bench, "(?s)r1 is disarmed, in MANUAL.*add --arm", arm=False)
    assert [each.mode for each in bench.team.endpoints] == [19, 19]


def test_vehicles_that_the_operator_armed_need_no_arm(rig):
    bench = rig(route={"start": [0, 0], "goal": [3, 0]})
    for autopilot in bench.team.endpoints:
        autopilot.armed, autopilot.mode = True, 4
    assert bench.drive(arm=False).summary["verdict"] == "pass"


def test_a_silent_vehicle_is_named(rig):
    bench = rig()
    bench.team.mute[1] = True
    assert_refused(bench, "r2 sends no heartbeat")


def test_a_vehicle_with_no_fix_is_named(rig):
    bench = rig()
    bench.team.endpoints[1].telemetry.has_fix = False
    assert_refused(bench, "r2 has no position fix")


def test_a_copter_is_refused(rig):
    bench = rig()
    bench.team.endpoints[0].kind = 2  # MAV_TYPE_QUADROTOR
    assert_refused(bench, "r1 is not an ArduPilot boat")


@pytest.mark.parametrize(
    ("place", "words"),
    [([-10, 1], "r1 is not in free water"), ([9000, 0], "9.0 km from"), (None, "too near r2")],
)
def test_a_misplaced_vehicle_is_named(rig, place, words):
    bench = rig(world=PLACED)
    position = bench.team.fleet.motion.position
    position[0, :2] = place or position[1, :2]
    assert_refused(bench, words)


def test_a_refusal_to_arm_is_told_in_the_vehicles_words(rig):
    bench = rig(1)
    bench.team.fleet.motion.powered[0] = False
    assert_refused(bench, "refused MAV_CMD_COMPONENT_ARM_DISARM.*PreArm: no power")


def test_two_systems_on_one_link_must_be_told_apart(rig, free_ports):
    link = f"udpin:127.0.0.1:{free_ports(1)[0]}"
    bench = rig([{"link": f"{link}#1"}, {"link": f"{link}#2"}])
    mission = bench.scenario.mission
    mission.team.robots = [mission.team.robots[0].model_copy(update={"link": link})]
    bench.scenario = prepare(mission)
    assert_refused(bench, "hears systems 1 and 2")


def test_a_port_that_is_taken_is_named(rig):
    bench = rig()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", bench.team.addresses[1].number))
        assert_refused(bench, "mission.yaml:1: udpin.* did not open")


def test_a_serial_link_is_neither_emulated_nor_driven_in_lockstep(rig, mission_file):
    bench = rig(1)
    bench.scenario = prepare(load(mission_file([{"link": "/dev/no-such-port,57600"}])))
    assert_refused(bench, "may lead to a real vehicle")
    with pytest.raises(InputError, match="only UDP and DDS"):
        EmulatedTeam(bench.scenario)


def test_a_page_port_that_is_taken_is_named(rig):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert_refused(rig(), "The page cannot have port", page_port=other.getsockname()[1])


def test_default_links_are_on_loopback(mission_with):
    links = [str(each) for each in team_addresses(mission_with(team={"count": 2}))]
    assert links == ["udpin:127.0.0.1:14551", "udpin:127.0.0.1:14552"]


def test_robots_may_not_share_a_link_without_ids(mission_with):
    with pytest.raises(InputError, match="r1 and r2 share"):
        team_addresses(mission_with(team={"robots": [{"link": "ros2:/a"}, {"link": "ros2:/a/"}]}))


@pytest.mark.parametrize(
    "text", ["/usr/bin/env", "x.elf", "udpin:14550", "udpin:localhost:70000", "ros2:a b", "COM3#0"]
)
def test_what_is_no_link_is_not_read_as_one(text):
    assert parse_address(text) is None


def test_a_boat_is_not_sent_under_water(rig):
    route = {"start": [0, 0, 0], "goal": [3, 0, -1]}
    bench = rig(team={"vehicle": "ssr", "count": 2}, route=route)
    bench.team.endpoints[1].kind = 11  # MAV_TYPE_SURFACE_BOAT
    assert_refused(bench, "r2 is a boat or a rover")
