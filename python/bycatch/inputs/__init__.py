"""Reads a study's files, as people keep them, into typed DuckDB relations.

`formats` opens a file as cells, `layout` finds the rows that are not data, and `values` reads cells as
numbers and dates. `table` puts those together, and `landing` loads every table that a study names.
"""

from bycatch.inputs.formats.archive import archive_members
from bycatch.inputs.formats.files import matching_files
from bycatch.inputs.table import Table, open_ahead, open_table
from bycatch.inputs.types import Column, InputFile, Loaded, SeveralRecordTypes, SeveralTables, UnusableInput

__all__ = [
    "Column",
    "InputFile",
    "Loaded",
    "SeveralRecordTypes",
    "SeveralTables",
    "Table",
    "UnusableInput",
    "archive_members",
    "matching_files",
    "open_ahead",
    "open_table",
]
