"""Real builds that fail, are killed, run out of disk or collide, beside a good earlier output."""

import shutil
import signal
import subprocess

import duckdb
import pytest
from building import DBT, ROOT, Build, build, dbt_environment, run_dbt, write_study

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, year: year}
catch: {columns: {shark: sharks}}
fleet: {file: fleet.csv, year: year, effort: sets}
analyses: {first: {method: mean}}
"""


def study_with(folder, sharks):
    return write_study(
        folder, STUDY, hauls=f"year,sharks\n2000,0\n2000,{sharks}\n", fleet="year,sets\n2000,10\n"
    )


def contents(folder, but=()):
    files = [path for path in folder.rglob("*") if path.is_file() and ".build" not in path.parts]
    return {path.relative_to(folder): path.read_bytes() for path in files if path.name not in but}


def start(study, output):
    environment = dbt_environment(study, output) | {"PYTHONUNBUFFERED": "1"}
    return subprocess.Popen(
        [DBT, "build"], cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def read_until(process, words):
    assert any(words in line for line in process.stdout), f"the build ended without saying '{words}'"


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    return build(study_with(folder / "study", 2), folder / "output").output


@pytest.fixture
def output(good, tmp_path):
    return shutil.copytree(good, tmp_path / "output")


def test_an_invalid_study_replaces_only_the_findings(good, output, tmp_path):
    failed = run_dbt(write_study(tmp_path / "study", STUDY.replace("method", "metod")), output, "build")
    assert failed.returncode != 0 and "Traceback" not in failed.console
    assert [(found["check"], found["row"]) for found in failed.findings()] == [("invalid_study", "5")]
    assert contents(output, but=["findings.csv"]) == contents(good, but=["findings.csv"])


def test_a_full_disk_leaves_the_last_output(good, output, tmp_path):
    resource = pytest.importorskip("resource")
    most_bytes = (good / "bycatch.duckdb").stat().st_size // 2

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    study = study_with(tmp_path / "study", 4)
    failed = run_dbt(study, output, "build", "--no-partial-parse", preexec_fn=fill_the_disk)
    assert failed.returncode != 0
    assert "disk space" in failed.findings()[0]["message"]
    assert contents(output, but=["findings.csv"]) == contents(good, but=["findings.csv"])


def test_a_second_build_waits_for_a_first_that_is_killed_and_a_reader_blocks_neither(good, output, tmp_path):
    study = study_with(tmp_path / "study", 6)
    inputs = contents(study)
    with duckdb.connect(output / "bycatch.duckdb", read_only=True) as reader:
        with start(study_with(tmp_path / "doomed", 4), output) as first:
            read_until(first, "stg_hauls")
            # Stopped, so that it still holds the folder however slowly the second one starts.
            first.send_signal(signal.SIGSTOP)
            second = start(study, output)
            try:
                read_until(second, "Waiting for another build")
            finally:
                first.kill()
        with second:
            read_until(second, "stg_hauls")
            assert contents(output) == contents(good)
            console = second.communicate()[0]
        assert second.returncode == 0, console
        assert reader.sql("select estimate from annual_bycatch").fetchall() == [(10,)]
    assert list(Build(output, 0, "").query("select estimate from annual_bycatch").estimate) == [30]
    assert contents(study) == inputs


def test_a_partial_build_publishes_nothing(good, output, tmp_path):
    narrowed = run_dbt(study_with(tmp_path / "study", 4), output, "build", "--select", "study_file")
    assert narrowed.returncode == 0 and "nothing was published" in narrowed.console
    assert contents(output) == contents(good)


@pytest.mark.parametrize("option", [["--empty"], ["--sample", "3 days"]])
def test_a_build_of_part_of_the_rows_is_refused_and_touches_nothing(good, output, option):
    refused = run_dbt(good.parent / "study", output, "build", *option)
    assert refused.returncode != 0 and f"{option[0]} would estimate from only part" in refused.console
    assert contents(output) == contents(good)
    assert contents_of_warehouse(output) == contents_of_warehouse(good)


def contents_of_warehouse(output):
    return (output / ".build" / "warehouse.duckdb").read_bytes()


def test_an_excluding_build_finds_the_tables_that_it_leaves_out(good, output):
    narrowed = run_dbt(
        good.parent / "study", output, "build", "--exclude", "+annual_bycatch", "draft_database"
    )
    assert narrowed.returncode == 0 and "Only part of the project ran" in narrowed.console, narrowed.console
    assert contents(output) == contents(good)


def test_a_retry_completes_a_build_unless_the_study_has_changed(good, output, tmp_path):
    study = study_with(tmp_path / "study", 4)
    # Two hauls earn a warning, which fails this try alone.
    assert run_dbt(study, output, "build", "--warn-error", "--write-json").returncode != 0
    assert contents(output, but=["findings.csv"]) == contents(good, but=["findings.csv"])
    refused = run_dbt(study_with(tmp_path / "other", 6), output, "retry")
    assert refused.returncode != 0 and "The study has changed" in refused.console
    retried = run_dbt(study, output, "retry")
    assert retried.returncode == 0, retried.console
    assert list(retried.query("select estimate from annual_bycatch").estimate) == [20]
    columns = "select schema_name, table_name, column_name, comment from duckdb_columns() order by all"
    assert retried.query(columns).equals(Build(good, 0, "").query(columns))
    assert list(retried.query("select amount from staging.stg_catch where amount > 0").amount) == [4]
