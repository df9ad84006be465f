"""Each variance of an index, on so few hauls that it can be worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from index_support import cells_of, cluster_cells_of

from bycatch.stats.index import diagnostics, scaling
from bycatch.stats.index.cells import ClusterCells, Legs
from bycatch.stats.index.hausman import poisson_shift
from bycatch.stats.index.omitted_factor import omitted_factor_test
from bycatch.stats.index.part_models import IndexPart
from bycatch.stats.index.standardise import Plan, standardise

NONE = -np.inf
# Three areas have the log means 1, 2 and 6. The mean squares are 14 between them and 0.5 within.
AREAS = pd.DataFrame({"year": 1, "area": list("aabbcc"), "rate": np.exp([0.5, 1.5, 1.5, 2.5, 5.5, 6.5])})


def by_trips(hauls, plan, factors=()):
    return standardise(cells_of(hauls, factors), plan, cluster_cells_of(hauls, "trip", factors)).yearly


def without_boats(hauls, design_effect):
    cells = cells_of(hauls, ["boat"])
    index = standardise(cells, Plan())
    wider = replace(index.yearly, scaled_log_se=np.sqrt(design_effect) * index.yearly.scaled_log_se)
    return omitted_factor_test(cells, replace(index, yearly=wider), "boat")


def test_the_product_of_the_two_parts():
    """The rates 2 and 8 have the mean 5, with the variance 18/2. The proportion 0.2 has 0.2 × 0.8/10."""
    yearly = standardise(cells_of(pd.DataFrame({"year": 1, "rate": [2, 8] + [0] * 8})), Plan()).yearly
    assert yearly.estimate == pytest.approx([5 * 0.2])
    assert yearly.se**2 == pytest.approx([5**2 * 0.016 + 0.2**2 * 9])


def test_a_lognormal_index_has_the_variance_of_the_rate_plus_its_constant():
    """In each year the rates plus 1 are 2 and 8, so σ² is 2 ln² 2, and a log mean has half of that."""
    hauls, plan = pd.DataFrame({"year": [1, 1, 2, 2], "rate": [1, 7, 1, 7]}), Plan(constant=1)
    one, both = (standardise(cells_of(each, constant=1), plan).yearly for each in (hauls[:2], hauls))
    assert [*one.estimate, *one.se**2] == pytest.approx([5 - 1, 9])
    slope = (both.estimate + 1) / both.estimate
    assert both.scaled_log_se == pytest.approx(slope * np.log(2) / np.sqrt(2))


def test_the_covariance_of_the_logs_and_the_error_of_the_trend():
    """A year with m positive of n has the variance (1 − m/n)/m + σ²/m, and σ² is 6/4.

    All years share the variance of σ²/2, which is σ⁴/(2 × 4).
    """
    logs = [0, 2] + [NONE] * 8 + [1, 1, 3, 3] + [NONE] * 4
    index = standardise(cells_of(pd.DataFrame({"year": [1] * 10 + [2] * 8, "rate": np.exp(logs)})), Plan())
    own = [0.8 / 2 + 1.5 / 2, 0.5 / 4 + 1.5 / 4]
    covariance = scaling.log_covariance(index.fits, index.yearly.estimate, index.yearly.proportion, None)
    assert covariance == pytest.approx(np.diag(own) + 1.5**2 / 8)
    assert index.yearly.scaled_log_se == pytest.approx([np.sqrt(sum(own)) / 2] * 2)


def test_a_trips_errors_in_the_two_parts_add_before_they_are_squared():
    """Two like years have three trips of four hauls. Half are positive, and their logs have the mean 2."""
    logs = [0, NONE, NONE, NONE, 1, 3, NONE, NONE, 2, 2, 4, NONE] * 2
    hauls = pd.DataFrame({"year": np.arange(24) // 12, "trip": np.arange(24) // 4, "rate": np.exp(logs)})
    yearly, positives = by_trips(hauls, Plan()), np.array([1, 2, 3])
    # Each is a residual over the information, and over the root of 1 less the trip's leverage.
    in_log_proportion = (1 - 0.5) * (positives - 2) / (12 * 0.25) / np.sqrt(1 - 1 / 3)
    in_log_rate = np.array([-2, 0, 2]) / 6 / np.sqrt(1 - positives / 6)
    own = in_log_proportion + in_log_rate
    # The squares add up to 20 over 12 hauls, on 10 degrees of freedom. Both years' trips move σ²/2.
    in_variance = (np.array([4, 2, 4]) - positives * 20 / 12) / 10 / 2
    variance = ((own + in_variance) ** 2 + in_variance**2).sum()
    assert yearly.se / yearly.estimate == pytest.approx([np.sqrt(variance)] * 2)
    assert yearly.scaled_log_se == pytest.approx([np.sqrt(2 * own @ own) / 2] * 2)
    # With independent hauls, each trip would give these variances.
    weights = 4 * 0.25 * (0.5 / 3) ** 2 + 2 * positives / 6**2
    effective_trips = weights.sum() ** 2 / (weights @ weights)
    assert yearly.degrees_of_freedom == pytest.approx([effective_trips - 1] * 2)
    assert yearly.scaled_degrees_of_freedom == pytest.approx([2 * effective_trips - 1] * 2)


def test_a_level_that_one_trip_fished_adds_the_models_own_variance():
    """The year's mean is half of each area's, and σ² is 0.02. The third trip has no residual."""
    hauls = pd.DataFrame({"year": 1, "trip": [1, 2, 3], "area": list("aab"), "rate": np.exp([0, 0.2, 5])})
    yearly = by_trips(hauls, Plan(["area"]), ["area"])
    errors = np.array([-0.1, 0.1, 0]) / 4 / np.sqrt(1 - 1 / 2) + (np.array([0.01, 0.01, 0]) - 0.02 / 3) / 2
    assert (yearly.se / yearly.estimate) ** 2 == pytest.approx([errors @ errors + 0.02 / 4])
    # The trips' variances are as 1, 1 and 4, so they count as 6²/18 trips.
    assert yearly.degrees_of_freedom == pytest.approx([2 - 1])


def test_reml_gives_the_analysis_of_variance_of_balanced_data():
    fit = IndexPart("positive", cells_of(AREAS, ["area"])).fit(["year"], ["area"])
    assert [fit.residual_variance, fit.variances["area"]] == pytest.approx([0.5, (14 - 0.5) / 2])
    assert [*fit.means.mean, *fit.means.variance] == pytest.approx([3, 14 / 6])


def test_the_random_effects_add_their_variance_to_that_between_trips():
    """The effects take up 27/28 of each area's difference, which leaves a haul the leverage 1/(28 × 6)."""
    yearly = by_trips(AREAS.assign(trip=range(6)), Plan(random={"positive": ["area"]}), ["area"])
    residuals = np.repeat([-2, -1, 3], 2) / 28 + np.tile([-0.5, 0.5], 3)
    errors = residuals / 6 / np.sqrt(1 - 1 / 168) + (residuals**2 - np.mean(residuals**2)) / 5 / 2
    assert (yearly.se / yearly.estimate) ** 2 == pytest.approx([errors @ errors + 6.75 / 3])


