"""Loads a regular file in one parallel pass, which casts as it reads and gives up at the first odd cell."""

from collections.abc import Sequence

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.inputs.formats.cells import FileCells, Scan
from bycatch.inputs.formats.opening import is_machine_failure
from bycatch.inputs.layout.part import LoadedFile
from bycatch.inputs.layout.stray_rows import may_be_stray
from bycatch.inputs.layout.totals import has_label, may_be_label
from bycatch.inputs.sql import any_of
from bycatch.inputs.types import Column
from bycatch.inputs.values.casts import GIVE_UP, PADDING, Casts
from bycatch.sql import literal, scalar


def load_regular_file(
    session: DuckDBPyConnection, casts: Casts, scan: Scan, columns: Sequence[Column], table: str
) -> LoadedFile | None:
    """Fills `table`, or returns None if the file has anything that only `IrregularFile` can read."""
    cells = casts.cells
    used = {casts.index(column) for column in columns if column.kind != "fingerprint"}
    # A label among numbers or dates fails their cast, and the study's text is looked at afterwards.
    unused = [index for index in cells.text_indexes if index not in used]
    odd = any_of([may_be_stray(cells, scan), has_label(unused)])
    values = [f"{_value(casts, column)} as v{place}" for place, column in enumerate(columns)]
    try:
        rows = scalar(
            session,
            f"create or replace table {table} as select {', '.join(values) or 'true as present'} "
            f"from {scan.sql} where case when {odd} then {GIVE_UP} else true end",
        )
    except (duckdb.Error, UnicodeError, TypeError) as error:
        if is_machine_failure(error):
            raise
        return None
    if rows != scan.count_rows() or not _text_is_tidy(session, casts, columns, table):
        return None
    return LoadedFile(f'select rowid + {cells.first_row} as "row", * from {table}', rows, scan)


def _value(casts: Casts, column: Column) -> str:
    if column.kind == "fingerprint":
        return casts.fingerprint()
    if column.kind == "text":
        return casts.unless_missing(casts.text(casts.index(column)))
    return casts.plain(column)


def _text_is_tidy(session: DuckDBPyConnection, casts: Casts, columns: Sequence[Column], table: str) -> bool:
    """Looks at each distinct text once, which costs far less than looking at each cell."""
    needs_care = literal(f"^{PADDING}|{PADDING}$|^#")
    odd = any_of([f"regexp_matches(text, {needs_care})", "text != nfc_normalize(text)", may_be_label("text")])
    places = {casts.index(column): place for place, column in enumerate(columns) if column.kind == "text"}
    values = {index: f"v{place}" for index, place in places.items() if casts.cells.types[index] == "VARCHAR"}
    few = [value for index, value in values.items() if _has_few_values(casts.cells, index)]
    # Ids are many, but one that starts and ends with a digit is tidy. Columns of names share one query.
    queries = [
        f"select distinct {value} as text from {table} where not {_between_digits(value)}"
        for value in values.values()
        if value not in few
    ]
    if names := ", ".join(few):
        queries.append(
            f"select distinct unnest([{names}]) as text from (select distinct {names} from {table})"
        )
    return not any(scalar(session, f"select bool_or({odd}) from ({texts})") for texts in queries)


def _has_few_values(cells: FileCells, index: int) -> bool:
    return len({row[index] for row in cells.sample if index < len(row)}) < len(cells.sample) / 50


def _between_digits(text: str) -> str:
    is_ascii = f"strlen({text}) = length({text})"
    return f"({text} between '0' and ':' and right({text}, 1) between '0' and '9' and {is_ascii})"
