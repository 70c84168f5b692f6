import pytest

from shoal.papers import tendeng


@pytest.mark.parametrize("experiment", tendeng.PAPER.experiments, ids=lambda each: each.title)
def test_the_papers_method_does_as_its_figures_show(checks, experiment):
    assert all(check.holds for check in checks(experiment))
