"""What the command leaves out changes nothing that it gives. `test_example.py` compares two whole builds."""

import pytest
from building import ROOT, build, run_dbt, write_study
from click.testing import CliRunner
from published import differences

from bycatch.cli.main import main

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


@pytest.mark.slow
def test_a_skipped_mart_follows_the_studys_factors(tmp_path):
    folder = write_study(tmp_path / "study", f"{STUDY}factors: [depth, area]\n", tows=TOWS, fleet=FLEET)
    assert command("build", folder, "-o", tmp_path / "skipping", "-vv").exit_code == 0
    assert differences(tmp_path / "skipping", build(folder, tmp_path / "whole").output) == []


@pytest.mark.slow
@pytest.mark.parametrize("example", ["longline_index", "discard_programme"])
def test_the_command_publishes_what_dbt_does(tmp_path, example):
    folder = ROOT / "examples" / example
    assert command("build", folder, "-o", tmp_path / "skipping").exit_code == 0
    assert differences(tmp_path / "skipping", build(folder, tmp_path / "whole").output) == []


@pytest.mark.slow
def test_a_method_that_the_study_drops_leaves_no_fit_behind(tmp_path):
    fits = tmp_path / "results" / ".build" / "fits"
    for method, count in (("recommended", 1), ("mean", 0)):
        folder = write_study(tmp_path / "study", STUDY.replace("mean", method), tows=TOWS, fleet=FLEET)
        assert command("build", folder, "-o", tmp_path / "results").exit_code == 0
        assert len(list(fits.rglob("*.parquet"))) == count
