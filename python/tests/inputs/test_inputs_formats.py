"""The same three tows in every format must load as the same values."""

import bz2
import gzip
import hashlib
import json
import shutil
import sqlite3
import sys
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from reading import DATABASE, read, read_text

from bycatch.inputs import Column, matching_files, open_table
from bycatch.inputs.formats import limits
from bycatch.inputs.irregular_file import IrregularFile
from bycatch.study.source import Source

DATA = Path(__file__).parent / "data"
KINDS = {"id": "text", "date": "date", "region": "text", "zone": "text", "hours": "number"}
TOWS = [
    ("007", date(2009, 3, 14), "Gulf", "1", 1.5),
    ("008", date(2009, 4, 2), "Baía", None, 1234.25),
    ("009", date(2010, 12, 31), None, "21", None),
]
CSV = """id,date,region,zone,hours
007,2009-03-14,Gulf,1,1.5
008,2009-04-02,Baía,,1234.25
009,2010-12-31,,21,NA
"""
FRAME = pd.DataFrame(TOWS, columns=list(KINDS)).astype({"zone": float})
TYPED_ROWS = [list(KINDS), *([*tow[:3], tow[3] and int(tow[3]), tow[4]] for tow in TOWS)]


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_xls(path, error_at=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("tows")
    for row, values in enumerate(TYPED_ROWS):
        for column, value in enumerate(values):
            style = xlwt.easyxf(num_format_str="D-MMM-YY" if isinstance(value, date) else "General")
            if (row, column) == error_at:
                sheet.row(row).set_cell_error(column, "#DIV/0!")
            else:
                sheet.write(row, column, value, style)
    book.save(path)


def write_duckdb(path):
    with duckdb.connect(path) as database:
        database.register("frame", FRAME)
        database.execute("create table tows as from frame; create table vessels as select 'Alva' as name")


def write_sqlite(path):
    database = sqlite3.connect(path)
    database.execute("pragma journal_mode = wal")
    FRAME.to_sql("tows", database, index=False)
    database.close()


def replace_in_zip(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new, 1) if name == part else content)


WRITERS = {
    "t.csv": lambda path: path.write_bytes(CSV.encode()),
    "t.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV.encode())),
    "t.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV.encode("utf-16"))),
    "text.xls": lambda path: path.write_bytes(CSV.replace(",", "\t").encode()),
    "t.xlsx": lambda path: write_xlsx(path, {"tows": TYPED_ROWS}),
    "t.xls": write_xls,
    "t.ods": lambda path: FRAME.to_excel(path, index=False, engine="odf"),
    "t.parquet": lambda path: DATABASE.from_df(FRAME).write_parquet(str(path)),
    "t.duckdb": write_duckdb,
    "t.sqlite": write_sqlite,
    "t.xpt": lambda path: pyreadstat.write_xport(FRAME, path),
    # Written by ReadStat, whose writer for this format pyreadstat does not expose.
    "t.sas7bdat": lambda path: path.write_bytes(gzip.decompress((DATA / "tows.sas7bdat.gz").read_bytes())),
    "t.rds": lambda path: shutil.copy(DATA / "tows.rds", path),
    "t.RData": lambda path: shutil.copy(DATA / "tows.RData", path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_same_tows_and_is_left_untouched(tmp_path, name):
    WRITERS[name](tmp_path / name)
    content, folder_changed = (tmp_path / name).read_bytes(), tmp_path.stat().st_mtime_ns
    result = read(tmp_path, name, KINDS)
    assert result.records == [(name, row, *tow) for row, tow in enumerate(TOWS, 2)]
    assert result.located() == result.located("warning") == []
    assert result.files[0].sha256 == hashlib.sha256(content).hexdigest()
    assert (tmp_path / name).read_bytes() == content
    assert tmp_path.stat().st_mtime_ns == folder_changed


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("t.csv", "text.xls")])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    WRITERS[name](tmp_path / name)
    content = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) // 3 + 1])
    assert read(tmp_path, name, KINDS).located() == [("unreadable_file", None)]


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        CSV.encode("utf-32"),
        CSV.encode("cp1252"),
        CSV.replace("í", "i\u0301"),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\r\n", 2),
        CSV.rstrip() + "\r\n\x1a",
        CSV.replace(",", "|"),
        CSV.replace(",", " ,\u00a0"),
        CSV.replace("\n", ",\n") + ",,,,,\n",
        CSV.replace("\n", ",\n").replace(",\n", "\n", 1),
        CSV.replace("id,date", ' ID ,"Date"'),
        "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",,", ",.,").replace(",", "   "),
        '"id" "date" "region" "zone" "hours"\n"1" "007" 2009-03-14 "Gulf" 1 1.5\n'
        '"2" "008" 2009-04-02 "Baía" . 1234.25\n"3" "009" 2010-12-31 "" 21 NA\n',
    ],
    ids=lambda content: repr(content[:24]),
)
def test_each_way_of_saving_text_gives_the_same_tows(tmp_path, content):
    result = read_text(tmp_path, content, KINDS)
    assert result.values == TOWS
    assert result.located() == result.located("warning") == []


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-8-sig"),
        CSV.replace("\n", "\r\n") + "\r\n",
        CSV + '010,2011-01-01,"a,\nb",2,-4e1\n',
    ],
)
def test_clean_csv_and_parquet_never_take_the_slow_path(tmp_path, monkeypatch, content):
    monkeypatch.delattr(IrregularFile, "run")
    WRITERS["t.parquet"](tmp_path / "t.parquet")
    assert read_text(tmp_path, content, KINDS).values[:3] == read(tmp_path, "t.parquet", KINDS).values == TOWS


