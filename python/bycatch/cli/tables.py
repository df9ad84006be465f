"""Prints rows as a plain table or as CSV."""

import csv
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import click

from bycatch.console import aligned, printable
from bycatch.outputs.findings_file import as_spreadsheet_text


class NumberText(str):
    """A number that is already written out, and is aligned as one."""


def figure(value: float | None, digits: int = 3) -> NumberText:
    """Writes a number to so many significant digits, but keeps every digit before the point."""
    if value is None:
        return NumberText("")
    if not math.isfinite(value) or abs(value) < 1e-4:
        return NumberText(f"{value:.{digits}g}")
    return NumberText(f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}")


def interval(lower: float | None, upper: float | None, digits: int = 3) -> NumberText:
    return NumberText(
        "" if lower is None or upper is None else f"{figure(lower, digits)} to {figure(upper, digits)}"
    )


def print_table(headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    texts = [[_text(cell) for cell in row] for row in (headers, *rows)]
    is_number = [
        any(isinstance(row[place], int | float | Decimal | NumberText) for row in rows)
        for place in range(len(headers))
    ]
    for line in aligned(texts[0], texts[1:], is_number):
        click.echo(line)


def print_csv(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_spreadsheet_text, headers))
    writer.writerows(map(as_spreadsheet_text, row) for row in rows)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e6 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return "" if cell is None else printable(str(cell))
