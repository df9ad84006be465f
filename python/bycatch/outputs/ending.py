"""The text with which a good build ends. It is kept with the results, for `bycatch publish`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from bycatch.console import aligned, printable
from bycatch.display.blocks import ReportTable
from bycatch.display.results import Results, is_withheld
from bycatch.outputs.report.answer import HeadlineTable
from bycatch.outputs.report.opening import HEADLINES, leading_rows, points_of_attention, what_to_quote
from bycatch.phrases import plural

MOST_ROWS = 20
WIDTH = 100


def write_ending(results: Results, path: Path) -> None:
    path.write_text("\n".join(_lines(results)), encoding="utf-8")


def _lines(results: Results) -> Iterator[str]:
    yield _wrapped(results.study.title)
    answer = HeadlineTable(results, {})
    marts = {mart: rows for mart in HEADLINES if (rows := leading_rows(results, mart))}
    for mart, rows in marts.items():
        table = answer.table(mart, rows)
        yield "\n" + _wrapped(f"{what_to_quote(results, mart)} {table.caption}") + "\n"
        yield from _table(table, mart)
    if not results.study.analyses:
        yield "\nThis study has no analyses. Add one under `analyses` in study.yml."
    elif not marts:
        yield "\nThis study gives no annual estimates. The report has its observed catch rates (CPUE)."
    elif any(is_withheld(row) for rows in marts.values() for row in rows):
        yield "\n" + _wrapped("Years that are withheld as confidential are left out of these figures.")
    warnings = results.query("from main.data_findings where severity = 'warning'")
    if points := points_of_attention(results, warnings):
        yield "\nWhat most deserves attention:"
        yield from (_wrapped(point, f"  {place}. ") for place, point in enumerate(points, start=1))
    if marts:
        yield "\nThe report has the full results and findings, and explains the grades."


def _table(table: ReportTable, mart: str) -> Iterator[str]:
    if len({row[table.headers.index("Analysis")] for row in table.rows}) == 1:
        table = table.without("Analysis")
    rows = [
        [printable(getattr(cell, "grade", "") or str(getattr(cell, "text", cell))) for cell in row]
        for row in table.rows[:MOST_ROWS]
    ]
    is_number = [place not in table.text_columns for place in range(len(table.headers))]
    yield from aligned(table.headers, rows, is_number)
    if more := len(table.rows) - len(rows):
        yield f"The report and {mart} have {plural(more, 'more series', 'more series')}."


def _wrapped(text: str, label: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        WIDTH, label, " " * len(label), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(printable(text))
