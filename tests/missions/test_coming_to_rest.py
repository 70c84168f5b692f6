"""A boat comes to rest, and stays there, under every autopilot and fix."""

from pathlib import Path

import numpy as np
import pytest

import shoal

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("gnss", ["rtk", "standalone"])
@pytest.mark.parametrize("autopilot", [{}, {"autopilot": "ardupilot"}])
@pytest.mark.parametrize("rudder", [{}, {"turn_radius": 4}, {"turn_radius": 4, "reverse": False}])
@pytest.mark.parametrize("model", ["blueboat", "otter"])
def test_a_boat_that_holds_its_place_does_not_circle(fly, model, rudder, autopilot, gnss):
    world = {"current": [0.05, 0.15], "wind": {"speed": 4, "from_deg": 200, "gust": 0.6}}
    flight = fly(
        {"model": model, **rudder, **autopilot}, 2, (60, 0),
        route={"hold": 300}, world=world, sensing={"gnss": gnss, "compass_deg": 2},
    ).passed()  # fmt: skip
    held = flight.t > flight.t[-1] - 240
    speed = np.hypot(flight["vx"], flight["vy"])[held]
    assert speed.mean() < 0.25 and np.ptp(np.unwrap(flight["yaw"][held], axis=0), axis=0).max() < 13


@pytest.mark.parametrize("seed", range(5))
def test_ardupilot_boats_come_back_to_a_quay(fly, seed):
    fly.file(CASES / "quay-return/mission.yaml", {"seed": seed}).passed()


def test_ardupilot_boats_settle_once_a_ferry_has_gone_by(fly):
    assert fly.file(CASES / "never-settles/mission.yaml").passed().summary["duration"] < 1000


def launched_side_by_side(berths):
    places = [[3.5 * k, 8] for k in range(4)]
    robots = [{"at": at, "heading_deg": 0} | ({"berth": at} if berths else {}) for at in places]
    return {
        "shoal": 1,
        "team": {"vehicle": "blueboat", "robots": robots},
        "route": {"via": [[0, 80]], "goal": "start"},
        "sensing": {"gnss": "standalone", "range": 0},
    }


def test_boats_with_no_sensors_come_home_further_apart_than_their_fixes_err(fly):
    flight = fly.file(launched_side_by_side(berths=False)).passed()
    assert np.diff(flight["slot_x"][-1]).min() > 2 * 0.76 + 0.38 + 3.5 * 0.99
    assert any("come home at least" in note for note in flight.summary["notes"])


def test_berths_that_their_fixes_cannot_tell_apart_are_refused(fly):
    with pytest.raises(shoal.InputError, match=r"would do with sensing\.gnss: rtk"):
        fly.file(launched_side_by_side(berths=True))
    fly.file(launched_side_by_side(berths=True), {"sensing.gnss": "rtk"}).passed()


def test_boats_that_cannot_wait_must_start_further_apart_than_their_fixes_err(fly):
    mission = launched_side_by_side(berths=False)
    mission["team"]["vehicle"] = {"model": "blueboat", "turn_radius": 2, "reverse": False}
    with pytest.raises(shoal.InputError, match=r"with starts 5\.4 m apart"):
        fly.file(mission)
    fly.file(mission, {"sensing.gnss": "rtk"}).passed()
