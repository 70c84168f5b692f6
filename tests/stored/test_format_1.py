"""What the first release stored still opens. Never edit or regenerate the files in format-1."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import yaml

import shoal
from shoal.campaign.sweep_store import read_results


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "moved")


def command(*words):
    subprocess.run([sys.executable, "-m", "shoal", *words], check=True)


@pytest.mark.parametrize("name", ["mission.yaml", "run/mission.yaml"])
def test_a_mission_still_runs_and_gives_all_that_it_gave(stored, name):
    old, new = shoal.open_run(stored / "run"), shoal.simulate(shoal.load(stored / name))
    assert new.summary["verdict"] == "pass"
    assert new.summary["route_length"] == pytest.approx(80, abs=2)
    assert old.summary.keys() <= new.summary.keys()
    assert old.summary["robots"][0].keys() <= new.summary["robots"][0].keys()
    assert set(old.trajectory.schema) <= set(new.trajectory.schema)


def holds(whole, part):
    """Whether every value of `part` is in `whole`, at the same place."""
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("name", ["mission.yaml", "run/mission.yaml"])
def test_every_value_of_a_mission_is_read_as_it_was_written(stored, name):
    written = yaml.safe_load((stored / name).read_text())
    assert holds(shoal.load(stored / name).model_dump(mode="json"), written)


def test_nothing_of_a_run_or_a_sweep_is_lost_in_opening_it_or_saving_it_again(stored):
    folder = stored / "run"
    opened = shoal.open_run(folder)
    for run in opened, shoal.open_run(opened.save(stored / "again", report=False)):
        assert holds(run.summary, json.loads((folder / "summary.json").read_text()))
        assert run.events == [*map(json.loads, (folder / "events.jsonl").read_text().splitlines())]
        assert run.trajectory.equals(pq.read_table(folder / "trajectory.parquet"))
    rows = pq.read_table(stored / "sweep/results.parquet").to_pylist()
    assert len(rows) == 4 and holds(read_results(stored / "sweep")[1], rows)


def test_a_run_folder_opens_reports_and_exports(stored):
    run = shoal.open_run(stored / "run")
    assert (run.summary["format"], run.summary["verdict"]) == (1, "pass")
    assert {"t": 10.0, "kind": "shape", "shape": "column"} in run.events
    assert run.to_pandas().robot.unique().tolist() == ["port", "starboard"]
    command("report", stored / "run")
    assert "Changing to column" in (stored / "run/report.html").read_text(encoding="utf-8")
    command("export", stored / "run", "--to", "csv", "--to", "plan")
    assert len(list((stored / "run/export").iterdir())) == 3


def test_a_sweep_opens_as_a_report(stored):
    command("report", stored / "sweep")
    page = (stored / "sweep/report.html").read_text(encoding="utf-8")
    assert "2 of 4 runs passed" in page
    assert "shoal run mission.yaml --set name=Swept --set route.speed=9.0 --set seed=4" in page


@pytest.mark.parametrize(
    ("metadata", "message"), [({"shoal_sweep": "2"}, "newer Shoal"), (None, "damaged")]
)
def test_a_newer_or_foreign_sweep_is_refused(stored, metadata, message):
    path = stored / "sweep/results.parquet"
    pq.write_table(pq.read_table(path).replace_schema_metadata(metadata), path)
    with pytest.raises(shoal.InputError, match=message):
        read_results(stored / "sweep")
