"""Quotes a user's text so that it stays text in SQL, and fetches the results of small queries."""

import glob
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Row = dict[str, Any]


def literal(text: str | Path) -> str:
    """Quotes any text. A NUL, as fixed-width exports leave, cannot stand in a query and goes by its code."""
    quoted = "'" + str(text).replace("'", "''") + "'"
    return "(" + quoted.replace("\0", "' || chr(0) || '") + ")" if "\0" in quoted else quoted


def literals(texts: Iterable[str]) -> str:
    return ", ".join(map(literal, texts))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def exact_path(path: Path) -> str:
    """Absolute and escaped, so that DuckDB sees no URL, home folder or glob in it."""
    return literal(glob.escape(str(path.absolute())))


def scalar(session: "DuckDBPyConnection", query: str) -> Any:
    return session.execute(query).fetchall()[0][0]


def fetch_rows(session: "DuckDBPyConnection", query: str, *parameters: object) -> list[Row]:
    cursor = session.execute(query, parameters)
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]
