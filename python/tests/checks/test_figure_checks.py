"""The checks of every figure and the published rows, on a few hauls worked by hand."""

import subprocess
import sys
from math import exp, factorial, log, sqrt

import numpy as np
import pandas as pd
import pytest

from bycatch.checks.figures.check import check_figures
from bycatch.checks.figures.doubts import with_partial_years
from bycatch.findings import Finding
from bycatch.stats.rates import Sums
from bycatch.study.schema import Study

RATIO = {"method": "ratio", "strata": ["area"]}
MODEL = {"method": "recommended", "strata": ["area"]}
INDEX = {"method": "delta_lognormal_index", "terms": ["area"]}
BAYESIAN = {"method": "bayesian", "strata": ["area"], "dataset": {"factor": "source", "fleet": "observers"}}
AREAS = ["north", "south"]
# Its mean and its sample variance are both 1, so five such hauls have a catch of 5 with a variance of 5.
LIKE_POISSON = [0, 0, 1, 2, 2]


def checked(keys, hauls, results, fleet=None, findings=(), others=None, trips=False, **tables):
    """`hauls` has the catches of each year and area's hauls, each of effort 1, and `fleet` their effort."""
    study = Study.model_validate(
        {
            "hauls": {"file": "hauls.csv", "year": "year", **({"trip": "trip"} if trips else {})},
            "catch": {"columns": {"ray": "ray"}},
            "fleet": {"file": "fleet.csv", "year": "year", "effort": "sets"},
            "factors": ["area", "source"],
            "analyses": {"a": keys, **(others or {})},
        }
    )
    cells = pd.DataFrame(
        {"year": year, "stratum_id": AREAS.index(area), "catch": sum(catches), "most_catch": max(catches)}
        | {name: value[0] for name, value in vars(Sums.from_hauls(catches)).items()}
        for (year, area), catches in hauls.items()
    )
    cells = cells.assign(most_catch_haul=cells.index, most_catch=cells.most_catch.where(cells.catch > 0))
    efforts = [(year, AREAS.index(area), effort) for (year, area), effort in (fleet or {}).items()]
    frames = {
        "series": pd.DataFrame([{"members": ["ray", "skate"]}]),
        "strata": pd.DataFrame({"stratum_id": [0, 1], "levels": [[area, None] for area in AREAS]}),
        "cells": cells,
        "counted_catch": cells.groupby("year", as_index=False).agg(counted=("catch", "sum")),
        "fleet_strata": pd.DataFrame(efforts, columns=["year", "stratum_id", "fleet_effort"]),
    }
    series = {"analysis": "a", "series_id": 1, "species": "ray", "disposition": "all"}
    frames = {name: rows.assign(**series) for name, rows in frames.items()}
    frames["haul_places"] = pd.DataFrame({"haul_number": cells.index, "row": cells.index + 2})
    frames["haul_places"] = frames["haul_places"].assign(file="hauls.csv", haul_id=None)
    frames |= {name: pd.DataFrame(rows) for name, rows in tables.items()}
    return check_figures(study, frames, {k: rows.assign(**series) for k, rows in results.items()}, findings)


def totals(estimates, lower=0.9, upper=1.1):
    """The results of a method that gives each year and area these estimates, with a CV of 5%."""
    rows = [(year, AREAS.index(area), estimate) for (year, area), estimate in estimates.items()]
    strata = pd.DataFrame(rows, columns=["year", "stratum_id", "estimate"])
    years = strata.groupby("year", as_index=False).estimate.sum()
    spread = {
        "se": 0.05 * years.estimate,
        "ci_lower": lower * years.estimate,
        "ci_upper": upper * years.estimate,
    }
    return {"annual": years.assign(**spread), "stratum": strata}


def indices(estimates, **columns):
    years = pd.DataFrame({"year": list(estimates), "estimate": list(estimates.values())})
    rest = {"nominal": 1.0, "observed_hauls": 5, "positive_hauls": 3, "status": "ok", "model": "year"}
    return {"index": years.assign(**{"se": 0.75 * years.estimate, "scaled_log_se": 0.5} | rest | columns)}


def north(values):
    return {(year, "north"): value for year, value in enumerate(values, start=2001)}


