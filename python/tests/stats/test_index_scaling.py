"""The error of the scaled index, against a hand calculation and against the spread of simulated surveys."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from index_support import cells_of, simulate

from bycatch.methods.index.findings import findings_of
from bycatch.stats.index.scaling import scaled_log_se
from bycatch.stats.index.standardise import Plan, standardise
from bycatch.study.series import CatchSeries

TERMS = ["area", "depth"]


def thin_level_findings(hauls, plan):
    cells = cells_of(hauls, TERMS, plan.constant)
    found = findings_of(CatchSeries("a", 1, "s", "all", []), cells, standardise(cells, plan), np.nan)
    return [each for each in found if each.check == "index_thin_level"]


def test_two_independent_years_by_hand():
    # Each moves by half of the difference of the two logs, whose variance is 0.09 + 0.16.
    found = scaled_log_se(np.array([1, 3, 0, np.nan]), np.diag([0.09, 0.16, 0, 0]), np.array([5, 5, 0, 5]))
    assert found == pytest.approx([0.25, 0.25, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("positives", [0, 1])
def test_a_year_with_hardly_any_catch_keeps_its_error_to_itself(positives):
    found = scaled_log_se(np.array([1, 3, 0.01]), np.diag([0.09, 0.16, 4]), np.array([5, 5, positives]))
    assert found == pytest.approx([0.25, 0.25, np.sqrt(4 + 0.25**2)])


def test_a_large_year_of_few_hauls_has_the_largest_error():
    hauls = simulate(1)
    few = hauls[hauls.rate > 0].head(4).assign(year=2000, rate=lambda rows: 1000 * rows.rate)
    errors = standardise(cells_of(pd.concat([few, hauls]), TERMS), Plan(TERMS)).yearly.scaled_log_se
    assert errors[0] > 1.5 * errors[1:].max()


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(0.1, 10), min_size=2, max_size=12), st.floats(0, 5), st.floats(0.01, 100))
def test_common_error_and_the_sizes_of_the_years_do_not_matter(estimates, common, unit):
    estimates, own = np.array(estimates), 0.04 * np.eye(len(estimates))
    found = scaled_log_se(estimates * unit, own + common, np.full(len(own), 9))
    assert found == pytest.approx(0.2 * np.sqrt(1 - 1 / len(own)))


@pytest.mark.parametrize(
    ("plan", "interaction"),
    [
        (Plan(terms=TERMS), 0),
        (Plan(terms=TERMS, constant=0.3), 0),
        (Plan(terms=TERMS, random={"positive": TERMS}), 0.3),
    ],
    ids=["delta", "lognormal", "mixed"],
)
@pytest.mark.slow
def test_it_matches_the_spread_of_simulated_surveys(plan, interaction):
    surveys = (simulate(seed, interaction=interaction) for seed in range(100))
    if interaction:
        # The logit part's variances are by maximum likelihood, which runs low with so few levels.
        surveys = (hauls[hauls.rate > 0] for hauls in surveys)
    fitted = [standardise(cells_of(hauls, TERMS, plan.constant), plan).yearly for hauls in surveys]
    spread = np.var([np.log(each.estimate) - np.log(each.estimate).mean() for each in fitted], axis=0, ddof=1)
    claimed = np.mean([each.scaled_log_se**2 for each in fitted])
    assert np.sqrt(claimed) == pytest.approx(np.sqrt(spread.mean()), rel=0.12)


def test_a_lone_catch_in_a_level_widens_the_estimate_but_not_the_trend_and_is_named():
    hauls, plan = simulate(1, hauls=3000), Plan(terms=TERMS)
    deep = hauls.head(60).assign(depth="abyss", rate=[2.0] + [0] * 59)
    before, after = (
        standardise(cells_of(each, TERMS), plan).yearly for each in (hauls, pd.concat([hauls, deep]))
    )
    assert (after.se / after.estimate > 3 * before.se / before.estimate).all()
    # The proportions fall, and so count for somewhat more on the log scale.
    assert after.scaled_log_se == pytest.approx(before.scaled_log_se, rel=0.4)
    [found] = thin_level_findings(pd.concat([hauls, deep]), plan)
    assert found.value == "abyss" and "abyss (1 positive of 60)" in found.message


def test_a_level_of_one_haul_is_named_in_a_lognormal_index():
    hauls = simulate(1)
    lone = pd.concat([hauls, hauls.head(1).assign(area="z")])
    assert [each.value for each in thin_level_findings(lone, Plan(terms=TERMS, constant=1))] == ["z"]


@pytest.mark.parametrize("years", [2, 6])
def test_well_sampled_levels_are_not_named(years):
    assert thin_level_findings(simulate(1, years=years), Plan(terms=TERMS)) == []
