"""The command, as a user runs it."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace

import duckdb
import jsonschema
import pandas as pd
import pytest
import yaml
from building import ROOT, write_study
from click.testing import CliRunner
from filelock import FileLock

from bycatch import __version__
from bycatch.api.location import EXAMPLES, example_names
from bycatch.cli.main import main
from bycatch.study.load import InvalidStudy, load_study

COMMAND = [sys.executable, "-m", "bycatch.cli"]
STUDY = """
title: Two years
catch_unit: sharks
hauls: {file: tows.csv, id: tow, year: year}
catch: {columns: {"=shark": n}}
fleet: {file: fleet.csv, year: year, effort: tows}
analyses: {plain: {method: mean}}
"""
# The mean catches are 2 and 1.5 a tow, so the estimates are 200 and 3,000.
TOWS = "tow,year,n\n1,2009,1\n2,2009,3\n3,2010,0\n4,2010,3\n"
FLEET = "year,tows\n2009,100\n2010,2000\n"


def run(*arguments, **options):
    return CliRunner().invoke(
        main, [str(argument) for argument in arguments], catch_exceptions=False, **options
    )


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli") / "l'été {{ 1 + }} [a]"
    write_study(folder, STUDY, tows=TOWS, fleet=FLEET)
    done = subprocess.run(
        [*COMMAND, "build"],
        cwd=folder,
        env=os.environ | {"DBT_TARGET": "of_another_project"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return folder, done


def test_help_and_version_load_nothing_heavy():
    script = (
        "import sys; from bycatch.cli.main import main; main(['--help'], standalone_mode=False);"
        "sys.exit(str({'dbt', 'duckdb', 'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.strip() == "set()"
    assert all(name in done.stdout for name in ("init", "check", "build", "query", "diff", "schema"))
    assert run("--version").stdout == f"bycatch {__version__}\n"
    assert run("bulid").exit_code == 2


def test_a_python_that_is_too_new_is_refused_with_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setattr("bycatch.api.location.sys", SimpleNamespace(version_info=(3, 14, 0)))
    result = run("init", tmp_path)
    assert result.exit_code == 1 and "`--python 3.13`" in result.stderr
    assert not any(tmp_path.iterdir())


def test_a_build_ends_with_the_headline_and_where_the_files_are(built):
    folder, done = built
    assert ["=shark", "2010", "3,000*"] in [line.split()[:3] for line in done.stdout.splitlines()]
    assert "The estimates to quote are from the analysis ‘plain’." in done.stdout
    assert str(folder / "results") in done.stdout
    assert "Reading the files" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr
    assert {path.name for path in folder.iterdir()} == {"study.yml", "tows.csv", "fleet.csv", "results"}


@pytest.mark.slow
def test_a_failed_build_says_what_to_fix_and_keeps_the_results(built, tmp_path):
    output = shutil.copytree(built[0] / "results", tmp_path / "results")
    before = (output / "bycatch.duckdb").read_bytes()
    write_study(tmp_path, STUDY, tows=TOWS.replace("2009,3", "2009,three"), fleet=FLEET)
    result = run("build", tmp_path, "--output", output)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "tows.csv, row 3, column n: 'three' is not a number" in result.stderr
    assert (output / "bycatch.duckdb").read_bytes() == before


@pytest.mark.slow
def test_input_errors_are_shown_though_the_findings_cannot_be_replaced(tmp_path):
    write_study(tmp_path, STUDY, tows=TOWS.replace("2009,3", "2009,trés"), fleet=FLEET)
    # No file can replace a folder, as none can replace a file that Excel has open.
    (tmp_path / "out" / "findings.csv").mkdir(parents=True)
    result = run("build", tmp_path, "--output", tmp_path / "out")
    assert result.exit_code == 1
    assert "tows.csv, row 3, column n: 'trés' is not a number" in result.stderr
    spare = tmp_path / "out" / ".build" / "findings-1.csv"
    assert "findings.csv is out of date" in result.stderr and str(spare) in result.stderr
    assert spare.read_bytes().startswith(b"\xef\xbb\xbfseverity,")


@pytest.mark.slow
def test_a_build_that_cannot_replace_a_file_is_kept_and_completed_by_publish(built, tmp_path):
    output = shutil.copytree(built[0] / "results", tmp_path / "results")
    assert "No finished build is waiting" in run("publish", "-o", output).stderr
    (output / "results.xlsx").unlink()
    (output / "results.xlsx").mkdir()
    handed_on = "assessment: {fleets: {plain: 1, again: 2}}\n"
    study = STUDY.replace("{plain:", "{again: {method: ratio}, plain:").replace("=shark", "émissole")
    write_study(tmp_path, study + handed_on, tows=TOWS, fleet=FLEET.replace("2000", "4000"))
    latest = ("query", "select max(estimate) from annual_bycatch", "-o", output)
    for result in (run("build", tmp_path, "-o", output), run("publish", "-o", output)):
        assert result.exit_code == 1 and "disk" not in result.stderr
        assert "results.xlsx could not be replaced" in result.stderr
        assert f"bycatch publish -o {output}" in result.stderr
        assert run(*latest).stdout.split()[-1] == "3000"
    (output / "results.xlsx").rmdir()
    published = run("publish", "-o", output)
    assert published.exit_code == 0 and "6,000" in published.stdout
    assert run(*latest).stdout.split()[-1] == "6000"
    checks = set(pd.read_csv(output / "findings.csv").check)
    assert "overlapping_analyses" in checks and "cannot_publish" not in checks
    assert (output / "csv" / "annual_bycatch.csv").read_bytes().startswith(b"\xef\xbb\xbfanalysis,")


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
def test_redirected_text_is_utf_8_whatever_the_code_page(built, saved_as):
    done = subprocess.run(
        [*COMMAND, "query", "-", "--csv", "-o", built[0] / "results"],
        input="select 'é鱈' as name".encode(saved_as),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.stdout.decode("utf-8").split() == ["name", "é鱈"]


def test_check_lists_findings_and_leaves_nothing_behind(tmp_path):
    write_study(tmp_path, STUDY, tows=TOWS + "4,2010,-1\n", fleet=FLEET + "2010,2000\n")
    result = run("check", tmp_path / "study.yml")
    assert result.exit_code == 1
    assert "error: tows.csv, row 6, column n:" in result.stdout
    assert "warning: fleet.csv" in result.stdout
    # 2 of 100 tows in 2009, and 3 of 4,000 in 2010. The catch of -1 is no catch.
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[-11:]] == [
        "hauls 5",
        "trips not named, so hauls are taken to be independent",
        "years 2009-2010",
        "effort 5 (unit of effort), 1 a haul. The median haul has 1.",
        "fleet 4,100 in 2009-2010, from tows",
        "coverage 0.12% of the fleet's effort in 2009-2010, from 0.075% to 2.0% a year",
        "catch from a column for each species",
        "",
        "species catch (sharks) hauls with it most in a haul",
        "------- -------------- ------------- --------------",
        "=shark 7 3 3",
    ]
    assert len(list(tmp_path.iterdir())) == 3


def test_check_lists_every_mistake_in_the_study_file_without_starting_dbt(tmp_path):
    write_study(tmp_path, STUDY + "".join(f"titel_{number}: x\n" for number in range(7)))
    result = run("check", tmp_path)
    assert (result.exit_code, result.stderr) == (1, "")
    assert result.stdout.count("The nearest is 'title'") == 7
    assert result.stdout.endswith("7 errors to fix.\n")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (9, -9)], ids=["ctrl-c", "kill"])
def test_a_stopped_build_stops_dbt_too(built, tmp_path, sent, code):
    with subprocess.Popen(
        [*COMMAND, "build", built[0], "-o", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline() == "Reading the files\n"
        process.send_signal(sent)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == code
    # dbt holds this lock for as long as it lives.
    with FileLock(tmp_path / ".build" / "lock", timeout=60):
        assert not (tmp_path / "bycatch.duckdb").exists()


def test_query_prints_a_table_or_csv(built):
    sql, output = "select species, year, estimate from annual_bycatch order by year", built[0] / "results"
    assert run("query", sql, "-o", output).stdout.splitlines() == [
        "species  year  estimate",
        "-------  ----  --------",
        "=shark   2009       200",
        "=shark   2010      3000",
    ]
    as_csv = run("query", "-", "-o", output / "bycatch.duckdb", "--csv", input=sql)
    assert as_csv.stdout == "species,year,estimate\n'=shark,2009,200.0\n'=shark,2010,3000.0\n"


def test_query_reads_a_file_as_notepad_saves_it(built, tmp_path):
    path, output = tmp_path / "table 1.sql", built[0] / "results"
    assert "table 1.sql: No such file" in run("query", path, "-o", output).stderr
    path.write_text('select max(year) as "année"\r\nfrom annual_bycatch', encoding="utf-16")
    assert run("query", path, "-o", output, "--csv").stdout == "année\n2010\n"


def test_query_fails_plainly_and_changes_nothing(built, tmp_path):
    output = built[0] / "results"
    for sql, folder, words in [
        ("drop table annual_bycatch", output, "read-only"),
        ("from anual_bycatch", output, "annual_bycatch"),
        ("select 1", tmp_path, "Build a study first"),
    ]:
        result = run("query", sql, "-o", folder)
        assert (result.exit_code, words in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []


def test_diff_says_what_changed_and_what_moved(built, tmp_path):
    old, new = built[0] / "results", tmp_path / "new.duckdb"
    same = run("diff", old, old, "--exit-code")
    assert (same.exit_code, same.stdout.splitlines()[0]) == (0, "No input changed.")
    shutil.copy(old / "bycatch.duckdb", new)
    with duckdb.connect(new) as database:
        database.execute("""
            update build_info set sha256 = 'other', row_count = 3 where input = 'fleet';
            update study.settings set definition = replace(definition, '"mean"', '"ratio"');
            update annual_bycatch set estimate = 250 where year = 2009;
            update annual_bycatch set ci_upper = ci_upper * 1.01 where year = 2010;
            insert into annual_bycatch select * replace (2011 as year) from annual_bycatch where year = 2010
        """)
    result = run("diff", old, new)
    assert result.exit_code == 0
    assert result.stdout.splitlines()[1:3] == [
        "  fleet.csv (fleet): changed, 2 -> 3 rows",
        '  analyses.plain.method: "mean" -> "ratio"',
    ]
    assert "2009 200.0 250.0 +25.0%" in " ".join(result.stdout.split())

    def changes(*arguments):
        result = run("diff", *arguments, "--csv", "--exit-code")
        assert result.exit_code == 1
        return {
            row["year"]: (row["change"], row["percent"]) for row in csv.DictReader(io.StringIO(result.stdout))
        }

    assert changes(old, new) == {
        "2009": ("moved", "25.0"),
        "2010": ("interval only", "0.0"),
        "2011": ("added", ""),
    }
    assert changes(new, old, "--over", 5) == {"2009": ("moved", "-20.0"), "2011": ("removed", "")}


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_init_copies_an_example_that_the_schema_accepts(tmp_path, name):
    assert run("init", tmp_path / "new", "--example", name).exit_code == 0
    assert load_study(tmp_path / "new") == load_study(EXAMPLES / name)
    schema = json.loads((tmp_path / "new" / "study.schema.json").read_text())
    as_an_editor_reads_it = json.loads(
        json.dumps(yaml.safe_load((EXAMPLES / name / "study.yml").read_bytes()))
    )
    jsonschema.validate(as_an_editor_reads_it, schema)


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "catch.csv").write_text("mine")
    assert run("init", tmp_path, "--example", "hammerhead_gillnet").exit_code == 1
    assert [path.name for path in tmp_path.iterdir()] == ["catch.csv"]
    (tmp_path / "study.yml").write_text("mine")
    assert run("init", tmp_path).exit_code == 1
    assert {path.read_text() for path in tmp_path.iterdir()} == {"mine"}


def test_init_drafts_a_study_from_the_sheets_of_a_workbook(tmp_path):
    sheets = {
        "Logbook": {"Year": [2009, 2009], "Zone: no": ["a", "b"], "Hooks": [5000, 6000]},
        "2009": {
            "SetID": [1, 2, 3],
            "Set date": ["2009-03-14"] * 3,
            "Zone: no": [*"aab"],
            "hooks": [9, 8, 9],
        },
        "Animals": {"setid": [1, 1], "Common name": ["x", "y"], "Fate": ["dead", "live"], "Number": [1, 2]},
    }
    with pd.ExcelWriter(tmp_path / "it's #1.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False, startrow=2)
    assert run("init", tmp_path / "study", tmp_path / "it's #1.xlsx").exit_code == 0
    study = load_study(tmp_path / "study")
    hauls, catch, fleet = study.hauls, study.catch, study.fleet
    assert hauls.file == ["../it's #1.xlsx"]
    assert (hauls.sheet, hauls.id, hauls.date, hauls.effort) == ("2009", ["SetID"], "Set date", ["hooks"])
    assert (catch.sheet, catch.species, catch.disposition, catch.amount) == (
        "Animals",
        "Common name",
        "Fate",
        "Number",
    )
    assert (fleet.sheet, fleet.year, fleet.effort, fleet.effort_scale) == ("Logbook", "Year", ["Hooks"], 1)
    assert study.analyses["main"].strata == ["Zone: no"]


def test_a_draft_does_not_guess_between_units_of_effort(tmp_path):
    (tmp_path / "tows.csv").write_text("year;hours;depth;turtles\n2009;1,5;0;0\n2009;2;10;1\n")
    (tmp_path / "effort.csv").write_text("year,days\n2009,100\n")
    (tmp_path / "empty.txt").touch()
    result = run("init", tmp_path)
    assert "replace FILL_IN on 1 line" in result.stdout
    assert "Left out empty.txt" in result.stderr
    with pytest.raises(InvalidStudy, match=r"fleet\.effort_scale"):
        load_study(tmp_path)
    draft = tmp_path / "study.yml"
    draft.write_text(draft.read_text().replace("FILL_IN", "24"))
    assert load_study(tmp_path).catch.columns == {"turtles": "turtles"}


def test_the_published_schema_is_current():
    published = (ROOT / "study.schema.json").read_text()
    assert json.loads(run("schema").stdout) == json.loads(published), (
        "Run: bycatch schema > study.schema.json"
    )


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({"factors": ["area"], "fleet": None, "title": 2009}, True),
        ({"factors": {"area": {"groups": {"east": [1, 2]}, "labels": None}}}, True),
        ({"titel": "x"}, False),
        ({"analyses": {"a": {"method": "meen"}}}, False),
        ({"analyses": {"a": {"method": "mean", "years": "pool"}}}, False),
        ({"hauls": {"year": "year"}}, False),
    ],
)
def test_the_schema_agrees_with_a_build(tmp_path, change, is_valid):
    schema = json.loads(run("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    study = yaml.safe_load(STUDY) | change
    assert jsonschema.Draft202012Validator(schema).is_valid(study) == is_valid
    if is_valid:
        load_study(write_study(tmp_path, study))
    else:
        with pytest.raises(InvalidStudy):
            load_study(write_study(tmp_path, study))
