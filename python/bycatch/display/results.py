"""The marts as they may be shown. The report and the exports read nothing else of the data."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from duckdb import DuckDBPyConnection

from bycatch.display.blocks import Row, code_words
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
    # What whoever runs the build must be told as well.
    warnings: list[str] = field(default_factory=list)
    # The levels of each factor that may be named, or None for all.
    named_levels: dict[str, set[str]] | None = None
    # For a map's mart, the table of all its years together.
    all_years: dict[str, str] = field(default_factory=dict)
    # What the maps withhold, in any study with positions.
    map_notice: str = ""
    _rows: dict[str, list[Row]] = field(default_factory=dict)
    _series: dict[str, dict[Any, list[Row]]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def rows(self, mart: str) -> list[Row]:
        if mart not in self._rows:
            self._rows[mart] = self.query(f"from {self.tables[mart]}") if mart in self.tables else []
        return self._rows[mart]

    def series(self, mart: str) -> dict[tuple[str, str, str], list[Row]]:
        """A mart's rows by analysis, species and disposition."""
        if mart not in self._series:
            self._series[mart] = grouped(self.rows(mart), *SERIES)
        return self._series[mart]

    def level_names(self, factor: str, levels: list[str]) -> str:
        """These levels from the study, in words, if they may be named."""
        named = self.named_levels
        is_named = named is None or set(Names(self.study).levels(factor, levels)) <= named[factor]
        return " or ".join(levels) if is_named else "(withheld)"

    def query(self, sql: str, *parameters: Any) -> list[Row]:
        cursor = self.session.execute(sql, parameters)
        columns = [column[0] for column in cursor.description]
        return [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]

    def column_types(self, mart: str) -> dict[str, str]:
        columns = self.session.execute(f"from {self.tables[mart]} limit 0").description
        return {name: str(kind) for name, kind, *_ in columns}

    def row_count(self, mart: str) -> int:
        """Kept by table, since a mart's table changes when some of it is withheld."""
        table = self.tables[mart]
        if table not in self._counts:
            [(self._counts[table],)] = self.session.execute(f"select count(*) from {table}").fetchall()
        return self._counts[table]

    def leading_first(self, analyses: Iterable[str]) -> list[str]:
        """Those handed to the assessment, then the default method's, then the rest in the study's order."""
        chosen = self.study.assessment.fleets if self.study.assessment else {}
        present = set(analyses)
        return sorted(
            (name for name in self.study.analyses if name in present),
            key=lambda name: (name not in chosen, not self.study.analyses[name].is_default),
        )


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """Rows by the value of one column, or by the tuple of several."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[keys[0]] if len(keys) == 1 else tuple([row[key] for key in keys])].append(row)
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