def steady(estimates, keys=RATIO, **more):
    """Each year has the same five hauls, which give a fleet of 100 sets a catch of 100."""
    years = len(estimates)
    return checked(
        keys, north([LIKE_POISSON] * years), totals(north(estimates)), north([100] * years), **more
    )


def poisson_up_to(count, mean):
    return sum(exp(-mean) * mean**each / factorial(each) for each in range(count + 1))


def checks_of(fitted):
    return [finding.check for finding in fitted.findings]


def test_a_sound_year_has_its_hauls_and_effort_and_no_doubt():
    fitted = steady([100])
    assert fitted.results["annual"].iloc[0].to_dict() == {
        **{"analysis": "a", "species": "ray", "disposition": "all", "year": 2001, "estimate": 100, "se": 5},
        **{"cv": 0.05, "ci_lower": 90, "ci_upper": pytest.approx(110), "observed_hauls": 5},
        **{"positive_hauls": 3, "observed_catch": 5, "observed_effort": 5, "fleet_effort": 100},
        **{"effort_share_estimated": 1, "method": "ratio", "replaced": False, "effort_left_out": 0},
        "doubts": None,
    }
    assert not fitted.findings and fitted.results["index"].empty


def test_pooled_years_show_the_hauls_of_all_years():
    assert list(steady([100, 100], RATIO | {"years": "pooled"}).results["annual"].observed_hauls) == [10, 10]


def test_effort_without_a_rate_is_no_estimate_and_no_effort_is_zero():
    fleet = north([100, 100, 0]) | {(2001, "south"): 300}
    left_out = [{"analysis": "a", "year": 2004, "effort_left_out": 7}]
    fitted = checked(RATIO, north([LIKE_POISSON]), totals(north([100])), fleet, fleet_years=left_out)
    years = fitted.results["annual"].fillna(-1)
    assert list(years.estimate) == [100, -1, 0, -1]
    assert list(years.effort_share_estimated) == [0.25, 0, 1, 0]
    assert list(years.effort_left_out) == [0, 0, 0, 7]


def test_a_figure_far_from_poisson_hauls_has_the_exact_poisson_chance():
    fitted = steady([400])
    figure = fitted.results["figure"].iloc[0]
    assert (figure.own_estimate, figure.p_value) == pytest.approx((100, 2 * poisson_up_to(5, 20)))
    assert fitted.results["annual"].doubts[0] == checks_of(fitted) == ["disagrees_with_data"]


def test_each_stratum_is_raised_by_its_own_factor_and_its_variance_by_the_square():
    # Raised by 1 and 3, the catch is 20 with a variance of 50, which is 2.5 times a Poisson count of 8.
    # The figure implies 1·30 + 3·10 = 60, and twice raised 30 + 9·10 = 120, so its multiple is only 2.
    hauls = {(2001, area): LIKE_POISSON for area in AREAS}
    fleet = {(2001, "north"): 5, (2001, "south"): 15}
    fitted = checked(RATIO, hauls, totals({(2001, "north"): 30, (2001, "south"): 30}), fleet)
    assert fitted.results["figure"].p_value[0] == pytest.approx(2 * poisson_up_to(8, 60 / 2.5))


def test_a_year_without_catch_takes_its_multiple_from_the_figure_and_the_other_years():
    # Two hauls of 0 and 4 have a variance of 2 · 8 over a catch of 4. The second year should have had 40.
    fitted = checked(RATIO, north([[0, 4], [0, 0]]), totals(north([20, 200])), north([10, 10]))
    assert fitted.results["figure"].p_value[1] == pytest.approx(2 * exp(-40 / 4))


def test_a_high_year_and_a_low_year_are_not_tested_as_one_run():
    # Together the two high years should have had 20 and had 10. The low year should have had 2.5.
    chances = steady([200, 200, 50]).results["figure"].p_value
    assert list(chances) == pytest.approx([2 * poisson_up_to(10, 20)] * 2 + [2 - 2 * poisson_up_to(4, 2.5)])


def test_one_haul_has_an_se_equal_to_its_catch():
    fitted = checked(RATIO, north([[3]]), totals(north([120])), north([10]))
    assert fitted.results["figure"].p_value[0] == pytest.approx(2 * poisson_up_to(1, 4))


