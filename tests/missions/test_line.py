"""Tendeng et al.'s V, which becomes a line at the first obstacle."""

from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

CASE = Path(__file__).parents[1] / "cases/v-to-line/mission.yaml"
RANGES = (2, 5, 3, 4, 2.5)
MORE = [pytest.param(seed, marks=pytest.mark.full) for seed in range(2, 40)]


def off_the_trail(flight, west, east):
    """The furthest (m) that a follower is from the first robot's track, between these eastings."""
    trail, others = shapely.LineString(flight.position[:, 0, :2]), flight.position[:, 1:, :2]
    among = others[(west < others[..., 0]) & (others[..., 0] < east)]
    return shapely.distance(trail, shapely.points(among)).max()


@pytest.mark.parametrize("seed", [0, 1, *MORE])
def test_the_team_is_a_line_from_the_first_rock_to_the_last(fly, seed):
    mission, rng = yaml.safe_load(CASE.read_text()), np.random.default_rng(seed)
    rocks = mission["world"]["obstacles"]
    for rock in rocks:
        rock["at"] = (rock["at"] + rng.uniform(-0.5, 0.5, 2)).tolist()
    flight = fly.file(mission, {"sensing.range": RANGES[seed % 5]}).passed()
    assert (
        off_the_trail(flight, rocks[0]["at"][0], rocks[-1]["at"][0]) < 0.4
    )  # a V's wing is 1 m off
    assert off_the_trail(flight, 0, 3) > 0.9 and off_the_trail(flight, 45, 48) > 0.9


def test_in_a_chain_each_follows_the_robot_ahead_and_not_the_leader(fly):
    def swerve(topology):
        formation = {"law": "leader-follower", "shape": "column", "topology": topology}
        events = [{"at": 6, "push": {"robot": "r2", "by": [0, 1]}}]
        flight = fly("sur", 3, (5, 0), formation=formation, events=events).passed()
        return flight.events("links")[0]["pairs"], np.abs(flight.position[:, 2, 1]).max()

    (chain, chased), (_, kept) = swerve("chain"), swerve("star")
    assert chain == [["r2", "r1"], ["r3", "r2"]] and chased > 0.1 > 10 * kept


def test_a_chain_passes_the_rocks_but_cuts_the_bends(fly):
    flight = fly.file(CASE, {"formation.topology": "chain"}).passed()
    assert 0.35 < off_the_trail(flight, 14, 30) < 0.9
