"""The default example: the paper's numbers, the published database, and the project's own dbt tests."""

import hashlib
import re
import shlex
import shutil
from dataclasses import replace

import duckdb
import pandas as pd
import pytest
from building import ROOT, build, run_dbt, wrongly_skipped
from click.testing import CliRunner
from published import differences

from bycatch.cli.main import main
from bycatch.publish.needs import features
from bycatch.study.consistency import RESERVED_NAMES
from bycatch.study.load import load_study

EXAMPLE = ROOT / "examples" / "hammerhead_gillnet"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build("", tmp_path_factory.mktemp("example"))


# From the discard tables of SEDAR77-DW-38, whose bounds come from rounded discards.
@pytest.mark.parametrize(
    ("analysis", "species", "year", "discards", "cv", "lower", "upper"),
    [
        ("all_pooled", "great hammerhead", 1998, 44, 0.25, 27, 71),
        ("all_pooled", "scalloped hammerhead", 2019, 414, 0.15, 308, 557),
        ("all_annual", "scalloped hammerhead", 2002, 655, 0.41, 305, 1407),
    ],
)
def test_the_papers_dead_discards(built, analysis, species, year, discards, cv, lower, upper):
    query = "from annual_bycatch where analysis = ? and species = ? and year = ? and disposition = 'dead'"
    [row] = built.query(query, analysis, species, year).itertuples()
    assert (round(row.estimate), round(row.cv, 2)) == (discards, cv)
    assert (row.ci_lower, row.ci_upper) == pytest.approx((lower, upper), abs=1.5)


def test_one_finding_covers_a_run_of_years(built):
    sets = pd.read_csv(EXAMPLE / "sets.csv")
    assert set(range(1998, 2020)) - set(sets.year[sets.region == "Gulf"]) == {
        1998,
        1999,
        2003,
        2004,
        2005,
        2007,
        2010,
    }
    assert [found["value"] for found in built.findings("unobserved_year")] == [
        "1998-1999, 2003-2005, 2007, 2010"
    ]

    # A year's only positive haul supplies all of it, and each such haul is still named by its row.
    catch = pd.read_csv(EXAMPLE / "catch.csv").query(
        "species == 'great hammerhead' and disposition == 'dead'"
    )
    alone = sets[sets.set_id.isin(catch.set_id)].drop_duplicates("year", keep=False)
    opening = "In all_annual, one haul supplies more than half of the estimate of great hammerhead (dead)"
    [message] = [each["message"] for each in built.findings("dominant_haul") if opening in each["message"]]
    named = [
        f"row {haul.Index + 2} (haul {haul.set_id}) supplies 100% in {haul.year}"
        for haul in alone.itertuples()
    ]
    assert len(named) > 1 and all(text in message for text in named)


def test_plain_dbt_ends_with_the_estimates_to_quote(built):
    ending = built.console.rpartition("Done. PASS")[2]
    assert "The estimates to quote are from the analysis ‘recommended’" in ending
    assert "What most deserves attention" in ending and len(ending.splitlines()) < 35


@pytest.mark.slow
def test_the_command_skips_models_and_publishes_exactly_what_dbt_does(built, tmp_path):
    assert CliRunner().invoke(main, ["build", str(EXAMPLE), "--output", str(tmp_path)]).exit_code == 0
    assert differences(tmp_path, built.output) == []


def test_each_only_with_names_a_feature_and_a_false_one_is_caught(built):
    assert {meta["only_with"] for meta, _ in built.models.values() if "only_with" in meta} <= set(
        features(load_study(ROOT / "examples" / "hammerhead_gillnet"))
    )
    models = {"int_cells": ({"only_with": "bayesian"}, built.models["int_cells"][1])}
    assert wrongly_skipped(replace(built, models=models)) == ["int_cells"]


