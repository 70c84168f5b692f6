"""The BlueBoat against its real runs, and the Otter against Fossen's simulator."""

import numpy as np
import pandas as pd
import pytest

import shoal
from shoal.vehicles.blueboat import BlueBoat
from shoal.vehicles.catamaran import respond
from shoal.vehicles.otter import Otter
from shoal.vehicles.twin_screw import drive, new_helms


def open_loop(boat, port, starboard, h):
    """Surge, sway and yaw rate at each step, from rest, when these thrusts (N) are asked for."""
    helm, states = new_helms(np.zeros(1))[0], [np.zeros(3)]
    for left, right in zip(port[:-1], starboard[:-1], strict=True):
        thrust = drive(boat.screws, helm, left + right, (right - left) * boat.screws.beam / 2, h)
        u, v, r = states[-1] + respond(boat.hull, *states[-1], *thrust, 1.0, h)
        turned = (u + 1j * v) * np.exp(-1j * r * h)
        states.append(np.array([turned.real, turned.imag, r]))
    return np.transpose(states)


def thrust_of(pulse):
    """The logs' 1100 to 1900 µs, which idle at 1511. The exponent was fitted with the hull."""
    share = (pulse - 1511) / np.where(pulse > 1511, 389, 411)
    return np.sign(share), np.abs(share) ** 1.5


@pytest.mark.parametrize(("run", "surge", "turn"), [(235, 0.2, 0.1), (220, 0.1, 0.05)])
def test_the_blueboat_follows_a_real_run_from_its_thruster_signals(shared, run, surge, turn):
    log = pd.read_csv(shared / f"data/logs/blueboat-{run}.csv")
    screws, thrusts = BlueBoat.screws, []
    for name, ahead in (("thr_left", -1), ("thr_right", 1)):
        sign, size = thrust_of(log[name].to_numpy())
        thrusts.append(size * np.where(sign == ahead, screws.most_ahead, screws.most_astern))
    # The logged rate is positive when `thr_right` pushes harder, as ours is.
    u, _, r = open_loop(BlueBoat, *thrusts, 0.1)
    assert np.sqrt(np.mean((u - log["surge"]) ** 2)) < surge
    assert np.sqrt(np.mean((r - log["yaw_rate"]) ** 2)) < turn


# Surge (m/s) and yaw rate (rad/s) of Fossen's Otter, in six degrees of freedom, after 1 and 20 s.
@pytest.mark.parametrize(
    ("port", "starboard", "early", "settled"),
    [
        (1, 1, (1.87, 0), (3.22, 0)),
        (-1, -1, (-0.96, 0), (-1.64, 0)),
        (-1, 1, (0.46, 0.347), (0.72, 0.350)),
        (0, 1, (0.96, 0.274), (1.53, 0.308)),
    ],
)
def test_the_otter_answers_its_screws_as_fossens_does(port, starboard, early, settled):
    screws = Otter.screws._replace(rate=1e6)  # his were at speed from the start
    pull = {1: screws.most_ahead, 0: 0.0, -1: screws.most_astern}
    boat = type("Boat", (Otter,), {"screws": screws})
    states = open_loop(boat, [pull[port]] * 1001, [pull[starboard]] * 1001, 0.02)[::2]
    error = np.abs(states[:, [50, 1000]].T - [early, settled])
    assert error[:, 0].max() < 0.16 and error[:, 1].max() < 0.04


@pytest.mark.parametrize(("model", "speed", "watts"), [("blueboat", 1, 30), ("otter", 3.087, 834)])
def test_the_power_drawn_is_the_published(trial, model, speed, watts):
    boat = trial(model)
    boat.follow((speed, 0, 0), 3600, dt=600)
    assert boat.motion.energy[1] / 3600 == pytest.approx(watts, rel=0.01)


@pytest.mark.parametrize("model", ["blueboat", "otter"])
def test_a_hard_turn_does_not_lengthen_a_stop(trial, model):
    boat = trial(model)
    spec, speed = boat.spec, 0.6 * boat.spec.max_speed
    boat.follow((speed, 0, 0), 30)
    _, moved, velocity = boat.follow((-0.03, 0.01, 0), 8)
    assert (
        moved[:, 0].max() < speed**2 / (2 * spec.acceleration) + spec.acceleration * spec.lag**2 / 2
    )
    assert np.linalg.norm(velocity[-1]) < 0.05


@pytest.mark.parametrize("vehicles", [["blueboat"], ["otter"], ["blueboat", "otter"]])
def test_a_team_forms_up_and_rounds_an_island_in_a_current(vehicles):
    robots = [
        {
            "at": [-9 * (k % 2), 9 * k],
            "heading_deg": 100 * k,
            "vehicle": vehicles[k % len(vehicles)],
        }
        for k in range(4)
    ]
    mission = {
        "shoal": 1,
        "world": {"obstacles": [{"at": [70, 10], "radius": 12}], "current": [0.1, 0.3]},
        "team": {"robots": robots},
        "route": {"via": [[140, 10]], "goal": [140, 90]},
    }
    summary = shoal.simulate(shoal.load(mission)).summary
    assert (summary["verdict"], summary["reasons"]) == ("pass", [])


@pytest.mark.parametrize("model", ["blueboat", "otter"])
def test_a_boat_that_is_sent_full_astern_comes_about(trial, model):
    boat = trial(model)
    command = boat.spec.max_speed * np.array([np.cos(3.0), np.sin(3.0), 0])
    _, _, velocity = boat.follow(command, 30)
    assert velocity[-1] == pytest.approx(command, abs=0.1)
