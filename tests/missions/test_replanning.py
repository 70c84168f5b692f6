"""The team's progress when a replan fails, a link drops, or a ship or a dead boat is in its way."""

from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.planning.smoothing import filleted
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.planner import Planner

CASES = Path(__file__).parents[1] / "cases"
BLIND = {"range": 0}


def case(fly, name, changes=None):
    return fly.file(CASES / name / "mission.yaml", changes)


def break_the_planner(monkeypatch, error, *methods):
    def broken(*_):
        raise error

    for method in methods:
        monkeypatch.setattr(Planner, method, broken)


@pytest.mark.parametrize("error", [NoRoute("no way."), ValueError("NaN"), IndexError()])
def test_a_failed_replan_keeps_the_last_plan_and_says_so_once(fly, monkeypatch, error):
    break_the_planner(monkeypatch, error, "revise", "regroup", "afresh")
    events = [{"at": 5, "formation": {"shape": "column"}}]
    flight = fly(formation={"shape": "row"}, events=events).passed()
    assert len(flight.events("replan_failed")) == 1 and np.ptp(flight.position[-1, :, 1]) > 3


def test_a_failed_replan_is_tried_again(fly, monkeypatch):
    revise, calls = Planner.revise, []
    break_the_planner(monkeypatch, NoRoute("no way."), "regroup", "afresh")
    monkeypatch.setattr(
        Planner, "revise", lambda *given: calls.append(1) or (revise(*given) if calls[1:] else None)
    )
    events = [{"at": 5, "formation": {"shape": "column"}}]
    flight = fly(formation={"shape": "row"}, events=events).passed()
    assert flight.events("replan_failed") and np.ptp(flight.position[-1, :, 1]) < 0.2


def test_a_fault_in_the_planner_stops_a_team_whose_way_is_blocked(fly, monkeypatch):
    break_the_planner(monkeypatch, ValueError("NaN"), "revise", "afresh")
    summary = fly(world={"obstacles": [{"at": [25, 0], "radius": 2, "known": False}]}).summary
    assert summary["reasons"][0].startswith("the planner failed") and not summary["breaches"]


def test_a_sheer_may_end_at_the_very_end_of_its_leg(fly):
    assert not case(fly, "crash-meeting-barge").passed().events("replan_failed")


def test_a_path_with_a_corner_given_twice_is_filleted():
    path = np.array([[0.0, 0, 0], [9, 0, 0], [9, 9, 0], [9, 9, 0]])
    np.testing.assert_array_equal(filleted(path, 2.0, 0.5), filleted(path[:3], 2.0, 0.5))


def test_a_tight_bend_round_a_lost_boat_in_open_water_does_not_end_the_run(fly):
    assert not case(fly, "no-room-in-open-sea").passed().events("replan_failed")


def test_a_team_waits_for_a_silent_robot_that_shuts_the_only_way(fly):
    events = [{"at": 5, "blackout": {"robot": "r1", "duration": 20}}]
    keys = {"world": {"bounds": [[-10, -0.9], [50, 0.9]]}, "formation": {"shape": "column"}}
    flight = fly(count=4, sensing=BLIND, events=events, **keys).passed()
    assert "r1" in flight.events("replan_failed")[0]["reason"] and flight.events("rejoin")


def test_a_pair_with_no_sensors_holds_through_a_long_blackout_and_goes_on(fly):
    events = [{"at": 30, "blackout": {"duration": 900}}]
    flight = fly("otter", 2, (200, 0), sensing=BLIND, events=events).passed()
    assert not flight.events("lost") and not flight.events("regroup")


def test_a_waypoint_is_visited_once_the_robot_that_lay_on_it_is_back(fly):
    events = [{"at": 100, "blackout": {"robot": "r1", "duration": 25}}]
    keys = {"world": {"current": [0.3, 0]}, "formation": {"shape": "column"}, "sensing": BLIND}
    flight = fly("otter", 3, (220, 0), events=events, **keys).passed()
    assert flight.events("rejoin")
    assert np.linalg.norm(flight.position[-1].mean(axis=0) - [220, 0, 0]) < 2


