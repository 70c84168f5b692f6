"""A boat that must turn before it can leave something on to which it is being set."""

import pytest

import shoal
from shoal.safety import Barrier, SafetyFilter


@pytest.mark.parametrize("latency", [0, 0.9])
def test_a_boat_that_runs_with_the_stream_has_room_to_come_round_astern_of_a_wreck(latency):
    """An Otter needs 11 s to come round, in which it is carried 9 m."""
    mission = {
        "shoal": 1,
        "team": {"vehicle": "otter", "count": 3},
        "formation": {"shape": "column"},
        "route": {"start": [0, 0], "goal": [150, 0]},
        "sensing": {"gnss": "standalone"},
        "actual": {"current": [0.86, 0.2], "latency": latency, "mass": 1.2},
        "events": [{"at": 30, "fail": "r1", "then": "stop"}],
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []


@pytest.mark.parametrize("backups", [True, False])
def test_a_boat_that_runs_with_the_stream_has_room_to_come_round_off_a_quay(backups, monkeypatch):
    if not backups:
        monkeypatch.setattr(Barrier, "choose", SafetyFilter.choose)
    mission = {
        "shoal": 1,
        "world": {"bounds": [[-50, -50], [63, 50]]},
        "team": {"vehicle": "otter", "count": 1},
        "route": {"start": [0, 0], "goal": [60, 0]},
        "actual": {"current": [0.8, 0.1], "latency": 0.5},
    }
    assert (shoal.simulate(shoal.load(mission)).summary["reasons"] == []) == backups
