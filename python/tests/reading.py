"""Loads a table as staging does, for the readers' tests."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import duckdb

from bycatch.inputs import Column, UnusableInput, open_table
from bycatch.study.source import Source

DATABASE = duckdb.connect(config={"threads": 2})
DATABASE.execute("create schema raw")


@dataclass
class Result:
    findings: list
    files: list = ()
    # Each is file, row and then the values.
    records: list = ()

    @property
    def values(self):
        return [record[2:] for record in self.records]

    @property
    def column(self):
        return [record[2] for record in self.records]

    @property
    def rows(self):
        return [record[1] for record in self.records]

    def located(self, severity="error"):
        return [(finding.check, finding.row) for finding in self.findings if finding.severity == severity]

    @property
    def messages(self):
        return " ".join(finding.message for finding in self.findings)


def read(folder, file, columns, **keys):
    """`columns` is a list of Column, or maps headers to kinds."""
    if isinstance(columns, dict):
        columns = [Column(f"x{place}", *item) for place, item in enumerate(columns.items())]
    wanted = [column.header for column in columns]
    with tempfile.TemporaryDirectory(prefix="it's [a] scratch") as scratch:
        try:
            table = open_table(DATABASE, folder, Source(file=file, **keys), wanted, Path(scratch))
            loaded = table.load(columns, "raw.loaded")
        except UnusableInput as error:
            return Result(error.findings)
    records = DATABASE.execute("from raw.loaded order by file, row").fetchall()
    assert len(records) == sum(file.rows for file in loaded.files)
    return Result(loaded.findings, loaded.files, records)


def read_text(folder, content, columns, **keys):
    (folder / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read(folder, "t.csv", columns, **keys)
