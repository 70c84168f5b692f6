"""A fix that errs by more than the gap to a quay puts a boat ashore, as far as it knows."""

import shoal


def test_a_boat_whose_fix_is_ashore_steers_back_to_the_water(box):
    mission = {
        "shoal": 1,
        "seed": 133,  # its fix begins 3 m toward the quay
        "world": {"current": [-0.79, -0.02], "obstacles": [box(-30, -200, -6, 200)]},
        "team": {"vehicle": "otter", "robots": [{"at": [0, 0], "heading_deg": 245}]},
        "route": {"start": [0, 0], "goal": [14, -50]},
        "sensing": {"gnss": "standalone"},
        "actual": {"latency": 0.6},
    }
    simulation, fixes = shoal.Simulation(shoal.load(mission)), []
    while not simulation.done:
        simulation.step()
        fixes.append(simulation.rehearsal.pilots.beliefs.own.position[0, 0])
    assert min(fixes) < -6
    assert simulation.result().summary["verdict"] == "pass"
