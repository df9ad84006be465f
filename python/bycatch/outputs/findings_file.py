"""`findings.csv`, and the few lines that sum it up."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bycatch.console import printable
from bycatch.findings import FINDING_COLUMNS
from bycatch.phrases import plural
from bycatch.sql import Row

_PLACE = ("file", "row", "column", "value")
MOST_ERRORS_SHOWN = 8

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def as_spreadsheet_text(cell: Any) -> Any:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def write_findings(findings: Sequence[Row], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(FINDING_COLUMNS)
        writer.writerows(
            [as_spreadsheet_text(finding.get(name)) for name in FINDING_COLUMNS] for finding in findings
        )
    mark_for_excel(path)


def mark_for_excel(path: Path) -> None:
    """Excel reads a CSV file as UTF-8 only after a byte order mark.

    A plain ASCII file gets none, since it needs none, and the mark confuses some other readers.
    """
    content = path.read_bytes()
    if not content.isascii():
        with path.open("wb") as file:
            file.writelines([codecs.BOM_UTF8, content])


def is_users_own(path: Path) -> bool:
    """Whether a file of this name is there that no build wrote."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        header = file.readline(200).lower()
    return bool(header) and not (b"severity" in header and b"check" in header)


def summarise(findings: Sequence[Row]) -> list[str]:
    """Lists a few errors, of as many checks as can be. With no error, it counts the warnings."""
    errors = [finding for finding in findings if finding["severity"] == "error"]
    if errors:
        seen: Counter[str] = Counter()
        turns = []
        for error in errors:
            turns.append(seen[error["check"]])
            seen[error["check"]] += 1
        shown = sorted(sorted(range(len(errors)), key=turns.__getitem__)[:MOST_ERRORS_SHOWN])
        total = sum(_counts(errors).values())
        more = [f"  and {total - len(shown):,} more"] if total > len(shown) else []
        return [f"{plural(total, 'error')} to fix:", *(as_line(errors[place]) for place in shown), *more]
    warnings = _counts([finding for finding in findings if finding["severity"] == "warning"])
    if not warnings:
        return ["The checks gave no warnings."]
    kinds = f" of {len(warnings)} kinds" if len(warnings) > 1 else ""
    return [f"The checks gave {plural(warnings.total(), 'warning')}{kinds}."]


def _counts(findings: Sequence[Row]) -> Counter[str]:
    return Counter({finding["check"]: int(finding.get("occurrences") or 1) for finding in findings})


def as_line(finding: Row) -> str:
    return printable(f"  {located(finding)}"[:600])


def located(finding: Row) -> str:
    """The message, after its file, row and column."""
    row, column = finding.get("row"), finding.get("column")
    is_yaml = finding["check"] == "invalid_study"
    place = [finding.get("file"), row and f"{'line' if is_yaml else 'row'} {row}"]
    place.append(column and not is_yaml and f"column {column}")
    where = ", ".join(filter(None, place))
    return f"{where}: {finding['message']}" if where else finding["message"]
