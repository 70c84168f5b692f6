import numpy as np
import pytest
import shapely

from shoal.papers.he import dose, plant, trees
from shoal.papers.he.maps import GOAL, START
from shoal.papers.shortest import shortest


def test_the_shortest_way_round_a_square_is_past_its_corner():
    expected = np.hypot(39, 59) + np.hypot(60, 40)
    assert shortest(shapely.box(40, 40, 60, 60), 1e-3, START, GOAL) == pytest.approx(
        expected, abs=0.01
    )


def test_followers_shrink_with_their_leaders_for_a_passage(checks, monkeypatch):
    flights, fly = [], plant.fly_squeezed
    monkeypatch.setattr(plant, "fly_squeezed", lambda *a: flights.append(fly(*a)) or flights[-1])
    tracking, passage = checks(plant.PLANT)
    assert passage.holds and tracking.figures["on"] < tracking.figures["off"] / 2

    def to_the_walls(flight):
        obstacles = flight.run.scenario.mission.world.obstacles
        walls = [shapely.Polygon(each.polygon) for each in obstacles[:2]]
        lines = shapely.linestrings(flight.position[..., :2].transpose(1, 0, 2))
        assert flight.position[-1, :, 1].min() > 55  # all went through
        return shapely.distance(lines, shapely.union_all(walls)).min()

    affine, unheeding = map(to_the_walls, flights)
    assert affine > flights[0].summary["robots"][0]["radius"] > unheeding


def test_the_printed_field_gains_less_room_than_shoals(checks):
    figures = checks(trees.TREES)[2].figures
    assert figures["our_room"] > figures["paper_room"] and figures["ours"] < figures["paper"]


def test_the_dose_rises_at_the_source_and_sleep_saves_energy(checks, tracks):
    rise, sleep = checks(dose.DOSE)
    assert rise.holds and sleep.holds
    at, world = tracks["dose"].at, tracks["dose"].mission.world
    squares = ((at[..., :2] - world.sources[0].at) ** 2).sum(axis=2).clip(0.1**2)
    rate = (world.background + world.sources[0].strength / squares).mean(axis=1)
    by_inverse_squares = rate[-len(rate) // 20 :].mean() / rate[: len(rate) // 4].mean()
    assert rise.figures["rise"] == pytest.approx(by_inverse_squares, rel=0.01)
