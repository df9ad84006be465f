"""The assessment inputs, from a few rows worked by hand."""

import io
import math

import duckdb
import jinja2
import pandas as pd
import pytest
from building import ROOT
from pydantic import ValidationError

from bycatch import __version__
from bycatch.display.results import Results
from bycatch.outputs.assessment.files import write_assessment
from bycatch.outputs.assessment.jabba import jabba_inputs
from bycatch.outputs.assessment.series import StockFleet, YearValue
from bycatch.study.assessment import assessment_rows
from bycatch.study.exports import Assessment
from bycatch.study.handover import handover_findings
from bycatch.study.names import Names
from bycatch.study.schema import Study
from bycatch.warehouse.study_tables import TABLES, land_rows, mortality_rows

COLUMNS = ["disposition", "year", "estimate", "se", "ci_lower", "ci_upper", "effort_share_estimated"]
BYCATCH = [
    ("dead", 2001, 2000, 400, 1400, 3000, 1),
    ("live", 2001, 1000, 400, 400, 2000, 1),
    ("dead", 2002, None, None, None, None, 0),
    ("live", 2002, None, None, None, None, 0),
    ("dead", 2003, 800, 80, 600, 1000, 0.8),
    ("live", 2003, 0, 0, None, None, 0.8),
    ("dead", 2004, 0, 0, None, None, 1),
    ("live", 2004, 0, 0, None, None, 1),
    ("dead", 2005, 500, 0, 500, 500, 1),
    ("live", 2005, 0, 0, None, None, 1),
]
INDEX = [(2000, 1.5, 0.3, "ok"), (2002, 0, None, "no_positive"), (2003, 2.0, 1.0, "one_positive")]


def model(path):
    files = [ROOT / "macros" / "doubts.sql", ROOT / "models" / path]
    template = jinja2.Template("".join(file.read_text("utf-8") for file in files))
    series = "select distinct analysis, analysis as origin, species from annual_bycatch"
    return template.render(ref=str, shown=str, source=lambda _, table: table, bycatch_series=lambda: series)


# These studies have plain mortalities, so the series need no parts of the fleet and no `annual_deaths`.
MODELS = f"""
    create table int_fleet_parts (analysis varchar, level varchar, has_mortality boolean, effort double);
    create table annual_deaths as from annual_bycatch where false;
    create view est_annual as from annual_bycatch;
    create table est_mortalities as {model("estimates/totals/est_mortalities.sql")};
    create table est_fates as {model("estimates/totals/est_fates.sql")};
    create schema assessment;
    create table assessment.assessment_series as {model("assessment/assessment_series.sql")}
"""


def log_se(cv):
    return math.sqrt(math.log(1 + cv**2))


class Written:
    def __init__(
        self,
        folder,
        assessment,
        rows=BYCATCH,
        catch_unit="sharks",
        species=("cod",),
        analyses=None,
        doubts=None,
    ):
        analyses = analyses or {"trawl": {"method": "mean"}}
        study = Study.model_validate(
            {
                "catch_unit": catch_unit,
                "hauls": {"file": "hauls.csv", "year": "year"},
                "catch": {"columns": {"cod": "cod"}},
                "assessment": assessment,
                "factors": ["area", "gear"],
                "analyses": analyses | {"survey": {"method": "delta_lognormal_index"}},
            }
        )
        same = {
            "replaced": False,
            "effort_left_out": 0,
            "fleet_effort": 9,
            "observed_hauls": 5,
            "method": "mean",
        }
        bycatch = pd.concat(
            pd.DataFrame(rows, columns=COLUMNS).assign(species=name, analysis=analysis, **same)
            for name in species
            for analysis in analyses
        )
        bycatch["cv"] = bycatch.se / bycatch.estimate
        index = pd.DataFrame(INDEX, columns=["year", "estimate", "se", "status"]).assign(
            analysis="survey",
            species=species[0],
            disposition="all",
            method="index",
            ci_lower=None,
            ci_upper=None,
            scaled_log_se=[0.15, None, 0.4],
        )
        with duckdb.connect() as session:
            tables = {"annual_bycatch": bycatch, "abundance_index": index}
            for name, frame in tables.items():
                doubted = frame.year.map(doubts or {}).astype("string")
                session.register(name, frame.assign(withheld="", doubts=doubted))
            settings = assessment_rows(study.assessment or Assessment(), catch_unit)
            land_rows(session, "assessment", TABLES["assessment"], settings)
            rates = list(mortality_rows(study, Names(study), lambda _: None))
            land_rows(session, "mortalities", TABLES["mortalities"], rates)
            session.execute(MODELS)
            self.warnings = write_assessment(
                Results(session, study, [], {name: name for name in tables}), folder
            )
        self.findings = [finding.check for finding in handover_findings(study, "study.yml")]
        self.folder, self.notes = folder, (folder / "NOTES.txt").read_text(encoding="utf-8")

    def text(self, name):
        return (self.folder / "cod" / name).read_text(encoding="utf-8")

    def block(self, name):
        """The data rows by year, read as Stock Synthesis reads them."""
        lines = [
            line.partition("#")[0].split() for line in self.text(f"stock_synthesis/{name}.ss").splitlines()
        ]
        *rows, end = (line for line in lines if len(line) == 5)
        assert end == ["-9999", "0", "0", "0", "0"]
        return {int(year): pytest.approx([float(value) for value in rest], rel=1e-5) for year, *rest in rows}

    def jabba(self, name):
        return pd.read_csv(
            io.StringIO(self.text(f"jabba/{name}.csv")), na_values=["NA"], keep_default_na=False
        )


