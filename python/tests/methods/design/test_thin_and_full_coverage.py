"""Fisheries that observers saw wholly, in part or barely. Every expected value is worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from building import build, write_study

pytestmark = pytest.mark.slow

# 20 hauls of an hour: 60 fish, a mean of 3 and a variance of 40/19.
CATCH = np.tile([1, 2, 3, 4, 5], 4)
SE = np.sqrt(40 / 19 / 20)
BOOTSTRAP = {"interval": "bootstrap"}


def hauls_of(fishery, area="a", year=2020, count=CATCH, hours=1.0, trip=None):
    trip = [f"{area}{number}" for number in range(len(count))] if trip is None else trip
    columns = {"fishery": fishery, "area": area, "year": year, "hours": hours, "count": count, "trip": trip}
    return pd.DataFrame(columns)


HAULS = pd.concat(
    [
        *(hauls_of(fishery) for fishery in ("full", "part", "lends", "by_luck_whole")),
        hauls_of("full", "b", count=[7]),
        *(hauls_of("spans", area, trip=range(20)) for area in "ab"),
        hauls_of("one_trip", trip="only"),
        hauls_of("by_luck", count=[1, 5], hours=[1, 3]),
        *(hauls_of("small_parts", f"s{area}", count=[1, 5], hours=[1, 3]) for area in range(30)),
        *(hauls_of("gaps", year=year) for year in (2019, 2021)),
        hauls_of("gaps", count=CATCH * 10),
    ]
)
FLEET = pd.DataFrame(
    [
        ("full", "a", 2020, 20, 20),
        ("full", "b", 2020, 1, 1),
        ("part", "a", 2020, 80, 20),
        ("lends", "a", 2020, 20, 20),
        ("lends", "b", 2020, 100, 100),
        ("by_luck_whole", "a", 2020, 1010, 1000),
        ("spans", "a", 2020, 20, 20),
        ("spans", "b", 2020, 2000, 2000),
        ("one_trip", "a", 2020, 80, 80),
        ("by_luck", "a", 2020, 16, 4),
        *(("small_parts", f"s{area}", 2020, 16, 4) for area in range(30)),
        *(("gaps", "a", year, 25, 25) for year in (2019, 2020, 2021)),
        ("gaps", "b", 2019, 2475, 2475),
        ("gaps", "b", 2021, 600, 600),
    ],
    columns=["fishery", "area", "year", "hours", "hauls"],
)


def ratio(fishery, **keys):
    return {"method": "ratio", "strata": ["area"], "where": {"fishery": fishery}, **keys}


ANALYSES = {
    **{name: ratio(name, **BOOTSTRAP) for name in ("full", "part", "spans", "one_trip")},
    **{name: ratio(name) for name in ("by_luck", "by_luck_whole", "small_parts")},
    "lends": ratio("lends", borrow={"min_hauls": 2, "steps": ["area"]}, **BOOTSTRAP),
    "pooled": ratio("part", years="pooled", **BOOTSTRAP),
    "averaged": ratio("gaps", years="averaged", **BOOTSTRAP),
    "averaged_alike": ratio("part", years="averaged", **BOOTSTRAP),
    "old_rate": ratio("gaps", years="pooled", rate_years=[2019, 2019]),
    "gaps": ratio("gaps", replace_years={2020: [2019, 2021]}),
    "tenth": {"method": "scaled", "from": "gaps", "by": 0.1},
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    study = {
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours", "trip": "trip"},
        "catch": {"columns": {"shark": "count"}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours", "hauls": "hauls"},
        "factors": ["fishery", "area"],
        "assessment": {"fleets": {"gaps": 1}, "partial_years": "raise"},
        "analyses": ANALYSES,
    }
    folder = tmp_path_factory.mktemp("coverage")
    return build(write_study(folder / "study", study, hauls=HAULS, fleet=FLEET), folder)


@pytest.fixture(scope="module")
def years(built):
    years = built.query("from annual_bycatch where year = 2020").set_index("analysis")
    return years.assign(implied_se=(years.ci_upper - years.ci_lower) / (2 * 1.96))


def analyses_with(built, check):
    return {found["analysis"] for found in built.findings(check)}


def test_the_bootstrap_of_a_census_is_the_count(years):
    assert list(years.loc["full", ["estimate", "ci_lower", "ci_upper"]]) == pytest.approx([67] * 3)


def test_the_correction_follows_the_effort_where_hauls_are_watched_in_part(built, years):
    se = SE * np.sqrt(1 - 20 / 80)
    assert years.se["part"] == pytest.approx(80 * se)
    assert years.implied_se["part"] == pytest.approx(80 * se, rel=0.08)
    assert built.query("from stratum_rates where analysis = 'part'").rate_se.item() == pytest.approx(se)
    assert analyses_with(built, "hauls_watched_in_part") == {"part", "small_parts"}


def test_one_small_stratum_may_have_short_hauls_by_luck_but_thirty_may_not(years):
    # r = 1.5 and the residuals are ±0.5, so the rate's variance is 0.5/(2 × 2²).
    assert years.se["by_luck"] == pytest.approx(16 * np.sqrt(0.0625 * (1 - 2 / 4)))
    assert years.se["small_parts"] == pytest.approx(16 * np.sqrt(30 * 0.0625 * (1 - 4 / 16)))


def test_a_slight_shortfall_of_effort_changes_nothing(years):
    assert years.se["by_luck_whole"] == pytest.approx(1010 * SE * np.sqrt(1 - 20 / 1000))


@pytest.mark.parametrize(
    ("analysis", "se"), [("lends", 100 * SE), ("pooled", 80 * SE), ("spans", 2000 * SE * np.sqrt(0.99))]
)
def test_a_census_does_not_narrow_the_strata_that_share_its_hauls_or_trips(years, analysis, se):
    assert years.se[analysis] == pytest.approx(se)
    assert years.implied_se[analysis] == pytest.approx(se, rel=0.08)


def test_one_trip_gives_a_wide_interval_and_a_warning(built, years):
    half_width = 240 * np.sqrt(1 - 20 / 80)
    bounds = list(years.loc["one_trip", ["ci_lower", "ci_upper"]])
    assert bounds == pytest.approx([240 - half_width, 240 + half_width])
    assert analyses_with(built, "few_trips") == {"one_trip"}


def test_a_bootstrap_that_misses_the_spread_between_averaged_years_is_reported(built):
    assert analyses_with(built, "years_differ") == {"averaged"}


def test_a_replaced_year_covers_what_its_sources_do(built, years):
    # They cover 1% and 4%.
    assert list(years.effort_share_estimated[["gaps", "tenth"]]) == pytest.approx([0.02, 0.02])
    assert list(years.estimate[["gaps", "tenth"]]) == pytest.approx([75, 7.5])
    for found in built.findings("replaced_year"):
        assert found["severity"] == "warning" and "only 2% of their effort" in found["message"]
    assert analyses_with(built, "replaced_year") == {"gaps", "tenth"}


def test_an_assessment_raises_a_replaced_year_by_that_share(built):
    [table] = built.output.rglob("jabba/catch.csv")
    assert pd.read_csv(table, index_col=0).loc[2020].item() == pytest.approx(75 / 0.02 / 1000)


def test_an_estimate_below_the_years_own_count_is_reported(built):
    found = {each["analysis"]: each["message"] for each in built.findings("below_observed_catch")}
    assert set(found) == {"gaps", "old_rate", "averaged"}
    assert "counted in 2020: 75 against 600 in 2020" in found["old_rate"]
    assert "counted in 2020: 300 against 600 in 2020" in found["averaged"]
    assert "`replace_years`" in found["gaps"]


def test_planning_to_board_every_haul_leaves_the_error_of_what_is_not_watched(built):
    plans = built.query("from coverage_planning where coverage = 1").set_index("analysis")
    assert list(plans.share_of_haul_watched[["part", "full"]]) == pytest.approx([0.25, 1])
    # 20 of 80 parts, with r = 3 and d at its floor of 1.
    assert list(plans.expected_cv[["part", "full"]]) == pytest.approx([np.sqrt(60 / 79 / 60), 0])