def test_long_orders_on_a_slow_link_do_not_split_the_team(fly):
    flight = case(fly, "two-leaders-one-goal").passed()
    assert len(flight.events("promotion")) == 1


def test_a_team_with_no_sensors_keeps_clear_of_its_drifting_boat_with_few_replans(fly):
    flight = case(fly, "dead-boat-rammed").passed()
    assert len(flight.events("replan")) <= 3
    assert any("r3 may be" in note for note in flight.summary["notes"])


def test_the_way_home_allows_for_how_far_the_dead_boat_will_have_drifted(fly):
    """It drifts from the team's way out across its way back."""
    route = {"via": [[400, 0], [400, 60]]}
    keys = {"world": {"current": [0, 0.2]}, "events": [{"at": 90, "fail": "r2"}], "sensing": BLIND}
    flight = fly("otter", 3, (0, 60), route=route, formation={"shape": "row"}, **keys).passed()
    gaps = np.linalg.norm(flight.position[:, [0, 2]] - flight.position[:, [1]], axis=2)
    assert gaps[flight.t > 200].min() > 15


def test_a_team_parks_clear_of_a_dead_boat_that_drifts_over_its_goal(fly):
    keys = {"world": {"current": [-0.2, 0]}, "events": [{"at": 30, "fail": "r1"}], "sensing": BLIND}
    route = {"via": [[300, 0]], "goal": "start", "hold": 60}
    flight = fly("otter", 3, route=route, formation={"shape": "column"}, **keys).passed()
    assert flight.position[-1, 0, 0] < 0 and np.abs(flight.position[-1, 1:, 1]).min() > 5


def test_a_survey_is_finished_after_a_ship_has_crossed_it(fly):
    case(fly, "survey-quits").passed()


def test_a_sweep_that_left_its_lanes_for_a_ship_is_not_taken_to_be_fruitless():
    """The ship comes down the first lane, so the team cannot just wait."""
    ship = {"at": [420, 5], "course_deg": 270, "speed": 4, "length": 15}
    survey = {"area": [[0, 0], [150, 0], [150, 50], [0, 50]], "swath": 10, "heading_deg": 90}
    mission = {"world": {"ships": [ship]}, "route": {"start": [-40, 5], "survey": survey}}
    team = {"vehicle": "otter", "count": 2}
    simulation = shoal.Simulation(shoal.load({"shoal": 1, "team": team, **mission}))
    leader = simulation.rehearsal.pilots.leadership.chief
    while not getattr(leader.plan, "left_tracks", False):
        simulation.step()
        assert not simulation.done
    end = leader.plan.end
    assert not leader.plan.counted(10, end, missed=((0, 0, end), (1, 0, end))).fruitless


@pytest.mark.parametrize("shape", ["row", "column"])
def test_a_team_stands_aside_for_a_ship_that_would_run_it_down_at_its_hold(fly, shape):
    ship = {"at": [-280, 0], "course_deg": 90, "speed": 3.5, "length": 15}
    keys = {"world": {"ships": [ship]}, "safety": {"passing": 15}, "formation": {"shape": shape}}
    route = {"via": [{"at": [200, 0], "hold": 60}]}
    flight = fly("blueboat", 3, (450, 0), route=route, **keys).passed()
    gaps = np.hypot(flight["slot_x"] - (3.5 * flight["t"] - 280), flight["slot_y"])
    assert gaps.min() > 15
    assert (np.abs(flight.position.mean(axis=1)[:, 0] - 200) < 2).sum() * np.diff(flight.t)[0] > 60


def test_a_narrow_survey_on_wandering_fixes_leaves_no_strip_along_its_edge(fly):
    route = {"survey": {"area": [[0, 0], [120, 0], [120, 25], [0, 25]], "swath": 9}}
    for seed in range(6):
        fly("blueboat", 2, (0, 0), seed=seed, route=route, sensing={"gnss": "standalone"}).passed()
