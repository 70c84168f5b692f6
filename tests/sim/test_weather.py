"""The true world against closed forms, with no pilot."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import detrend

from shoal.journal import Journal
from shoal.sim.fleet import SimulatedFleet
from shoal.sim.instruments import SlowErrors
from shoal.stages import Program


@pytest.fixture
def sail(mission_with):
    def tracks(vehicle, command, steps, at=(0, 0, 0), count=1, **sections):
        scenario = mission_with(team={"vehicle": vehicle, "count": count}, **sections)
        fleet = SimulatedFleet(scenario, np.full((count, 3), at, float), np.zeros(count), Journal())
        found = []
        for _ in range(steps):
            fleet.command(np.full((count, 3), command, float))
            found.append(np.hstack([fleet.motion.position, fleet.motion.velocity]))
        return np.array(found)

    return tracks


def test_an_idle_wamv_drifts_downwind_where_its_drag_meets_32_newtons(sail):
    leeway = brentq(lambda u: 50 * u + 71.3 * u * u - 32, 0, 2)
    drift = sail("wamv", 0, 300, world={"wind": {"speed": 8, "from_deg": 270}})[-1, 0, 3:]
    np.testing.assert_allclose(drift, [leeway, 0, 0], atol=0.02)


def test_the_wind_moves_neither_a_diver_nor_a_rolling_sphere(sail):
    world = {"wind": {"speed": 15}}
    assert not sail("sur", 0, 50, at=(0, 0, -3), world=world)[..., 3:].any()
    assert not sail("xk1", 0, 50, world=world)[..., 3:].any()
    assert sail("sur", 0, 50, world=world)[-1, 0, 4] < -0.01


def test_a_small_hull_follows_the_waves_by_a_quarter_of_their_height_and_less_at_depth(sail):
    world = {"waves": {"height": 0.8, "period": 6, "from_deg": 270}}
    surface, deep = (sail("point", 0, 8000, at=(0, 0, z), world=world) for z in (0, -20))
    assert np.linalg.norm(detrend(surface[:, 0, :2], axis=0).std(axis=0)) == pytest.approx(
        0.2, rel=0.2
    )
    assert deep[:, 0, 0].std() < 0.03


def test_an_autopilot_allows_for_the_forecast_current_and_not_for_the_actual_one(sail):
    keys = {"world": {"current": [0.3, 0]}, "actual": {"current": [0.3, 0.2]}}
    np.testing.assert_allclose(
        sail("point", (1, 0, 0), 100, **keys)[-1, 0, 3:], [1, 0.2, 0], atol=1e-6
    )


def test_latency_thrust_and_mass_change_the_true_hull(sail):
    usual, late, weak, heavy = (
        sail("wamv", (9, 0, 0), 200, actual=actual)[:, 0, 3]
        for actual in ({}, {"latency": 1}, {"thrust": 0.64}, {"mass": 2})
    )
    np.testing.assert_allclose(late[5:], usual[:-5], atol=1e-9)
    assert weak[-1] == pytest.approx(0.8 * usual[-1], rel=0.01)
    np.testing.assert_allclose(heavy[1::2][:50], usual[:50], atol=0.1)


def test_a_biased_compass_turns_each_robots_way_by_its_own_angle(sail):
    way = sail("point", (1, 0, 0), 60, count=400, sensing={"compass_deg": 3})[-1, :, 3:]
    assert np.degrees(np.arctan2(way[:, 1], way[:, 0])).std() == pytest.approx(3, rel=0.1)


def test_a_satellite_fix_has_its_circular_error_wanders_slowly_and_is_mostly_shared(mission_with):
    keys = {"team": {"count": 2}, "sensing": {"gnss": "standalone"}, "time": {"step": 30}}
    errors, fixes = SlowErrors(mission_with(route={"goal": [1e4, 0]}, **keys)), []
    wander = Program(errors.wandering)
    for _ in range(20_000):
        wander.run()
        fixes.append(errors.fix.copy())
    fixes = np.array(fixes)
    assert np.median(np.linalg.norm(fixes, axis=2)) == pytest.approx(1.5, rel=0.05)
    assert np.corrcoef(fixes[:, 0, 0], fixes[:, 1, 0])[0, 1] == pytest.approx(0.7, abs=0.05)
    assert np.corrcoef(fixes[10:, 0, 0], fixes[:-10, 0, 0])[0, 1] == pytest.approx(
        1 / np.e, abs=0.06
    )
