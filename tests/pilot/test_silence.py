import numpy as np
import pytest

import shoal
from shoal.checks import prepare
from shoal.pilot.radio.status import STATUS
from shoal.pilot.silence import leeways, whereabouts
from shoal.world.own_state import hull_table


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
                status, hull, silence, sailed, current, leeways(briefing)[1]
            )
            gaps.append(np.min(abs(a + share * (b - a) - truth) - near - share * (far - near)))
        assert min(gaps) + hull["radius"] < 0.5
