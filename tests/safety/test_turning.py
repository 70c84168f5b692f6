"""A boat that must turn before it can leave something on to which it is being set."""

import cmath
import math

import numpy as np
import pytest

import shoal
from shoal.safety.planes import PLANE
from shoal.safety.turning import while_turning


@pytest.mark.parametrize("off_the_bow", [45, 67, 80])
def test_a_boat_that_is_set_on_to_a_wreck_comes_round_and_leaves(off_the_bow):
    """At a crawl `wamv-linear` crabs so far that its bow never comes round."""
    current = [0.04, 0.1]
    mission = {
        "shoal": 1,
        "world": {"current": current},
        "team": {"vehicle": "wamv-linear", "robots": [{"at": [0, 0], "yaw_deg": 63 + off_the_bow}]},
        "route": {"start": [0, 0], "goal": [-500, 0]},
    }
    simulation, toward = shoal.Simulation(shoal.load(mission)), cmath.rect(1, math.radians(63))
    own, planes = simulation.rehearsal.pilots.beliefs.own, np.zeros(1, PLANE)
    planes[0] = toward.real, toward.imag, 0, -0.9, -0.6, np.inf, 0, False
    wish, nearest = cmath.rect(1.5, math.radians(185)), 0.0
    while simulation.time < 60:  # adrift, while its slip builds up
        simulation.step(np.array([[*current, 0]]))
    start = complex(*simulation.position[0, :2])
    while simulation.time < 90:
        own.yaw[0], own.current[0, :2] = simulation.yaw[0], current
        command = while_turning(own, 0, planes, 1, (wish.real, wish.imag, 0.0))
        simulation.step(np.array([command]))
        nearest = max(nearest, ((complex(*simulation.position[0, :2]) - start) / toward).real)
    assert nearest < 0.5


@pytest.mark.parametrize("latency", [0, 0.9])
def test_a_boat_that_runs_with_the_stream_has_room_to_come_round_astern_of_a_wreck(latency):
    """An Otter needs 11 s to come round, in which it is carried 9 m."""
    mission = {
        "shoal": 1,
        "seed": 176,
        "team": {"vehicle": "otter", "count": 3},
        "formation": {"shape": "column"},
        "route": {"start": [0, 0], "goal": [150, 0]},
        "sensing": {"gnss": "standalone"},
        "actual": {"current": [0.86, 0.2], "latency": latency, "mass": 1.2},
        "events": [{"at": 30, "fail": "r1", "then": "stop"}],
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []


def test_a_boat_that_runs_with_the_stream_has_room_to_come_round_off_a_quay():
    mission = {
        "shoal": 1,
        "world": {"bounds": [[-50, -50], [63, 50]]},
        "team": {"vehicle": "otter", "count": 1},
        "route": {"start": [0, 0], "goal": [60, 0]},
        "actual": {"current": [0.8, 0.1], "latency": 0.5},
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []
