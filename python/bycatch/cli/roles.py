"""Guesses which table and which column plays which part in a study."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from bycatch.cli.profiles import ColumnProfile, TableProfile, words_of

# The words that mark a column, the likeliest first.
_WORDS = {
    "year": "year yr yyyy ano año annee année jahr",
    "date": "date datetime fecha datum",
    "species": "species spp sp taxon common scientific especie espece espèce",
    "disposition": "disposition fate condition status",
    "amount": "count number num n amount animals individuals catch quantity qty weight wt kg lbs",
    "length": "length len fork fl tl cm mm",
    "sex": "sex",
    "effort": "effort hooks hours hrs duration minutes min days soak km",
    "hauls": "sets tows hauls trips",
    "haul": "haul tow set station event operation id trip",
    "trip": "trip cruise voyage",
    "vessel": "vessel boat ship",
    "se": "se",
}
_NUMBERS = ("year", "amount", "length", "effort", "hauls", "se")
_NEVER_CATCH = "lat latitude lon long longitude depth fathoms temp month day time hour zone area season speed"
_HAULS_FILE = "haul hauls tow tows set sets observer observed obs"
_FLEET_FILE = "logbook logbooks log fleet effort landings vtr"
_MOST_LEVELS = 30


@dataclass(frozen=True)
class Roles:
    placed: dict[str, TableProfile]
    unplaced: list[TableProfile]


def find(table: TableProfile, role: str, taken: Iterable[str | None] = ()) -> str | None:
    """The header that best fits a role. Of two with the same word, the one with fewer other words."""
    free = [
        column
        for column in table.columns
        if column.header not in set(taken) and (column.is_number or role not in _NUMBERS)
    ]
    for word in _WORDS[role].split():
        if fitting := [column.header for column in free if word in words_of(column.header)]:
            return min(fitting, key=lambda header: len(words_of(header)))
    return None


def assign_roles(tables: Sequence[TableProfile]) -> Roles:
    of_animals = [table for table in tables if find(table, "species")]
    sizes = next((table for table in of_animals if find(table, "length")), None)
    catch = next((table for table in of_animals if table is not sizes), None)
    dated = [
        table for table in tables if table not in of_animals and (find(table, "year") or find(table, "date"))
    ]

    def like_hauls(table: TableProfile) -> tuple[bool, int, int]:
        linked = bool(catch and link(table, catch))
        return linked, _named(table, _HAULS_FILE) - _named(table, _FLEET_FILE), len(catch_columns(table, ()))

    hauls = max(dated or [table for table in tables if table not in of_animals] or tables, key=like_hauls)
    fleets = [
        table
        for table in dated
        if table is not hauls
        and (_named(table, _FLEET_FILE) or find(table, "effort") or find(table, "hauls"))
    ]
    fleet = max(fleets, key=lambda table: _named(table, _FLEET_FILE), default=None)
    guesses = {"hauls": hauls, "catch": catch, "fleet": fleet, "sizes": sizes}
    placed = {role: table for role, table in guesses.items() if table}
    return Roles(placed, [table for table in tables if table not in placed.values()])


def _named(table: TableProfile, words: str) -> bool:
    return bool(words_of(table.sheet or PurePath(table.file).name) & set(words.split()))


def shared(first: TableProfile, second: TableProfile) -> list[ColumnProfile]:
    keys = {column.key for column in second.columns}
    return [column for column in first.columns if column.key in keys]


def link(hauls: TableProfile, animals: TableProfile) -> list[str]:
    """The columns of both tables that identify a haul: one that is unique, or else a trip and its set."""
    common = shared(hauls, animals)
    unique = [column.header for column in common if column.distinct == hauls.rows]
    named = [column.header for column in common if words_of(column.header) & set(_WORDS["haul"].split())]
    return [header for header in named if header in unique][:1] or named or unique[:1]


def catch_columns(hauls: TableProfile, taken: Iterable[str | None]) -> list[str]:
    return [
        column.header
        for column in hauls.columns
        if column.could_be_catch
        and column.header not in set(taken)
        and not words_of(column.header) & set(_NEVER_CATCH.split())
    ]


def factor_columns(columns: Iterable[ColumnProfile], taken: Iterable[str | None]) -> list[str]:
    """Columns with a few levels that are neither effort nor catch."""
    measures = {*_WORDS["effort"].split(), *_WORDS["hauls"].split(), *_WORDS["year"].split()}
    return [
        column.header
        for column in columns
        if 1 < column.distinct <= _MOST_LEVELS
        and column.header not in set(taken)
        and not words_of(column.header) & measures
    ]
