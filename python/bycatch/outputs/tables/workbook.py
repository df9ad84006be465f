"""The Excel workbook: a sheet a mart, after one that says what is where."""

import re
from itertools import count

from bycatch.display.results import Results

HEADLINE_MARTS = ("annual_bycatch", "abundance_index")
MOST_HEADLINE_ROWS = 200_000
MOST_ROWS = 20_000
LONGEST_SHEET_NAME = 31


def workbook_sheets(results: Results) -> tuple[list[tuple], dict[str, tuple], list[tuple]]:
    """The arguments of `as_excel`."""
    about = [("Study", results.study.title), *(("Confidentiality", notice) for notice in results.notices)]
    about.append(("Blank cells", "A blank estimate is unobserved or withheld. It is not a zero."))
    about.append(("Digits", "Numbers are shown rounded, but the cells keep every digit."))
    taken, tables, columns = {"about", "columns"}, {}, []
    for mart in sorted(results.marts, key=lambda mart: mart.name not in HEADLINE_MARTS):
        if (absence := _why_absent(results, mart.name)) is not None:
            about += [(mart.name, absence)] * bool(absence)
            continue
        name = _free_name(mart.name, taken)
        renamed = "" if name == mart.name else f"This is the table {mart.name}. "
        about.append((name, renamed + mart.description.strip()))
        columns += [(name, column, text.strip()) for column, text in mart.columns.items()]
        rows = results.session.execute(f"from {results.tables[mart.name]}").fetchall()
        tables[name] = results.column_types(mart.name), rows
    return about, tables, columns


def _why_absent(results: Results, mart: str) -> str | None:
    """Why a mart has no sheet, or None if it has one. The reason is blank for a mart that has no rows."""
    if mart not in results.tables:
        return "This table is withheld as confidential."
    rows = results.row_count(mart)
    if rows > (MOST_HEADLINE_ROWS if mart in HEADLINE_MARTS else MOST_ROWS):
        return f"Its {rows:,} rows are too many for this workbook. They are in csv/{mart}.csv."
    return None if rows else ""


def _free_name(mart: str, taken: set[str]) -> str:
    """Takes a name that Excel allows: short, and unlike any other in more than its case."""
    endings = (f"~{number}" if number > 1 else "" for number in count(1))
    names = (re.sub(r"\W", "_", mart)[: LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
    taken.add((name := next(name for name in names if name.lower() not in taken)).lower())
    return name
