"""Each variance of the recommended estimator, against a value worked by hand."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from recommended_support import fleet_of, trips_of

from bycatch.stats import draws
from bycatch.stats.recommended import dispersion, fit, joint, predict, shocks
from bycatch.stats.recommended.dispersion import Dispersion, Residuals
from bycatch.stats.recommended.importance import JointLognormal, fit_posterior
from bycatch.stats.recommended.inputs import Split

# The smallest catch is 2, the typical catch 40/8 = 5, the typical effort 4/4 = 1 and the pooled rate 2.
TRIPS = trips_of((1, 1), 0, 1, [0, 0, 2, 6])
EXACT_RATE = SimpleNamespace(mean=np.zeros((1, 1, 1)), variance=np.zeros((1, 1, 1)))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_the_variance_of_a_trip():
    """The clump is 0.4 × 5, growth 1/2, and shared 3/4, so a trip of 5 hours has a length of 1/4 + 15/4."""
    given = replace(Dispersion.prior(TRIPS), parameters=np.array([[0.4, 1, 3]]), inflation=np.array([1.5]))
    assert given.scale(np.log([[9.0]]), np.array([[5.0]])).item() == pytest.approx(1.5 * (2 + 2 * 3 * 4))


@pytest.mark.parametrize(("trip", "expected"), [([0, 1, 0, 1], 2), ([0, 1, 2, 3], 1), ([0, 1, 1, 0], 1)])
def test_the_design_effect_of_trips_that_span_strata(trip, expected):
    """Residuals of ±2 have squares of 16 in all. Trips that join like signs have 32, and unlike ones 0."""
    trips = trips_of((1, 2), [0, 0, 1, 1], 1, [0, 4, 0, 4], np.array(trip))
    assert Dispersion.prior(trips)._design_effect(np.zeros((1, 1, 2))) == pytest.approx(expected)


def test_a_stratum_is_inflated_by_its_weighted_excess_of_squares():
    """With no clumps the variance is 8 × 2 = 16, and the squared residuals sum to 4 + 4 + 0 + 16."""
    no_clumps = np.array([[0.0, 1, 1]])
    residuals = Residuals(replace(Dispersion.prior(TRIPS), parameters=no_clumps), EXACT_RATE)
    weight = 1 / (2 / 4 + 6 * 16 / 8**2)
    assert residuals.stratum_inflation(no_clumps[0]) == pytest.approx([1 + weight * 0.5 / (5 + weight)])
    assert residuals.stratum_inflation(np.array([1.0, 1, 1])) == pytest.approx([1])
    assert residuals.log_likelihood(no_clumps) == pytest.approx([-weight * (24 / 16 + np.log(16))])


def test_the_prior_of_growth_is_wider_than_the_negative_binomial_says(monkeypatch):
    found = JointLognormal.independent((9, 0.1), (2, 1.2), (9, 0.1))
    monkeypatch.setattr(dispersion, "fit_posterior", lambda *_: found)
    prior = Dispersion.prior(TRIPS).growth_prior(EXACT_RATE)
    assert np.diag(prior.covariance) == pytest.approx([1.5**2, 1.44 + 0.25, 1])


def test_a_shock_adds_its_variance_to_a_cell():
    variances = fit._variances(np.ones((1, 1, 1)), np.array([[2, 0.5]]), np.array([[[False, True]]]))
    assert [*variances.stratum, *variances.cell.flat] == pytest.approx([4, 0.25, 0.25 + 5.3019], abs=1e-4)


def test_the_covariance_of_years_is_a_random_walk_plus_noise(monkeypatch):
    """The steps into 2002, 2003 and 2004 have the variances 1, 2 and 4. Nobody fished in 2003."""
    drawn = np.array([[0.0, 1, 2, 4]]), np.array([[0.1, 0.2, 0.3, 0.4]]), np.zeros((1, 4), int)
    monkeypatch.setattr(shocks, "_draw_years", lambda *_: drawn)
    found = shocks.draw_shocks(np.ones((3, 1, len(shocks.GRID))), np.array([2001, 2002, 2004]), 0.4, 1, 1)
    assert found.year_covariance[0] == pytest.approx(np.array([[0.1, 0, 0], [0, 1.2, 1], [0, 1, 7.4]]))


def test_without_data_the_years_variances_are_drawn_from_their_priors(rng):
    """The medians are 0.1² and 0.2², and the rare draws above the grid's SDs have a shock of (ln 10)²."""
    steps, noise, _ = shocks._draw_years(np.ones((3, len(shocks.GRID))), 1000, rng)
    assert [np.median(steps[:, 1:]), np.median(noise)] == pytest.approx([0.01, 0.04])
    assert np.isclose(noise, 0.04 + 5.3019, atol=1e-4).any()


