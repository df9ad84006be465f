"""Finds the years whose hauls or logbook cover only part of the season. `check_partial_years` words them."""

import calendar
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.stats.seasons import Evidence, Season, Shortfall, early_end, with_likely_trips
from bycatch.study.schema import Study
from bycatch.warehouse.results import rows_query

COLUMNS = "input varchar, year integer, reason varchar, missing_share double, compared_with varchar"
# Effort that the logbook lacks is lost from a total. Hauls that are lacking only bias its rate.
LEAST_SHARE = {"fleet": 0.1, "hauls": 0.2}
SUBJECTS = {
    "fleet": ("the logbook", "starts", "stops"),
    "hauls": ("the hauls", "start", "stop"),
}
MONTH, YEAR = 31, 366


class Day(NamedTuple):
    year: int
    date: date
    effort: float
    rows: int
    # The trips that began on it, where the table names trips.
    trips: int


def partial_years(session: DuckDBPyConnection, study: Study | None) -> DuckDBPyRelation:
    sources = {"hauls": study.hauls, "fleet": study.fleet} if study else {}
    tables = {name: _days(session, name) for name, source in sources.items() if source and source.date}
    return session.sql(rows_query(COLUMNS, list(judge(tables, study.year_starts if study else 1))))


def _days(session: DuckDBPyConnection, name: str) -> list[Day]:
    rows = f"""
        (select * replace (year::integer as year) from raw.{name}
        where year between 1901 and 2099 and isfinite(date) and effort between 0 and 1e18)
    """
    days = f"select year, date, sum(effort) as effort, count(*) as size from {rows} group by all"
    trips = "select null::integer as year, null::date as date"
    if name == "hauls":
        trips = f"select year, min(date) as date from {rows} where trip is not null group by year, trip"
    found = session.execute(f"""
        select year, date, effort, size, coalesce(trips, 0)
        from ({days}) left join (select *, count(*) as trips from ({trips}) group by all) using (year, date)
        where effort > 0 order by year, date
    """).fetchall()
    return [Day(*row) for row in found]


def judge(tables: Mapping[str, Sequence[Day]], year_starts: int) -> Iterator[dict[str, Any]]:
    """One row for each table and year that is partial. Each table's days are in order."""
    tables = {name: _as_months(days) for name, days in tables.items() if days}
    steps = {name: _step(days) for name, days in tables.items()}
    seasons = {name: _seasons(name, days, steps[name], year_starts) for name, days in tables.items()}
    for name, years in seasons.items():
        other = "hauls" if name == "fleet" else "fleet"
        for year, season in years.items():
            rest = [each for key, each in years.items() if key != year]
            rivals: list[tuple[str, list[Season], float]] = [("other years", rest, 0)] if rest else []
            # Hauls outside the logbook's dates show that it lacks some, but observers may keep to a season.
            if year in seasons.get(other, {}) and (name == "fleet" or not rest) and steps[other] < YEAR:
                rivals.append((other, [seasons[other][year]], max(steps.values())))
            for compared_with, others, slack in rivals:
                first, last = (_needed(name, year == edge(years), len(years)) for edge in (min, max))
                start = early_end(season.backwards, [each.backwards for each in others], first, slack)
                end = early_end(season, others, last, slack)
                if start or end:
                    yield {
                        "input": name,
                        "year": year,
                        "reason": _reason(name, date(year, year_starts, 1), start, end),
                        "missing_share": min(1, sum(each.share for each in (start, end) if each)),
                        "compared_with": compared_with,
                    }
                    break


def _needed(name: str, is_outer: bool, years: int) -> Evidence:
    """A table is usually cut at its first or last date. Its other years' ends are many, so they need more."""
    if is_outer:
        return Evidence(days=21, sds=3, share=LEAST_SHARE[name], chance=0.005)
    return Evidence(days=35, sds=4, share=0.2, chance=0.005 / (2 * years))


def _reason(name: str, first_day: date, start: Shortfall | None, end: Shortfall | None) -> str:
    subject, *verbs = SUBJECTS[name]
    months = [
        each and (first_day + timedelta(sign * each.day)).month for sign, each in ((-1, start), (1, end))
    ]
    parts = [
        f"{verb} in {calendar.month_name[month]}" for verb, month in zip(verbs, months, strict=True) if month
    ]
    return f"{subject} {' and '.join(parts)}"


def _as_months(days: Sequence[Day]) -> Sequence[Day]:
    """Where only the year matters, the reader takes 08/01/2020 for 8 January. Such a column is of months."""
    if any(day.date.month > 1 or day.date.day > 12 for day in days):
        return days
    return [day._replace(date=date(day.date.year, day.date.day, 1)) for day in days]


def _step(days: Sequence[Day]) -> int:
    """The days that one date stands for: more than 1 in a table by week, month, quarter or year."""
    dates = sorted({day.date for day in days})
    least = min(((later - earlier).days for earlier, later in pairwise(dates)), default=YEAR)
    is_monthly = len({each.day for each in dates if (each + timedelta(1)).day > 1}) <= 1
    is_weekly = len(dates) > 4 and len({each.weekday() for each in dates}) == 1
    if is_monthly and least >= 28:
        return min(YEAR, MONTH * round(least / 30.5))
    return least if is_weekly else 1


def _seasons(name: str, days: Sequence[Day], step: int, year_starts: int) -> dict[int, Season]:
    years = defaultdict(list)
    for day in days:
        years[day.year].append(day)
    usual_effort = np.median([sum(day.effort for day in each) for each in years.values()])
    are_named = any(day.trips for day in days)
    seasons = {
        year: Season(
            np.array([(day.date - date(year, year_starts, 1)).days for day in each], float),
            np.array([day.effort for day in each]),
            np.array([day.trips if are_named else _most_trips(name, day, step) for day in each], float),
        )
        for year, each in years.items()
        # A whole year's effort on one date is a total, which says nothing of the season.
        if len(each) > 1 or each[0].effort < usual_effort / 2
    }
    if are_named or not seasons:
        return seasons
    return dict(zip(seasons, with_likely_trips(list(seasons.values()), step), strict=True))


def _most_trips(name: str, day: Day, step: int) -> int:
    """At most one a day. A row of the logbook may sum many."""
    return step if name == "fleet" else min(day.rows, step)
