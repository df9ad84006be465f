"""A table in one or more clean CSV files."""

import csv
import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding, suggest
from bycatch.inputs.files import matching_files
from bycatch.inputs.types import Column, InputFile, Loaded, UnusableInput, unusable
from bycatch.study.source import Source


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _key(name: str) -> str:
    return name.strip().casefold()


def _cast(column: Column, headers: list[str]) -> str:
    if column.kind == "fingerprint":
        return "hash(" + ", ".join(f"c{headers.index(header)}" for header in sorted(headers)) + ")"
    cell = f"nullif(nullif(trim(c{[_key(header) for header in headers].index(_key(column.header))}), ''), '.')"
    if column.kind == "text":
        return cell
    kind, bad = ("date", "'infinity'") if column.kind == "date" else ("double", "'nan'")
    return f"case when upper({cell}) not in ('NA', 'NULL') then coalesce(try_cast({cell} as {kind}), {bad}) end"


class Table:
    def __init__(self, session: DuckDBPyConnection, folder: Path, files: dict[Path, list[str]]) -> None:
        self._session, self._folder, self._files = session, folder, files
        self.headers = list(dict.fromkeys(header for headers in files.values() for header in headers))

    def has(self, name: str) -> bool:
        return _key(name) in map(_key, self.headers)

    def load(self, columns: Sequence[Column], relation: str) -> Loaded:
        missing = [
            Finding(
                "error",
                "missing_column",
                f"There is no column '{column.header}'. {suggest(column.header, headers)}",
                file=os.path.relpath(path, self._folder),
                column=column.header,
            )
            for path, headers in self._files.items()
            for column in columns
            if column.kind != "fingerprint" and _key(column.header) not in map(_key, headers)
        ]
        if missing:
            raise UnusableInput(missing)
        files = []
        for path, headers in self._files.items():
            name = os.path.relpath(path, self._folder)
            casts = ", ".join(f'{_cast(column, headers)} as "{column.name}"' for column in columns)
            types = {f"c{index}": "varchar" for index in range(len(headers))}
            verb = f"insert into {relation}" if files else f"create table {relation} as"
            [(rows,)] = self._session.execute(
                f'{verb} select {_literal(name)} as file, 1 + row_number() over () as "row", {casts} '
                f"from read_csv({_literal(str(path))}, auto_detect = false, header = true, columns = {types})"
            ).fetchall()
            files.append(InputFile(name, hashlib.sha256(path.read_bytes()).hexdigest(), rows))
        return Loaded(files, [])


def open_table(
    session: DuckDBPyConnection, folder: Path, source: Source, wanted: Sequence[str], scratch: Path
) -> Table:
    files = {}
    for path in matching_files(folder, source):
        if not path.is_file():
            raise unusable("missing_file", os.path.relpath(path, folder), "The file does not exist.")
        with path.open(encoding="utf-8-sig", newline="") as text:
            files[path] = next(csv.reader(text), [])
    return Table(session, folder, files)
