"""Sees whether a logbook repeats a trip's effort for each species that the trip landed.

Each possible id is judged on a sample of its own values, with all of their rows, wherever in the files they
are. One more pass over the files gathers every id's sample.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs.formats.headers import header_key, matching_columns
from bycatch.inputs.table import Table
from bycatch.sql import scalar

# Only so many columns are tried as an id or as the species, and fewer in pairs, such as a vessel and a date.
MOST_TRIED, MOST_PAIRED = 40, 12
SAMPLED_ROWS = 2000
FEWEST_TRIPS = 3
MOST_EXCEPTIONS = 0.1
SPECIES_HEADER = re.compile(r"spec|spp|taxon|landed|stock|common.?name", re.IGNORECASE)
SAMPLE = "bycatch_logbook_sample"


@dataclass(frozen=True)
class LoadedLogbook:
    """A table that has been loaded as `relation`, with the SQL for each row's `fingerprint` and `effort`."""

    table: Table
    relation: str
    fingerprint: str
    effort: str
    rows: int
    # The headers that the study reads, and among them those of the year and the date.
    used: Sequence[str]
    year: str | None = None
    date: str | None = None


def repeated_trips(session: DuckDBPyConnection, logbook: LoadedLogbook) -> Iterator[Finding]:
    """Looks for an id whose rows agree in all that the study reads, and each name another species."""
    known = set(map(header_key, logbook.used))
    unused = [header for header in logbook.table.headers if header_key(header) not in known]
    kinds = _possible_species(logbook.table, unused)
    if kinds and _has_one_effort(session, logbook):
        # If nearly all rows have one effort, equal efforts prove nothing, so trust only a species' header.
        kinds = list(filter(SPECIES_HEADER.search, kinds))
    names = list(dict.fromkeys([*unused[:MOST_TRIED], *kinds, *filter(None, [logbook.date])]))
    if not kinds or len(names) < 2:
        return
    paired = [*range(len(unused[:MOST_PAIRED])), *([len(names) - 1] if logbook.date else [])]
    ids = [*combinations(range(len(unused[:MOST_TRIED])), 1), *combinations(paired, 2)]
    session.execute(f"create or replace temp table {SAMPLE} as {_sample(logbook, names, ids)}")
    suspect = session.execute(_suspect(ids, [names.index(kind) for kind in kinds])).fetchone()
    session.execute(f"drop table {SAMPLE}")
    if suspect:
        place, kind, spans_years, pairs = suspect
        columns = [names[index] for index in ids[place]]
        columns += [logbook.year] if logbook.year and spans_years else []
        if rows := _earliest(session, logbook, pairs):
            yield _finding(", ".join(columns), names[kind], *rows)


def _earliest(
    session: DuckDBPyConnection, logbook: LoadedLogbook, pairs: list[list[int]]
) -> list[tuple[str, int]]:
    """The files and rows of the first of these pairs of fingerprints. Stray rows have none."""
    found = session.execute(
        f"""
        with pairs as (select pair, unnest(pair) as member from unnest(?::ubigint[][]) as given (pair))
        select list((file, "row") order by file, "row")[:2] as places
        from {logbook.relation} join pairs on {logbook.fingerprint} = member
        group by pair having count(*) > 1 order by places limit 1
        """,
        [pairs],
    ).fetchone()
    return found[0] if found else []


def _has_one_effort(session: DuckDBPyConnection, logbook: LoadedLogbook) -> bool:
    efforts = f"select {logbook.effort} as effort from {logbook.relation} limit {SAMPLED_ROWS}"
    counts = f"select count(*) as size from ({efforts}) group by effort"
    return bool(scalar(session, f"select max(size) >= {1 - 2 * MOST_EXCEPTIONS} * sum(size) from ({counts})"))


def _possible_species(table: Table, unused: Sequence[str]) -> list[str]:
    """The columns that hold names. One name may fill the first rows, if the logbook is sorted by it."""
    headers, sample = table.first_cells.header.names, table.sample() if unused else []

    def holds_names(header: str) -> bool:
        places = matching_columns(headers, header)[:1]
        distinct = {row[place].strip() for place in places for row in sample if place < len(row)} - {""}
        return 0 < len(distinct) < len(sample) / 2 and all(value[0].isalpha() for value in distinct)

    named = [header for header in unused if SPECIES_HEADER.search(header)]
    return list(dict.fromkeys([*named, *filter(holds_names, unused)]))[:MOST_PAIRED]


