"""The Bayesian model's density, coordinates and fleet, against scipy and hand calculations."""

from dataclasses import replace

import numpy as np
import pytest
from bayesian_simulation import simulate
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import expit

from bycatch.stats.bayesian import predictive
from bycatch.stats.bayesian.diagnostics import convergence, summarise
from bycatch.stats.bayesian.fleet import FleetEffort, TruncatedNormals, draw_rates
from bycatch.stats.bayesian.grouping import HaulRows, drop_last_digits, group_hauls
from bycatch.stats.bayesian.laplace import find_coordinates
from bycatch.stats.bayesian.model import BayesianModel, ModelPriors, Normal
from bycatch.stats.bayesian.posterior import Parameters, log_posterior

PRIORS = ModelPriors(Normal(-1, 1), Normal(0.2, 0.8), (0.7, 0.4), Normal(0.5, 0.6), (0.1, 4))
quick = settings(max_examples=10, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32 - 1)


def fishery(seed, grand_mean=True):
    """Efforts are whole numbers here, so that hauls do fall into groups."""
    priors = PRIORS if grand_mean else replace(PRIORS, mean=None)
    made = simulate((3, 3, 2), priors, 200, np.random.default_rng(seed))
    return replace(made, hauls=made.hauls._replace(effort=np.ceil(made.hauls.effort)))


def density_by_scipy(made, point):
    model, hauls = made.model, made.hauls
    size = 0.1 + 3.9 * expit(point.dispersion_logit)
    cell = [model.cells.tolist().index(row) for row in hauls.cells.tolist()]
    means = hauls.effort * np.exp(point.log_rates[cell])
    terms = [term_map @ point.coefficients for term_map in model.term_maps]
    main = point.coefficients[0] + sum(term[level] for term, level in zip(terms, model.cells.T, strict=True))
    centred = [
        stats.multivariate_normal(
            cov=sd**2 * (np.eye(len(term)) - 1 / len(term)), allow_singular=True
        ).logpdf(term)
        for term, sd in zip(terms[1:], PRIORS.effect_sds, strict=True)
    ]
    return (
        stats.nbinom.logpmf(hauls.catch, size, size / (size + means)).sum()
        + stats.norm.logpdf(point.log_rates, main, np.exp(-point.log_precision / 2)).sum()
        + stats.norm.logpdf(point.coefficients[0], -1, 1)
        + stats.norm.logpdf(terms[0], 0.2, 0.8).sum()
        + sum(centred)
        + stats.norm.logpdf(point.log_precision, 0.5, 0.6)
        + stats.logistic.logpdf(point.dispersion_logit)
    )


@quick
@given(seeds)
def test_density_of_groups_is_scipys_density_of_single_hauls(seed):
    made, rng = fishery(seed), np.random.default_rng(seed)
    model = made.model
    one, other = (
        Parameters(rng.normal(size=7), *rng.normal(size=2), rng.normal(size=len(model.cells))) for _ in "ab"
    )
    assert len(model.hauls.cell) < 200
    assert log_posterior(model, one)[0] - log_posterior(model, other)[0] == pytest.approx(
        density_by_scipy(made, one) - density_by_scipy(made, other), abs=1e-8
    )


@quick
@given(seeds, st.booleans())
def test_gradient_matches_finite_differences(seed, grand_mean):
    model = fishery(seed, grand_mean).model
    coordinates = find_coordinates(model)
    position = np.random.default_rng(seed).normal(size=coordinates.size)
    differences = [
        (
            coordinates.log_density(model, position + step)[0]
            - coordinates.log_density(model, position - step)[0]
        )
        / 2e-4
        for step in 1e-4 * np.eye(coordinates.size)
    ]
    np.testing.assert_allclose(coordinates.log_density(model, position)[1], differences, atol=1e-5)


def test_coordinates_carry_their_jacobian():
    model = fishery(1).model
    coordinates = find_coordinates(model)

    def unexplained(position):
        jacobian = [
            np.hstack(coordinates.point(model, position + step))
            - np.hstack(coordinates.point(model, position - step))
            for step in 1e-4 * np.eye(coordinates.size)
        ]
        posterior = log_posterior(model, coordinates.point(model, position))[0]
        return coordinates.log_density(model, position)[0] - posterior - np.linalg.slogdet(jacobian)[1]

    one, other = np.random.default_rng(1).normal(0, 2, (2, coordinates.size))
    assert unexplained(one) == pytest.approx(unexplained(other), abs=1e-6)


@quick
@given(seeds)
def test_groups_ignore_row_order_and_last_digits(seed):
    hauls, rng = fishery(seed).hauls, np.random.default_rng(seed)
    order = rng.permutation(200)
    disturbed = HaulRows(*(column[order] for column in hauls))
    disturbed = disturbed._replace(effort=disturbed.effort * (1 + rng.normal(0, 1e-15, 200)))
    (cells, groups), (other_cells, other_groups) = (
        group_hauls(hauls, hauls),
        group_hauls(disturbed, disturbed),
    )
    np.testing.assert_equal([cells, vars(groups)], [other_cells, vars(other_groups)])


