"""Loads a file that has stray rows or odd cells, by keeping it as text and parsing each distinct value."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from bycatch.findings import Finding
from bycatch.inputs.formats.cells import TYPED_NUMBER, Scan
from bycatch.inputs.formats.opening import is_machine_failure, reading
from bycatch.inputs.layout.part import LoadedFile, first_findings
from bycatch.inputs.layout.stray_rows import StrayRows
from bycatch.inputs.layout.totals import TotalsRows
from bycatch.inputs.sql import suffixed
from bycatch.inputs.types import SQL_TYPES, Column
from bycatch.inputs.values.casts import NOT_PLAIN, Casts, trimmed
from bycatch.inputs.values.dates import read_dates
from bycatch.inputs.values.distinct import ColumnRemark, ParsedColumn
from bycatch.inputs.values.numbers import read_numbers, spreadsheet_error
from bycatch.inputs.values.positions import read_positions
from bycatch.sql import literal, literals, scalar


@dataclass
class IrregularFile:
    """Fills `table`. The tables that it works in have that name and a suffix, and are dropped."""

    session: DuckDBPyConnection
    casts: Casts
    columns: Sequence[Column]
    table: str
    _working: list[str] = field(default_factory=list)
    _readings: dict[int, ParsedColumn[Any]] = field(default_factory=dict)

    def run(self, quick: Scan | None) -> LoadedFile:
        try:
            return self._load(quick)
        finally:
            for table in self._working:
                self.session.execute(f"drop table if exists {table}")

    def _work_table(self, purpose: str) -> str:
        self._working.append(suffixed(self.table, purpose))
        return self._working[-1]

    def _load(self, quick: Scan | None) -> LoadedFile:
        session, cells = self.session, self.casts.cells
        staged, listing = self._work_table("cells"), self._work_table("stray")
        scan, rows = self._stage(quick, staged)
        stray = StrayRows(session, cells, scan, staged, listing)
        stray.find()
        values = "".join(
            f", {self._value(place, each)} as v{place}" for place, each in enumerate(self.columns)
        )
        joined = f"select *{values} from ({self._data()})"

        numbers = [
            f"v{place}" for place, column in enumerate(self.columns) if column.kind in ("number", "measure")
        ]
        used = {self.casts.index(column) for column in self.columns if column.kind != "fingerprint"}
        totals, their_positions = TotalsRows(session, cells, joined, numbers, used).find()
        session.execute(
            f"insert into {listing} by name select position, 'total' as kind from ({their_positions})"
        )

        names = "".join(f", v{place}" for place in range(len(self.columns)))
        session.execute(
            f'create or replace table {self.table} as select position + {cells.first_row} as "row"{names} '
            f"from ({joined}) order by position"
        )
        findings = [*scan.findings, *stray.report(), *totals]
        for place, column in enumerate(self.columns):
            findings += self._column_findings(place, column)
        rows -= scalar(session, f"select count(*) from {listing}")
        conventions = {found.proves for found in self._readings.values() if found.proves}
        return LoadedFile(f"from {self.table}", rows, scan, findings, conventions)

    def _stage(self, quick: Scan | None, staged: str) -> tuple[Scan, int]:
        """Copies the cells into `staged`. Returns the scan that worked, and an independent count of rows."""
        create = f"create or replace table {staged} as from "
        if quick is not None and (rows := quick.count_rows()) is not None:
            try:
                if scalar(self.session, create + quick.sql) == rows:
                    return quick, rows
            except (duckdb.Error, UnicodeError, TypeError) as error:
                if is_machine_failure(error):
                    raise
        with reading(self.casts.cells.file):
            scan = self.casts.cells.tolerant_scan()
            rows = scalar(self.session, create + scan.sql)
            if rows != scan.count_rows():
                raise ValueError(f"{rows} of its {scan.count_rows()} rows could be loaded")
        return scan, rows

    def _data(self, column: Column | None = None) -> str:
        """The rows that are not stray, with one column's cells or with all."""
        cells = f"c{self.casts.index(column)}" if column else "*"
        staged, listing = suffixed(self.table, "cells"), suffixed(self.table, "stray")
        stray = f"select position from {listing}"
        return f"select rowid as position, {cells} from {staged} where rowid not in ({stray})"

    def _value(self, place: int, column: Column) -> str:
        if column.kind == "fingerprint":
            return self.casts.fingerprint()
        if column.kind == "text":
            return self.casts.unless_missing(trimmed(f"({self.casts.text(self.casts.index(column))})"))
        if self._is_plain(column):
            return self.casts.plain(column)
        # Stored beside the cells, since one query with a join for each of many columns is slow to plan.
        lookup, staged = self._lookup(place, column), suffixed(self.table, "cells")
        self.session.execute(f"alter table {staged} add column read{place} {SQL_TYPES[column.kind]}")
        self.session.execute(
            f"update {staged} set read{place} = value from {lookup} where written = {self._written(column)}"
        )
        return f"read{place}"

    def _written(self, column: Column) -> str:
        return self.casts.written(self.casts.index(column))

    def _is_plain(self, column: Column) -> bool:
        try:
            scalar(
                self.session, f"select max({self.casts.plain(column)})::varchar from ({self._data(column)})"
            )
        except duckdb.InvalidInputException as error:
            if NOT_PLAIN not in str(error):
                raise
            return False
        return True

    def _distinct(self, column: Column, condition: str = "true") -> dict[str, str]:
        """Each text of a column, and what is left of it when trimmed. A typed number keeps its mark."""
        marked = f"starts_with(written, {literal(TYPED_NUMBER)})"
        rows = self.session.execute(
            f"select written, case when {marked} then written else {trimmed('written')} end "
            f"from (select distinct {self._written(column)} as written from ({self._data(column)})) "
            f"where written is not null and {condition}"
        ).fetchall()
        return dict(rows)

    def _lookup(self, place: int, column: Column) -> str:
        """A table from each text of a column to its value."""
        texts = self._distinct(column)
        found: ParsedColumn[Any]
        if column.kind == "date":
            found = read_dates(set(texts.values()), self.casts.date_style(column))
        elif column.notation:
            found = read_positions(set(texts.values()), self.casts.number_style(column), column.notation)
        else:
            found = read_numbers(set(texts.values()), self.casts.number_style(column))
        self._readings[place] = found
        # As text, since a frame would turn NaN into NULL and has no infinite date.
        values = {text: str(value) for text, value in found.values.items()}
        values |= dict.fromkeys(found.problems, "infinity" if column.kind == "date" else "nan")
        frame = pd.DataFrame(
            {
                "written": list(texts),
                "text": list(texts.values()),
                "value": [*map(values.get, texts.values())],
            },
            dtype="str",
        )
        frame["problem"] = frame["text"].isin(list(found.problems))
        lookup = self._work_table(f"lookup{place}")
        self.session.register("bycatch_lookup", frame)
        self.session.execute(
            f"create or replace table {lookup} as select written::varchar as written, text::varchar as text, "
            f"value::varchar::{SQL_TYPES[column.kind]} as value, problem from bycatch_lookup"
        )
        self.session.unregister("bycatch_lookup")
        return lookup

    def _column_findings(self, place: int, column: Column) -> list[Finding]:
        if column.kind == "text":
            return self._error_cells(column)
        if place not in self._readings:
            return []
        found, lookup = self._readings[place], suffixed(self.table, f"lookup{place}")
        cells = f"({self._data(column)}) join {lookup} on written = {self._written(column)}"
        findings = self._at_rows(f"{cells} where problem", column, found.problems) if found.problems else []
        for text, remark in found.remarks:
            first = scalar(self.session, f"select min(position) from {cells} where text = {literal(text)}")
            if first is not None:
                findings.append(self._finding(remark, first, column, text))
        return findings

    def _error_cells(self, column: Column) -> list[Finding]:
        texts = self._distinct(column, "contains(written, '#')").values()
        problems = {
            text: error
            for text in texts
            if text not in self.casts.codes and (error := spreadsheet_error(text))
        }
        if not problems:
            return []
        cells = f"(select position, {trimmed(self._written(column))} as text from ({self._data(column)}))"
        return self._at_rows(f"{cells} where text in ({literals(problems)})", column, problems)

    def _at_rows(self, cells: str, column: Column, problems: dict[str, ColumnRemark]) -> list[Finding]:
        findings = []
        for check in sorted({remark.check for remark in problems.values()}):
            texts = pd.DataFrame(
                {"text": [text for text, remark in problems.items() if remark.check == check]}
            )
            self.session.register("bycatch_problems", texts)
            findings += first_findings(
                self.session,
                f"select position, text from {cells} and text in (from bycatch_problems)",
                lambda position, text: self._finding(problems[text], position, column, text),
            )
            self.session.unregister("bycatch_problems")
        return findings

    def _finding(self, remark: ColumnRemark, position: int, column: Column, text: str) -> Finding:
        cells = self.casts.cells
        header, value = cells.header.names[self.casts.index(column)], text.removeprefix(TYPED_NUMBER)[:200]
        row, quoted = cells.first_row + position, None if column.notation else value
        return Finding(remark.severity, remark.check, remark.message, cells.file, row, header, quoted)
