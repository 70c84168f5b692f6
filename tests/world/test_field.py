import numpy as np
import pytest
import shapely

from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField


def islands(seed, count=40):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(rng.uniform(0, 200, (count, 2))), rng.uniform(1, 12, count)
    )
    return shapely.union_all(discs)


@pytest.mark.parametrize("count", [1, 3, 40])
def test_distance_to_shore_equals_shapely(count):
    land = islands(count, count)
    points = np.random.default_rng(0).uniform(-50, 250, (2000, 3))
    expected = shapely.distance(land.boundary, shapely.points(points[:, :2]))
    field = DistanceField(Chart(land=land))
    np.testing.assert_allclose(field.distances(points), expected, atol=1e-9)
    np.testing.assert_allclose(field.distances(points, 5.0), np.minimum(expected, 5), atol=1e-9)


def test_sphere_prism_and_walls_have_their_closed_form_distances():
    sphere = Obstacle(shapely.Point(0, 0), 2.0, -5, -5)
    prism = Obstacle(shapely.box(20, 0, 30, 10), 0.0, -10, -6)
    field = DistanceField(Chart(obstacles=(sphere, prism), low=(-9, -50, -40), high=(90, 50, 9)))
    points = [[3, 0, -1], [25, 5, -3], [33, 5, -2], [-8, 20, 0], [60, 0, -39]]
    np.testing.assert_allclose(field.distances(points), [3, 3, 5, 1, 1])


def test_free_share_stops_where_the_clearance_ends():
    land = islands(1)
    a, b = np.random.default_rng(2).uniform(0, 200, (2, 500, 3)) * (1, 1, 0)
    shares = DistanceField(Chart(land=land)).free_shares(a, b, 2.0)
    whole = shapely.distance(land.boundary, shapely.linestrings(np.stack([a, b], axis=1)))
    assert np.all(shares[whole > 2.0] == 1) and np.all(shares[whole < 1.99] < 1)
    run = shapely.linestrings(np.stack([a, a + shares[:, None] * (b - a)], axis=1))
    assert shapely.distance(land.boundary, run[shares > 0]).min() > 1.99


def test_size_does_not_grow_with_the_empty_area():
    def size(apart):
        land = shapely.MultiPolygon(
            [shapely.box(0, 0, 5, 5), shapely.box(apart, apart, apart + 5, apart + 5)]
        )
        return sum(array.nbytes for array in DistanceField(Chart(land=land)).solids)

    assert size(10) == size(1e6)
