"""The sampler: its answers, its stopping rule and its seeds."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from bayesian_simulation import simulate
from scipy import stats

from bycatch.stats.bayesian.diagnostics import convergence, pool
from bycatch.stats.bayesian.fit import Sampling, fit
from bycatch.stats.bayesian.fleet import FleetEffort, TruncatedNormals
from bycatch.stats.bayesian.grouping import HaulRows, group_hauls
from bycatch.stats.bayesian.model import BayesianModel, ModelPriors, Normal
from bycatch.workers import in_workers

PRIORS = ModelPriors(Normal(-1.5, 0.7), Normal(0, 0.8), (0.6, 0.4), Normal(1, 0.5), (0.2, 3))
SHORT = Sampling(seed=1, chains=2, draws=100, max_draws=100, check=False)
COUNTS = np.array([0.0, 0, 0, 1, 0, 6, 0, 2])


@pytest.fixture(scope="module")
def one_cell():
    """Eight hauls in the first year and none in the second, started with too few draws."""
    rows = HaulRows(np.zeros((8, 1), int), np.full(8, 2.0), COUNTS, np.ones(8))
    model = BayesianModel(
        (2,), *group_hauls(rows, rows), ModelPriors(None, Normal(-1, 1), (), Normal(0, 0.5), (0.03, 5))
    )
    exact = TruncatedNormals(np.ones(2), np.zeros(2))
    fleet = FleetEffort.from_rows(np.array([[0], [1]]), exact, exact, np.arange(2))
    return fit(model, fleet, replace(SHORT, draws=250, max_draws=10_000))


def test_posterior_of_one_cell_matches_numerical_integration(one_cell):
    log_rates, sizes = np.linspace(-7, 5, 1201), np.linspace(0.03, 5, 200)
    precisions = np.exp(stats.norm.ppf(np.arange(0.005, 1, 0.01), 0, 0.5))
    prior = stats.norm.pdf(log_rates[:, None], -1, np.sqrt(1 + 1 / precisions)).sum(axis=1)
    chance = sizes / (sizes + 2 * np.exp(log_rates[:, None]))
    likelihood = np.prod([stats.nbinom.pmf(count, sizes, chance) for count in COUNTS], axis=0)
    joint = prior[:, None] * likelihood
    sampled = np.log(pool(one_cell.draws.totals))
    for draws, grid, density in [
        (sampled[:, 0], log_rates, joint.sum(axis=1)),
        (pool(one_cell.draws.dispersion), sizes, joint.sum(axis=0)),
        (sampled[:, 1], log_rates, prior),
    ]:
        below = np.interp(np.quantile(draws, [0.025, 0.5, 0.975]), grid, np.cumsum(density) / density.sum())
        assert (np.abs(below - [0.025, 0.5, 0.975]) < [0.015, 0.045, 0.015]).all()


def test_a_short_fit_runs_on_until_it_converges(one_cell):
    assert 250 < one_cell.draws.totals.shape[1] < 10_000
    assert convergence(one_cell.draws.totals).converged.all()


def test_the_prior_weighs_everything_in_a_year_without_hauls(one_cell):
    observed, unobserved = one_cell.prior_weights
    assert observed < 0.3
    assert unobserved > 0.85


@pytest.mark.slow
def test_intervals_hold_the_truth_at_their_stated_rate():
    """benchmarks/bayesian.py runs many more. Here 16 fisheries give 192 totals, correlated within each."""
    ranks = []
    for seed in range(16):
        made = simulate((12, 2, 2), PRIORS, 250, np.random.default_rng(seed))
        result = fit(made.model, made.fleet, replace(SHORT, seed=seed, chains=1, draws=150, max_draws=150))
        ranks.append(np.mean(pool(result.draws.totals) < made.totals, axis=0))
    off_centre = np.abs(np.array(ranks) - 0.5)
    assert 0.89 <= np.mean(off_centre < 0.475) <= 0.99
    assert 0.39 <= np.mean(off_centre < 0.25) <= 0.61


@pytest.mark.slow
def test_draws_depend_on_the_seed_and_not_on_the_number_of_processes():
    made = simulate((3, 2, 2), PRIORS, 100, np.random.default_rng(1))

    def starmap(function, calls):
        return in_workers(function, *zip(*calls, strict=True))

    first, again, other = (
        fit(made.model, made.fleet, replace(SHORT, seed=seed), how).draws.totals
        for seed, how in [(1, starmap), (1, itertools.starmap), (2, starmap)]
    )
    assert first.shape == (2, 100, 3)
    assert (first == again).all()
    assert (first != other).all()
    assert (first[0] != first[1]).all()
