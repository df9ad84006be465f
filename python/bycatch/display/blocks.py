"""What a report is made of. All text is plain: the template escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bycatch.display.formats import BLANK, code_words, decimals, number, words
from bycatch.sql import Row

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


# A header, the key of its value or a function of the row, and how the value is written.
Column = tuple[str, str | Callable[[Row], Any], Callable[[Any], str]]
BOUNDS = ("ci_lower", "ci_upper")
SPREAD: list[Column] = [
    ("SE", "se", number),
    ("CV", "cv", decimals),
    ("Lower 95%", "ci_lower", number),
    ("Upper 95%", "ci_upper", number),
]


def figures(caption: str, charts: list[Chart]) -> list[Block]:
    """One figure, or none if there is no chart to show."""
    return [Figure(caption, charts)] if charts else []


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
