"""Every committed row is read, and other rows never have the same hash."""

import gzip
import hashlib
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing

import duckdb
import pytest
from exchange_files import EXCHANGE
from reading import DATABASE, read

from bycatch.inputs import Column, UnusableInput, open_ahead, open_table
from bycatch.study.source import Source

DAYS = [Column("days", "days", "number")]


def connect(path):
    """With one row in the file itself."""
    is_sqlite = path.suffix == ".sqlite"
    database = sqlite3.connect(path, isolation_level=None) if is_sqlite else duckdb.connect(path)
    if is_sqlite:
        database.execute("pragma journal_mode = wal")
    database.execute("create table effort as select 8.0 + 0e0 as days")
    database.execute("pragma wal_checkpoint(truncate)" if is_sqlite else "checkpoint")
    return closing(database)


def digest(found):
    return found.files[0].sha256


@pytest.mark.parametrize("name", ["t.sqlite", "t.duckdb"])
def test_an_edit_in_a_journal_changes_the_hash(tmp_path, name):
    with connect(tmp_path / name) as database:
        content, found = (tmp_path / name).read_bytes(), [read(tmp_path, name, DAYS)]
        for _ in range(2):
            database.execute("update effort set days = days / 2")
            found.append(read(tmp_path, name, DAYS))
        assert (tmp_path / name).read_bytes() == content
        assert digest(read(tmp_path, name, DAYS)) == digest(found[-1])
    assert [each.column for each in found] == [[8], [4], [2]]
    assert len(set(map(digest, found))) == 3
    assert digest(found[0]) == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("name", ["t.sqlite", "t.duckdb"])
def test_a_journal_goes_with_its_database_wherever_that_is(tmp_path, name):
    (live := tmp_path / "live").mkdir()
    with connect(live / name) as database:
        database.execute("insert into effort values (3)")
        with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
            for path in live.iterdir():
                archive.write(path, f"data/{path.name}")
                (tmp_path / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
        (tmp_path / "link.db").symlink_to(live / name)
        for file in ("t.zip", f"{name}.gz", "link.db", "live/*"):
            found = read(tmp_path, file, DAYS)
            assert (found.column, found.findings) == ([8, 3], []), file


def test_rows_that_were_never_committed_are_not_read(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t.db", isolation_level=None)) as database:
        database.executescript(
            "create table t (days); insert into t values (8); pragma cache_size = 1; begin"
        )
        database.executemany("insert into t values (?)", [(1,)] * 20_000)
        assert (tmp_path / "t.db").stat().st_size > 50_000
        assert read(tmp_path, "t.db", DAYS).column == [8]


def test_rows_that_leave_the_journal_during_the_copy_are_not_lost(tmp_path, monkeypatch):
    copy, edits = shutil.copyfile, ["pragma wal_checkpoint(truncate); insert into effort values (5)"]
    with connect(tmp_path / "t.sqlite") as database:
        database.execute("insert into effort values (3)")

        def copy_then_edit(source, target):
            copy(source, target)
            if edits:
                database.executescript(edits.pop())

        monkeypatch.setattr(shutil, "copyfile", copy_then_edit)
        found = read(tmp_path, "t.sqlite", DAYS)
        assert (found.findings, found.column) == ([], [8, 3, 5])
        edits += ["insert into effort values (1)"] * 100
        assert read(tmp_path, "t.sqlite", DAYS).located() == [("file_changed", None)]


@pytest.mark.parametrize("name", ["t.sqlite", "t.duckdb"])
def test_a_view_has_the_hash_of_what_it_gave(tmp_path, name):
    with connect(tmp_path / name) as database:
        database.execute("create view steady as select sum(days) as days from effort")
        database.execute("create view changing as select random() as days")
    for view, versions in (("steady", 1), ("changing", 2)):
        assert len({digest(read(tmp_path, name, DAYS, sheet=view)) for _ in range(2)}) == versions


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_that_changes_once_it_is_open_is_refused(tmp_path, pack):
    (tmp_path / "t.csv").write_bytes(pack(b"days,n\n8,1\n"))
    os.utime(tmp_path / "t.csv", (1e9, 1e9))
    table = open_table(DATABASE, tmp_path, Source(file="t.csv"), ["days"], tmp_path)
    (tmp_path / "t.csv").write_bytes(pack(b"days,n\n4,1\n"))
    with pytest.raises(UnusableInput, match="changed while it was being read"):
        table.load(DAYS, "raw.loaded")


@pytest.mark.parametrize(("name", "days"), [("a.gz", [4]), ("b.gz", [8, 4])])
def test_files_that_change_after_the_first_look_are_opened_again(tmp_path, name, days):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"days,n\n8,1\n"))
    open_ahead(DATABASE, tmp_path, Source(file="*.gz"), ["days"], tmp_path)
    (tmp_path / name).write_bytes(gzip.compress(b"n,days\n1,4\n"))
    assert read(tmp_path, "*.gz", DAYS).column == days


def test_a_pattern_does_not_pass_over_a_folder_of_parts_or_a_broken_link(tmp_path):
    DATABASE.sql("select 8 as days").write_parquet(str(tmp_path / "2019.parquet"))
    (tmp_path / "2020.parquet").mkdir()
    assert read(tmp_path, "*", DAYS).column == [8]
    (tmp_path / "2021.parquet").symlink_to(tmp_path / "unmounted")
    found = read(tmp_path, "*.parquet", DAYS)
    assert [finding.file for finding in found.findings] == ["2020.parquet", "2021.parquet"]
    assert "2020.parquet/*.parquet" in found.messages


def test_the_hauls_that_scale_a_datras_catch_are_hashed_with_it(tmp_path):
    lines = EXCHANGE.splitlines(keepends=True)
    (tmp_path / "HH.csv").write_text("".join(lines[:6]))
    (tmp_path / "HL.csv").write_text("".join(lines[6:15]))
    table = open_table(DATABASE, tmp_path, Source(file="H?.csv", records="HL"), ["Taxon"], tmp_path)
    loaded = table.load([Column("species", "Taxon", "text")], "raw.loaded")
    assert loaded.consulted == {"HH.csv": hashlib.sha256((tmp_path / "HH.csv").read_bytes()).hexdigest()}
