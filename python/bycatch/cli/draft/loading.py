"""Loads each table in a user's files as text."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.cli.draft.profiles import TableLocation, TableProfile, new_relation
from bycatch.inputs import (
    Column,
    SeveralRecordTypes,
    SeveralTables,
    UnusableInput,
    archive_members,
    open_table,
)
from bycatch.inputs.formats.datras import field_name
from bycatch.study.source import Source

_NOT_RECORDED = "('NA', 'N/A', 'NULL', 'NAN')"


@dataclass
class LoadedTables:
    tables: list[TableProfile] = field(default_factory=list)
    # The record types in each DATRAS exchange file.
    exchanges: dict[TableLocation, Sequence[str]] = field(default_factory=dict)
    # Why each of the others is no table.
    unread: dict[TableLocation, str] = field(default_factory=dict)


@contextmanager
def loaded(folder: Path, files: Sequence[Path]) -> Iterator[LoadedTables]:
    with (
        tempfile.TemporaryDirectory(prefix="bycatch-init-", ignore_cleanup_errors=True) as scratch,
        duckdb.connect(Path(scratch, "tables.duckdb")) as session,
    ):
        session.execute("set enable_progress_bar = false")
        found = LoadedTables()
        for name, path in {_relative_name(path, folder): path for path in files}.items():
            _look_in(session, path, TableLocation(name), Path(scratch), found)
        yield found


def _relative_name(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:
        # On another Windows drive.
        return path.absolute().as_posix()


def _look_in(
    session: DuckDBPyConnection, path: Path, place: TableLocation, scratch: Path, found: LoadedTables
) -> None:
    inner = []
    try:
        inner = [] if place.member else [replace(place, member=name) for name in archive_members(path)]
        if not inner:
            _keep(_profile(session, path, place, scratch), found)
    except SeveralTables as several:
        inner = [replace(place, sheet=name) for name in several.names]
    except SeveralRecordTypes as several:
        found.exchanges[place] = several.names
    except UnusableInput as unusable:
        found.unread[place] = unusable.findings[0].message
    for each in inner:
        _look_in(session, path, each, scratch, found)


def _profile(session: DuckDBPyConnection, path: Path, place: TableLocation, scratch: Path) -> TableProfile:
    texts, relation = new_relation(), new_relation()
    source = Source(file=[path.name], sheet=place.sheet, member=[place.member] if place.member else [])
    table = open_table(session, path.parent, source, [], scratch)
    columns = [Column(f"c{number}", header, "text") for number, header in enumerate(table.headers)]
    table.load(columns, texts)
    cells = "".join(
        f", if(upper({each.name}) in {_NOT_RECORDED}, null, {each.name}) as {each.name}" for each in columns
    )
    session.execute(f"create view {relation} as select 0 as part{cells} from {texts}")
    return TableProfile(session, relation, [place], table.headers)


def _keep(table: TableProfile, found: LoadedTables) -> None:
    [place] = table.places
    fields = {field_name(column.header): column for column in table.columns}
    if {"recordtype", "haulno"} <= set(fields):
        found.exchanges[place] = list(fields["recordtype"].values)
    elif len(table.columns) > 1:
        found.tables.append(table)
    else:
        found.unread[place] = "It has no table of two or more columns with rows under them."
