import math

import numpy as np
import pytest

import shoal
from shoal.pilot.estimation import drift_watch

OTTER_LIKE = {"model": "wamv", "radius": 1.14, "max_speed": 3.0, "mass": 80, "thrust": 239}
GUSTS = {"speed": 8, "from_deg": 250, "gust": 1.5}


@pytest.fixture
def no_observer(monkeypatch):
    return lambda: monkeypatch.setattr(drift_watch, "observe_drift", lambda *_: None)


@pytest.fixture
def narrows(fly, box):
    def flight(current):
        world = {
            "bounds": [[-35, -45], [165, 45]],
            "obstacles": [box(50, 6, 80, 45), box(50, -45, 80, -6)],
        }
        return fly(
            OTTER_LIKE | {"turn_rate_deg": 15}, 5, (130, -10), world=world,
            route={"start": [0, 12.5], "speed": 1.5}, actual={"current": current},
        )  # fmt: skip

    return flight


@pytest.mark.parametrize("eighth", range(8))
def test_boats_pass_a_narrows_in_a_current_that_they_are_not_told_of(narrows, eighth):
    narrows([0.4 * math.cos(eighth * math.pi / 4), 0.4 * math.sin(eighth * math.pi / 4)]).passed()


def test_without_the_observer_they_do_not(narrows, no_observer):
    no_observer()
    assert narrows([0, 0.4]).summary["verdict"] == "fail"


@pytest.mark.parametrize("share", [0.02, 0.04, 0.2, 0.5])
@pytest.mark.parametrize(("vehicle", "top"), [("point", 2.0), ("wamv", 2.6)])
def test_holding_a_place_against_an_untold_current_is_no_jam(fly, vehicle, top, share):
    fly(vehicle, 2, (0, 0), route={"hold": 60}, actual={"current": [0, share * top]}).passed()


@pytest.mark.parametrize("vehicle", ["point", "wamv"])
def test_a_jam_just_short_of_the_goal_is_no_drift(fly, vehicle):
    goal = {"point": 10, "wamv": 80}[vehicle]
    calm = fly(vehicle, 3, (goal, 0))
    short = calm.position[-1, 2, 0] - calm.position[:, 2, 0] < 0.03 * goal
    events = [{"at": calm.t[short.argmax()] - 2 * calm.t[1], "jam": "r3"}]
    assert fly(vehicle, 3, (goal, 0), events=events).passed().events("lost")


@pytest.mark.parametrize("section", ["world", "actual"])
def test_gusts_do_not_begin_a_hold_again_nor_thrash_the_thrusters(fly, section):
    def hold(wind):
        keys = {"world": {"current": [0.5, 0.3]}, "actual": {}}
        keys[section]["wind"] = wind
        route = {"via": [[80, 0], [80, 60]], "hold": 120}
        formation = {"shape": "grid", "spacing": 15}
        return fly("wamv", 4, (0, 60), route=route, formation=formation, **keys).passed()

    gusty, steady = hold(GUSTS | {"gust": 3}), hold(GUSTS | {"gust": 0})
    (first, second), (_, usual) = (
        [e["t"] for e in each.events("waypoint")] for each in (gusty, steady)
    )
    assert second - first > 120 and second < usual + 40
    used = [each["energy_wh"][np.searchsorted(each.t, usual)].sum() for each in (gusty, steady)]
    assert used[0] < 1.3 * used[1]


@pytest.mark.parametrize("section", ["world", "actual"])
def test_pilots_say_when_the_wind_is_beyond_the_hull(fly, section):
    summary = fly("wamv", 3, (200, 0), **{section: {"wind": {"speed": 45}}}).summary
    assert summary["reasons"][0].startswith("weather:") and summary["duration"] < 120


@pytest.mark.parametrize("vehicle", ["point", "sur"])
def test_a_pilot_finds_its_latency_and_stays_steady(fly, vehicle, no_observer):
    keys = {"route": {"via": [[10, 0]]}, "actual": {"latency": 1.0}, "time": {"limit": 150}}
    error = fly(vehicle, 4, (10, 10), **keys).passed().summary["formation_rmse"]
    no_observer()
    assert fly(vehicle, 4, (10, 10), **keys).summary["formation_rmse"] > 1.5 * error


def test_the_verdict_states_the_circle_that_a_satellite_fix_allows(fly):
    flight = fly("wamv", 3, (100, 0), sensing={"gnss": "standalone"}).passed()
    assert any("holds a circle" in note for note in flight.summary["notes"])
    assert flight.summary["formation_rmse"] > 0.5


def test_no_pilot_is_briefed_on_what_is_actually_so():
    keys = {"shoal": 1, "team": {"vehicle": "wamv", "count": 2}, "route": {"goal": [90, 0]}}
    actual = {"current": [0.3, 0], "wind": GUSTS, "waves": {"height": 1}, "mass": 2, "latency": 1}
    pair = [shoal.Pilot(shoal.load(each), "r1") for each in (keys, keys | {"actual": actual})]
    for step in range(50):
        first, second = (each.step(step / 5, [6, 0, 0], [0, 0, 0], 0.0) for each in pair)
        assert np.array_equal(first.velocity, second.velocity) and first.messages == second.messages


@pytest.mark.parametrize("vehicle", ["point", "xk1", "sur"])
@pytest.mark.parametrize("latency", [0.0, 0.8])
def test_the_latency_is_soon_known_whichever_way_a_robot_faces_and_stays_known(vehicle, latency):
    route = {"start": [0, 0], "via": [[4, 0], [4, 4], [8, 4]], "goal": [8, 0]}
    robots = [{"at": [-k, 0], "heading_deg": 45 * k} for k in range(3)]
    keys = {"team": {"vehicle": vehicle, "robots": robots}, "actual": {"latency": latency}}
    simulation = shoal.Simulation(shoal.load({"shoal": 1, "route": route, **keys}))
    hulls = simulation.rehearsal.pilots.beliefs.own.hulls
    while not simulation.done:
        simulation.step()
        if simulation.time > 4:
            found = hulls["lag"] - hulls["rated_lag"]
            assert found == pytest.approx(latency, abs=0.25)


@pytest.mark.parametrize("quarter", range(4))
def test_a_boat_with_no_reverse_stays_afloat_at_a_goal_in_a_corner(fly, quarter):
    set_toward = math.radians(80 + 90 * quarter)
    current = [0.2 * math.cos(set_toward), 0.2 * math.sin(set_toward)]
    flight = fly(
        {"model": "wamv", "turn_radius": 10, "reverse": False}, 1, (-11, -7), seed=90 * quarter,
        world={"bounds": [[-200, -200], [0, 0]]}, sensing={"gnss": "standalone"},
        actual={"current": current, "latency": 0.56, "mass": 1.18},
        route={"start": [-70, -80], "speed": 1.5, "hold": 200}, time={"limit": 700},
    )  # fmt: skip
    assert not flight.events("breach") and flight.summary["min_clearance"] > 1.375
