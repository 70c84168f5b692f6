import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest
from scipy import stats

import shoal
from shoal.campaign import sweep_store
from shoal.campaign.intervals import mean_interval, rate_interval
from shoal.campaign.sweep import run_sweep
from shoal.campaign.sweep_grid import build_grid
from shoal.campaign.sweep_report import render_sweep
from shoal.campaign.worker import failure, run_job

BIN = Path(sys.executable).parent
MISSION = """
shoal: 1
name: <script>trial</script>
world: {map: room.map}
team: {count: 3}
route: {start: [4, 6], goal: [16, 6]}
sensing: {position_noise: 0.05}
"""
ROOM = "type octile\nheight 12\nwidth 20\nmap\n" + ("." * 20 + "\n") * 11 + "@" * 20 + "\n"
GRID = ["--vary", "route.speed=0.8,1.2", "--seeds", "8"]


def write_inputs(folder):
    (folder / "mission.yaml").write_text(MISSION)
    (folder / "room.map").write_text(ROOM)
    return folder / "mission.yaml"


def command(mission, out, *more):
    return [BIN / "shoal", "sweep", mission, "--out", out, "--no-report", *more]


def sweep(mission, out, *more):
    return subprocess.run(command(mission, out, *more), capture_output=True, text=True, timeout=300)


def journal(out):
    path = out / "runs.jsonl"
    return path.read_text().split("\n")[:-1] if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextmanager
