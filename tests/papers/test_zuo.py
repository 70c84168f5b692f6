import numpy as np

from shoal.papers import zuo


def test_eq_5_gives_the_eta_of_table_1_as_copied():
    np.testing.assert_allclose(zuo.etas(zuo.TABLE_1[:, :2]), zuo.TABLE_1[:, 2], atol=1e-4)


def test_the_auction_takes_the_best_scheme_of_the_printed_poses():
    costs, chosen = zuo.auction(zuo.STARTS, 1.0, 1.0)
    assert zuo.SCHEMES[chosen].tolist() == [1, 2, 3, 0] and chosen == zuo.etas(costs).argmin()
    np.testing.assert_allclose(costs[chosen], [55.969, 18.184], atol=1e-3)


def test_the_printed_poses_do_not_give_table_1(checks):
    assert [bool(check.holds) for check in checks(zuo.AUCTION)] == [True, False, True]


def test_four_robots_reach_the_tetrahedron_together(checks):
    assert checks(zuo.GATHERING)[0].holds
