"""`bycatch explain`: what it prints agrees with the marts, with itself, and with a calculation by hand."""

import math
import re
import shutil
from dataclasses import replace

import duckdb
import pytest
from awkward_study import ODD_SPECIES, STUDY, built_once
from building import build, write_study
from click.testing import CliRunner

from bycatch.cli.main import main
from bycatch.methods.registry import METHODS

pytestmark = pytest.mark.slow

SQL_HEADING = "SQL that gives the same\n"
ESCAPE = "\x1b[31m"


@pytest.fixture(scope="module")
def built():
    return built_once()


def explain(output, *arguments, exit_code=0):
    result = CliRunner().invoke(
        main, ["explain", "-o", *map(str, [output, *arguments])], catch_exceptions=False
    )
    assert result.exit_code == exit_code, result.output
    return result.output


def on_one_line(text):
    return " ".join(text.split())


def changed(built, folder, sql):
    shutil.copy(built.output / "bycatch.duckdb", folder)
    with duckdb.connect(folder / "bycatch.duckdb") as database:
        database.execute(sql)
    return folder


def equations(text):
    """The value of each printed sum, and the result that is printed after it."""
    for left, right in re.findall(r"^  \S.*: (.*) = (\S+)$", text.replace("\n      ", " "), re.MULTILINE):
        if "median" not in left:
            for sign, python in {",": "", "×": "*", "²": "**2", "^": "**", "√": "sqrt", "sum": ""}.items():
                left = left.replace(sign, python)
            yield eval(left, {"exp": math.exp, "sqrt": math.sqrt}), float(right.replace(",", ""))


@pytest.mark.parametrize("analysis", STUDY["analyses"])
def test_the_printed_sql_and_sums_give_every_estimate(built, analysis):
    marts = "from annual_bycatch union all by name from abundance_index"
    estimates = built.query(f"from ({marts}) where analysis = ?", analysis)
    assert (estimates.estimate > 0).sum() >= 4
    for row in estimates.itertuples():
        text = explain(built.output, analysis, row.species, row.year, "--disposition", row.disposition)
        [found] = built.query(text.partition(SQL_HEADING)[2]).estimate
        assert found == pytest.approx(row.estimate, rel=1e-9, nan_ok=True), text
        assert "WARNING" not in text
        assert ("There is no estimate" in text) == math.isnan(row.estimate)
        worked = list(equations(text))
        assert all(left == pytest.approx(right, rel=3e-3) for left, right in worked), text
        if row.estimate > 0 and analysis not in ("bayes", "log_index"):
            assert pytest.approx(row.estimate, rel=1e-3) in [right for _, right in worked], text


@pytest.mark.parametrize("analysis", ["annual", "pooled", "averaged", "borrowed", "filtered", "scaled"])
def test_the_hauls_shares_fall_and_add_up_to_the_whole(built, analysis):
    species = STUDY["analyses"][analysis].get("species", ["blue"])[0]
    first = explain(built.output, analysis, species, 2002, "--top", 1000).partition(SQL_HEADING)[0]
    shares = [float(share) for share in re.findall(r"hauls\.csv.* ([\d.]+)%$", first, re.MULTILINE)]
    assert shares == sorted(shares, reverse=True)
    # Each is rounded down to a tenth.
    assert 100 - 0.1 * len(shares) <= sum(shares) <= 100 + 1e-9


def test_the_sql_of_a_design_starts_from_the_cleaned_rows(built, tmp_path):
    arguments = ("borrowed", "blue", 2003, "--disposition", "dead")
    doubled = (
        "update staging.stg_catch set amount = 2 * amount; update staging.stg_fleet set effort = 3 * effort;"
    )
    output = changed(built, tmp_path, doubled + "update trace.base_cells set effort = 3 * effort")
    sql = explain(built.output, *arguments, "--sql")
    with duckdb.connect(output / "bycatch.duckdb", read_only=True) as database:
        assert database.sql(sql).fetchall()[0][0] == pytest.approx(6 * built.query(sql).estimate[0])
    assert "WARNING: the SQL below gives" in explain(output, *arguments)


def test_each_disposition_is_explained_in_turn_under_one_notice(built):
    text = explain(built.output, "ANNUAL", ODD_SPECIES.upper(), 2003)
    assert re.findall(r"^annual: (.*) \((\w+)\) in 2003$", text, re.MULTILINE) == [
        (ODD_SPECIES, "dead"),
        (ODD_SPECIES, "live"),
    ]
    assert text.startswith("CONFIDENTIAL") and text.count("CONFIDENTIAL") == 1


def test_it_says_what_it_cannot_show(built, monkeypatch):
    assert "does not repeat the fit" in on_one_line(explain(built.output, "bayes", "blue", 2003))
    assert "not recorded in 2001" in explain(built.output, "annual", "mako", 2001)
    assert "These are 2 of 6 strata" in explain(built.output, "annual", "blue", 2003, "--top", 2)
    monkeypatch.setitem(METHODS, "ratio", replace(METHODS["ratio"], formula=None))
    text = explain(built.output, "scaled", "blue", 2002)
    assert "only quotes the result" in text and "WARNING" not in text


@pytest.mark.parametrize(
    ("arguments", "exit_code", "message"),
    [
        (["anual", "blue", 2003], 1, "The study has no analysis 'anual'. The nearest is 'annual'."),
        (["borrowed", "mako", 2003], 1, "borrowed has no species 'mako'. The nearest is 'blue'."),
        (["annual", "blue", 1990], 1, "no result for blue in 1990. Its years are 2001-2006."),
        (["index", "blue", 2004], 1, "Its years are 2001-2003, 2005."),
        (["annual", "blue", 2003, "--disposition", "all"], 1, "It has dead and live."),
        (["annual", "blue", 2003, "--sql"], 2, "--sql needs one --disposition. There are dead and live."),
    ],
)
def test_a_wrong_name_is_answered_with_the_right_ones(built, arguments, exit_code, message):
    assert message in explain(built.output, *arguments, exit_code=exit_code)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("drop schema trace cascade", "an earlier version of bycatch built it. Build the study again"),
        ("update study.analyses set method = 'newer'", "This version of bycatch has no method 'newer'"),
    ],
)
def test_a_database_of_another_version(built, tmp_path, change, message):
    assert message in explain(changed(built, tmp_path, change), "annual", "blue", 2003, exit_code=1)


def test_a_study_with_no_fleet_and_no_factor_has_its_rates_explained(tmp_path):
    species = f"ray{ESCAPE}"
    study = {
        "hauls": {"file": "tows.csv", "year": "year", "effort": "hours"},
        "catch": {"columns": {species: "n"}},
        "analyses": {"own": {"method": "mean"}, "model": {"method": "recommended"}},
    }
    tows = "year,hours,n\n2009,1,2\n2009,3,12\n2009,4,0\n2010,1,1\n"
    built = build(write_study(tmp_path / "study", study, tows=tows), tmp_path / "out")
    # The hauls' rates are 2, 4 and 0. A model's observed rate is total catch over total effort.
    for analysis, worked, rate in [("own", "6 / 3 = 2", 2), ("model", "14 / 8 = 1.75", 1.75)]:
        text = explain(built.output, analysis, species, 2009)
        assert f"all strata: {worked}\n" in text and "CONFIDENTIAL" not in text
        assert re.findall(r"tows\.csv +(\d) ", text) == ["3", "2"]
        assert list(built.query(text.partition(SQL_HEADING)[2]).rate) == [rate]
