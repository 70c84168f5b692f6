"""Faults of links and fixes on emulated ArduPilot boats, judged on the boats' true positions."""

import math
import os
import socket
from contextlib import closing

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from shoal.errors import InputError
from shoal.live.emulator.team import Conditions, EmulatedTeam
from shoal.live.failsafe.monitor import Failsafe
from shoal.live.links.addresses import Address
from shoal.live.links.link import Stamps
from shoal.live.links.mavlink import link as mavlink_link
from shoal.live.links.mavlink import targets
from shoal.live.links.mavlink.ardupilot import mavlink
from shoal.live.links.mavlink.channel import Channel, Voice
from shoal.pilot.pilots import Pilots

ORIGIN = {"origin": {"lat": 59.4, "lon": 18.3}}
HULL = {"model": "wamv", "radius": 1.14, "max_speed": 3.0, "mass": 80, "thrust": 400}
EAST = {"start": [0, 0], "goal": [200, 0], "speed": 2}
SHORT = EAST | {"goal": [30, 0]}
BRIEF = {"resume_within": 8}


@pytest.fixture
def old_ways(monkeypatch):
    """Steers as the first release did: velocities, and stops for all that never cease."""

    def take_up():
        target_for, listen = targets.target_for, Failsafe._listen

        def stop_all_at_a_fault(failsafe, now):
            listen(failsafe, now)
            for fault in failsafe.faults.values():
                failsafe.abort(fault.why)

        monkeypatch.setattr(mavlink_link, "target_for", lambda *args: target_for(*args[:4], None))
        monkeypatch.setattr(targets, "STOPPING", math.inf)
        monkeypatch.setattr(Failsafe, "_listen", stop_all_at_a_fault)

    return take_up


def kinds(run):
    return [event["kind"] for event in run.events]


def first(run, kind):
    return next(event for event in run.events if event["kind"] == kind)


def cut_the_last_of_a_column(rig):
    formation = {"shape": "column", "spacing": 5.4}
    bench = rig(3, HULL, world=ORIGIN, route=EAST, formation=formation, live=BRIEF)
    position, gaps = bench.team.fleet.motion.position, []
    last = position[:, 0].argmin()

    def script(team):
        team.deaf[last] = team.mute[last] = team.fleet.time > 10
        gaps.append(pdist(position).min() - 2 * HULL["radius"])

    run = bench.drive(script)
    for _ in range(20):
        bench.team.advance(0.2)
        script(bench.team)
    return bench, run, min(gaps)


def test_those_ahead_of_a_silent_boat_run_on_and_the_summary_says_what_was_not_seen(rig):
    bench, run, gap = cut_the_last_of_a_column(rig)
    assert gap > bench.scenario.settings.separation
    assert "nobody resumed within 8 s" in run.summary["reasons"][0]
    assert first(run, "stop")["t"] - first(run, "fault")["t"] == pytest.approx(8, abs=0.5)
    (unseen,) = (each for each in run.summary["unchecked"] if "was not seen" in each)
    assert "from t = 10." in unseen or "from t = 9." in unseen
    assert np.abs(bench.team.fleet.motion.velocity).max() < 0.15


def test_to_stop_all_at_once_is_to_be_run_into(rig, old_ways):
    old_ways()
    assert cut_the_last_of_a_column(rig)[2] < 0


@pytest.mark.parametrize("old", [False, True])
def test_a_boat_that_lies_bows_in_does_not_drive_at_the_quay(rig, old_ways, old):
    quay = {"polygon": [[-50, -10], [50, -10], [50, 0], [-50, 0]]}
    bench = rig(
        [{"at": [0, 4.14], "heading_deg": 180}],
        HULL | {"thrust": 239, "turn_rate_deg": 15},
        world=ORIGIN | {"obstacles": [quay]},
        formation={},
        route={"goal": [0, 25], "speed": 1.5},
    )
    if old:
        old_ways()
    north = []
    bench.drive(lambda team: north.append(team.fleet.motion.position[0, 1]))
    assert (min(north) - 1.14 < bench.scenario.settings.clearance) == old


@pytest.mark.parametrize("old", [False, True])
def test_a_stopped_boat_is_left_to_loiter_in_the_tide(rig, old_ways, old):
    bench = rig(1, HULL, world=ORIGIN | {"current": [0, 0.3]}, formation={}, route=EAST)
    if old:
        old_ways()
    north = []

    def script(team):
        if team.fleet.time > 6 and not north:
            bench.press("stop")
        if team.fleet.time > 6:
            north.append(team.fleet.motion.position[0, 1])

    run = bench.drive(script)
    for _ in range(100):
        bench.team.advance(0.2)
        script(bench.team)
    assert (max(north) - north[0] > 5) == old
    assert "warning" not in kinds(run)  # it is no news that its targets have ceased


