"""Opens a build's database, and prints from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import click
import duckdb
from duckdb import DuckDBPyConnection

from bycatch.api.results import connect, database_in
from bycatch.cli.tables import print_csv, print_table


@contextmanager
def opened(output: Path) -> Iterator[DuckDBPyConnection]:
    path = database_in(output)
    try:
        with connect(path) as database:
            yield database
    except (duckdb.Error, RuntimeError) as error:
        if "Query interrupted" in str(error):
            raise KeyboardInterrupt from None
        raise click.ClickException(f"{path}: {error}") from error


def print_query(output: Path, sql: str, as_csv: bool) -> None:
    with opened(output) as database:
        if not database.extract_statements(sql):
            raise click.UsageError('SQL is empty. Try "show tables".')
        result = database.execute(sql)
        headers = [column[0] for column in result.description]
        if as_csv:
            print_csv(headers, chain.from_iterable(iter(lambda: result.fetchmany(10_000), [])))
        else:
            print_table(headers, result.fetchall())
