"""Each design-based variance, on samples small enough to work by hand. No test here builds a study."""

from math import exp, log, sqrt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.methods.design.clusters import SUMS
from bycatch.methods.design.fit import fit
from bycatch.methods.design.totals import errors_of_sums
from bycatch.stats.rates import Sums
from bycatch.study.schema import Study

CELL = ["year", "stratum_id"]
# The 97.5% points of Student's t, from tables.
T = {1: 12.706205, 2: 4.302653, 3: 3.182446, 8: 2.306004}


def frame(columns, **defaults):
    return pd.DataFrame({"year": 2000, "stratum_id": 1, **defaults, **columns})


def cell_sums(hauls):
    rates, logs = hauls.catch / hauls.effort, np.log((hauls.catch / hauls.effort)[hauls.catch > 0])
    sums = {name: value.item() for name, value in vars(Sums.from_hauls(hauls.catch, hauls.effort)).items()}
    sums |= {"catch": hauls.catch.sum(), "log_rate_cubes": sum(logs**3), "log_rate_fourths": sum(logs**4)}
    sums |= {"most_catch": hauls.catch.max(), "most_catch_haul": hauls.catch.idxmax()}
    return pd.Series(sums | {"most_rate": rates.max(), "most_rate_haul": rates.idxmax()})


def cluster_sums(hauls, method):
    rates = hauls.catch / hauls.effort
    logs = np.log(rates.where(rates > 0, 1))
    x, y = {"ratio": (hauls.effort, hauls.catch), "mean": (1, rates)}.get(method, (1, rates > 0))
    rows = hauls.assign(x=x * hauls.w, y=y * hauls.w, log_sum=logs, log_squares=logs**2)
    sums = rows.groupby([*CELL, "cluster_id"], as_index=False)[SUMS].sum()
    return sums.assign(most_y=sums.y, most_y_haul=0)


def merged(clusters):
    """As a build has them, with one row for all of the clusters that lie wholly in a cell."""
    is_whole = ~clusters.cluster_id.duplicated(keep=False)
    whole = clusters[is_whole].assign(clusters=1)
    products = {f"{a}_times_{b}": whole[a] * whole[b] for a in SUMS for b in SUMS if a <= b}
    rest = whole.drop(columns="cluster_id").assign(**products).groupby(CELL, as_index=False).sum()
    return pd.concat([clusters[~is_whole], rest])


def study_and_tables(hauls, fleet, study=None, layout=None, more=None, **keys):
    hauls = frame(hauls, effort=1.0, w=1.0, cluster_id=range(len(hauls["catch"])))
    fleet = frame(fleet, fleet_effort_se=0.0, multiplier_cv=0.0, fleet_hauls=np.nan)
    keys = {"method": "ratio", "strata": ["area"], "interval": "normal", **keys}
    source = {"file": "any.csv", "year": "year", "effort": "effort"}
    definition = {"hauls": source | {"vessel": "vessel"}, "fleet": source, "factors": ["area"]}
    definition |= {"catch": {"columns": {"ray": "ray"}}, "analyses": {"main": keys}}
    for key, value in (study or {}).items():
        definition[key] = definition.get(key, {}) | value
    clusters = cluster_sums(hauls, keys["method"])
    tables = {
        "series": pd.DataFrame({"species": ["ray"], "disposition": "all"}),
        "cells": hauls.groupby(CELL).apply(cell_sums).reset_index(),
        "cluster_cells": layout(clusters) if layout else clusters,
        **(more or {}),
    }
    tables = {name: table.assign(series_id=1) for name, table in tables.items()}
    tables |= {
        "strata": pd.DataFrame(
            {"stratum_id": [1, 2], "levels": [["a"], ["b"]], "label": ["area a", "area b"]}
        ),
        "fleet_strata": fleet,
        "observed_strata": hauls[CELL],
        "haul_places": hauls.assign(
            haul_number=hauls.index, file="hauls.csv", row=hauls.index + 2, haul_id=None
        )[["haul_number", "file", "row", "haul_id"]],
    }
    return Study.model_validate(definition), {
        name: each.assign(analysis="main") for name, each in tables.items()
    }


