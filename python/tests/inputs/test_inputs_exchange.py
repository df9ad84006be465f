"""ICES DATRAS exchange files."""

import pytest
from exchange_files import CATCH, DANISH, EMPTY, EXCHANGE, NORWEGIAN, THIRD
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import read, read_text

from bycatch.inputs.layout.exchange_catch import LengthRecord, numbers_caught

HAULS = {"HaulKey": "text", "HaulHours": "number", "ShootLong": "number", "Depth": "number"}
LENGTHS = {"HaulKey": "text", "Taxon": "text", "NumberInHaul": "number", "KgInHaul": "number"}
NEW_NAMES = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo": "HaulNumber",
    "HaulDur": "HaulDuration",
    "HaulVal": "HaulValidity",
    "TotalNo": "TotalNumber",
    "SubFactor": "SubsamplingFactor",
    "HLNoAtLngt": "NumberAtLength",
    "CatIdentifier": "SpeciesCategory",
    "CatCatchWgt": "SpeciesCategoryWeight",
    "Sex": "SpeciesSex",
}


def renamed(text):
    lines = (line.split(",") for line in text.splitlines())
    return "".join(",".join(NEW_NAMES.get(cell, cell) for cell in line) + "\n" for line in lines)


def saved_by_a_spreadsheet(text):
    padded = (line + "," * (20 - line.count(",")) for line in text.splitlines())
    return "\r\n".join(padded).replace(",", ";").replace(".", ",")


def test_hauls_have_one_key_and_no_codes_for_missing(tmp_path):
    hauls = read_text(tmp_path, EXCHANGE, HAULS, records="HH")
    assert hauls.rows == [2, 3, 5, 6]
    assert hauls.values == [
        (DANISH, 0.5, -9, 40),
        (NORWEGIAN, pytest.approx(1 / 3), None, None),
        (THIRD, pytest.approx(2 / 3), 4.5, 70),
        (EMPTY, 0.5, 5.5, 80),
    ]
    assert [(each.check, each.row, each.column) for each in hauls.findings] == [
        ("invalid_hauls", 4, "HaulVal")
    ]


@pytest.mark.parametrize("form", [str, renamed, saved_by_a_spreadsheet])
def test_catch_is_raised_to_the_haul_and_counted_once(tmp_path, form):
    catch = read_text(tmp_path, form(EXCHANGE), LENGTHS, records="HL")
    assert [record[1:] for record in catch.records] == [pytest.approx(row) for row in CATCH]
    assert catch.findings == []


def test_the_record_types_may_be_in_files_of_their_own(tmp_path):
    lines = EXCHANGE.splitlines(keepends=True)
    (tmp_path / "HH.csv").write_text("".join(lines[:6]))
    (tmp_path / "HL.csv").write_text("".join(lines[6:15]))
    assert read(tmp_path, "H*.csv", LENGTHS, records="HL").values == [pytest.approx(row[1:]) for row in CATCH]
    assert "no HH records" in read(tmp_path, "HL.csv", LENGTHS, records="HL").messages
    assert read(tmp_path, "HH.csv", {"HaulDur": "number"}).column == [30, 20, 5, 40, 30]


def test_a_submitted_file_needs_no_headers(tmp_path):
    haul = "1,DK,26D4,GOV,60,S,P,5,1,2020"
    text = (
        f"HH,{haul},2,3,0800,-9,15,D,55,3,55,3,39F3,40,V,-9,1,1,C,5,-9\n"
        f"HL,{haul},W,101,1,-9,24,1,12,2,500,1000,1,20,12,-9\n"
    )
    assert read_text(tmp_path, text, {"HaulMinutes": "number"}, records="HH").records == [("t.csv", 1, 15)]
    assert read_text(tmp_path, text, LENGTHS, records="HL").records == [
        ("t.csv", 2, "2020:1:DK:26D4:GOV:5:1", "101", 6, 0.25)
    ]


