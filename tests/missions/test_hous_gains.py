"""The gains of the potential field and of ADRC, from the mission."""

import pytest

import shoal


def test_a_weaker_or_narrower_field_lets_a_robot_nearer_to_a_rock(fly):
    def clearance(**field):
        world = {"obstacles": [{"at": [5, 0.6], "radius": 0.5}]}
        safety = {"filter": "apf", "field": field}
        flight = fly(count=1, goal=(12, 0), world=world, route={"planner": "none"}, safety=safety)
        return flight.summary["min_clearance"]

    usual = clearance()
    assert clearance(obstacle_strength=0) < 0 < usual
    assert max(clearance(obstacle_strength=0.1), clearance(obstacle_range=0.4)) < usual - 0.1


def test_a_slower_observer_or_feedback_lets_a_current_carry_the_robot_further(fly):
    def strayed(**adrc):
        team = {"count": 1, "vehicle": {"model": "ssr", "adrc": adrc}}
        flight = fly(goal=(0, 0), team=team, world={"current": [0.3, 0]}, route={"hold": 5})
        return flight.error.max()

    usual = strayed()
    assert min(strayed(observer=2), strayed(bandwidth=0.3), strayed(b=2)) > 1.1 * usual


def test_only_the_ssr_takes_the_gains_of_adrc(mission_with):
    with pytest.raises(shoal.InputError, match="Only the ssr"):
        mission_with(team={"count": 1, "vehicle": {"model": "sur", "adrc": {"b": 1}}})