@pytest.mark.parametrize("part", ["proportion", "positive"])
def test_a_variance_of_zero_is_found_among_millions_of_hauls(part):
    rows = [(year, area, rate) for year in range(3) for area in "abc" for rate in (0, 1, 4)]
    few = cells_of(pd.DataFrame(rows, columns=["year", "area", "rate"]), ["area"])
    many = replace(
        few, **{name: 1e6 * getattr(few, name) for name in ("hauls", "positives", "responses", "squares")}
    )
    assert IndexPart(part, many).fit(["year"], ["area"]).variances == {"area": 0}


def test_the_lack_of_fit_is_the_ratio_of_the_mean_squares():
    cells = cells_of(AREAS, ["area"])
    ratio, chance = diagnostics.overdispersion(cells, IndexPart("positive", cells).fit(["year"]))
    # F on 2 and n degrees of freedom exceeds x with the chance (1 + 2x/n)^(−n/2).
    assert [ratio, chance] == pytest.approx([28, (1 + 2 * 28 / 3) ** -1.5])


def test_a_thin_level_adds_its_variance_times_its_weight_squared():
    """Area b has 2 positive hauls of 4, and half of the weight. σ² is 42/40. Half of all hauls are empty."""
    logs = [-1, 1, NONE, NONE] * 21
    cells = cells_of(
        pd.DataFrame({"year": 1, "area": ["a"] * 80 + ["b"] * 4, "rate": np.exp(logs)}), ["area"]
    )
    [thin] = scaling.thin_levels(cells, standardise(cells, Plan(["area"])).fits)
    assert thin.log_variance == pytest.approx(0.5**2 * (1.05 / 2 + 0.5**2 / (4 * 0.25)))


