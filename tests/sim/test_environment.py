import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

import shoal
from shoal.env import parallel_env

MISSION = {
    "shoal": 1,
    "world": {"obstacles": [{"at": [10, 0], "radius": 1.5, "known": False}]},
    "team": {"count": 3},
    "route": {"start": [0, 0], "goal": [20, 0]},
    "sensing": {"range": 4, "position_noise": 0.02},
}
FAILING = MISSION | {"events": [{"at": 1, "fail": "r2"}], "time": {"limit": 6}}


def play(env, policy, seed=0):
    (rows, infos), total = env.reset(seed), 0.0
    while env.agents:
        rows, rewards, ended, cut, infos = env.step(policy(rows, infos))
        total += sum(rewards.values())
    return total, env.result().summary, ended, cut


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mission", [MISSION, FAILING])
def test_it_passes_pettingzoos_own_tests(mission):
    parallel_api_test(parallel_env(mission), num_cycles=200)
    parallel_seed_test(lambda: parallel_env(mission), num_cycles=20)


def test_with_no_actions_it_is_the_pilots_run():
    _, summary, ended, cut = play(parallel_env(MISSION), lambda *_: {}, seed=4)
    assert summary == shoal.simulate(shoal.load(MISSION, {"seed": 4})).summary
    assert all(ended.values()) and not any(cut.values())


def test_a_policy_that_hits_the_rock_earns_less_than_the_pilot_and_fails():
    env = parallel_env(MISSION | {"time": {"limit": 30}})
    piloted, passed, *_ = play(env, lambda _, infos: {k: v["pilot"] for k, v in infos.items()})
    reckless, failed, _, cut = play(env, lambda rows, _: dict.fromkeys(rows, (0.6, 0, 0)))
    assert passed["verdict"] == "pass" and failed["contact"] and all(cut.values())
    assert reckless < 10 * piloted < 0


def test_an_observation_holds_the_teammates_and_no_rock_that_was_not_sensed():
    exact = MISSION | {"sensing": {"range": 4}}
    env, position = parallel_env(exact), shoal.Simulation(shoal.load(exact)).position
    row = env.reset()[0]["r1"]
    np.testing.assert_array_equal(row, parallel_env(exact | {"world": {}}).reset()[0]["r1"])
    offsets = row[15:29].reshape(2, 7)[:, :3]
    np.testing.assert_allclose(
        np.sort(offsets, 0), np.sort(position[1:] - position[0], 0), atol=0.01
    )
    nearest = 4.0
    while env.agents:
        nearest = min(nearest, *(each[11] for each in env.step({})[0].values()))
    assert nearest - 0.25 == pytest.approx(env.result().summary["min_clearance"], abs=0.01)


@pytest.mark.parametrize("actions", [{"r1": [1, 0]}, {"r1": [np.nan, 0, 0]}, {"r9": [0, 0, 0]}])
def test_a_bad_action_is_refused(actions):
    env = parallel_env(MISSION)
    env.reset()
    with pytest.raises(shoal.InputError, match=r"r[19]"):
        env.step(actions)