def test_a_guessed_encoding_is_announced_and_can_be_set(tmp_path):
    content = "id,region\n1,Баренцево море\n2,Белое море\n".encode("cp1251")
    assert read_text(tmp_path, content, {"region": "text"}).located("warning") == [("text_encoding", None)]
    stated = read_text(tmp_path, content, {"region": "text"}, encoding="cp1251")
    assert (stated.column, stated.findings) == (["Баренцево море", "Белое море"], [])
    assert "`encoding`" in read_text(tmp_path, content, {"region": "text"}, encoding="utf-8").messages


def test_a_wanted_header_picks_the_code_page(tmp_path):
    assert read_text(tmp_path, "id;łowisko\n1;Łeba\n".encode("cp1250"), {"łowisko": "text"}).column == [
        "Łeba"
    ]


def test_windows_text_is_noticed_far_down_a_file(tmp_path):
    content = ("id,region\n" + "1,Gulf of Mexico\n" * 20_000 + "2,Baía\n").encode("cp1252")
    assert read_text(tmp_path, content, {"region": "text"}).records[-1] == ("t.csv", 20_002, "Baía")


def test_a_sheet_is_found_by_its_columns_and_need_not_start_at_a1(tmp_path):
    shifted = [[], [None, "Observed tows"], [], *([None, None, *row] for row in TYPED_ROWS)]
    write_xlsx(tmp_path / "t.xlsx", {"About": [["Read me"]], "Empty": [], "Tows": shifted})
    result = read(tmp_path, "t.xlsx", KINDS)
    assert (result.values, result.rows) == (TOWS, [5, 6, 7])
    assert result.located("note") == [("chosen_sheet", None)]


def test_like_sheets_must_be_told_apart(tmp_path):
    write_xlsx(tmp_path / "t.xlsx", {"2009": TYPED_ROWS[:3], "2010": [TYPED_ROWS[0], TYPED_ROWS[3]]})
    assert "Set `sheet` to one of '2009', '2010'" in read(tmp_path, "t.xlsx", KINDS).messages
    assert read(tmp_path, "t.xlsx", KINDS, sheet=2010).values == TOWS[2:]
    assert "The nearest is '2010'" in read(tmp_path, "t.xlsx", KINDS, sheet="20100").messages


def test_error_cells_and_uncalculated_formulas_do_not_pass_for_blanks(tmp_path):
    rows = [["id", "n", "unused"], [1, "#N/A", "#REF!"], [2, "=1+1"], ["#REF!", 3]]
    write_xlsx(tmp_path / "t.xlsx", {"s": [[None, *row] for row in rows]})
    result = read(tmp_path, "t.xlsx", {"id": "text", "n": "number"})
    assert [(finding.row, finding.column) for finding in result.findings] == [(4, "id"), (2, "n"), (3, "n")]
    assert "never calculated" in result.findings[2].message


def test_error_cells_are_seen_in_xls_and_ods(tmp_path):
    write_xls(tmp_path / "t.xls", error_at=(1, 4))
    WRITERS["t.ods"](tmp_path / "t.ods")
    namespace = b'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    error = namespace + b' office:value-type="string" office:string-value="" calcext:value-type="error"'
    replace_in_zip(tmp_path / "t.ods", "content.xml", b'office:value-type="float" office:value="1.5"', error)
    for name in ("t.xls", "t.ods"):
        assert read(tmp_path, name, KINDS).located() == [("unparseable_value", 2)]


def test_a_workbooks_numbers_are_not_reread_with_the_decimal_comma_of_its_text(tmp_path):
    write_xlsx(tmp_path / "t.xlsx", {"s": [["id", "n"], [1, 1.234], [2, "12,5"], [3, "1.234"]]})
    assert read(tmp_path, "t.xlsx", {"n": "number"}).column == [1.234, 12.5, 1234]


