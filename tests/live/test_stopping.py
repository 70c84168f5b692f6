"""Each stop condition, as the vehicles hear it.

The second is counted on the emulator's clock, which in lockstep no load can stretch. The `full`
tests count it again in real time.
"""

import math
import signal
import threading
import time

import numpy as np
import pytest

from shoal.errors import InputError
from shoal.live.clocks import WallClock
from shoal.live.emulator.guided import Course
from shoal.pilot.pilots import Pilots
from shoal.planning.search.dstar_search import compute_shortest_path
from shoal.planning.search.rrt_growth import grow
from shoal.results.opening import open_run
from shoal.results.recorder import Recorder

DEADLINE = 1.0  # s from a condition to the stop
POOL = {"origin": {"lat": 1, "lon": 2}, "bounds": [[-5, -4], [40, 4]]}
BRIEF = {"resume_within": 2}
on_both_clocks = pytest.mark.parametrize(
    "real",
    [pytest.param(False, id="lockstep"), pytest.param(True, id="real", marks=pytest.mark.full)],
)


class StopTimer:
    """A script that brings `cause` about once the team is moving, and times the stop."""

    def __init__(self, bench, cause):
        self._bench, self._cause = bench, cause
        self._caused_at = self._moving_at = math.inf

    def __call__(self, team, *more):
        if self._caused_at == math.inf and self._bench.moving:
            self._caused_at = self._moving_at = team.time
            self._cause(team, *more)
        elif not self._bench.told_to_stop:
            self._moving_at = team.time

    def check(self, summary, words, since=0.0):
        took = self._moving_at + self._bench.team.step - self._caused_at - since
        print(f"{words}: told to stop after {took:.2f} s")
        assert took < DEADLINE and self._bench.told_to_stop
        assert summary["verdict"] == "fail" and words in summary["reasons"][0]


def assert_stops(bench, real, cause, words, since=0.0):
    timer = StopTimer(bench, cause)
    if real:
        bench.emulate(timer)
    summary = bench.drive(timer, WallClock() if real else None).summary
    timer.check(summary, words, since)


def raising(error):
    def fail(*_):
        raise error

    return fail


@on_both_clocks
def test_stale_telemetry_stops_the_team(rig, real):
    def cause(team):
        team.endpoints[1].report = lambda *_: None  # it still hears

    bench = rig(live=BRIEF)
    assert_stops(bench, real, cause, "r2 has had no fresh", bench.scenario.mission.live.stale)


@on_both_clocks
def test_a_lost_fix_stops_the_team(rig, real):
    def cause(team):
        team.endpoints[0].telemetry.has_fix = False

    assert_stops(rig(live=BRIEF), real, cause, "r1 has no position fix")


@on_both_clocks
def test_a_position_jump_stops_the_team(rig, real):
    def cause(team):
        team.fleet.motion.position[0, 0] += 1.0

    assert_stops(rig(), real, cause, "r1 jumped")


@on_both_clocks
@pytest.mark.parametrize(
    ("place", "words"), [([5, 3.95], "r2 is out of bounds"), ([-4, 3], "r2 is not in free water")]
)
def test_a_breach_of_the_bounds_or_of_the_shore_stops_the_team(rig, real, place, words):
    def cause(team):
        team.fleet.motion.position[1, :2] = place

    world = POOL | {"obstacles": [{"at": [-4, 3], "radius": 0.5}]}
    assert_stops(rig(world=world, live={"jump": 100}), real, cause, words)


@on_both_clocks
@pytest.mark.parametrize("error", [ZeroDivisionError("on purpose"), InputError("a law failed")])
def test_an_exception_stops_the_team_and_keeps_the_log(rig, real, monkeypatch, error):
    def cause(team):
        monkeypatch.setattr(Pilots, "step", raising(error))

    bench = rig()
    assert_stops(bench, real, cause, str(error))
    assert open_run(bench.folder).trajectory.num_rows > 2


@on_both_clocks
def test_a_velocity_that_is_no_number_stops_the_team(rig, real, monkeypatch):
    steer = Pilots.step

    def cause(team):
        monkeypatch.setattr(Pilots, "step", lambda *args: steer(*args) * np.nan)

    assert_stops(rig(), real, cause, "not a number")


@on_both_clocks
def test_a_log_that_cannot_be_written_stops_the_team(rig, real, monkeypatch):
    tries = []

    def cause(team):
        monkeypatch.setattr(Recorder, "flush", lambda _: tries.append(1) or 1 / 0)
        if (
            not real
        ):  # the log is flushed by the wall's clock, and the first try is over by the next
            bench.wait_for(lambda: len(tries) > 1)

    bench = rig()
    assert_stops(bench, real, cause, "ZeroDivisionError")


@on_both_clocks
def test_the_stop_button_stops_the_team(rig, real):
    bench = rig()
    assert_stops(bench, real, lambda team: bench.press("stop"), "the operator pressed Stop")
    assert bench.said[-1].endswith("Stopping: the operator pressed Stop.")


@on_both_clocks
@pytest.mark.parametrize(
    ("sent", "words"),
    [(signal.SIGINT, "Ctrl-C"), (signal.SIGTERM, "SIGTERM"), (signal.SIGHUP, "SIGHUP")],
)
def test_a_signal_stops_the_team(rig, spawn, real, sent, words):
    bench = rig()
    timer = StopTimer(bench, lambda team, live: live.send_signal(sent))
    if real:
        live = spawn("live", bench.path, "--arm", "--no-report", "--out", bench.folder)
        bench.emulate(lambda team: timer(team, live))
    else:
        live = bench.host(spawn, timer)
    assert live.wait(120) == 1
    timer.check(open_run(bench.folder).summary, words)


