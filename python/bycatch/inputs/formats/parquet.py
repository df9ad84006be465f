"""Parquet, which is also what other formats with typed columns are converted to."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import FileToOpen, Scan
from bycatch.inputs.formats.grid import ConvertedCells
from bycatch.inputs.formats.headers import Header, tidy
from bycatch.inputs.types import unusable
from bycatch.sql import exact_path, literal, scalar

NUMBER_TYPES = ("DOUBLE", "DECIMAL", "BIGINT", "UBIGINT")
_MOMENTS = ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS")


def private_session(request: FileToOpen, database: str = ":memory:") -> DuckDBPyConnection:
    """A connection that fetches no extension and spills only into scratch."""
    spill = str(request.scratch / "spill")
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "temp_directory": spill}
    return duckdb.connect(database, read_only=database != ":memory:", config=config)


def copy_to_parquet(session: DuckDBPyConnection, query: str, request: FileToOpen) -> Path:
    path = request.scratch.absolute() / "table.parquet"
    session.execute(f"copy ({query}) to {literal(path)} (format parquet, use_tmp_file false)")
    return path


def open_parquet(
    request: FileToOpen, path: Path | None = None, names: Sequence[str] | None = None
) -> ConvertedCells:
    where = exact_path(path or request.path)
    source = f"read_parquet({where}, hive_partitioning = false, binary_as_string = true)"
    with private_session(request) as session:
        schema = _stored_columns(session, where)
        names, physical = names or [name for name, _ in schema], [kind for _, kind in schema]
        limits.refuse_too_wide(len(names), request.name)
        stored = [column[1] for column in session.execute(f"describe from {source}").fetchall()]
        rows = scalar(session, f"select num_rows from parquet_file_metadata({where})")
    if not any(map(tidy, names)):
        raise unusable("unreadable_file", request.name, "The table has no named columns. Export it again.")
    plain = [_plain(f"#{index + 1}", kind) for index, kind in enumerate(stored)]
    columns = ", ".join(f"{value} as c{index}" for index, (value, _) in enumerate(plain))
    scan = Scan(f"(select {columns} from {source})", lambda: rows)
    header = Header(1, [tidy(name) for name in names], 0)
    # Spark and Hive write a moment as INT96, in UTC.
    zones = {index: "" for index, kind in enumerate(stored) if kind in _MOMENTS or physical[index] == "INT96"}
    return ConvertedCells(request.name, header, [kind for _, kind in plain], zones=zones, scan=scan)


def _stored_columns(session: DuckDBPyConnection, where: str) -> list[tuple[str, str]]:
    """Names and types as they are stored: DuckDB would rename one of two that differ only in case."""
    columns, nested = [], 0
    for name, kind, children in session.execute(
        f"select name, type, num_children from parquet_schema({where})"
    ).fetchall()[1:]:
        if nested:
            nested -= 1
        else:
            columns.append((name, kind))
        nested += children or 0
    return columns


def _plain(cell: str, stored: str) -> tuple[str, str]:
    """A column as one of the few types that the readers know: text, a number, a date or a timestamp."""
    if stored in ("VARCHAR", "DATE", "UBIGINT"):
        return cell, stored
    if stored == "DOUBLE":
        return f"nullif({cell}, 'nan'::double)", stored
    if stored == "FLOAT":
        # Through text, so that 0.1 does not become 0.100000001 and cross a break.
        return f"nullif({cell}::varchar::double, 'nan'::double)", "DOUBLE"
    if stored.startswith("DECIMAL") and stored.endswith(")"):
        return cell, "DECIMAL"
    if stored.removeprefix("U") in ("TINYINT", "SMALLINT", "INTEGER", "BIGINT"):
        return f"{cell}::bigint", "BIGINT"
    if stored in _MOMENTS:
        # Not the machine's own zone, on which no result may depend.
        return f"make_timestamp(epoch_us({cell}::timestamptz))", "TIMESTAMP"
    if stored.startswith("TIMESTAMP") and not stored.endswith("]"):
        return f"{cell}::timestamp", "TIMESTAMP"
    if stored == "BOOLEAN":
        return f"upper({cell}::varchar)", "VARCHAR"
    return f"{cell}::varchar", "VARCHAR"
