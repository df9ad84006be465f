"""One study with every kind of error, which one build must report in full."""

import pytest
from building import run_dbt, write_study

STUDY = """
hauls: {file: hauls.csv, id: tow, date: date, effort: hours}
catch: {file: catch.csv, haul: tow, species: species, disposition: fate, amount: count}
species_groups: {mako: [blue, porbeagle]}
fleet: {file: fleet.csv, year: year, effort: days, multiplier: {file: nets.csv, year: year, value: nets}}
sizes: {file: absent.csv, haul: tow, species: species, length: length}
assessment: {dead: [daed]}
factors:
  region:
  area: {from: zone, groups: {east: [1], west: [2]}}
  depth: {from: metres, breaks: [10]}
analyses:
  first: {method: ratio, strata: [area, depth], species: [blue, bleu], where: {region: [Gulf, Golf]}}
  second: {method: scaled, from: first, by: 2, species: [mako]}
"""
HAULS = """tow,date,hours,region,zone,metres
1,2000-01-01,1,Gulf,1,5
2,2000-01-01,0,Gulf,1,5
3,2000-01-01,two,Gulf,1,5
1,2000-01-01,1,Gulf,1,5
5,2000-02-30,1,Gulf,1,5
6,2000-01-01,,Gulf,1,5
7,2000-01-01,1,Gulf,99,5
8,2000-01-01,1,Atlantic,99,5
9,2000-01-01,1,Gulf,1,-999
1,2000-01-01,1,Gulf,1,5
"""
CATCH = """tow,species,fate,count
2,blue,dead,-9
2,blue,live,-2
77,blue,dead,1
3,blue,dead,
3,blue,,1
5,blue,live,inf
6,,,
2,mako,dead,1
"""
FLEET = "year,region,area,days\n2000,Gulf,east,5\n2001,Gulf,east,\n2002,Gulf,east,5\n2002.5,Gulf,east,5\n"
FLEET += "".join(f"2000,Gulf,east,-{days}\n" for days in range(1000, 1250))
NETS = "year,nets\n2000,1\n2000,2\n2001,0\n"


@pytest.fixture(scope="module")
def failed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("errors")
    study = write_study(folder / "study", STUDY, hauls=HAULS, catch=CATCH, fleet=FLEET, nets=NETS)
    return run_dbt(study, folder / "output", "build")


@pytest.mark.parametrize(
    ("check", "file", "row", "column", "value", "words"),
    [
        ("missing_file", "absent.csv", "", None, None, ""),
        ("zero_effort", "hauls.csv", "3", "hours", "0", "incomplete_rows: exclude"),
        ("unparseable_value", "hauls.csv", "4", "hours", "two", ""),
        ("repeated_haul_id", "hauls.csv", "2", "tow", "1", "3 rows (2, 5, 11)"),
        ("repeated_haul_id", "hauls.csv", "11", "tow", "1", "3 rows (2, 5, 11)"),
        ("impossible_date", "hauls.csv", "6", "date", "2000-02-30", ""),
        ("missing_value", "hauls.csv", "7", "hours", "", "Fill it in"),
        ("missing_value", "hauls.csv", "8", "zone", "99", "none of the factor's `groups`"),
        ("missing_value_code", "hauls.csv", "10", "metres", "-999", "missing: [-999]"),
        ("negative_value", "catch.csv", "2", "count", "-9", "missing-value code"),
        ("negative_value", "catch.csv", "3", "count", "-2", "is negative"),
        ("unknown_haul", "catch.csv", "4", "tow", "77", "no haul 77 in hauls.csv"),
        ("missing_value", "catch.csv", "5", "count", "", "not a zero"),
        ("missing_value", "catch.csv", "6", "fate", "", "Fill it in"),
        ("infinite_value", "catch.csv", "7", "count", "inf", "infinite"),
        ("missing_value", "fleet.csv", "3", "days", "", "fill_gaps"),
        ("impossible_year", "fleet.csv", "5", "year", "2002.5", "not a year"),
        ("factor_not_in_fleet", "fleet.csv", "", "depth", "", "`strata`"),
        ("missing_multiplier", "nets.csv", "", "nets", "2002", "no multiplier for 2002"),
        ("repeated_multiplier", "nets.csv", "3", "year", "2000", "one row for each year"),
        ("zero_multiplier", "nets.csv", "4", "nets", "0", "erase"),
        ("unknown_species", "study.yml", "", "analyses.first.species", "bleu", "nearest is 'blue'"),
        ("unknown_species", "study.yml", "", "species_groups.mako", "porbeagle", "not in the data"),
        ("unknown_species", "study.yml", "", "analyses.second.species", "mako", "cannot be scaled"),
        ("unknown_level", "study.yml", "", "assessment.dead", "daed", "nearest is 'dead'"),
        ("ambiguous_species", "study.yml", "", "species_groups", "mako", "both a group and a species"),
        ("unknown_level", "study.yml", "", "analyses.first.where.region", "Golf", "nearest is 'Gulf'"),
    ],
)
def test_each_error_is_placed_and_has_a_remedy(failed, check, file, row, column, value, words):
    place = {"severity": "error", "file": file, "row": row, "column": column, "value": value}
    [found] = [
        found
        for found in failed.findings(check)
        if all(want in (None, found[key]) for key, want in place.items())
    ]
    assert words in found["message"]