@pytest.mark.parametrize(("dispersion", "swing", "inflation"), [(1, 0, 1), (3, 0, 3), (1, 100, 80 / 3)])
def test_a_shift_has_the_variance_that_a_comparison_within_levels_adds(dispersion, swing, inflation):
    """Four boats catch 4,000 in each of two years. A fifth adds 4,000 to the second, and links nothing.

    Swings of 100 in each boat's catch give a χ² of 8 × 100²/1,000, on 3 degrees of freedom.
    """
    year, boat = np.repeat([0, 1], [4, 5]), np.r_[0:4, 0:5]
    fitted = np.array([1000.0] * 8 + [4000])
    catch = fitted + swing * np.array([1, -1, 1, -1, -1, 1, -1, 1, 0])
    covariance = poisson_shift(year, boat, catch, fitted, dispersion * fitted, 2).covariance
    assert [-1, 1] @ covariance @ [-1, 1] == pytest.approx(inflation * (1 / 4000 - 1 / 8000), rel=0.01)


@pytest.mark.parametrize(("design_effect", "is_found"), [(2.4, True), (2.7, False)])
def test_an_omitted_factor_is_judged_by_the_errors_of_the_clusters(design_effect, is_found):
    """Boat a has 20 hauls in each year, with the logs ±1. Boat b adds 20 to the second, and is 2.6 higher.

    Fitting boats takes 1.3 off the change between the years. Without them, that change has the variance
    (60 + 40 × 1.3²)/58 × (1/20 + 1/40) = 0.165, so the shift is 3.2 SEs. Two are needed, so it matters up to
    a design effect of 2.56.
    """
    logs = np.tile([-1, 1], 30) + np.repeat([0, 0, 2.6], 20)
    hauls = pd.DataFrame({"year": np.repeat([1, 2, 2], 20), "boat": np.repeat(list("aab"), 20)})
    assert bool(without_boats(hauls.assign(rate=np.exp(logs)), design_effect)) == is_found


def test_a_shift_takes_each_levels_own_variance_but_no_less_than_the_average():
    """The shift is half of the second year's log ratio of boat 0 to boat 1. The average dispersion is 2."""
    catch = np.full(3, 4000.0)
    shift = poisson_shift(np.array([0, 1, 1]), np.array([0, 0, 1]), catch, catch, catch * [1, 1, 4], 2)
    assert [-1, 1] @ shift.covariance @ [-1, 1] == pytest.approx((2 / 4000 + 4 / 4000) / 4, rel=0.01)


@pytest.mark.parametrize(("design_effect", "is_clear"), [(1.45, True), (1.65, False)])
def test_a_shift_is_clear_by_the_rise_in_variance_times_the_design_effect(design_effect, is_clear):
    """Boat a has 40 hauls and then 2. Boat b has 38 in the second year, 3 higher, so the shift is 2.85.

    The change has the variance (80 + 1.9 × 3²)/78/20 without boats, and 80/77 × (1/40 + 1/2) with them.
    The shift is then 4.1 SEs, and 3.3 at a design effect of 1.54.
    """
    logs = np.tile([-1, 1], 40) + np.repeat([0, 3], [42, 38])
    hauls = pd.DataFrame({"year": np.repeat([1, 2], 40), "boat": np.repeat(["a", "b"], [42, 38])})
    assert without_boats(hauls.assign(rate=np.exp(logs)), design_effect).is_clear == is_clear


def test_the_released_names_still_work():
    hauls = AREAS.assign(trip=AREAS.area)
    yearly = standardise(cells=cells_of(hauls), plan=Plan(), legs=cluster_cells_of(hauls, "trip")).yearly
    assert Legs is ClusterCells
    assert yearly.freedom == pytest.approx([2]) and yearly.scaled_freedom is yearly.scaled_degrees_of_freedom
