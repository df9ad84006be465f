import numpy as np
import pandas as pd
import pytest

from bycatch.stats.design_effect import design_effects


def cell(*trips: list[tuple[float, float]]) -> dict:
    """The sums of one stratum, from each trip's hauls as (catch, effort)."""
    hauls = np.concatenate(trips)
    sums = {"analysis": "a", "series_id": 1, "catch": hauls[:, 0].sum(), "effort": hauls[:, 1].sum()}
    for unit, rows in (("haul", hauls), ("trip", np.array([np.sum(trip, axis=0) for trip in trips]))):
        y, e = rows.T
        sums |= {f"{unit}s": len(y), f"{unit}_products": y @ e}
        sums |= {f"{unit}_catch_squares": y @ y, f"{unit}_effort_squares": e @ e}
    return sums


def of(*cells: dict) -> pd.Series:
    return design_effects(pd.DataFrame(cells)).iloc[0]


# The rate is 12/6 = 2. The hauls' residuals are 3, 1, -4 and 0, and the trips' are 4, -4 and 0.
THREE_TRIPS = cell([(5, 1), (3, 1)], [(0, 2)], [(4, 2)])
BY_TRIPS, BY_HAULS = 32 * 3 / 2, 26 * 4 / 3


def test_the_design_effect_is_the_ratio_of_the_two_variances():
    assert of(THREE_TRIPS).design_effect == pytest.approx(BY_TRIPS / BY_HAULS)


def test_variances_are_added_over_strata_before_they_are_divided():
    # The residuals are 1 and -1, by hauls and by trips alike.
    two_hauls = cell([(2, 1)], [(0, 1)])
    assert of(THREE_TRIPS, two_hauls).design_effect == pytest.approx((BY_TRIPS + 4) / (BY_HAULS + 4))


def test_a_stratum_of_one_trip_is_in_neither_variance_and_its_catch_is_counted():
    found = of(THREE_TRIPS, cell([(6, 1), (0, 1)]), cell([(2, 1)]))
    assert [found.design_effect, found.one_trip_share] == pytest.approx([BY_TRIPS / BY_HAULS, 6 / 20])


def test_hauls_that_all_have_one_rate_have_no_design_effect():
    assert np.isnan(of(cell([(0.1, 0.3), (0.7, 2.1)], [(0.3, 0.9)], [(1.1, 3.3)])).design_effect)


def test_no_sums_give_no_rows():
    assert design_effects(pd.DataFrame([THREE_TRIPS]).iloc[:0]).empty