def test_dropping_last_digits_keeps_ten():
    values = np.array([0, 1e-7 / 3, 0.1 + 0.2, 7e11 / 3])
    np.testing.assert_allclose(drop_last_digits(values), values, rtol=2e-10)


def test_a_catch_needs_its_haul():
    hauls = HaulRows(np.array([[0]]), np.array([1.0]), np.array([3.0]), np.array([1.0]))
    with pytest.raises(ValueError, match="not among the hauls"):
        group_hauls(hauls, hauls._replace(effort=np.array([2.0])))


def test_effort_is_a_normal_cut_at_zero():
    rng = np.random.default_rng(1)
    draws = TruncatedNormals(np.full(5000, 1.0), np.full(5000, 2.0)).draw(rng)
    exact = stats.truncnorm(-0.5, np.inf, loc=1, scale=2)
    assert stats.kstest(draws, exact.cdf).pvalue > 0.01
    normals = TruncatedNormals(np.array([1.0, 7.0, 0.0]), np.array([2.0, 0.0, 0.0]))
    np.testing.assert_allclose(normals.moments(), [[exact.mean(), 7, 0], [exact.var(), 0, 0]])
    assert normals.draw(rng)[1:].tolist() == [7, 0]


def test_each_of_many_fleet_rows_is_cut_and_a_year_shares_its_multiplier():
    rng, cells = np.random.default_rng(1), np.array([[0, 0], [0, 1]])
    rows = TruncatedNormals(np.r_[np.ones(300), 5], np.r_[np.full(300, 2.0), 0])
    fleet = FleetEffort.from_rows(
        cells, TruncatedNormals(np.array([3.0]), np.array([0.5])), rows, np.r_[np.zeros(300, int), 1]
    )
    draws = np.array([fleet.draw_effort(rng) for _ in range(2000)])
    multipliers, row = draws[:, 1] / 5, stats.truncnorm(-0.5, np.inf, loc=1, scale=2)
    assert multipliers.std() == pytest.approx(0.5, rel=0.06)
    assert np.mean(draws[:, 0] / multipliers) == pytest.approx(300 * row.mean(), rel=0.003)
    assert np.std(draws[:, 0] / multipliers) == pytest.approx(300**0.5 * row.std(), rel=0.06)


def test_only_a_cell_without_hauls_draws_a_new_local_term():
    rows = HaulRows(np.array([[0]]), np.ones(1), np.ones(1), np.ones(1))
    priors = ModelPriors(None, Normal(0, 1), (), Normal(0, 1), (0.03, 5))
    model, ones = BayesianModel((2,), *group_hauls(rows, rows), priors), np.ones((20_000, 1))
    cells, rng = np.array([[0], [1]]), np.random.default_rng(1)
    logs = np.log(draw_rates(model, cells, ones * [1, 2], 0.5 * ones[:, 0], 3 * ones, rng))
    assert [*logs.mean(axis=0), *logs.std(axis=0)] == pytest.approx([3, 2, 0, 0.5], abs=0.01)


def test_the_posterior_sd_by_hand():
    """The numbers from 0 to 9 have a sum of squares of 82.5 about their mean."""
    assert summarise(np.arange(10.0).reshape(2, 5, 1))["sd"] == pytest.approx([(82.5 / 9) ** 0.5])


def test_predictive_statistics_by_hand():
    rows = HaulRows(
        np.array([[0], [0], [0], [1]]), np.ones(4), np.array([0.0, 2, 9, 0]), np.array([6.0, 3, 1, 10])
    )
    _, hauls = group_hauls(rows, rows)
    cells = predictive.observed_cells(hauls)
    assert predictive.statistics(hauls, cells, np.array([True, True])).tolist() == [0.8, 9]
    assert predictive.statistics(hauls, cells, np.array([False, True])).tolist() == [1, 0]
    assert predictive.tail_probability(9, np.arange(10.0)) == 0.2


def test_replicated_hauls_are_empty_as_often_as_a_negative_binomial():
    rows = HaulRows(np.array([[0], [1]]), np.array([2.0, 1.0]), np.zeros(2), np.array([40_000.0, 10]))
    _, hauls = group_hauls(rows, rows)
    empty, largest = predictive.replicate_cells(hauls, np.array([0.0, -50]), 0.5, np.random.default_rng(1))
    assert empty[0] / 40_000 == pytest.approx((0.5 / 2.5) ** 0.5, abs=0.01)
    assert (empty[1], largest[1]) == (10, 0)


def test_convergence_fails_each_kind_of_bad_chain():
    good, apart, spread, sticky = np.random.default_rng(1).normal(size=(4, 2, 2000))
    apart[0] += 0.5
    spread[0] *= 2
    sticky = np.repeat(sticky[:, :250], 8, axis=1)
    overflowed = np.where(good > 3, np.inf, good)
    result = convergence(np.dstack([good, apart, spread, sticky, overflowed, np.zeros((2, 2000))]))
    assert result.converged.tolist() == [True, False, False, False, False, True]
    assert result.ess[[0, 3]] == pytest.approx([4000, 500], rel=0.2)
    assert (result.rhat[1:3] > 1.01).all()
