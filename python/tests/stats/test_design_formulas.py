"""The merging of cells, the test for hauls watched in part, and the shape of log rates."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kurtosis, skew

from bycatch.stats.design.coverage import seen_shares
from bycatch.stats.design.pooling import merge
from bycatch.stats.design.shape import mean_shape, normal_variances, skewness_and_kurtosis
from bycatch.stats.rates import Sums

HAULS = st.lists(st.tuples(st.integers(0, 9), st.integers(1, 9)), min_size=1, max_size=5)


def stacked(*cells):
    each = [vars(Sums.from_hauls(*np.transpose(hauls))) for hauls in cells]
    return Sums(**{name: np.concatenate([sums[name] for sums in each]) for name in each[0]})


@settings(max_examples=25, derandomize=True)
@given(HAULS, HAULS)
def test_merged_cells_have_the_sums_of_all_their_hauls(one, other):
    found = vars(merge(stacked(one, other), np.array([0, 0])))
    for name, value in vars(stacked(one + other)).items():
        assert found[name] == pytest.approx(value, abs=1e-9), name


@pytest.mark.parametrize(("cells", "is_in_part"), [(3, False), (5, True)])
@pytest.mark.parametrize("one_year", [True, False])
def test_short_hauls_are_taken_as_watched_in_part_only_beyond_three_sds(cells, is_in_part, one_year):
    # Hauls of 1 and 3 hours have a squared CV of 1/2. Two of 4 hauls with a quarter of the effort fall
    # 1 mean haul short, with a variance of 2 × 1/2 × 1/2. So k cells are √(2k) SDs short together.
    sums, series = stacked(*[[(1, 1), (1, 3)]] * cells), np.zeros(cells, int)
    year = series if one_year else np.arange(cells)
    share, found = seen_shares(sums, np.full(cells, 4.0), np.full(cells, 16.0), series, year)
    assert found.tolist() == [is_in_part and one_year] * cells
    assert share.tolist() == [0.25 if is_in_part and one_year else 0.5] * cells


@pytest.mark.parametrize(("fleet_effort", "is_in_part"), [(60.0, False), (1000.0, True)])
def test_hauls_that_are_alike_by_luck_take_the_cv_of_all_cells(fleet_effort, is_in_part):
    # The squared CVs are 0 and 1/2, so together 1/4. Two of 4 hauls have an SD of √(2 × 1/2 × 1/4) = 1/2,
    # and must fall 1.5 mean hauls short. Here they fall 2 − 4 × 8/effort short.
    sums = stacked([(1, 4), (1, 4)], [(1, 1), (1, 3)])
    efforts = np.array([fleet_effort, 8])
    _, found = seen_shares(sums, np.full(2, 4.0), efforts, np.zeros(2, int), np.arange(2))
    assert found.tolist() == [is_in_part, False]


def test_the_shape_is_scipys_and_its_errors_are_the_tabled_ones():
    logs = np.array([0.0, 1, 1, 2, 7, 3])
    sums = np.array([[6], [logs.mean()], [6 * logs.var()], [sum(logs**3)], [sum(logs**4)]])
    expected = [skew(logs, bias=False), kurtosis(logs, bias=False)]
    assert skewness_and_kurtosis(*sums).ravel() == pytest.approx(expected)
    # 6 × 10 × 9 / (8 × 11 × 13), and 4 × 99 / (7 × 15) times that.
    assert np.sqrt(normal_variances(np.array([10.0]))).ravel() == pytest.approx([0.687, 1.334], abs=5e-4)


@pytest.mark.parametrize(("skewness", "is_far"), [(1.65, False), (1.75, True)])
def test_two_cells_of_ten_hauls_are_skewed_beyond_chance_at_1_7(skewness, is_far):
    # 3.5 × 0.687 / √2
    shapes = np.array([[skewness - 1, skewness + 1], [0, 0]])
    means, found = mean_shape(shapes, np.array([10.0, 10]), np.array([0, 0]))
    assert (means[0, 0], found[0]) == (pytest.approx(skewness), is_far)
