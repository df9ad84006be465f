"""The recommended estimator on simulated fleets whose true catch is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recommended_support import Census, annual, fleet_of, trips_of

from bycatch.stats.recommended import fit as fitting
from bycatch.stats.recommended import rates as rate_fitting
from bycatch.stats.recommended import shocks
from bycatch.stats.recommended.estimate import estimate
from bycatch.stats.recommended.importance import JointLognormal
from bycatch.stats.recommended.inputs import Split

STEADY = np.ones((12, 1)) * [0.3, 1, 2]
FIGURES = ["estimate", "se", "lower", "upper"]


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def test_a_large_sample_agrees_with_the_ratio_estimator(rng):
    census = Census.simulate(np.ones((1, 1)), 8000, rng)
    trips = census.observe(0.25, rng)
    rate, effort = trips.catch.sum() / trips.effort.sum(), census.trips.effort.sum()
    total, n = rate * effort, len(trips.catch)
    se = (
        effort
        / trips.effort.mean()
        * np.sqrt((trips.catch - rate * trips.effort).var(ddof=1) / n * (1 - n / 8000))
    )
    year = annual(census.fleet, trips).iloc[0]
    assert year.estimate == pytest.approx(total, rel=0.003)
    assert [year.se, (total - year.lower) / 1.96, (year.upper - total) / 1.96] == pytest.approx(
        [se] * 3, rel=0.15
    )


@pytest.mark.parametrize("rate", [0.01, 1])
def test_intervals_hold_for_rare_and_common_species(rate, rng):
    census = Census.simulate(rate * STEADY * rng.lognormal(0, 0.3, STEADY.shape), 200, rng)
    fits = census.repeat(0.05, 15, rng)
    assert fits.holds.mean() >= 0.92
    assert fits.estimate.mean() == pytest.approx(fits.truth.mean(), rel=0.2)


def test_intervals_hold_for_sparse_heavy_tailed_weights(rng):
    trips = Census.simulate(0.1 * STEADY, 200, rng).trips
    census = Census(replace(trips, catch=np.rint(trips.catch * rng.lognormal(4, 1.5, len(trips.catch)))))
    fits = census.repeat(0.1, 15, rng)
    assert fits.holds.mean() >= 0.92
    assert (fits.upper / fits.truth).median() < 4


def test_a_stock_that_halves_in_one_year_is_followed(rng):
    fits = Census.simulate(STEADY * np.repeat([1, 0.5], 6)[:, None], 600, rng).repeat(0.15, 10, rng)
    # Pooling the two years would give 0.75 and 1.5.
    assert fits.ratio.groupby(level=0).mean()[[5, 6]].tolist() == pytest.approx([1, 1], abs=0.08)
    assert fits.holds[[5, 6]].mean() >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize(("where", "times"), [(np.s_[6], 5), (np.s_[6], 0.1), (np.s_[6, 1], 10)])
def test_a_spike_or_crash_stays_in_its_year(where, times, rng):
    rates = STEADY.copy()
    rates[where] *= times
    fits = Census.simulate(rates, 300, rng).repeat(0.15, 10, rng)
    assert fits.ratio.groupby(level=0).mean()[[5, 6, 7]].tolist() == pytest.approx([1, 1, 1], abs=0.15)
    assert fits.holds[6].mean() >= 0.8


@pytest.mark.parametrize("times", [0.01, 0.1, 10, 100])
def test_a_large_step_in_clumped_catch_is_followed_across_unobserved_years(times, rng):
    """Only 6 trips a year are seen, and a trip's catch has a CV over 1."""
    rates = 10 * min(1, 1 / times) * np.repeat([1, times], 6)[:, None]
    trips = Census.simulate(rates, 300, rng).trips
    mean = trips.at_rows(rates) * trips.effort
    census = Census(replace(trips, catch=rng.poisson(mean * rng.gamma(0.7, 1 / 0.7, len(mean))) * 1.0))
    observed = np.repeat([1, 0, 1], [5, 2, 5])
    fits = census.repeat(0.02 * observed, 8, rng)
    assert fits.ratio.groupby(level=0).median()[observed > 0].between(1 / 3, 3).all()
    assert fits.holds.mean() >= 0.92


