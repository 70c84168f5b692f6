import itertools
import math

import numpy as np
from scipy.spatial.distance import pdist

from shoal.papers import zuo


def test_eq_5_gives_the_eta_of_table_1_as_copied():
    np.testing.assert_allclose(zuo.etas(zuo.TABLE_1[:, :2]), zuo.TABLE_1[:, 2], atol=1e-4)


def test_the_auction_takes_the_best_scheme_of_the_printed_poses():
    costs, chosen = zuo.auction(zuo.STARTS, 1.0, 1.0)
    assert zuo.SCHEMES[chosen].tolist() == [1, 2, 3, 0] and chosen == zuo.etas(costs).argmin()
    np.testing.assert_allclose(costs[chosen], [55.969, 18.184], atol=1e-3)


def test_no_scheme_of_the_printed_poses_is_as_short_as_table_1_has_it(checks):
    found = checks(zuo.AUCTION)
    assert [bool(check.holds) for check in found] == [True, False, True]
    least = min(
        sum(map(math.dist, zuo.STARTS, each)) for each in itertools.permutations(zuo.TARGETS)
    )
    assert math.isclose(found[1].figures["least"], least) and least > 44.9762 + 10


def test_four_robots_are_a_tetrahedron_as_they_come_to_it_only_on_tangent_paths(checks, tracks):
    assert checks(zuo.GATHERING)[0].holds

    def on_arriving(name):
        """As the tip gets there: the worst edge's error (m), and the widest course (°)."""
        at, tip = tracks[name].at, tracks[name].mission.route.start
        k = np.linalg.norm(at - tip, axis=2).min(axis=1).argmin()
        way = at[k + 1] - at[k - 1]
        courses = np.degrees(np.arccos(way[:, 0] / np.linalg.norm(way, axis=1)))
        return np.abs(pdist(at[k]) - 5).max(), courses.max()

    (edge, course), direct = on_arriving("tetrahedron"), on_arriving("tetrahedron-direct")
    assert edge < 0.15 and course < 15
    assert direct[0] > 0.15 or direct[1] > 15