def test_every_published_column_is_described(built):
    columns = built.query("from duckdb_columns() where not internal and schema_name != 'study'")
    assert {"annual_bycatch", "abundance_index", "stg_hauls", "cells", "hauls"} <= set(columns.table_name)
    assert list((columns.table_name + "." + columns.column_name)[columns.comment.isna()]) == []


def test_the_manuals_walk_from_mart_to_raw_row_gives_what_it_shows(built):
    page = (ROOT / "docs" / "tracing.md").read_text(encoding="utf-8")
    steps = re.findall(r"```sql\n(.*?);\n(.*?)```", page, re.DOTALL)
    assert len(steps) == 6
    for sql, shown in steps:
        rows = built.query(sql).itertuples(index=False)
        texts = [", ".join(str(cell).removesuffix(".0") for cell in row) for row in rows]
        assert [f"-- {text}" for text in texts] == shown.splitlines()
    assert (EXAMPLE / "catch.csv").read_text().splitlines()[50 - 1] == "306,scalloped hammerhead,dead,9"


def test_explain_prints_what_the_manual_shows(built):
    page = (ROOT / "docs" / "tracing.md").read_text(encoding="utf-8")
    [(command, shown)] = re.findall(r"```sh\nbycatch (.*?)\n```\s+```text\n(.*?)```", page, re.DOTALL)
    printed = CliRunner().invoke(main, [*shlex.split(command), "--output", str(built.output)]).output
    assert printed.startswith(shown)


def test_no_factor_can_take_the_name_of_a_column_beside_it(built):
    beside = built.query(
        "select column_name from duckdb_columns() where schema_name = 'main' and table_name in "
        "(select table_name from duckdb_columns() where column_name = 'region')"
    )
    assert set(beside.column_name) - RESERVED_NAMES == {"region"}


def test_build_info_has_each_files_hash_and_rows(built):
    files = built.query("from build_info").set_index("file")
    assert files.sha256.to_dict() == {
        name: hashlib.sha256((EXAMPLE / name).read_bytes()).hexdigest()
        for name in ("study.yml", "sets.csv", "catch.csv", "logbook.csv")
    }
    assert files.row_count["sets.csv"] == 3790


def test_the_database_is_written_for_duckdb_1_2(built):
    tags = built.query("select tags['storage_version'] as version from duckdb_databases() where not internal")
    assert list(tags.version) == ["v1.2.0+"]


def test_findings_csv_is_the_findings_mart(built):
    mart = built.query("from data_findings")
    assert list(built.findings()[0]) == list(mart)
    assert [found["message"] for found in built.findings()] == list(mart.message)


def test_the_unit_tests_pass_and_each_data_test_fails_on_bad_rows(built, tmp_path):
    output = shutil.copytree(built.output, tmp_path / "output")
    with duckdb.connect(output / ".build" / "warehouse.duckdb") as warehouse:
        warehouse.execute("""
            update annual_bycatch set ci_lower = ci_upper + 1 where year = 2002;
            update row_reconciliation set rows_used = rows_used - 1;
            update catch_reconciliation set catch_used = catch_used + 1;
            delete from staging.stg_catch where "row" = 2;
            insert into intermediate.int_base_cells from intermediate.int_base_cells limit 1;
            insert into bycatch_map (analysis, year, fleet_effort, estimate) values ('none', 2002, 1, 1);
            insert into quality.input_findings (severity) values ('error');
            insert into data_findings (severity) values ('error');
        """)
    console = run_dbt("", output, "test", "--select", "test_type:unit", "test_type:data").console
    outcomes = [line for line in console.splitlines() if " of " in line and line.endswith("s]")]
    unit_tests = [line for line in outcomes if "::" in line]
    data_tests = [line for line in outcomes if "::" not in line and "hook" not in line]
    assert len(unit_tests) >= 6 and all(" PASS " in line for line in unit_tests), console
    assert len(data_tests) == 7 and all(" FAIL " in line or " WARN " in line for line in data_tests), console