def test_the_zeros_after_a_law_count(rng):
    """573 birds on 1.07 million hooks, then 4 on 0.74 million. Their split between trips is simulated.

    The later hauls imply 303 birds on 56 million hooks.
    """
    year = np.append(np.arange(25) % 5, 7 + np.arange(18) % 4)
    birds = np.append(rng.multinomial(573, rng.dirichlet(np.full(25, 0.6))), np.arange(18) < 4)
    trips = trips_of((11, 1), year, np.where(year < 5, 1.07 / 25, 0.74 / 18), birds)
    years = annual(fleet_of([[56]] * 11), trips)
    assert years.estimate[7:].between(303 / 3, 303 * 3).all()
    assert years.upper[7:].max() < 573 / 1.07 * 56 / 3


@pytest.mark.parametrize("after", [0, 0.01])
def test_after_mitigation_an_se_describes_its_interval(after, rng):
    rates = 25 * np.repeat([1, after], [6, 10])[:, None]
    trips = Census.simulate(rates, 200, rng).trips
    mean = trips.at_rows(rates) * trips.effort
    census = Census(replace(trips, catch=rng.poisson(mean * rng.gamma(0.5, 2, len(mean))) * 1.0))
    fits = census.repeat(0.03 * (np.arange(16) < 14), 4, rng)
    assert fits.holds.mean() >= 0.92
    assert (fits.se < fits.upper).all()
    # The lognormal interval that an assessment would take from the CV reaches about as far.
    log_se = np.sqrt(np.log1p((fits.se / fits.estimate) ** 2))
    assert (1.96 * log_se / np.log(fits.upper / fits.estimate)).between(0.8, 1.5).all()


def test_no_bound_is_above_what_the_fleet_would_take_if_every_haul_caught_the_record():
    """The rate swings a hundredfold from year to year, and nobody saw the last year's 100 hauls."""
    year = np.arange(60) % 6
    trips = trips_of((7, 1), year, 1, np.where(year % 2, np.tile([40, 0, 10, 25, 5], 12), 0))
    free, held = (
        annual(fleet_of([[100]] * 7), each) for each in (trips, replace(trips, hauls=60, record=40))
    )
    assert free.upper[6] > held.upper[6] == 100 * 40
    assert held.estimate.equals(free.estimate)
    assert held.upper[:6].equals(free.upper[:6])


def test_a_heavy_catch_that_is_unlikely_in_the_little_effort_left_is_within_the_bounds():
    trips = trips_of((1, 1), 0, 1, [0.01, 800, 1200] + [0] * 997)
    year = annual(fleet_of([[1001]]), trips).iloc[0]
    assert year.lower == trips.catch.sum()
    assert year.lower < year.estimate < year.lower + 10 < year.upper


def test_a_species_that_comes_and_goes_may_be_absent_and_may_be_plentiful(rng):
    present = np.isin(np.arange(12), [2, 3, 8])[:, None]
    trips = Census.simulate(0.03 * present * STEADY, 200, rng).trips
    census = Census(replace(trips, catch=trips.catch * rng.lognormal(6, 1, len(trips.catch))))
    fits = census.repeat(0.1, 10, rng)
    assert (fits.lower[fits.truth == 0] == 0).all()
    assert fits.holds[fits.truth > 0].mean() >= 0.8
    assert fits.estimate[fits.truth == 0].mean() < fits.estimate[fits.truth > 0].mean() / 5


def test_two_catches_give_the_ratio_estimate_and_move_it_smoothly():
    equal, unequal = (
        annual(fleet_of([[4000]]), trips_of((1, 1), 0, 1, [50, second] + [0] * 38))[FIGURES].to_numpy()[0]
        for second in (50, 50.1)
    )
    assert equal[0] == pytest.approx(100 / 40 * 4000, rel=0.05)
    assert unequal == pytest.approx(equal, rel=0.005)


def test_a_small_change_in_one_catch_moves_no_year_much(rng):
    census = Census.simulate(0.05 * STEADY * np.repeat([1, 0.1], 6)[:, None], 100, rng)
    trips = census.observe(0.1, rng)
    largest = np.arange(len(trips.catch)) == trips.catch.argmax()
    nudged = [replace(trips, catch=trips.catch * (1 + step * largest)) for step in np.linspace(0, 0.05, 8)]
    figures = np.array([annual(census.fleet, one)[["estimate", "se", "upper"]] for one in nudged])
    assert np.abs(np.diff(np.log(figures), axis=0)).max() < 0.05


