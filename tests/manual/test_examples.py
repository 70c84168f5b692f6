"""Each job, done as its how-to says."""

import json
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from playwright.sync_api import expect
from pymavlink import mavwp

import shoal

EXAMPLES = Path(__file__).parents[2] / "examples"


def assert_six_routes_keep_off_the_land(folder, chart):
    """By pymavlink's reader, in Sweden's national grid."""
    grid = pyproj.Transformer.from_crs(4326, 3011, always_xy=True).transform
    land = shapely.transform(shapely.from_geojson(chart.read_text()), grid, interleaved=False)
    files = sorted(folder.glob("*.waypoints"))
    assert len(files) == 6
    for file in files:
        loader = mavwp.MAVWPLoader()
        loader.load(str(file))
        points = np.array([grid(item.y, item.x) for item in loader.wpoints if item.command == 16])
        assert shapely.LineString(points).distance(land) > 10 + 0.95 * 2.75
        ends = [grid(18.345, 59.399), grid(18.375, 59.4215)]
        assert np.linalg.norm(points[[0, -1]] - ends, axis=1).max() < 60


def test_six_boats_cross_a_coast_from_its_position(follow):
    follow("docs/how-to/coast.md")
    export = Path("runs/coast/export")
    assert_six_routes_keep_off_the_land(export, Path("vaxholm-chart.geojson"))
    plans = [json.loads(file.read_text()) for file in export.glob("*.plan")]
    assert [plan["mission"]["cruiseSpeed"] for plan in plans] == [1.5] * 6


def test_a_bay_is_swept_from_its_position_and_then_in_two_runs(follow):
    follow("docs/how-to/survey.md")
    whole, first, both = (
        shoal.open_run(f"runs/{name}").summary["survey_covered"]
        for name in ("bay", "morning", "afternoon")
    )
    assert first < 0.9 and min(whole, both) > 0.99


def test_a_policy_is_set_against_the_pilot(follow):
    follow("docs/how-to/policy.md")


def test_a_described_vehicle_keeps_to_its_figures(follow):
    follow("docs/how-to/own-vehicle.md")
    run = shoal.open_run("runs/marina")
    boat = run.to_pandas().query("robot == 'r1'")
    assert 1 < np.hypot(boat.vx, boat.vy).max() <= 1.8
    assert np.degrees(np.abs(np.gradient(np.unwrap(boat.yaw), boat.t))).max() <= 60
    assert "staggered" in [event.get("form") for event in run.events]


def test_a_law_of_thirty_lines_is_compared_over_a_hundred_seeds(follow):
    assert len((EXAMPLES / "own-law/buddy_law.py").read_text().splitlines()) <= 30
    follow("docs/how-to/own-law.md")
    runs = pd.read_parquet("runs/laws/results.parquet")
    error = runs.pivot(index="seed", columns="formation.law", values="formation_rmse")
    assert error.shape == (100, 5) and runs.formation_rmse.nunique() == 500
    assert "500 of 500 runs passed" in Path("runs/laws/report.html").read_text()


def test_a_notebook_shows_a_replay_that_plays_and_a_data_frame(follow, browser):
    follow("docs/how-to/notebook.md")
    notebook = nbformat.read("examples/notebook/tour.ipynb", 4)
    nbclient.execute(notebook, cwd="examples/notebook")
    replay, table = (out.data for cell in notebook.cells for out in cell.get("outputs", []))
    assert "r6" in table["text/html"]
    with browser.new_page(offline=True, viewport={"width": 850, "height": 1200}) as page:
        page.set_content(replay["text/html"])
        report = page.frame_locator("iframe")
        expect(report.locator("#verdict")).to_have_text("PASS")
        expect(report.locator("#events")).to_contain_text("Changing to circle")
        expect(report.locator("#clock")).to_contain_text("0:00 /")
        expect(report.locator("#play")).to_be_in_viewport()
        report.locator("#play").click()
        expect(report.locator("#clock")).not_to_contain_text("0:00 /")


def test_a_failure_says_what_to_change_and_that_mends_it(follow):
    follow("docs/how-to/failure.md")
    failed = shoal.open_run("runs/fog")
    assert "sensing.range to 15 m" in failed.summary["reasons"][0]
    kinds = [event["kind"] for event in failed.events]
    assert kinds.index("breach") < kinds.index("discovery")


def test_more_charge_mends_the_days_on_which_the_forecast_mission_fails(follow):
    follow("docs/how-to/forecast.md")
    days = [json.loads(line) for line in Path("runs/today/draws.jsonl").read_text().splitlines()]
    failed = [day["draw"] for day in days if day["verdict"] == "fail"]
    assert 0 < len(failed) < len(days)
    for draw in failed[:3]:
        mended = draw | {"team.vehicle.battery_wh": 15}
        run = shoal.simulate(shoal.load("examples/forecast/mission.yaml", mended))
        assert run.summary["reasons"] == []


def test_the_runner_notices_a_block_that_fails(follow, tmp_path):
    for text in (
        "```sh\nfalse\ntrue\n```",
        "```sh\necho PASS\n```\n<!-- output -->\n```text\nFAIL\n```",
        "<!-- not run -->\n```sh\ntrue\n```",
        "```bash\ntrue\n```",
    ):
        (tmp_path / "page.md").write_text(text)
        with pytest.raises(AssertionError):
            follow(tmp_path / "page.md")