def test_hauls_of_like_trips_count_for_fewer():
    # The trips catch 0 and 5 with efforts of 2.5, so the variance is 2 · 12.5 by trips against 5 by hauls.
    sums = {"analysis": "a", "series_id": 1, "catch": 5, "effort": 5, "hauls": 5, "trips": 2}
    sums |= {"haul_catch_squares": 9, "haul_products": 5, "haul_effort_squares": 5}
    sums |= {"trip_catch_squares": 25, "trip_products": 12.5, "trip_effort_squares": 12.5}
    figure = steady([400], trips=True, trip_sums=[sums]).results["figure"]
    assert figure.p_value[0] == pytest.approx(2 * poisson_up_to(1, 4))


@pytest.mark.parametrize(("keys", "is_withheld"), [(MODEL, True), (RATIO, False)])
def test_only_a_models_incoherent_figure_is_withheld(keys, is_withheld):
    fitted = checked(keys, north([LIKE_POISSON]), totals(north([100]), upper=0.95), north([100]))
    year = fitted.results["annual"].iloc[0]
    assert list(year[["estimate", "se", "ci_lower", "ci_upper"]].isna()) == [is_withheld] * 4
    assert (year.doubts or []) == checks_of(fitted) == ["incoherent_figure"] * is_withheld
    assert fitted.results["figure"].estimate[0] == 100


@pytest.mark.parametrize(
    ("catches", "upper", "is_found"),
    # The record of 20 gives 100 sets a ceiling of 2,000. A record of 2 gives way to ten times the mean of 1.
    [
        ([20, 10] + [0] * 28, 19, False),
        ([20, 10] + [0] * 28, 21, True),
        (LIKE_POISSON * 6, 9, False),
        (LIKE_POISSON * 6, 11, True),
        (LIKE_POISSON * 5, 11, False),
    ],
)
def test_a_bound_above_the_ceiling(catches, upper, is_found):
    fitted = checked(RATIO, north([catches]), totals(north([100]), upper=upper), north([100]))
    assert checks_of(fitted) == ["implausible_bound"] * is_found


def test_a_dominant_haul_is_named_by_its_row():
    hauls = north([LIKE_POISSON, [1] * 20 + [300]])
    [finding] = checked(MODEL, hauls, totals(north([100, 3200])), north([100, 210])).findings
    assert (finding.check, finding.row) == ("dominant_haul", 3)
    assert "row 3 of hauls.csv caught 300, which is 94% of" in finding.message


def test_a_surveys_hauls_are_raised_with_the_fleets_and_not_compared():
    # The hauls' two strata are the two sources of one area, whose stratum of the fleet is the third.
    levels = [["north", "observers"], ["north", "survey"], ["north", None]]
    strata = {"analysis": "a", "stratum_id": [0, 1, 2], "levels": levels}
    fleet = [{"analysis": "a", "year": 2001, "stratum_id": 2, "fleet_effort": 100}]
    results = totals(north([100]))
    results["stratum"]["stratum_id"] = 2
    hauls = {(2001, "north"): LIKE_POISSON, (2001, "south"): [0, 3]}
    figure = checked(BAYESIAN, hauls, results, strata=strata, fleet_strata=fleet).results["figure"].iloc[0]
    assert figure.share_largest_haul == pytest.approx(3 / 8) and np.isnan(figure.own_estimate)


def test_the_share_from_a_level_without_hauls_is_also_weighed_by_its_usual_rate():
    hauls = north([LIKE_POISSON] * 2) | {(2001, "south"): [3, 3]}
    estimates = north([100, 100]) | {(2001, "south"): 300, (2002, "south"): 25}
    fitted = checked(RATIO, hauls, totals(estimates), dict.fromkeys(estimates, 100))
    figure = fitted.results["figure"].iloc[1]
    assert (figure.share_unobserved, figure.usual_share_unobserved) == (25 / 125, 300 / 400)
    assert list(fitted.results["annual"].doubts) == [None, ["rests_on_unobserved"]]


def test_a_level_that_no_year_observed():
    estimates = {(2001, "north"): 100, (2001, "south"): 50}
    fitted = checked(RATIO, north([LIKE_POISSON]), totals(estimates), dict.fromkeys(estimates, 100))
    assert fitted.results["figure"].share_never_observed[0] == pytest.approx(1 / 3)
    assert checks_of(fitted) == ["rests_on_unobserved"]


