"""Finds two vessels whose rows are so often alike that they seem to log one net's tows."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.study.schema import Study

# In one year, a pair has so many twin rows, plus so many times those of either with a chance partner.
FEWEST_TWINS, OVER_CHANCE = 6, 2
# The share of a vessel's rows that have a twin. Less will do where twins share positions that seldom recur.
LEAST_SHARE, LEAST_SHARE_PLACED = 0.6, 0.1
# Vessels that fish the same days for the same hours need not be a pair, so twins must vary by this entropy.
LEAST_BITS = 1.8
# Rows that more vessels share than this say nothing of any two.
MOST_ALIKE = 8
# A larger table is judged on some of its dates and efforts, with about so many rows.
MOST_ROWS = 1_000_000

_REMEDIES = {
    "fleet": (
        "repeated_fleet_effort",
        "Both rows' effort is counted. If each pair of rows is one tow, and an observed haul has a whole "
        "tow's catch, the total is too high: name as `fleet.id` a column that is the same on the two rows "
        "of a tow and differs between tows. Keep `vessel`.",
    ),
    "hauls": (
        "repeated_hauls",
        "They count as two hauls. If each pair of rows is one tow, keep one row for it, with the whole "
        "tow's catch counted once, and see that the logbook counts each tow once too.",
    ),
}


def pair_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    for name, source in (("hauls", study.hauls), ("fleet", study.fleet)):
        if not source or not source.vessel or getattr(source, "across", None):
            continue
        places = ["north", "east"] if source.position else []
        places += [f"covariate_{place}" for place in range(1, len(study.covariates) + 1)]
        # Two boats may give their own positions, but in a large fleet a date and an effort recur by chance.
        tries = [places, []] if places and source.date else [places]
        found = [session.execute(_twins(name, each)).fetchall()[0] for each in tries]
        count, years, first = max(found, key=lambda each: each[0] or 0)
        if count:
            (other_file, other_row), (file, row) = first
            check, remedy = _REMEDIES[name]
            other = f"row {other_row}" + (f" of {other_file}" if other_file != file else "")
            message = (
                f"At least {count:,} rows repeat the {'date' if source.date else 'year'} and effort of a "
                f"row of one other vessel, as this does {other}, and as both boats of a pair trawl would. "
                f"{remedy}"
            )
            yield Finding("warning", check, message, file, row, source.vessel, years=tuple(years))


def _twins(name: str, places: list[str]) -> str:
    """The number of twin rows of all pairs, their years, and the places of the first two."""
    return f"""
        with logged as (
            select file, "row", year, date, effort, hash(lower(vessel)) as vessel,
                hash({", ".join(places) or "null"}) as place
            from raw.{name} anti join (from staging.stg_later_rows where input = '{name}') using (file, "row")
            where vessel is not null and effort > 0 and year between 1 and 2199
                and hash(year, date, effort) % (select count(*) // {MOST_ROWS} + 1 from raw.{name}) = 0
        ),
        sizes as (select year, vessel, count(*) as size from logged group by all),
        alike as (
            select year, date, effort, place, vessel, count(*) as size, min((file, "row")) as first
            from logged group by year, date, effort, place, vessel
            qualify count(*) over (partition by year, date, effort, place) between 2 and {MOST_ALIKE}
        ),
        twins as (
            select a.year, a.effort, a.place, a.size, a.vessel as one, b.vessel as other,
                list_sort([a.first, b.first]) as rows
            from alike as a join alike as b on a.date is not distinct from b.date and a.vessel < b.vessel
                and a.year = b.year and a.effort = b.effort and a.place = b.place and a.size = b.size
        ),
        counted as (
            select year, one, other, sum(size) as twins, count(distinct place) as places,
                entropy(hash(effort, place)) as bits
            from twins group by all
        ),
        sides as (
            select *, twins / size as share,
                -- A vessel may have three partners in a year, so its fourth shows what chance gives.
                coalesce((max(twins, 4) over (partition by year, vessel))[4], 0) as by_chance
            from (select *, unnest([one, other]) as vessel from counted) join sizes using (year, vessel)
        ),
        pairs as (
            select year, one, other from sides group by year, one, other, twins, places, bits
            having twins >= {FEWEST_TWINS} + {OVER_CHANCE} * max(by_chance) and bits >= {LEAST_BITS}
                and max(share) >= if(places > twins / 2, {LEAST_SHARE_PLACED}, {LEAST_SHARE})
        )
        select sum(size), list_sort(list(distinct year::integer)), min(rows)
        from twins semi join pairs using (year, one, other)
    """
