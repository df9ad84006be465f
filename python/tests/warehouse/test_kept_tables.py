"""Tables as programmes keep them. Every expected value is worked by hand beside it."""

import math
import subprocess
import sys

import pytest
from building import build, run_dbt, write_study
from grain import models_off_their_grain

from bycatch.study.load import InvalidStudy, load_study

pytestmark = pytest.mark.slow


def places(built, check):
    return [(row["severity"], row["file"], row["row"], row["column"]) for row in built.findings(check)]


def estimates(built, analysis="main"):
    rows = built.query("select species, year, estimate, se from annual_bycatch where analysis = ?", analysis)
    return {(species, year): (estimate, se) for species, year, estimate, se in rows.to_numpy()}


def rows_of(built, analysis="main"):
    rows = built.query("select * exclude (analysis) from row_reconciliation where analysis = ?", analysis)
    return {name: tuple(counts) for name, *counts in rows.to_numpy()}


def explained(built, *arguments):
    command = [sys.executable, "-m", "bycatch.cli", "explain", "-o", str(built.output), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


ONE_TABLE = """
year_starts: 10
incomplete_rows: exclude
hauls: {file: observer.csv, id: haul, date: date, effort: hours, sampled: sorted}
catch: {file: ./observer.csv, haul: Haul, species: species, amount: [count, factor]}
fleet: {file: fleet.csv, id: trip, year: season, effort: hours, hauls: hauls}
factors: [area]
analyses:
  main: {method: ratio, where: {area: north}}
  best: {method: recommended, where: {area: north}, species: [cod]}
"""
OBSERVER = """haul,date,area,hours,sorted,species,count,factor
a1,2019-10-01,north,2,0.5,cod,3,1
a2,2020-09-30,north,2,1,cod,1,2
A1,2019-10-01,North,2.0,0.5,ray,1,1
a1,2019-10-01,north,2,0.5,cod,1,2
a3,2020-01-15,north,2,0.25,,,
a4,2020-01-15,north,2,,cod,9,1
a4,2020-01-15,north,2,,ray,1,1
a5,2020-01-15,south,2,1,cod,5,1
a5,2020-01-15,south,2,1,ray,5,0
b1,2020-10-01,north,1,1,cod,1,1
b2,2021-01-01,north,1,1,cod,3,1
b2,2021-01-01,north,1,1,ray,0,
"""
TRIPS = """trip,season,area,hours,hauls,landed
t1,2019/20,north,40,20,cod
T1,2019-2020,north,40,20,hake
t2,2019/20,north,20,10,cod
t3,2020/21,north,4,4,cod
t3,2020/21,north,4,4,cod
t4,2020/21,south,9,9,cod
t4,2020/21,south,9,9,ling
"""


@pytest.fixture(scope="module")
def one_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_table")
    return build(write_study(folder / "study", ONE_TABLE, observer=OBSERVER, fleet=TRIPS), folder / "output")


def test_raised_catch_of_merged_rows_gets_no_finite_population_correction(one_table):
    # In 2019/20, three hauls of 2 hours caught (3 + 2) / 0.5, 2 and 0: a mean of 4 and a variance of 28.
    # The fleet's 60 hours are 30 such hauls.
    assert estimates(one_table)["cod", 2019] == pytest.approx((120, 30 * math.sqrt(28 / 3)))
    assert places(one_table, "subsampled_hauls") == [("note", "observer.csv", "", "sorted")]


def test_a_year_of_whole_hauls_keeps_its_correction(one_table):
    # In 2020/21, two of four hauls caught 1 and 3. A count of 0 needs no factor.
    assert estimates(one_table)["cod", 2020] == pytest.approx((8, 4 * math.sqrt(2 / 2 * (1 - 2 / 4))))
    assert estimates(one_table)["ray", 2020][0] == 0


def test_later_rows_share_the_fate_of_their_first(one_table):
    assert rows_of(one_table) == {"hauls": (12, 8, 2, 2), "fleet": (7, 5, 2, 0)}
    assert models_off_their_grain(one_table) == []


def test_only_the_haul_with_no_share_is_said_to_be_left_out(one_table):
    [left_out] = [row for row in one_table.findings("rows_left_out") if row["analysis"] != "best"]
    assert left_out["message"].startswith("1 of 6 hauls")
    assert "sorted" in left_out["column"]
    assert one_table.findings("duplicate_rows") == []


def test_no_remedy_offers_a_method_that_may_refuse_raised_catch(one_table):
    assert one_table.findings("few_positive_hauls")
    assert not any("method: recommended" in each["message"] for each in one_table.findings())


def test_a_factor_of_zero_is_named(one_table):
    assert places(one_table, "zero_raising_factor") == [("warning", "observer.csv", "10", "count, factor")]


def test_raised_catch_is_planned_for_as_no_count(one_table):
    plans = one_table.query("from coverage_planning where analysis = 'main' and species = 'cod'")
    assert plans.chance_of_any_bycatch.isna().all()
    # The five hauls caught 10, 2, 0, 1 and 3: a mean of 3.2 and a variance of 15.7.
    assert list(plans.expected_cv) == pytest.approx([math.sqrt(15.7 / n) / 3.2 for n in plans.planned_hauls])


def test_the_trace_and_explain_follow_a_haul_to_all_of_its_rows(one_table):
    [haul] = one_table.query(
        "select catch, share_sampled, list_sort([each.row for each in catch_rows]) from trace.hauls "
        "where analysis = 'main' and species = 'cod' and haul_id = 'a1'"
    ).to_numpy()
    assert (haul[0], haul[1], list(haul[2])) == (10, 0.5, [2, 5])
    account = explained(one_table, "main", "cod", "2019")
    assert "2 × 60 = 120" in account
    assert "raised to the whole haul" in account
    assert "WARNING" not in account


def test_the_report_does_not_call_rows_hauls(one_table):
    report = (one_table.output / "report.html").read_text(encoding="utf-8")
    assert "observed hauls and their catch, in 12 rows" in report
    assert "A year begins in October" in report


SURVEY = """
incomplete_rows: exclude
hauls: {file: hauls.csv, id: haul, year: year, effort: km2}
catch: {file: birds.csv, haul: haul, species: species}
fleet: {file: areas.csv, effort: km2}
factors: [stratum]
analyses:
  main: {method: mean, strata: [stratum]}
  best: {method: recommended, strata: [stratum]}
"""


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    study = write_study(
        folder / "study",
        SURVEY,
        hauls="haul,year,km2,stratum\n1,2020,1,shelf\n2,2020,2,shelf\n3,2022,1,shelf\n4,2022,1,shelf\n",
        birds="haul,species\n1,petrel\n1,petrel\n2,petrel\n3,petrel\n9,petrel\n",
        areas="stratum,km2\nshelf,60\nshelf,40\n,7\n",
    )
    return build(study, folder / "output")


def test_animals_are_counted_and_areas_hold_in_each_observed_year(survey):
    # The rates are 2 and 0.5 in 2020, and 1 and 0 in 2022. The SE of two values is half of their difference.
    assert estimates(survey) == {
        ("petrel", 2020): pytest.approx((125, 75)),
        ("petrel", 2022): pytest.approx((50, 50)),
    }
    assert set(estimates(survey, "best")) == set(estimates(survey))
    assert survey.findings("duplicate_rows") == []
    assert "1.25 × 100 = 125" in explained(survey, "main", "petrel", "2020")


def test_a_row_with_no_year_is_counted_once(survey):
    assert rows_of(survey)["fleet"] == (3, 2, 0, 1)
    assert any(row["message"].startswith("1 of 3 fleet rows") for row in survey.findings("rows_left_out"))
    assert models_off_their_grain(survey) == []


def test_catch_of_a_missing_haul_is_left_out_and_counted(survey):
    assert places(survey, "unknown_haul") == [("warning", "birds.csv", "6", "haul")]
    assert any("20% of the catch of petrel" in row["message"] for row in survey.findings("rows_left_out"))
    assert set(survey.query("from catch_reconciliation").catch_incomplete) == {1}


def checked(folder, study, **tables):
    written = write_study(folder / "study", study, **tables)
    return run_dbt(written, folder / "output", "build", "--select", "+input_findings")


FAULTY = """
hauls: {file: observer.csv, id: haul, date: date, effort: hours, sampled: sorted}
catch: {file: observer.csv, haul: haul, species: species, amount: [count, factor]}
fleet: {file: fleet.csv, id: trip, year: season, effort: hours}
analyses:
  best: {method: recommended}
"""
FAULTY_OBSERVER = """haul,date,hours,sorted,species,count,factor
1,2019-01-01,2,0.5,cod,3,1
1,2019-01-01,3,0.5,ray,3,1
1,2019-01-01,,0.5,hake,3,1
2,2019-01-01,2,25,cod,4,1
2,2019-01-01,2,25,cod,4,1
3,2019-01-01,2,0,cod,5,1
3,2019-01-01,2,0,cod,5,1
4,2019-01-01,2,,cod,6,1
4,2019-01-01,2,,cod,6,1
5,2019-01-01,2,1,cod,3,
"""
FAULTY_TRIPS = "trip,season,hours\n1,2019/20,5\n1,2020/21,5\n,2019/20,1\n2,2019/21,1\n"


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return checked(tmp_path_factory.mktemp("faulty"), FAULTY, observer=FAULTY_OBSERVER, fleet=FAULTY_TRIPS)


@pytest.mark.parametrize(
    ("check", "severity", "file", "rows", "column", "words"),
    [
        ("haul_rows_disagree", "error", "observer.csv", ["3", "4"], "hours", "and 2 in row 2"),
        ("haul_rows_disagree", "error", "observer.csv", ["3", "4"], "hours", "write the whole haul's value"),
        ("trip_rows_disagree", "error", "fleet.csv", ["3"], "season", "has 2020 here, and 2019 in row 2"),
        ("trip_rows_disagree", "error", "fleet.csv", ["3"], "season", "tells them apart to `fleet.id`"),
        ("impossible_share", "error", "observer.csv", ["5", "7"], "sorted", "Write 25% as 0.25"),
        ("missing_value", "error", "observer.csv", ["9"], "sorted", "Write 1 if"),
        ("missing_value", "error", "observer.csv", ["11"], "factor", "a factor of 1"),
        ("missing_value", "error", "fleet.csv", ["4"], "trip", "its trip's id"),
        ("unparseable_value", "error", "fleet.csv", ["5"], "season", "two years in a row"),
        ("year_start_unknown", "error", "fleet.csv", ["2"], "season", "Set `year_starts`"),
        ("repeated_catch_total", "warning", "observer.csv", ["5"], "count, factor", "3 of 3"),
        ("raised_catch_not_exact", "error", "observer.csv", [""], "sorted", "`method: ratio`"),
    ],
)
def test_each_fault_is_named_at_its_place(faulty, check, severity, file, rows, column, words):
    found = [row for row in faulty.findings(check) if row["column"] == column]
    assert [(row["severity"], row["file"], row["row"]) for row in found] == [
        (severity, file, r) for r in rows
    ]
    assert all(words in row["message"] for row in found)


DOUBTFUL = """
incomplete_rows: exclude
year_starts: 7
hauls: {file: hauls.csv, id: haul, year: year, date: date}
catch: {file: catch.csv, haul: haul, species: species}
species_groups: {rare: [never seen]}
fleet: {file: fleet.csv, effort: hours}
analyses:
  main: {method: ratio}
"""


def test_a_forgotten_key_or_a_mistyped_id_does_not_pass(tmp_path):
    trips = "".join(f"{trip},2020,{trip}0,{landed}\n" for trip in "123" for landed in ("cod", "ling"))
    built = checked(
        tmp_path,
        DOUBTFUL,
        hauls="haul,year,date\n007,2020,2020-01-01\n10,2020,2020-01-01\n",
        catch="haul,species,count\n10,cod,4\n7,cod,4\n100,cod,1\n",
        fleet=f"trip,year,hours,landed\n{trips}",
    )
    assert places(built, "row_an_animal") == [("warning", "catch.csv", "1", "count")]
    assert places(built, "undated_fleet") == [("error", "fleet.csv", "1", "year")]
    assert places(built, "year_as_written") == [("warning", "hauls.csv", "1", "year")]
    assert places(built, "repeated_fleet_effort") == [("warning", "fleet.csv", "3", "trip")]
    assert places(built, "unknown_haul") == [
        ("error", "catch.csv", "3", "haul"),
        ("warning", "catch.csv", "4", "haul"),
    ]
    assert "counts as one animal" in built.findings("unknown_species")[0]["message"]


def test_in_one_table_of_animals_only_a_blank_row_is_an_empty_haul(tmp_path):
    study = """
hauls: {file: birds.csv, id: haul, year: year}
catch: {file: birds.csv, haul: haul, species: species, disposition: fate}
analyses: {main: {method: ratio}}
"""
    birds = "haul,year,species,fate\n1,2020,petrel,dead\n1,2020,petrel,dead\n2,2020,,\n3,2020,,dead\n"
    built = checked(tmp_path, study, birds=birds)
    errors = [
        (row["check"], row["row"], row["column"]) for row in built.findings() if row["severity"] != "note"
    ]
    assert errors == [("missing_value", "5", "species")]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (FAULTY.replace("recommended", "bayesian"), "a raised amount is no count"),
        (SURVEY.replace("areas.csv,", "areas.csv, effort_se: se,"), "`effort_se` needs `year` or `date`"),
        (DOUBTFUL.replace("year_starts: 7", "year_starts: 13"), "`year_starts`"),
        (FAULTY.replace("[count, factor]", "[]"), "`catch.amount`"),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused(tmp_path, study, words):
    with pytest.raises(InvalidStudy, match=words):
        load_study(write_study(tmp_path, study))
