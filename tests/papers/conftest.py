import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from shoal.papers.bench import Bench

SEED = 1000  # not among the draws that the manual reports


class Tracks:
    """A run's logged places, measured with none of the experiments' code and not by the judge."""

    def __init__(self, run):
        count, self.mission = len(run.summary["robots"]), run.scenario.mission
        columns = {name: run.trajectory[name].to_numpy().reshape(-1, count) for name in "txyz"}
        self.t, self.at = columns["t"][:, 0], np.stack([columns[axis] for axis in "xyz"], axis=2)
        self.radius = run.summary["robots"][0]["radius"]

    @property
    def lines(self):
        return shapely.linestrings(self.at[..., :2].transpose(1, 0, 2))

    @property
    def separation(self):
        return min(pdist(places).min() for places in self.at) - 2 * self.radius

    def clearance(self, centres, radius):
        return (
            shapely.distance(self.lines, shapely.multipoints(centres)).min() - radius - self.radius
        )


@pytest.fixture
def tracks():
    """Of each mission that `checks` has flown, by its name."""
    return {}


@pytest.fixture
def checks(tracks):
    """An experiment's checks on one draw. No control may pass."""

    class Watched(Bench):
        def fly(self, name, mission, **sections):
            flight = super().fly(name, mission, **sections)
            tracks[name] = Tracks(flight.run)
            return flight

    def of(experiment):
        found = experiment.run(Watched(SEED, experiment.title)).checks
        assert len(found) == len(experiment.claims)
        assert not any(check.control_holds for check in found)
        return found

    return of
