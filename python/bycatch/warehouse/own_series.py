"""Series are numbered across the study, so a new analysis may shift the numbers of another's.

A kept fit and its keys therefore number each series by its place among those of its own analysis.
"""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from bycatch.sql import literal


class OwnSeries:
    def __init__(self, session: DuckDBPyConnection) -> None:
        found = session.execute(
            "select analysis, list(series_id order by series_id) from intermediate.int_series group by all"
        ).fetchall()
        entries = ", ".join(f"{literal(analysis)}: {ids}" for analysis, ids in found)
        self._ids = f"(map {{{entries}}}::map(varchar, integer[]))[analysis]"

    def by_place(self, columns: Collection[str]) -> str:
        """A select list for a table with these columns."""
        return _replacing(columns, f"list_position({self._ids}, series_id)::integer")

    def by_number(self, columns: Collection[str]) -> str:
        """The select list that undoes `by_place`."""
        return _replacing(columns, f"{self._ids}[series_id]")


def _replacing(columns: Collection[str], series_id: str) -> str:
    return f"* replace ({series_id} as series_id)" if {"analysis", "series_id"} <= set(columns) else "*"
