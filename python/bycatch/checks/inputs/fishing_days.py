"""The effort on each date of the hauls and of the logbook, in all and in each level of their factors."""

import re
from collections import defaultdict
from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from bycatch.study.base import fold
from bycatch.study.schema import Study

_MONTH = re.compile(r"(\w+[ _.])?(months?|mon|mth|mm|mes|mois)([ _.]?(no|num|number|name))?")
_QUARTER = re.compile(r"(\w+[ _.])?(quarters?|qtr|trimestre)|q")
# A year is not judged if more than this share of its effort has no date.
MOST_UNDATED = 0.05
MOST_LEVELS = 50

# A factor and one of its levels, or None for the whole table.
Level = tuple[str, str] | None


class Day(NamedTuple):
    year: int
    date: date
    effort: float
    rows: int
    # The trips that began on it, where the table names trips.
    trips: int


def fishing_days(session: DuckDBPyConnection, study: Study) -> dict[Level, dict[str, list[Day]]]:
    """Each table's days, in order."""
    dates = {name: sql for name in ("hauls", "fleet") if (sql := _date(session, study, name))}
    used = {name for each in study.haul_analyses.values() for name in (*each.cell_factors, *each.where)}
    levels = session.execute(f"""
        select field from staging.stg_names where input = 'hauls' and starts_with(field, 'factor_')
            and field in (select field from raw.headers where input = 'fleet')
        group by field having count(distinct name) <= {MOST_LEVELS} order by field
    """).fetchall()
    factors = {
        field: name
        for place, (name, rule) in enumerate(study.factor_rules.items(), start=1)
        if (field := f"factor_{place}",) in levels and name in used and not rule.breaks and len(dates) == 2
    }
    found: dict[Level, dict[str, list[Day]]] = defaultdict(lambda: defaultdict(list))
    for name, sql in dates.items():
        for field, level, *day in session.execute(_days(name, sql, list(factors))).fetchall():
            found[(factors[field], level) if field else None][name].append(Day(*day))
    return found


def _date(session: DuckDBPyConnection, study: Study, name: str) -> str | None:
    """SQL for a row's date. Where a table has none, a factor's month or quarter stands in."""
    if getattr(study.sources.get(name), "date", None):
        return "if(isfinite(date), date, null)"
    headers = session.execute(
        "select field, header from raw.headers where input = ? and starts_with(field, 'factor_') "
        "order by field",
        [name],
    ).fetchall()
    months = [
        f"coalesce({field}_number, try_cast({field}_text as double), "
        f"month(try_strptime(left({field}_text, 3), '%b')))"
        for field, header in headers
        if _MONTH.fullmatch(fold(header))
    ]
    # The first quarter of a fishing year may or may not be the calendar's.
    months += [
        f"3 * coalesce({field}_number, try_cast(ltrim({field}_text, 'Qq ') as double)) - 2"
        for field, header in headers
        if _QUARTER.fullmatch(fold(header)) and study.year_starts == 1
    ]
    if not months:
        return None
    month = f"(case when {months[0]} between 1 and 12 then {months[0]} end)::integer"
    return f"make_date(year::integer + ({month} < {study.year_starts})::integer, {month}, 1)"


def _days(name: str, date_sql: str, fields: list[str]) -> str:
    """Reads the table once, however many factors it has."""
    texts = "".join(f", {field}_text" for field in fields)
    levels = "".join(
        f" union all by name select *, '{field}' as field, {field}_text as spelling from sums"
        for field in fields
    )
    return f"""
        with sums as materialized (
            select year::integer as year, {date_sql} as date, {"trip" if name == "hauls" else "null"} as trip,
                sum(effort) as effort, count(*) as size {texts}
            from raw.{name} where year between 1901 and 2099 and effort > 0 and effort <= 1e18 group by all
        ),
        named as (
            select field, if(field = '', '', names.name) as level, year, date, trip, effort, size
            from (select *, '' as field, '' as spelling from sums {levels})
            left join (from staging.stg_names where input = '{name}') as names using (field, spelling)
            where level is not null
        ),
        starts as (
            select field, level, year, min(date) as date from named
            where trip is not null group by field, level, year, trip
        ),
        days as (
            select field, level, year, date, sum(effort) as effort, sum(size) as size from named
            group by field, level, year, date
        )
        select field, level, year, date, effort, size, coalesce(trips, 0) from days
        left join (select *, count(*) as trips from starts group by all) using (field, level, year, date)
        qualify date is not null and sum(if(date is null, effort, 0)) over (partition by field, level, year)
            <= {MOST_UNDATED} * sum(effort) over (partition by field, level, year)
        order by all
    """
