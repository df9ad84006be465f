"""Indices compared within the levels of a factor. All of the fleets are simulated."""

import numpy as np
import pandas as pd
import pytest

from bycatch.stats.confounding import is_never_repeated
from bycatch.stats.index.cells import YEAR, Cells
from bycatch.stats.index.hausman import hausman_test, poisson_shift
from bycatch.stats.index.omitted_factor import omitted_factor_test
from bycatch.stats.index.standardise import Plan, standardise

YEARS = np.arange(10)
# Each haul's year and level.
DESIGNS = {
    "crossed": (YEARS.repeat(120), np.tile(np.arange(4), 300)),
    "turnover": (YEARS.repeat(120), YEARS.repeat(120) + np.tile(np.arange(3), 400)),
    "calibrated": (np.r_[YEARS.repeat(120), [4] * 32], np.r_[[0] * 600, [1] * 632]),
}


def by_table(year, level, catch):
    """The index is each year's mean, as if the factor had been dropped."""
    years = pd.Series(catch).groupby(year)
    mean, variance = years.mean().to_numpy(), (years.sem() / years.mean()).to_numpy() ** 2
    shift = poisson_shift(year, level, catch, mean[year], (catch - mean[year]) ** 2, len(mean))
    return hausman_test(mean, np.diag(variance), np.bincount(year, catch > 0), shift)


def by_refit(year, level, catch):
    logs = pd.Series(np.log(np.where(catch > 0, catch, np.nan))).groupby([year, level])
    names = (YEAR, "boat")
    codes = {name: logs.size().index.get_level_values(at).to_numpy() for at, name in enumerate(names)}
    sums = logs.size(), logs.count(), logs.count(), logs.mean(), logs.var(ddof=0) * logs.count()
    levels = {name: list(map(str, range(own.max() + 1))) for name, own in codes.items()}
    cells = Cells(levels, codes, *(each.fillna(0).to_numpy(float) for each in sums))
    return omitted_factor_test(cells, standardise(cells, Plan()), "boat")


def rate(check, design, by_year=0.0, by_level=0.0, seeds=40):
    year, level = DESIGNS[design]
    mean = 3 * np.exp(by_year * year + by_level * level)
    catches = (np.random.default_rng(seed).negative_binomial(1, 1 / (1 + mean)) for seed in range(seeds))
    return np.mean([check(year, level, catch * 1.0) is not None for catch in catches])


@pytest.mark.parametrize("check", [by_table, by_refit])
@pytest.mark.parametrize(("design", "by_level"), [("turnover", 0.12), ("calibrated", np.log(2))])
def test_a_change_that_belongs_to_the_levels_is_found(check, design, by_level):
    assert rate(check, design, by_level=by_level) >= 0.8


@pytest.mark.parametrize("check", [by_table, by_refit])
@pytest.mark.parametrize(
    ("design", "by_year", "by_level"), [("crossed", 0.1, 0.3), ("turnover", 0, 0), ("calibrated", 0, 0)]
)
def test_sound_indices_are_spared(check, design, by_year, by_level):
    assert rate(check, design, by_year, by_level) <= 0.05


def test_the_shift_is_the_ratio_within_the_shared_level_over_the_plain_ratio():
    """Boat 0 catches 1,000 in both years. Boat 1 joins it with 3,000, so the plain rate doubles."""
    catch, fitted = np.array([1000.0, 1000, 3000]), np.array([1000.0, 2000, 2000])
    shift = poisson_shift(np.array([0, 1, 1]), np.array([0, 0, 1]), catch, fitted, fitted, 2)
    assert np.exp(np.diff(shift.value)) == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize(("a_year", "stay", "expected"), [(3, 0, True), (12, 0, False), (3, 1, False)])
def test_only_a_few_levels_that_never_return_are_an_assumption(a_year, stay, expected):
    year = YEARS.repeat(a_year)
    assert is_never_repeated(year, np.arange(len(year)) - stay * year, np.ones(len(year))) == expected
