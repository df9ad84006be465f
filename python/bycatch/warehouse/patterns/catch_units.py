"""Finds catch that is listed both as a number and as a weight, in one column."""

import re
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs import Table
from bycatch.study.base import as_list, fold
from bycatch.study.schema import Study
from bycatch.study.tables import LongCatch

_UNITS = {
    "number": r"n|no|nos|nr|num|numbers?|counts?|ind|individuals?|animals|pcs|pieces|each|abundance",
    "kilograms": r"kgs?|kilos?|kilogram(me)?s?|weight|wt|biomass",
    "grams": r"gram(me)?s?",
    "pounds": r"lbs?|pounds?",
    "tonnes": r"mt|tonnes?|tons?",
}
_COUNT_HEADER = re.compile(rf"(?<![a-z])({_UNITS['number']})(?![a-z])", re.IGNORECASE)
# A larger table is judged on the hauls that have about so many of its rows.
MOST_ROWS = 200_000
FEWEST_PAIRS = 10
MOST_NAMED = 5
REMEDY = (
    "They are added up as they stand. Keep the rows of one unit in the file, and delete the others. Where "
    "a haul has a species only in the other unit, convert that row, since a haul with no row caught "
    "nothing."
)


def _unit(text: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, fold(text).rstrip("."))), None)


def unit_column_findings(session: DuckDBPyConnection, catch: LongCatch, table: Table) -> Iterator[Finding]:
    """A column that the study does not read may say which unit each row is in."""
    amounts = as_list(catch.amount)
    used = {fold(each) for each in (*catch.haul, catch.species, catch.disposition or "", *amounts)}
    cells, sample = table.first_cells, table.sample()
    for place, header in enumerate(cells.header.names):
        written = {row[place].strip() for row in sample if place < len(row)} - {""}
        if fold(header) in used or not written or not all(map(_unit, written)):
            continue
        found = session.execute(
            f"select min(t0), list(distinct t1) from ({table.texts([catch.species, header])}) "
            "where t0 is not null and t1 is not null group by lower(t0) order by all"
        ).fetchall()
        mixed = {species: set(filter(None, map(_unit, units))) for species, units in found}
        # The unit of a weight in another column is nothing to a count.
        is_count = _COUNT_HEADER.search(amounts[0])
        mixed = {
            key: units
            for key, units in mixed.items()
            if len(units) > 1 and ("number" in units or not is_count)
        }
        if mixed:
            message = (
                f"By this column, the amounts of {', '.join(list(mixed)[:MOST_NAMED])}"
                f"{' and others' * (len(mixed) > MOST_NAMED)} are in more than one unit "
                f"({', '.join(sorted(set().union(*mixed.values())))}). {REMEDY}"
            )
            yield Finding("warning", "mixed_catch_units", message, cells.file, cells.header.row, header)


def listed_twice_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    """A haul has two rows of a species: one whole and one not, or one a steady multiple of the other."""
    if not isinstance(study.catch, LongCatch) or not study.catch.amount or study.catch.records:
        return
    [(rows,)] = session.execute("select count(*) from staging.stg_catch").fetchall()
    found = session.execute(f"""
        with lists as (
            select haul_number, species, count(*) as size,
                count(*) filter (abs(written - round(written)) < 1e-9) as whole,
                ln(arg_min(written, "row")) as one, ln(arg_max(written, "row")) as other,
                max((file, "row")) as place
            from (select *, amount / raised_by as written from staging.stg_catch)
            where amount > 0 and species is not null and hash(haul_number) % {rows // MOST_ROWS + 1} = 0
            group by haul_number, species, disposition
        ),
        verdicts as (
            select species, count(*) as lists, count(*) filter (size = 2) as pairs,
                count(*) filter (size = 2 and whole = 1) as unlike, min(place) filter (size = 2) as place,
                list_sort(list(distinct year) filter (size = 2 and year is not null)) as years,
                stddev(one - other) filter (size = 2) as spread,
                abs(avg(one - other) filter (size = 2)) as ratio, stddev(one) filter (size = 2) as own_spread
            from lists join staging.stg_hauls using (haul_number) group by species
        )
        select species, pairs, lists, place, years from verdicts
        where pairs >= greatest({FEWEST_PAIRS}, lists / 20) and (
            -- Of two weights, one alone is whole at most half of the time. This is three SEs more.
            unlike - pairs / 2 >= 1.5 * sqrt(pairs)
            or (pairs >= 0.9 * lists and spread < 0.4 * own_spread and ratio > 2 * spread + 1e-9)
        )
        order by species
    """).fetchall()
    for species, pairs, lists, (file, row), years in found:
        message = (
            f"{pairs / lists:.0%} of the hauls with {species} have two rows of it, as here, that look like "
            f"one catch as a number and as a weight. {REMEDY} If they are different animals, change nothing."
        )
        column = study.amount_columns[0]
        yield Finding(
            "warning",
            "mixed_catch_units",
            message,
            file,
            row,
            column,
            species=species,
            years=tuple(years or ()),
        )
