import json
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import shoal
from shoal.campaign.assess.assessment import assess_mission
from shoal.campaign.assess.draws import draw_day
from shoal.campaign.assess.errors import Errors, stated_errors
from shoal.campaign.assess.measures import measure
from shoal.campaign.assess.odds import spread, summarise
from shoal.checks import prepare
from shoal.cli import app

# With no filter, an error in the current sets the pair onto the rock that they pass.
MISSION = {
    "shoal": 1,
    "name": "<script>alert(1)</script>",
    "world": {"obstacles": [{"at": [4, 2.6], "radius": 1}], "wind": {"speed": 4, "gust": 0.5}},
    "team": {"count": 2},
    "formation": {"shape": "row", "spacing": 2},
    "route": {"start": [0, 0], "goal": [7, 0], "planner": "none", "speed": 1.2},
    "safety": {"filter": "none", "clearance": 0.3},
    "time": {"limit": 12},
}
RUNS = ["--runs", "8", "--error", "current=0.9", "--error", "latency=0.2"]
EXACT = Errors(current=0, wind=0, compass_deg=0, waves=0, hull=0, latency=0)


def assess(mission, out, *more):
    arguments = ["assess", str(mission), "--out", str(out), *more]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def stored(out):
    rows = [json.loads(line) for line in (out / "draws.jsonl").read_text().splitlines()]
    return json.loads((out / "assessment.json").read_text()), rows


def odds(mission, errors, runs):
    scenario = prepare(shoal.load(mission))
    return summarise(assess_mission(scenario, errors, runs, workers=1, wind_limit=False))


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    path = tmp_path_factory.mktemp("assess") / "mission.yaml"
    path.write_text(json.dumps(MISSION))
    return path


@pytest.fixture(scope="module")
def out(mission):
    done = assess(mission, mission.with_name("out"), *RUNS, "--workers", "1", "--json")
    assert done.exit_code == 1 and json.loads(done.stdout) == stored(mission.with_name("out"))[0]
    return mission.with_name("out")


def test_the_odds_are_those_of_each_draw_run_alone(mission, out):
    summary, rows = stored(out)
    alone = [shoal.simulate(shoal.load(mission, row["draw"])).summary for row in rows]
    passed = sum(each["verdict"] == "pass" for each in alone)
    assert 0 < passed < summary["runs"] == 8 and summary["pass_rate"] == passed / 8
    interval = stats.binomtest(passed, 8).proportion_ci()
    assert (summary["low"], summary["high"]) == pytest.approx(interval)
    for name in ("formation_rmse", "min_separation", "min_clearance"):
        values = [each[name] for each in alone]
        expected = {"p5": min(values), "p50": np.median(values), "p95": max(values)}
        assert summary[name] == pytest.approx(expected)
    counts = [cause["runs"] for cause in summary["causes"]]
    assert sum(counts) == 8 - passed and counts[0] == max(counts)
    hits = sum(each["min_clearance"] < 0 for each in alone)
    causes = {each["cause"]: each["runs"] for each in summary["causes"]}
    assert causes.get("a robot hit land or an obstacle", 0) == hits == summary["contacts"]
    assert np.hypot(*np.subtract(summary["tightest"]["clearance"]["at"][:2], (4, 2.6))) < 2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"time.limit": 2}, "the time ran out"),
        ({"team.vehicle": {"model": "point", "battery_wh": 1e-5}}, "a flat battery"),
        ({"world.obstacles": [{"at": [4, 2.4], "radius": 1, "known": False}]}, "too little"),
        ({"world.obstacles": [{"at": [4, 1], "radius": 1, "known": False}]}, "a robot hit"),
    ],
)
def test_a_failure_is_named_for_its_cause(changes, cause):
    mission = shoal.load(MISSION, changes | {"sensing.range": 0})
    assert measure(shoal.simulate(mission))["cause"].startswith(cause)


def test_with_no_errors_the_same_mission_always_passes():
    assert odds(MISSION, EXACT, 3)["pass_rate"] == 1