def test_catch_is_dead_plus_the_live_that_die(tmp_path):
    written = Written(
        tmp_path, {"post_release_mortality": {"Cod": 0.25}, "fleets": {"trawl": 4, "survey": 7}}
    )
    assert written.block("catch")[2001] == [1, 4, 2.25, log_se(500 / 2250)]
    assert written.block("catch_low")[2001] == [1, 4, 1.5, log_se(500 / 2250)]
    assert written.block("catch_high")[2001] == [1, 4, 3.5, log_se(500 / 2250)]
    assert written.block("discard")[2001] == [7, 4, 3.0, log_se(800 / 3000)]
    assert written.block("index") == {2000: [7, 7, 1.5, 0.15], 2003: [7, 7, 2.0, 0.4]}
    assert "4 3 -2" in written.text("stock_synthesis/discard.ss")
    assert written.block("discard_dead")[2001] == [7, 4, 2.25, log_se(500 / 2250)]
    assert written.findings == []


def test_the_discard_mortality_to_use_is_deaths_over_all_discards(tmp_path):
    written = Written(tmp_path, {"post_release_mortality": 0.25})
    # (2000 + 0.25 x 1000) / 3000, then years with no live release. In all, 3550 of 4300 die.
    for text in (written.notes, written.text("stock_synthesis/discard.ss")):
        assert "is 0.75 in 2001, 1 in 2003, 1 in 2005." in text and "One value of 0.8256 " in text
        assert "not the post-release mortality" in text and "too low" not in text


def test_a_discard_mortality_that_leaves_out_live_releases_says_so(tmp_path):
    text = Written(tmp_path, {}, rows=BYCATCH[:2]).text("stock_synthesis/discard.ss")
    assert "is 0.6667 in every year. This assumes that every live release survives" in text


def test_discards_may_carry_a_cv(tmp_path):
    written = Written(tmp_path, {"discard_error": "cv", "month": 6})
    assert written.block("discard")[2001] == [6, 1, 3.0, 800 / 3000]
    assert "1 3 0 " in written.text("stock_synthesis/discard.ss")


def test_without_a_mortality_the_catch_says_that_it_is_dead_only(tmp_path):
    written = Written(tmp_path, None)
    assert written.block("catch")[2001] == [1, 1, 2.0, log_se(0.2)]
    assert "live releases are left out" in written.text("stock_synthesis/catch.ss")
    assert list(written.jabba("catch")) == ["year", "trawl_dead_only"]
    assert "`assessment.post_release_mortality` settles it" in written.notes


