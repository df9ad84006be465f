"""`bycatch.build` and `bycatch.read_results`."""

import doctest
import os

import pandas as pd
import pytest
from building import write_study

import bycatch
from bycatch.api import building, results

pytestmark = pytest.mark.filterwarnings("ignore::bycatch.estimators.BycatchWarning")

STUDY = """
hauls: {file: data/tows.xlsx, sheet: Tows, date: day, effort: hours}
catch: {columns: {shark: n}}
fleet: {file: fleet.csv, year: year, effort: hours}
analyses: {main: {method: ratio}}
"""
FLEET = "year,hours\n2009,100\n"
# The first haul is in 2008 by UTC.
DAYS = pd.to_datetime(["2009-01-01 06:00", "2009-04-01 06:00"]).tz_localize("Pacific/Auckland")
TOWS = pd.DataFrame({"day": DAYS, "hours": [2, "3"], "n": [1, 3], "unused": pd.cut([1, 2], 2)})


@pytest.mark.slow
def test_the_examples_give_what_they_show(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in (building, results):
        failed, attempted = doctest.testmod(module)
        assert attempted and not failed


@pytest.mark.slow
def test_a_frame_stands_in_for_a_file_and_a_bad_one_loses_nothing(tmp_path):
    study, output = write_study(tmp_path / "study", STUDY, fleet=FLEET), tmp_path / "results"
    with pytest.warns(UserWarning, match="See `findings`"):
        first = bycatch.build(study, output, {"data/tows.xlsx": TOWS})
    assert first["annual_bycatch"].estimate.tolist() == pytest.approx([80])
    assert "few_positive_hauls" in set(first.findings.check) and "stratum_rates" in list(first)
    assert set(first["build_info"].file) == {"study.yml", "data/tows.xlsx", "fleet.csv"}
    with pytest.raises(KeyError, match="annual_bycatch"):
        first["anual_bycatch"]

    with pytest.raises(bycatch.BuildError, match=r"data/tows\.xlsx, row 3, column n") as raised:
        bycatch.build(study, output, {"data/tows.xlsx": TOWS.assign(n=[1, -3])})
    assert raised.value.findings.row[0] == 3
    assert first.sql("select estimate from annual_bycatch where species = ?", ["shark"]).estimate[0] == 80

    os.utime(first.path, (0, 0))
    with pytest.raises(RuntimeError, match="A later build"):
        first["annual_bycatch"]


@pytest.mark.parametrize(
    ("study", "tables", "words"),
    [
        (STUDY, {"tows.xlsx": TOWS}, "The nearest is 'data/tows.xlsx'"),
        (STUDY.replace("fleet.csv", "data/tows.xlsx"), {"data/tows.xlsx": TOWS}, "several tables"),
        (STUDY, {"fleet.csv": TOWS.rename(columns={"n": "Hours"})}, "more than one column"),
    ],
)
def test_a_frame_that_would_be_misread_is_refused(tmp_path, study, tables, words):
    with pytest.raises(ValueError, match=words):
        bycatch.build(write_study(tmp_path, study), tmp_path / "results", tables)


def test_there_are_no_results_before_a_build(tmp_path):
    with pytest.raises(FileNotFoundError, match="Build a study first"):
        bycatch.read_results(tmp_path)
