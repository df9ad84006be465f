"""The pieces of SQL that the readers share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from duckdb import DuckDBPyConnection

from bycatch.sql import scalar


def any_of(conditions: Iterable[str]) -> str:
    """A CASE stays flat and stops at the first hit, where a chain of ORs would nest a level a column."""
    branches = " ".join(f"when {condition} then true" for condition in conditions)
    return f"(case {branches} else false end)" if branches else "false"


def count_of(conditions: Iterable[str]) -> str:
    return f"len(list_filter([{', '.join(conditions)}]::boolean[], lambda holds: holds))"


@contextmanager
def ordered_autocommit(session: DuckDBPyConnection) -> Iterator[None]:
    """Makes `rowid` a row's position in its file, and lets a failed read be tried another way.

    Both need each statement to be its own transaction, so an open one is committed and begun again.
    """
    in_transaction = scalar(session, "select txid_current()") == scalar(session, "select txid_current()")
    ordered = scalar(session, "select current_setting('preserve_insertion_order')")
    if in_transaction:
        session.commit()
    session.execute("set preserve_insertion_order = true")
    try:
        yield
    finally:
        session.execute(f"set preserve_insertion_order = {ordered}")
        if in_transaction:
            session.begin()


def suffixed(relation: str, suffix: str) -> str:
    """The name of a table beside `relation`, whose last part may be quoted."""
    return f'{relation[:-1]}__{suffix}"' if relation.endswith('"') else f"{relation}__{suffix}"
