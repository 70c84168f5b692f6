from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.campaign.gauntlet.jobs import draw_marina

CASES = Path(__file__).parents[1] / "cases"


def column(run, *names):
    robots = len(run.summary["robots"])
    return np.stack([run.trajectory[name].to_numpy().reshape(-1, robots) for name in names], -1)


def most_reversals(run):
    vx, vy, yaw = np.moveaxis(column(run, "vx", "vy", "yaw"), -1, 0)
    surges = (vx * np.cos(yaw) + vy * np.sin(yaw)).T
    return max(np.count_nonzero(np.diff(np.sign(each[np.abs(each) > 0.05]))) for each in surges)


def test_boats_leave_a_marina_in_the_order_of_their_berths():
    run = shoal.simulate(shoal.load(CASES / "marina-jam" / "mission.yaml"))
    assert run.summary["reasons"] == [] and run.summary["duration"] < 260
    out_at = (column(run, "y")[..., 0] > 25).argmax(axis=0)
    assert (np.diff(out_at) < 0).all()
    assert most_reversals(run) <= 4
    assert np.linalg.norm(column(run, "vx", "vy"), axis=2).max() <= 2.0


@pytest.mark.parametrize("seed", range(2))
def test_each_boat_comes_home_to_its_own_berth(seed):
    mission = {"shoal": 1, **draw_marina(np.random.default_rng(seed))}
    run = shoal.simulate(shoal.load(mission))
    assert run.summary["reasons"] == []
    berths = [robot["berth"] for robot in mission["team"]["robots"]]
    away = np.linalg.norm(column(run, "x", "y")[-1] - berths, axis=1)
    assert away.max() < run.scenario.radii.max() / 2


def test_a_team_casts_off_into_a_column_that_bends_round_a_pier():
    """The mean of its slots lies on the pier."""
    pier = {"polygon": [[0, 1.6], [16, 1.6], [16, 3.6], [0, 3.6]]}
    robots = [{"at": [2 + 1.5 * (k // 2), 0.8 + 3.6 * (k % 2)]} for k in range(10)]
    mission = {
        "shoal": 1,
        "world": {"bounds": [[0, 0], [17.6, 5.2]], "obstacles": [pier]},
        "team": {"robots": robots},
        "formation": {"shape": "column"},
        "route": {"start": [13, 0.8], "goal": [5, 4.4]},
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []


def team(*berths):
    robots = [{"at": [0, 3 * k], "berth": berth} for k, berth in enumerate(berths)]
    return {"robots": robots}


def test_a_goal_on_land_gives_way_to_the_berths():
    world = {"obstacles": [{"polygon": [[30, -20], [40, -20], [40, 20], [30, 20]]}]}
    berths = [[28, 4], [28, -4], [28, 0]]
    mission = {"shoal": 1, "world": world, "team": team(*berths), "route": {"goal": [35, 0]}}
    run = shoal.simulate(shoal.load(mission))
    assert run.summary["reasons"] == []
    assert column(run, "x", "y")[-1] == pytest.approx(np.array(berths), abs=0.1)


def test_a_robot_with_no_berth_ends_at_the_goal():
    mission = {"shoal": 1, "team": team([20, 9], None), "route": {"goal": [20, 0]}}
    last = column(shoal.simulate(shoal.load(mission)), "x", "y")[-1]
    assert last[0] == pytest.approx([20, 9], abs=0.1) and np.hypot(*last[1] - (20, 0)) < 1.5


def test_placed_robots_that_come_back_to_the_start_each_take_their_own_place():
    mission = {"shoal": 1, "team": team(None, None), "route": {"via": [[15, 9]], "goal": "start"}}
    tracks = column(shoal.simulate(shoal.load(mission)), "x", "y")
    assert tracks[..., 0].max() > 14 and tracks[-1] == pytest.approx(tracks[0], abs=0.1)


@pytest.mark.parametrize(
    ("berths", "words"),
    [
        ([[9, 0], [9, 0.1]], "overlap in their berths"),
        ([[9, 0], [20, 20]], "berth of r2 is inside"),
    ],
)
def test_a_berth_with_no_room_is_refused(mission_with, berths, words):
    with pytest.raises(shoal.InputError, match=words):
        mission_with(team=team(*berths), world={"obstacles": [{"at": [20, 20], "radius": 2}]})


def test_a_straggler_catches_up_at_under_twice_the_routes_speed():
    events = [{"at": 5, "push": {"robot": "r2", "by": [-8, 6]}}]
    route = {"goal": [15, 0], "speed": 0.4}
    run = shoal.simulate(
        shoal.load({"shoal": 1, "team": {"count": 3}, "route": route, "events": events})
    )
    assert run.summary["reasons"] == []
    assert 0.6 < np.linalg.norm(column(run, "vx", "vy"), axis=2).max() <= 0.8
