"""Counts and weights with no column of units, among simulated amounts."""

import numpy as np
import pytest

from bycatch.checks.inputs.whole_amounts import Amounts, SeriesYear, species_in_two_units

RANDOM = np.random.default_rng(1)
COUNTS = 1 + RANDOM.poisson(0.6, 60)
WEIGHTS = (COUNTS * RANDOM.gamma(9, 1.3, 60)).round(1)


def part(values, species="ray", disposition="dead", year=2020):
    logs = np.log(values)
    sums = Amounts(len(values), sum(values % 1 == 0), values.sum(), logs.sum(), (logs**2).sum())
    return SeriesYear(species, disposition, year, sums)


def test_a_change_of_unit_between_years_reaches_the_group():
    messages = dict(
        species_in_two_units([part(COUNTS), part(WEIGHTS, year=2021)], {"rays": ["Ray"], "other": ["cod"]})
    )
    assert list(messages) == ["ray", "rays"]
    ratio = WEIGHTS.mean() / COUNTS.mean()
    assert (
        f"whole numbers for 2020, but decimals about {ratio:.0f} times as large for 2021" in messages["ray"]
    )


def test_dispositions_and_members_in_different_units():
    assert list(dict(species_in_two_units([part(COUNTS), part(WEIGHTS, disposition="live")], {}))) == ["ray"]
    assert list(
        dict(species_in_two_units([part(COUNTS), part(WEIGHTS, "skate")], {"rays": ["ray", "skate"]}))
    ) == ["rays"]


def test_finer_scales_and_small_discards_are_in_one_unit():
    assert not list(species_in_two_units([part(np.ceil(WEIGHTS)), part(WEIGHTS, year=2021)], {}))
    assert not list(
        species_in_two_units([part(np.ceil(50 * WEIGHTS), disposition="kept"), part(WEIGHTS)], {})
    )


@pytest.mark.parametrize(("difference", "count"), [(1.9, 0), (2.1, 1)])
def test_the_mean_logs_must_differ_by_four_standard_errors(difference, count):
    # Each year has 16 rows whose logs have a variance of 2, so the SE is √(2/16 + 2/16) = 0.5.
    counts = Amounts(16, 16, 16, 0, 16 * 2)
    weights = Amounts(16, 0, 160, 16 * difference, 16 * (2 + difference**2))
    years = [SeriesYear("ray", "dead", 2020, counts), SeriesYear("ray", "dead", 2021, weights)]
    assert len(list(species_in_two_units(years, {}))) == count
