"""Made-up logs hold ramps of known slope, and are packed byte by byte or by pymavlink."""

import math
import struct
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image
from pymavlink.dialects.v10 import common as mavlink1
from pymavlink.dialects.v20 import common as mavlink2

import shoal
from shoal.cli import main
from shoal.identification.fit import fit_vehicle
from shoal.identification.recordings import Recording
from shoal.mission.hulls import vehicle_spec
from shoal.mission.keys.team import VehicleEntry
from shoal.vehicles import Motion, build_vehicles

TIMES = np.arange(0, 80, 0.2)


def trial(top=2.0, start=0.8, stop=0.5, turn=30.0):
    """Speed and heading (° from north): it starts, turns about through north, and stops."""
    speed = np.interp(TIMES, [10, 10 + top / start, 50, 50 + top / stop], [0, top, top, 0])
    heading = np.interp(TIMES, [25, 25 + 180 / turn], [270, 450]) if turn else 270 + 0 * TIMES
    return speed, heading % 360


def tlog(speed, heading, throttle=100, system=1, armed=True, mavlink=mavlink2):
    link, log = mavlink.MAVLink(None, system, 1), b""
    for t, u, psi in zip(TIMES, speed, heading, strict=True):
        north, east = (round(100 * u * f(math.radians(psi))) for f in (math.cos, math.sin))
        place = round(t * 1000), 594_000_000, 183_000_000, 0, 0
        for message in (
            link.heartbeat_encode(11, 3, 128 * armed, 15, 4),
            link.vfr_hud_encode(0, u, 0, throttle, 0, 0),
            link.global_position_int_encode(*place, north, east, 0, round(100 * psi)),
        ):
            log += struct.pack(">Q", round(1.7e15 + t * 1e5)) + message.pack(link)  # a fast clock
    return log


