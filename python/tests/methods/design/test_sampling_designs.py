"""Weights, zero effort, clusters, subtotals and periods, on a fishery small enough to work by hand."""

import io
import json
import shutil
import subprocess
import sys
from math import exp, log, sqrt

import duckdb
import pandas as pd
import pytest
from building import build, run_dbt, write_study
from scipy.stats import t

from bycatch.study.load import InvalidStudy, load_study

pytestmark = pytest.mark.slow

# In the north in 2001, Σw·catch is 20 and Σw·kept is 40, so r = 1/2. The hauls' w(catch − r·kept) are
# 4, −2, 0 and −2. In 2002 they are ±2 about r = 2, with Σw·kept of 4.
# The south has one trip, and then no kept catch.
HAULS = """\
haul,trip,vessel,year,area,w,kept,skate
1,a,V,2001,north,2,0,2
2,a,V,2001,north,2,10,4
3,b,W,2001,north,1,8,4
4,c,W,2001,north,1,12,4
5,a,V,2002,north,1,2,6
6,b,W,2002,north,1,2,2
7,d,X,2001,south,1,5,1
8,d,X,2001,south,1,5,0
9,e,X,2002,south,1,0,7
"""
FLEET = """\
year,area,port,kept,kept_se
2001,north,Ayr,100,0
2001,north,Oban,300,0
2001,south,Ayr,50,0
2002,north,Ayr,10,3
2002,south,,30,0
2003,north,Ayr,20,0
"""
NORTH = {"method": "ratio", "where": {"area": "north"}}
STUDY = {
    "hauls": {
        **{"file": "hauls.csv", "id": "haul", "year": "year", "trip": "trip", "vessel": "vessel"},
        **{"effort": "kept", "weight": "w", "zero_effort": "keep"},
    },
    "catch": {"columns": {"skate": "skate"}},
    "fleet": {"file": "fleet.csv", "year": "year", "effort": "kept", "effort_se": "kept_se", "hauls": 5},
    "factors": ["area", "port"],
    "periods": {"both": [2001, 2002], "all": [2001, 2003], "third": [2003, 2003], "none": [1990, 1991]},
    "confidential": {"min_vessels": 2},
    "analyses": {
        "hauls": NORTH,
        "trips": NORTH | {"clusters": "trip", "subtotals": ["port"]},
        "vessels": NORTH | {"clusters": "vessel", "interval": "normal"},
        "areas": {"method": "ratio", "strata": ["area"], "clusters": "trip", "subtotals": ["area", "port"]},
        "borrowed": {"method": "ratio", "strata": ["area"], "borrow": {"min_hauls": 1, "steps": ["area"]}},
        "averaged": NORTH | {"years": "averaged"},
        "replaced": NORTH | {"replace_years": {2003: [2001, 2002]}, "subtotals": ["port"]},
        "half": {"method": "scaled", "from": "trips", "by": 0.5},
    },
}
# The variances of the north's totals. The effort of 2002 adds (2 × 3)².
BY_HAULS = 400**2 * 4 / 3 * (16 + 4 + 0 + 4) / 40**2
BY_TRIPS = 400**2 * 3 / 2 * (4 + 0 + 4) / 40**2
SECOND_YEAR = 10**2 * 2 * (4 + 4) / 4**2 + 36


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designs")
    return build(write_study(folder, STUDY, hauls=HAULS, fleet=FLEET), folder / "results")


def row(built, mart, analysis, **keys):
    tests = "".join(f" and {name} is not distinct from ?" for name in keys)
    [found] = built.query(f"from {mart} where analysis = ?{tests}", analysis, *keys.values()).itertuples()
    return found


def analyses_with(built, check):
    return {finding["analysis"] for finding in built.findings(check)}


@pytest.mark.parametrize(
    ("analysis", "variance"),
    [("hauls", BY_HAULS), ("trips", BY_TRIPS), ("vessels", 400**2 * 2 * (4 + 4) / 40**2)],
)
def test_weights_and_a_haul_that_kept_nothing_count_in_the_rate_and_its_variance(built, analysis, variance):
    year = row(built, "annual_bycatch", analysis, year=2001)
    assert (year.estimate, year.se, year.observed_catch) == pytest.approx((200, sqrt(variance), 14))
    rate = row(built, "stratum_rates", analysis, year=2001)
    assert (rate.rate, rate.rate_se) == pytest.approx((0.5, sqrt(variance) / 400))


def test_few_clusters_widen_the_interval_as_students_t_does(built):
    trips = row(built, "annual_bycatch", "trips", year=2001)
    spread = exp(t.ppf(0.975, 2) * sqrt(log(1 + BY_TRIPS / 200**2)))
    assert (trips.ci_lower, trips.ci_upper) == pytest.approx((200 / spread, 200 * spread), rel=1e-5)
    vessels = row(built, "annual_bycatch", "vessels", year=2001)
    assert (vessels.ci_lower, vessels.ci_upper) == pytest.approx((0, 200 + t.ppf(0.975, 1) * 40))


