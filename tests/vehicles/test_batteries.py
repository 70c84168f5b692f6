import numpy as np
import pytest

import shoal
from shoal.results.batteries import review_batteries
from shoal.results.report.figures import key_figures


def sail(*batteries):
    """600 m at 1 m/s, which takes a BlueBoat 5 Wh at its published 30 W."""
    robots = [{"vehicle": {"model": "blueboat", "battery_wh": each}} for each in batteries]
    route = {"start": [0, 0], "goal": [600, 0], "speed": 1}
    mission = {
        "shoal": 1,
        "team": {"robots": robots},
        "formation": {"shape": "row"},
        "route": route,
    }
    return shoal.simulate(shoal.load(mission))


@pytest.fixture(scope="module")
def ample():
    return sail("0.02 kWh", None, 10)


def test_the_reserve_is_in_the_summary_and_the_report_of_a_stored_run(ample, tmp_path):
    run = shoal.open_run(ample.save(tmp_path / "run"))
    first, unlimited, last = run.summary["robots"]
    assert run.summary["verdict"] == "pass" and "reserve" not in unlimited
    assert (first["reserve"], last["reserve"]) == pytest.approx((0.75, 0.5), abs=0.02)
    (figure,) = (each for each in key_figures(run) if each.label == "Battery reserve")
    assert figure[1:] == (f"{100 * last['reserve']:.1f} %", "the least, in r3", False)
    page = (tmp_path / "run/report.html").read_text()
    assert "Battery reserve" in page and f">{100 * first['reserve']:.1f} %</td>" in page


def test_a_flat_battery_stops_its_robot_and_fails_the_run():
    run = sail(10, 1, 10)
    (failure,) = (each for each in run.events if each["kind"] == "failure")
    assert (failure["robot"], failure["t"]) == ("r2", pytest.approx(120, abs=5))
    (reason,) = run.summary["reasons"]
    assert reason.startswith(f"flat battery: r2 used all its 1 Wh by {failure['t']:.1f} s.")
    assert run.summary["verdict"] == "fail" and run.summary["arrived"]
    robot, last = run.summary["robots"][1], run.to_pandas().iloc[-2]
    assert (robot["working"], robot["reserve"]) == (False, 0)
    assert robot["energy_wh"] == pytest.approx(1, abs=0.01)
    assert last.x < 140 and np.hypot(last.vx, last.vy) < 0.02


def test_a_team_that_all_runs_flat_ends_with_that_reason():
    summary = sail(0.1, 0.1).summary
    assert summary["reasons"][0].startswith("flat battery") and summary["duration"] < 60


def test_a_battery_whose_use_was_not_recorded_is_not_called_full(ample):
    robots = [{"name": name, "energy_wh": 0.0} for name in ample.scenario.names]
    reasons, (note,) = review_batteries(ample.scenario, robots, [])
    assert not reasons and robots[0]["reserve"] is None and "for r1, r3," in note
