import numpy as np
import pytest
import shapely

from shoal.planning.search.router import Router
from shoal.planning.smoothing import smooth
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import arc_lengths

START, GOAL = np.array([0.0, 0, 0]), np.array([100.0, 0, 0])


def field_of(*polygons, **walls):
    return DistanceField(Chart(obstacles=tuple(map(Obstacle, polygons)), **walls))


@pytest.mark.parametrize("seed", range(6))
def test_smoothed_route_keeps_its_clearance_and_ends(seed):
    corners = np.random.default_rng(seed).uniform((12, -30), (80, 30), (25, 2))
    boxes = [shapely.box(*corner, *(corner + 6)) for corner in corners]
    field = field_of(*boxes)
    route = smooth(field, [Router(field, 1.0, 4.0, True).path(START, GOAL)], 1.0, 4.0, 8.0)
    assert shapely.LineString(route).distance(shapely.union_all(boxes)) > 0.995
    np.testing.assert_allclose(route[[0, -1]], [START, GOAL], atol=1e-9)
    heading = np.unwrap(np.arctan2(*np.diff(route, axis=0)[:, 1::-1].T))
    assert np.abs(np.diff(heading)).max() < 0.35


def test_route_takes_the_gap_with_room_when_it_is_nearly_as_short():
    wall = shapely.box(40, -80, 60, 80) - shapely.box(0, -2, 100, 2) - shapely.box(0, 8, 100, 30)
    field = field_of(*wall.geoms)
    for room, side in ((1.5, (-2, 2)), (10.0, (8, 30))):
        path = Router(field, 1.0, room, True).path(START, GOAL)
        assert side[0] < np.interp(50, path[:, 0], path[:, 1]) < side[1]


@pytest.mark.parametrize(("gap", "passable"), [(2.1, True), (1.9, False)])
def test_a_gap_finer_than_the_grid_is_found_only_if_it_is_wide_enough(gap, passable):
    wall = shapely.box(50, -5000, 51, 5000) - shapely.box(0, 3000, 100, 3000 + gap)
    field = field_of(*wall.geoms, low=(-5000, -5000, -np.inf), high=(5000, 5000, np.inf))
    path = Router(field, 1.0, 2.0, True).path(START, GOAL)
    assert (path is not None) == passable
    if passable:
        assert shapely.LineString(path).distance(wall) > 0.995


def test_3d_route_goes_over_a_wall_that_a_level_one_cannot_pass():
    wall = Obstacle(shapely.box(45, -30, 55, 30), 0.0, -20, 3)
    field = DistanceField(Chart(obstacles=(wall,), low=(-10, -30, -20), high=(110, 30, 20)))
    assert Router(field, 1.0, 2.0, True).path(START, GOAL) is None
    path = Router(field, 1.0, 2.0, False).path(START, GOAL)
    assert path[:, 2].max() >= 4 and arc_lengths(path)[-1] < 105
