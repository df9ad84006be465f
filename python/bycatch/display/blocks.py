"""What a report is made of. All text is plain: the template escapes it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bycatch.phrases import series_name

Row = dict[str, Any]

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
class Marked:
    """A table cell that is more than text."""

    text: str
    link: str = ""
    grade: str = ""


@dataclass
class Table:
    caption: str
    headers: Sequence[str]
    rows: list[Sequence[Any]]
    # The places of the columns that hold words, counted from 0. The others hold numbers.
    text_columns: Sequence[int] = ()
    has_marks: bool = False
    kind = "table"


@dataclass
class Section:
    title: str
    blocks: list["Block"] = field(default_factory=list)
    # None for a section that does not fold.
    is_open: bool | None = None
    anchor: str = ""
    aside: str = ""
    kind = "section"


Block = Paragraph | Figure | Table | Section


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
    # Almost all must not read as all.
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


def table(caption: str, rows: Sequence[Row], columns: Iterable[Column]) -> Table:
    """Leaves out a column that is blank in every row."""
    kept = []
    for header, source, write in columns:
        values = [row[source] for row in rows] if isinstance(source, str) else list(map(source, rows))
        cells = list(map(write, values))
        if not set(cells) <= {"", BLANK}:
            kept.append((header, cells, write in (words, code_words)))
    texts = [place for place, (*_, is_text) in enumerate(kept) if is_text]
    return Table(
        caption,
        [header for header, *_ in kept],
        list(zip(*(cells for _, cells, _ in kept), strict=True)),
        texts,
    )


def withheld_note(row: Row) -> str:
    what = row.get("withheld")
    return "" if what is None else "withheld" if what == "all" else f"{what} withheld"


def series_title(rows: Sequence[Row]) -> str:
    return (
        f"{series_name(rows[0]['species'], rows[0]['disposition'])} in the analysis ‘{rows[0]['analysis']}’"
    )
