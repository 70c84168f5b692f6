"""A fix that errs by more than the gap to a quay puts a boat ashore, as far as it knows."""

import pytest

import shoal
from shoal.sim.instruments import SlowErrors


@pytest.mark.parametrize("error", [2.9, 3.3, 4.2])  # m toward the quay, from the very first fix
def test_a_boat_whose_fix_is_ashore_steers_back_to_the_water(box, monkeypatch, error):
    drawn = SlowErrors.__init__

    def toward_the_quay(errors, scenario):
        drawn(errors, scenario)
        errors.fix[0, :2] = -error, 0

    monkeypatch.setattr(SlowErrors, "__init__", toward_the_quay)
    mission = {
        "shoal": 1,
        "world": {"current": [-0.79, -0.02], "obstacles": [box(-30, -200, -3.05, 200)]},
        "team": {"vehicle": "otter", "robots": [{"at": [0, 0], "heading_deg": 245}]},
        "route": {"start": [0, 0], "goal": [14, -50]},
        "sensing": {"gnss": "standalone"},
        "actual": {"latency": 0.6},
    }
    summary = shoal.simulate(shoal.load(mission)).summary
    assert summary["arrived"] and not summary["contact"]


def test_one_narrow_gap_does_not_take_the_fixs_margin_from_the_whole_route():
    """The gap is just wide enough for the hull and 3.5 standard deviations to each side."""
    walls = [{"polygon": [[50, y], [54, y], [54, y + 50], [50, y + 50]]} for y in (5.4, -55.4)]
    mission = {
        "shoal": 1,
        "world": {"bounds": [[-30, -55], [130, 55]], "obstacles": walls},
        "team": {"vehicle": "blueboat", "count": 1},
        "route": {"start": [0, 30], "goal": [100, 30]},
        "sensing": {"gnss": "standalone"},
    }
    simulation = shoal.Simulation(shoal.load(mission))
    rules = simulation.rehearsal.pilots.book.first.rules
    assert rules.clearance + rules.passage_margin > 3.5 * 1.274
    while not simulation.done:
        simulation.step()
    assert simulation.result().summary["verdict"] == "pass"
