import numpy as np
import pytest
from pymavlink.dialects.v10 import common as mavlink1
from pymavlink.dialects.v20 import common as mavlink2
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

import shoal
from shoal.formats.logs import read_log
from shoal.results.export import export_files
from shoal.results.logs import judge_logs
from shoal.results.report import render_report

ORIGIN = {"lat": 59.4, "lon": 18.3}


@pytest.fixture
def pair(mission_with):
    """Two robots abreast, 2 m apart, from x = 0 to 10."""
    return mission_with(
        world={"origin": ORIGIN, "obstacles": [{"at": [5, 3], "radius": 1}]},
        team={"count": 2},
        formation={"shape": "row", "spacing": 2},
    )


def abreast(times, side):
    """At 1 m/s, then at rest from t = 10."""
    return np.minimum(times, 10.0), np.full(len(times), float(side))


def write_csv(path, times, x, y):
    np.savetxt(path, np.column_stack([times, x, y]), delimiter=",", header="time,x,y", comments="")
    return path


def judged(scenario, folder, first, second):
    return judge_logs(
        scenario, [write_csv(folder / "r1.csv", *first), write_csv(folder / "r2.csv", *second)]
    )


def exported(run, kind, folder):
    [(name, write)] = export_files(run, kind).items()
    write(folder / name)
    return folder / name


@pytest.mark.parametrize("kind", ["csv", "gpx", "mcap"])
def test_exported_run_is_judged_as_it_was(boat_run, tmp_path, kind):
    summary = judge_logs(boat_run.scenario, [exported(boat_run, kind, tmp_path)]).summary
    assert summary["verdict"] == boat_run.summary["verdict"] == "pass"
    for key in ("duration", "min_separation", "min_clearance"):
        assert summary[key] == pytest.approx(boat_run.summary[key], abs=0.1)


@pytest.mark.parametrize(
    ("sections", "verdict"),
    [
        ({"time": {"limit": 4}}, "fail"),
        ({"world": {"obstacles": [{"at": [5, 0], "radius": 1}]}, "safety": {"filter": "none"},
          "route": {"goal": [10, 0], "planner": "none"}}, "fail"),
        ({"world": {"obstacles": [{"at": [5, -500], "radius": 1, "velocity": [0, 0.1]}]},
          "events": [{"at": 3, "fail": "r2"}]}, "pass"),
        ({"events": [{"at": 3, "push": {"robot": "r1", "by": [0, 4]}}]}, "pass"),
        ({"route": {"goal": [9, 2, -4]}, "formation": {"shape": "triangle"}}, "pass"),
    ],
)  # fmt: skip
def test_csv_export_keeps_the_verdict(mission_with, tmp_path, sections, verdict):
    run = shoal.simulate(mission_with(team={"count": 3}, **sections).mission)
    summary = judge_logs(run.scenario, [exported(run, "csv", tmp_path)]).summary
    assert summary["verdict"] == run.summary["verdict"] == verdict
    assert summary["arrived"] == run.summary["arrived"]


def test_tracks_at_different_rates_give_the_true_gaps(pair, tmp_path):
    fast, slow = np.arange(0, 15, 0.1), np.arange(0.03, 15, 0.5)
    summary = judged(pair, tmp_path, (fast, *abreast(fast, 1)), (slow, *abreast(slow, -1))).summary
    assert (summary["verdict"], summary["gaps"]) == ("pass", [])
    assert summary["min_separation"] == pytest.approx(1.5)
    assert summary["min_clearance"] == pytest.approx(0.75)
    assert summary["formation_rmse"] < 0.01


def test_team_that_stops_short_has_not_arrived(pair, tmp_path):
    t = np.arange(0, 15, 0.5)
    logs = [(t, np.minimum(t, 9.0), np.full(len(t), side)) for side in (1, -1)]
    assert not judged(pair, tmp_path, *logs).summary["arrived"]


def test_breach_between_two_samples_is_found(pair, tmp_path):
    t = np.arange(0, 15.0)
    x, y = abreast(t, 1)
    y[t > 4] = -1  # they swap sides within one second
    summary = judged(pair, tmp_path, (t, x, y), (t, x, -y)).summary
    assert (summary["verdict"], summary["min_separation"]) == ("fail", pytest.approx(-0.5))


@pytest.mark.parametrize("both", [False, True])
def test_gap_is_reported_and_not_bridged(pair, tmp_path, both):
    t = np.arange(0, 15, 0.25)
    broken = t[(t <= 3) | (t >= 7)]
    other = broken if both else t
    run = judged(pair, tmp_path, (broken, *abreast(broken, 1)), (other, *abreast(other, -1)))
    assert run.summary["gaps"][0] == {"t": 3, "duration": 4, "robot": "r1"}
    assert run.summary["robots"][0]["distance"] == pytest.approx(6)
    assert "No log of r1 for 4 s" in render_report(run)


