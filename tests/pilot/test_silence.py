from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.checks import prepare
from shoal.pilot.estimation.silence import Current, current_met, leeways, whereabouts
from shoal.pilot.protocol.status import STATUS
from shoal.world.own_state import hull_table

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("model", ["blueboat", "otter", "wamv"])
@pytest.mark.parametrize("wind_from", [0, 45, 100, 270])
def test_a_dead_boat_stays_within_its_whereabouts(model, wind_from):
    wind, current = {"speed": 7, "from_deg": wind_from, "gust": 1}, 0.1 - 0.2j
    mission = shoal.load(
        {
            "shoal": 1,
            "world": {"wind": wind, "current": [current.real, current.imag]},
            "team": {"vehicle": model, "count": 2},
            "formation": {"shape": "row", "spacing": 150},
            "route": {"start": [0, 0], "goal": [900, 0]},
            "events": [{"at": 40, "fail": "r2"}],
        }
    )
    briefing, simulation = prepare(mission).briefing, shoal.Simulation(mission)
    while simulation.time < 40:
        simulation.step()
    status, hull = np.zeros(1, STATUS)[0], hull_table(briefing.specs, 0.0)[1]
    status["x"], status["y"], _ = simulation.position[1]
    status["vx"], status["vy"], _ = simulation.velocity[1]
    for silence in (10.0, 40.0, 160.0):
        while simulation.time < 40 + silence:
            simulation.step()
        truth, share, gaps = complex(*simulation.position[1, :2]), np.linspace(0, 1, 200), []
        for sailed in np.linspace(0, hull["glide"], 20):
            a, b, near, far = whereabouts(
                status, hull, silence, Current(current, 0.02), leeways(briefing)[1]
            )
            run = min(sailed, silence) * complex(status["vx"], status["vy"])
            a, b = a + run, b + run
            gaps.append(np.min(abs(a + share * (b - a) - truth) - near - share * (far - near)))
        assert min(gaps) + hull["radius"] < 0.5


@pytest.mark.parametrize("untold", [[-0.06, -0.085], [0.3, -0.3]])
def test_its_whereabouts_allow_for_an_untold_current_that_its_teammates_meet(untold):
    mission = shoal.load(
        {
            "shoal": 1,
            "world": {"wind": {"speed": 4.7, "from_deg": 262, "gust": 0.6}},
            "actual": {"current": untold},
            "team": {"vehicle": "wamv", "count": 2},
            "formation": {"shape": "row", "spacing": 300},
            "route": {"start": [0, 0], "goal": [0, 2000]},
            "events": [{"at": 100, "fail": "r2"}],
        }
    )
    simulation = shoal.Simulation(mission)
    while simulation.time < 140:  # by when it has lost its way
        simulation.step()
    beliefs, status = simulation.rehearsal.pilots.beliefs, np.zeros(1, STATUS)[0]
    status["x"], status["y"], _ = simulation.position[1]
    while simulation.time < 440:
        simulation.step()
    hull, drifts = beliefs.own.hulls[0], beliefs.drifts
    current = current_met(drifts, 0, hull)
    a, b, near, far = whereabouts(status, hull, 300.0, current, drifts.leeway[1])
    truth, share = complex(*simulation.position[1, :2]), np.linspace(0, 1, 200)
    assert np.min(abs(a + share * (b - a) - truth) - share * (far - near)) < 0


def test_a_robot_that_hears_nobody_stays_on_the_line_that_it_was_sailing():
    """Its teammates take it to be there, however far off its slot is."""
    robots = [{"at": [0, 0], "yaw_deg": 0}, {"at": [0, 60], "yaw_deg": 0}]
    mission = {
        "shoal": 1,
        "team": {"vehicle": "blueboat", "robots": robots},
        "formation": {"shape": "row", "spacing": 12, "form_up": "direct"},
        "route": {"start": [200, 0], "goal": [600, 0]},
        "sensing": {"range": 0},
        "events": [{"at": 20, "blackout": {"duration": 200}}],
    }
    simulation = shoal.Simulation(shoal.load(mission))
    while simulation.time < 20:
        simulation.step()
    last_heard = simulation.position
    while simulation.time < 150:
        simulation.step()
    assert np.linalg.norm(simulation.slot - last_heard, axis=1).min() > 100
    assert np.linalg.norm(simulation.position - last_heard, axis=1).max() < 15


def test_robots_that_the_drift_of_two_wrecks_overtakes_are_not_herded_on_to_one():
    summary = shoal.simulate(shoal.load(CASES / "between-two-wrecks/mission.yaml")).summary
    assert not summary["contact"], summary["reasons"]


def test_a_wreck_that_a_robot_on_an_old_plan_tells_of_again_brings_no_new_order():
    run = shoal.simulate(shoal.load(CASES / "wreck-told-again/mission.yaml", {"time.limit": 400}))
    assert sum(each["kind"] == "form_up" and each["t"] > 200 for each in run.events) < 10


@pytest.mark.parametrize("current", [[0.2, -0.15], [0.3, 0.2]])
def test_boats_with_no_reverse_drift_together_through_a_blackout_and_hold_if_it_lasts(current):
    vehicle = {"model": "blueboat", "autopilot": "ardupilot", "turn_radius": 2.6, "reverse": False}
    mission = {
        "shoal": 1,
        "world": {"current": current},
        "team": {"vehicle": vehicle, "count": 4},
        "formation": {"shape": "row", "spacing": 12},
        "route": {"start": [0, 0], "goal": [600, 0]},
        "sensing": {"range": 0},
        "events": [{"at": 30, "blackout": {"duration": 300}}],
    }
    simulation, places = shoal.Simulation(shoal.load(mission)), []
    for time in (70, 130, 220, 320):
        while simulation.time < time:
            simulation.step()
        places.append(simulation.position[:, :2])
    assert (places[1] - places[0]) / 60 == pytest.approx(np.tile(current, (4, 1)), abs=0.07)
    assert np.abs(places[3] - places[2]).max() < 8
    assert simulation.result().summary["min_separation"] > 5


@pytest.mark.parametrize("current", [[0, 0.3], [0, -0.4]])
def test_boats_that_drift_through_a_blackout_do_not_dodge_each_others_last_places(current):
    """The current runs along the row, so it sets each boat on to where the next was last heard."""
    vehicle = {"model": "blueboat", "autopilot": "ardupilot", "turn_radius": 2.6, "reverse": False}
    mission = {
        "shoal": 1,
        "world": {"current": current},
        "team": {"vehicle": vehicle, "count": 4},
        "formation": {"shape": "row", "spacing": 12},
        "route": {"start": [0, 0], "goal": [600, 0]},
        "sensing": {"range": 0},
        "events": [{"at": 30, "blackout": {"duration": 300}}],
    }
    simulation = shoal.Simulation(shoal.load(mission))
    while simulation.time < 50:
        simulation.step()
    before = simulation.position[:, :2]
    while simulation.time < 140:
        simulation.step()
    set_by = simulation.position[:, :2] - before
    assert np.ptp(set_by, axis=0).max() < 3
