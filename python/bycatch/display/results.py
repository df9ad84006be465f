"""The marts as they may be shown. The report and the exports read nothing else of the data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection

from bycatch.display.formats import code_words
from bycatch.sql import Row, fetch_rows, scalar
from bycatch.study.names import Names
from bycatch.study.schema import Study

SERIES = ("analysis", "species", "disposition")


@dataclass(frozen=True)
class Described:
    """A dbt model to publish, with its descriptions."""

    schema: str
    name: str
    description: str
    columns: dict[str, str]


@dataclass
class Results:
    session: DuckDBPyConnection
    study: Study
    marts: list[Described]
    # The table that holds each mart. A mart that is withheld whole has none.
    tables: dict[str, str]
    # What was withheld and why, for the reader of any document.
    notices: list[str] = field(default_factory=list)
    # Messages for whoever runs the build, which the report repeats.
    warnings: list[str] = field(default_factory=list)
    # The levels of each factor that may be named, or None for all.
    named_levels: dict[str, set[str]] | None = None
    # For a map's mart, the table of all its years together.
    all_years: dict[str, str] = field(default_factory=dict)
    # What the maps withhold, in any study with positions.
    map_notice: str = ""
    _rows: dict[str, list[Row]] = field(default_factory=dict)
    _groups: dict[tuple[str, ...], dict[Any, list[Row]]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def rows(self, mart: str) -> list[Row]:
        if mart not in self._rows:
            self._rows[mart] = self.query(f"from {self.tables[mart]}") if mart in self.tables else []
        return self._rows[mart]

    def by(self, mart: str, *keys: str) -> dict[Any, list[Row]]:
        """A mart's rows, grouped by these columns. Callers share the groups, and must not change them."""
        if (mart, *keys) not in self._groups:
            self._groups[mart, *keys] = grouped(self.rows(mart), *keys)
        return self._groups[mart, *keys]

    def series(self, mart: str) -> dict[tuple[str, str, str], list[Row]]:
        return self.by(mart, *SERIES)

    def of_series(self, series: tuple[str, str, str], marts: Iterable[str]) -> list[list[Row]]:
        return [self.series(mart).get(series, []) for mart in marts]

    def of_species(self, mart: str, analysis: str, species: str) -> list[Row]:
        return self.by(mart, "analysis", "species").get((analysis, species), [])

    def level_names(self, factor: str, levels: list[str]) -> str:
        """These levels from the study, in words, if they may be named."""
        named = self.named_levels
        is_named = named is None or set(Names(self.study).levels(factor, levels)) <= named[factor]
        return " or ".join(levels) if is_named else "(withheld)"

    def query(self, sql: str, *parameters: Any) -> list[Row]:
        return fetch_rows(self.session, sql, *parameters)

    def column_types(self, mart: str) -> dict[str, str]:
        columns = self.session.execute(f"from {self.tables[mart]} limit 0").description
        return {name: str(kind) for name, kind, *_ in columns}

    def row_count(self, mart: str) -> int:
        """The count is cached by table, since a mart's table changes when some of it is withheld."""
        table = self.tables[mart]
        if table not in self._counts:
            self._counts[table] = scalar(self.session, f"select count(*) from {table}")
        return self._counts[table]

    def leading_first(self, analyses: Iterable[str]) -> list[str]:
        """Orders analyses for quoting: those handed to the assessment, the default method's, and the rest."""
        chosen = self.study.assessment.fleets if self.study.assessment else {}
        present = set(analyses)
        return sorted(
            (name for name in self.study.analyses if name in present),
            key=lambda name: (name not in chosen, not self.study.analyses[name].is_default),
        )


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """Rows by the value of one column, or by the tuple of several."""
    groups, key_of = defaultdict(list), itemgetter(*keys)
    for row in rows:
        groups[key_of(row)].append(row)
    return dict(groups)


def is_withheld(row: Row) -> bool:
    return row.get("withheld") == "all"


def doubts(row: Row) -> list[str]:
    """The checks that a figure failed."""
    return row["doubts"].split(", ") if row.get("doubts") else []


def doubts_note(row: Row) -> str:
    return f"in doubt: {code_words(row['doubts'])}" if row.get("doubts") else ""


def is_extrapolated(row: Row) -> bool:
    """Whether a year that was fished has an estimate, and yet no haul of its own."""
    has_no_hauls = bool(row.get("fleet_effort")) and row["observed_hauls"] == 0
    return has_no_hauls and row["estimate"] is not None and not row["replaced"]
