import numpy as np
import pandas as pd
import pytest

from bycatch.stats.mean_sizes import in_weight, mean_weights, means_by_trips


def means_of(*trips: list[float]) -> pd.Series:
    rows = [
        {"group": 1, "measured": len(each), "mean": np.mean(each), "variance": np.var(each)} for each in trips
    ]
    return means_by_trips(pd.DataFrame(rows), ["group"]).iloc[0]


def test_the_errors_of_a_mean_by_animals_and_by_trips():
    # The deviations from 6 are -4, -2, 0, 0, 1 and 5, and they add up to -6, 0 and 6 in the three trips.
    found = means_of([2, 4, 6], [6], [7, 11])
    assert list(found[["measured", "trips", "mean"]]) == [6, 3, 6]
    assert list(found[["sd", "se", "trip_se"]] ** 2) == pytest.approx([46 / 5, 46 / 5 / 6, 72 * 3 / 2 / 36])


def test_one_trip_has_no_error_by_trips_and_one_animal_no_sd():
    assert means_of([2, 4]).isna().pipe(lambda gaps: list(gaps.index[gaps])) == ["trip_se"]
    assert means_of([2])[["sd", "se", "trip_se"]].isna().all()


def group_of(*members: tuple) -> pd.Series:
    rows = pd.DataFrame(members, columns=["catch", "mean", "trip_se", "se"]).assign(group=1, measured=5)
    return mean_weights(rows, ["group"]).iloc[0]


def test_members_count_by_their_catch_and_add_the_larger_of_their_errors_in_full():
    found = group_of((3, 10, 2, 1), (1, 30, 1, 6))
    assert list(found[["mean_weight", "mean_weight_se", "measured"]]) == [15, (3 * 2 + 6) / 4, 10]


def test_a_member_without_an_error_or_a_mean_leaves_its_group_none():
    one_trip = group_of((3, 10, 2, 1), (1, 30, np.nan, 6))
    assert one_trip.mean_weight == 15 and np.isnan(one_trip.mean_weight_se)
    assert np.isnan(group_of((3, 10, 2, 1), (1, np.nan, np.nan, np.nan)).mean_weight)


def weight_of(animals, se, ci_lower, ci_upper, mean_weight_se) -> pd.Series:
    numbers = {"animals": animals, "se": se, "ci_lower": ci_lower, "ci_upper": ci_upper}
    return in_weight(
        pd.DataFrame([numbers], dtype=float).assign(mean_weight=2, mean_weight_se=mean_weight_se)
    ).iloc[0]


def test_the_variance_of_a_weight_is_that_of_a_product():
    found = weight_of(100, 30, 50, 200, 0.5)
    variance = 4 * 900 + 10_000 * 0.25 + 900 * 0.25
    assert [found.estimate, found.se**2, found.cv**2] == pytest.approx([200, variance, variance / 200**2])
    assert found.log_se**2 == pytest.approx(np.log(1.09 * 1.0625))


# The error of a mean of 2 whose interval reaches 1.2 on the log scale.
MEAN_SE = 2 * np.sqrt(np.expm1((1.2 / 1.96) ** 2))


def test_a_skewed_interval_is_widened_on_each_side_in_quadrature():
    found = weight_of(100, 30, 100 / np.exp(0.5), 100 * np.exp(1.6), MEAN_SE)
    assert [found.ci_lower, found.ci_upper] == pytest.approx([200 / np.exp(1.3), 200 * np.exp(2)])


def test_no_bycatch_weighs_nothing_and_keeps_its_upper_bound():
    found = weight_of(0, 0, 0, 10, MEAN_SE)
    assert list(found[["estimate", "se", "ci_lower", "ci_upper"]]) == pytest.approx(
        [0, 0, 0, 20 * np.exp(1.2)]
    )


def test_a_certain_zero_needs_no_error_of_the_mean():
    assert weight_of(0, 0, np.nan, np.nan, np.nan).se == 0


def test_a_mean_without_an_error_gives_no_interval():
    assert weight_of(100, 30, 0, 200, np.nan)[["se", "ci_lower", "ci_upper"]].isna().all()
