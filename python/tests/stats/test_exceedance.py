"""The distributions that chances and summed bounds are taken from."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bycatch.stats.draws import through_bounds
from bycatch.stats.exceedance import chance_over, from_draws, from_interval, mortality_error
from bycatch.stats.sums import ReleaseMortality

QUICK = settings(max_examples=60, deadline=None, derandomize=True)


@pytest.mark.parametrize("limit", [0, 30, 100, 170, 900])
def test_an_interval_gives_back_the_distribution_that_made_it(limit):
    lognormal, cut = stats.lognorm(0.6, scale=100), stats.t(4, 100, 60)
    found = from_interval(100, *lognormal.interval(0.95), is_log=True)
    assert chance_over(found, limit) == pytest.approx(lognormal.sf(limit), abs=1e-4)
    found = from_interval(100, 0, cut.ppf(0.975), is_log=False, degrees_of_freedom=4.7)
    assert chance_over(found, limit) == pytest.approx(cut.sf(limit), abs=1e-4)


@QUICK
@given(
    st.floats(1e-6, 1e9), st.floats(0, 1), st.floats(1, 1e4), st.booleans(), st.none() | st.floats(0.5, 99)
)
def test_values_are_finite_ascending_and_hold_the_upper_bound(estimate, down, up, is_log, freedom):
    values = from_interval(estimate, estimate * round(down, 6), estimate * up, is_log, freedom)
    assert np.isfinite(values).all() and values[0] >= 0 and (np.diff(values) >= 0).all()
    assert chance_over(values, estimate * up) <= 0.025


def test_a_catch_that_equals_its_limit_has_not_passed_it():
    assert chance_over(from_draws(np.array([1, 2, 2, 3]) * 0.1 * 3), 0.6) == 0.25


def test_the_errors_of_two_rates_are_independent():
    rates = [ReleaseMortality(0.5, 0.15, 0.5), ReleaseMortality(0.1, 0.04, 0.5)]
    factors = mortality_error(rates)
    assert list(factors) == list(mortality_error(rates[::-1]))
    assert (factors.mean(), factors.std()) == pytest.approx((1, np.hypot(0.15, 0.2)), rel=0.003)


@QUICK
@given(st.integers(0, 99), st.floats(0, 50), st.floats(0.1, 500))
def test_stretched_draws_keep_their_order_and_meet_the_bounds(seed, lower, width):
    draws = np.random.default_rng(seed).gamma(2, 20, 401)
    stretched = through_bounds(draws, lower, lower + width)
    assert (np.diff(stretched[np.argsort(draws)]) >= -1e-9).all()
    assert np.quantile(stretched, [0.025, 0.975]) == pytest.approx([lower, lower + width], abs=1e-6)
