"""A backup must hold a boat off a wall for good, and the boat must be able to leave again."""

from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.pilot.behaviours.base import Aim

FIX = {"gnss": "standalone", "compass_deg": 2}


def corner(current, told=1.0, **actual):
    world = {"bounds": [[0, 0], [360, 360]], "current": [told * each for each in current]}
    return {"world": world, "actual": {"current": current, **actual}, "sensing": FIX}


@pytest.mark.parametrize("yaw", [-110, -160, 150])
def test_a_boat_that_a_current_holds_in_a_corner_backs_off_until_it_can_turn(fly, yaw):
    robots = [{"at": [10.5, 10], "yaw_deg": yaw}]
    team = {"vehicle": {"model": "wamv", "turn_radius": 6}, "robots": robots}
    flight = fly(team=team, goal=(180, 180), route={"start": [10.5, 10]}, **corner([-0.5, 0.1]))
    assert flight.passed().summary["duration"] < 400


@pytest.mark.parametrize("off", [25, 27])
def test_a_boat_with_no_reverse_does_not_stem_a_current_into_a_corner(fly, off):
    vehicle = {"model": "wamv", "turn_radius": 10, "reverse": False}
    route = {"start": [120, 120], "via": [{"at": [off, off], "hold": 400}]}
    flight = fly(vehicle, 1, (180, 180), route=route, **corner([0.22, 0.13], 0.9, mass=1.2))
    assert flight.passed().summary["min_clearance"] > 5


@pytest.mark.parametrize(("steering", "yaw"), [({"autopilot": "ardupilot"}, -45), ({}, 135)])
def test_a_boat_with_no_room_ahead_or_astern_lets_the_current_set_it_sideways_out_of_a_corner(
    steering, yaw
):
    vehicle = {"model": "wamv", "turn_radius": 10, **steering}
    team = {"vehicle": vehicle, "robots": [{"at": [5, 5], "yaw_deg": yaw}]}
    route = {"start": [5, 5], "goal": [180, 180]}
    mission = {"shoal": 1, "team": team, "route": route, **corner([0.3, -0.3])}
    simulation = shoal.Simulation(shoal.load(mission))
    pilots = simulation.rehearsal.pilots
    pilots.leadership.held = True
    pilots.steering.stand_by(Aim(simulation.position, np.zeros((1, 3))))
    simulation.rehearsal.step(300)
    assert pilots.beliefs.own.position[0, :2].min() > 7
    assert not simulation.result().summary["contact"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("current", [[0.07, -0.07], [0.03, -0.12]])
def test_slow_turning_boats_leave_slips_that_are_barely_wide_enough(fly, box, current, seed):
    piers = [box(-30, -10, 70, 0), *(box(10 * k - 0.6, 0, 10 * k + 0.6, 9) for k in range(5))]
    robots = [{"at": [10 * k + 5, 5.3], "heading_deg": 180} for k in range(4)]
    flight = fly(
        team={"vehicle": {"model": "otter", "autopilot": "ardupilot"}, "robots": robots},
        goal=(100, 120), route={"start": None}, seed=seed, sensing=FIX | {"gnss": "sbas"},
        world={"obstacles": piers, "current": current, "wind": {"speed": 6, "from_deg": 340}},
    ).passed()  # fmt: skip
    assert not flight.events("regroup")


@pytest.mark.parametrize(("lane", "speed"), [(-1, 3), (3, 2.5)])
def test_a_row_that_fills_a_channel_goes_to_one_side_in_file_for_a_ship(fly, box, lane, speed):
    vehicle = {"model": "otter", "autopilot": "ardupilot", "turn_radius": 3, "reverse": False}
    barge = {"at": [500, lane], "course_deg": 270, "speed": speed, "length": 10, "beam": 2.5}
    world = {"obstacles": [box(-900, 63, 900, 90), box(-900, -90, 900, -63)], "ships": [barge]}
    world |= {"current": [0.24, 0], "wind": {"speed": 4.6, "from_deg": 120, "gust": 0.7}}
    flight = fly(
        vehicle, 5, (450, 0), formation={"shape": "row"}, world=world,
        route={"via": [{"at": [200, 0], "hold": 60}]},
        safety={"passing": 20}, sensing=FIX | {"range": 0}, comms={"preset": "radio"},
    ).passed()  # fmt: skip
    assert flight.events("encounter")
    abeam = np.argmin(np.abs(500 - speed * flight.t - flight["x"].mean(axis=1)))
    assert abs(np.sign(flight["y"][abeam] - lane).sum()) == 5


@pytest.mark.parametrize(("yaw", "latency"), [(111, 0.9), (130, 0.2), (150, 0.5)])
def test_ardupilot_keeps_way_on_a_rudder_in_an_untold_current_from_astern(fly, yaw, latency):
    """It holds its speed over the ground, which at a crawl the current alone may give."""
    vehicle = {"model": "otter", "autopilot": "ardupilot", "turn_radius": 2.3, "reverse": False}
    current = 0.5 * np.array([np.cos(np.radians(yaw + 5)), np.sin(np.radians(yaw + 5))])
    fly(
        team={"vehicle": vehicle, "robots": [{"at": [16, -16], "yaw_deg": yaw}]},
        goal=(100, -100), route={"start": [45, -45]}, sensing=FIX,
        world={"bounds": [[0, -300], [300, 0]], "wind": {"speed": 9, "from_deg": 265 - yaw}},
        actual={"current": current.tolist(), "mass": 1.2, "latency": latency},
    ).passed()  # fmt: skip


def test_a_boat_that_a_lee_wall_will_not_let_stop_keeps_its_turn_clear_of_a_teammates(fly):
    fly.file(Path(__file__).parents[1] / "cases/two-turn-from-a-lee-wall/mission.yaml").passed()
