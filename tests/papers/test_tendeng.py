import numpy as np
import pytest
import shapely

from shoal.papers.tendeng import alone, method, team

HULL = method.SUR.radius


@pytest.fixture
def voyages(monkeypatch):
    """The setup and the places of each voyage, in the order in which they were sailed."""
    found = []

    def sail(setup, *offsets):
        voyage = method.sail(setup, *offsets)
        found.append((setup, voyage.position[..., :2]))
        return voyage

    for module in (alone, team):
        monkeypatch.setattr(module, "sail", sail)
    return found


def clearance(setup, places):
    lines = shapely.linestrings(places.transpose(1, 0, 2))[:, None]
    gaps = shapely.distance(lines, shapely.points(setup.rocks[:, :2])) - setup.rocks[:, 2]
    return gaps.min() - HULL


def from_the_goal(setup, places):
    """Of the nearest robot, at the end."""
    return np.linalg.norm(places[-1] - setup.goal, axis=1).min()


@pytest.mark.parametrize("experiment", [alone.ONE_ROBOT, alone.TANK], ids=lambda each: each.title)
def test_a_robot_goes_round_the_rocks_only_if_it_is_told_of_them(checks, voyages, experiment):
    assert all(check.holds for check in checks(experiment))
    told, untold = voyages[:2]
    assert clearance(*told) > 0 > clearance(*untold)
    assert from_the_goal(*told) < told[0].cell


def test_the_v_passes_the_rocks_as_a_line(checks, voyages):
    assert all(check.holds for check in checks(team.V_TO_LINE))

    def breadth(setup, places):
        """How far apart the robots' tracks lie, among the rocks."""
        among = shapely.box(setup.rocks[0, 0] + 5, -1e3, setup.rocks[-1, 0], 1e3)
        first, *others = shapely.linestrings(places.transpose(1, 0, 2))
        points = shapely.points(shapely.get_coordinates(shapely.intersection(others, among)))
        return np.median(shapely.distance(points, first))

    line, v = voyages[:2]
    assert clearance(*line) > 0 and from_the_goal(*line) < line[0].cell
    assert breadth(*line) < 0.5 < breadth(*v)


def test_a_team_whose_leader_jams_arrives_only_if_it_takes_another(checks, voyages):
    assert checks(team.FAILED_LEADER)[0].holds
    (setup, places), waiting = voyages
    assert from_the_goal(setup, places) < setup.cell and from_the_goal(*waiting) > 5
    assert np.linalg.norm(places[-1, 0] - setup.goal) > 5  # the first leader is left behind