@pytest.mark.parametrize("name", vars(EXACT))
def test_each_error_alone_reaches_the_run(name):
    world = {"wind": {"speed": 8}, "waves": {"height": 0.1}}
    mission = MISSION | {"world": world, "route": {"start": [0, 0], "goal": [4, 0]}}
    exact, drawn = (odds(mission, e, 1) for e in (EXACT, replace(EXACT, **{name: 0.5})))
    assert exact["formation_rmse"] != drawn["formation_rmse"]


def test_draws_have_the_stated_errors_round_what_is_known():
    known = {"actual": {"thrust": 0.8, "latency": 0.5}, "world.wind": {"speed": 9, "from_deg": 90}}
    scenario = prepare(shoal.load(MISSION, known))
    errors = stated_errors(scenario, ["current=0.3", "latency=0.2"])
    draws = [draw_day(scenario.mission, errors, index) for index in range(2000)]
    speed, bearing = np.array([list(draw["actual.wind"].values())[:2] for draw in draws]).T
    for values, expected in (
        ([draw["actual.current_error"][1] for draw in draws], stats.norm(0, 0.3)),
        (speed * np.sin(np.radians(bearing)), stats.norm(9, errors.wind)),
        (speed * np.cos(np.radians(bearing)), stats.norm(0, errors.wind)),
        ([draw["actual.thrust"] for draw in draws], stats.lognorm(0.1, scale=0.8)),
        ([draw["actual.latency"] for draw in draws], stats.halfnorm(0.5, 0.2)),
    ):
        assert stats.kstest(values, expected.cdf).pvalue > 0.001


def test_a_new_run_falls_in_the_band_nine_times_in_ten():
    samples = np.random.default_rng(0).uniform(size=(500, 20)).tolist()
    widths = [band["p95"] - band["p5"] for band in map(spread, samples)]
    assert np.mean(widths) == pytest.approx(0.9, abs=0.01)


def test_an_error_is_added_to_a_gridded_current_and_grows_with_it(tmp_path):
    with netCDF4.Dataset(tmp_path / "tide.nc", "w") as file:
        for name, unit in (("lat", "degrees_north"), ("lon", "degrees_east")):
            file.createDimension(name, 3)
            file.createVariable(name, "f8", (name,))[:] = [-0.01, 0, 0.01]
            file[name].units = unit
        for way, speed in (("eastward", 0.0), ("northward", 0.5)):
            variable = file.createVariable(way, "f8", ("lat", "lon"))
            variable.setncatts({"standard_name": f"{way}_sea_water_velocity", "units": "m s-1"})
            variable[:] = speed
    world = {"origin": {"lat": 0, "lon": 0}, "current": str(tmp_path / "tide.nc")}
    gridded = MISSION | {"world": world}
    adrift = {"events": [{"at": 0, "fail": "r1"}], "actual.current_error": [0.2, -0.1]}
    simulation = shoal.Simulation(shoal.load(gridded, adrift))
    while simulation.time < 10:
        simulation.step()
    assert simulation.velocity[0] == pytest.approx([0.2, 0.4, 0], abs=0.01)
    errors = stated_errors(prepare(shoal.load(gridded)))
    assert errors.current == pytest.approx(np.hypot(0.1, 0.2 * 0.5), abs=0.005)
    uniform = MISSION | {"world": {"current": [0, 0.5]}}
    expected = odds(uniform, errors, 2)["formation_rmse"]
    assert odds(gridded, errors, 2)["formation_rmse"] == pytest.approx(expected)


def test_most_days_pass_just_under_the_winds_limit_and_fail_at_it():
    mission = {
        "shoal": 1,
        "world": {"wind": {"speed": 3, "from_deg": 90, "gust": 0.3}},
        "team": {"count": 1},
        "route": {"start": [0, 0], "goal": [4, 0]},
        "time": {"limit": 15},
    }
    assessment = assess_mission(
        prepare(shoal.load(mission)), replace(EXACT, hull=0.1), 3, workers=1
    )
    limit = assessment.wind_limit

    def passed(speed):
        wind = {"speed": speed, "from_deg": 90, "gust": round(0.1 * speed, 2)}
        days = [row["draw"] | {"world.wind": wind, "actual.wind": None} for row in assessment.rows]
        return sum(not shoal.simulate(shoal.load(mission, day)).summary["reasons"] for day in days)

    assert limit["fails"] == limit["passes"] + 1
    assert passed(limit["passes"]) >= 2 > passed(limit["fails"])
    assert 3 < limit["fails"] <= 30  # at 27 m/s the wind takes all of its 3 N of thrust