def fitted(*arguments, **keys):
    return fit(*study_and_tables(*arguments, **keys), map)


def first_year(*arguments, **keys):
    return fitted(*arguments, **keys).results["annual"].iloc[0]


ONE, TWO = {"fleet_effort": [100.0]}, {"stratum_id": [1, 2], "fleet_effort": [100.0, 10.0]}
BOTH_LAYOUTS = pytest.mark.parametrize("layout", [None, merged])
# The vessels caught 0, 4 and 8 in 1, 1 and 2 hours. So r = 3, and the residuals are −3, 1 and 2.
VESSELS = {"catch": [0, 4, 3, 5], "cluster_id": [1, 2, 3, 3]}
BY_VESSELS = 3 / 2 * (9 + 1 + 4) / 4**2


@BOTH_LAYOUTS
def test_a_ratio_by_clusters(layout):
    results = fitted(VESSELS, ONE, layout=layout, clusters="vessel", interval="lognormal").results
    year, spread = results["annual"].iloc[0], exp(T[2] * sqrt(log(1 + BY_VESSELS / 9)))
    assert [year.estimate, year.se] == pytest.approx([300, 100 * sqrt(BY_VESSELS)])
    assert [year.ci_lower, year.ci_upper] == pytest.approx([300 / spread, 300 * spread])
    for result in ("cell", "stratum"):
        assert results[result].rate_se.item() == pytest.approx(sqrt(BY_VESSELS))


@BOTH_LAYOUTS
def test_a_delta_lognormal_rate_by_clusters(layout):
    # The logs are 0, 1 and 5, so L = 2, their mean square about L is 14/3, and s² = 7. A positive haul's
    # influence on ln(rate) is 1/m − 1/n + (z − L)/m + ((z − L)² − 14/3)/2(m − 1), and an empty one's is −1/n.
    hauls = {"catch": [1, exp(1), exp(5), 0], "cluster_id": [1, 2, 3, 1]}
    influences = np.array([1 / 12 - 2 / 3 - 1 / 6 - 1 / 4, 1 / 12 - 1 / 3 - 11 / 12, 1 / 12 + 1 + 13 / 12])
    year = first_year(hauls, ONE, layout=layout, method="lognormal", clusters="vessel")
    assert year.estimate == pytest.approx(100 * 3 / 4 * exp(2 + 7 / 2))
    assert year.se / year.estimate == pytest.approx(sqrt(3 / 2 * influences @ influences))


@BOTH_LAYOUTS
def test_one_cluster_has_an_se_equal_to_its_rate_and_equal_rates_have_none(layout):
    hauls = {"catch": [1, 5], "cluster_id": [1, 1]}
    assert first_year(hauls, ONE, layout=layout, clusters="vessel").se == pytest.approx(300)
    hauls = {"catch": [0.3, 0.9, 2.1], "effort": [0.1, 0.3, 0.7]}
    assert first_year(hauls, ONE, layout=layout, clusters="vessel").se == 0


def test_weighted_hauls_are_clusters_of_one():
    # Σwy/Σwx = 14/4, and the weighted residuals are ±1.5.
    year = first_year({"catch": [2, 4], "w": [1, 3]}, ONE, {"hauls": {"weight": "w"}})
    se = 100 * sqrt(2 * 4.5 / 16)
    assert [year.estimate, year.se, year.ci_upper] == pytest.approx([350, se, 350 + 1.96 * se])


@pytest.mark.parametrize(("catch", "se"), [([1, 3, 0, 4], 120), ([1, 3, 4, 0], 80)])
def test_vessels_that_fish_two_strata_add_their_errors_before_squaring(catch, se):
    # The rates have SEs of 1 and 2, and the two vessels make them err together or oppositely.
    hauls = {"catch": catch, "stratum_id": [1, 1, 2, 2], "cluster_id": [1, 2, 1, 2]}
    year = first_year(hauls, TWO, clusters="vessel")
    assert [year.se, year.ci_upper] == pytest.approx([se, 220 + T[1] * se])


