import itertools

import pytest

from shoal.mission.hulls import MODELS

LAWS = ["structure", "consensus", "affine", "leader-follower"]
PLANNERS = ["dstar-lite", "rrt-star", "none"]
FILTERS = ["barrier", "apf", "apf-classic", "none"]
# These share the wamv's equations, so the law that strays most is enough.
FEWER_LAWS = dict.fromkeys(["blueboat", "otter"], ("leader-follower",))


@pytest.mark.parametrize(
    ("law", "vehicle"), [(law, model) for model in MODELS for law in FEWER_LAWS.get(model, LAWS)]
)
def test_every_combination_reaches_a_verdict_and_the_default_filter_passes(fly, vehicle, law):
    size = MODELS[vehicle].radius
    world = {"obstacles": [{"at": [25 * size, 2 * size], "radius": 4 * size}]}
    for planner, safety in itertools.product(PLANNERS, FILTERS):
        flight = fly(
            vehicle, 4, (50 * size, 0), world=world, formation={"law": law},
            route={"planner": planner}, safety={"filter": safety},
        )  # fmt: skip
        assert (flight.summary["verdict"] == "fail") == bool(flight.summary["reasons"])
        if safety == "barrier":
            flight.passed()


@pytest.mark.parametrize("guidance", ["feedforward", "los", "isot"])
@pytest.mark.parametrize("narrows", ["auto", "scale", "column", "hold"])
@pytest.mark.parametrize("vehicle", ["wamv", "xk1"])
def test_every_guidance_passes_a_rock_in_every_narrows_mode(fly, vehicle, guidance, narrows):
    size = MODELS[vehicle].radius
    world = {"obstacles": [{"at": [40 * size, 0], "radius": 5 * size}]}
    formation = {"guidance": guidance, "narrows": narrows}
    events = [{"at": 10, "formation": {"shape": "row"}}]
    fly(vehicle, 5, (80 * size, 0), world=world, formation=formation, events=events).passed()


def test_team_stops_at_a_hairpin_and_holds_at_each_via_point(fly):
    flight = fly(goal=(0, 3), route={"via": [[20, 0]], "hold": 4}).passed()
    (stop,) = flight.events("waypoint")
    resting = (flight.t > stop["t"] - 3.5) & (flight.t < stop["t"])
    assert abs(flight.position[resting].mean(axis=1) - [20, 0, 0]).max() < 0.1


def test_a_team_that_keeps_station_changes_its_linkage_on_cue(fly):
    bent = {"linkage": {"lengths": [2, 2], "angles_deg": [90], "tilts_deg": [0, 0]}}
    formation = {"shape": {"linkage": {"lengths": [2, 2]}}}
    events = [{"at": 20, "formation": {"shape": bent}}]
    flight = fly("ssr", 3, (0, 0, -5), formation=formation, events=events).passed()
    assert flight.position[-1, :, 1].max() == pytest.approx(2**0.5, abs=0.06)
