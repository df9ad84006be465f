"""The checks of any method's figures, on sums worked by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bycatch.stats.draws import record_ceiling
from bycatch.stats.sanity import (
    OwnHauls,
    chance_of_catch,
    dispersion,
    incoherence,
    is_dominant,
)


def own_hauls(years, expected=None, raising=1.0, design_effect=1.0):
    """`years` has the catches of each year's hauls, which are all in one stratum and have one effort."""
    years = [np.array(year, float) for year in years]
    catch, largest = np.array([year.sum() for year in years]), np.array([year.max() for year in years])
    variance = np.array([len(year) * year.var(ddof=1) for year in years])
    expected = catch if expected is None else np.array(expected, float)
    return OwnHauls(
        series=np.zeros(len(years), int),
        positive_hauls=np.array([(year > 0).sum() for year in years], float),
        catch=catch,
        catch_variance=variance,
        raised_catch=raising * catch,
        raised_variance=raising**2 * variance,
        raised_expected=raising * expected,
        twice_raised_expected=raising**2 * expected,
        design_effect=np.full(len(years), design_effect),
        largest_catch=largest,
        raised_largest=raising * largest,
    )


# Its mean and its sample variance are both 1.
LIKE_POISSON = [0, 0, 1, 2, 2]


def test_the_dispersion_leaves_out_the_most_variable_year():
    assert dispersion(own_hauls([LIKE_POISSON, [0, 0, 1, 2, 300], LIKE_POISSON])) == pytest.approx(1)


@pytest.mark.parametrize("expected", [0.5, 12, 20])
def test_with_poisson_hauls_the_chance_is_the_exact_poisson_tests(expected):
    tail = min(stats.poisson.cdf(5, expected), stats.poisson.sf(4, expected))
    assert chance_of_catch(own_hauls([LIKE_POISSON], [expected], raising=40)) == pytest.approx(2 * tail)


def test_clustered_hauls_count_for_fewer():
    found = chance_of_catch(own_hauls([LIKE_POISSON], [20], design_effect=5))
    assert found == pytest.approx(2 * stats.poisson.cdf(1, 4))


def test_a_year_without_catch_takes_its_dispersion_from_the_others():
    hauls = own_hauls([[0, 0, 0, 0, 10], [0] * 5], [10, 10])
    assert chance_of_catch(hauls)[1] == pytest.approx(2 * np.exp(-1))


def test_a_run_of_years_is_one_test():
    hauls = own_hauls([LIKE_POISSON, [0] * 5, [0] * 5], [5, 3, 4])
    assert chance_of_catch(hauls, np.array([0, 1, 1]))[1:] == pytest.approx(2 * np.exp(-7))


def test_a_true_figure_seldom_disagrees_with_skewed_hauls():
    catches = np.random.default_rng(1).negative_binomial(0.1, 0.1 / 0.6, (400, 10, 50))
    chances = np.concatenate([chance_of_catch(own_hauls(years, [25] * 10)) for years in catches])
    assert (chances < 0.001).mean() < 0.003


@pytest.mark.parametrize(
    ("last_year", "lower", "is_found"),
    [
        ([1] * 20 + [300], 5, True),
        # A third of the catch, with an interval that does not reach the other hauls' 20, and one that does.
        ([1] * 20 + [10], 25, True),
        ([1] * 20 + [10], 15, False),
        # The year's only animal is all of its catch, and is nothing unusual.
        ([0] * 20 + [1], 1, False),
    ],
)
def test_a_dominant_haul(last_year, lower, is_found):
    hauls = own_hauls([LIKE_POISSON] * 3 + [last_year])
    assert list(is_dominant(hauls, hauls.catch, np.array([1, 1, 1, lower]))) == [False] * 3 + [is_found]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(1e-6, 1e9), st.floats(0, 3))
def test_a_lognormal_figure_is_coherent(estimate, cv):
    spread = np.exp(1.96 * np.sqrt(np.log1p(cv**2)))
    figure = np.array([[estimate], [cv * estimate], [estimate / spread], [estimate * spread]])
    assert incoherence(*figure) == [""]


@pytest.mark.parametrize(
    "figure", [(594, 7e9, 100, 900), (80, 5, 10, 70), (80, np.inf, 10, 90), (5, 1, -1, 9)]
)
def test_a_figure_that_contradicts_itself_is_not(figure):
    assert incoherence(*np.array(figure, float)[:, None]) != [""]


def test_few_hauls_or_no_catch_set_no_ceiling():
    assert list(record_ceiling(10, [3, 0, 3], 20, [29, 500, 30], fewest_hauls=30)) == [np.inf, np.inf, 30]
