"""Whole missions, with `shoal emulate` and `shoal live` each in a process of its own."""

import socket
import subprocess
import sys

import numpy as np
import pytest

import shoal
from shoal.results.opening import open_run

BOAT = {"model": "wamv", "autopilot": "ardupilot"}
HARBOUR = {
    "world": {
        "origin": {"lat": 59.4, "lon": 18.3},
        "current": [0.2, 0],
        "obstacles": [{"at": [110, 20], "radius": 20}],
    },
    "formation": {"shape": "wedge", "spacing": 15},
    "route": {"start": [0, 0], "goal": [260, 60], "speed": 1.5},
}


@pytest.fixture
def rehearse_the_link(spawn, free_ports):
    def rehearse(path, drop=0.0, report=False):
        (port,) = free_ports(1, socket.SOCK_STREAM)
        options = "--arm", "--lockstep", port, "--wait", 120, "--out", path.parent / "run"
        live = spawn(
            "live", path, *options, *["--no-report"] * (not report)
        )  # it waits for the emulator to start
        emulator = spawn("emulate", path, "--lockstep", port, "--drop", drop)
        said, _ = live.communicate(timeout=300)
        assert live.returncode == 0, said
        assert emulator.wait(60) == 0
        assert (path.parent / "run" / "report.html").exists() == report
        return open_run(path.parent / "run")

    return rehearse


def rms_from_the_simulation(live, path):
    """Robot by robot, at the same times; a run that has ended stays where it was."""
    runs = [live.to_pandas(), shoal.simulate(shoal.load(path)).to_pandas()]
    times = np.arange(0, max(rows.t.max() for rows in runs), 0.5)
    tracks = np.array(
        [
            [[np.interp(times, own.t, own[k]) for k in "xyz"] for _, own in rows.groupby("robot")]
            for rows in runs
        ]
    )
    rms = np.sqrt(np.square(tracks[0] - tracks[1]).sum(axis=1).mean())
    print(f"{rms:.3f} m RMS from the simulation, over {times[-1]:.0f} s")
    return rms


@pytest.mark.parametrize("drop", [0.0, 0.2])
def test_five_boats_over_udp_follow_the_simulated_tracks(mission_file, rehearse_the_link, drop):
    path = mission_file(5, BOAT, **HARBOUR)
    run = rehearse_the_link(path, drop)
    assert run.summary["arrived"]
    assert all(robot["energy_wh"] > 1 for robot in run.summary["robots"])
    assert rms_from_the_simulation(run, path) < 1.0


def test_a_boat_and_a_sphere_finish_over_dds(mission_file, rehearse_the_link, ros_domain):
    boat = {"model": "wamv", "radius": 0.5, "max_speed": 2}
    path = mission_file(
        [{"link": "ros2:/port", "vehicle": boat}, {"link": "ros2:/fleet/starboard"}],
        world={"current": [0, 0.1]},
        route={"start": [0, 0], "via": [[10, 0]], "goal": [14, 10], "speed": 1},
        live={"ros_domain": ros_domain},
    )
    run = rehearse_the_link(path, report=True)
    assert run.summary["arrived"]
    assert rms_from_the_simulation(run, path) < 0.5


def test_submarines_on_one_link_dive_in_a_mission_with_no_origin(rig, free_ports):
    (port,) = free_ports(1)
    links = [{"link": f"udpout:127.0.0.1:{port}#{system}"} for system in (7, 3)]
    bench = rig(links, "sur", route={"start": [0, 0, -1], "goal": [3, 2, -3]})
    run = bench.drive()
    assert run.summary["verdict"] == "pass"
    assert bench.team.fleet.motion.position.mean(axis=0) == pytest.approx([3, 2, -3], abs=0.1)
    assert any("no world.origin" in note for note in run.summary["notes"])


def test_boats_that_hold_a_heading_keep_their_slots_across_a_strong_current(rig):
    world = {"origin": {"lat": 10, "lon": 10}, "current": [0.3, 0.6]}
    route = {"start": [0, 0], "goal": [40, 0]}
    bench = rig(2, BOAT, world=world, formation={"shape": "row"}, route=route)
    run = bench.drive()
    assert run.summary["reasons"] == []
    assert rms_from_the_simulation(run, bench.path) < 0.1


def test_the_plan_starts_from_where_the_vehicles_are(rig):
    bench = rig(3, world={"origin": {"lat": -33.9, "lon": 151.2}})
    bench.team.fleet.motion.position[:] = [[-6, -5, 0], [-9, 7, 0], [-3, 1, 0]]
    run = bench.drive()
    assert run.summary["verdict"] == "pass"
    assert "form_up" in [event["kind"] for event in run.events]
    assert run.trajectory["x"].to_pylist()[:3] == pytest.approx([-6, -9, -3], abs=0.02)


def test_noisy_fixes_are_not_taken_for_jumps(rig):
    route = {"start": [0, 0], "goal": [60, 0]}
    noisy = {"sensing": {"position_noise": 1.0}, "formation": {"shape": "row"}, "route": route}
    run = rig(2, "wamv", world={"origin": {"lat": 10, "lon": 10}}, **noisy).drive()
    assert run.summary["reasons"] == []


_COUNT_KERNELS = """
import gc, sys
from numba.core.dispatcher import Dispatcher
import shoal
from shoal.checks import prepare
from shoal.live.emulator.warm_up import warm_up

def ready():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    return {(each.__name__, str(types)) for each in kernels for types in each.signatures}

mission = shoal.load(sys.argv[1])
warm_up(prepare(mission))
before = ready()
kinds = {event["kind"] for event in shoal.simulate(mission).events}
assert {"discovery", "replan", "lost", "shape"} <= kinds, kinds
# A ship that the warm-up was not told of, as when one is heard by AIS.
ferry = {"at": [200, 0], "course_deg": 270, "speed": 2, "length": 10}
shoal.simulate(shoal.load(sys.argv[1], {"world.ships": [ferry], "events": []}))
print(sorted(name for name, _ in ready() - before))
"""


def test_no_kernel_is_left_to_compile_under_way(mission_file):
    path = mission_file(
        4,
        world={"obstacles": [{"at": [45, 0], "radius": 5, "known": False}]},
        route={"start": [0, 0], "goal": [90, 0]},
        events=[{"at": 50, "fail": "r2"}, {"at": 20, "formation": {"shape": "wedge"}}],
    )
    late = subprocess.run(
        [sys.executable, "-c", _COUNT_KERNELS, path], capture_output=True, text=True, check=False
    )
    assert late.stdout.strip() == "[]", late.stderr