def test_times_keep_the_clock_that_they_were_written_on(tmp_path):
    stamps = [datetime(2009, 3, 14, 18, 5), datetime(2009, 4, 2), datetime(2010, 12, 31, 23, 30)]
    write_xlsx(tmp_path / "t.xlsx", {"s": [["set_at", "at"], *([stamp, stamp.time()] for stamp in stamps)]})
    shutil.copy(DATA / "tows.rds", tmp_path)
    columns = [Column("time", "set_at", "measure"), Column("day", "set_at", "date")]
    expected = [(1805, TOWS[0][1]), (0, TOWS[1][1]), (2330, TOWS[2][1])]
    assert read(tmp_path, "t.xlsx", columns).values == read(tmp_path, "tows.rds", columns).values == expected
    assert read(tmp_path, "t.xlsx", {"at": "measure"}).column == [1805, 0, 2330]


def test_day_counts_follow_the_files_own_epoch(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.active.append(["id", "date"])
    book.active.append([1, 39886 - 1462])
    book.save(tmp_path / "mac.xlsx")
    pyreadstat.write_xport(pd.DataFrame({"id": [1], "date": [17970]}), tmp_path / "t.xpt")
    for name in ("mac.xlsx", "t.xpt"):
        assert read(tmp_path, name, {"date": "date"}).column == [date(2009, 3, 14)]


def test_merged_cells_are_pointed_out(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "days", "at"], [2009, 1, time(1)], [None, 2, time(2)]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "t.xlsx")
    result = read(tmp_path, "t.xlsx", {"year": "number"})
    assert (result.column, result.located("warning")) == ([2009, None], [("merged_cells", 2)])


def test_typed_columns_read_as_their_csv_would(tmp_path):
    DATABASE.sql(
        "select 0.1::float as a, 7.50::decimal(5, 2) as b, 9007199254740993 as c, -999.0::double as d, "
        "20090314 as e, 'nan'::double as f, time '18:05' as g, {'x': [1]} as h, 'lower' as i"
    ).write_parquet(str(tmp_path / "t.parquet"))
    kinds = dict(a="number", b="text", c="text", d="number", e="date", f="number", g="measure", i="text")  # noqa: C408
    result = read(tmp_path, "t.parquet", kinds, missing=["-999"])
    assert result.values == [(0.1, "7.5", "9007199254740993", None, date(2009, 3, 14), None, 1805, "lower")]


def test_rows_still_in_a_databases_journal_are_read(tmp_path):
    write_sqlite(tmp_path / "t.sqlite")
    writer = sqlite3.connect(tmp_path / "t.sqlite", isolation_level=None)
    writer.execute("insert into tows (id, hours) values ('010', 2)")
    assert read(tmp_path, "t.sqlite", KINDS).column == ["007", "008", "009", "010"]
    writer.close()


def test_a_view_in_a_duckdb_file_reads_no_other_file(tmp_path):
    (tmp_path / "other.csv").write_text("id\n1\n")
    with duckdb.connect(tmp_path / "t.duckdb") as database:
        database.execute(f"create view tows as from '{tmp_path}/other.csv'")
        database.execute("create schema s; create table s.t as select 5 as id; create view v as from s.t")
    refused = read(tmp_path, "t.duckdb", {"id": "text"}, sheet="tows")
    assert refused.located() == [("unreadable_file", None)] and "reads another file" in refused.messages
    for sheet in ("s.t", "main.v"):
        assert read(tmp_path, "t.duckdb", {"id": "text"}, sheet=sheet).column == ["5"]