def test_unobserved_years_are_estimated_less_surely_the_further_they_are(rng):
    census = Census.simulate(STEADY, 200, rng)
    years = annual(census.fleet, census.observe(np.repeat([0, 0.2], 6), rng))
    assert years.estimate.tolist() == pytest.approx(census.truth, rel=0.25)
    spread = years.upper / years.lower
    assert spread[0] > spread[5] > spread[6:].max()


def test_a_stratum_never_observed_is_uncertain():
    trips = trips_of((1, 2), 0, 1, np.tile([0, 1, 2, 1], 50))
    year = annual(fleet_of([[1000, 1000]]), trips).iloc[0]
    assert year.stratum_estimate == pytest.approx([1000, 1000], rel=0.1)
    assert year.stratum_se[1] > 10 * year.stratum_se[0]


def test_a_species_never_caught_has_about_the_exact_poisson_limit():
    year = annual(fleet_of([[10_000]]), trips_of((1, 1), 0, 1, np.zeros(100))).iloc[0]
    assert (year.estimate, year.lower) == (0, 0)
    exact = -np.log(0.025) / 100 * 9900
    assert exact <= year.upper < 2 * exact


@pytest.mark.parametrize("fleet_share", [1, 0.5])
def test_with_nothing_unobserved_the_total_is_the_observed_catch(fleet_share, rng):
    census = Census.simulate(STEADY, 10, rng)
    years = annual(fleet_of(census.trips.cell_effort * fleet_share), census.trips)
    assert (years[["estimate", "lower", "upper"]].to_numpy() == census.truth[:, None]).all()
    assert not years.se.any()


def test_catch_where_the_fleet_has_no_effort_is_a_floor_and_not_an_addition():
    trips = trips_of((1, 2), np.repeat([0, 1], 100), 1, np.tile([0, 2], 100))
    assert annual(fleet_of([[1000, 0]]), trips).estimate[0] == pytest.approx(1000, rel=0.04)
    small = annual(fleet_of([[110, 0]]), trips).iloc[0]
    assert (small.lower, small.estimate, *small.stratum_estimate) == pytest.approx((200, 200, 200, 0))


@pytest.mark.parametrize(("errors", "added_cv"), [({"effort_cv": 0.2}, 0.1), ({"multiplier_cv": 0.2}, 0.2)])
def test_errors_in_effort_add_their_variance(errors, added_cv):
    """Four equal strata halve the CV of independent errors, but not that of a shared one."""
    trips = trips_of((1, 4), np.repeat(np.arange(4), 200), 1, np.tile([0, 1, 2, 5], 200))
    exact, noisy = (annual(fleet_of([[1e4] * 4], **given), trips).iloc[0] for given in ({}, errors))
    assert noisy.se == pytest.approx(np.hypot(exact.se, added_cv * exact.estimate), rel=0.07)
    assert noisy.upper - noisy.lower == pytest.approx(3.92 * noisy.se, rel=0.07)


