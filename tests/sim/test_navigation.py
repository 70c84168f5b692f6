import numpy as np
import pytest

from shoal.mission.keys.sensing import Sensing
from shoal.sim.navigation import Navigator
from shoal.stages import Program
from shoal.vehicles import Motion


def streams(name):
    return np.random.default_rng([0, *name.encode()])


def at_rest(position):
    count = len(position)
    return Motion(position, 0 * position, np.zeros(count), np.zeros(count), np.ones(count, bool))


def navigate(noise, dropout=0.0, reach=100.0, planar=True, steps=1500, robots=25, dt=0.2):
    """The errors and claimed accuracies of a grid that sails round a circle at 1.5 m/s."""
    truth = np.array([[15.0 * (k % 5), 15.0 * (k // 5), 0.0] for k in range(robots)])
    sensing = Sensing(position_noise=noise, dropout=dropout)
    motion = at_rest(truth)
    navigator = Navigator(sensing, 0.1, reach, np.full(robots, planar), motion, streams)
    errors, claimed, update = [], [], Program(navigator.stages(motion, dt))
    for step in range(steps):
        motion.velocity[:] = 1.5 * np.cos(step / 200), 1.5 * np.sin(step / 200), 0
        truth += motion.velocity * dt
        update.run()
        errors.append(navigator.position - truth)
        claimed.append(navigator.accuracy.copy())
    return np.array(errors)[..., : 2 if planar else 3], np.array(claimed)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("planar", [True, False])
@pytest.mark.parametrize("noise", [0.1, 1.0, 3.0])
def test_fused_error_is_under_a_third_of_a_raw_fix_and_smooth(noise, planar):
    errors, _ = navigate(noise, planar=planar)
    assert rms(errors) < noise / 3
    assert rms(np.diff(errors, axis=0)) < noise / 10


@pytest.mark.parametrize(("noise", "dropout"), [(1, 0), (1, 0.5), (1, 0.95), (1, 1), (0, 0.5)])
def test_claimed_accuracy_matches_the_error(noise, dropout):
    errors, claimed = navigate(noise, dropout, robots=100, steps=600)
    scores = errors / claimed[..., None]
    assert 0.6 < rms(scores) < 1.1 and rms(scores[0]) < 1.2


def test_ranges_to_neighbours_help_through_dropouts():
    assert rms(navigate(0.3, 0.7)[0]) < 0.8 * rms(navigate(0.3, 0.7, reach=1.0)[0])


def test_dropouts_take_their_share_of_the_time_in_bursts():
    lost = navigate(0.0, 0.3, reach=1.0)[1] > 1e-4
    assert lost.mean() == pytest.approx(0.3, abs=0.04)
    assert 0.2 * lost.sum() / (lost[1:] & ~lost[:-1]).sum() == pytest.approx(5, rel=0.2)


def test_a_push_moves_the_estimate_once():
    truth = np.zeros((1, 3))
    navigator = Navigator(
        Sensing(position_noise=0.1), 0.1, 10, np.ones(1, bool), at_rest(truth), streams
    )
    truth[0, 0] += 5
    navigator.shift(0, [5, 0])
    np.testing.assert_allclose(navigator.position, truth, atol=0.05)
    Program(navigator.stages(at_rest(truth), 0.1)).run()
    np.testing.assert_allclose(navigator.position, truth, atol=0.05)