@pytest.mark.parametrize(("name", "module"), [("t.xpt", "pyreadstat"), ("t.rds", "rdata")])
def test_a_reader_that_does_not_load_is_named(tmp_path, monkeypatch, name, module):
    WRITERS[name](tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    assert f"The package {module}" in read(tmp_path, name, KINDS).messages


@pytest.mark.parametrize("content", [b"", b"\n \n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"<html><table>"])
def test_what_is_no_table_is_refused(tmp_path, content):
    assert read_text(tmp_path, content, KINDS).located() == [("unreadable_file", None)]


@pytest.mark.parametrize("name", ["t[1].csv", "l'été {{ x }}/*?.csv", "region=Pacific/t.csv", "a\\[b].csv"])
def test_a_name_that_exists_is_never_a_pattern(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(CSV.encode())
    (tmp_path / name).with_name("t1.csv").write_text("id,date,region,zone,hours\nwrong,,Gulf,,\n")
    assert read(tmp_path, name, KINDS).records == [(name, row, *tow) for row, tow in enumerate(TOWS, 2)]


def test_like_files_may_differ_in_format_and_column_order(tmp_path):
    (tmp_path / "a.csv").write_text("id,n\n1,2\n")
    (tmp_path / "b.csv").write_text("N;ID\n2;1\n3;1\n")
    (tmp_path / "~$c.xlsx").write_text("lock")
    write_xlsx(tmp_path / "c.xlsx", {"s": [["id", "n"], [1, 2]]})
    result = read(tmp_path, ["*.csv", "*.xlsx", "./a.csv"], {"n": "number", "": "fingerprint"})
    assert [record[:3] for record in result.records] == [
        *[("a.csv", 2, 2), ("b.csv", 2, 2), ("b.csv", 3, 3), ("c.xlsx", 2, 2)]
    ]
    first, same, other, in_workbook = (record[3] for record in result.records)
    assert first == same == in_workbook != other
    assert result.located("warning") == [("repeated_file", None)]


def test_a_copy_of_a_file_is_pointed_out(tmp_path):
    for name in ("a.csv", "a (1).csv"):
        (tmp_path / name).write_text("id,n\n1,2\n")
    assert "exact copy of 'a (1).csv'" in read(tmp_path, "*.csv", {"n": "number"}).messages


def test_every_missing_file_is_named(tmp_path):
    (tmp_path / "tows.csv").write_text(CSV)
    (tmp_path / "data").mkdir()
    names = ["Tows.cvs", "*.xlsx", "data"]
    assert matching_files(tmp_path, Source(file=names)) == [tmp_path / name for name in names]
    result = read(tmp_path, names, KINDS)
    assert [(finding.check, finding.file) for finding in result.findings] == [
        ("missing_file", n) for n in names
    ]
    assert "The nearest is 'tows.csv'" in result.findings[0].message


@pytest.mark.parametrize(
    ("limit", "value", "name"),
    [
        ("MOST_FILE_BYTES", 50, "t.csv"),
        ("MOST_FILE_BYTES", len(CSV) - 5, "t.csv.gz"),
        ("MOST_BYTES_IN_MEMORY", 8000, "t.xlsx"),
        ("MOST_BYTES_IN_MEMORY", 50, "t.rds"),
        ("MOST_COLUMNS", 4, "t.csv"),
        ("MOST_COLUMNS", 4, "t.parquet"),
        ("MOST_LINE_CHARACTERS", 20, "t.csv"),
        ("MOST_FILES", 0, "t.csv"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, value, name):
    WRITERS[name](tmp_path / name)
    monkeypatch.setattr(limits, limit, value)
    assert read(tmp_path, name, KINDS).located() == [("over_limit", None)]


def test_a_stray_cell_in_a_sheets_far_corner_is_refused(tmp_path):
    write_xlsx(tmp_path / "t.xlsx", {"s": TYPED_ROWS})
    corner = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    replace_in_zip(tmp_path / "t.xlsx", "xl/worksheets/sheet1.xml", b"</sheetData>", corner)
    assert read(tmp_path, "t.xlsx", KINDS).located() == [("over_limit", None)]


def test_rows_are_numbered_in_order_whatever_the_sessions_state(tmp_path):
    (tmp_path / "t.csv").write_text("n,m\n" + "".join(f"{row},x\n" for row in range(2, 300_000)))
    session = duckdb.connect(config={"preserve_insertion_order": False, "threads": 4})
    session.execute("begin; create schema raw")
    table = open_table(session, tmp_path, Source(file="t.csv"), ["n"], tmp_path)
    assert (table.headers, table.has(" N"), table.has("o")) == (["n", "m"], True, False)
    table.load([Column("n", "n", "number")], 'raw."my table"')
    assert session.execute('select count(*) from raw."my table" where n = "row"').fetchall() == [(299_998,)]
    session.execute("commit")


@pytest.mark.parametrize("keys", [{"encoding": "klingon"}, {"encoding": "hex"}, {"separator": ";;"}])
def test_unusable_keys_are_refused_with_the_study(keys):
    with pytest.raises(ValueError, match=next(iter(keys))):
        Source(file="t.csv", **keys)


def test_a_stand_in_is_read_in_place_of_a_named_file_and_under_its_name(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("id\nnot this one\n")
    WRITERS["t.parquet"](tmp_path / "t.parquet")
    monkeypatch.setenv("BYCATCH_TABLES", json.dumps({"t.csv": str(tmp_path / "t.parquet")}))
    result = read(tmp_path, "t.csv", KINDS, sheet="a", member="b", encoding="cp1252", separator=";")
    assert result.values == TOWS
    assert [file.file for file in result.files] == ["t.csv"]
