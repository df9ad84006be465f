"""What a report is made of. All text is plain: the template escapes it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bycatch.phrases import series_name
from bycatch.sql import Row

BLANK = "–"

Chart = dict[str, Any]


@dataclass
class Paragraph:
    text: str
    style: str = ""
    kind = "paragraph"


@dataclass
class Figure:
    caption: str
    charts: list[Chart]
    kind = "figure"


@dataclass
class RichCell:
    """A table cell that has a link or a grade beside its text."""

    text: str
    link: str = ""
    grade: str = ""


@dataclass
class ReportTable:
    caption: str
    headers: Sequence[str]
    rows: list[Sequence[Any]]
    # The places of the columns that hold words, counted from 0. The others hold numbers.
    text_columns: Sequence[int] = ()
    has_marks: bool = False
    kind = "table"

    def without(self, header: str) -> "ReportTable":
        kept = [place for place, name in enumerate(self.headers) if name != header]
        headers, *rows = ([row[place] for place in kept] for row in (self.headers, *self.rows))
        texts = [new for new, old in enumerate(kept) if old in self.text_columns]
        return ReportTable(self.caption, headers, [*rows], texts, self.has_marks)


@dataclass
class Section:
    title: str
    blocks: list["Block"] = field(default_factory=list)
    # None for a section that does not fold.
    is_open: bool | None = None
    anchor: str = ""
    aside: str = ""
    kind = "section"


Block = Paragraph | Figure | ReportTable | Section


def number(value: float | None) -> str:
    """Whole numbers from 100 up, and three significant digits below."""
    if value is None:
        return BLANK
    if not math.isfinite(value) or abs(value) >= 1e15:
        return f"{value:.3g}"
    if abs(value) >= 99.95 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:#.3g}"


def decimals(value: float | None) -> str:
    return BLANK if value is None else f"{value:,.2f}"


def percent(share: float | None) -> str:
    if share is None:
        return BLANK
    # A share just short of all must not be rounded to 100%.
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{100 * share:.2g}%" if share < 0.01 else f"{share:,.1%}"


def p_value(value: float | None) -> str:
    return BLANK if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def words(value: Any) -> str:
    return "" if value is None else str(value)


def code_words(value: str | None) -> str:
    return "" if value in (None, "ok") else str(value).replace("_", " ")


# A header, the key of its value or a function of the row, and how the value is written.
Column = tuple[str, str | Callable[[Row], Any], Callable[[Any], str]]
BOUNDS = ("ci_lower", "ci_upper")
SPREAD: list[Column] = [
    ("SE", "se", number),
    ("CV", "cv", decimals),
    ("Lower 95%", "ci_lower", number),
    ("Upper 95%", "ci_upper", number),
]


def table(caption: str, rows: Sequence[Row], columns: Iterable[Column]) -> ReportTable:
    """Writes the rows as a table, and leaves out any column that is blank in all of them."""
    kept = []
    for header, source, write in columns:
        values = [row[source] for row in rows] if isinstance(source, str) else list(map(source, rows))
        cells = list(map(write, values))
        if not set(cells) <= {"", BLANK}:
            kept.append((header, cells, write in (words, code_words)))
    texts = [place for place, (*_, is_text) in enumerate(kept) if is_text]
    body: list[Sequence[Any]] = list(zip(*(cells for _, cells, _ in kept), strict=True))
    return ReportTable(caption, [header for header, *_ in kept], body, texts)


def withheld_note(row: Row) -> str:
    what = row.get("withheld")
    return "" if what is None else "withheld" if what == "all" else f"{what} withheld"


def series_title(rows: Sequence[Row]) -> str:
    return (
        f"{series_name(rows[0]['species'], rows[0]['disposition'])} in the analysis ‘{rows[0]['analysis']}’"
    )