def test_the_team_holds_its_place_in_a_tide_and_goes_on_only_once_the_link_is_back(rig):
    world = ORIGIN | {"current": [0, 0.3]}
    bench, places = rig(2, HULL, world=world, formation={"shape": "row", "spacing": 14}), {}

    def operator(team):
        second = int(team.fleet.time)
        team.mute[0] = 5 <= second < 21
        if second not in places:
            places[second] = team.fleet.motion.position[1].copy()
            if second in (10, 23):
                assert bench.state["may_resume"] == (second == 23)
                bench.press("resume")

    run = bench.drive(operator)
    assert np.linalg.norm(places[22] - places[14]) < 0.8  # the tide alone would make it 2.4 m
    story = [kind for kind in kinds(run) if kind in ("fault", "standby", "link_back", "resume")]
    assert story == ["fault", "standby", "link_back", "resume"]
    assert first(run, "resume")["t"] > 22 and run.summary["verdict"] == "pass"


@pytest.mark.parametrize("by_its_word", [True, False])
def test_a_lost_uplink_is_noticed(rig, monkeypatch, by_its_word):
    bench = rig(1, HULL, world=ORIGIN, formation={}, route=EAST, live={"resume_within": 3})
    if by_its_word:
        monkeypatch.setattr(mavlink_link, "DEAF", math.inf)
    else:
        bench.team.endpoints[0].warn = lambda *_: None
    run = bench.drive(lambda team: team.deaf.fill(team.fleet.time > 5))
    fault = first(run, "fault")
    assert fault["t"] < 5 + (3.5 if by_its_word else 5)
    assert ("target not received" if by_its_word else "has not answered") in fault["reason"]


def test_a_lost_gps_is_noticed_long_before_the_ekf_gives_up(rig):
    bench = rig(2, HULL, world=ORIGIN, route=EAST, live={"resume_within": 9}, formation={})

    def script(team):
        if team.fleet.time < 5:
            team.endpoints[1].telemetry.fixed_until = team.time + 0.1

    run = bench.drive(script)
    assert first(run, "fault")["t"] < 6.5 and "r2 has lost its GPS" in run.summary["reasons"][0]
    assert any('r2 says "EKF failsafe"' in line for line in bench.said)


def test_a_slow_clock_is_no_dead_link(rig):
    bench = rig(1, HULL, world=ORIGIN, formation={}, route=SHORT)
    bench.team.endpoints[0].telemetry.clock_rate = 0.5
    run = bench.drive()
    assert "fault" not in kinds(run) and run.summary["verdict"] == "pass"


def test_an_answer_does_not_make_a_queued_message_new():
    stamps = Stamps()
    stamps.time_of(500.0, now=10.0)
    stamps.not_before = 10.5  # asked then, and answered three seconds later
    assert stamps.time_of(500.6, now=13.6) == pytest.approx(10.6, abs=0.01)


@pytest.mark.parametrize("key", [None, bytes(range(32))], ids=["plain", "signed"])
def test_five_boats_fit_a_radio_of_32_kbit_s(rig, key):
    radio = Conditions(rate=32_000, delay=0.15, key=key)
    route = {"start": [0, 0], "via": [[20, 0]], "goal": [35, 12], "speed": 1.5}
    sections = {"world": ORIGIN | {"current": [0, 0.2]}, "formation": {}, "route": route}
    bench = rig(5, "blueboat", vehicles=lambda each: EmulatedTeam(each, radio), **sections)
    carried = []
    run = bench.drive(
        lambda team: carried.append((team.time, team.air.bytes)), key=key, patience=20
    )
    times, sizes = np.array(carried).T
    worst = 8 * np.diff(np.interp(np.arange(0, times[-1], 10), times, sizes)).max() / 10
    print(f"{8 * sizes[-1] / times[-1]:.0f} bit/s; {worst:.0f} in the worst ten seconds")
    assert worst <= 32_000 and run.summary["verdict"] == "pass"


def test_a_radio_that_is_too_slow_is_found_out_before_anything_moves(rig):
    bench = rig(5, HULL, world=ORIGIN, formation={}, route=SHORT, comms={"rate": 8000})
    with pytest.raises(InputError, match="The team is not ready"):
        bench.drive()


