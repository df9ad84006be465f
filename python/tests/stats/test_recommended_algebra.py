"""The recommended estimator's parts against dense textbook algebra."""

from dataclasses import replace

import numpy as np
import pytest
from recommended_support import fleet_of, trips_of
from scipy.special import logsumexp
from scipy.stats import gamma, multivariate_normal, nbinom, norm

from bycatch.stats.recommended import shocks
from bycatch.stats.recommended.dispersion import Dispersion
from bycatch.stats.recommended.effects import QuadraticLikelihood, SharedEffects, Variances
from bycatch.stats.recommended.growth import CountLikelihood
from bycatch.stats.recommended.importance import JointLognormal, fit_posterior
from bycatch.stats.recommended.predict import _gamma
from bycatch.stats.recommended.rates import LogRates, fit_rates

YEARS, LEVELS = np.array([2001, 2002, 2005]), np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
EFFECTS = SharedEffects(replace(fleet_of(np.ones((3, 4))), years=YEARS, levels=LEVELS))
SDS = np.array([[0.1, 0.2, 0.8, 0.3], [0.3, 0.05, 1.5, 0.6]])
MEASURED = np.random.default_rng(1).normal(size=12)
NOISE = np.linspace(0.1, 2, 12)
QUADRATIC = QuadraticLikelihood((MEASURED / NOISE).reshape(1, 3, 4), (1 / NOISE).reshape(1, 3, 4))


def covariance_of_years(drift, year):
    elapsed = YEARS - YEARS[0]
    return drift**2 * np.minimum.outer(elapsed, elapsed) + year**2 * np.eye(3)


def variances_of(sds):
    years = np.array([covariance_of_years(*row[:2]) for row in sds])
    return Variances(years, sds[:, 2] ** 2, sds[:, 3, None, None] ** 2)


def covariance_of_cells(drift, year, stratum, cell):
    """The model as docs/recommended.md states it."""
    years = covariance_of_years(drift, year)
    strata = stratum**2 / 3 * np.array([[3, 1, 1, 0], [1, 3, 0, 1], [1, 0, 3, 1], [0, 1, 1, 3]])
    return 9 + np.kron(years, np.ones((4, 4))) + np.kron(np.ones((3, 3)), strata) + cell**2 * np.eye(12)


def test_likelihood_of_the_sds_is_the_multivariate_normals():
    dense = [
        multivariate_normal(cov=covariance_of_cells(*sds) + np.diag(NOISE)).logpdf(MEASURED) for sds in SDS
    ]
    assert np.diff(EFFECTS.log_likelihood(QUADRATIC, variances_of(SDS))) == pytest.approx(np.diff(dense))


def test_posterior_and_its_draws_are_the_conditional_normal():
    prior = covariance_of_cells(*SDS[0])
    gain = prior @ np.linalg.inv(prior + np.diag(NOISE))
    covariance = prior - gain @ prior
    variances = variances_of(SDS[:1])
    rates = LogRates(EFFECTS, EFFECTS.precision(variances), variances.cell, QUADRATIC)
    assert rates.mean.ravel() == pytest.approx(gain @ MEASURED)
    assert rates.variance.ravel() == pytest.approx(np.diag(covariance))
    draws = np.concatenate(list(rates.draw_by_year(100_000, np.random.default_rng(1))))[:, 0]
    assert np.cov(draws) == pytest.approx(covariance, abs=0.01)


def test_sparse_poisson_cells_keep_their_total():
    catch = np.array([4, 0, 0, 0, 0, 0, 0, 1, 0, 3, 0, 0])
    poisson = replace(
        Dispersion.prior(trips_of((3, 4), np.arange(12), 1, catch)), parameters=np.array([[0, 1, 1]])
    )
    rates = fit_rates(EFFECTS, variances_of(SDS[1:]), poisson, None)
    assert (8 / 12 * np.exp(rates.mean + rates.variance / 2)).sum() == pytest.approx(8, rel=0.03)


def test_the_curvature_is_the_slope_of_the_score():
    dispersion = Dispersion.prior(trips_of((1, 2), [0, 0, 1, 1], [1, 2, 3, 4], [0, 9, 2, 30]))
    at, step = np.array([[0.3, -1.0]]), 1e-6
    fall = (dispersion.score(at - step)[0] - dispersion.score(at + step)[0]) / (2 * step)
    assert dispersion.score(at)[1] == pytest.approx(fall)


def test_the_likelihood_of_the_counts_is_scipys():
    """Catches of 5 kg or a multiple, at a rate of 5 kg an hour in the first cell and 10 in the last."""
    counts, effort = np.array([0, 3, 1, 0, 6]), np.array([1, 2, 3, 1, 3])
    trips = trips_of((1, 3), [2, 0, 2, 0, 0], effort, 5 * counts)
    likelihood = CountLikelihood(trips, np.log([[1, 1, 2]]), np.zeros((1, 3)))
    ratios, mean = np.array([1.5, 8]), effort * [2, 1, 2, 1, 1]
    found = likelihood.log_likelihood(lambda log_rate, _: 5 * ratios[:, None, None] * np.ones_like(log_rate))
    expected = [nbinom.logpmf(counts, mean / (ratio - 1), 1 / ratio).sum() for ratio in ratios]
    assert np.diff(found) == pytest.approx(np.diff(expected))


def test_the_filters_evidence_is_a_sum_over_every_pattern_of_shocks():
    """Two years measured with normal errors: only their difference tells, and it has 0 to 3 shocks in it."""
    likelihood = norm.pdf(shocks.GRID, [[-1], [-4]], 0.4)
    _, log_evidence = shocks._filter(likelihood)
    count = np.arange(4)[:, None, None, None]
    chance, drift, noise = np.meshgrid(shocks.SHOCK_CHANCE.values, shocks.SDS, shocks.SDS, indexing="ij")
    sd = np.sqrt(2 * 0.4**2 + drift**2 + 2 * noise**2 + count * shocks.SHOCK_SD**2)
    weight = np.array([1, 3, 3, 1]).reshape(count.shape) * chance**count * (1 - chance) ** (3 - count)
    exact = logsumexp(norm.logpdf(3, 0, sd), axis=0, b=weight)
    # The widest SDs reach the edge of the grid.
    difference = (log_evidence - exact)[:, :6, :6]
    assert np.ptp(difference) < 0.15 < np.ptp(exact[:, :6, :6]) / 20


@pytest.mark.parametrize("shape", [0.05, 1, 4, 300])
def test_the_continuous_gamma_draws_have_the_gammas_bounds(shape):
    draws = _gamma(np.full(400_000, float(shape)), np.random.default_rng(1))
    shares = gamma.cdf(np.quantile(draws, [0.025, 0.5, 0.975]), shape)
    assert shares == pytest.approx([0.025, 0.5, 0.975], abs=0.004)


def test_importance_sampling_finds_a_narrow_posterior_far_from_the_prior():
    prior = JointLognormal.independent((1, 1), (1, 2))
    posterior = fit_posterior(prior, lambda values: -((np.log(values[:, 0]) - 4) ** 2) / (2 * 0.04), prior)
    # Precisions of 1 and 25 give a mean of 4·25/26. The second parameter keeps its prior.
    assert posterior.mean[0] == pytest.approx(100 / 26, abs=0.05)
    assert np.diag(posterior.covariance) == pytest.approx([1 / 26, 4], rel=0.35)
