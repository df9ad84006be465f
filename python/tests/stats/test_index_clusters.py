"""An index's errors by trips and vessels: against R, by hand, and by simulation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from index_support import cells_of, cluster_cells_of, simulate_trips
from scipy import stats

from bycatch.methods.index.findings import findings_of
from bycatch.stats.index import sandwich as sandwiches
from bycatch.stats.index.standardise import Plan, combine, standardise
from bycatch.study.series import CatchSeries

REFERENCE = Path(__file__).parents[1] / "index_reference"
FROM_R = pd.read_csv(REFERENCE / "clusters.csv").groupby(["clusters", "model", "quantity"])["value"]
TERMS = ["area", "depth"]


def index_of(hauls, plan, cluster="trip"):
    factors = [*plan.terms, *plan.candidates]
    cells, by_cluster = (
        cells_of(hauls, factors, plan.constant),
        cluster_cells_of(hauls, cluster, factors, plan.constant),
    )
    return standardise(cells, plan, by_cluster)


def trips(seed=1, **keys):
    return simulate_trips(np.random.default_rng(seed), 8, **keys)


@pytest.mark.parametrize("cluster", ["trip", "vessel"])
def test_the_year_means_have_the_errors_of_rs_club_sandwich(cluster, monkeypatch):
    monkeypatch.setattr(sandwiches, "MOST_NUMBERS", 1000)
    hauls = pd.read_csv(REFERENCE / "hauls.csv").sort_values(["year", "area"], kind="stable")
    hauls["trip"] = (1000 * (hauls.year - 2000) + hauls.groupby("year").cumcount()) // 2
    hauls["vessel"] = hauls.trip % 7
    index = index_of(hauls, Plan(TERMS, constant=0.1), cluster)
    fit = index.fits["positive"]
    part = sandwiches.sandwich(fit, fit.design, fit.solution, cluster_cells_of(hauls, cluster, TERMS, 0.1))
    se, degrees_of_freedom = (
        FROM_R.get_group((cluster, "single", name)).to_numpy() for name in ("mean_se", "mean_df")
    )
    assert np.linalg.norm(part.scores @ part.influence, axis=0) == pytest.approx(se)
    # R's are Satterthwaite's, which the effective number of clusters only approximates.
    assert index.yearly.degrees_of_freedom == pytest.approx(degrees_of_freedom, rel=0.05)


def test_one_year_of_equal_trips_has_the_error_of_the_mean_of_their_means():
    """Three trips have log means of 1, 2 and 6, and two hauls each, half a unit either side.

    Their residuals are −2, −1 and 3, so their parts in the mean's error are those over √6. Their sums of
    squares are 8.5, 2.5 and 18.5, of 29.5 on 5 degrees of freedom.
    """
    logs = np.array([0.5, 1.5, 1.5, 2.5, 5.5, 6.5])
    yearly = index_of(
        pd.DataFrame({"year": 1, "trip": [1, 1, 2, 2, 3, 3], "rate": np.exp(logs)}), Plan()
    ).yearly
    errors = np.array([-2, -1, 3]) / np.sqrt(6) + (np.array([8.5, 2.5, 18.5]) - 29.5 / 3) / 5 / 2
    assert yearly.se / yearly.estimate == pytest.approx([np.linalg.norm(errors)])
    assert yearly.degrees_of_freedom == pytest.approx([2])


@pytest.mark.parametrize("part", ["proportion", "positive"])
def test_the_random_effects_keep_the_variance_that_generalised_least_squares_gives_them(part):
    hauls = simulate_trips(np.random.default_rng(3), 8, spread=1, interaction=0.6)
    hauls = hauls[hauls.rate > 0] if part == "positive" else hauls
    fit = index_of(hauls, Plan(TERMS, random={part: ["area"]})).fits[part]
    cells = fit.cells
    x = fit.design.matrix.toarray()
    pairs = cells.codes["year"] * 4 + cells.codes["area"]
    random = fit.variances["area"] * (pairs[:, None] == pairs)
    chance = stats.logistic.cdf(fit.solution.predictor)
    weights = cells.responses if part == "positive" else cells.hauls * chance * (1 - chance)
    inverse = np.linalg.inv(random + np.diag(fit.residual_variance / weights))
    to_means = fit.means.contrasts @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse)
    found = sandwiches.sandwich(fit, fit.design, fit.solution, cluster_cells_of(hauls, "trip", TERMS))
    assert fit.variances["area"] > 0
    assert found.random_covariance == pytest.approx(to_means @ random @ to_means.T, abs=1e-8)


def test_a_year_whose_catch_came_from_one_trip_has_an_estimate_and_no_error():
    hauls = trips()
    hauls.loc[(hauls.year == 2001) & (hauls.trip != hauls.trip[hauls.rate.gt(0).idxmax()]), "rate"] = 0
    index = index_of(hauls, Plan(TERMS))
    assert [status == "one_cluster" for status in index.status] == [True] + [False] * 5
    assert index.yearly.estimate == pytest.approx(
        standardise(cells_of(hauls, TERMS), Plan(TERMS)).yearly.estimate
    )
    assert (
        np.isnan([index.yearly.se[0], index.yearly.scaled_log_se[0]]).all()
        and (index.yearly.se[1:] > 0).all()
    )


def test_a_year_that_one_trip_links_to_the_rest_has_no_error():
    hauls = trips(presence=9)
    hauls.loc[(hauls.year == 2001) & (hauls.trip > 0), "area"] = 9
    index = index_of(hauls, Plan(TERMS, constant=0.1))
    assert [status == "one_cluster" for status in index.status] == [True] + [False] * 5


def test_vessels_can_be_both_a_term_and_the_clusters():
    index = index_of(trips(presence=9), Plan(["vessel"], constant=0.1), "vessel")
    assert index.status == ["ok"] * 6


def test_the_warning_of_clustered_trips_names_the_key_and_goes_once_it_is_used():
    hauls, plan = trips(), Plan(TERMS)
    cells = cells_of(hauls, TERMS)
    before, after = (
        {
            each.check: each
            for each in findings_of(CatchSeries("a", 1, "shark", "all", []), cells, index, design_effect=3)
        }
        for index in (standardise(cells, plan), index_of(hauls, plan))
    )
    assert "`clusters: trip`" in before["index_clustered_trips"].message
    assert not [each for each in after.values() if each.severity == "warning"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*(st.integers(0, top) for top in (2, 2, 3, 3))), min_size=1, max_size=30),
    st.sampled_from(
        [Plan(["area"]), Plan(["area"], constant=0.5), Plan(["area"], random={"positive": ["area"]})]
    ),
)
def test_any_hauls_keep_their_estimates_and_have_an_error_or_a_reason(rows, plan):
    hauls = pd.DataFrame(rows, columns=["year", "area", "trip", "rate"])
    index, plain = index_of(hauls, plan), standardise(cells_of(hauls, ["area"], plan.constant), plan)
    np.testing.assert_array_equal(index.yearly.estimate, plain.yearly.estimate)
    for year, status in enumerate(index.status):
        if index.yearly.estimate[year] > 0 and status not in ("one_cluster", "no_variance"):
            assert (
                0 < index.yearly.se[year] < np.inf and 1 <= index.yearly.degrees_of_freedom[year] <= 3 + 1e-9
            )
        else:
            assert np.isnan(index.yearly.se[year])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cluster", "plan", "fishery"),
    [
        ("trip", Plan(TERMS), {"trips": 4}),
        ("trip", Plan(TERMS), {"trips": 30}),
        ("trip", Plan(TERMS, constant=0.1), {"trips": 10, "presence": 4}),
        ("trip", Plan(TERMS, random={"positive": ["area"]}), {"trips": 12, "interaction": 0.4}),
        ("vessel", Plan(TERMS), {"trips": 30, "spread": 0.3, "by_vessel": 0.5}),
    ],
    ids=["4 trips", "30 trips", "lognormal", "mixed", "vessels"],
)
def test_intervals_hold_the_truth_where_those_of_independent_hauls_do_not(cluster, plan, fishery):
    random, surveys = np.random.default_rng(2002), []
    for _ in range(200):
        hauls = simulate_trips(random, **fishery)
        index = index_of(hauls, plan, cluster)
        plain, yearly = (
            combine(cells_of(hauls, TERMS, plan.constant), index.fits, plan.constant),
            index.yearly,
        )
        errors = (
            yearly.se,
            yearly.degrees_of_freedom,
            yearly.scaled_log_se,
            yearly.scaled_degrees_of_freedom,
            plain.scaled_log_se,
        )
        surveys.append([yearly.estimate, *errors])
    estimate, se, degrees_of_freedom, scaled_se, scaled_degrees_of_freedom, plain_se = np.swapaxes(
        surveys, 0, 1
    )
    # The truth is the index of a survey with so many trips, each by a new vessel, that it hardly errs.
    spread = np.hypot(fishery.get("spread", 0.5), fishery.get("by_vessel", 0))
    large = simulate_trips(random, 5_000, spread=spread, presence=fishery.get("presence", 0.5))
    truth = standardise(
        cells_of(large, TERMS, plan.constant), Plan(TERMS, constant=plan.constant)
    ).yearly.estimate
    miss = np.log(estimate / truth) - np.log(estimate / truth).mean(axis=1, keepdims=True)

    def held(miss, log_se, degrees_of_freedom):
        """A year with no interval counts as a miss."""
        return np.mean(abs(miss) < stats.t.ppf(0.975, np.floor(degrees_of_freedom)) * log_se)

    of_index = held(np.log(estimate / truth), np.sqrt(np.log1p((se / estimate) ** 2)), degrees_of_freedom)
    of_trend, by_hauls = held(miss, scaled_se, scaled_degrees_of_freedom), held(miss, plain_se, np.inf)
    ratio = np.sqrt(np.nanmean(scaled_se**2) / np.nanmean(miss**2))
    print(f"index {of_index:.3f}, scaled {of_trend:.3f}, by hauls {by_hauls:.3f}, SE over error {ratio:.2f}")
    assert min(of_index, of_trend) >= 0.92 > by_hauls
    assert ratio == pytest.approx(1, abs=0.15)