def test_two_workers_without_dask_give_the_same_files(mission, out, tmp_path):
    script = "import sys; sys.modules['distributed'] = None; from shoal.cli import main; main()"
    options = [*RUNS, "--workers", "2", "--no-report", "--out", tmp_path]
    command = [sys.executable, "-c", script, "assess", mission, *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert "Commonest failure" in done.stdout and "Not checked: No waves" in done.stdout
    assert stored(tmp_path) == stored(out) and not (tmp_path / "report.html").exists()


def test_a_cluster_gives_the_same_files(mission, out, tmp_path):
    from distributed import LocalCluster

    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **on_loopback) as cluster:
        assess(mission, tmp_path, *RUNS, "--no-report", "--scheduler", cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) > 8
    assert stored(tmp_path) == stored(out)


def test_the_report_shows_its_maps_and_a_command_that_fails_again(out, browser, tmp_path):
    page = browser.new_page()
    page.goto((out / "report.html").as_uri())
    summary = stored(out)[0]
    assert page.inner_text("h1") == MISSION["name"]
    assert page.locator("#unchecked li").all_inner_texts() == summary["unchecked"]
    assert page.eval_on_selector_all("#maps img", "all => all.map(i => i.naturalWidth > 0)") == [
        True,
        True,
    ]
    words = shlex.split(page.text_content("#causes code"))[1:]
    again = CliRunner().invoke(app, [*words, "--json", "--no-report", "--out", str(tmp_path)])
    assert " ".join(json.loads(again.stdout)["reasons"]) == summary["causes"][0]["reason"]


def test_ctrl_c_keeps_the_earlier_odds_and_only_overwrite_replaces_them(tmp_path, monkeypatch):
    mission, out = tmp_path / "mission.yaml", tmp_path / "out"
    rolling = {"team": {"vehicle": "xk1", "count": 1}, "route": {"start": [0, 0], "goal": [2, 0]}}
    mission.write_text(json.dumps({"shoal": 1} | rolling))
    quick = ["--no-report", "--workers", "1", "--runs"]
    assert assess(mission, out, *quick, "1").exit_code == 0
    with pytest.raises(shoal.InputError, match="--overwrite"):
        assess(mission, out, *quick, "2")
    assess(mission, out, *quick, "2", "--overwrite")

    def third_is_stopped(mission):
        simulation = shoal.Simulation(mission)
        while mission.seed < 2 and not simulation.done:
            simulation.step()
        return simulation.result()

    before = stored(out)
    monkeypatch.setattr("shoal.sim.simulate", third_is_stopped)
    assert assess(mission, out, *quick, "5", "--overwrite").exit_code == 1
    partial = stored(out / "new.partial")[0]
    assert stored(out) == before and before[0]["runs"] == 2 and before[0]["wind_limit"] is None
    assert partial["interrupted"] and partial["runs"] == partial["passed"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--error", "tide=1"], "current, wind"),
        (["--error", "wind=nan"], "0 to 20"),
        (["--error", "hull"], "0 to 0.5"),
        (["--set", "route.sped=1"], "speed"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(mission, tmp_path, arguments, message):
    with pytest.raises(shoal.InputError, match=message):
        assess(mission, tmp_path / "out", *arguments)
    assert not (tmp_path / "out").exists()


def test_no_flag_replaces_a_runs_report(mission, tmp_path):
    Path(tmp_path, "report.html").write_text("a run's")
    with pytest.raises(shoal.InputError, match="no assessment"):
        assess(mission, tmp_path, "--overwrite")
    assert Path(tmp_path, "report.html").read_text() == "a run's"
