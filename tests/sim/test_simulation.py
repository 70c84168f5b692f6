import signal

import numpy as np
import pytest
import shapely

import shoal
from shoal.pilot.protocol.messages import Sent
from shoal.results.trajectory import Trajectory
from shoal.sim.network import Network
from shoal.stages import Call, Program, variable
from shoal.world.chart import Chart
from shoal.world.geometry.distance import behind_land
from shoal.world.geometry.field import DistanceField

NOISY = {
    "shoal": 1,
    "team": {"count": 3},
    "route": {"goal": [10, 0]},
    "sensing": {"position_noise": 0.05},
    "comms": {"loss": 0.2},
}


def test_a_reset_simulation_gives_the_run_of_that_seed():
    simulation = shoal.Simulation(shoal.load(NOISY))
    simulation.step()
    simulation.reset(7)
    while not simulation.done:
        simulation.step()
    whole = shoal.simulate(shoal.load(NOISY, {"seed": 7}))
    assert simulation.result().trajectory.equals(whole.trajectory)
    assert not whole.trajectory.equals(shoal.simulate(shoal.load(NOISY)).trajectory)


def test_a_step_calls_little_python_but_the_leaders_review_on_every_fifth(monkeypatch):
    run, in_python = Call.__call__, []
    monkeypatch.setattr(Call, "__call__", lambda stage: in_python.append(1) or run(stage))
    changes = {"route.goal": [100, 0], "formation.law": "consensus", "sensing.position_noise": 0}
    sailed = shoal.simulate(shoal.load(NOISY, changes))
    steps = sailed.summary["duration"] / sailed.scenario.settings.step
    assert sailed.summary["arrived"] and 0 < len(in_python) - steps // 5 < steps / 20


def test_progress_is_told_as_the_run_goes_and_ctrl_c_ends_it_there():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.5:
            signal.raise_signal(signal.SIGINT)

    summary = shoal.simulate(shoal.load(NOISY, {"route.goal": [100, 0]}), progress=progress).summary
    assert len(shares) > 2 and shares == sorted(shares) and shares[-2] <= 0.5
    assert summary["interrupted"]
    assert summary["robots"][0]["distance"] == pytest.approx(100 * shares[-1], rel=0.05)


def test_ctrl_c_as_the_log_begins_leaves_a_run(monkeypatch, tmp_path):
    append = Trajectory.append

    def interrupted(trajectory, rows):
        append(trajectory, rows)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Trajectory, "append", interrupted)
    try:
        shoal.simulate(shoal.load(NOISY), folder=tmp_path)
    except KeyboardInterrupt:
        pytest.fail("the run was lost")
    assert shoal.open_run(tmp_path).summary["reasons"][0].startswith("interrupted at 0.0 s")


def test_the_callers_velocities_steer_the_team_and_are_judged():
    simulation = shoal.Simulation(shoal.load(NOISY))
    for _ in range(200):
        simulation.step(-simulation.position)
    assert not simulation.done and np.abs(simulation.position).max() < 0.01
    summary = simulation.result().summary
    assert summary["contact"] and summary["interrupted"] and simulation.done


@pytest.mark.parametrize("velocities", [[1, 0, 0], np.full((3, 3), np.nan), "fast"])
def test_bad_velocities_are_refused(velocities):
    with pytest.raises(shoal.InputError, match=r"shape \(3, 3\)"):
        shoal.Simulation(shoal.load(NOISY)).step(velocities)


def test_each_broadcast_counts_once():
    summary = shoal.simulate(shoal.load(NOISY, {"comms.period": 0.5})).summary
    assert summary["messages"]["count"] == pytest.approx(3 * summary["duration"] / 0.5, rel=0.1)
    assert 20 < summary["messages"]["bytes"] / summary["messages"]["count"] <= 32


def test_messages_queue_for_a_slow_link_and_each_hop_takes_its_time(mission_with):
    comms = {"rate": 80, "delay": 1, "range": 12}
    network = Network(mission_with(team={"count": 3}, comms=comms), status_bytes=30)
    sent, time, line = Sent(3), variable(0.0), np.outer([0, 10, 20], [1.0, 0, 0])
    sent.room["robot"], sent.count[()], arrivals = (0, 1, 2), 2, {}
    Program(network.carrying(sent, time, line, np.ones(3, bool))).run()
    deliver = Program(network.delivering(time))
    for step in range(400):
        time[()] = step / 20
        deliver.run()
        statuses, reaches = network.mail.letters.value
        for listener, k in np.argwhere(reaches[:, : network.mail.count]).tolist():
            arrivals[statuses["robot"][k], listener] = step / 20
    assert arrivals == {(0, 1): 4, (0, 2): 8, (1, 0): 7, (1, 2): 7}


def test_the_view_past_land_agrees_with_shapely():
    rng = np.random.default_rng(0)
    land = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(0, 100, (30, 2))), 4))
    solids, lines = DistanceField(Chart(land=land)).solids, rng.uniform(0, 100, (300, 2, 2))
    lines[:, 1] = lines[:, 0] + 0.3 * (lines[:, 1] - lines[:, 0])
    hidden = [behind_land(solids, (*a, 0.0), (*b, 0.0)) for a, b in lines.tolist()]
    assert hidden == shapely.intersects(shapely.linestrings(lines), land.boundary).tolist()
    assert 0.2 < np.mean(hidden) < 0.8