def test_ros_robots_are_told_to_stop_too(rig, spawn, ros_domain):
    def cause(team, live):
        team.fleet.motion.position[0, 0] += 1.0

    bench = rig([{"link": "ros2:/a"}, {"link": "ros2:/b"}], live={"ros_domain": ros_domain})
    timer = StopTimer(bench, cause)
    assert bench.host(spawn, timer).wait(120) == 1
    timer.check(open_run(bench.folder).summary, "r1 jumped")


def test_a_stuck_loop_neither_leaves_the_team_moving_nor_hides_an_alarm(rig, monkeypatch):
    bench, freed, steer = rig(live=BRIEF | {"stale": 30}), threading.Event(), Pilots.step
    future = bench.get_under_way()
    monkeypatch.setattr(Pilots, "step", lambda *args: freed.wait(60) and steer(*args))
    print(f"stuck: told to stop after {bench.wait_for(lambda: bench.told_to_stop):.2f} s")
    bench.team.endpoints[0].telemetry.has_fix = False
    bench.wait_for(lambda: bench.state["phase"] == "stopped")
    freed.set()
    assert "r1 has no position fix" in future.result(60).summary["reasons"][0]


def test_a_long_search_does_not_keep_the_failsafes_thread_from_running():
    assert all(each._from_python.targetoptions["nogil"] for each in (compute_shortest_path, grow))


def test_a_killed_process_loses_at_most_a_second_and_its_folder_opens(rig, spawn):
    bench = rig(2, "wamv", formation={"shape": "row"}, route={"start": [0, 0], "goal": [200, 0]})

    def script(team, live):
        time.sleep(bench.scenario.settings.step)  # no faster than real time
        if team.fleet.time > 2.75:  # just before a sample, which is the worst moment
            live.kill()
            live.wait()

    bench.host(spawn, script)
    run = open_run(bench.folder)
    lost = bench.team.fleet.time - max(run.trajectory["t"].to_pylist())
    print(f"the log lost {lost:.2f} s")
    assert lost <= 1.0 and run.summary["interrupted"]
    assert spawn("report", bench.folder).wait(120) == 0
    assert "killed" in (bench.folder / "report.html").read_text(encoding="utf-8")


def test_a_vehicle_taken_out_of_guided_is_left_alone_and_avoided(rig):
    bench = rig(3, formation={"shape": "column", "spacing": 4})
    front = int(bench.team.fleet.motion.position[:, 0].argmax())
    autopilot, commanded = bench.team.endpoints[front], []

    def operator(team):
        if 6 < team.fleet.time < 8:
            autopilot.mode = 19  # MANUAL
        elif team.fleet.time >= 8:
            autopilot.mode = 4  # GUIDED again, which must not hand it back
            commanded.append(autopilot.commanded_at)

    run = bench.drive(operator)
    assert set(commanded) == {-np.inf}
    assert [e["robot"] for e in run.events if e["kind"] == "takeover"] == [f"r{front + 1}"]
    assert run.summary["arrived"] and not run.summary["contact"]
    x = bench.team.fleet.motion.position[:, 0]
    assert np.delete(x, front).min() > x[front] + 5


def test_a_boat_that_its_operator_drives_at_the_team_is_given_way_to(rig):
    route = {"start": [0, 0], "goal": [220, 0], "speed": 1.5}
    bench = rig(3, "wamv", formation={"shape": "column", "spacing": 25}, route=route)
    position = bench.team.fleet.motion.position
    front, gaps = int(position[:, 0].argmax()), []
    autopilot = bench.team.endpoints[front]

    def operator(team):
        if team.fleet.time > 20:
            autopilot.mode = 0  # MANUAL: he runs on ahead, and then comes straight back
            east = 2.0 if team.fleet.time < 40 else -1.0
            autopilot.course = lambda reading: Course(0.0 if east > 0 else math.pi, abs(east))
            gaps.append(np.delete(np.linalg.norm(position - position[front], axis=1), front).min())

    run = bench.drive(operator)
    assert run.summary["arrived"] and position[front, 0] < 50
    assert min(gaps) - 2 * bench.scenario.radii[0] > bench.scenario.settings.separation
    assert any("no longer commanded: it is armed, in MANUAL" in line for line in bench.said)


def test_a_boat_is_traffic_as_soon_as_it_is_taken_over(rig):
    bench = rig(2, "wamv", formation={"shape": "row", "spacing": 15})
    autopilot = bench.team.endpoints[1]
    across = np.sign(bench.team.fleet.motion.position[0, 1])

    def operator(team):
        if team.fleet.time > 10:
            autopilot.mode, autopilot.course = 0, lambda reading: Course(across, 1.8)

    run = bench.drive(operator)
    kinds = [event["kind"] for event in run.events]
    assert kinds.index("takeover") < kinds.index("give_way") < kinds.index("lost")
    assert run.summary["reasons"] == []


def test_a_hold_outlasts_the_time_limit_and_the_mission_resumes(rig):
    bench, places = rig(time={"limit": 60}), {}

    def operator(team):
        second = int(team.fleet.time)
        if second not in places:
            places[second] = team.fleet.motion.position.copy()
            if second in (5, 100):
                bench.press("hold" if second == 5 else "resume")

    run = bench.drive(operator)
    assert np.abs(places[99] - places[10]).max() < 0.05
    assert run.summary["verdict"] == "pass"
    kinds = [event["kind"] for event in run.events]
    assert [kind for kind in kinds if kind in ("hold", "resume", "regroup")] == ["hold", "resume"]
