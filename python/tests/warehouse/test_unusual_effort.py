"""Simulated effort in the wrong unit is named, and honest effort is not, however skewed."""

import numpy as np
import pandas as pd
import pytest
from building import run_dbt, write_study
from hypothesis import given, settings
from hypothesis import strategies as st
from input_checks import found

from bycatch.stats.unusual_effort import tail_gaps, yearly_steps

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


@pytest.mark.slow
def test_rows_and_years_are_named_in_the_users_own_units(checked):
    named = checked.findings("unusual_effort")
    assert [(each["file"], each["row"], each["column"], each["value"]) for each in named] == [
        ("fleet.csv", "", "days", "2002"),
        ("fleet.csv", "2", "days", "1000000"),
        ("hauls.csv", "12", "hours", "120"),
        ("hauls.csv", "22", "hours", "0.002"),
    ]
    assert "higher" in named[0]["message"]
    assert "far below the rest: like rows have about 2." in named[3]["message"]


def unusual(effort, year=2000, gear="trawl", input="hauls", catch=1):
    """The rows, counted from 0, and the years that are named."""
    frame = pd.DataFrame({"effort": np.asarray(effort, float), "year": year, "gear": gear, "ray": catch})
    keys = {"factors": ["gear"], "analyses": {"main": {"method": "ratio"}}}
    named = found("unusual_effort", keys, **{"hauls": frame[:1], input: frame})
    runs = [each.value.split("-") for each in named if not each.row]
    return (
        sorted(each.row - 2 for each in named if each.row),
        sorted(year for ends in runs for year in range(int(ends[0]), int(ends[-1]) + 1)),
    )


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(30, 2000), st.integers(1, 5), st.sampled_from([60, 1000, 1 / 60]))
def test_exactly_the_rows_in_another_unit_are_named(seed, rows, wrong, factor):
    effort = np.random.default_rng(seed).uniform(1, 4, rows)
    effort[:wrong] *= factor
    assert unusual(effort) == (list(range(wrong)), [])


def test_one_short_haul_among_many_is_named_only_if_it_can_do_harm():
    rest = list(np.linspace(1, 4, 500))
    assert unusual([0.2, *rest])[0] == []
    assert unusual([0.06, *rest], catch=0)[0] == []
    assert unusual([0.06, *rest], catch=1)[0] == [0]
    assert unusual([0.002, *rest], catch=0)[0] == [0]


@pytest.mark.parametrize("rows", [12, 200, 20_000])
@pytest.mark.parametrize("shape", ["lognormal", "exponential", "pareto", "two modes", "whole days"])
def test_honest_skew_is_quiet(shape, rows):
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
def test_a_year_is_named_for_a_leap_and_not_for_growth(totals, years):
    assert unusual(totals, year=range(len(totals)), input="fleet")[1] == years


def test_a_year_of_hauls_in_minutes_is_named_but_a_year_of_another_gear_is_not():
    year = np.repeat([1, 2, 3], 10)
    effort = np.tile(np.linspace(1, 3, 10), 3) * np.where(year == 2, 60, 1)
    assert unusual(effort, year)[1] == [2]
    assert unusual(effort, year, gear=np.where(year == 2, "pots", "trawl")) == ([], [])


def test_a_logbook_may_go_from_yearly_totals_to_trips():
    assert unusual([500] * 3 + [5] * 100, year=[1, 2, 3] + [4] * 100, input="fleet")[1] == []


def test_the_chance_of_a_gap_is_the_tail_of_f():
    # One row lies 12 classes beyond the rest. Among the next 20 rows, the only gap is of one class and has
    # 11 rows beyond it. So the chance is (1 + 1 × 12 / 11)^-20 = 3.9e-7, against 0.01 / comparisons.
    classes, counts = np.array([13, 1, 0]), np.array([1, 10, 30])
    assert list(tail_gaps(classes, counts, 25_000)) == [(13, 0, pytest.approx(10**1.2), 1 / 41)]
    assert list(tail_gaps(classes, counts, 26_000)) == []


@pytest.mark.parametrize(("rise", "is_leap"), [(28, False), (29, True)])
def test_a_leap_is_four_standard_errors(rise, is_leap):
    # Two rows a year, each 5 classes from its mean: the pooled variance is 100 / 2, and the weight is
    # 1 / (1/2 + 1/2). Four SEs are 4 × √50 = 28.3.
    classes, year = np.array([-5, 5, rise - 5, rise + 5]), np.array([0, 0, 1, 1])
    steps, leaps = yearly_steps(classes, np.ones(4, int), year, np.zeros(4, int), needs_total=False)
    assert (list(steps), list(leaps)) == ([0, rise], [False, is_leap])
