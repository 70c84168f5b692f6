"""Each predictor, against each simulated hull that it stands for. The two share no code."""

import numpy as np
import pytest

from shoal.mission.hulls import vehicle_spec
from shoal.mission.keys.team import VehicleEntry
from shoal.safety.margins import SLOWNESS
from shoal.safety.predictors import predict, state_of
from shoal.vehicles import Motion, build_vehicles
from shoal.world.command import Command, way_of
from shoal.world.own_state import hull_table

STILL = 0.0, 0.0, 0.0
HULLS = [{"model": model} for model in ("point", "ssr", "sur", "xk1", "wamv-linear")] + [
    {"model": model, **autopilot, **rudder}
    for model, radius in (("wamv", 8), ("blueboat", 2), ("otter", 4))
    for autopilot in ({}, {"autopilot": "ardupilot"})
    for rudder in ({}, {"turn_radius": radius}, {"turn_radius": radius, "reverse": False})
]
each_hull = pytest.mark.parametrize("entry", HULLS, ids=lambda e: "-".join(map(str, e.values())))


def both_paths(entry, speed, command, lags, slowness=1.0):
    """The true and the predicted places and yaws, from a steady `speed` to the east.

    Speeds are shares of the top speed.
    """
    spec = vehicle_spec(VehicleEntry(**entry))
    step = 0.2 if spec.lag >= 1 else 0.05
    hull, water = hull_table([spec], step)[0], np.zeros((1, 3))
    motion = Motion(*np.zeros((2, 1, 3)), *np.zeros((2, 1)), np.ones(1, bool))
    (vehicle,) = build_vehicles([spec], motion)

    def obey(given):
        if hull["helmed"]:
            vehicle.take_helms(np.array([given[:2]]), np.zeros(1))
            vehicle.sail(water, step)
        else:
            vehicle.step(np.array([way_of(given)]), water, step)

    for _ in range(100):
        obey(Command(0.0, speed * spec.max_speed, 0.0))
    motion.position[:] = 0.0
    state = state_of(hull, STILL, tuple(motion.velocity[0]), motion.yaw[0], STILL)
    command, rows = command._replace(speed=command.speed * spec.max_speed), []
    for _ in range(round(lags * hull["lag"] / step)):
        obey(command)
        state = predict(hull, state, command, STILL, step, slowness)
        rows.append((complex(*motion.position[0, :2]), state.at, motion.yaw[0], state.yaw))
    return spec, *np.array(rows).T


@each_hull
@pytest.mark.parametrize("speed", [0.3, 0.6, 0.8])
def test_a_hull_stops_short_of_where_the_filter_takes_it_to(entry, speed):
    _, true, predicted, _, _ = both_paths(entry, speed, Command(0.0, 0.0, 0.0), 8, SLOWNESS)
    assert true.real.max() < predicted.real.max()
    # The drag of a hull that coasts is taken to be all square-law, which is the worst case.
    assert true.real.max() > predicted.real.max() / 4 or entry.get("reverse") is False


@each_hull
def test_a_new_command_is_predicted_to_a_fifth_of_what_top_speed_covers(entry):
    """Over the two lags in which a pilot cannot correct it."""
    rng = np.random.default_rng(0)
    for speed, heading, asked in rng.uniform((0, -1.6, 0), (0.8, 1.6, 0.8), (20, 3)):
        spec, true, predicted, _, _ = both_paths(entry, speed, Command(heading, asked, 0.0), 2)
        assert np.abs(true - predicted).max() < 0.2 * spec.max_speed * 2 * (1.2 * spec.lag)


@pytest.mark.parametrize("entry", HULLS[5:], ids=lambda e: "-".join(map(str, e.values())))
@pytest.mark.parametrize("speed", [0.2, 0.4])
def test_a_boat_comes_round_as_predicted_and_no_wider_than_the_filter_allows(entry, speed):
    hard_over = Command(np.pi / 2, speed, 0.0)
    _, true, _, yaw, predicted_yaw = both_paths(entry, speed, hard_over, 30)
    assert np.abs(yaw - predicted_yaw).max() < np.radians(15)
    spec, _, cautious, _, _ = both_paths(entry, speed, hard_over, 30, SLOWNESS)
    assert true.real.max() < cautious.real.max() + 0.1 * abs(cautious[round(12 * spec.lag)])