def test_a_drawn_catch_has_its_mean_and_variance(rng):
    catch, clump = predict.draw_catch(np.full(200_000, 12.0), np.full(200_000, 36.0), rng)
    assert [catch.mean(), catch.var(), clump[0]] == pytest.approx([12, 36, 3], rel=0.015)


def test_the_se_and_bounds_of_the_unobserved_catch(rng):
    """Two strata each have a mean of 500 and a variance of 5,000, so their sum is a gamma of shape 100.

    That has its 2.5% and 97.5% points at 81.36 and 120.53 clumps of 10. The lower bound is one clump less,
    and the upper is raised by half of (5 − 2)/8.
    """
    ones = np.ones((2, 100_000))
    year = predict.summarise(TRIPS, np.full(2, 500.0), 500 * ones, 5000 * ones, np.full(2, 250.0), rng)
    assert [year.se, *year.stratum_se] == pytest.approx([100, 5000**0.5, 5000**0.5])
    assert [year.lower, year.upper] == pytest.approx([803.6, 1205.3 * (1 + 1.5 / 8)], rel=0.003)


@pytest.mark.parametrize(("own_cv", "added"), [(0, 0), (0.1, (0.025 * 1080) ** 2)])
def test_the_variance_of_a_part_of_a_stratum(own_cv, added, rng):
    """A quarter of the variance of 4,000, and of 80 observed animals a binomial share, in clumps of 5."""
    ones, year = np.ones((1, 2000)), SimpleNamespace(stratum_estimate=np.array([1080.0]))
    counted, effort = np.array([80.0]), np.array([500.0])
    prediction = predict.YearPrediction(year, counted, 1000 * ones, 4000 * ones, effort, np.array([40.0]))
    [part] = joint.of_parts(TRIPS, prediction, Split(np.array([[0.25]]), np.array([[own_cv]])), rng)
    assert [part.estimate, part.se**2] == pytest.approx([270, 1000 + 80 * 0.25 * 0.75 * 5 + added])


def test_the_sd_of_a_mixture_and_of_draws():
    assert draws.sd_of_mixture(np.array([7.0, 13]), np.array([12.0, 20])) == pytest.approx((9 + 16) ** 0.5)
    # The numbers from 0 to 9 have a sum of squares of 82.5, and an interval of 8.55 that caps their SD.
    assert draws.summarise(draws.Drawn(np.arange(10.0)[None]))["se"] == pytest.approx([8.55 / 3])
    # Here the squares sum to 200, and the interval of 15.5 does not cap it.
    spread = np.array([[0.0, *[10] * 8, 20]])
    assert draws.summarise(draws.Drawn(spread))["se"] == pytest.approx([(200 / 9) ** 0.5])


def test_the_unobserved_catch_has_the_variance_of_trips(rng):
    """100 hours are left, at a known rate of 2. The variance is 200 × (2 + 0.4 × 5)."""
    known = SimpleNamespace(mean=np.zeros(1), draw_by_year=lambda each, _: [np.zeros((1, 1, each))])
    given = replace(Dispersion.prior(TRIPS), parameters=np.array([[0.4, 1, 1]]))
    fitted = SimpleNamespace(dispersion=given, conditional=known, log_rate=np.zeros((1, 1)))
    [found] = predict.predict(fleet_of([[104]]), fitted, rng)
    assert [found.year.estimate, found.year.se**2] == pytest.approx([208, 800])


def test_equal_importance_weights_give_the_sample_variance():
    """The prior is the proposal, 1.25 times as wide as the start, so all 128 points weigh the same."""
    start, prior = JointLognormal.independent((1, 1)), JointLognormal.independent((1, 1.25))
    posterior = fit_posterior(prior, lambda values: np.zeros(len(values)), start)
    assert posterior.covariance.item() == pytest.approx(1.25**2 * 128 / 127)
