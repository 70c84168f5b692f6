"""Whatever a robot is asked to do, the filter leaves it a clear backup, and so it touches nothing.

The wishes are hostile: at each other, and at the walls. The disturbances are drawn within the
bounds that docs/safety.md states, and the judge, which shares no code with the filter, decides.
"""

import cmath

import numpy as np
import pytest

import shoal
from shoal.mission.hulls import MODELS
from shoal.pilot.behaviours.base import Aim
from shoal.safety import barrier
from shoal.safety.base import NO_BACKUP, SafetyFilter

BOATS = ("wamv", "blueboat", "otter")
KINDS = {
    "any way": ("point", "ssr", "sur"),
    "rolling": ("xk1",),
    "pivot": (*BOATS, "wamv-linear"),
    "rudder": BOATS,
    "no reverse": BOATS,
}
ROBOTS, SPELLS = 4, 24


def draw(kind, seed):
    rng = np.random.default_rng([seed, [*KINDS].index(kind)])
    spec = MODELS[str(rng.choice(KINDS[kind]))]
    vehicle, boat = {"model": spec.model}, spec.steering == "hull"
    if kind in ("rudder", "no reverse"):
        vehicle |= {"turn_radius": spec.radius * rng.uniform(1.5, 4), "reverse": kind == "rudder"}
    if boat and rng.integers(2):
        vehicle["autopilot"] = "ardupilot"
    size = 5 * spec.radius + 2 * vehicle.get("turn_radius", 0) + 3 * spec.max_speed * spec.lag
    size += 8 * boat  # for the error of a fix
    places = size * np.exp(2j * np.pi * (np.arange(ROBOTS) + rng.uniform(0, 0.3, ROBOTS)) / ROBOTS)
    current = cmath.rect(rng.uniform(0, 0.2) * spec.max_speed, rng.uniform(0, 2 * np.pi))
    wind, blind = rng.uniform(0, 10), rng.integers(2)
    world = {"bounds": [[-3 * size] * 2, [3 * size] * 2]}
    world["obstacles"] = [{"at": [2 * size, 2 * size], "radius": 0.1 * size}]
    if boat:
        world["wind"] = {"speed": wind, "from_deg": rng.uniform(0, 360), "gust": 0.15 * wind}
    robots = [{"at": [at.real, at.imag], "yaw_deg": rng.uniform(-180, 180)} for at in places]
    mission = {
        "shoal": 1,
        "seed": seed,
        "world": world,
        "team": {"vehicle": vehicle, "robots": robots},
        "formation": {"shape": "circle", "form_up": "direct"},
        "route": {"start": [0, 0], "goal": [0, 0]},
        "sensing": {"gnss": "standalone", "compass_deg": 2} if boat else {},
        "actual": {
            "current": [current.real, current.imag],
            "mass": rng.uniform(0.75, 1.25),
            "thrust": rng.uniform(0.75, 1.25),
            "latency": rng.uniform(0, min(2 * spec.lag, 1)),
        },
        "time": {"limit": 1e5},
    }
    if blind:
        mission["sensing"]["range"], mission["comms"] = 0, {"loss": 0.2, "delay": 0.2 * spec.lag}
    return mission, rng, size


def has_a_contact(kind, seed, **sections):
    """Each spell begins wherever the last has left the robots, at whatever speed."""
    mission, rng, size = draw(kind, seed)
    simulation = shoal.Simulation(shoal.load(mission | sections))
    pilots, spec = simulation.rehearsal.pilots, simulation.scenario.specs[0]
    assert NO_BACKUP not in pilots.filter.reasons["action"]
    pilots.leadership.held, points = True, simulation.position
    for _ in range(SPELLS):
        for robot, choice in enumerate(rng.random(ROBOTS)):
            if choice < 0.3:
                points[robot] = simulation.position[rng.integers(ROBOTS)]
            elif choice < 0.6:
                points[robot, :2] = rng.uniform(-5, 5, 2) * size
        pilots.steering.stand_by(Aim(points, 0 * points))
        simulation.rehearsal.step(round(10 * spec.lag / simulation.scenario.settings.step))
    return simulation.result().summary["contact"]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_hostile_wishes_bring_no_contact(kind, seed):
    assert not has_a_contact(kind, seed)


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_wishes_bring_a_contact_with_no_filter(kind):
    assert has_a_contact(kind, 0, safety={"filter": "none"})


@pytest.mark.parametrize("kind", ["rudder", "no reverse"])
def test_half_planes_alone_do_not_keep_a_boat_safe(kind, monkeypatch):
    monkeypatch.setattr(barrier.Barrier, "choose", SafetyFilter.choose)
    assert any(has_a_contact(kind, seed) for seed in range(6))


@pytest.mark.parametrize("kind", KINDS)
def test_the_hull_is_given_the_filters_own_command(kind):
    simulation = shoal.Simulation(shoal.load(draw(kind, 1)[0] | {"actual": {}}))
    pilots = simulation.rehearsal.pilots
    for _ in range(100):
        simulation.step()
        commands, helmed = pilots.filter.commands, pilots.beliefs.own.hulls["helmed"]
        given = simulation.commands[:, :2] @ (1, 1j)
        asked = commands["speed"] * np.exp(1j * commands["heading"])
        np.testing.assert_allclose(given[~helmed], asked[~helmed])
        np.testing.assert_array_equal(pilots.helms[helmed, 0], commands["heading"][helmed])


def test_the_log_says_when_the_filter_acted_and_because_of_what():
    robots = [{"at": [0, 0], "yaw_deg": 0}, {"at": [40, 0], "yaw_deg": 180}]
    shape = {"offsets": [[20, 0], [-20, 0]]}
    swap = {
        "shoal": 1,
        "team": {"vehicle": "wamv", "robots": robots},
        "formation": {"shape": shape, "assignment": "listed", "form_up": "direct"},
        "route": {"start": [20, 0], "goal": [20, 0]},
    }
    graze = {
        "shoal": 1,
        "world": {"obstacles": [{"at": [80, 14], "radius": 10}]},
        "team": {"vehicle": {"model": "otter", "turn_radius": 3}, "count": 1},
        "formation": {"narrows": "hold"},
        "route": {"start": [0, 0], "goal": [200, 0], "planner": "none"},
        "sensing": {"gnss": "standalone"},
    }

    def acted(mission):
        return [e for e in shoal.simulate(shoal.load(mission)).events if e["kind"] == "filter"]

    met, (first, *_) = acted(swap), acted(graze)
    assert {(e["robot"], e["cause"], e["other"]) for e in met} == {
        ("r1", "teammate", "r2"),
        ("r2", "teammate", "r1"),
    }
    assert first["cause"] == "solid" and 30 < first["t"] < 80 / 1.85 + 3
    assert not acted(graze | {"world": {}})
