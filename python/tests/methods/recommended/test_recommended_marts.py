"""Recommended analyses through one real build."""

from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest
from building import build, write_study

from bycatch.methods.recommended import findings
from bycatch.methods.recommended.findings import fit_findings
from bycatch.methods.recommended.fit import fit
from bycatch.stats.recommended.results import Departure, Diagnostics, YearRun
from bycatch.study.series import CatchSeries
from bycatch.warehouse.fits import SqlTables
from bycatch.warehouse.results import study_in

pytestmark = pytest.mark.slow

STUDY = """
title: A simulated fleet
effort_unit: hour
catch_unit: animals
incomplete_rows: exclude
hauls: {file: hauls.csv, id: haul, year: year, effort: hours, trip: trip}
catch:
  columns: {common: common, absent: absent, once: once, freak: freak, late: common_again, patchy: patchy}
recorded_years: {late: [2004, 2006]}
fleet: {file: fleet.csv, year: year, effort: hours}
factors: {area: null}
periods: {whole: [2001, 2006]}
analyses:
  "it's best": {method: recommended, strata: [area]}
  unstratified: {method: recommended, species: [common], where: {area: [north, south]}}
  recent: {method: recommended, species: [common], strata: [area], rate_years: [2005, 2006]}
  early: {method: recommended, species: [common, late], strata: [area], rate_years: [2001, 2002]}
  census: {method: recommended, species: [common, patchy], where: {area: bay}}
"""
BEST = "it's best"


@pytest.fixture(scope="module")
def hauls():
    """20 trips of 4 hauls a year in each of three areas, at 1 animal an hour. Nobody observed 2003."""
    rng = np.random.default_rng(3)
    index = pd.MultiIndex.from_product(
        [[2001, 2002, 2004, 2005, 2006], ["bay", "north", "south"], range(80)],
        names=["year", "area", "place"],
    )
    hauls = index.to_frame(index=False).rename_axis("haul").reset_index()
    common = rng.poisson(2, len(hauls))
    return hauls.assign(
        trip=hauls.haul // 4,
        hours=2,
        common=common,
        common_again=common * (hauls.year >= 2004),
        absent=0,
        once=(hauls.haul == 100) * 1,
        freak=np.where(hauls.haul == 100, 4000, common),
        patchy=pd.Series(common).astype("Int64").mask(hauls.place % 2 == 0),
    )


@pytest.fixture(scope="module")
def built(hauls, tmp_path_factory):
    """The bay is observed in full, and more than that in 2006. The far area is never observed."""
    folder = tmp_path_factory.mktemp("recommended")
    hours = {"bay": 160, "north": 2000, "south": 3000, "far": 100}
    rows = [(year, area, effort) for year in range(2001, 2007) for area, effort in hours.items()]
    fleet = pd.DataFrame(rows, columns=["year", "area", "hours"])
    fleet.loc[(fleet.year == 2006) & (fleet.area == "bay"), "hours"] = 150
    return build(write_study(folder / "study", STUDY, hauls=hauls, fleet=fleet), folder / "output")


def series(built, analysis, species):
    sql = "select * from annual_bycatch where analysis = ? and species = ?"
    return built.query(sql, analysis, species).set_index("year")


@pytest.mark.parametrize(
    ("analysis", "species"),
    [(BEST, "common"), (BEST, "late"), ("unstratified", "common"), ("recent", "common")],
)
def test_all_effort_is_estimated_at_the_simulated_rate(built, analysis, species):
    years = series(built, analysis, species)
    assert years.index.tolist() == list(range(2001, 2007))
    assert (years.effort_share_estimated == 1).all()
    assert years.estimate.tolist() == pytest.approx(years.fleet_effort.tolist(), rel=0.15)
    assert years.fleet_effort.between(years.ci_lower, years.ci_upper).all()


def test_strata_add_up_and_bounds_respect_what_was_seen(built):
    years = built.query("""
        select analysis, species, year, annual.estimate, ci_lower, ci_upper, observed_catch,
            sum(strata.estimate) as summed, sum(strata.rate * strata.fleet_effort) as raised
        from annual_bycatch as annual join stratum_bycatch as strata using (analysis, species, year)
        where annual.estimate is not null
        group by all
    """)
    assert len(years) == 6 * 11
    assert years.summed.tolist() == pytest.approx(years.estimate.tolist())
    assert years.raised.tolist() == pytest.approx(years.estimate.tolist())
    assert (years.ci_lower >= years.observed_catch).all()
    assert (years.query("analysis != 'census'").eval("ci_upper > observed_catch")).all()


