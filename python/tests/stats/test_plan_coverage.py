import numpy as np
import pandas as pd
import pytest
from test_design_effect import BY_HAULS, BY_TRIPS, THREE_TRIPS, cell

from bycatch.stats.coverage_planning import plan_coverage, recent_rates

NO_TRIPS = pd.DataFrame([THREE_TRIPS | {"year": 0}]).iloc[:0]


def rates_of(*years: list[float], trips: pd.DataFrame = NO_TRIPS) -> pd.Series:
    """Each year, from 0, is given as its hauls' catches."""
    rows = [
        {"year": year, "hauls": len(y), "positive_hauls": (y > 0).sum(), "effort": 2 * len(y)}
        | {"catch": y.sum(), "catch_squares": y @ y, "is_count": (y % 1 == 0).all()}
        for year, y in enumerate(map(np.array, years))
    ]
    return recent_rates(pd.DataFrame(rows).assign(analysis="a", series_id=1), trips).iloc[0]


def trips_in(year: int) -> pd.DataFrame:
    return pd.DataFrame([THREE_TRIPS | {"year": year}])


def test_the_dispersion_is_the_sample_variance_over_the_mean():
    # The deviations from 2 are -2, 4, -2 and 0.
    found = rates_of([0, 6], [0, 2])
    assert list(found[["rate_first_year", "catch_a_haul", "effort_a_haul", "dispersion"]]) == [0, 2, 2, 8 / 2]


def test_counts_vary_at_least_as_a_poisson_does_and_weights_need_not():
    assert rates_of([1, 2]).dispersion == 1
    assert rates_of([1.5, 2.5]).dispersion == 0.5 / 2


def test_the_design_effect_of_trips_raises_the_dispersion():
    assert rates_of([0, 6, 0, 2], trips=trips_in(0)).dispersion == pytest.approx(4 * BY_TRIPS / BY_HAULS)


def test_a_design_effect_under_one_lowers_nothing():
    evened_out = pd.DataFrame([cell([(6, 1), (0, 1)], [(0, 1), (2, 1)]) | {"year": 0}])
    assert rates_of([0, 6, 0, 2], trips=evened_out).dispersion == 4


def test_a_change_is_clear_when_its_deviance_passes_twice_the_log_of_100():
    """The limit is 9.21. Catches of 1 and then 2 have the deviance 2(2 ln(4/3) + ln(2/3)) = 0.340 a pair."""
    assert [rates_of([1] * n, [2] * n).rate_first_year for n in (27, 28)] == [0, 1]
    # The design effect of 1.385 asks for 37.5 pairs.
    assert [rates_of([1] * n, [2] * n, trips=trips_in(0)).rate_first_year for n in (37, 38)] == [0, 1]


def test_the_level_of_the_test_is_shared_among_the_years_that_might_start_a_change():
    """With three years the limit is 2 ln 200 = 10.6, which takes 31.2 pairs."""
    assert [rates_of([1] * 15, [1] * (n - 15), [2] * n).rate_first_year for n in (31, 32)] == [0, 2]


def test_the_deviance_of_clumped_catch_is_divided_by_its_dispersion():
    """Ten times the catch has ten times the deviance, and the dispersion (5/3)·2n/(2n − 1)."""
    assert [rates_of([10] * n, [20] * n).rate_first_year for n in (5, 6)] == [0, 1]


def test_a_fall_that_a_clump_hides_shows_in_the_share_of_hauls_with_catch():
    """The deviance of 2n hauls, of which the first n catch, is 4n ln 2: 8.3 for n = 3, and 11.1 for n = 4."""
    assert [rates_of([1] * (n - 1) + [99], [0] * n).rate_first_year for n in (3, 4)] == [0, 1]


def test_the_last_of_two_changes_counts_and_only_the_trips_since_it():
    found = rates_of([9] * 90, [1] * 90, [3] * 90, [3] * 90, trips=trips_in(1))
    assert list(found[["rate_first_year", "rate_last_year", "catch_a_haul", "dispersion"]]) == [2, 3, 3, 1]


def test_a_catch_that_ceased_keeps_the_dispersion_of_all_years():
    found = rates_of([4] * 20, [0] * 20, trips=trips_in(0))
    assert found.has_ceased and found.dispersion == pytest.approx(160 / 39 / 2 * BY_TRIPS / BY_HAULS)


def plan_of(**changes) -> pd.Series:
    fishery = {"catch_a_haul": 0.01, "effort_a_haul": 2, "dispersion": 2.0, "fleet_effort": 600}
    fishery |= {"fleet_hauls": 1000.0, "share_of_haul_watched": np.nan}
    fishery |= {"is_count": True, "is_raised": False, "has_ceased": False}
    return plan_coverage(pd.DataFrame([fishery | changes])).set_index("coverage").loc[0.1]


def test_a_tenth_of_1000_hauls():
    """They catch one animal on average, in ln 2 clumps. One haul has a CV² of 200."""
    plan = plan_of()
    assert [plan.planned_hauls, plan.expected_cv**2] == pytest.approx([100, 900 / 999 * 2])
    assert plan.chance_of_any_bycatch == pytest.approx(0.5)
    assert plan.upper_limit_if_none == pytest.approx(np.sqrt(900 / 999) * 10 * np.log2(20))
    n = 1000 * plan.coverage_for_cv_30
    assert (1000 - n) / 999 * 200 / n == pytest.approx(0.09)


def test_hauls_that_are_half_watched_are_twice_as_many():
    plan = plan_of(share_of_haul_watched=0.5)
    assert plan.expected_cv**2 == pytest.approx(1900 / 1999 * 2)
    n = 1000 * plan.coverage_for_cv_30
    assert (2000 - n) / 1999 * 200 / n == pytest.approx(0.09)


def test_a_logbook_without_hauls_has_its_effort_over_the_mean_haul():
    plan = plan_of(fleet_hauls=np.nan, share_of_haul_watched=0.5)
    assert [plan.fleet_hauls, plan.share_of_haul_watched] == [300, 1]


def test_a_catch_that_ceased_has_no_chance_of_being_seen_worked_out():
    assert np.isnan(plan_of(catch_a_haul=0, has_ceased=True).chance_of_any_bycatch)


def test_raised_catch_has_no_finite_correction_and_is_no_count():
    plan = plan_of(is_raised=True)
    assert [plan.expected_cv**2, plan.coverage_for_cv_30] == pytest.approx([2, 200 / 0.09 / 1000])
    assert plan[["chance_of_any_bycatch", "upper_limit_if_none"]].isna().all()
