"""Models in real builds: figures worked by hand, bad fits, bad covariates and the example."""

import runpy

import numpy as np
import pandas as pd
import pytest
from building import ROOT, build, run_dbt, write_study
from grain import models_off_their_grain

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "examples" / "longline_model"
RATES = {"east": 0.5, "west": 2.0}
POISSON = {"method": "model", "family": "poisson", "year_effect": "none", "species": ["fish"]}
ANALYSES = {
    "areas": POISSON | {"terms": ["area"], "subtotals": ["area", "gear"]},
    "slope": POISSON | {"terms": ["area", "depth"]},
    "years": POISSON | {"year_effect": "factor", "species": ["early"]},
    "unseen": POISSON | {"terms": ["port"]},
    "pooled": POISSON | {"random": ["port", "watcher"]},
    "aliased": POISSON | {"terms": ["area", "coast"]},
    "separated": POISSON | {"terms": ["area"], "species": ["western"]},
    "fractions": POISSON | {"species": ["weighed"]},
    "alike": POISSON | {"family": "delta_lognormal", "species": ["alike"]},
    "auto": {"method": "model", "terms": ["area"], "species": ["weighed"]},
    "index": POISSON | {"method": "model_index", "year_effect": "factor", "terms": [["area", "depth"]]},
}


def tables():
    """Observers see 2001 to 2003. The logbook goes on to 2004, when it has a new port."""
    random = np.random.default_rng(2)
    hauls = pd.DataFrame({"year": np.repeat([2001, 2002, 2003], 100), "area": ["east", "west"] * 150})
    hauls = hauls.assign(hours=2.0, fathoms=random.integers(10, 41, 300) * 1.0, gear="<b>net</b>", port="old")
    hauls["fish"] = random.poisson(2 * hauls.area.map(RATES) * hauls.fathoms / 25)
    hauls = hauls.assign(
        watcher=hauls.index // 150,
        coast=hauls.area,
        early=hauls.fish * (hauls.year < 2003),
        western=hauls.fish * (hauls.area == "west"),
        weighed=hauls.fish * random.gamma(4, 0.5, 300).round(2),
        alike=hauls.fish.clip(upper=1),
    )
    hauls.loc[0, "fathoms"] = np.nan
    rows = [(year, area, depth) for year in range(2001, 2005) for area in RATES for depth in (20.0, 400.0)]
    fleet = pd.DataFrame(rows, columns=["year", "area", "fathoms"])
    fleet = fleet.assign(
        hours=1000.0, coast=fleet.area, gear=np.where(fleet.fathoms > 40, "line", "<b>net</b>")
    )
    fleet["port"] = np.where((fleet.year == 2004) & (fleet.area == "west"), "new", "old")
    fleet.loc[5, "fathoms"] = np.nan
    fleet.loc[[10, 11], "hours"] = np.nan
    return hauls, fleet


def study_of(analyses, **more):
    return {
        "hauls": {"file": "hauls.csv", "year": "year", "effort": "hours"},
        "catch": {"columns": {name: name for name in ("fish", "early", "western", "weighed", "alike")}},
        "fleet": {"file": "fleet.csv", "year": "year", "effort": "hours", "fill_gaps": 1},
        "factors": ["area", "coast", "port", "watcher", "gear"],
        "covariates": {"depth": {"from": "fathoms", "log": True}},
        "periods": {"all": [2001, 2003]},
        "analyses": analyses,
    } | more


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, (hauls, fleet) = tmp_path_factory.mktemp("models"), tables()
    # One gear, so that a blank effort has a whole stratum in the year before to be filled from.
    for table in (hauls, fleet):
        table.loc[table.area == "west", "gear"] = "line"
    study = write_study(
        folder / "study", study_of(ANALYSES, incomplete_rows="exclude"), hauls=hauls, fleet=fleet
    )
    return build(study, folder / "output")


def rows_of(built, mart, analysis, by="year"):
    return built.query(f"from {mart} where analysis = ?", analysis).set_index(by).sort_index()


def test_a_poisson_model_of_areas_is_the_ratio_of_each_area(built):
    hauls, _ = tables()
    rates = hauls.groupby("area").fish.mean() / 2
    seen = hauls.groupby("year").fish.sum()
    years, annual = (rows_of(built, mart, "areas") for mart in ("model_years", "annual_bycatch"))
    assert list(years.predicted) == pytest.approx([2000 * rates.sum()] * 4, rel=1e-5)
    assert years.predicted_se[2001] == pytest.approx(2000 * np.sqrt(rates.sum() / 300), rel=1e-4)
    assert list(annual.estimate) == pytest.approx(
        [*(seen + 1900 * rates.sum()), 2000 * rates.sum()], rel=1e-5
    )
    assert list(years.ratio_estimate[:3]) == pytest.approx(list(seen / 200 * 4000))
    found = rows_of(built, "model_parameters", "areas", "parameter").estimate
    assert np.exp(found).to_dict() == pytest.approx(
        {"intercept": rates.east, "area: west": rates.west / rates.east}, 1e-4
    )


def test_subtotals_and_periods_add_up_and_share_the_error_of_the_rates(built):
    annual, [period] = (
        rows_of(built, "annual_bycatch", "areas"),
        rows_of(built, "period_bycatch", "areas", "period").itertuples(),
    )
    sums = rows_of(built, "bycatch_subtotals", "areas").groupby(["factor", "year"]).estimate.sum()
    assert list(sums) == pytest.approx(2 * list(annual.estimate))
    assert period.estimate == pytest.approx(annual.estimate[:3].sum())
    assert 0.9 * annual.se[:3].sum() < period.se < annual.se[:3].sum()