def test_gaps_partial_years_and_zero_errors_are_in_the_open(tmp_path):
    written = Written(tmp_path, {"post_release_mortality": 0.5})
    catch, text = written.block("catch"), written.text("stock_synthesis/catch.ss")
    assert 2002 not in catch and "# 2002, fleet 1, no row: unobserved" in text
    assert catch[2005] == [1, 1, 0.5, log_se(600 / 2500)]
    assert list(written.block("discard")) == [2001, 2003]
    for note in ("2002: unobserved", "2003: covers only 80% of the effort", "2004-2005: its SE is zero"):
        assert note in written.notes
        assert note.partition(": ")[2] in text


def test_a_default_se_stands_in_for_a_zero_one(tmp_path):
    written = Written(tmp_path, {"default_se": 0.4})
    assert written.block("catch")[2005] == [1, 1, 0.5, 0.4]
    assert written.block("discard")[2005] == [7, 1, 0.5, 0.4]
    assert 2004 not in written.block("discard")


def test_partial_years_may_be_raised_or_left_out(tmp_path):
    assert Written(tmp_path / "a", {"partial_years": "raise"}).block("catch")[2003] == [
        1,
        1,
        1.0,
        log_se(0.1),
    ]
    assert 2003 not in Written(tmp_path / "b", {"partial_years": "omit"}).block("catch")


@pytest.mark.parametrize(
    ("partial_years", "raised"), [("keep", {}), ("raise", {2003: [7, 1, 1000, log_se(0.1)]})]
)
def test_a_raised_index_leaves_out_a_year_that_missed_strata(tmp_path, partial_years, raised):
    settings = {"as_index": "trawl", "fleets": {"trawl": 1}, "partial_years": partial_years}
    written = Written(tmp_path, settings, [("all", *row[1:]) for row in BYCATCH if row[0] == "dead"])
    assert written.block("index") == {2001: [7, 1, 2000, log_se(0.2)]} | raised
    assert not list(tmp_path.rglob("catch*.ss"))
    assert ("raised from 80%" if raised else "some strata were not surveyed") in written.notes


def test_jabba_tables_share_consecutive_years(tmp_path):
    written = Written(tmp_path, {"post_release_mortality": 0.25})
    catch, cpue, se = (written.jabba(name) for name in ("catch", "cpue", "se"))
    assert list(catch.year) == list(cpue.year) == list(se.year) == list(range(2000, 2006))
    assert list(catch.trawl) == [2.25, 2.25, (2.25 + 0.8) / 2, 0.8, 0.001, 0.5]
    for words in (
        "2000: no estimate, so the nearest",
        "2002: no estimate, so a straight",
        "2004: 0.001 stands",
    ):
        assert words in written.notes and words in written.text("jabba/README.txt")
    assert ["2000, 2002 is filled in" in warning for warning in written.warnings] == [True]
    assert list(cpue.survey.fillna(-1)) == [1.5, -1, -1, 2, -1, -1]
    assert list(se.survey.isna()) == list(cpue.survey.isna())
    assert "2000, 2002: no value" in written.notes


@pytest.mark.parametrize(
    ("catch_unit", "settings", "value", "unit"),
    [
        ("kg", {}, 2, "tonnes"),
        ("ｋｇ", {}, 2, "tonnes"),
        ("metric tons", {}, 2000, "tonnes"),
        ("lb", {}, 0.90718474, "tonnes"),
        ("thousands of sharks", {}, 2000, "thousands of fish"),
        ("sharks", {"mean_weight_kg": 30}, 60, "tonnes"),
        ("boxes", {"catch_in": "kg"}, 2, "tonnes"),
    ],
)
def test_units(tmp_path, catch_unit, settings, value, unit):
    written = Written(tmp_path, settings, catch_unit=catch_unit)
    assert written.block("catch")[2001] == [1, 1, value, log_se(0.2)]
    assert f"in {unit}" in written.text("stock_synthesis/catch.ss")


@pytest.mark.parametrize("catch_unit", ["tons", "thousands of pounds", "baskets", "100 kg"])
def test_an_unclear_unit_is_not_guessed(tmp_path, catch_unit):
    written = Written(tmp_path, {}, catch_unit=catch_unit)
    assert not list(tmp_path.rglob("catch*"))
    assert "`assessment.catch_in`" in written.warnings[0]