def test_a_census_is_exact_unless_some_catch_is_unknown(built, hauls):
    seen = hauls[hauls.area == "bay"].groupby("year").common.sum()
    census, patchy = (series(built, "census", species).loc[seen.index] for species in ("common", "patchy"))
    assert census.ci_lower.tolist() == census.ci_upper.tolist() == seen.tolist()
    assert patchy.estimate.tolist() == pytest.approx(seen.tolist(), rel=0.2)
    assert (patchy.ci_lower < patchy.ci_upper).all()


def test_a_series_with_no_hauls_has_no_estimate(built):
    assert series(built, "early", "late").estimate.isna().tolist() == [True] * 6


@pytest.mark.parametrize(
    ("check", "analysis", "species", "words"),
    [
        ("poor_fit", BEST, "freak", "in 2001 (area north)"),
        ("never_caught", BEST, "absent", "upper bound"),
        ("few_positive_trips", BEST, "once", "Only 1 of"),
        ("no_observed_hauls", "early", "late", "rate_years"),
    ],
)
def test_a_finding_names_only_the_series_that_has_the_problem(built, check, analysis, species, words):
    (finding,) = built.findings(check)
    assert (finding["severity"], finding["analysis"], finding["species"]) == ("warning", analysis, species)
    assert words in finding["message"]


@pytest.mark.parametrize(
    ("check", "analysis", "words"),
    [
        ("extrapolated_years", "recent", "in 2001-2004."),
        ("extrapolated_strata", BEST, "1.9% of the effort"),
        ("nothing_left_to_estimate", "census", "In 2006,"),
    ],
)
def test_a_gap_in_coverage_is_reported_once(built, check, analysis, words):
    (message,) = [finding["message"] for finding in built.findings(check) if finding["analysis"] == analysis]
    assert words in message


def test_a_grid_too_large_to_fit_is_an_error(built, monkeypatch):
    """Only the analyses with 6 years and 4 strata are over this limit."""
    monkeypatch.setattr(findings, "MOST_EFFECTS", 9)
    with duckdb.connect(built.output / ".build" / "warehouse.duckdb", read_only=True) as session:
        names = ["series", "strata", "fleet_strata", "trips", "trip_catch", "fleet_parts"]
        tables = SqlTables({name: session.table(f"intermediate.int_{name}") for name in names})
        fitted = fit(study_in(session.table("sources.study_file")), tables, map)
    assert [each.analysis for each in fitted.findings if each.severity == "error"] == [
        BEST,
        "recent",
        "early",
    ]
    assert set(fitted.results["annual"].analysis) == {"unstratified", "census"}


def test_years_that_the_fit_cannot_explain_are_named():
    analysis = SimpleNamespace(name="best", years=np.arange(2001, 2011))
    runs = [YearRun(6, 9, 4, 120.5), YearRun(2, 2, 900, 75)]
    diagnostics = Diagnostics(True, 30, 50, 0, 1, Departure(), Departure(), runs)
    fall, spike = fit_findings(analysis, CatchSeries("best", 1, "petrel", "all", []), diagnostics)
    assert fall.check == spike.check == "poor_fit"
    assert "saw 4 in 2007 to 2010, where the fit expects 120.5" in fall.message
    assert "too high" in fall.message
    assert "saw 900 in 2003," in spike.message
    assert "too low" in spike.message
    assert (fall.years, spike.years) == ((2007, 2008, 2009, 2010), (2003,))


def test_a_strata_bounds_hold_its_rate_and_are_never_negative(built):
    strata = built.query("from stratum_bycatch where rate is not null")
    assert strata.eval("rate < 1.96 * rate_se").any()
    assert strata.eval("0 <= rate_lower <= rate <= rate_upper").all()
    assert (strata.query("species == 'absent' and area != 'bay'").rate_upper > 0).all()


def test_years_in_which_one_species_went_unrecorded_doubt_only_that_species(built):
    found = {
        each["species"] or None: each["message"]
        for each in built.findings("extrapolated_years")
        if each["analysis"] == BEST
    }
    assert set(found) == {None, "late"}
    assert "no observed hauls in 2003." in found[None]
    assert "known catch of late in 2001-2002." in found["late"]


def test_a_period_of_a_species_never_caught_is_bounded_from_zero(built):
    [period] = built.query("from period_bycatch where species = 'absent'").itertuples()
    assert period.estimate == period.ci_lower == 0
    assert 0 < period.se <= period.ci_upper / 3
