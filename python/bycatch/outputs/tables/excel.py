"""Lays out a workbook's sheets in Excel's format."""

import math
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from io import BytesIO

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

WIDEST_COLUMN = 80
_NUMBERS = (float, int, Decimal)


def as_excel(
    about: Sequence[tuple], tables: dict[str, tuple[dict[str, str], list[tuple]]], columns: Sequence[tuple]
) -> bytes:
    """`tables` has the SQL types and the rows of each sheet. The sheets of notes go before and after them."""
    saved = BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        # With a fixed date, the same results give the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        _fill_notes(book, book.add_worksheet("About"), {"Item": 26, "Description": 110}, about)
        for name, (types, rows) in tables.items():
            _fill_table(book, book.add_worksheet(name), types, rows)
        _fill_notes(book, book.add_worksheet("Columns"), {"Sheet": 26, "Column": 26, "Meaning": 100}, columns)
    return saved.getvalue()


def _fill_notes(book: Workbook, sheet: Worksheet, widths: dict[str, int], rows: Sequence[tuple]) -> None:
    bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
    sheet.freeze_panes(1, 0)
    for place, (header, width) in enumerate(widths.items()):
        sheet.set_column(place, place, width)
        sheet.write_string(0, place, header, bold)
        for number, row in enumerate(rows, start=1):
            sheet.write_string(number, place, row[place], wrapped)
    for number, row in enumerate(rows, start=1):
        _fit_row(sheet, number, row[-1], list(widths.values())[-1])


def _fit_row(sheet: Worksheet, number: int, text: str, width: int) -> None:
    """LibreOffice does not always heighten a row for its wrapped text."""
    if len(text) > width:
        sheet.set_row(number, min(15 * math.ceil(len(text) / width), 400))


def _fill_table(book: Workbook, sheet: Worksheet, types: dict[str, str], rows: Sequence[tuple]) -> None:
    """Each cell is written by its type, so text never becomes a formula, a link or a number."""
    # The indent keeps a header clear of its filter's button.
    left, right = (book.add_format({"bold": True} | more) for more in ({}, {"align": "right", "indent": 2}))
    large, small = (book.add_format({"num_format": digits}) for digits in ("0.00", "0.0000"))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(types) - 1)
    for place, (header, kind) in enumerate(types.items()):
        longest = max(len(row[place] or "") for row in rows) if kind == "VARCHAR" else 10
        sheet.set_column(place, place, min(max(len(header) + 3, longest) + 2, WIDEST_COLUMN))
        sheet.write_string(0, place, header, left if kind == "VARCHAR" else right)
    wrapped, headers = book.add_format({"text_wrap": True, "valign": "top"}), list(types)
    for number, row in enumerate(rows, start=1):
        for place, value in enumerate(row):
            if value is None:
                continue
            if isinstance(value, bool):
                sheet.write_boolean(number, place, value)
            elif isinstance(value, _NUMBERS):
                if (size := math.fabs(value)) < math.inf:
                    style = None if size < 0.01 or size % 1 == 0 else large if size >= 10 else small
                    sheet.write_number(number, place, value, style)
            elif headers[place] == "message":
                sheet.write_string(number, place, value, wrapped)
                _fit_row(sheet, number, value, WIDEST_COLUMN)
            else:
                sheet.write_string(number, place, str(value))