def test_satterthwaites_degrees_of_freedom_are_rounded_down():
    # Variances of 100² from 2 vessels and (100 √(4/3))² from 3: (7/3)² / (1 + (16/9)/2) = 49/17.
    hauls = {"catch": [1, 3, 0, 2, 4], "stratum_id": [1, 1, 2, 2, 2]}
    year = first_year(hauls, TWO | {"fleet_effort": 100.0}, clusters="vessel")
    assert year.degrees_of_freedom == pytest.approx(49 / 17)
    assert year.ci_upper == pytest.approx(400 + T[2] * 100 * sqrt(7 / 3))


@BOTH_LAYOUTS
def test_strata_that_share_two_vessels_have_one_degree_of_freedom(layout):
    # The first has its own pool, and the second borrows a wider one that holds the same two vessels.
    hauls = {"catch": [1, 3, 5, 1], "stratum_id": [1, 1, 1, 2], "cluster_id": [1, 1, 2, 1]}
    keys = {"clusters": "vessel", "borrow": {"min_hauls": 2, "steps": ["area"]}}
    year = first_year(hauls, TWO | {"fleet_effort": 100.0}, layout=layout, **keys)
    assert year.degrees_of_freedom == 1


def test_a_known_error_of_effort_as_large_as_the_rates_quadruples_the_degrees_of_freedom():
    se = 100 * sqrt(BY_VESSELS)
    year = first_year(VESSELS, ONE | {"fleet_effort_se": se / 3}, clusters="vessel")
    assert year.ci_upper == pytest.approx(300 + T[8] * se * sqrt(2))


# Both strata have a rate of 2. Its variance is 1 in the first and 4 in the second.
APART = {"catch": [1, 3, 0, 4], "stratum_id": [1, 1, 2, 2]}


def test_strata_err_apart_in_their_effort_and_together_in_their_multiplier():
    fleet = TWO | {"fleet_effort_se": [3.0, 4.0], "multiplier_cv": 0.1}
    results = fitted(APART, fleet, interval="summed_bounds").results
    ses = np.sqrt([100**2 + 6**2 + 20**2, 20**2 + 8**2 + 2**2])
    year = results["annual"].iloc[0]
    assert results["stratum"].se.tolist() == pytest.approx(ses)
    assert results["stratum"].rate_upper.tolist() == pytest.approx([2 + 1.96, 2 + 2 * 1.96])
    assert year.se**2 == pytest.approx(100**2 + 20**2 + 6**2 + 8**2 + 22**2)
    assert [year.ci_lower, year.ci_upper] == pytest.approx([0, 220 + 1.96 * ses.sum()])


@pytest.mark.parametrize(("keys", "left"), [({}, 3 / 4), ({"method": "mean"}, 1), ({"years": "pooled"}, 1)])
def test_only_the_ratio_of_a_stratums_own_hauls_takes_the_finite_population_correction(keys, left):
    results = fitted({"catch": [1, 3]}, {"fleet_effort": [8.0], "fleet_hauls": 8}, **keys).results
    assert results["annual"].se.item() == pytest.approx(8 * sqrt(left))
    assert results["cell"].rate_se.item() ** 2 == pytest.approx(1 if "method" in keys else 3 / 4)


def test_more_hauls_than_were_fished_earn_no_correction():
    assert first_year({"catch": [1, 3]}, {"fleet_effort": [8.0], "fleet_hauls": 1}).se == pytest.approx(8)


def test_one_haul_takes_no_correction_and_hauls_watched_in_part_take_that_of_their_effort():
    assert first_year({"catch": [3]}, {"fleet_effort": [2.0], "fleet_hauls": 2}).se == pytest.approx(6)
    found = fitted({"catch": [1, 3]}, {"fleet_effort": [8.0], "fleet_hauls": 2})
    assert found.results["annual"].se.item() == pytest.approx(8 * sqrt(1 - 2 / 8))
    assert found.results["cell"].watched_share.item() == pytest.approx(1 / 4)
    assert "hauls_watched_in_part" in {finding.check for finding in found.findings}


