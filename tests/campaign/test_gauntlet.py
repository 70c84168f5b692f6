import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from typer.testing import CliRunner

from shoal.campaign.gauntlet.drawing import draw_mission
from shoal.campaign.gauntlet.feasibility import is_feasible
from shoal.campaign.gauntlet.grounds import Ground, Sizes
from shoal.campaign.gauntlet.jobs import JOBS, draw_job
from shoal.campaign.gauntlet.setting_aside import beyond_any_pilot
from shoal.campaign.gauntlet.shape_error import misfit
from shoal.campaign.gauntlet.trials import MissionResult, rate, run_trial
from shoal.cli import app


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_a_slice_of_the_gauntlet_has_no_contact_in_weather_and_nearly_all_pass(first):
    """One in a hundred fails, so two in ten would by chance in under one slice of two hundred."""
    results = [run_trial(seed, weather=True) for seed in range(first, first + 10)]
    assert not any(each.contact for each in results)
    failures = {each.seed: each.reasons for each in results if each.reasons}
    assert len(failures) <= 1, failures


@pytest.mark.parametrize("kind", JOBS)
def test_the_gauntlet_draws_each_kind_of_job(kind):
    seed = next(k for k in range(40, 999) if kind in (draw_job(k) or {}).get("name", ""))
    trial = run_trial(seed)
    assert trial.mission["name"].endswith(kind) and trial.reasons == []


def test_ardupilot_boats_blackouts_and_boats_adrift_unseen_are_all_drawn():
    missions = [draw_mission(seed, weather=True) for seed in range(120)]
    jobs = [draw_job(seed, weather=True) for seed in range(120)]
    assert sum("ardupilot" in str(each["team"]) for each in missions) >= 8
    assert any("ardupilot" in str(each["team"]) for each in jobs if each)
    events = [(event, each["sensing"]) for each in missions for event in each["events"]]
    cuts = [event["blackout"] for event, _ in events if "blackout" in event]
    assert {"robot" in cut for cut in cuts} == {True, False}
    assert any(e.get("then") == "drift" and sensing.get("range") == 0 for e, sensing in events)


def test_missions_are_drawn_on_a_given_map(shared):
    maps = [shared / "data/coast/vaxholm.geojson", shared / "data/ros/depot.yaml"]
    seeds = [seed for seed in range(14) if "map" in draw_mission(seed, maps)["world"]]
    assert seeds and all(run_trial(seed, maps).passed for seed in seeds)


@pytest.mark.parametrize(("gap", "feasible"), [(2.2, True), (1.8, False)])
def test_feasibility_needs_the_passage_all_the_way(gap, feasible):
    walls = [
        {"polygon": [[9, side * gap / 2], [11, side * gap / 2], [11, side * 9], [9, side * 9]]}
        for side in (1, -1)
    ]
    ground = Ground(np.zeros(2), np.array([20.0, 0]), walls, {"bounds": [[-8, -8], [28, 8]]})
    assert is_feasible(ground, Sizes(1.0, 3.0, 2.0, 20.0), 3, None) == feasible


def test_misfit_ignores_a_turn_and_sees_a_stretch():
    shape = np.array([[1, 1, 0], [1, -1, 0], [-1, -1, 0], [-1, 1, 0.0]])
    assert misfit(Rotation.from_euler("z", 0.3).apply(shape)[::-1] + 5, shape) < 1e-5
    assert misfit(1.5 * shape, shape) == pytest.approx(0.5 * 2**0.5)


def test_no_failures_bounds_the_rate_as_the_closed_form_does():
    assert rate(0, 2000)["high"] == pytest.approx(1 - 0.025 ** (1 / 2000))


def test_a_failure_is_saved_as_a_mission_that_fails_again(tmp_path):
    def shoal(*arguments):
        command = [sys.executable, "-c", "from shoal.cli import main; main()", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    result = shoal("gauntlet", "--missions", "4", "--papers", "--out", "g", "--json")
    seed, reasons = next(iter(json.loads(result.stdout)["failures"].items()))
    again = shoal("run", f"g/failed-{seed}.yaml", "--json", "--no-report")
    assert (result.returncode, again.returncode) == (1, 1)
    assert json.loads(again.stdout)["reasons"] == reasons


def test_ctrl_c_keeps_the_missions_that_ended(tmp_path, monkeypatch):
    def third_is_stopped(seed, *_):
        if seed == 2:
            raise KeyboardInterrupt
        return MissionResult(seed, {"name": "a: pond"}, passed=True)

    monkeypatch.setattr("shoal.campaign.gauntlet.trials.run_trial", third_is_stopped)
    result = CliRunner().invoke(app, ["gauntlet", "--missions", "5", "--out", str(tmp_path)])
    summary = json.loads((tmp_path / "gauntlet.json").read_text())
    assert (result.exit_code, summary["missions"], summary["interrupted"]) == (1, 2, True)


def test_a_map_with_no_room_gives_way_to_other_ground(tmp_path, monkeypatch):
    monkeypatch.setattr("shoal.campaign.gauntlet.drawing.ATTEMPTS", 20)
    pond = tmp_path / "pond.map"
    pond.write_text("type octile\nheight 3\nwidth 3\nmap\n@@@\n@.@\n@@@\n")
    assert not any("pond" in draw_mission(seed, [pond] * 20)["name"] for seed in range(2))


@pytest.mark.parametrize(
    ("current", "reason"), [([0, 0.3], None), ([0, -0.3], "too tight"), ([2.1, 0], "beyond")]
)
def test_only_a_launch_that_no_command_could_save_is_set_aside(mission_with, current, reason):
    world, actual = {"bounds": [[-9, -0.6], [20, 9]]}, {"current": current, "latency": 1}
    found = beyond_any_pilot(mission_with(world=world, actual=actual), *np.zeros((2, 1, 3)))
    assert found.startswith(reason) if reason else found is None