def test_deep_rows_take_the_rate_of_the_deepest_haul_and_their_share_is_given(built):
    slope = rows_of(built, "model_parameters", "slope", "parameter").estimate["depth"]
    assert slope == pytest.approx(1, abs=0.25)
    share = rows_of(built, "model_years", "slope").share_extrapolated[2001]
    assert share == pytest.approx(40**slope / (20**slope + 40**slope))


def test_without_its_covariate_a_haul_is_left_out_where_needed_and_a_logbook_row_is_not(built):
    slope, areas = (rows_of(built, "annual_bycatch", name) for name in ("slope", "areas"))
    assert (slope.observed_hauls[2001], areas.observed_hauls[2001]) == (99, 100)
    assert (slope.effort_left_out[2002], areas.effort_left_out[2002]) == (0, 0)
    assert slope.fleet_effort[2002] == areas.fleet_effort[2002]
    traced = (
        built.query("select analysis, count(*) as n from trace.logbook group by all").set_index("analysis").n
    )
    assert (traced["slope"], traced["areas"]) == (16, 16)
    assert built.query("select max(depth) as deepest from staging.stg_fleet").deepest[0] == 400


def test_a_level_or_year_that_no_haul_has_is_unestimated_unless_it_is_random(built):
    shares = [
        rows_of(built, "annual_bycatch", name).effort_share_estimated[2004]
        for name in ("unseen", "pooled", "years")
    ]
    assert shares == [0.5, 1, 0]
    assert np.isnan(rows_of(built, "model_years", "unseen").predicted[2004])


def test_a_level_with_no_catch_has_a_small_estimate_and_a_finite_bound(built):
    east = rows_of(built, "stratum_bycatch", "separated").query("area == 'east'")
    assert east.rate.between(0, 3 / 300, inclusive="neither").all() and (east.rate_se < 0.02).all()


@pytest.mark.parametrize("analysis", ["fractions", "alike"])
def test_a_fit_that_fails_gives_no_number(built, analysis):
    annual = rows_of(built, "annual_bycatch", analysis)
    assert len(annual) == 4 and annual[["estimate", "se", "ci_lower", "ci_upper"]].isna().all(axis=None)
    assert not rows_of(built, "model_fits", analysis, "family").selected.any()


@pytest.mark.parametrize(
    ("analysis", "check", "words"),
    [
        ("slope", "extrapolation", "outside the hauls' 10 to 40"),
        ("slope", "rows_left_out", "1 of 300 hauls"),
        ("years", "year_without_catch", "in 2003"),
        ("years", "level_not_observed", "year 2004"),
        ("unseen", "level_not_observed", "port new"),
        ("pooled", "zero_variance", "port"),
        ("aliased", "aliased_terms", "coast"),
        ("separated", "separation", "area east"),
        ("fractions", "fractions_in_counts", "tweedie"),
        ("alike", "not_converged", "another family"),
        ("areas", "year_not_observed", "2004"),
    ],
)
def test_each_fault_is_a_finding(built, analysis, check, words):
    assert any(words in row["message"] for row in built.findings(check) if row["analysis"] == analysis)


def test_a_sound_model_has_none_of_those_findings(built):
    checks = {row["check"] for row in built.findings() if row["analysis"] == "areas"}
    assert not checks & {
        "separation",
        "aliased_terms",
        "extrapolation",
        "level_not_observed",
        "poor_fit",
        "not_converged",
    }


def test_auto_tries_the_families_of_weights_and_keeps_the_safer(built):
    fits = rows_of(built, "model_fits", "auto", "family")
    assert list(fits.index) == ["delta_gamma", "tweedie"]
    assert fits.selected.idxmax() == "tweedie"


def test_an_index_of_a_balanced_survey_is_near_its_nominal_rate(built):
    index = rows_of(built, "abundance_index", "index")
    assert list(index.estimate) == pytest.approx(list(index.nominal), rel=0.08)
    assert list(index.cv) == pytest.approx(list((index.nominal * 200) ** -0.5), rel=0.15)


def test_every_model_keeps_its_grain(built):
    assert models_off_their_grain(built) == []


def test_bad_covariates_are_named_by_file_row_and_column(tmp_path):
    hauls, fleet = tables()
    hauls.loc[[1, 2, 3], "fathoms"] = [0, -5, -999]
    study = write_study(tmp_path, study_of({"slope": ANALYSES["slope"]}), hauls=hauls, fleet=fleet)
    failed = run_dbt(study, tmp_path / "output", "build", "--select", "+input_findings")
    errors = [row for row in failed.findings() if row["severity"] == "error"]
    assert failed.returncode and {row["column"] for row in errors} == {"fathoms"}
    messages = {(row["file"], int(row["row"])): row["message"] for row in errors}
    expected = {2: "missing", 3: "no logarithm", 4: "no logarithm", 5: "missing: [-999]"}
    expected = {("hauls.csv", row): words for row, words in expected.items()} | {("fleet.csv", 7): "missing"}
    assert messages.keys() == expected.keys()
    assert all(words in messages[place] for place, words in expected.items())


def test_the_examples_files_are_what_the_generator_writes(tmp_path):
    runpy.run_path(EXAMPLE / "simulate.py")["write"](tmp_path)
    written = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert written == {file.name: file.read_text() for file in EXAMPLE.glob("*.csv")}


def test_the_examples_model_holds_the_real_catch_and_its_ratio_does_not(tmp_path):
    periods = build(EXAMPLE, tmp_path).query("from period_bycatch").set_index("analysis")
    truth = pd.read_csv(EXAMPLE / "truth.csv").turtles.sum()
    assert periods.ci_upper["by_area"] < periods.ci_lower["model"] < truth < periods.ci_upper["model"]
