"""The team among ships. The sets of problems are checked by the benchmarks' own code."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.pilot.colregs.keep_the_rules import KeepTheRules
from shoal.results.run import ships_of

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
ENCOUNTERS = runpy.run_path(str(BENCHMARKS / "encounters.py"))
# As the benchmark has them: miles and knots, and a ship's place, course, knots and length.
MEETINGS = {
    "head-on": (6j, 180, 10),
    "give way": (3 + 3j, 270, 10),
    "stand on": (-3 + 3j, 90, 10),
    "overtake": (1.5j, 0, 4),
    "overtaken": (-2.2j, 0, 17),
}


def meet(duty, boats=5, real=False, **keys):
    problem = 6.0, 10.0, [(*MEETINGS[duty], 150.0, duty)]
    mission = ENCOUNTERS["mission"](problem, boats, real)
    ship = mission["world"]["ships"][0]
    ship |= keys.pop("ship", {})
    mission["world"] |= keys.pop("world", {})
    run = shoal.simulate(shoal.load(mission, keys))
    return run, ENCOUNTERS["faults"](run, ship, duty, True)


def actions(run):
    return [event for event in run.events if event["kind"] == "encounter"]


@pytest.mark.parametrize("duty", MEETINGS)
def test_a_wedge_keeps_each_rule_with_one_action(duty):
    run, faults = meet(duty)
    (encounter,) = run.summary["encounters"]
    assert run.summary["verdict"] == "pass" and not faults and len(actions(run)) == 1
    assert (encounter["duty"], encounter["broken"]) == (duty, [])
    assert encounter["closest"] == pytest.approx(run.summary["min_passing"], abs=0.1)


def test_without_the_team_s_behaviour_the_judge_finds_the_rules_broken(monkeypatch):
    monkeypatch.setattr(KeepTheRules, "review", lambda *_: None)
    run, faults = meet("head-on")
    assert faults and run.summary["encounters"][0]["broken"]


def test_with_no_filter_the_ship_s_long_hull_is_hit_where_its_centre_misses():
    run, faults = meet(
        "give way",
        1,
        **{"ship": {"at": [330, 300], "length": 90}, "safety.filter": "none", "safety.passing": 10},
    )
    assert run.summary["contact"] and "contact" in faults and run.summary["min_passing"] > 10
    assert "hit ship 1" in run.summary["reasons"][0]


def test_it_stands_on_for_a_ship_that_gives_way_and_the_stored_track_shows_that(tmp_path):
    run, _ = meet("stand on", ship={"obeys": True, "name": "<b>Tern"})
    assert run.summary["verdict"] == "pass" and not actions(run)
    (ship,) = ships_of(shoal.open_run(run.save(tmp_path)))
    assert ship.knots[:, 2].min() < 300 - 40  # it turned to starboard, which is south
    page = (tmp_path / "report.html").read_text()
    assert "<td>&lt;b&gt;Tern</td><td>stand on</td>" in page


@pytest.mark.parametrize("ship", [{"restricted": True}, {"length": 60}])
def test_it_keeps_out_of_the_way_early_of_a_ship_that_cannot_give_way(ship):
    run, _ = meet("stand on", 1, ship=ship)
    assert run.summary["encounters"][0]["duty"] == "keep clear" and actions(run)[0]["t"] < 10


def test_a_ship_with_no_transponder_is_met_only_once_it_is_seen():
    run, _ = meet("head-on", 1, **{"ship": {"transponder": False}, "sensing.range": 300})
    assert run.summary["verdict"] == "pass" and 95 < actions(run)[0]["t"] < 110


def test_with_a_shore_to_starboard_it_goes_the_other_way():
    shore = {"polygon": [[35, -50], [300, -50], [300, 700], [35, 700]]}
    run, faults = meet("head-on", world={"obstacles": [shore]})
    assert run.summary["verdict"] == "pass" and faults == {"rule 14"}
    assert run.summary["encounters"][0]["broken"] == [14]


def test_a_wide_row_closes_ranks_to_pass_between_a_ship_and_the_shore():
    world = {"bounds": [[-60, -80], [95, 700]]}
    run, faults = meet("head-on", **{"world": world, "formation.shape": "row"})
    assert run.summary["verdict"] == "pass" and not faults
    assert {"column", "staggered", "scaled"} & {event.get("form") for event in run.events}


@pytest.mark.parametrize("duty", ["head-on", "give way"])
def test_a_real_ship_at_its_real_speed_touches_nobody(duty):
    run, faults = meet(duty, real=True)
    assert run.summary["verdict"] == "pass" and not faults & {"contact", "between", "distance"}


def test_followers_on_a_lossy_link_take_the_same_turn():
    run, faults = meet("head-on", comms={"loss": 0.3, "delay": 0.5, "period": 1.0})
    assert run.summary["verdict"] == "pass" and not faults


def test_a_ship_at_rest_is_an_obstacle_that_needs_no_passing_distance():
    run, _ = meet("head-on", ship={"at": [0, 300], "speed": 0, "length": 80, "course_deg": 90})
    assert run.summary["verdict"] == "pass" and run.summary["min_clearance"] < 30
    assert np.abs(run.trajectory["x"].to_numpy()).max() > 40 and not run.summary["encounters"]


def test_a_lone_pilot_is_told_of_a_ship_and_turns_to_starboard():
    keys = {"team": {"vehicle": "wamv", "count": 1}, "route": {"start": [0, 0], "goal": [0, 600]}}
    pilot, eastmost = shoal.Pilot(shoal.load({"shoal": 1, **keys}), "r1"), 0.0
    position, velocity = np.zeros((2, 3))
    for time in np.arange(0, 120, pilot.period):
        ships = [("ferry", (0, 500 - 2 * time, 0), (0, -2, 0), 20)] * (time % 10 < 0.1).item()
        yaw = np.arctan2(velocity[1] + 1e-9, velocity[0])
        velocity += 0.2 * (
            pilot.step(time, position, velocity, yaw, ships=ships).velocity - velocity
        )
        position += pilot.period * velocity
        eastmost = max(eastmost, position[0])
    assert eastmost > 50


@pytest.mark.parametrize("name", ["imazu-13", "dnv-27"])
def test_published_problems_with_three_ships(shared, name):
    run, faults, _ = ENCOUNTERS["outcome"](ENCOUNTERS["problems"]()[name], 5)
    assert run.summary["verdict"] == "pass" and not any(faults)


def test_a_crossing_of_the_upper_bay_keeps_clear_of_the_recorded_ships(shared):
    run, (metres, _) = runpy.run_path(str(BENCHMARKS / "upper_bay.py"))["Bay"]().outcome(0)
    assert run.summary["arrived"] and metres > 100 and actions(run)
    assert metres == pytest.approx(run.summary["min_passing"], rel=0.01)


@pytest.mark.parametrize(("east", "course"), [(-900, 90), (900, 270)])
def test_a_ship_is_foreseen_at_the_speed_of_a_slow_leg(fly, east, course):
    ship = {"at": [east, 225], "course_deg": course, "speed": 2}
    route = {"via": [{"at": [0, 400], "speed": 0.5}], "speed": 2}
    flight = fly("wamv", 3, (0, 450), route=route, world={"ships": [ship]}, safety={"passing": 50})
    assert flight.passed().summary["encounters"][0]["broken"] == []


@pytest.mark.parametrize("side", [1, -1], ids=["give way", "stand on"])
def test_a_long_column_acts_before_its_head_is_across_the_ship_s_lane(fly, side):
    """It is 300 m long, and the ship would cross its last few boats."""
    ship = {"at": [side * 1050, 420], "course_deg": 180 + 90 * side, "speed": 3}
    keys = {"formation": {"shape": "column", "spacing": 33}, "safety": {"passing": 20}}
    flight = fly("wamv", 10, (0, 750), route={"speed": 1.5}, world={"ships": [ship]}, **keys)
    (encounter,) = flight.passed().summary["encounters"]
    assert not {8, 15} & {*encounter["broken"]} and encounter["closest"] > 25


def test_a_fast_ship_that_has_just_turned_is_given_a_wider_berth(fly):
    """Both come down the same line at the same time, and would pass 130 m off."""

    def nearest(**track):
        world = {"ships": [{"speed": 10, "length": 25, **track}]}
        flight = fly("wamv", 1, (0, 300), world=world, safety={"passing": 100})
        return flight.passed().summary["min_passing"]

    assert nearest(at=[130, 1200], course_deg=180) == pytest.approx(130, abs=5)
    assert nearest(at=[430, 900], via=[[130, 900], [130, -900]]) > 200


def test_robots_dodge_steadily_when_a_ferry_turns_on_them(shared):
    """It turns 20 s off, at 24 kn. A dodge that swings to and fro comes within 50 m."""
    run, (metres, _) = runpy.run_path(str(BENCHMARKS / "upper_bay.py"))["Bay"]().outcome(43)
    assert run.summary["arrived"] and metres > 50
