"""A hull with a rudder, under commands that no pilot has shaped."""

import numpy as np
import pytest

import shoal

BOATS = ("wamv", "blueboat", "otter")
ROUTE = {"start": [0, 0], "goal": [100, 0]}


@pytest.mark.parametrize("reverse", [True, False])
@pytest.mark.parametrize("model", BOATS)
def test_it_yaws_only_as_it_makes_way_and_goes_astern_only_if_it_can(trial, model, reverse):
    boat, rng = trial(model, turn_radius=6, reverse=reverse), np.random.default_rng(0)
    current, slowest = np.array([0.3, -0.2, 0]), 0.0
    boat.motion.velocity[1] = current
    for command in rng.uniform(-1.5, 1.5, (30, 3)) * (1, 1, 0) * rng.integers(2, size=(30, 1)):
        for _ in range(40):
            before = boat.motion.yaw[1]
            _, moved, velocity = boat.follow(command + current, 0.1, 0.1, current)
            yaw = boat.motion.yaw[1]
            turned = abs(np.angle(np.exp(1j * (yaw - before))))
            assert turned <= np.linalg.norm(moved[0] - 0.1 * current) / 6 + 1e-9
            slowest = min(slowest, (velocity[0] - current)[:2] @ (np.cos(yaw), np.sin(yaw)))
    assert slowest < -0.3 if reverse else slowest > -1e-3


@pytest.mark.parametrize("figures", [{}, {"radius": 1.5, "mass": 60}])
def test_an_about_turn_is_two_turning_radii_wide(trial, figures):
    boat = trial("wamv", turn_radius=10, reverse=False, **figures)
    assert abs(boat.follow([-1, 0, 0], 60)[1][-1, 1]) == pytest.approx(20, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"team.vehicle": {"model": "ssr", "turn_radius": 2}}, "wamv, blueboat, otter"),
        ({"team.vehicle": {"model": "wamv-linear", "reverse": False}}, "`reverse` is for a boat"),
        ({"formation.guidance": "los"}, "los guidance is for vehicles that can pivot"),
    ],
)
def test_a_limit_that_would_be_ignored_is_refused(changes, words):
    team = {"count": 2, "vehicle": {"model": "otter", "turn_radius": 5}}
    with pytest.raises(shoal.InputError, match=words):
        shoal.load({"shoal": 1, "team": team, "route": ROUTE}, changes)
