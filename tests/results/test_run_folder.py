import json
import os
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest

from shoal import InputError, open_run
from shoal.results import trajectory
from shoal.results.sample import Ending

TRACK = np.arange(5000)[:, None, None] * [0.01, 0, 0] + [[0, 0, 0], [0, 3, 0]]


def test_samples_follow_the_log_period_and_end_on_the_last_step(scenario_of, play):
    track = TRACK.copy()
    track[2050, 1, 1] = 1.0
    run = play(scenario_of(2, log_period=7.0), track)
    assert run.trajectory["t"].to_pylist()[::2] == [*range(0, 5000, 7), 4999]
    assert run.trajectory["robot"].to_pylist()[:4] == ["r1", "r2", "r1", "r2"]
    close = run.trajectory["separation"].to_numpy() < 2
    assert run.trajectory["t"].to_numpy()[close].tolist() == [2051, 2051]
    assert run.summary["robots"][0]["distance"] == pytest.approx(49.99)


def test_steady_error_leaves_out_changes_of_shape(scenario_of, play):
    def each(t, sample, recorder):
        if t in (2000, 3000):
            recorder.event(t, "shape" if t == 2000 else "formed")
        sample.slot[:, 0] += 6 if 2000 <= t < 3000 else 1

    summary = play(scenario_of(2), TRACK, each).summary
    assert summary["formation_rmse_steady"] == pytest.approx(1)
    assert summary["formation_rmse"] == pytest.approx(np.sqrt(0.8 + 0.2 * 36))


def test_every_count_is_logged_once_and_makes_the_dose(scenario_of, play):
    world = {"sources": [{"at": [0, -2], "strength": 396}]}
    scenario = scenario_of(2, world=world, log_period=7.0)
    run = play(scenario, TRACK, lambda t, sample, _: sample.counts.fill(72))
    assert run.trajectory["counts"].to_numpy().sum() == 2 * 72 * 5000
    assert run.trajectory["dose_rate"][0].as_py() == pytest.approx(1.0)
    assert run.summary["robots"][0]["dose_usv"] == pytest.approx(1.0)


def test_streamed_spilled_and_saved_runs_are_the_same(scenario_of, play, tmp_path, monkeypatch):
    held = play(scenario_of(2), TRACK)
    held.save(tmp_path / "saved", report=False)
    play(scenario_of(2), TRACK, folder=tmp_path / "streamed")
    monkeypatch.setattr(trajectory, "MOST_IN_MEMORY", 1000)
    assert play(scenario_of(2), TRACK).trajectory.equals(held.trajectory)
    for name in ("saved", "streamed"):
        moved = (tmp_path / name).rename(tmp_path / f"{name} moved")
        assert open_run(moved).summary == held.summary
        assert pq.read_table(moved / "trajectory.parquet").equals(held.trajectory)
        assert len(list(moved.iterdir())) == 4


def test_the_folder_of_a_killed_run_opens(scenario_of, play, tmp_path):
    def copy(t, sample, recorder):
        if t == 3000:
            recorder.event(t, "failure", robot="r2")
            recorder.flush()
            shutil.copytree(tmp_path / "live", tmp_path / "killed")

    play(scenario_of(2), TRACK, copy, folder=tmp_path / "live")
    stream = tmp_path / "killed" / "trajectory.arrows"
    assert len(open_run(stream.parent).trajectory) == 2 * 3000
    stream.write_bytes(stream.read_bytes()[:-100])
    with (stream.parent / "events.jsonl").open("a") as events:
        events.write('{"t": 30')
    run = open_run(stream.parent)
    assert 0 < len(run.trajectory) < 2 * 3000 and run.events[-1]["kind"] == "failure"
    assert run.summary["verdict"] == "fail" and "killed" in run.summary["reasons"][0]


def test_json_holds_null_for_what_is_not_finite(scenario_of, play, tmp_path):
    ending = Ending(TRACK[0], extras={"odd": np.array([np.nan, np.inf])})

    def each(t, sample, recorder):
        recorder.event(t, "odd", value=np.float64("nan"))

    play(scenario_of(2), TRACK[:1], each, tmp_path, ending)
    assert json.loads((tmp_path / "summary.json").read_text())["odd"] == [None, None]
    assert json.loads((tmp_path / "events.jsonl").read_text())["value"] is None


def test_nothing_is_overwritten_unasked(scenario_of, play, tmp_path):
    run = play(scenario_of(2), TRACK[:3])
    play(scenario_of(2), TRACK[:9], folder=tmp_path / "run")
    (tmp_path / "run" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="earlier run"):
        run.save(tmp_path / "run")
    run.save(tmp_path / "run", report=False, overwrite=True)
    assert len(open_run(tmp_path / "run").trajectory) == 6
    assert (tmp_path / "run" / "notes.txt").exists()
    (tmp_path / "mission.yaml").write_text("mine")
    with pytest.raises(InputError, match="belongs to no run"):
        run.save(tmp_path, overwrite=True)
    with pytest.raises(InputError, match="cannot be written"):
        run.save(tmp_path / "mission.yaml" / "run")


@pytest.mark.parametrize("name", ["summary.json", "events.jsonl", "trajectory.parquet"])
@pytest.mark.parametrize("content", [None, b"\xff[1\n", b"[1]\n", b'{"format": 1, "t": NaN}'])
def test_a_damaged_file_is_named(scenario_of, play, tmp_path, name, content):
    play(scenario_of(2), TRACK[:3], folder=tmp_path)
    (tmp_path / name).unlink()
    if content:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        open_run(tmp_path)


def test_a_kill_at_any_step_of_an_overwrite_leaves_one_whole_run(
    scenario_of, play, tmp_path, monkeypatch
):
    old, new = play(scenario_of(2), TRACK[:9]), play(scenario_of(1), TRACK[:3, :1])
    folder, moments = old.save(tmp_path / "run", report=False), []
    (folder / "export").mkdir()
    (folder / "export" / "r2.plan").touch()

    def after_a_snapshot(change):
        def changed(*args, **keys):
            moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))
            return change(*args, **keys)

        return changed

    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "rmdir"):
            patch.setattr(os, name, after_a_snapshot(getattr(os, name)))
        new.save(folder, report=False, overwrite=True)
    found = [open_run(moment) for moment in moments]
    for moment, run in zip(moments, found, strict=True):
        same = old if (moment / "export" / "r2.plan").exists() else new
        assert run.summary == same.summary and run.trajectory.equals(same.trajectory)
        assert run.scenario.names == same.scenario.names
    assert {len(run.scenario.names) for run in found} == {1, 2}


def test_an_overwrite_changes_nothing_through_a_link(scenario_of, play, tmp_path):
    run = play(scenario_of(2), TRACK[:3])
    folder = run.save(tmp_path / "run", report=False)
    (tmp_path / "boats").mkdir()
    (tmp_path / "boats" / "mine.plan").touch()
    (folder / "export").symlink_to(tmp_path / "boats")
    run.save(folder, report=False, overwrite=True)
    assert (tmp_path / "boats" / "mine.plan").exists()
