"""Each of the papers' own parameters changes the run, in the way that it should."""

import numpy as np
import pytest

ROCK = {"obstacles": [{"at": [20, 0], "radius": 3}]}


@pytest.mark.parametrize("kp", [0.5, 1.0])
def test_los_trails_its_slot_by_the_speed_over_its_gain(fly, kp):
    formation = {"guidance": "los", "los": {"kp": kp}}
    flight = fly(count=1, formation=formation, route={"speed": 1.0})
    assert np.median(flight.error) == pytest.approx(1 / kp, rel=0.1)


def test_the_integral_shortens_the_trail_of_los_and_the_derivative_its_growth(fly):
    def error(**gains):
        formation = {"guidance": "los", "los": {"kp": 0.5, **gains}}
        return fly(count=1, formation=formation, route={"speed": 1.0}).error[:, 0]

    plain = error()
    assert np.median(error(ki=0.1)) < 0.5 * np.median(plain) and error(kd=0.8)[8] < 0.8 * plain[8]


def test_a_stronger_coupling_draws_a_robot_further_after_a_pushed_one(fly):
    def drawn(coupling):
        formation = {"law": "consensus", "shape": "row", "coupling": coupling}
        events = [{"at": 3, "push": {"robot": "r1", "by": [0, 5]}}]
        return fly(count=2, goal=(12, 0), formation=formation, events=events).error[:, 1].max()

    assert drawn(0) < 0.1 and 0.3 < drawn(1) < 0.8 * drawn(4)


def test_the_field_of_the_tree_keeps_the_route_further_off(fly):
    def clearance(reach):
        route = {"planner": "rrt-star", "rrt": {"field_range": reach, "step": 2}}
        flight = fly(count=1, world=ROCK | {"bounds": [[-9, -20], [49, 20]]}, route=route).passed()
        assert not flight.summary["notes"]
        return flight.summary["min_clearance"]

    assert clearance(2) > clearance(0) + 0.5


def test_a_tree_that_finds_nothing_says_that_the_grid_was_searched(fly):
    route = {"planner": "rrt-star", "rrt": {"iterations": 2, "repulsion": 1}}
    (note,) = fly(count=1, world=ROCK, route=route).passed().summary["notes"]
    assert "RRT* found no way" in note


def test_a_detector_that_sleeps_saves_its_energy_and_still_places_the_source(fly):
    world = {"sources": [{"at": [70, 2], "strength": 300}]}
    always, sleepy = (
        fly("xk1", 3, (80, 0), world=world, sensing={"detector": {"power": "2 W", "sleep": sleep}})
        for sleep in (0, 9)
    )
    spent, saved = always.summary["detectors"]["energy_wh"], sleepy.summary["detectors"]["saved_wh"]
    assert spent == pytest.approx(3 * 2 * always.summary["duration"] / 3600, rel=0.01)
    used = [sum(robot["energy_wh"] for robot in f.summary["robots"]) for f in (always, sleepy)]
    assert used[0] - used[1] == pytest.approx(saved, rel=0.01) and 0.5 < saved / spent < 0.8
    estimate = sleepy.summary["source_estimate"]
    assert np.hypot(*np.subtract(estimate["at"][:2], [70, 2])) < 0.3
    assert estimate["strength"] == pytest.approx(300, rel=0.2)
