"""Finds pair trawls by a logbook's column of partners or of tows, which the study does not name."""

from duckdb import DuckDBPyConnection

from bycatch.checks.inputs.pair_tows import FEWEST_TWINS, LEAST_BITS, LEAST_SHARE, Twins

# Two boats may time one tow differently by this factor.
ALIKE = 1.15
# A larger table is judged on some of its dates, with about so many rows.
MOST_ROWS = 1_000_000


def unnamed_twins(session: DuckDBPyConnection, vessel: str, when: str) -> list[Twins]:
    """`vessel` is a column of `raw.fleet`, and `when` says whether its rows have a date or only a year."""
    hints = session.execute("select likely_tow_header, likely_partner_header from raw.fleet limit 1")
    tow, partner = hints.fetchone() or (None, None)
    queries = {f"the {when} and '{tow}'": _shared_tows(vessel)} if tow else {}
    if partner:
        queries[f"the {when}, and by '{partner}' the pair,"] = _partners(vessel)
    found = [
        Twins._make([*session.execute(query).fetchall()[0], shared]) for shared, query in queries.items()
    ]
    return [each for each in found if each.rows]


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
    """The twin rows of two boats that name each other on one date."""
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
    """The twin rows of two boats that give one tow's id and about the same effort on most of their rows."""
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