def test_unfamiliar_dispositions_are_not_guessed(tmp_path):
    rows = [("D", *BYCATCH[0][1:]), ("A", *BYCATCH[1][1:]), ("kept", *BYCATCH[0][1:])]
    assert "not known whether A, D, kept" in Written(tmp_path / "a", None, rows).notes
    assert not list(tmp_path.rglob("catch*"))
    written = Written(tmp_path / "b", {"dead": "d", "live": "a", "post_release_mortality": 1}, rows)
    assert written.block("catch")[2001] == [1, 1, 3.0, log_se(800 / 3000)]
    assert "Left out: kept" in written.notes


@pytest.mark.parametrize(
    ("settings", "nearest"),
    [({"dead": "daed"}, "dead"), ({"species": "cods"}, "cod")],
)
def test_a_misspelt_name_writes_nothing_and_says_so(tmp_path, settings, nearest):
    written = Written(tmp_path, settings)
    assert [path.name for path in tmp_path.iterdir()] == ["NOTES.txt"]
    assert f"The nearest is '{nearest}'" in written.warnings[0]


def test_every_species_has_its_own_folder_inside_the_output(tmp_path):
    Written(tmp_path, None, species=("../cod", "cod", "鱈", "CON"))
    assert {path.name for path in tmp_path.iterdir()} == {"NOTES.txt", "cod", "cod_2", "species", "con_"}


@pytest.mark.parametrize(
    "settings", [{"dead": "x", "live": "X"}, {"fleets": {"a": 1, "b": 1}}, {"post_release_mortality": 30}]
)
def test_settings_that_cannot_hold_are_refused(settings):
    with pytest.raises(ValidationError):
        Assessment.model_validate(settings)


def test_no_jabba_catch_is_missing_or_small_enough_to_become_zero(tmp_path):
    written = Written(tmp_path, {}, [*BYCATCH, ("dead", 2006, 0.5, 0.5, 0, 2, 1)])
    for name in ("catch", "catch_low", "catch_high"):
        assert (written.jabba(name).trawl_dead_only >= 0.001).all()
    assert "2006: 0.001 stands in for less" in written.notes
    assert "trawl,2006,0.0005,0,0.002," in written.text("removals.csv")


def test_jabba_gets_no_catch_from_a_fleet_that_has_stopped_and_none_made_from_nothing():
    fleets = [
        StockFleet(1, "closed", [YearValue(2001, 5.0, 4.0, 6.0)]),
        StockFleet(2, "withheld", [YearValue(2001), YearValue(2002)]),
    ]
    inputs = jabba_inputs("cod", fleets, [], ("tonnes", ""), Assessment())
    assert inputs.files["catch.csv"] == "year,closed,withheld\n2001,5,NA\n2002,0.001,NA\n"
    assert "JABBA will not run" in inputs.files["README.txt"]


def test_every_year_with_a_discard_has_a_positive_catch(tmp_path):
    only_live = [("dead", 2006, 0, 0, None, None, 1), ("live", 2006, 900, 600, 0, 2000, 1)]
    for place, settings in enumerate([{}, {"post_release_mortality": 0}, {"post_release_mortality": 0.5}]):
        written = Written(tmp_path / str(place), settings, BYCATCH + only_live)
        assert list(written.block("discard")) == [2001, 2003, 2006]
        for name in ("catch", "catch_low", "catch_high"):
            catch = {year: row.expected[2] for year, row in written.block(name).items()}
            assert [year for year in catch if catch[year] <= 0] == [2004]
        assert "2006: the low catch is zero, and 0.001 stands in" in written.notes
    assert "(type 2, with F method 2 or 4) needs both" in written.text("stock_synthesis/discard.ss")


@pytest.mark.parametrize(
    ("catch_unit", "unit", "code"), [("sharks", "thousands of fish", 3), ("kg", "tonnes", 1)]
)
def test_each_file_has_the_version_and_unit_in_or_beside_it(tmp_path, catch_unit, unit, code):
    written = Written(tmp_path, {}, catch_unit=catch_unit)
    blocks = [f"stock_synthesis/{name}.ss" for name in ("catch", "catch_low", "discard", "discard_dead")]
    for name in (*blocks, "removals.csv", "jabba/README.txt"):
        assert __version__ in written.text(name) and unit in written.text(name)
    for name in ("stock_synthesis/index.ss", "jabba/README.txt"):
        assert __version__ in written.text(name) and f"{catch_unit} per " in written.text(name)
    assert f"\n1 {code} -2 " in written.text("stock_synthesis/discard.ss")