def test_no_remedy_offers_to_lose_the_fleets_effort_or_a_hauls_catch(failed):
    messages = {
        (found["file"], found["column"]): found["message"] for found in failed.findings("missing_value")
    }
    assert "incomplete_rows: exclude" in messages["hauls.csv", "hours"]
    for place in (("fleet.csv", "days"), ("catch.csv", "fate")):
        assert "incomplete_rows" not in messages[place] and "too low" in messages[place]
    assert all("never the species" in found["message"] for found in failed.findings("repeated_haul_id"))


def test_remedies_say_what_the_easy_way_out_costs(failed):
    assert all("biases the estimate" in each["message"] for each in failed.findings("factor_not_in_fleet"))
    assert "an amount of 0" in failed.findings("unknown_species")[0]["message"]


def test_a_missing_value_that_nothing_needs_is_no_error(failed):
    places = [(found["file"], found["row"]) for found in failed.findings("missing_value")]
    assert sorted(places) == [
        ("catch.csv", "5"),
        ("catch.csv", "6"),
        ("fleet.csv", "3"),
        ("hauls.csv", "7"),
        ("hauls.csv", "8"),
    ]


def test_findings_are_bounded_and_fully_counted(failed):
    negatives = failed.findings("negative_value")
    assert len(negatives) == 100
    assert {found["occurrences"] for found in negatives} == {"252"}


def test_the_build_fails_and_ends_with_a_plain_summary(failed):
    assert failed.returncode != 0
    assert "Traceback" not in failed.console
    assert failed.console.rstrip().endswith("findings.csv.")
    assert failed.findings("build_failed") == []
    assert not (failed.output / "bycatch.duckdb").exists()


def test_a_missing_column_and_a_passed_limit_are_reported_together(tmp_path):
    study = """
    hauls: {file: hauls.csv, id: tow, year: year}
    catch: {columns: {shark: sharks}}
    fleet: {file: fleet.csv, year: year, effort: days}
    factors: [tow]
    analyses: {first: {method: mean, strata: [tow]}}
    """
    hauls = "tow,year,sharks\n" + "".join(f"{tow},2000,1\n" for tow in range(10_001))
    failed = run_dbt(
        write_study(tmp_path, study, hauls=hauls, fleet="year,dayz\n2000,1\n"), tmp_path / "out", "build"
    )
    errors = [(found["check"], found["file"], found["column"]) for found in failed.findings()]
    assert errors == [("missing_column", "fleet.csv", "days"), ("over_limit", "hauls.csv", "tow")]


def test_no_fleet_is_only_a_note_for_an_analysis_that_still_gives_rates(tmp_path):
    study = {
        "hauls": {"file": "hauls.csv", "year": "year"},
        "catch": {"columns": {"ray": "rays"}},
        "analyses": {"rates": {"method": "ratio"}, "fitted": {"method": "recommended"}},
    }
    write_study(tmp_path, study, hauls="year,rays\n2020,1\n")
    checked = run_dbt(tmp_path, tmp_path / "out", "build", "--select", "+input_findings")
    severities = {each["analysis"]: each["severity"] for each in checked.findings("no_fleet")}
    assert severities == {"rates": "note", "fitted": "warning"}
