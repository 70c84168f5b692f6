"""Small robots whose commands act late, by more than their own lag."""

import numpy as np
import pytest

import shoal


@pytest.mark.parametrize(
    ("vehicle", "length", "speed", "radius", "offset"),
    [("point", 44, 1.5, 0.6, 0), ("point", 44, 1.5, 0.6, -0.5), ("xk1", 25, 0.5, 0.5, 0.3)],
)
def test_no_robot_is_pinned_in_a_lane_by_its_teammates(fly, vehicle, length, speed, radius, offset):
    world = {"obstacles": [{"at": [length, offset], "radius": radius, "velocity": [-speed, 0]}]}
    sections = {"world": world, "formation": {"shape": "grid"}, "actual": {"latency": 0.9}}
    flight = fly(vehicle, 25, (length, 0), **sections).passed()
    assert flight.summary["min_clearance"] > 2 * flight.run.scenario.settings.clearance


def test_a_dodge_does_not_count_on_sailing_through_a_crowd(fly):
    """One that did would be late, and leave it to the filter to scrape by. One run says little."""
    sections, spared = {"formation": {"shape": "triangle"}, "actual": {"latency": 0.9}}, []
    for offset in (-0.3, 0, 0.15, 0.3):
        world = {"obstacles": [{"at": [44, offset], "radius": 0.6, "velocity": [-1.5, 0]}]}
        flight = fly("point", 25, (44, 0), world=world, **sections).passed()
        spared.append(flight.summary["min_clearance"] / flight.run.scenario.settings.clearance)
    assert np.mean(spared) > 4


def test_a_follower_does_not_run_into_a_teammate_that_stops_dead():
    mission = {
        "shoal": 1,
        "team": {"vehicle": "point", "count": 2},
        "formation": {"shape": "column", "spacing": 1.3},
        "route": {"goal": [60, 0], "speed": 1.6, "wait": False},
        "actual": {"latency": 1.0},
    }
    simulation, gaps = shoal.Simulation(shoal.load(mission)), []
    while simulation.time < 20:
        commands = simulation.commands
        commands[0] *= simulation.time < 15
        commands[:, 1] = 0  # so that it cannot swerve
        simulation.step(commands)
        gaps.append(np.linalg.norm(np.diff(simulation.position, axis=0)) - 2 * 0.25)
    assert min(gaps) > simulation.scenario.settings.separation


@pytest.mark.parametrize("current", [[0, 0.35], [0.35, 0], [0.2, 0.05], [-0.3, 0]])
@pytest.mark.parametrize("at", [[-5, 0], [0, 0]])
@pytest.mark.parametrize("latency", [0.5, 0.8])
def test_a_drift_at_launch_is_not_taken_for_an_answer(current, at, latency):
    mission = {
        "shoal": 1,
        "team": {"vehicle": "point", "robots": [{"at": at}]},
        "formation": {"form_up": "direct"},
        "route": {"start": [0, 0], "goal": [20, 0]},
        "actual": {"latency": latency, "current": current},
    }
    simulation = shoal.Simulation(shoal.load(mission))
    hull = simulation.rehearsal.pilots.beliefs.own.hulls[0]
    for time in (0.75, 1.5):
        while simulation.time < time:
            simulation.step()
        assert hull["lag"] - hull["rated_lag"] == pytest.approx(min(time, latency), abs=0.21)


@pytest.mark.parametrize("forecast", [[0, 0], [-0.14, -0.36], [0.3, 0.1]])
def test_the_drift_is_known_by_the_time_that_the_first_command_acts(forecast):
    current = np.add(forecast, [-0.17, -0.3])
    mission = {
        "shoal": 1,
        "world": {"current": forecast},
        "team": {"vehicle": "point", "count": 1},
        "route": {"start": [0, 0], "goal": [20, 20]},
        "actual": {"latency": 0.9, "current": current.tolist()},
    }
    simulation = shoal.Simulation(shoal.load(mission))
    while simulation.time < 0.9:
        simulation.step()
    believed = simulation.rehearsal.pilots.beliefs.own.current[0, :2]
    assert believed == pytest.approx(current, abs=0.04)


def test_a_robot_keeps_clear_of_a_dead_teammate_that_is_not_yet_missed():
    """On a lossy link that takes seconds, in which the hull drifts down and takes no half."""
    mission = {
        "shoal": 1,
        "team": {"count": 5},
        "formation": {"shape": "circle"},
        "route": {"start": [0, 0], "goal": [35, 0]},
        "comms": {"loss": 0.2, "delay": 0.8},
        "actual": {"current": [0.25, -0.42], "latency": 0.9},
        "events": [{"at": 11, "fail": "r2", "then": "drift"}],
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []
