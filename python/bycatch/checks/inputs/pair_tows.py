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
# Two boats may time one tow differently by this factor.
ALIKE = 1.15
# A larger table is judged on some of its dates and efforts, with about so many rows.
MOST_ROWS = 1_000_000

_REMEDIES = {
    "fleet": (
        "repeated_fleet_effort",
        "Both rows' effort is counted. If each pair of rows is one tow, and an observed haul has a whole "
        "tow's catch, the total is too high: name as `fleet.id` a column that is the same on the two rows "
        "of a tow and differs between tows, with `vessel: {vessel}`. If there is no such column, keep "
        "only one boat's row of each tow in the file.",
    ),
    "hauls": (
        "repeated_hauls",
        "They count as two hauls. If each pair of rows is one tow, keep one row for it, with the whole "
        "tow's catch counted once, and see that the logbook counts each tow once too.",
    ),
}


def pair_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    hints = session.execute(
        "select likely_vessel_header, likely_partner_header, likely_tow_header from raw.fleet limit 1"
    ).fetchone()
    for name, source in (("hauls", study.hauls), ("fleet", study.fleet)):
        unnamed, partner, tow = hints if hints and name == "fleet" else (None, None, None)
        if not source or not (source.vessel or unnamed) or getattr(source, "across", None):
            continue
        vessel, when = "likely_vessel" if unnamed else "vessel", "date" if source.date else "year"
        places = ["north", "east"] if source.position else []
        places += [f"covariate_{place}" for place in range(1, len(study.covariates) + 1)]
        # Two boats may give their own positions, but in a large fleet a date and an effort recur by chance.
        tries = [
            (f"the {when} and effort", _twins(name, vessel, each))
            for each in ([places, []] if places and source.date else [places])
        ]
        if tow:
            tries.append((f"the {when} and '{tow}'", _shared_tows(vessel)))
        if partner:
            tries.append((f"the {when}, and by '{partner}' the pair,", _partners(vessel)))
        found = [(*session.execute(query).fetchall()[0], shared) for shared, query in tries]
        count, years, first, shared = max(found, key=lambda each: each[0] or 0)
        if count:
            (other_file, other_row), (file, row) = first
            check, remedy = _REMEDIES[name]
            other = f"row {other_row}" + (f" of {other_file}" if other_file != file else "")
            message = (
                f"At least {count:,} rows repeat {shared} of a row of one other vessel, as this does "
                f"{other}, and as both boats of a pair trawl would. "
                + remedy.format(vessel=source.vessel or unnamed)
            )
            yield Finding("warning", check, message, file, row, source.vessel or unnamed, years=tuple(years))


def _logged(vessel: str) -> str:
    """The logbook's rows, or all those of some of its dates."""
    return f"""
        select file, "row", year, date, effort, lower({vessel}) as boat, lower(likely_partner) as partner,
            likely_tow as tow
        from raw.fleet
        where {vessel} is not null and effort > 0 and year between 1 and 2199
            and hash(year, date) % (select count(*) // {MOST_ROWS} + 1 from raw.fleet) = 0
    """


def _partners(vessel: str) -> str:
    """As `_twins`, for two boats that name each other on one date."""
    return f"""
        with sides as (
            select year, date, boat, partner, count(*) as size, min((file, "row")) as first
            from ({_logged(vessel)}) where partner is not null group by all
        )
        select sum(least(a.size, b.size)) as twins, list_sort(list(distinct a.year::integer)),
            min(list_sort([a.first, b.first]))
        from sides as a join sides as b on a.year = b.year and a.date is not distinct from b.date
            and a.boat = b.partner and a.partner = b.boat and a.boat < b.boat
    """


def _shared_tows(vessel: str) -> str:
    """As `_twins`, for two boats that give one tow's id and about the same effort on most of their rows."""
    return f"""
        with logged as ({_logged(vessel)}),
        sizes as (select year, boat, count(*) as size from logged group by all),
        twins as (
            select year, tow, min(boat) as one, max(boat) as other, min(effort) as least_effort,
                [min((file, "row")), max((file, "row"))] as rows
            from logged where tow is not null group by year, date, tow
            having count(*) = 2 and one != other and max(effort) <= {ALIKE} * min(effort)
        ),
        pairs as (
            select year, one, other, count(*) as size, min(rows) as rows from twins group by all
            -- Each boat may number its own tows from 1.
            having count(distinct tow) > size / 2 and entropy(least_effort) >= {LEAST_BITS}
        )
        select sum(size), list_sort(list(distinct year::integer)), min(rows) from pairs
        where size >= {FEWEST_TWINS} and size >= {LEAST_SHARE} * (
            select min(size) from sizes where sizes.year = pairs.year and boat in (one, other)
        )
    """


def _twins(name: str, vessel: str, places: list[str]) -> str:
    """The number of twin rows of all pairs, their years, and the places of the first two."""
    return f"""
        with logged as (
            select file, "row", year, date, effort, hash(lower({vessel})) as vessel,
                hash({", ".join(places) or "null"}) as place
            from raw.{name} anti join (from staging.stg_later_rows where input = '{name}') using (file, "row")
            where {vessel} is not null and effort > 0 and year between 1 and 2199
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
