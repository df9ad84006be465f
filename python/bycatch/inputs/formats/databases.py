"""A table in a DuckDB or SQLite file. Neither is opened in a way that could write beside it."""

import json
import shutil
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import FileToOpen
from bycatch.inputs.formats.encoding import OR_WINDOWS_1252
from bycatch.inputs.formats.grid import GRID_FILE, ConvertedCells, cell_text, write_grid
from bycatch.inputs.formats.headers import Header, choose_table, tidy, wanted_among
from bycatch.inputs.formats.parquet import copy_to_parquet, open_parquet, private_session
from bycatch.inputs.formats.versions import JOURNALS, changed_while_read, journals, sha256, stamp
from bycatch.inputs.types import unusable
from bycatch.sql import identifier, literal, scalar

_SECONDS_BETWEEN_TRIES = (0, 0.1, 0.3, 0.9)


def _private_copy(request: FileToOpen) -> tuple[Path, bool]:
    """The database and its journals as they were at one moment, and whether any journal has content.

    A copy needs no lock on the original. But if a writer moved rows out of a journal between the copying
    of one file and the next, neither would have them.
    """
    copy = request.scratch.absolute() / "source.db"

    def state() -> dict[str, tuple]:
        files = {"": request.path, **journals(request.path)}
        return {suffix: (path, stamp(path)) for suffix, path in files.items()}

    for seconds in _SECONDS_BETWEEN_TRIES:
        time.sleep(seconds)
        for suffix in JOURNALS:
            Path(f"{copy}{suffix}").unlink(missing_ok=True)
        before = state()
        with suppress(FileNotFoundError):
            for suffix, (path, _) in before.items():
                shutil.copyfile(path, f"{copy}{suffix}")
            if state() == before:
                return copy, any(journal.stat().st_size for journal in journals(copy).values())
    raise changed_while_read(request.name)


def _rows_digest(names: Sequence[str], converted: Path) -> str:
    """Hashes the rows themselves, since a journal or a view can change them while the file stays the same."""
    return sha256(converted, prefix=json.dumps(list(names)).encode())


def open_duckdb(request: FileToOpen) -> ConvertedCells:
    copy, has_journal = _private_copy(request)
    with private_session(request, str(copy)) as session:
        # A view is somebody's SQL. It may read this file's tables and nothing else.
        session.execute(f"set allowed_directories = [{literal(str(copy.parent))}]")
        session.execute("set enable_external_access = false")
        listing = session.execute(
            "select schema_name, table_name, list(column_name order by column_index), "
            "bool_or(is_generated or table_oid in (select view_oid from duckdb_views())) "
            "from duckdb_columns() where not internal and database_name = current_database() "
            "group by all order by all"
        ).fetchall()
        tables = {
            table if schema == "main" else f"{schema}.{table}": (schema, table, columns, is_computed)
            for schema, table, columns, is_computed in listing
        }
        named = request.source.sheet and request.source.sheet.removeprefix("main.")
        name, findings = choose_table(
            request.name,
            "table",
            list(tables),
            named,
            lambda name: wanted_among(tables[name][2], request.wanted),
        )
        schema, table, columns, is_computed = tables[name]
        relation = f"source.{identifier(schema)}.{identifier(table)}"
        try:
            if is_computed:
                findings += _settle_view(session, relation, name, request)
            path = copy_to_parquet(session, _exact_values(session, relation), request)
        except duckdb.PermissionException:
            message = (
                f"The view '{name}' reads another file, which could change unnoticed. Name that file in "
                "`file`, or store the view's rows as a table."
            )
            raise unusable("unreadable_file", request.name, message) from None
    copy.unlink()
    cells = open_parquet(request, path, columns)
    cells.findings += findings
    if has_journal or is_computed:
        cells.digest = _rows_digest(columns, path)
    return cells


def _exact_values(session: DuckDBPyConnection, relation: str) -> str:
    """Parquet would round 128-bit integers, which DuckDB makes of any sum, to doubles."""
    values = [
        f"#{index}::varchar" if kind.endswith("HUGEINT") else f"#{index}"
        for index, (_, kind, *_) in enumerate(session.execute(f"describe {relation}").fetchall(), 1)
    ]
    return f"select {', '.join(values)} from {relation}"


def _settle_view(session: DuckDBPyConnection, relation: str, name: str, request: FileToOpen) -> list[Finding]:
    """Keeps a view's rows, and their order, from depending on the machine's cores and time zone."""

    def rows_in(zone: str) -> int:
        session.execute(f"set TimeZone = {literal(zone)}")
        return scalar(session, f"select sum(hash(*columns(*))) from {relation}")

    session.execute("set threads = 1")
    stated = request.source.time_zone
    needs_zone = not stated and rows_in("Etc/GMT+12") != rows_in("Etc/GMT-14")
    session.execute(f"set TimeZone = {literal(stated or 'UTC')}")
    message = (
        f"What '{name}' computes depends on the time zone, and UTC was used. Set `time_zone` beside this "
        "table's `file` to the zone of its dates, such as Europe/Oslo, or to UTC."
    )
    return [Finding("warning", "time_zone", message, request.name)] if needs_zone else []


def open_sqlite(request: FileToOpen) -> ConvertedCells:
    copy, has_journal = _private_copy(request)
    with closing(sqlite3.connect(copy)) as database:
        database.execute("pragma trusted_schema = off")
        database.text_factory = lambda text: text.decode("utf-8", OR_WINDOWS_1252)

        def columns(table: str) -> list[str]:
            cursor = database.execute(f"select * from {identifier(table)} limit 0")
            return [tidy(column[0]) for column in cursor.description]

        listing = database.execute(
            "select name, type, sql from sqlite_master "
            "where type in ('table', 'view') and name not glob 'sqlite_*'"
        ).fetchall()
        views = {name: sql for name, kind, sql in listing if kind == "view"}
        name, findings = choose_table(
            request.name,
            "table",
            [name for name, *_ in listing],
            request.source.sheet,
            lambda name: wanted_among(columns(name), request.wanted),
        )
        names = columns(name)
        limits.refuse_too_wide(len(names), request.name)
        rows = ([*map(cell_text, row)] for row in database.execute(f"select * from {identifier(name)}"))
        scan = write_grid(rows, len(names), request.scratch)
    copy.unlink()
    if "'localtime'" in views.get(name, "").lower():
        message = (
            f"The view '{name}' uses this computer's time zone, so another may give other dates. Store its "
            "rows as a table."
        )
        findings.append(Finding("warning", "time_zone", message, request.name))
    cells = ConvertedCells(
        request.name, Header(1, names, 0), ["VARCHAR"] * len(names), findings=findings, scan=scan
    )
    if has_journal or name in views:
        cells.digest = _rows_digest(names, request.scratch / GRID_FILE)
    return cells
