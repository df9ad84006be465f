"""Columns that only R has. The expected values are those in data/odd_columns.R."""

from datetime import date
from pathlib import Path

import pytest
from reading import read

DATA = Path(__file__).parent / "data"


def odd(columns):
    return read(DATA, "odd_columns.RData", columns, sheet="odd")


def test_each_column_of_single_values_is_read_beside_those_that_are_not():
    expected = {
        ("id", "text"): ["a", "b", None],
        ("parts", "date"): [date(2020, 1, 1), None, date(2020, 12, 31)],
        ("overrun", "date"): [date(2020, 1, 1), date(2020, 1, 2), date(2020, 7, 2)],
        ("scaled", "number"): [-1, 0, 1],
        ("counts.dead", "number"): [1, None, 3],
        ("counts.live", "text"): ["4", "5", "6"],
        ("unnamed.2", "text"): ["d", "e", "f"],
        ("summed", "number"): [1, 2, 4],
        ("inner.hooks", "number"): [10, 20, 30],
        ("inner.gear", "text"): ["net", None, "line"],
        ("singles", "number"): [1.5, None, 3],
        ("with_na", "text"): ["x", None, "y"],
        ("kept", "text"): ["TRUE", None, "FALSE"],
        ("soak", "number"): [1, 2.5, None],
    }
    found = odd(dict(expected.keys()))
    assert dict(zip(expected, map(list, zip(*found.values, strict=True)), strict=True)) == expected
    assert found.findings == []
    assert odd({"parts": "measure"}).column == [0, None, 2330]


@pytest.mark.parametrize(
    ("column", "kind", "check", "words"),
    [
        ("counts", "number", "missing_column", "named counts.dead, counts.live"),
        ("several", "text", "missing_column", "it is a list"),
        ("models", "text", "missing_column", "it is a list"),
        ("roots", "number", "missing_column", "no numbers, text or dates"),
        ("twice", "number", "ambiguous_format", "2 columns are named"),
        ("endless", "date", "impossible_date", "is no day between"),
        ("unknown_zone", "measure", "time_zone", "read in UTC"),
    ],
)
def test_a_column_that_cannot_be_trusted_is_named_when_it_is_used(column, kind, check, words):
    [finding] = odd({column: kind}).findings
    assert (finding.check, finding.column) == (check, column)
    assert words in finding.message