def test_an_estimate_below_the_counted_catch():
    fitted = checked(RATIO, north([LIKE_POISSON]), totals(north([4])), north([4]))
    assert fitted.results["annual"].doubts[0] == ["below_observed_catch"]
    assert "4 against 5 in 2001. More effort was observed" in fitted.findings[0].message


@pytest.mark.parametrize(
    ("severity", "check", "place", "doubted"),
    [
        ("warning", "any", {"years": (2002,)}, [2002]),
        ("warning", "any", {}, []),
        ("warning", "repeated_hauls", {}, [2001, 2002]),
        ("note", "any", {"years": (2002,)}, []),
        ("warning", "repeated_hauls", {"analysis": "other"}, []),
        ("warning", "repeated_hauls", {"disposition": "dead"}, []),
        ("warning", "repeated_hauls", {"species": "cod"}, []),
        # A member's input is the group's too, but a member's fit is not.
        ("warning", "repeated_hauls", {"species": "skate"}, [2001, 2002]),
        ("warning", "repeated_hauls", {"species": "skate", "analysis": "a"}, []),
    ],
)
def test_which_years_a_warning_puts_in_doubt(severity, check, place, doubted):
    years = steady([100, 100], findings=[Finding(severity, check, "", **place)]).results["annual"]
    assert list(years.year[years.doubts.notna()]) == doubted


def test_the_gravest_doubt_is_first():
    findings = [
        Finding("warning", check, "", years=(2001,)) for check in ("b", "a", "repeated_file", "confounded")
    ]
    doubts = steady([400], findings=findings).results["annual"].doubts[0]
    assert doubts == ["confounded", "disagrees_with_data", "repeated_file", "a", "b"]


def test_a_replaced_year_has_the_geometric_mean_the_spread_and_the_doubts_of_its_sources():
    asked = [{"analysis": "a", "year": 2002, "first_year": 2001, "last_year": 2003}]
    findings = [Finding("warning", f"of_{year}", "", years=(year,)) for year in (2002, 2003, 2004)]
    fitted = steady([80, 140, 125, 70], findings=findings, replaced_years=asked)
    year = fitted.results["annual"].iloc[1]
    assert list(year[["estimate", "se", "ci_lower", "ci_upper"]]) == pytest.approx([100, 5, 90, 110])
    assert (year.replaced, year.doubts) == (True, ["of_2003"])
    [note] = fitted.findings
    assert note.severity == "note" and "was 140, and is replaced by the geometric mean of 2" in note.message


@pytest.mark.parametrize(
    ("year", "last_year", "words"),
    [
        (2009, 2003, "no fleet effort"),
        (2001, 2001, "keeps its own"),
        (2001, 2002, "the mean is 0"),
        (2002, 2001, "cover only 25% of"),
        (2002, 2003, "cover only 50% of"),
    ],
)
def test_a_replacement_that_cannot_be_trusted(year, last_year, words):
    asked = [{"analysis": "a", "year": year, "first_year": 2001, "last_year": last_year}]
    hauls, fleet = north([LIKE_POISSON, [0], LIKE_POISSON]), north([100] * 3) | {(2001, "south"): 300}
    fitted = checked(RATIO, hauls, totals(north([100, 0, 100])), fleet, replaced_years=asked)
    assert (fitted.findings[0].severity, words in fitted.findings[0].message) == ("warning", True)


def test_a_scaled_analysis_has_its_sources_errors_and_doubts():
    others = {"half": {"method": "scaled", "from": "a", "by": 0.5}}
    scaled = [{"analysis": "half", "scaled_from": "a", "scaled_by": 0.5, "kept_species": None}]
    year = steady([400], others=others, scaled=scaled).results["annual"].iloc[1]
    assert list(year[["estimate", "se", "ci_lower", "method"]]) == [200, 10, 180, "scaled"]
    assert year.doubts == ["disagrees_with_data"] and np.isnan(year.observed_hauls)


