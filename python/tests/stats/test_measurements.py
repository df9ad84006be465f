"""Codes and changes of unit, among simulated measurements."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.stats.measurements import SortedSample, conversion_between, far_values, odd_parts

SHAPES = {
    "even": lambda random, size: random.uniform(20, 300, size).round(),
    "skewed": lambda random, size: random.lognormal(4, 0.5, size).round(),
    "bell": lambda random, size: random.normal(14, 3, size).round(1),
}


def sample(values):
    return SortedSample(np.sort(values), len(values) / 3)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("code", [0, 99.9, -999, 9999, 32767])
@pytest.mark.parametrize("rows", [40, 150])
def test_a_code_is_found_however_common(shape, code, rows):
    values = SHAPES[shape](np.random.default_rng(1), 500)
    assert list(far_values(np.r_[values, [code] * rows])) == [code]


def test_a_lost_decimal_point_and_two_codes_are_found_together():
    values = SHAPES["bell"](np.random.default_rng(1), 500)
    assert list(far_values(np.r_[values, 143, 999, 9999])) == [143, 999, 9999]


def test_long_tails_true_zeros_and_short_scales_have_no_far_values():
    random = np.random.default_rng(2)
    for _ in range(20):
        rain = random.exponential(10, 400).round(1) * (random.random(400) < 0.7)
        for values in (random.lognormal(0, 2, 400), rain, random.integers(0, 7, 400) * 1.0):
            assert not len(far_values(values))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(list(SHAPES)),
    st.sampled_from([(1.8288, 0), (1 / 1.8288, 0), (0.3048, 0), (-1, 0), (-1.8288, 0), (1000, 0)]),
    st.integers(0, 99),
)
def test_the_conversion_found_undoes_the_one_made(shape, made, seed):
    fleet = SHAPES[shape](np.random.default_rng(seed), 3000)
    found = conversion_between(sample(fleet[:600] / made[0]), sample(fleet))
    assert (found.scale, found.offset) == pytest.approx(made)


def test_fahrenheit_is_found():
    fleet = SHAPES["bell"](np.random.default_rng(3), 3000)
    found = conversion_between(sample(fleet[:300]), sample(fleet * 9 / 5 + 32))
    assert (found.scale, found.offset) == (1.8, 32)


@pytest.mark.parametrize("shape", SHAPES)
def test_observers_who_favour_one_end_have_the_same_unit(shape):
    random = np.random.default_rng(4)
    fleet = np.sort(SHAPES[shape](random, 3000))
    for power in (0, 1, 2):
        weights = np.arange(1.0, 3001) ** power
        hauls = random.choice(fleet, 400, replace=False, p=weights / weights.sum())
        assert conversion_between(sample(hauls), sample(fleet)) is None


def test_only_the_years_in_feet_are_odd():
    random = np.random.default_rng(5)
    years = [sample(SHAPES["even"](random, 150) / (0.3048 if year < 2 else 1)) for year in range(6)]
    assert {year: found.scale for year, found in odd_parts(years).items()} == {0: 0.3048, 1: 0.3048}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_zero_in_most_rows_is_a_code(shape):
    values = SHAPES[shape](np.random.default_rng(1), 500)
    assert list(far_values(np.r_[values, np.zeros(750)])) == [0]


def test_a_drift_to_deeper_water_is_no_change_of_unit():
    random = np.random.default_rng(6)
    assert odd_parts([sample(random.uniform(50, 110, 120) + 25 * year) for year in range(10)]) == {}


def test_values_cut_off_at_their_median_are_given_no_unit():
    hauls = SHAPES["skewed"](np.random.default_rng(7), 3000)
    found = conversion_between(sample(hauls), sample(hauls[hauls < 55]))
    assert not (found and found.is_clear)
