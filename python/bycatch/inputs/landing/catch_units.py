"""Finds catch that is listed both as a number and as a weight, in one column."""

import re
from collections.abc import Iterable, Iterator

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs import Table
from bycatch.sql import scalar
from bycatch.study.base import as_list, fold
from bycatch.study.schema import Study
from bycatch.study.tables import LongCatch

# With the codes of UN/CEFACT (NMB, NAR, C62, H87, KGM, GRM, LBR, TNE) and FAO (Q_no_1, Q_tlw).
_UNITS = {
    "number": r"n|no|nos|nr|num|numbers?|counts?|ind|individuals?|animals|pcs|pieces|each|abundance"
    r"|nmb|nar|c62|h87|ea|pce|q_no_1",
    "kilograms": r"kg[sm]?|kilos?|kilogram(me)?s?|weight|wt|biomass",
    "grams": r"g|grm|gram(me)?s?",
    "pounds": r"lb[sr]?|pounds?",
    "tonnes": r"t|mt|tne|q_tlw|tonnes?|tons?",
}
_COUNT_HEADER = re.compile(rf"(?<![a-z])({_UNITS['number']})(?![a-z])", re.IGNORECASE)
# These are also the codes of gears, fates and people.
_AMBIGUOUS = {"g", "t", "mt", "lb", "wt"}
_LENGTH = re.compile(r"[cm]m|(centi|milli)met(re|er)s?|in|inch(es)?")
_BESIDE_UNIT = r"(catch|amount|quantity|qty|value|count|weight|wt|of|measure(ment)?|code|cd|name|type|desc)*"
_UNIT_HEADER = re.compile(rf"{_BESIDE_UNIT}(units?|uom|unidad|unite){_BESIDE_UNIT}")
# A column with more values that are no known unit is of something else.
MOST_UNKNOWN = 4
# A larger table is judged on the hauls that have about so many of its rows.
MOST_ROWS = 200_000
FEWEST_PAIRS = 10
MOST_NAMED = 5
CONVERT = "They are added up as they stand. Convert the amounts to one unit in the file."
REMEDY = (
    "They are added up as they stand. Keep the rows of one unit in the file, and delete the others. Where "
    "a haul has a species only in the other unit, convert that row, since a haul with no row caught "
    "nothing."
)


def _unit(text: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, fold(text).rstrip("."))), None)


def _names_unit(header: str, amount: str) -> bool:
    """Whether a header names the amount's unit, as UNIT_CODE and CatchUnits do, and length_unit does not."""
    rest = re.sub(r"[^a-z]", "", fold(header).replace(fold(amount), "") if len(amount) > 2 else fold(header))
    return bool(_UNIT_HEADER.fullmatch(rest))


def _has_weight(texts: Iterable[str]) -> bool:
    return any(_unit(text) not in (None, "number") and fold(text) not in _AMBIGUOUS for text in texts)


def unit_column_findings(
    session: DuckDBPyConnection, study: Study, catch: LongCatch, table: Table
) -> Iterator[Finding]:
    """Warns where a column that the study does not read shows that the amounts are in several units."""
    amounts = as_list(catch.amount)
    used = {fold(each) for each in (*catch.haul, catch.species, catch.disposition or "", *amounts)}
    cells, sample = table.first_cells, table.sample()
    # If the amount is a count, a column of weight units must describe some other column.
    is_count = _COUNT_HEADER.search(amounts[0])
    for place, header in enumerate(cells.header.names):
        written = {fold(row[place]) for row in sample if place < len(row)} - {""}
        is_named = _names_unit(header, amounts[0])
        is_known = written and all(map(_unit, written))
        if fold(header) in used or not (is_known or is_named or _has_weight(written)):
            continue
        found = session.execute(
            f"select min(t0), list(distinct lower(t1)) from ({table.texts([catch.species, header])}) "
            "where t0 is not null and t1 is not null group by lower(t0) order by all"
        ).fetchall()
        texts = {text for _, each in found for text in each}
        unknown = {text for text in texts if not _unit(text)}
        is_of_weights = is_count and re.search(r"weight|wt|wgt", fold(header))
        is_of_units = is_named or _has_weight(texts)
        if is_of_weights or len(unknown) > MOST_UNKNOWN or not is_of_units:
            texts -= unknown if is_of_units else unknown | {"g", "t"}
        names = {text: _unit(text) or f"'{text}'" for text in texts if not _LENGTH.fullmatch(text)}
        units = {species: {names[text] for text in each if text in names} for species, each in found}
        weights = _UNITS.keys() - {"number"} if is_count else set()
        mixed = {key: each for key, each in units.items() if len(each) > 1 and each - weights}
        where = cells.file, cells.header.row, header
        if mixed:
            message = (
                f"By this column, the amounts of {', '.join(list(mixed)[:MOST_NAMED])}"
                f"{' and others' * (len(mixed) > MOST_NAMED)} are in more than one unit "
                f"({', '.join(sorted(set().union(*mixed.values())))}). {REMEDY}"
            )
            yield Finding("warning", "mixed_catch_units", message, *where)
            continue
        for group, members in study.species_groups.items():
            own = {key: each for key, each in units.items() if each and fold(key) in map(fold, members)}
            kinds = set().union(*own.values())
            if len(kinds) > 1 and kinds - weights:
                examples = {min(each): key for key, each in own.items()}
                message = (
                    f"By this column, the members of {group} are in different units "
                    f"({', '.join(f'{key} in {unit}' for unit, key in examples.items())}). {CONVERT}"
                )
                yield Finding("warning", "mixed_catch_units", message, *where, species=group)


def listed_twice_findings(session: DuckDBPyConnection, study: Study) -> Iterator[Finding]:
    """Warns where hauls have two rows of a species: one whole and one not, or in a steady ratio."""
    if not isinstance(study.catch, LongCatch) or not study.catch.amount or study.catch.records:
        return
    rows = scalar(session, "select count(*) from staging.stg_catch")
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
        place = file, row, study.amount_columns[0]
        yield Finding(
            "warning", "mixed_catch_units", message, *place, species=species, years=tuple(years or ())
        )
