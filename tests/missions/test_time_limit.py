import pytest

import shoal


def test_a_team_cut_off_under_way_is_told_how_far_it_had_to_go(fly):
    reason = fly("wamv", 3, (200, 0), time={"limit": 30}).summary["reasons"][0]
    assert reason.startswith("out of time")
    assert "m of route to go" in reason


def test_a_team_cut_off_in_its_last_slots_is_not_told_to_go_faster(fly):
    duration = fly("wamv", 3, (200, 0)).passed().summary["duration"]
    reason = fly("wamv", 3, (200, 0), time={"limit": duration - 2}).summary["reasons"][0]
    assert "not settled" in reason
    assert "route.speed" not in reason


def test_a_robot_that_leads_again_has_only_the_time_that_it_had_left():
    mission = {"shoal": 1, "team": {"count": 2}, "route": {"goal": [99, 0]}}
    simulation = shoal.Simulation(shoal.load(mission))
    leadership = simulation.rehearsal.pilots.leadership
    while simulation.time < 20:
        simulation.step()
    first = leadership.chief
    leadership._stand_down(0)
    again = leadership._promote(0, first.dispatcher.issued)
    assert again.navigator.watchdog.limit == pytest.approx(first.navigator.watchdog.limit, abs=0.5)