@pytest.mark.parametrize(
    ("second", "overlaps"),
    [
        ({"method": "ratio"}, True),
        ({"method": "ratio", "where": {"area": ["East", "west"]}}, True),
        ({"method": "ratio", "where": {"gear": "net"}}, True),
        ({"method": "ratio", "rate_years": [2004, 2005], "years": "pooled"}, True),
        ({"method": "ratio", "rate_years": [2004, 2005]}, False),
        ({"method": "ratio", "where": {"area": "west"}}, False),
        ({"method": "scaled", "from": "east", "by": 0.1}, False),
    ],
)
def test_analyses_that_overlap_are_warned_of(tmp_path, second, overlaps):
    east = {"method": "mean", "where": {"area": "east"}, "rate_years": [2001, 2003]}
    fleets = {"east": 1, "other": 2, "survey": 3}
    written = Written(tmp_path, {"fleets": fleets}, analyses={"east": east, "other": second})
    assert written.findings == ["overlapping_analyses"] * overlaps
    for text in (written.notes, str(written.warnings)):
        assert ("east and other overlap" in text) == overlaps


@pytest.mark.parametrize(("live", "catch", "is_skipped"), [(None, 2, True), ("all", 0.5, False)])
def test_a_mortality_that_summing_skips_is_warned_of(tmp_path, live, catch, is_skipped):
    written = Written(
        tmp_path,
        {"post_release_mortality": 0.25, "live": live},
        [("all", *BYCATCH[0][1:])],
        analyses={"trawl": {"method": "mean", "dispositions": "summed"}},
    )
    assert written.block("catch")[2001] == [1, 1, catch, log_se(0.2)]
    assert written.findings == ["mortality_not_applied"] * is_skipped
    for text in (written.notes, str(written.warnings)):
        assert ("`dispositions: summed` adds its live releases" in text) == is_skipped


def test_accents_open_in_excel_and_leave_the_blocks_unmarked(tmp_path):
    written = Written(tmp_path, {}, analyses={"chalut_côtier": {"method": "mean"}})
    assert written.text("removals.csv").startswith("\ufeffanalysis,")
    assert written.text("stock_synthesis/catch.ss").startswith("#")
    assert written.text("jabba/cpue.csv").startswith("year,")


@pytest.mark.parametrize(
    ("partial_years", "is_exported"), [("keep", True), ("raise", False), ("omit", False)]
)
def test_a_partial_year_never_passes_for_a_whole_one(tmp_path, partial_years, is_exported):
    written = Written(tmp_path, {"partial_years": partial_years}, doubts={2001: "partial_year"})
    assert (2001 in written.block("catch")) == is_exported
    assert ("2001: NOT A WHOLE YEAR" if is_exported else "only part of the year") in written.notes


@pytest.mark.parametrize(
    ("partial_years", "is_exported"), [("keep", True), ("raise", False), ("omit", False)]
)
def test_a_raised_index_leaves_out_a_partial_year_unless_it_is_kept(tmp_path, partial_years, is_exported):
    settings = {"as_index": "trawl", "fleets": {"trawl": 1}, "partial_years": partial_years}
    rows = [("all", year, 2000, 400, 1400, 3000, 1) for year in (2001, 2002)]
    written = Written(tmp_path, settings, rows, doubts={2001: "partial_year"})
    assert set(written.block("index")) == ({2001, 2002} if is_exported else {2002})
    assert ("in doubt (partial year)" if is_exported else "only part of the year") in written.notes


def test_a_doubt_is_noted_for_a_catch_and_for_an_index(tmp_path):
    written = Written(tmp_path, {}, doubts={2000: "confounded", 2001: "disagrees_with_data, dominant_haul"})
    assert "2001: the figure is in doubt (disagrees with data, dominant haul)" in written.notes
    assert "2000: the figure is in doubt (confounded)" in written.notes