def process(*arguments, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    started = subprocess.Popen(arguments, start_new_session=True, **quiet | options)
    try:
        yield started
    finally:
        if started.poll() is None:
            os.killpg(started.pid, signal.SIGKILL)
        started.wait()


@pytest.fixture(scope="module")
def on_one_worker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    done = sweep(write_inputs(folder), folder / "out", *GRID, "--workers", "1")
    assert done.returncode == 0, done.stdout + done.stderr
    return pq.read_table(folder / "out" / "results.parquet")


def test_a_row_is_the_summary_of_that_run_alone(on_one_worker, tmp_path):
    rows = on_one_worker.to_pylist()
    assert [(row["route.speed"], row["seed"]) for row in rows] == [
        (speed, seed) for speed in (0.8, 1.2) for seed in range(8)
    ]
    assert len({row["formation_rmse"] for row in rows}) == 16
    alone = shoal.simulate(shoal.load(write_inputs(tmp_path), {"route.speed": 1.2, "seed": 7}))
    assert {key: rows[-1][key] for key in alone.summary} == alone.summary


def test_a_killed_client_resumes_on_two_workers_to_the_same_rows(on_one_worker, tmp_path):
    mission, out = write_inputs(tmp_path), tmp_path / "out"
    with process(*command(mission, out, *GRID, "--workers", "1")):
        wait_for(lambda: journal(out))
    before = journal(out)
    assert len(before) < 16
    with (out / "runs.jsonl").open("a") as file:
        file.write('{"format": 1, "id": "torn')
    assert "Resuming" in sweep(mission, out, *GRID, "--workers", "2").stderr
    assert journal(out)[: len(before)] == before and len(journal(out)) == 16
    assert pq.read_table(out / "results.parquet").equals(on_one_worker)


def test_a_scheduler_that_loses_a_worker_and_sees_no_files_gives_the_same_rows(
    on_one_worker, tmp_path
):
    mission, out, address = write_inputs(tmp_path), tmp_path / "out", tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with process(BIN / "dask", "scheduler", *local, "--port", "0", "--scheduler-file", address):
        wait_for(lambda: address.exists() and address.read_text().endswith("}"))
        scheduler = json.loads(address.read_text())["address"]
        worker = (BIN / "dask", "worker", scheduler, *local, "--nthreads", "1", "--no-nanny")
        with process(*command(mission, out, *GRID, "--scheduler", scheduler)) as client:
            wait_for((out / "runs.jsonl").exists)
            mission.unlink()
            (tmp_path / "room.map").unlink()
            with process(*worker):
                wait_for(lambda: journal(out))
            assert len(journal(out)) < 16
            with process(*worker):
                assert client.wait(200) == 0
    assert len(journal(out)) == 16
    assert pq.read_table(out / "results.parquet").equals(on_one_worker)


def test_ctrl_c_leaves_the_rows_so_far_and_no_traceback(tmp_path):
    out = tmp_path / "out"
    arguments = command(write_inputs(tmp_path), out, "--seeds", "5000", "--workers", "1")
    with process(*arguments, stderr=subprocess.PIPE) as client:
        wait_for(lambda: len(journal(out)) > 1)
        os.killpg(client.pid, signal.SIGINT)
        said = client.communicate(timeout=100)[1].decode()
    assert client.returncode == 1 and "resume" in said and "Traceback" not in said
    assert 0 < len(pq.read_table(out / "results.parquet")) <= len(journal(out))
    assert not any("interrupted" in line for line in journal(out))


def test_a_killed_worker_costs_no_row_and_dask_is_not_needed(on_one_worker, tmp_path):
    script = "import sys; sys.modules['distributed'] = None; from shoal.cli import main; main()"
    out = tmp_path / "out"
    arguments = command(write_inputs(tmp_path), out, *GRID, "--workers", "1")[1:]
    with process(sys.executable, "-c", script, *arguments) as client:
        wait_for(lambda: journal(out))
        children = psutil.Process(client.pid).children()
        next(each for each in children if "spawn_main" in " ".join(each.cmdline())).kill()
        assert client.wait(200) == 0
    assert pq.read_table(out / "results.parquet").equals(on_one_worker)


def test_a_crash_is_a_row_with_its_error(tmp_path, monkeypatch):
    grid = build_grid(write_inputs(tmp_path), {}, {}, 1)
    job = grid.cases[0].job
    monkeypatch.setattr("shoal.sim.simulate", lambda mission: 1 / 0)
    release = shoal.campaign.sweep_grid.version("shoal")
    summary = run_job(job, grid.inputs[job.inputs], release)
    assert summary == {"verdict": "error", "error": "ZeroDivisionError: division by zero"}
    assert "the client 0.0" in run_job(job, {}, "0.0")["error"]


def test_values_that_do_not_go_together_are_rows_and_stay_text(on_one_worker, tmp_path):
    varied = {"formation.shape": ["wedge", {"offsets": [[0, 0]]}], "name": ["$x^$ <b>"]}
    grid = build_grid(write_inputs(tmp_path), {}, varied, 1)
    good, bad = grid.cases
    summary = on_one_worker.drop(["route.speed", "seed", "name"]).to_pylist()[0]
    rows = sweep_store.rows_of(grid, {good.id: summary, bad.id: failure(bad.setting.refusal)})
    sweep_store.write_results(tmp_path, rows, grid.heading)
    table = pq.read_table(tmp_path / "results.parquet")
    assert table["formation.shape"].to_pylist() == ["wedge", '{"offsets": [[0, 0]]}']
    assert table["verdict"].to_pylist() == ["pass", "error"]
    page = render_sweep(grid.heading, rows)
    assert render_sweep(*sweep_store.read_results(tmp_path)) == page
    assert "1 of 2 runs passed" in page and "&lt;b&gt;" in page and "<b>" not in page


def test_a_sweep_may_grow_but_a_changed_one_is_refused(tmp_path):
    mission, out = write_inputs(tmp_path), tmp_path / "out"
    grid = build_grid(mission, {}, {"route.speed": [1]}, 1)
    sweep_store.claim_for_sweep(out)
    sweep_store.note_run(out, grid.cases[0].id, {"verdict": "pass"})
    grown = build_grid(mission, {}, {"route.speed": [0.5, 1]}, 3)
    assert list(sweep_store.open_journal(out, grown)) == [grown.cases[3].id]
    (tmp_path / "room.map").write_text(ROOM.replace("@@", "@.", 1))
    changed = build_grid(mission, {}, {"route.speed": [1]}, 1)
    with pytest.raises(shoal.InputError, match="not in this sweep"):
        sweep_store.open_journal(out, changed)
    assert len(journal(out)) == 1


def test_a_sweep_replaces_another_only_once_it_is_whole(tmp_path, monkeypatch):
    mission, out = write_inputs(tmp_path), tmp_path / "out"

    def run(speed, most):
        def run_jobs(jobs):
            yield from ((index, {"verdict": "pass"}) for index in range(most))
            if most < len(jobs):
                raise KeyboardInterrupt

        monkeypatch.setattr(
            "shoal.campaign.sweep.job_runner", lambda *_, **__: nullcontext(run_jobs)
        )
        grid = build_grid(mission, {}, {"route.speed": [speed]}, 2)
        run_sweep(grid, out, report=False, overwrite=True)
        return [row["route.speed"] for row in sweep_store.read_results(out)[1]]

    assert run(1, most=2) == run(0.5, most=1) == [1, 1]
    assert run(0.5, most=2) == [0.5, 0.5] and len(journal(out)) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "route.sped=1,2"], "speed"),
        (["--vary", "route.speed=1,fast"], "--vary route.speed"),
        (["--vary", "route.speed=50,60"], "--vary route.speed"),
        (["--vary", "route.speed"], "has no value"),
        (["--seeds", "2000000"], "limits"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(tmp_path, arguments, message):
    done = sweep(write_inputs(tmp_path), tmp_path / "out", *arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("count", [0, 7, 20])
def test_intervals_equal_scipys(count):
    assert rate_interval(count, 20)[1:] == pytest.approx(stats.binomtest(count, 20).proportion_ci())
    values = [1.0, 2.5, count]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean_interval(values)[1:] == pytest.approx(expected)


def test_report_says_what_its_passes_did_not_check(tmp_path):
    heading = build_grid(write_inputs(tmp_path), {}, {}, 3).heading
    rows = [
        {"seed": seed, "verdict": "pass", "error": None, "unchecked": doubts}
        for seed, doubts in enumerate((["No <map>."], ["No <map>."], None))
    ]
    assert "Not checked in 2 run(s): No &lt;map&gt;." in render_sweep(heading, rows)
