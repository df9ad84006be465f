"""Reads a fleet's effort as papers print it, with a column for each stratum or for each year."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bycatch.findings import Finding
from bycatch.inputs import Table, UnusableInput
from bycatch.inputs.formats.headers import header_key
from bycatch.inputs.layout.totals import is_total
from bycatch.inputs.values.numbers import labelled_year
from bycatch.phrases import abridged
from bycatch.study.tables import Fleet

LAST_YEAR = 2199


def header_year(header: str) -> int | None:
    """The year that a header names. R writes an X before a name that is a number, and a point for a slash.

    >>> [header_year(header) for header in ("2019", "2019/20", "X2019.20", "2015-2019", "Total")]
    [2019, 2019, 2019, None, None]
    """
    text = re.sub(r"^X(\d{4})\.(\d+)$", r"\1/\2", header.strip()).removeprefix("X")
    year = int(text) if re.fullmatch(r"\d{4}", text, re.ASCII) else labelled_year(text)
    return year if year and year <= LAST_YEAR else None


def header_number(header: str) -> float | None:
    """The number that a header names, for a factor with `breaks` such as a season made of months."""
    try:
        value = float(header.removeprefix("X"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def header_fault(table: Table, header: str | None, message: str) -> UnusableInput:
    return UnusableInput([table.first_cells.at_header("error", "effort_columns", message, header)])


def effort_headers(fleet: Fleet, table: Table | None) -> list[str]:
    """The columns that hold effort. Without a table, only those that the study lists."""
    if table is None:
        return fleet.columns
    headers = fleet.columns or [header for header in table.headers if header_year(header)]
    if not headers:
        message = (
            "No header is a year, such as 2019 or 2019/20. If the years run down a column, name that as "
            "`year`, set `across` to the factor whose levels head the others, and list them in `columns`."
        )
        raise header_fault(table, None, message)
    if total := next(filter(is_total, headers), None):
        message = "This is a total, which would count the others a second time. Take it out of `columns`."
        raise header_fault(table, total, message)
    if fleet.years_run_across:
        _require_distinct_years(table, headers)
    return headers


def _require_distinct_years(table: Table, headers: Sequence[str]) -> None:
    first_of: dict[int, str] = {}
    for header in headers:
        year = header_year(header)
        if year is None:
            raise header_fault(table, header, "This header is not a year. Write it as 2019, or as 2019/20.")
        if first_of.setdefault(year, header) != header:
            message = f"Both this and '{first_of[year]}' are {year}. List each year once in `columns`."
            raise header_fault(table, header, message)


def without_totals(findings: Sequence[Finding]) -> list[Finding]:
    """Makes a totals row no error, since a printed table ends in one. It has been left out already."""
    message = "This row of totals was left out. If it is a stratum of its own, give it another name."
    return [
        replace(finding, severity="note" if is_total(finding.value or "") else "warning", message=message)
        if (finding.check, finding.severity) == ("totals_row", "error")
        else finding
        for finding in findings
    ]


def header_findings(fleet: Fleet, table: Table, read: Sequence[str]) -> Iterator[Finding]:
    """Names the labels of fishing years, and the columns that may hold effort and were not read."""
    cells, known = table.first_cells, set(map(header_key, read))
    place = cells.file, cells.header.row
    if fleet.years_run_across:
        headers = effort_headers(fleet, table)
        if label := next((header for header in headers if not header.removeprefix("X").isdigit()), None):
            message = f"A label names its first calendar year, so '{label}' is {header_year(label)}."
            yield Finding("note", "year_label", message, *place, label, label)
    unread = [header for header in table.headers if header_key(header) not in known and not is_total(header)]
    if not fleet.years_run_across:
        remedy = (
            "If one has a stratum's effort, totals are too low: add it to `columns`. Never add a column "
            "that sums others."
        )
    else:
        unread = [] if fleet.columns else [header for header in unread if re.search(r"\d{4}", header)]
        remedy = "If one has a single year's effort, write its header as 2019, or as 2019/20."
    if unread:
        listed = abridged([header[:60] for header in unread], 15, quote="'")
        message = f"These columns were not read as effort: {listed}. {remedy}"
        yield Finding("warning", "effort_columns", message, *place, unread[0])