def test_a_rate_from_one_trip_has_an_se_as_large_as_itself(built):
    south = row(built, "stratum_bycatch", "areas", year=2001, area="south")
    assert (south.estimate, south.se) == pytest.approx((5, 5))
    assert analyses_with(built, "one_cluster") == {"areas"}


def test_hauls_with_no_effort_between_them_have_no_rate_unless_they_borrow(built):
    assert row(built, "stratum_bycatch", "areas", year=2002, area="south").rate_source == "unobserved"
    assert row(built, "stratum_rates", "areas", year=2002, area="south").observed_catch == 7
    assert row(built, "stratum_bycatch", "borrowed", year=2002, area="south").rate == pytest.approx(15 / 4)
    assert "areas" in analyses_with(built, "no_observed_effort")


def test_averaged_years_average_the_weighted_rates(built):
    period = row(built, "period_bycatch", "averaged", period="both")
    assert (period.estimate, period.se) == pytest.approx((410 * 1.25, sqrt((410 * 0.75) ** 2 + 3.75**2)))


def test_a_vessel_links_its_years_and_a_trip_id_does_not(built):
    trips = row(built, "period_bycatch", "trips", period="both")
    assert (trips.estimate, trips.annual_mean, trips.se) == pytest.approx(
        (220, 110, sqrt(BY_TRIPS + SECOND_YEAR))
    )
    # V's error is √2 (400 × 2/40 + 10 × 2/4), and W's is its opposite.
    assert row(built, "period_bycatch", "vessels", period="both").se == pytest.approx(sqrt(4 * 25**2 + 36))


def test_a_replaced_year_moves_with_its_sources_and_keeps_its_published_se(built):
    level = sqrt(200 * 20)
    published = level * (sqrt(BY_HAULS) / 200 + sqrt(SECOND_YEAR) / 20) / 2
    first, second = level / (2 * 200), level / (2 * 20)
    variance = (1 + 2 * first) * BY_HAULS + (1 + 2 * second) * SECOND_YEAR + published**2
    period = row(built, "period_bycatch", "replaced", period="all")
    assert (period.estimate, period.se) == pytest.approx((220 + level, sqrt(variance)))
    assert row(built, "period_bycatch", "replaced", period="third").se == pytest.approx(published)
    assert built.query("from bycatch_subtotals where replaced").estimate.isna().tolist() == [True]
    assert analyses_with(built, "replaced_year_has_no_subtotals") == {"replaced"}


def test_a_period_says_which_years_and_strata_it_lacks(built):
    period = row(built, "period_bycatch", "trips", period="all")
    assert (period.years_estimated, period.estimate, period.annual_mean) == pytest.approx((2, 220, 110))
    nothing = built.query("from period_bycatch where period = 'none'")
    assert set(nothing.years_estimated) == {0} and nothing[["estimate", "se"]].isna().all(axis=None)
    found = {
        each["column"]: each for each in built.findings("period_lacks_years") if each["analysis"] == "trips"
    }
    assert set(found) == {"periods.all", "periods.third", "periods.none"}
    assert "no estimate for 2003" in found["periods.all"]["message"]
    assert analyses_with(built, "period_lacks_effort") == {"areas"}


def test_a_subtotal_takes_its_own_part_of_each_stratums_effort(built):
    ayr = row(built, "bycatch_subtotals", "areas", year=2001, level="Ayr")
    assert (ayr.estimate, ayr.se) == pytest.approx((50 + 5, sqrt(BY_TRIPS / 16 + 25)))
    north = row(built, "bycatch_subtotals", "areas", year=2002, level="north")
    assert (north.estimate, north.se) == pytest.approx((20, sqrt(SECOND_YEAR)))
    assert analyses_with(built, "subtotal_shares_rates") == {"trips", "areas", "replaced"}


def test_fleet_rows_with_no_level_are_named_and_kept_apart(built):
    unknown = row(built, "bycatch_subtotals", "areas", year=2002, level=None)
    assert (unknown.fleet_effort, unknown.effort_share_estimated) == (30, 0)
    [found] = built.findings("subtotal_level_missing")
    assert (found["file"], found["row"], found["column"]) == ("fleet.csv", "6", "port")


def test_a_scaled_analysis_scales_subtotals_and_periods(built):
    oban = row(built, "bycatch_subtotals", "half", year=2001, level="Oban")
    assert (oban.estimate, oban.se) == pytest.approx((75, sqrt(BY_TRIPS) * 3 / 8))
    period = row(built, "period_bycatch", "half", period="both")
    assert (period.estimate, period.se) == pytest.approx((110, sqrt(BY_TRIPS + SECOND_YEAR) / 2))


def test_the_confidentiality_rule_withholds_a_period_with_any_of_its_years(built):
    years, periods = (
        pd.read_csv(built.output / "csv" / f"{mart}.csv") for mart in ("annual_bycatch", "period_bycatch")
    )
    secret = years.query("withheld == 'all'").merge(
        built.query("from annual_bycatch where estimate is not null")[["analysis", "year"]]
    )
    spans = periods.merge(secret[["analysis", "year"]]).query("first_year <= year <= last_year")
    assert len(spans) and (spans.withheld == "all").all() and spans.estimate.isna().all()