@pytest.mark.parametrize(("method", "effort"), [("ratio", [1, 2, 1]), ("mean", [1, 2, 4])])
def test_a_stratum_that_borrows_errs_with_the_one_that_lends(method, effort):
    hauls = {"catch": np.array([1, 3, 8]) * (effort if method == "mean" else 1), "effort": effort}
    # Each haul's part in the error of the first stratum's rate, and of the rate of all three hauls.
    own, pool = {
        "ratio": (sqrt(2) * np.array([-1, 1, 0]) / 9, sqrt(3 / 2) * np.array([-2, -3, 5]) / 4),
        "mean": (sqrt(2) * np.array([-1, 1, 0]) / 2, sqrt(3 / 2) * np.array([-3, -1, 4]) / 3),
    }[method]
    borrow = {"min_hauls": 2, "steps": ["area"]}
    year = first_year(hauls | {"stratum_id": [1, 1, 2]}, TWO, method=method, borrow=borrow)
    assert year.se == pytest.approx(np.linalg.norm(100 * own + 10 * pool))


def test_a_stratum_takes_the_first_pool_that_is_large_enough_or_else_the_first_of_the_largest():
    hauls = {"catch": [1] * 6, "year": [2000, 2000, 2000, 2001, 2005, 2005], "stratum_id": [1, 1, 1, 1, 2, 2]}
    fleet = {"year": [2000, 2001, 2001, 2005, 2009], "stratum_id": [1, 1, 2, 2, 1], "fleet_effort": 9.0}
    found = fitted(hauls, fleet, borrow={"min_hauls": 3, "steps": [{"years": 1}, "area"]})
    assert found.results["stratum"][["rate_source", "rate_hauls"]].to_numpy().tolist() == [
        ["own", 3],
        ["borrowed: years ±1", 4],
        ["borrowed: years ±1, any area", 4],
        ["own", 2],
    ]
    values = {finding.check: finding.value for finding in found.findings}
    assert (values["pool_too_small"], values["unobserved_year"]) == ("1", "2009")


@pytest.mark.parametrize("study", [None, {"hauls": {"weight": "w"}}])
def test_averaged_years_have_the_variance_of_a_mean_of_their_rates(study):
    year = first_year({"catch": [1, 1, 2, 6], "year": [2000, 2000, 2001, 2002]}, ONE, study, years="averaged")
    assert [year.estimate, year.se] == pytest.approx([300, 100 * sqrt((4 + 1 + 9) / 2 / 3)])


@pytest.mark.parametrize(("years", "of_rates"), [("annual", 100**2 + 200**2), ("pooled", 200**2 * 10 / 12)])
def test_a_weighted_sum_of_years(years, of_rates):
    hauls = {"catch": [1, 3, 0, 4], "year": [2000, 2000, 2001, 2001]}
    fleet = {
        "year": [2000, 2001],
        "fleet_effort": [100.0, 50.0],
        "fleet_effort_se": 3.0,
        "multiplier_cv": 0.1,
    }
    weights = pd.DataFrame({"year": [2000, 2001], "weight": [1, 2], "by_level": False, "level": None})
    weights = weights.assign(sum_id=7, analysis="main", series_id=1)
    errors = errors_of_sums(*study_and_tables(hauls, fleet, years=years), weights)
    # Each year's multiplier errs by itself.
    assert errors.variance.item() == pytest.approx(of_rates + 6**2 + 12**2 + 20**2 + 20**2)


def test_the_levels_of_a_stratum_share_its_rate_and_not_their_errors_of_effort():
    study, tables = study_and_tables({"catch": [1, 3]}, ONE)
    levels = frame({"level": ["x", "y"]}, analysis="main")
    tables["fleet_parts"] = levels.assign(effort=[40, 60], effort_se=[6, 16], has_mortality=True)
    weights = levels.drop(columns="stratum_id").assign(
        sum_id=1, series_id=1, by_level=True, weight=[0.5, 0.25]
    )
    errors = errors_of_sums(study, tables, weights).iloc[0]
    assert [errors.variance, errors.summed_se**2] == pytest.approx([35**2 + 6**2 + 8**2] * 2)


