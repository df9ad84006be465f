"""The errors of periods, replaced years and deaths, worked by hand."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest

from bycatch.stats.sums import DrawnTerm, least_upper_bound, variance_of_drawn_sum, widened
from bycatch.totals.dispositions import add_dispositions
from bycatch.totals.sums import add_up

# Each has a variance of 4/3, and they are uncorrelated.
ONE, OTHER = np.array([1.0, 1, 3, 3]), np.array([1.0, 3, 1, 3])


@pytest.mark.parametrize(("draws", "correlation"), [(ONE, 1), (OTHER, 0), (4 - ONE, -1)])
def test_draws_give_the_correlation_and_the_method_the_ses(draws, correlation):
    stated = [DrawnTerm(1, ONE, 3, 0), DrawnTerm(2, draws, 5, 0)]
    assert variance_of_drawn_sum(stated) == pytest.approx(9 + 100 + 2 * 30 * correlation)
    unstated = [term._replace(se=np.nan) for term in stated]
    assert variance_of_drawn_sum(unstated) == pytest.approx(4 / 3 * (1 + 4 + 4 * correlation))


def test_a_catch_in_under_half_a_percent_of_draws_is_independent_and_bounds_the_sum():
    rare = DrawnTerm(2, np.append(np.full(999, 5.0), 6), 0.1, 6)
    assert variance_of_drawn_sum([rare, rare]) == pytest.approx(2 * 0.2**2)
    assert least_upper_bound([rare, rare]) == 2 * 5 + 2 * 6


def test_draws_are_widened_about_the_estimate():
    assert widened(np.array([1.0, 4, 6]), 4, variance=1, more=3).tolist() == [0, 4, 8]


def terms(**columns):
    same = {"analysis": "a", "origin": "a", "series_id": 1, "by_level": False, "level": None, "weight": 1.0}
    undrawn = {"draws": None, "drawn_estimate": np.nan, "drawn_se": np.nan, "drawn_upper": np.nan}
    return pd.DataFrame(same | undrawn | {"replaced": False, "cv": np.nan} | columns)


def test_a_replaced_year_moves_with_its_source_and_adds_an_error_of_its_own():
    # 2001 copies 2000, which is 100 with an SE of 30, and is published with an SE of 50.
    rows = terms(sum_id=[1, 2, 2], period=[None, "p", "p"], year=[2001, 2000, 2001], source_year=2000)
    rows = rows.assign(estimate=100.0, replaced=rows.year == 2001, cv=0.5)

    def errors_of(weights):
        return weights.assign(variance=(30 * weights.weight) ** 2, interval="normal")

    year, period = add_up(rows, errors_of).itertuples()
    se = sqrt(60**2 + 50**2 - 30**2)
    assert (year.se, period.years_estimated) == (pytest.approx(50), 2)
    assert [period.estimate, period.se, period.ci_upper] == pytest.approx([200, se, 200 + 1.96 * se])


@pytest.mark.parametrize(("stated", "se"), [(10, 20), (1000, 380 / 3)])
def test_a_drawn_period_has_an_se_of_at_most_a_third_of_its_interval(stated, se):
    rows = terms(sum_id=1, period="p", year=[2000, 2001], source_year=[2000, 2001], estimate=90.0)
    rows = rows.assign(draws=[np.arange(201.0)] * 2, drawn_estimate=90, drawn_se=stated, drawn_upper=195)
    [period] = add_up(rows, lambda weights: weights[:0]).itertuples()
    assert [period.estimate, period.se, period.ci_lower, period.ci_upper] == pytest.approx([180, se, 10, 390])


def part(estimate, se, is_released):
    bounds = {"low": estimate - 1.96 * se, "high": estimate + 1.96 * se, "is_log": False}
    return bounds | {"estimate": estimate, "se": se, "is_released": is_released} | NO_DRAWS


NO_DRAWS = {"draws": None, "degrees_of_freedom": None}
PARTS = [part(100, 10, False), part(40, 5, True)]


def test_dispositions_add_their_errors_in_full():
    assert add_dispositions(PARTS, None, True, 155) == pytest.approx([15, 110.6, 169.4, 0.1587], abs=1e-3)


def test_the_error_of_a_mortality_is_that_of_a_product():
    # A rate with a CV of 0.4 gives three quarters of the releases' deaths, and the other rate is exact.
    rates = [{"mean": 0.25, "se": 0.1, "deaths": 30}, {"mean": 0.5, "se": 0, "deaths": 10}]
    se, *_ = add_dispositions(PARTS, rates, False, None)
    assert se == pytest.approx(sqrt(15**2 + 0.3**2 * (40**2 + 5**2)))
