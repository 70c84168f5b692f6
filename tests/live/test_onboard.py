"""A pilot on each boat, and a ground station that only watches and gives orders."""

import signal
from dataclasses import replace

import numpy as np
import pytest

from shoal.errors import InputError
from shoal.live.emulator.team import Conditions, EmulatedTeam
from shoal.live.ground.watching import Watcher
from shoal.live.onboard import fingerprint
from shoal.live.onboard.mesh import Mesh
from shoal.results.opening import open_run

ROUTE = {"start": [0, 0], "goal": [25, 0], "speed": 1.5}
KEY = bytes(range(32))


@pytest.fixture
def boats(rig):
    """In a mission with no origin, which the first boat's first fix then gives to all."""
    return lambda count=2, **sections: rig(
        count, "blueboat", True, **{"formation": {}, "route": ROUTE} | sections
    )


def arrived(bench, goal=25):
    return bench.team.fleet.motion.position[:, 0].max() == pytest.approx(goal, abs=3)


def test_the_team_goes_on_when_the_ground_station_is_lost(boats, monkeypatch):
    bench, step = boats(), Watcher._step

    def ended_early(watcher, logbook):
        if bench.team.fleet.time > 4:
            watcher.signalled("SIGTERM")
        return step(watcher, logbook)

    monkeypatch.setattr(Watcher, "_step", ended_early)
    run, reasons = bench.sail()
    assert reasons == [[], []] and arrived(bench)
    assert run.summary["duration"] < 6 and "did not see the end" in run.summary["reasons"][0]


def test_a_station_that_joins_late_says_what_it_did_not_see(boats):
    bench = boats(route=ROUTE | {"via": [[4, 0]]})
    run, reasons = bench.sail(watch_from=14.0)
    assert reasons == [[], []] and run.summary["reasons"] == []
    assert sum("was not seen from t = 0.0 to" in each for each in run.summary["unchecked"]) == 2
    assert "route" in [event["kind"] for event in run.events]


def test_the_station_arms_holds_resumes_and_stops_a_signed_team(boats):
    signed = Conditions(key=KEY)
    far = ROUTE | {"goal": [200, 0]}
    bench, speeds = boats(route=far, vehicles=lambda each: EmulatedTeam(each, signed)), {}

    def operator(team):
        if (second := int(team.fleet.time)) not in speeds:
            speeds[second] = np.linalg.norm(team.fleet.motion.velocity, axis=1).max()
            if button := {5: "hold", 15: "resume", 22: "stop"}.get(second):
                bench.press(button)

    run, reasons = bench.sail(operator, each=lambda row: {"arm": False}, arm=True, key=KEY)
    assert speeds[14] < 0.15 and speeds[21] > 1 and speeds[25] < 0.2
    assert reasons == [["the operator pressed Stop."]] * 2
    assert run.summary["reasons"] == ["the operator pressed Stop."]


def test_an_order_that_reaches_one_pilot_reaches_all(boats, monkeypatch):
    bench, post = boats(route=ROUTE | {"goal": [200, 0]}), Mesh._post

    def out_of_range(mesh, to, *rest):
        if not (mesh.me > 1 and to == 1 and bench.team.fleet.time > 2):
            post(mesh, to, *rest)

    def operator(team):
        if 4 < team.fleet.time < 4.3:
            bench.press("stop")

    monkeypatch.setattr(Mesh, "_post", out_of_range)
    assert bench.sail(operator)[1] == [["the operator pressed Stop."]] * 2


def test_a_pilot_that_has_lost_its_autopilot_says_so_and_gives_up_in_time(boats):
    bench, shown = boats(live={"resume_within": 8}), {}

    def operator(team):
        team.mute[1] = team.fleet.time > 2
        if 10 < team.fleet.time < 10.3:
            shown.update(bench.state["robots"][1])

    _, (_, reasons) = bench.sail(operator)
    assert "no fresh position" in shown["trouble"] and "within 8 s" in reasons[0]


def another_key(bench, row):
    return {"key": KEY} if row else {}


def another_route(bench, row):
    return {"scenario": replace(bench.scenario, waypoints=bench.scenario.waypoints + row)}


@pytest.mark.parametrize(
    ("each", "words"),
    [
        (another_key, "r2 is not heard, and some messages are not signed as ours"),
        (another_route, "r2 has another mission"),
        (lambda bench, row: {"arm": not row}, "r2 is disarmed, in HOLD"),
    ],
)
def test_nobody_moves_until_all_agree(boats, each, words):
    bench = boats()
    run, (error, _) = bench.sail(each=lambda row: each(bench, row), patience=6.0)
    assert isinstance(error, InputError) and words in str(error)
    assert isinstance(run, InputError) and not bench.folder.exists()
    assert all(autopilot.commanded_at == -np.inf for autopilot in bench.team.endpoints)


def test_the_pilots_and_the_station_name_a_boat_with_another_release(boats, monkeypatch):
    bench, releases = boats(), iter(["1.0", "1.1", "1.0"])  # in the order in which they start
    monkeypatch.setattr(fingerprint, "version", lambda _: next(releases))
    run, (error, _) = bench.sail(patience=6.0)
    words = "r2 has another release of Shoal: 1.1, where this computer has 1.0."
    assert words in str(error) and words in str(run)
    assert all(autopilot.commanded_at == -np.inf for autopilot in bench.team.endpoints)


def test_the_team_goes_on_without_a_boat_that_is_taken_over(boats):
    bench = boats(3, formation={"shape": "row", "spacing": 8})

    def operator(team):
        if team.fleet.time > 4:
            team.endpoints[2].mode = 4  # HOLD

    run, reasons = bench.sail(operator)
    assert reasons[:2] == [[], []] and "taken over" in reasons[2][0]
    assert run.summary["verdict"] == "pass" and arrived(bench)


def test_five_pilots_and_their_station_need_no_more_than_32_kbit_s(boats, monkeypatch):
    bench, post, meshes, sent = boats(5, route=ROUTE | {"goal": [200, 0]}), Mesh._post, set(), {}
    monkeypatch.setattr(Mesh, "_post", lambda mesh, *rest: meshes.add(mesh) or post(mesh, *rest))

    def operator(team):
        if (second := int(team.fleet.time)) not in sent:
            sent[second] = sum(mesh.bytes for mesh in meshes)
            if second == 11:
                bench.press("stop")

    bench.sail(operator)
    print(f"{8 * (sent[11] - sent[3]) / 8:.0f} bit/s")
    assert len(meshes) == 6 and 8 * (sent[11] - sent[3]) / 8 <= 32_000


@pytest.mark.full
def test_the_commands_in_processes_of_their_own_outlive_a_killed_station(boats, spawn, tmp_path):
    (key := tmp_path / "team.key").write_text("correct horse battery staple\n")
    bench = boats()
    bench.team.close()
    signed = bench.path, "--key", key
    spawn("emulate", *signed)
    pilots = [spawn("onboard", *signed, "--robot", name, "--arm") for name in ("r1", "r2")]
    live = spawn("live", *signed, "--wait", 600, "--out", bench.folder)
    assert any("Under way" in line for line in live.stdout)
    live.send_signal(signal.SIGTERM)
    assert live.wait(120) == 1 and open_run(bench.folder).summary["live"]
    for pilot in pilots:
        said, _ = pilot.communicate(timeout=300)
        assert pilot.returncode == 0 and "has arrived" in said, said
