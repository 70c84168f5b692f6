import pytest

from shoal.papers.hou import line, pool, space


@pytest.mark.parametrize(
    "experiment",
    [line.PUSHED, line.CROSSING, line.AMONG_OBSTACLES, space.TRANSFORMATION, pool.POOL],
    ids=lambda experiment: experiment.title,
)
def test_the_papers_contrasts_appear(checks, experiment):
    assert all(check.holds for check in checks(experiment))


def test_the_defaults_keep_their_clearance_where_the_papers_field_fades(checks):
    (check,) = checks(space.TRIANGLE)
    # Robot 2's third slot is 57 mm inside the clearance, so no safe run can be exact.
    assert check.figures["our_clearance"] >= 0.05 > check.figures["clearance"]
    assert check.figures["ours"] > 0.057 / 45**0.5
