import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from shoal.safety.planes import PLANE, nearest_allowed
from shoal.safety.potential import repulsion
from shoal.world.geometry.neighbours import NeighbourList


@pytest.mark.parametrize("seed", range(20))
def test_nearest_allowed_velocity_matches_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    normals = rng.normal(size=(4, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    bounds, wanted = rng.uniform(0.1, 1, 4), rng.normal(size=3)
    planes = np.zeros(4, PLANE)
    planes["x"], planes["y"], planes["z"], planes["bound"] = *normals.T, bounds
    limits = {"type": "ineq", "fun": lambda v: bounds - normals @ v}
    best = minimize(lambda v: ((v - wanted) ** 2).sum(), np.zeros(3), constraints=limits).x
    np.testing.assert_allclose(nearest_allowed(planes, 4, tuple(wanted), 2.0), best, atol=0.03)


def test_a_robot_squeezed_from_both_sides_closes_on_neither():
    planes = np.zeros(2, PLANE)
    planes["x"], planes["bound"] = (1, -1), (-0.5, -0.2)
    x, y, _ = nearest_allowed(planes, 2, (1.0, 1.0, 0.0), 2.0)
    assert abs(x) < 0.01 and y == pytest.approx(1)


def test_neighbour_list_never_misses_a_pair_within_reach():
    rng = np.random.default_rng(0)
    position = rng.uniform(0, 30, (200, 3))
    neighbours, silent = NeighbourList(4.0, 200), np.arange(200) == 7
    for _ in range(40):
        position += 1 + rng.normal(0, 0.1, position.shape)
        if neighbours.outdated(position, silent):
            first, others = neighbours.listed(position, silent)
        found = np.eye(200, dtype=bool)
        found[np.repeat(np.arange(200), np.diff(first)), others] = True
        assert found[cdist(position, position) <= 4].all() and found.mean() < 0.1
        assert found[:, 7].all()


def test_repulsion_grows_toward_contact_where_the_printed_field_fades():
    gaps = np.linspace(0.05, 0.999, 20)
    ours = [repulsion(gap, 1.0) for gap in gaps]
    printed = 1 / (gaps - 1.0) ** 2  # Hou et al., eq. 13
    assert np.all(np.diff(ours) < 0) and repulsion(1.0, 1.0) == 0
    assert np.all(np.diff(printed) > 0)
