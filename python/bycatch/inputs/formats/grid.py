"""Copies rows of any shape into a regular CSV file in scratch, one line for each row."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from pathlib import Path

import duckdb

from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import TYPED_NUMBER, FileCells, OpenedFile, Scan
from bycatch.inputs.formats.headers import Header
from bycatch.sql import exact_path, literal

GRID_FILE = "grid.csv"


def csv_scan(path: Path, width: int, separator: str, *, header: bool, marked: bool = False) -> str:
    """Every option is given, so that DuckDB guesses nothing."""
    columns = [f"c{index}: 'VARCHAR'" for index in range(width)] + ["width: 'INTEGER'"] * marked
    # DuckDB's threads share a file out in multiples of this. A longer line is read by way of `write_grid`.
    longest = limits.MOST_LINE_CHARACTERS * (4 if marked else 1)
    return (
        f"read_csv({exact_path(path)}, auto_detect = false, header = {header}, delim = {literal(separator)}, "
        "quote = '\"', escape = '\"', strict_mode = true, compression = 'none', hive_partitioning = false, "
        f"max_line_size = {longest}, columns = {{{', '.join(columns)}}})"
    )


def write_grid(rows: Iterable[Sequence[str]], width: int, scratch: Path) -> Scan:
    """Pads or cuts each row to `width`, and records the width of each row that needed it."""
    path = scratch / GRID_FILE
    count = 0
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        # With every cell quoted, a line break in the first row cannot be taken for the file's line end.
        file.write("header\r\n")
        write = csv.writer(file, quoting=csv.QUOTE_ALL).writerow
        for row in rows:
            count += 1
            write([*row, ""] if len(row) == width else [*_fitted(row, width), len(row)])
    return Scan(csv_scan(path, width, ",", header=True, marked=True), lambda: count, marks_ragged_rows=True)


def _fitted(row: Sequence[str], width: int) -> list[str]:
    if len(row) < width:
        return [*row, *[""] * (width - len(row))]
    # The excess joins the last cell, so that a row with nothing else is not taken for a blank one.
    return [*row[: width - 1], " ".join(row[width - 1 :])]


def cell_text(value: object) -> str:
    """The text of a cell from a format in which each cell has its own type."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return str(value).upper()
        case float() if value.is_integer() and abs(value) < 1e21:
            return str(int(value))
        case float():
            # Spreadsheets show 15 digits; the rest is the noise of their formulas.
            return f"{TYPED_NUMBER}{value:.15g}"
        case timedelta():
            return _clock(value)
        case time():
            return _clock(datetime.combine(datetime.min, value) - datetime.min)
        case datetime():
            return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case bytes():
            return value.hex()
    return str(value)


def _clock(elapsed: timedelta) -> str:
    minutes, seconds = divmod(round(elapsed.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


@dataclass(kw_only=True)
class ConvertedCells(FileCells):
    """Cells that are known to scan, since they were written here or carry their own types."""

    scan: Scan

    def quick_scan(self) -> Scan:
        return self.scan

    def tolerant_scan(self) -> Scan:
        return self.scan

    def all_rows(self) -> Iterator[list[str]]:
        yield from (*self.header.above, self.header.names)
        columns = ", ".join(f"c{index}" for index in self.indexes)
        with duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""}) as session:
            session.execute(f"select {columns} from {self.scan.sql}")
            while rows := session.fetchmany(10_000):
                yield from ([*map(cell_text, row)] for row in rows)


def rewritten(opened: OpenedFile, header: Header, rows: Iterable[Sequence[str]]) -> OpenedFile:
    """Replaces a file's cells. `rows` start below `header`, with blanks for those left out."""
    cells, width = opened.cells, len(header.names)
    scan = write_grid(rows, width, Path(tempfile.mkdtemp(dir=opened.scratch)))
    findings = [*cells.findings, *cells.text_findings]
    types = ["VARCHAR"] * width
    kept = cells.separator, cells.epoch, findings, cells.digest
    return replace(opened, cells=ConvertedCells(cells.file, header, types, (), *kept, scan=scan))
