"""Simulated effort in the wrong unit is named, and honest effort is not, however skewed."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from building import ROOT, dbt_environment, run_dbt, write_study
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.slow

STUDY = """
hauls: {file: hauls.csv, id: tow, year: year, effort: hours, effort_scale: 2}
catch: {columns: {ray: rays}}
fleet: {file: fleet.csv, year: year, effort: days, effort_scale: 24}
factors: [gear]
analyses: {main: {method: ratio, where: {gear: [trawl, pots]}}}
"""


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    random = np.random.default_rng(1)
    hauls = pd.DataFrame({"tow": range(400), "year": np.repeat(range(2000, 2004), 100), "gear": "trawl"})
    hauls = hauls.assign(hours=random.uniform(1, 3, 400).round(2), rays=1)
    hauls.loc[[10, 20], "hours"] = [120, 0.002]
    # Pots honestly soak for days, which must not hide the trawl of 120 hours.
    hauls.loc[390:398, ["gear", "hours"]] = ["pots", 100]
    hauls.loc[399, ["gear", "hours"]] = ["unused", 1e6]
    fleet = pd.DataFrame({"year": np.repeat(range(2000, 2004), 500), "gear": "trawl"})
    fleet["days"] = random.lognormal(1, 1, 2000) * np.where(fleet.year == 2002, 24, 1)
    fleet.loc[0, "days"] = 1e6
    folder = write_study(tmp_path_factory.mktemp("effort"), STUDY, hauls=hauls, fleet=fleet)
    checked = run_dbt(folder, folder / "out", "build", "--select", "+input_findings")
    assert checked.returncode == 0, checked.console
    return checked


def test_rows_and_years_are_named_in_the_users_own_units(checked):
    found = checked.findings("unusual_effort")
    assert [(each["file"], each["row"], each["column"], each["value"]) for each in found] == [
        ("fleet.csv", "", "days", "2002"),
        ("fleet.csv", "2", "days", "1000000"),
        ("hauls.csv", "12", "hours", "120"),
        ("hauls.csv", "22", "hours", "0.002"),
    ]
    assert "higher" in found[0]["message"]
    assert "far below the rest: like rows have about 2." in found[3]["message"]


@pytest.fixture(scope="module")
def unusual(checked):
    """Runs the compiled checks on other efforts, which is far quicker than a build. Gives rows and years."""
    target = ROOT / dbt_environment("", "")["DBT_TARGET_PATH"] / "compiled/bycatch/models/quality"
    rows, years = ((target / f"check_effort_{kind}.sql").read_text() for kind in ("rows", "years"))
    database = duckdb.connect(checked.output / ".build/warehouse.duckdb")

    def run(effort, year=2000, gear="trawl", input="hauls", catch=1):
        frame = pd.DataFrame({"effort": np.asarray(effort, float), "year": year, "gear": gear})
        database.register("efforts", frame.assign(row=frame.index, input=input, amount=catch))
        database.execute("""
            create or replace temp table given as from efforts
            select *, 'file' as file, "row" as haul_number, hash(year, gear) as cell_id,
                round(10 * log10(effort))::integer as class;
            create or replace table staging.stg_catch as from given;
            create or replace table quality.effort_classes as from given
            select input, year, [gear] as levels, cell_id, class, count(*) as row_count group by all;
            create or replace table staging.stg_hauls as from given;
            create or replace view staging.stg_fleet as select *, null as effort_column from staging.stg_hauls
        """)
        runs = [value.split("-") for value in database.sql(years).df().value]
        return (
            sorted(database.sql(rows).df().row),
            sorted(year for ends in runs for year in range(int(ends[0]), int(ends[-1]) + 1)),
        )

    yield run
    database.close()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(30, 2000), st.integers(1, 5), st.sampled_from([60, 1000, 1 / 60]))
def test_exactly_the_rows_in_another_unit_are_named(unusual, seed, rows, wrong, factor):
    effort = np.random.default_rng(seed).uniform(1, 4, rows)
    effort[:wrong] *= factor
    assert unusual(effort) == (list(range(wrong)), [])


def test_one_short_haul_among_many_is_named_only_if_it_can_do_harm(unusual):
    rest = list(np.linspace(1, 4, 500))
    assert unusual([0.2, *rest])[0] == []
    assert unusual([0.06, *rest], catch=0)[0] == []
    assert unusual([0.06, *rest], catch=1)[0] == [0]
    assert unusual([0.002, *rest], catch=0)[0] == [0]


@pytest.mark.parametrize("rows", [12, 200, 20_000])
@pytest.mark.parametrize("shape", ["lognormal", "exponential", "pareto", "two modes", "whole days"])
def test_honest_skew_is_quiet(unusual, shape, rows):
    random = np.random.default_rng(rows)
    effort = {
        "lognormal": random.lognormal(0, 2, rows),
        "exponential": random.exponential(1, rows),
        "pareto": 1 + random.pareto(1.5, rows),
        "two modes": np.resize([0.5, 12], rows),
        "whole days": random.geometric(0.3, rows),
    }[shape]
    assert unusual(effort, year=2000 + np.arange(rows) % 5) == ([], [])


@pytest.mark.parametrize(
    ("totals", "years"),
    [
        ([100, 120, 90 * 24, 110, 95], [2]),
        ([100, 120, 90, 110 / 1000, 95 / 1000], [3, 4]),
        ([100 * 60, 120], [0]),
        ([100 * 24, 120, 90 * 24, 110, 95], [0, 2]),
        ([1, 1.5 * 24, 2, 4, 8, 16, 32, 64, 128], [1]),
        ([1, 3, 9, 27, 81, 243, 729], []),
    ],
)
def test_a_year_is_named_for_a_leap_and_not_for_growth(unusual, totals, years):
    assert unusual(totals, year=range(len(totals)), input="fleet")[1] == years


def test_a_year_of_hauls_in_minutes_is_named_but_a_year_of_another_gear_is_not(unusual):
    year = np.repeat([1, 2, 3], 10)
    effort = np.tile(np.linspace(1, 3, 10), 3) * np.where(year == 2, 60, 1)
    assert unusual(effort, year)[1] == [2]
    assert unusual(effort, year, gear=np.where(year == 2, "pots", "trawl")) == ([], [])


def test_a_logbook_may_go_from_yearly_totals_to_trips(unusual):
    assert unusual([500] * 3 + [5] * 100, year=[1, 2, 3] + [4] * 100, input="fleet")[1] == []
