"""Answers questions about a user's table, which is loaded as text, and about its columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import PurePath

from duckdb import DuckDBPyConnection

from bycatch.cli.draft.vocabulary import words_of
from bycatch.sql import scalar

# A column is judged by its commonest values.
_MOST_VALUES = 2_000
_NUMBER = re.compile(r"[-+]?(\d[\d., ]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_MISSING_CODE = re.compile(r"-9+(\.9+|\.0+)?")
_relations = (f"table_{number}" for number in count())


@dataclass(eq=False)
class ColumnProfile:
    header: str
    # Its name in the table's relation.
    sql: str
    distinct: int
    filled: int
    values: dict[str, int] = field(repr=False)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(words_of(self.header))

    @cached_property
    def key(self) -> str:
        """What the names of one column in two tables have in common."""
        return re.sub(r"[\W_]", "", self.header.casefold())

    @cached_property
    def numbers(self) -> dict[float, int]:
        """Each number and its rows, or nothing for a column of text. A comma is taken for a decimal mark."""
        found: dict[float, int] = {}
        for text, rows in self.values.items():
            if _NUMBER.fullmatch(text) and not _MISSING_CODE.fullmatch(text):
                plain = text.replace(" ", "").replace(",", "" if "." in text or text.count(",") > 1 else ".")
                if plain.count(".") < 2:
                    found[float(plain)] = found.get(float(plain), 0) + rows
        coded = sum(rows for text, rows in self.values.items() if _MISSING_CODE.fullmatch(text))
        return found if sum(found.values()) > 0.8 * (sum(self.values.values()) - coded) else {}

    @property
    def is_amount(self) -> bool:
        """Whether it holds numbers that, slips aside, are not negative."""
        below = sum(rows for number, rows in self.numbers.items() if number < 0)
        return bool(self.numbers) and below <= 0.05 * sum(self.numbers.values())

    def has(self, *vocabularies: Iterable[str]) -> bool:
        return any(self.words.intersection(words) for words in vocabularies)

    def has_only(self, *vocabularies: Iterable[str]) -> bool:
        return bool(self.words) and not self.words.difference(*vocabularies)

    def mostly(self, pattern: str) -> bool:
        matching = sum(rows for text, rows in self.values.items() if re.fullmatch(pattern, text))
        return matching > 0.8 * sum(self.values.values())


@dataclass(frozen=True)
class TableLocation:
    """A file, named relative to the study, and the sheet or table in it."""

    file: str
    sheet: str | None = None
    member: str | None = None

    def __str__(self) -> str:
        path = f"{self.file}/{self.member}" if self.member else self.file
        return path if self.sheet is None else f"{path}, sheet {self.sheet}"

    @property
    def name(self) -> str:
        return self.sheet or PurePath(self.member or self.file).name.partition(".")[0]


@dataclass(eq=False)
class TableProfile:
    session: DuckDBPyConnection = field(repr=False)
    relation: str
    places: list[TableLocation]
    headers: list[str]
    # Why its several files may not be one table.
    doubt: str = ""
    _distinct: dict[frozenset[str], int] = field(default_factory=dict, repr=False)

    @property
    def label(self) -> str:
        first, *others = self.places
        return f"{first} and {len(others)} more like it" if others else str(first)

    def is_named(self, words: Iterable[str]) -> bool:
        return all(set(words_of(place.name)).intersection(words) for place in self.places)

    @cached_property
    def rows(self) -> int:
        return scalar(self.session, f"select count(*) from {self.relation}")

    @cached_property
    def columns(self) -> list[ColumnProfile]:
        """Those that are not wholly blank."""
        profiles = []
        for place, header in enumerate(self.headers):
            values = self.session.execute(f"""
                select c{place}, count(*), count(*) over (), sum(count(*)) over () from {self.relation}
                where c{place} is not null group by 1 order by 2 desc, hash(c{place}) limit {_MOST_VALUES}
            """).fetchall()
            if values:
                counts = {text: rows for text, rows, *_ in values}
                distinct, filled = values[0][2:]
                profiles.append(ColumnProfile(header, f"c{place}", distinct, filled, counts))
        return profiles

    def namesake(self, column: ColumnProfile) -> ColumnProfile | None:
        """This table's column that has the same name as a column of another table."""
        return next((own for own in self.columns if own.key == column.key), None)

    def distinct(self, *columns: ColumnProfile) -> int:
        names = frozenset(column.sql for column in columns)
        if names not in self._distinct:
            listed = ", ".join(names) or "1"
            self._distinct[names] = scalar(
                self.session, f"select count(distinct hash({listed})) from {self.relation}"
            )
        return self._distinct[names]

    def is_fixed_by(self, key: Sequence[ColumnProfile], *columns: ColumnProfile) -> bool:
        """Whether rows with one key agree in these columns, but for slips that a build will name."""
        repeats = self.rows - self.distinct(*key)
        return self.distinct(*key, *columns) - self.distinct(*key) <= 0.05 * min(repeats, self.distinct(*key))

    def share_found(
        self, own: Sequence[ColumnProfile], other: "TableProfile", theirs: Sequence[ColumnProfile]
    ) -> float:
        """The share of its rows whose values in some columns are in another table's."""
        mine, others = (
            ", ".join(rf"regexp_replace(lower({column.sql}), '^0+|\.0+$', '', 'g')" for column in columns)
            for columns in (own, theirs)
        )
        found = f"hash({mine}) in (select hash({others}) from {other.relation})"
        return scalar(self.session, f"select avg(({found})::int) from {self.relation}")


def new_relation() -> str:
    return next(_relations)