def test_logs_that_cannot_be_one_trial_are_refused(pair, tmp_path):
    t = np.arange(0, 15.0)
    with pytest.raises(shoal.InputError, match="one clock"):
        judged(pair, tmp_path, (t, *abreast(t, 1)), (t + 3600, *abreast(t, -1)))
    with pytest.raises(shoal.InputError, match="no track is named r2"):
        judge_logs(pair, [tmp_path / "r1.csv"])
    twice = np.repeat(t, 2), np.repeat(t, 2), np.tile([1, -1], len(t))
    with pytest.raises(shoal.InputError, match="two places"):
        judged(pair, tmp_path, twice, (t, *abreast(t, -1)))


def test_tlog_of_both_versions_survives_damage(pair, tmp_path):
    t, log = np.arange(0, 15, 0.5), b""
    for k, time in enumerate(t):
        for system, dialect, side in ((7, mavlink1, 1), (8, mavlink2, -1)):
            lon, lat = pair.chart.projection.to_lon_lat(*abreast(t, side))
            link = dialect.MAVLink(None, system)
            fix = link.global_position_int_encode(
                0, round(lat[k] * 1e7), round(lon[k] * 1e7), 0, 0, 0, 0, 0, 0
            )
            for message in (link.heartbeat_encode(11, 3, 0, 0, 4), fix):
                log += round((1.7e9 + time) * 1e6).to_bytes(8, "big") + message.pack(link)
    (tmp_path / "trial.tlog").write_bytes(log[:700] + log[790:-5])
    summary = judge_logs(pair, [tmp_path / "trial.tlog"]).summary
    assert summary["verdict"] == "pass"
    assert summary["min_separation"] == pytest.approx(1.5, abs=0.02)
    assert "r1 is system 7, r2 is system 8" in " ".join(summary["notes"])


@pytest.mark.parametrize("version", [1, 2])
def test_bag_of_poses_is_judged(pair, tmp_path, version):
    store = get_typestore(Stores.ROS1_NOETIC if version == 1 else Stores.ROS2_HUMBLE)
    kind, t = "geometry_msgs/msg/PoseStamped", np.arange(0, 15.0)
    path = tmp_path / ("trial.bag" if version == 1 else "trial")

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    with rosbag1.Writer(path) if version == 1 else rosbag2.Writer(path, version=8) as bag:
        for name, side in (("r2", -1), ("r1", 1)):
            topic = bag.add_connection(f"/{name}/pose", kind, typestore=store)
            for time, x, y in zip(t, *abreast(t, side), strict=True):
                stamp = make("builtin_interfaces/Time", 100 + int(time), 0)
                header = make("std_msgs/Header", *[0][: 2 - version], stamp, "map")
                at, turn = (
                    make("geometry_msgs/Point", x, y, 0),
                    make("geometry_msgs/Quaternion", 0, 0, 0, 1),
                )
                pose = store.types[kind](header, make("geometry_msgs/Pose", at, turn))
                pack = store.serialize_ros1 if version == 1 else store.serialize_cdr
                bag.write(topic, int(time * 1e9), pack(pose, kind))
    run = judge_logs(pair, [path])
    assert (run.summary["verdict"], run.summary["min_clearance"]) == ("pass", pytest.approx(0.75))
    assert run.trajectory["y"].to_pylist()[:2] == [1, -1]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Time (ms)", ("0", "1500")),
        ("timestamp", ("1700000000000000", "1700000001500000")),
        ("time", ("2025-06-01T12:00:00+02:00", "2025-06-01 10:00:01.5")),
        ("time", ("45821.5", "45821.5000173611")),
        ("UTC", ("9:59:59", "10:00:00.5")),
    ],
)
def test_times_in_any_usual_form_give_seconds(tmp_path, heading, cells):
    (tmp_path / "a.csv").write_text(f"{heading},x,y\n{cells[0]},0,0\n{cells[1]},1,0\n")
    assert np.diff(read_log(tmp_path / "a.csv", False, [])[0].times) == pytest.approx([1.5])


def test_day_and_month_in_doubt_are_refused(tmp_path):
    (tmp_path / "a.csv").write_text("time,x,y\n01/02/2025 10:00:00,0,0\n")
    with pytest.raises(shoal.InputError, match=r"a\.csv:2: .* is not a time"):
        read_log(tmp_path / "a.csv", False, [])


def test_real_log_in_several_tracks_is_one_robot_with_gaps(mission_with, shared):
    lake = {"start": {"lat": 45.7722, "lon": 14.3577}, "goal": {"lat": 45.79, "lon": 14.30}}
    scenario = mission_with(route=lake)
    summary = judge_logs(scenario, [shared / "data" / "routes" / "cerknicko-jezero.gpx"]).summary
    assert len(summary["gaps"]) >= 6
    assert not any("clock" in sentence for sentence in summary["unchecked"])
    assert summary["duration"] == 7190  # from 14:23:59 to 16:23:49
