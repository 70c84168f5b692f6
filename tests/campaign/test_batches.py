"""The benchmarks that run batches of seeded missions."""

from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")


def test_each_mission_is_tallied_under_one_outcome(capsys):
    rock = {"obstacles": [{"at": [5, 0], "radius": 1, "known": False}]}
    kinds = {
        "passed": {},
        "refused": {"team": {}},
        "failed": {"time": {"limit": 1}},
        "contact": {"world": rock, "sensing": {"range": 0}},
    }

    def draw(kind, seed):
        return {"shoal": 1, "team": {"count": 1}, "route": {"goal": [10, 0]}} | kinds[kind]

    import_module("batch").run_batch(draw, [(kind, 7) for kind in kinds], workers=1)
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(".")[0] for line in lines[:3]] == [f"{k} 7: {k}" for k in [*kinds][1:]]
    assert lines[-1].split()[:-1] == ["all", "4", "1", "0", "1", "1", "1", "0"]


@pytest.mark.parametrize("seed", range(3))
def test_the_mazes_are_for_boats_with_no_reverse_in_weather(seed):
    mission = import_module("mazes").draw("maze", seed)
    assert mission["name"].endswith("maze") and "wind" in mission["world"]
    assert "'reverse': False" in str(mission["team"])