def test_no_vehicle_is_sent_more_than_ten_targets_a_second(rig):
    bench, sent = rig(1, formation={}, route={"start": [0, 0], "goal": [5, 0]}), []
    autopilot = bench.team.endpoints[0]
    aim = autopilot._aim
    autopilot._aim = lambda target, now, reading: sent.append(now) or aim(target, now, reading)
    bench.drive()
    assert bench.scenario.settings.step == 0.05
    assert 8 < (len(sent) - 1) / (sent[-1] - sent[0]) <= 10.2


def test_parameters_that_do_not_suit_are_told_and_left_as_they_are(rig):
    bench, heard = rig(2, HULL, world=ORIGIN, formation={}, route=SHORT), set()
    slow, mute = bench.team.endpoints
    slow.parameters |= {"WP_SPEED": 1.5, "ATC_ACCEL_MAX": 0.4}
    del mute.parameters["WP_SPEED"]
    take = slow._take
    slow._take = lambda message, *rest: heard.add(message.get_type()) or take(message, *rest)
    summary = bench.drive(patience=8).summary
    before = "\n".join(bench.said[: bench.said.index("Under way. Ctrl-C stops the team.")])
    for words in (
        "r1 has WP_SPEED = 1.5 m/s",
        "r1 has ATC_ACCEL_MAX = 0.4",
        "r2 did not give WP_S",
    ):
        assert words in before and words in " ".join(summary["notes"])
    assert summary["verdict"] == "pass"
    assert "PARAM_REQUEST_READ" in heard and "PARAM_SET" not in heard


def test_a_submarine_that_would_disarm_without_a_joystick_is_told_of(rig):
    bench = rig(1, "sur", formation={}, route={"start": [0, 0, -1], "goal": [3, 0, -1]})
    bench.team.endpoints[0].parameters["FS_PILOT_INPUT"] = 2
    run = bench.drive()
    assert any("r1 has FS_PILOT_INPUT = 2" in note for note in run.summary["notes"])
    assert first(run, "warning")["text"] == "Lost manual control"


def hears_a_heartbeat(channel, wait_for, send):
    beat = Voice(9, 1).pack(mavlink.MAVLink_heartbeat_message(11, 3, 0, 0, 3, 3))
    send(beat)
    wait_for(lambda: [*channel.receive()])


def test_a_broken_tcp_link_is_opened_again(wait_for):
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        closing(Channel(Address("tcp", *server.getsockname()))) as channel,
    ):
        server.accept()[0].close()
        server.setblocking(False)
        calls = []

        def called_again():
            assert not [*channel.receive()]
            channel.mend(0.0)
            try:
                calls.append(server.accept()[0])
            except BlockingIOError:
                return False
            return True

        wait_for(called_again)
        with calls[0] as far:
            hears_a_heartbeat(channel, wait_for, far.sendall)


def test_a_serial_radio_that_is_plugged_in_again_is_opened_again(wait_for, tmp_path):
    device, (far, near) = tmp_path / "radio", os.openpty()
    device.symlink_to(os.ttyname(near))
    with closing(Channel(Address("serial", str(device), 57600))) as channel:
        for each in (far, near):
            os.close(each)
        device.unlink()
        assert not [*channel.receive()]
        channel.mend(0.0)  # while it is still out
        far, near = os.openpty()
        device.symlink_to(os.ttyname(near))
        channel.mend(1.0)
        hears_a_heartbeat(channel, wait_for, lambda beat: os.write(far, beat))
    for each in (far, near):
        os.close(each)


def test_a_boat_that_did_not_hear_is_not_taken_to_have_met_a_current(rig, monkeypatch):
    bench, drifts, step = rig(1, HULL, world=ORIGIN, formation={}, route=EAST), [], Pilots.step

    def watched(pilots, *args):
        drifts.append(np.linalg.norm(pilots.beliefs.own.current))
        return step(pilots, *args)

    def operator(team):
        team.deaf[0] = 10 < team.fleet.time < 20
        if 21 < team.fleet.time < 21.3 or 30 < team.fleet.time < 30.3:
            bench.press("resume" if team.fleet.time < 30 else "stop")

    monkeypatch.setattr(Pilots, "step", watched)
    monkeypatch.setattr(mavlink_link, "DEAF", 5.0)
    bench.team.endpoints[0].warn = lambda *_: None
    assert "resume" in kinds(bench.drive(operator))
    assert max(drifts) < 0.03