def test_an_index_has_lognormal_intervals_and_is_scaled_to_its_mean():
    results = indices({2001: 4.0, 2002: 4.0, 2003: np.nan}, nominal=[1, 3, 9], degrees_of_freedom=10.5)
    year = checked(INDEX, north([LIKE_POISSON] * 3), results).results["index"].iloc[0]
    log_se = sqrt(log(25 / 16))
    assert (year.cv, year.log_se, year.scaled, year.nominal_scaled) == pytest.approx((0.75, log_se, 1, 0.5))
    # 2.228 is the tabled point of t with 10 degrees of freedom.
    assert (4 / year.ci_lower, year.ci_upper / 4) == pytest.approx([exp(2.228 * log_se)] * 2, rel=1e-3)
    assert (year.scaled_lower, year.scaled_upper) == pytest.approx((exp(-0.98), exp(0.98)))
    assert year.status == "ok"


def test_an_index_is_compared_in_shape_and_one_that_is_withheld_keeps_its_row():
    results = indices({2001: 7.0, 2002: 7.0, 2003: 7.0, 2004: 70.0}, se=[1, np.inf, 1, 1])
    fitted = checked(INDEX, north([LIKE_POISSON] * 4), results)
    assert list(fitted.results["figure"].own_estimate) == pytest.approx([7] * 4)
    years = fitted.results["index"]
    assert list(years.status) == ["ok", "incoherent_figure", "ok", "disagrees_with_data"]
    assert list(years.estimate.isna()) == [False, True, False, False]


@pytest.mark.parametrize(("cv", "is_tested"), [(0.7, True), (0.9, False)])
def test_an_index_is_not_tested_if_its_interval_reaches_its_hauls(cv, is_tested):
    # The lower bound of 4 is 1 where exp(1.96 · √ln(1 + cv²)) is 4, at a CV of 0.81.
    results = indices({2001: 1.0, 2002: 1.0, 2003: 4.0}, se=[0.1, 0.1, 4 * cv])
    assert (
        checked(INDEX, north([LIKE_POISSON] * 3), results).results["figure"].p_value.notna()[2] == is_tested
    )


def test_each_stratum_of_an_index_has_its_own_level():
    # The south catches ten times as much, and has no hauls in the last year. The flat index is right.
    hauls = north([LIKE_POISSON] * 3) | {(year, "south"): [10] * 5 for year in (2001, 2002)}
    figures = checked(INDEX, hauls, indices(dict.fromkeys((2001, 2002, 2003), 2.0))).results["figure"]
    assert list(figures.own_estimate) == pytest.approx([2] * 3)


@pytest.mark.parametrize(("years_in_south", "share"), [(3, 0.75), (2, 0)])
def test_a_level_leaves_a_gap_in_an_index_only_if_it_is_usually_sampled(years_in_south, share):
    hauls = north([LIKE_POISSON] * 4) | {(2001 + year, "south"): [10, 10] for year in range(years_in_south)}
    figures = checked(INDEX, hauls, indices(dict.fromkeys(range(2001, 2005), 1.0))).results["figure"]
    assert list(figures.share_unobserved) == [0, 0, 0, share]


def test_a_method_that_returned_nothing_leaves_the_years_unestimated():
    fitted = checked(MODEL, north([LIKE_POISSON]), {}, north([100]))
    assert fitted.results["figure"].empty and fitted.results["annual"].estimate.isna().all()


def test_the_checks_import_no_database_and_no_scipy():
    code = "import sys, bycatch.checks.figures.check; assert not {'duckdb', 'scipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_partial_hauls_spoil_an_index_and_a_partial_logbook_a_total():
    study = Study.model_validate(
        {
            "hauls": {"file": "hauls.csv", "year": "year"},
            "catch": {"columns": {"ray": "ray"}},
            "factors": ["area"],
            "analyses": {"total": RATIO, "index": INDEX},
        }
    )
    partial = pd.DataFrame({"input": ["hauls", "hauls", "fleet", "fleet"], "year": [2001, 2002, 2002, 2003]})
    reported = [Finding("warning", "partial_year", "", years=(2001,))]
    doubts = with_partial_years(study, reported, partial)
    assert {(each.analysis, year, each.check) for each in doubts for year in each.years} == {
        ("total", 2001, "partly_observed_year"),
        ("total", 2002, "partial_year"),
        ("total", 2003, "partial_year"),
        ("index", 2001, "partial_year"),
        ("index", 2002, "partial_year"),
    }