def _is_sampled(columns: tuple[int, ...]) -> str:
    """SQL that samples whole values of an id, at the same rate for one column as for a pair."""
    return f"bucket{columns[0]} = {f'bucket{columns[1]}' if len(columns) > 1 else 0}"


def _sample(logbook: LoadedLogbook, names: Sequence[str], ids: Sequence[tuple[int, ...]]) -> str:
    used = list(dict.fromkeys(logbook.used))
    texts = logbook.table.texts([*names, logbook.year or "", *used])
    mask = (1 << (logbook.rows // SAMPLED_ROWS // 2).bit_length()) - 1
    buckets = ", ".join(
        f"if(t{index} is null, null, hash(xor(hash(t{index}), {index + 1}::ubigint)) & {mask}::ubigint) "
        f"as bucket{index}"
        for index in range(len(names))
    )
    kept = "".join(f", if(t{index} is null, null, hash(t{index})) as t{index}" for index in range(len(names)))
    read = ", ".join(f"t{index}" for index in range(len(names), len(names) + 1 + len(used)))
    return (
        f"select part, fingerprint, hash(t{len(names)}) as year, hash({read}) as read, "
        f"columns('^bucket'){kept} from (select *, {buckets} from ({texts})) "
        f"where {' or '.join(map(_is_sampled, ids))}"
    )


def _suspect(ids: Sequence[tuple[int, ...]], kinds: Sequence[int]) -> str:
    """A query of the first id whose rows repeat an effort, in the whole logbook or in one of its files."""
    values = ", ".join(
        f"if({_is_sampled(columns)}, hash({', '.join(f't{index}' for index in columns)}), null)"
        for columns in ids
    )
    counts = ", ".join(f"len(list_distinct(list(t{kind})))" for kind in kinds)
    return f"""
        with members as (
            select *, unnest(range({len(ids)})) as id, unnest([{values}]) as value from {SAMPLE}
        ),
        trips as (
            select id, value, year, min(part) as part, count(*) as size, min(read) = max(read) as is_alike,
                [{counts}] as names, [min(fingerprint), max(fingerprint)] as fingerprints
            from members where value is not null group by id, value, year
        ),
        reused as (select id, count(distinct value) < count(*) as spans_years from trips group by id),
        by_kind as (
            select *,
                -- A trip may have two rows of one species, but sets of one trip differ in no name.
                is_alike and name_count > 1 as is_split, is_alike and name_count > size / 2 as is_listed
            from (select *, unnest(names) as name_count, unnest(range({len(kinds)})) as kind from trips)
        ),
        verdicts as (
            select id, kind, list(fingerprints) filter (is_split) as pairs
            from by_kind group by grouping sets ((id, kind), (id, kind, part))
            having
                least(count(*) filter (is_split), count(*) filter (is_listed and size > 1))
                    >= greatest({FEWEST_TRIPS}, {1 - MOST_EXCEPTIONS} * count(*) filter (size > 1))
                -- Among many rows, a few share any column by chance.
                and sum(size) filter (size > 1) >= {MOST_EXCEPTIONS} * sum(size)
        )
        select id, {list(kinds)}[kind + 1], spans_years, pairs from verdicts join reused using (id)
        order by id, kind, len(pairs) desc, list_min(pairs) limit 1
    """


def _finding(columns: str, kind: str, first: tuple[str, int], second: tuple[str, int]) -> Finding:
    other = f"row {first[1]}" + (f" of {first[0]}" if first[0] != second[0] else "")
    message = (
        f"Rows that share {columns} have the same effort and differ in '{kind}', as this and {other} do. "
        "Every row's effort is counted. If it is a trip's effort, repeated on each of its rows, totals are "
        f"too high: add `id: [{columns}]` to `fleet`. If each row has its own effort, add nothing."
    )
    return Finding("warning", "repeated_fleet_effort", message, *second, columns)
