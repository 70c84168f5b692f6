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


def test_followers_shrink_with_their_leaders_for_a_passage(checks):
    tracking, passage = checks(plant.PLANT)
    assert passage.holds and tracking.figures["on"] < tracking.figures["off"] / 2


def test_the_printed_field_gains_less_room_than_shoals(checks):
    figures = checks(trees.TREES)[2].figures
    assert figures["our_room"] > figures["paper_room"] and figures["ours"] < figures["paper"]


def test_the_dose_rises_at_the_source_and_sleep_saves_energy(checks):
    assert all(check.holds for check in checks(dose.DOSE))
