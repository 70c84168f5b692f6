import json

import numpy as np
import pytest

from shoal.planning import source as module
from shoal.planning.source import SourceEstimator
from shoal.world.chart import Chart, Source
from shoal.world.environment.radiation import count_rates

WEDGE = np.array([[0, 0, 0], [-1, 1, 0], [-1, -1, 0]], dtype=float)


def survey(rng, sources, team=WEDGE, length=40.0, dt=0.2, error=0.0):
    """A straight pass along y = 0 at 0.6 m/s."""
    chart = Chart(sources=tuple(Source(*each) for each in sources), background=1.0)
    along = np.arange(-length / 2, length / 2, 0.6 * dt)
    places = (along[:, None, None] * [1, 0, 0] + team).reshape(-1, 3)
    rates, estimator = np.empty(len(places)), SourceEstimator()
    count_rates(chart, places, rates)
    believed = places + rng.normal(0, error, places.shape) * [1, 1, 0]
    counts = rng.poisson(rates * dt)
    for rows in np.array_split(np.arange(len(places)), 50):
        estimator.add(believed[rows], counts[rows], dt)
    return estimator


def test_the_rate_falls_with_the_square_of_distance_and_is_finite_at_contact():
    rates, chart = np.empty(3), Chart(sources=(Source((1, 0, 0), 100.0),), background=2.0)
    count_rates(chart, np.array([[2, 0, 0], [1, 3, 4], [1, 0, 0]], dtype=float), rates)
    np.testing.assert_allclose(rates, [102, 6, 10002])


@pytest.mark.parametrize("team", [WEDGE, WEDGE[:1]], ids=["wedge", "one robot"])
def test_the_region_holds_the_source_as_often_as_it_claims(team):
    errors, held = [], 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        truth = np.array([rng.uniform(-5, 5), rng.uniform(-10, 10), 0])
        found = survey(rng, [(truth, 2000)], team).estimate()
        errors.append(np.linalg.norm(found.at - truth))
        held += found.holds(truth)
        assert not found.others
    assert held >= 180
    if len(team) > 1:  # one straight track cannot tell left from right, so its region holds both
        assert np.median(errors) < 0.5 and held <= 198


def test_background_alone_finds_no_source():
    assert SourceEstimator().estimate() is None
    assert not any(survey(np.random.default_rng(seed), []).estimate() for seed in range(100))


def test_the_strongest_of_two_sources_is_reported_and_the_other_listed():
    found = survey(np.random.default_rng(0), [((-9, 3, 0), 800), ((8, -6, 0), 3000)]).estimate()
    (other,) = found.others
    np.testing.assert_allclose([found.at, other.at], [(8, -6, 0), (-9, 3, 0)], atol=0.3)
    np.testing.assert_allclose([found.strength, other.strength], [3000, 800], rtol=0.1)
    assert json.loads(json.dumps(found.as_summary()))["others"][0]["strength"] == other.strength


def test_a_team_with_depth_places_a_source_in_three_dimensions():
    team = np.vstack([WEDGE, [-0.5, 0, 2]])
    found = survey(np.random.default_rng(0), [((2, 3, -4), 2000)], team).estimate()
    assert found.holds((2, 3, -4)) and found.radius < 1.5
    assert len(found.region["semi_axes"]) == 3


def test_a_source_above_a_flat_survey_is_placed_in_plan():
    found = survey(np.random.default_rng(0), [((2, 1.5, 2), 2000)]).estimate()
    np.testing.assert_allclose(found.at, (2, 1.5, 2), atol=0.2)


def test_errors_in_position_invent_no_second_source():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        found = survey(rng, [((2, 1.6, 0), 2000)], error=0.05).estimate(0.05)
        assert not found.others and found.holds((2, 1.6, 0))


def test_a_long_survey_keeps_few_bins_and_its_accuracy():
    estimator = survey(np.random.default_rng(0), [((100, 4, 0), 2000)], length=8000)
    found = estimator.estimate()
    assert len(estimator._bins.counts) <= module.MOST_BINS
    assert np.linalg.norm(found.at - (100, 4, 0)) < 0.15
    assert found.background == pytest.approx(1.0, rel=0.05)
