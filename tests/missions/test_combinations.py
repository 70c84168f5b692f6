import itertools

import numpy as np
import pytest

from shoal.mission.hulls import MODELS

LAWS = ["structure", "consensus", "affine", "leader-follower"]
PLANNERS = ["dstar-lite", "rrt-star", "none"]
FILTERS = ["barrier", "apf", "apf-classic", "none"]
# These share the wamv's equations, so the law that strays most is enough.
FEWER_LAWS = dict.fromkeys(["blueboat", "otter"], ("leader-follower",))


def closest_approach(offsets):
    """The least length of (time, ..., axis) offsets that change linearly between samples."""
    start, change = offsets[:-1], np.diff(offsets, axis=0)
    share = -(start * change).sum(axis=-1) / ((change**2).sum(axis=-1) + 1e-300)
    return np.linalg.norm(start + share.clip(0, 1)[..., None] * change, axis=-1).min()


def measured(flight, size, rock, goal):
    """From the tracks alone: the least separation and clearance, and whether the team arrived."""
    tracks, (first, second) = flight.position, np.triu_indices(4, 1)
    separation = closest_approach(tracks[:, first] - tracks[:, second]) - 2 * size
    clearance = closest_approach(tracks[..., :2] - rock["at"]) - rock["radius"] - size
    return separation, clearance, np.linalg.norm(tracks[-1].mean(axis=0)[:2] - goal) < 0.35 * size


@pytest.mark.parametrize(
    ("law", "vehicle"), [(law, model) for model in MODELS for law in FEWER_LAWS.get(model, LAWS)]
)
def test_every_combination_gets_the_verdict_that_its_tracks_deserve(fly, vehicle, law):
    size = MODELS[vehicle].radius
    rock, goal = {"at": [25 * size, 2 * size], "radius": 4 * size}, (50 * size, 0)
    for planner, safety in itertools.product(PLANNERS, FILTERS):
        flight = fly(
            vehicle, 4, goal, world={"obstacles": [rock]}, formation={"law": law},
            route={"planner": planner}, safety={"filter": safety}, time={"log_period": 0.01},
        )  # fmt: skip
        summary, which = flight.summary, (planner, safety)
        separation, clearance, arrived = measured(flight, size, rock, goal)
        assert summary["min_separation"] == pytest.approx(separation, abs=0.01 * size), which
        assert summary["min_clearance"] == pytest.approx(clearance, abs=0.01 * size), which
        assert summary["contact"] == (min(separation, clearance) < 0), which
        safe = min(separation, clearance) >= size / 2  # the default limits
        assert (summary["verdict"] == "pass") == (safe and arrived), (which, summary["reasons"])
        if safety == "barrier":
            flight.passed()
        elif planner == safety == "none":
            assert clearance < 0  # so it is the planner or the filter that keeps the others off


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