def test_a_trip_that_spans_strata_counts_once(rng):
    """Four trips with the same catch tell no more than one, which doubles the SE."""
    cell, catch = np.tile(np.arange(4), 200), np.repeat(rng.negative_binomial(1, 0.1, 200), 4)
    apart, whole = (
        annual(fleet_of([[1e4] * 4]), trips_of((1, 4), cell, 1, catch, trip)).se[0]
        for trip in (np.arange(800), np.arange(800) // 4)
    )
    assert whole / apart == pytest.approx(2, rel=0.12)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    shape=st.tuples(st.integers(1, 5), st.integers(1, 3)),
    rows=st.lists(
        st.tuples(st.integers(0, 14), st.integers(1, 500), st.sampled_from([0, 0, 0, 1, 2, 7, 900])),
        min_size=1,
        max_size=30,
    ),
    unit=st.sampled_from([0.001, 2.2046, 24]),
)
def test_results_are_ordered_add_up_and_ignore_units_and_row_order(shape, rows, unit):
    cell, effort, catch = np.array(rows).T
    trips = trips_of(shape, cell % np.prod(shape), effort, catch)
    fleet_effort = 3 * trips.cell_effort + 100
    years = annual(fleet_of(fleet_effort), trips)
    seen = trips.cell_catch.sum(axis=1)
    assert ((seen <= years.lower) & (years.lower <= years.estimate) & (years.estimate <= years.upper)).all()
    assert (years.upper > seen).all()
    assert (years.se <= (years.upper - years.lower) / 2.999).all()
    assert years.stratum_estimate.map(sum).tolist() == pytest.approx(years.estimate.tolist())

    # A species never caught has no catch to take a unit from.
    catch_unit = unit if catch.any() else 1
    converted = trips_of(shape, trips.cell[::-1], effort[::-1] / unit, catch[::-1] * catch_unit)
    again = annual(fleet_of(fleet_effort / unit), converted)
    assert again[FIGURES].to_numpy() / catch_unit == pytest.approx(years[FIGURES].to_numpy())


def misfits(census, trips):
    fit = estimate(census.fleet, trips).diagnostics
    names = ("has_extreme_catch", "catch_ignores_effort", "strata_diverge", "implausible")
    return {name for name in names if getattr(fit, name)}


def test_each_misfit_is_found_alone_and_a_good_fit_has_none(rng):
    good = Census.simulate(STEADY, 300, rng)
    trips = good.observe(0.2, rng)
    assert misfits(good, trips) == set()
    assert misfits(good, replace(trips, catch=np.append(5000, trips.catch[1:]))) == {"has_extreme_catch"}
    flat = Census.simulate(STEADY, 300, rng, power=0)
    assert misfits(flat, flat.observe(0.2, rng)) == {"catch_ignores_effort"}
    crossing = Census.simulate(np.exp(np.outer(np.linspace(-1, 1, 20), [1, -1, 1, -1])), 200, rng)
    assert misfits(crossing, crossing.observe(0.2, rng)) == {"strata_diverge"}


def test_a_fit_that_hides_a_step_names_the_years(rng, monkeypatch):
    census = Census.simulate(STEADY * np.repeat([1, 0.1], [9, 3])[:, None], 100, rng)
    trips = census.observe(0.2, rng)
    assert not estimate(census.fleet, trips).diagnostics.implausible

    # With no room for years or cells to differ, the fit is one rate a stratum.
    rigid = shocks.Shocks(1e-6 * np.eye(12) * np.ones((32, 1, 1)), np.zeros((32, 12, 3)), np.zeros((12, 3)))
    monkeypatch.setattr(fitting, "draw_shocks", lambda *_: rigid)
    monkeypatch.setattr(fitting, "_fit_sds", lambda *_: JointLognormal.independent((1, 0.1), (0.01, 0.1)))
    run = estimate(census.fleet, trips).diagnostics.implausible[0]
    assert (run.first, run.last, run.observed) == (9, 11, trips.cell_catch[9:].sum())
    assert run.expected > 5 * run.observed


def test_a_fit_cut_short_says_so(rng, monkeypatch):
    census = Census.simulate(STEADY, 50, rng)
    trips = census.observe(0.2, rng)
    assert estimate(census.fleet, trips).diagnostics.converged
    monkeypatch.setattr(rate_fitting, "MOST_STEPS", 1)
    assert not estimate(census.fleet, trips).diagnostics.converged


def test_joint_draws_move_no_year_and_their_parts_add_up():
    rng = np.random.default_rng(3)
    census = Census.simulate(np.full((3, 2), 0.5), 100, rng)
    trips, halves = census.observe(0.2, rng), Split(np.array([[1, 0.25], [0, 0.75]]), np.zeros((2, 2)))
    plain, joint = estimate(census.fleet, trips), estimate(census.fleet, trips, [halves] * 3)
    figures = [[(y.estimate, y.se, y.lower, y.upper) for y in fit.years] for fit in (plain, joint)]
    assert figures[0] == figures[1]
    parts = np.reshape([part.estimate for part in joint.drawn_parts], (3, 2))
    assert list(parts.sum(axis=1)) == pytest.approx([year.estimate for year in plain.years])