def test_a_subtotal_takes_its_part_of_each_stratums_effort():
    study, tables = study_and_tables(APART, TWO, subtotals=["area"])
    parts = {
        "stratum_id": [1, 2, 1],
        "level": ["x", "x", "y"],
        "effort": [30, 10, 70],
        "effort_se": [0, 0, 12],
    }
    tables["fleet_parts"] = frame(parts, analysis="main", factor="area", is_subtotal=True)
    found = fit(study, tables, map).results["subtotal"]
    assert found.estimate.tolist() == pytest.approx([80, 140])
    assert found.se.tolist() == pytest.approx([sqrt(30**2 + 20**2), sqrt(70**2 + 24**2)])


def with_shares(own, fleet=ONE, **keys):
    """The first hauls identify 2 animals each, of which `own` are rays. The last has 6 unidentified."""
    sources = pd.DataFrame({"share_id": 99, "cluster_id": range(len(own)), "own": own, "identified": 2})
    more = {"share_clusters": sources, "shared_cells": frame({"share_id": [99], "by_catch": 6, "by_rate": 6})}
    study = {"unidentified": {"flat": ["ray", "skate"]}}
    return fitted({"catch": [*own, 6 * sum(own) / 2 / len(own)]}, fleet, study, more=more, **keys).results


@pytest.mark.parametrize(("fleet_hauls", "left"), [(np.nan, 1), (4, 1 / 4)])
def test_a_share_errs_through_the_hauls_that_identify(fleet_hauls, left):
    # The share is 1/2, so the catches are 0, 2 and 3. The rate is 5/3, and moves by 6/3 times the share.
    of_rate, of_share = sqrt(3 / 2) * np.array([-5, 1, 4]) / 9, sqrt(2) * np.array([-1, 1, 0]) / 4
    se = np.linalg.norm(sqrt(left) * of_rate + 2 * of_share)
    results = with_shares([0, 2], {"fleet_effort": [4.0], "fleet_hauls": fleet_hauls})
    assert results["share"].se.item() == pytest.approx(1 / 2)
    assert [results[name].rate_se.item() for name in ("cell", "stratum")] == pytest.approx([se, se])
    assert results["annual"].se.item() == pytest.approx(4 * se)


def test_a_share_from_one_haul_has_the_largest_variance_and_errs_by_itself():
    # The catches are 1 and 3, and the rate moves by 3 times a share whose variance is 1/4.
    assert with_shares([1])["annual"].se.item() == pytest.approx(100 * sqrt(1 + 9 / 4))


def test_a_share_counts_towards_the_degrees_of_freedom():
    # The rate has a variance of 1 from two vessels, and the share adds 9/4 from a third: (13/4)² / (97/16).
    assert with_shares([1], clusters="vessel")["annual"].degrees_of_freedom.item() == pytest.approx(169 / 97)


def test_a_dominant_haul_is_found_by_its_row():
    [found] = [each for each in fitted(APART, TWO).findings if each.check == "dominant_haul"]
    assert (found.file, found.row, found.years) == ("hauls.csv", 3, (2000,))
    assert "row 3 supplies 68.2% in 2000" in found.message  # 150 of 220


def test_a_fleet_that_shares_no_stratum_with_the_hauls_has_no_estimate():
    found = fitted({"catch": [1, 3]}, ONE | {"stratum_id": 2}, clusters="vessel")
    assert found.results["annual"].empty
    assert [finding.check for finding in found.findings] == ["unobserved_year"]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.sampled_from(["ratio", "mean", "lognormal", "pennington"]))
def test_sums_of_products_give_what_the_clusters_give_one_by_one(seed, method):
    random = np.random.default_rng(seed)
    hauls = {"catch": random.poisson(2, 24), "effort": random.uniform(1, 3, 24), "stratum_id": [1, 2] * 12}
    hauls["cluster_id"] = random.integers(16, size=24)
    keys = {"method": method, "clusters": "vessel", "borrow": {"min_hauls": 13, "steps": ["area"]}}
    listed, summed = (first_year(hauls, TWO, layout=layout, **keys) for layout in (None, merged))
    assert [summed.se, summed.ci_upper] == pytest.approx([listed.se, listed.ci_upper])