def test_no_remedy_names_a_method_that_refuses_the_design(built):
    assert built.findings("few_positive_hauls") and built.findings("one_cluster")
    assert [each["check"] for each in built.findings() if "recommended" in each["message"]] == []


def test_weighted_hauls_have_no_coverage_plan(built):
    assert built.query("from coverage_planning").empty
    assert built.findings("unweighted_figures")


def test_explain_works_the_weighted_rate_out_again(built):
    command = [
        sys.executable,
        "-m",
        "bycatch.cli",
        "explain",
        "trips",
        "skate",
        "2001",
        "--output",
        built.output,
    ]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "20 / 40 = 0.5" in text and "between its trips" in text and "WARNING" not in text


def test_a_haul_without_its_weight_or_vessel_stops_the_build_even_where_rows_may_be_excluded(tmp_path):
    hauls = (
        HAULS + "10,f,X,2001,north,0,1,1\n11,f,X,2001,north,,1,1\n12,f,X,2001,north,-2,1,1\n"
        "13,g,,2001,north,1,1,1\n"
    )
    write_study(tmp_path, STUDY | {"incomplete_rows": "exclude"}, hauls=hauls, fleet=FLEET)
    failed = run_dbt(tmp_path, tmp_path / "results", "build", "--select", "+input_findings")
    assert failed.returncode != 0
    errors = [each for each in failed.findings() if each["severity"] == "error"]
    assert [(each["check"], each["file"], each["row"], each["column"], each["value"]) for each in errors] == [
        ("invalid_weight", "hauls.csv", "11", "w", "0"),
        ("invalid_weight", "hauls.csv", "12", "w", ""),
        ("invalid_weight", "hauls.csv", "13", "w", "-2"),
        ("missing_vessel", "hauls.csv", "14", "vessel", ""),
    ]
    assert all("Give the number of the fleet's hauls" in each["message"] for each in errors[:3])


@pytest.mark.parametrize(
    ("hauls", "analysis", "words"),
    [
        ({"weight": "w"}, {"method": "pennington"}, "cannot honour `hauls.weight`"),
        ({"weight": "w"}, {"method": "recommended"}, "cannot honour `hauls.weight`"),
        ({"weight": "w"}, {"method": "ratio", "interval": "bootstrap"}, "the bootstrap gives every haul"),
        ({"zero_effort": "keep"}, {"method": "mean"}, "divides each haul's catch by its effort"),
        ({"zero_effort": "keep"}, {"method": "recommended"}, "cannot honour `hauls.zero_effort: keep`"),
        ({}, {"method": "ratio", "clusters": "trip"}, "Add `trip: COLUMN`"),
        ({"trip": "trip"}, {"method": "recommended", "clusters": "trip"}, "allows for trips by itself"),
        (
            {"trip": "trip"},
            {"method": "mean", "clusters": "trip", "years": "averaged"},
            "spread between years",
        ),
        ({"vessel": "v"}, {"method": "mean", "clusters": "vessel", "interval": "bootstrap"}, "draws trips"),
        ({}, {"method": "ratio", "subtotals": ["gear"]}, "not one of the study's factors"),
    ],
)
def test_an_analysis_that_cannot_honour_the_design_is_refused_with_a_reason(tmp_path, hauls, analysis, words):
    study = {
        "hauls": {"file": "hauls.csv", "year": "year", **hauls},
        "catch": STUDY["catch"],
        "analyses": {"a": analysis},
    }
    with pytest.raises(InvalidStudy) as refusal:
        load_study(write_study(tmp_path, json.dumps(study)))
    [finding] = refusal.value.findings
    assert words in finding.message


def test_diff_compares_subtotals_and_periods_and_reads_a_database_without_them(built, tmp_path):
    shutil.copy(built.output / "bycatch.duckdb", tmp_path)
    with duckdb.connect(tmp_path / "bycatch.duckdb") as database:
        database.execute("drop table bycatch_subtotals")
        database.execute(
            "update period_bycatch set estimate = 110 where analysis = 'trips' and period = 'both'"
        )
    command = [sys.executable, "-m", "bycatch.cli", "diff", tmp_path, built.output, "--csv"]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    moves = pd.read_csv(io.StringIO(text)).set_index("mart")
    assert moves.loc["period_bycatch", ["year", "detail", "percent"]].tolist() == [
        "2001-2002",
        "both",
        pytest.approx(100),
    ]
    assert set(moves.loc["bycatch_subtotals"].change) == {"added"}


def test_a_refusal_names_only_methods_that_take_the_whole_design(tmp_path):
    hauls = {"file": "hauls.csv", "year": "year", "weight": "w", "zero_effort": "keep"}
    study = {"hauls": hauls, "catch": STUDY["catch"], "analyses": {"a": {"method": "pennington"}}}
    with pytest.raises(InvalidStudy) as refusal:
        load_study(write_study(tmp_path, study))
    assert ["Use `ratio` without" in finding.message for finding in refusal.value.findings] == [True, True]
