"""Years that stop early or start late, among simulated dates."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from bycatch.checks.inputs.fishing_days import Day
from bycatch.checks.inputs.partial_years import find_partial_years
from bycatch.stats.seasons import chance_of_none


def daily(year, first=(1, 1), last=(12, 31), year_starts=1):
    start, end = (date(year + (month < year_starts), month, day) for month, day in (first, last))
    return [Day(year, start + timedelta(day), 1, 1, 0) for day in range((end - start).days + 1)]


def monthly(year, months=12):
    return [Day(year, date(year, month, 1), 1, 1, 0) for month in range(1, months + 1)]


def reasons(year_starts=1, **tables):
    return {(row["input"], row["year"]): row["reason"] for row in find_partial_years(tables, year_starts)}


def test_the_chance_that_the_last_trips_are_all_the_others():
    assert chance_of_none(own=3, others=5, last=2) == pytest.approx(5 / 8 * 4 / 7)


def test_both_ends_of_a_logbook():
    fleet = daily(2020, first=(5, 3)) + daily(2021) + daily(2022) + daily(2023, last=(8, 31))
    assert reasons(fleet=fleet) == {
        ("fleet", 2020): "the logbook starts in May",
        ("fleet", 2023): "the logbook stops in August",
    }
    assert list(find_partial_years({"fleet": fleet}, 1))[1]["missing_share"] == pytest.approx(
        122 / 365, abs=0.01
    )


def test_a_fishing_year_in_a_study_of_two():
    hauls = daily(2020, (10, 1), (4, 30), 10) + daily(2021, (10, 1), (1, 20), 10)
    assert reasons(10, hauls=hauls) == {("hauls", 2021): "the hauls stop in January"}


def test_a_stray_date_does_not_complete_a_year():
    fleet = daily(2020) + daily(2021, last=(8, 31)) + daily(2021, first=(12, 31))
    assert list(reasons(fleet=fleet)) == [("fleet", 2021)]


def test_a_logbook_by_month_even_if_its_days_were_read_as_months():
    fleet = monthly(2020) + monthly(2021) + monthly(2022, 8)
    swapped = [day._replace(date=date(day.year, 1, day.date.month)) for day in fleet]
    assert reasons(fleet=fleet) == reasons(fleet=swapped) == {("fleet", 2022): "the logbook stops in August"}


def test_one_year_is_compared_with_the_other_table():
    whole, part = daily(2020), daily(2020, last=(6, 30))
    assert list(reasons(fleet=part, hauls=whole)) == [("fleet", 2020)]
    assert list(reasons(fleet=whole, hauls=part)) == [("hauls", 2020)]
    assert reasons(fleet=part, hauls=part) == reasons(fleet=monthly(2020), hauls=whole) == {}


def test_seasons_that_move_and_yearly_totals_are_whole():
    moved = daily(2020, (7, 1), (11, 30)) + daily(2021, (7, 1), (11, 30)) + daily(2022, (5, 1), (9, 30))
    totals = [Day(2019, date(2019, 1, 1), 365, 1, 0), *daily(2020), *daily(2021)]
    yearly = [Day(year, date(year, 1, 1), 1, 1, 0) for year in (2020, 2021)]
    assert reasons(fleet=moved) == reasons(fleet=totals) == reasons(fleet=yearly, hauls=moved[:306]) == {}


def test_fishing_that_runs_over_new_year_has_not_moved():
    twelve = daily(2020, first=(7, 1)) + daily(2021, last=(6, 30))
    eighteen = daily(2020, first=(4, 1)) + daily(2021, last=(9, 30))
    two_whole = daily(2020, first=(7, 1)) + daily(2021) + daily(2022, last=(6, 30))
    apart = daily(2020, (7, 1), (10, 31)) + daily(2021, (2, 1), (5, 31))
    assert [row["likely_year_start"] for row in find_partial_years({"fleet": twelve}, 1)] == [7, 7]
    assert [row["likely_year_start"] for row in find_partial_years({"fleet": eighteen}, 1)] == [None, None]
    assert list(reasons(fleet=two_whole)) == [("fleet", 2020), ("fleet", 2022)]
    assert len(reasons(fleet=apart)) == 2


def without_summer(year):
    return daily(year, last=(3, 31)) + daily(year, first=(10, 1))


def test_a_hole_that_other_years_lack_or_that_the_hauls_fill():
    said = {("fleet", 2021): "the logbook has a gap from April to September"}
    stray = sorted([*without_summer(2021), *daily(2021, (7, 1), (7, 1))])
    assert reasons(fleet=daily(2020) + stray + daily(2022)) == said
    assert reasons(fleet=without_summer(2021), hauls=daily(2021)) == said
    no_may = [day for day in monthly(2021) if day.date.month != 5]
    assert reasons(fleet=no_may, hauls=daily(2021)) == {("fleet", 2021): "the logbook has a gap in May"}


def test_a_yearly_closure_is_no_hole_even_if_trips_are_dated_by_their_landing():
    fleet = without_summer(2020) + without_summer(2021)
    hauls = [day for year in (2020, 2021) for day in daily(year, last=(3, 31)) + daily(year, first=(9, 5))]
    assert reasons(fleet=fleet, hauls=hauls) == {}


def test_a_level_is_partial_only_if_its_hauls_go_on():
    whole, part = daily(2020), daily(2020, last=(4, 20))

    def said(hauls):
        levels = {("area", "N"): {"fleet": part, "hauls": hauls}}
        return [row["reason"] for row in find_partial_years({"fleet": whole, "hauls": whole}, 1, levels)]

    assert said(whole) == ["the logbook of area 'N' stops in April"]
    assert said(part) == []


@pytest.mark.parametrize("names_trips", [True, False])
def test_a_few_trips_a_year_seldom_raise_an_alarm(names_trips):
    random = np.random.default_rng(1)

    def year_of_trips(year):
        starts = Counter(random.integers(0, 358, 6).tolist())
        days = Counter(start + day for start in starts.elements() for day in range(7))
        return [
            Day(year, date(year, 1, 1) + timedelta(day), days[day], days[day], starts[day] * names_trips)
            for day in sorted(days)
        ]

    studies = [[day for year in range(2015, 2021) for day in year_of_trips(year)] for _ in range(60)]
    assert sum(bool(reasons(hauls=hauls)) for hauls in studies) <= 3