def dataflash(speed, heading, armed_at=0.0):
    def record(kind, layout, *values):
        return bytes([0xA3, 0x95, kind]) + struct.pack(f"<{layout}", *values)

    def form(kind, name, letters, columns):
        size = 3 + struct.calcsize(f"<{letters}")
        return record(0x80, "BB4s16s64s", kind, size, name, letters.encode(), columns)

    log = form(1, b"XKF1", "QBfff", b"TimeUS,C,Yaw,VN,VE") + form(2, b"THR", "Qf", b"TimeUS,ThrOut")
    log += form(3, b"ARM", "QB", b"TimeUS,ArmState")
    for t, u, psi in zip(TIMES, speed, heading, strict=True):
        us, north, east = round(t * 1e6), *(u * f(math.radians(psi)) for f in (math.cos, math.sin))
        log += record(3, "QB", us, 1) * math.isclose(t, armed_at) + record(2, "Qf", us, 100)
        log += record(1, "QBfff", us, 1, 0, 9, 9) + record(1, "QBfff", us, 0, psi, north, east)
    return log


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    """Runs `shoal fit`, and gives its status, its entry, its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def run(*words, picture=False):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
            if not picture:  # drawing takes longer than all the rest
                patch.setattr("shoal.identification.picture.draw_fit", lambda _, to: to.touch())
            patch.setattr(sys, "argv", ["shoal", "fit", *map(str, words)])
            main()
        out, errors = capsys.readouterr()
        return stopped.value.code, out and yaml.safe_load(out)["vehicle"], out, errors

    return run


def figures(entry):
    return [entry[key] for key in ("max_speed", "acceleration", "turn_rate_deg")]


def not_shown(out):
    lines = out.partition("could not show:\n")[2].splitlines()
    return {line.lstrip("# ").partition(":")[0] for line in lines}


@pytest.mark.parametrize("kind", ["bin", "tlog"])
def test_ardupilots_limits_are_found_in_its_own_logs(fit, shared, kind):
    status, entry, out, _ = fit(shared / f"data/logs/sitl-boat.{kind}")
    assert status == 0 and figures(entry) == pytest.approx([2.5, 1.0, 120], rel=0.25)
    assert not_shown(out) == {"max_speed", "radius", "lag", "mass, thrust and power"}


def test_the_pasted_entry_passes_a_mission_and_moves_as_ardupilot_was_measured_to(fit, shared):
    _, entry, out, _ = fit(shared / "data/logs/sitl-boat.tlog", picture=True)
    colours = np.asarray(Image.open("sitl-boat-fit.png").convert("RGB"))[-300:]
    assert all((colours == line).all(axis=2).any() for line in ((232, 113, 10), (22, 50, 74)))
    pasted = "".join(f"  {line}\n" for line in out.splitlines())
    Path("m.yaml").write_text(f"shoal: 1\nroute: {{goal: [40, 9]}}\nteam:\n  count: 3\n{pasted}")
    assert shoal.simulate(shoal.load("m.yaml")).summary["verdict"] == "pass"

    motion = Motion(*np.zeros((2, 1, 3)), *np.zeros((2, 1)), np.ones(1, bool))
    (boat,) = build_vehicles([vehicle_spec(VehicleEntry(**entry))], motion)
    states = []
    for command in [(1.5, 0, 0)] * 20 + [(0, 1.5, 0)] * 4:
        boat.step(np.array([command], float), np.zeros((1, 3)), 0.5)
        states.append((motion.velocity[0, 0], math.degrees(motion.yaw[0])))
    speed, yaw = np.transpose(states)
    assert speed[:3] == pytest.approx([0.34, 0.89, 1.41], abs=0.2)  # the firmware starts later
    assert yaw[20:] == pytest.approx([12, 49, 75, 85], abs=12)


def test_a_real_blueboats_top_speed_is_found_through_its_noise(shared):
    log = pd.read_csv(shared / "data/logs/blueboat-235.csv")
    yaw = np.radians(90 - log.yaw.to_numpy())
    velocity = (log.surge - 1j * log.sway).to_numpy() * np.exp(1j * yaw)
    times = log.original_timestamp.to_numpy() / 1000
    found = fit_vehicle(
        [Recording("", times, velocity.real, velocity.imag, yaw, 0 * yaw)], None, []
    )
    assert found.spec.max_speed == pytest.approx(3, abs=0.1)  # the maker's
    assert found.spec.turn_rate == pytest.approx(log.yaw_rate.abs().max(), rel=0.1)  # the gyro's


@pytest.mark.parametrize(
    ("name", "pack"),
    [("a.BIN", dataflash), ("a.tlog", tlog), ("old.tlog", lambda *a: tlog(*a, mavlink=mavlink1))],
)
@pytest.mark.parametrize(("start", "stop"), [(0.8, 0.5), (0.4, 1.2)])
def test_the_acceleration_is_the_lesser_of_starting_and_braking(fit, name, pack, start, stop):
    Path(name).write_bytes(pack(*trial(start=start, stop=stop)))
    _, entry, out, errors = fit(name)
    assert figures(entry) == pytest.approx([2, min(start, stop), 30], rel=0.07)
    assert not_shown(out) == {"radius", "lag", "mass, thrust and power"} and "Note" not in errors


def test_noise_spikes_damage_repeats_and_a_restart_change_little(fit):
    random, (speed, heading) = np.random.default_rng(1), trial()
    speed = speed + random.normal(0, 0.05, len(TIMES)) + 0.1 * np.sin(2 * TIMES)
    heading = (
        heading + random.normal(0, 0.5, len(TIMES)) + 90 * (TIMES > 70)
    )  # the compass is reset
    speed[100] = 9
    log = bytearray(tlog(speed, heading % 360))
    log[3000:3300] = random.bytes(300)
    Path("a.tlog").write_bytes(log + log[-500:] + tlog(*trial(top=1, start=0.1, stop=0.1))[:9001])
    assert figures(fit("a.tlog")[1]) == pytest.approx([2, 0.5, 30], rel=0.25)


def test_what_a_log_lacks_is_named_and_a_second_log_supplies_it(fit):
    Path("steady.tlog").write_bytes(tlog(1.5 + 0 * TIMES, 0 * TIMES, throttle=40))
    Path("off.tlog").write_bytes(tlog(np.maximum.accumulate(trial()[0]), 0 * TIMES))
    Path("trial.bin").write_bytes(dataflash(*trial()))
    _, entry, out, _ = fit("steady.tlog")
    assert entry["max_speed"] == 1.5 and "only 40% throttle" in out
    assert not_shown(out) >= {"max_speed", "acceleration", "turn_rate_deg"}
    assert not_shown(fit("off.tlog")[2]) >= {"braking", "turn_rate_deg"}
    assert figures(fit("steady.tlog", "trial.bin")[1]) == pytest.approx([2, 0.5, 30], rel=0.07)


def test_one_vehicle_of_several_can_be_chosen(fit):
    Path("a.tlog").write_bytes(tlog(*trial()) + tlog(*trial(top=1.2), system=2))
    assert fit("a.tlog", "--robot", 2)[1]["max_speed"] == 1.2
    assert "the best that these 2 did" in fit("a.tlog")[3]
    assert "There are: system 1, system 2." in fit("a.tlog", "--robot", 3)[3]


def test_a_steady_turn_counts_once():
    speed, heading = trial()
    yaw = np.radians(90 - heading)
    log = Recording("", TIMES, speed * np.cos(yaw), speed * np.sin(yaw), yaw, 0 * yaw)
    found = fit_vehicle([log], None, [])
    assert (len(found.starts), len(found.stops), len(found.turns)) == (1, 1, 1)


def test_a_sluggish_boat_that_turns_faster_than_its_model_can_is_told(fit):
    Path("a.tlog").write_bytes(tlog(*trial(stop=0.1, turn=90)))
    assert "the model reaches only" in fit("a.tlog")[3]


def test_a_run_folder_shows_no_more_than_its_vehicles_can_do(fit):
    robots = [{"name": "red", "vehicle": "otter"}, {"name": "blue", "vehicle": "blueboat"}]
    route = {"start": [0, 0], "via": [[40, 0]], "goal": [0, 1], "hold": 5}
    mission = {"shoal": 1, "team": {"robots": robots}, "route": route, "time": {"log_period": 0.4}}
    shoal.simulate(shoal.load(mission)).save("run", report=False)
    assert "Choose one with --robot" in fit("run")[3]
    _, entry, out, errors = fit("run", "--robot", "red")
    assert (entry["model"], entry["max_speed"], entry["radius"]) == ("otter", 3.09, 1.14)
    assert 0.1 < entry["acceleration"] <= 0.9 and entry["turn_rate_deg"] == pytest.approx(16, abs=1)
    assert not_shown(out) == {"max_speed", "its limits", "radius", "lag", "mass, thrust and power"}
    assert "not from `shoal live`" in errors


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", lambda: b"t,x\n", "not a kind of log that Shoal fits"),
        ("a.bin", lambda: b"\x7fELF", "cannot be read as a log of ArduPilot"),
        ("a.tlog", lambda: b"words", "no velocity of an armed vehicle"),
        ("a.tlog", lambda: tlog(*trial(), armed=False), "no velocity of an armed vehicle"),
        ("a.bin", lambda: dataflash(*trial(), armed_at=60), "never got under way"),
        ("a.tlog", lambda: tlog(*trial())[:900], "has no 4 s in which"),
    ],
)
def test_a_log_that_shows_nothing_is_refused_with_the_cause(fit, name, content, message):
    Path(name).write_bytes(content())
    status, _, out, errors = fit(name)
    assert (status, out) == (2, "") and message in errors and not Path("a-fit.png").exists()


def test_the_picture_replaces_no_file_of_another_kind(fit):
    Path("a.tlog").write_bytes(log := tlog(*trial()))
    Image.new("RGB", (4, 4)).save("photo.png")
    photo = Path("photo.png").read_bytes()
    for words in (["--out", "photo.png"], ["--out", "a.tlog"], ["--model", "yacht"]):
        assert fit("a.tlog", *words)[0] == 2
    assert (Path("a.tlog").read_bytes(), Path("photo.png").read_bytes()) == (log, photo)
