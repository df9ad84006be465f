"""What the command leaves out changes nothing that it gives. `test_example.py` compares two whole builds."""

from types import SimpleNamespace

import pytest
from building import ROOT, build, run_dbt, write_study
from click.testing import CliRunner
from published import differences

from bycatch.cli.main import main
from bycatch.cli.shortcuts.kept import Kept

STUDY = """
hauls: {file: tows.csv, id: tow, year: year}
catch: {columns: {shark: n}}
fleet: {file: fleet.csv, year: year, effort: tows}
analyses: {plain: {method: mean}}
"""
TOWS = "tow,year,n,area,depth\n1,2009,1,a,x\n2,2009,3,a,x\n"
FLEET = "year,tows,area,depth\n2009,100,a,x\n"


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "checks"),
    [
        (
            STUDY.replace("shark: n", "shark: m, 'ray  fish': k").replace("fleet.csv", "feet.csv"),
            ["missing_column", "missing_column", "missing_file"],
        ),
        (STUDY + "".join(f"titel_{number}: x\n" for number in range(102)), ["invalid_study"] * 100),
    ],
    ids=["files", "keys"],
)
def test_early_mistakes_are_worded_as_by_dbt_and_need_no_dbt(tmp_path, monkeypatch, study, checks):
    folder = write_study(tmp_path / "study", study, tows=TOWS, fleet=FLEET)
    whole = run_dbt(folder, tmp_path / "whole", "build", "--select", "+input_findings")
    assert [found["check"] for found in whole.findings()] == checks
    (tmp_path / "dbt.py").write_text("raise SystemExit(7)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    result = command("build", folder, "-o", tmp_path / "early")
    assert result.exit_code == 1 and whole.findings()[0]["message"] in result.stderr
    assert (tmp_path / "early" / "findings.csv").read_bytes() == (whole.output / "findings.csv").read_bytes()
    assert [path.name for path in (tmp_path / "early" / ".build").iterdir() if path.name != "lock"] == []
    # A sound study does reach dbt, and so the stand-in.
    write_study(folder, STUDY)
    assert "code 7" in command("build", folder, "-o", tmp_path / "early").stderr


@pytest.mark.parametrize(
    "sql",
    [
        "select * from b",
        "-- with a remark\n/* with\nanother */ WITH c as (from b) select * from c",
        "with recursive c (n) as (from b union all select n + 1 from c where n < 4) select max(n) from c",
        "with recursive_rows as (from b) select * from recursive_rows",
        "(with c as (from b) select * from c) union all select * from a",
    ],
)
def test_ephemeral_models_are_joined_as_dbt_joins_them(sql):
    import duckdb
    from dbt.compilation import inject_ctes_into_sql

    from bycatch.cli.shortcuts.compiling import with_ctes

    ctes = [SimpleNamespace(sql=" a as (select 1 as n)"), SimpleNamespace(sql=" b as (select n + 1 from a)")]
    own, dbts = (duckdb.sql(join(sql, ctes)).fetchall() for join in (with_ctes, inject_ctes_into_sql))
    assert own == dbts != []


def test_what_is_kept_serves_the_next_run_unless_it_is_damaged(tmp_path):
    first = Kept(path := tmp_path / "kept")
    assert first.get(b"key", lambda: "first") == "first"
    first.save()
    assert Kept(path).get(b"key", lambda: "second") == "first"
    path.write_bytes(path.read_bytes()[:-3])
    assert Kept(path).get(b"key", lambda: "third") == "third"


@pytest.mark.slow
def test_a_skipped_mart_follows_the_studys_factors(tmp_path):
    # The second build skips the Python models too, by way of dbt's own materialization.
    for factors, options in (("[area]", []), ("[depth, area]", ["-vv"])):
        folder = write_study(tmp_path / "study", f"{STUDY}factors: {factors}\n", tows=TOWS, fleet=FLEET)
        assert command("build", folder, "-o", tmp_path / "skipping", *options).exit_code == 0
    assert differences(tmp_path / "skipping", build(folder, tmp_path / "whole", is_plain=True).output) == []


@pytest.mark.slow
@pytest.mark.parametrize("example", ["longline_index", "discard_programme"])
def test_the_command_publishes_what_dbt_does(tmp_path, example):
    folder = ROOT / "examples" / example
    assert command("build", folder, "-o", tmp_path / "skipping").exit_code == 0
    assert differences(tmp_path / "skipping", build(folder, tmp_path / "whole", is_plain=True).output) == []


def test_the_kept_parse_serves_until_a_file_of_the_project_changes(tmp_path, monkeypatch):
    from dbt.cli.main import dbtRunner
    from dbt.contracts.graph.manifest import Manifest

    from bycatch.cli.shortcuts.parsing import parsed_project

    model, kept = tmp_path / "models" / "one.sql", tmp_path / "kept"
    model.parent.mkdir()
    parses = iter(range(9))

    def parse(*_):
        manifest = Manifest(unit_tests={"parse": next(parses)})
        manifest.child_map = {}
        return SimpleNamespace(result=manifest)

    def parse_used():
        return parsed_project(tmp_path, kept).unit_tests["parse"]

    monkeypatch.setattr(dbtRunner, "invoke", parse)
    model.write_text("select 1")
    assert [parse_used(), parse_used()] == [0, 0]
    model.write_text("select 2")
    assert [parse_used(), parse_used()] == [1, 1]
    kept.write_bytes(kept.read_bytes()[:-5])
    assert parse_used() == 2


@pytest.mark.slow
def test_a_method_that_the_study_drops_leaves_no_fit_behind(tmp_path):
    fits = tmp_path / "results" / ".build" / "fits"
    for method, count in (("recommended", 1), ("mean", 0)):
        folder = write_study(tmp_path / "study", STUDY.replace("mean", method), tows=TOWS, fleet=FLEET)
        assert command("build", folder, "-o", tmp_path / "results").exit_code == 0
        assert len(list(fits.rglob("*.parquet"))) == count
