import pytest

from shoal.papers.bench import Bench

SEED = 1000  # not among the draws that the manual reports


@pytest.fixture
def checks():
    """An experiment's checks on one draw. No control may pass."""

    def of(experiment):
        found = experiment.run(Bench(SEED, experiment.title)).checks
        assert len(found) == len(experiment.claims)
        assert not any(check.control_holds for check in found)
        return found

    return of