def test_a_total_per_hour_may_span_its_categories(tmp_path):
    text = EXCHANGE.replace("M,6,1,1,", "M,12,1,-9,").replace("F,12,1,2,", "M,12,2,-9,")
    catch = read_text(tmp_path, text, LENGTHS, records="HL")
    # Each category has 6 an hour, in a haul of 20 minutes.
    assert [number for haul, _, number, _ in catch.values if haul == NORWEGIAN] == pytest.approx([2, 2])
    assert catch.findings == []


def test_a_study_that_names_no_record_type_is_told_the_keys(tmp_path):
    found = read_text(tmp_path, EXCHANGE, {"TotalNo": "number"})
    assert found.located() == [("ambiguous_format", None)]
    assert "`records: HL`" in found.messages


@pytest.mark.parametrize(
    ("old", "new", "records", "expected"),
    [
        ("5.5,V,1,1", "5.5,P,1,1", "HH", ("warning", "exchange_codes", 6, "HaulVal")),
        ("5.5,V,1,1", "5.5,V,1,0", "HH", ("warning", "exchange_codes", 6, "BySpecRecCode")),
        ("V,1,1,S", "V,1,1,-9", "HL", ("warning", "exchange_codes", 5, "DataType")),
        ("GOV,8,4,2020", "GOV,8,4,2021", "HL", ("warning", "exchange_empty_cruise", 6, "Ship")),
        ("W,202", "T,202", "HL", ("warning", "exchange_codes", 15, "SpecCodeType")),
        ("5000,21,3", "5000,21,30", "HL", ("warning", "exchange_totals", 8, "TotalNo")),
        ("5000,21,3", "5000,21,x", "HL", ("error", "unparseable_value", 9, "HLNoAtLngt")),
        ("5000,21,3", "5000,21", "HL", ("error", "ragged_row", 9, None)),
        ("HL,SIM,1,DK,26D4,GOV,6", "H L,SIM,1,DK,26D4,GOV,6", "HL", ("error", "unreadable_file", 13, None)),
        ("SubFactor", "Other", "HL", ("error", "missing_column", 8, None)),
    ],
)
def test_each_doubt_is_named_at_its_record(tmp_path, old, new, records, expected):
    found = read_text(tmp_path, EXCHANGE.replace(old, new), {"HaulKey": "text"}, records=records).findings
    assert [(f.severity, f.check, f.row, f.column) for f in found if f.severity != "note"] == [expected]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.integers(1, 50), min_size=1, max_size=6), st.integers(1, 9), st.booleans())
def test_a_total_counts_once_however_many_lengths_repeat_it(counts, factor, has_factor):
    total = sum(counts) * factor
    lengths = [
        LengthRecord("1", measured=each, factor=factor if has_factor else None, total=total)
        for each in counts
    ]
    assert sum(numbers_caught(lengths)) == total


@pytest.mark.parametrize("code", ["0", "9"])
def test_a_record_that_is_invalid_or_not_for_products_is_unknown(tmp_path, code):
    catch = read_text(tmp_path, EXCHANGE.replace("W,101,4,", f"W,101,{code},"), LENGTHS, records="HL")
    assert [row[2:] for row in catch.values if row[:2] == (THIRD, "101")] == [(None, None)]
    assert [(each.severity, each.column) for each in catch.findings] == [("note", "SpecVal")]


def test_a_standard_haul_is_valid_and_the_remedy_keeps_it(tmp_path):
    standard = EXCHANGE.replace("V,1,1,S", "S,1,1,S")
    assert standard != EXCHANGE
    assert read_text(tmp_path, standard, HAULS, records="HH").located("warning") == []
    partly_valid = read_text(tmp_path, standard.replace("5.5,V,", "5.5,P,"), HAULS, records="HH")
    assert "`where: {HaulVal: [S, V]}`" in partly_valid.messages
