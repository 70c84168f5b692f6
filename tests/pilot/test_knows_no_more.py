"""What no robot senses or hears cannot change a run."""

import copy

import numpy as np
import pytest

import shoal
from shoal.campaign.gauntlet.drawing import draw_mission


def tracks(keys, steps=10**9):
    simulation, found = shoal.Simulation(shoal.load(keys)), []
    while not simulation.done and len(found) < steps:
        simulation.step()
        found.append(simulation.position)
    return np.array(found)


@pytest.mark.parametrize("seed", range(8))
def test_what_lies_beyond_every_sensor_or_after_the_end_changes_nothing(seed):
    keys, rng = draw_mission(seed), np.random.default_rng(seed)
    before = tracks(keys, 400)
    settings = shoal.checks.prepare(shoal.load(keys)).settings
    duration, changed = len(before) * settings.step, copy.deepcopy(keys)
    stops = [keys["route"]["goal"], *keys["route"].get("via", [])]
    for _ in range(3):  # a rock or a ship, as near as it can be without being sensed
        velocity = rng.uniform(-0.5, 0.5, 2) * settings.speed * rng.integers(2)
        times = np.arange(len(before))[:, None, None] * settings.step
        at, outward = before[0, 0, :2].copy(), rng.normal(size=2)
        while (
            np.linalg.norm(before[..., :2] - at - times * velocity, axis=2).min()
            < settings.sensing_range + 1.5 * settings.spacing
            or min(np.linalg.norm(stop[:2] - at) for stop in stops) < 3 * settings.spacing
        ):
            at += 0.2 * settings.spacing * outward
        obstacle = {"at": at.tolist(), "radius": settings.spacing, "velocity": velocity.tolist()}
        changed["world"]["obstacles"].append(obstacle | {"known": bool(velocity.any())})
    changed["world"]["sources"] = [{"at": before[0, 0].tolist(), "strength": 500}]
    changed["events"] += [{"at": duration + 1, "fail": "r1"}, {"at": duration + 2, "jam": "r2"}]
    assert np.array_equal(tracks(changed, 400), before)


ROW = {
    "shoal": 1,
    "team": {"count": 2},
    "formation": {"shape": "row", "spacing": 50},
    "route": {"start": [0, 0], "goal": [40, 0]},
    "sensing": {"range": 8},
}


@pytest.mark.parametrize("loss", [1.0, 0.0])
def test_a_robot_learns_of_its_teammates_rock_only_by_radio(loss):
    keys = ROW | {"comms": {"loss": loss}}
    rock = {"at": [20, 25], "radius": 3, "known": False}
    plain, rocky = tracks(keys, 500), tracks(keys | {"world": {"obstacles": [rock]}}, 500)
    assert not np.array_equal(plain[:, 0], rocky[:, 0])
    assert np.array_equal(plain[:, 1], rocky[:, 1]) == bool(loss)


def test_a_robot_does_not_step_aside_for_a_ship_that_only_its_teammate_senses():
    keys = ROW | {"comms": {"loss": 1.0}}
    ship = {"at": [30, 25], "radius": 2, "velocity": [-0.5, 0]}
    plain, met = tracks(keys, 600), tracks(keys | {"world": {"obstacles": [ship]}}, 600)
    assert np.abs(met - plain)[:, 0].max() > 2 and np.array_equal(plain[:, 1], met[:, 1])


def test_with_noise_the_velocity_and_the_yaw_are_estimates_too(mission_with):
    from shoal.journal import Journal
    from shoal.sim.fleet import SimulatedFleet

    scenario = mission_with(sensing={"position_noise": 0.1})
    fleet = SimulatedFleet(scenario, np.zeros((1, 3)), np.zeros(1), Journal())
    for _ in range(50):
        fleet.command(np.ones((1, 3)))
    assert 0 < np.abs(fleet.velocity - fleet.motion.velocity).max() < 0.05
    assert 0 < np.abs(fleet.yaw - fleet.motion.yaw).max() < 0.1
