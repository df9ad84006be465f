"""Finds the rows below a header that are not data: blank and ragged rows, repeated headers and footers."""

import re
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from bycatch.findings import Finding, Severity
from bycatch.inputs.formats.cells import FileCells, Scan
from bycatch.inputs.layout.part import first_findings
from bycatch.inputs.sql import any_of, count_of
from bycatch.inputs.values.casts import trimmed
from bycatch.sql import literal, literals, scalar

_MOST_FOOTER_ROWS = 50
_FOOTER_OPENING = re.compile(
    r"(?:sources?|notes?|exported|generated|created|printed|downloaded|elapsed|completion time)\b.*[ :]"
    r"|end of |[*#†]+ ?[^\W\d]+ |```",
    re.IGNORECASE,
)
_ROW_COUNT = re.compile(r"\(?(\d[\d,. ]*) (?:rows?|records?|row\(s\))(?: selected| affected)?\.?\)?", re.I)


def may_be_stray(cells: FileCells, scan: Scan) -> str:
    """A cheap SQL condition that is true of every stray row, and of hardly any row of data."""
    solid = [
        f"c{index} between '0' and '{{'" if kind == "VARCHAR" else f"c{index} is not null"
        for index, kind in enumerate(cells.types)
    ]
    ragged = "when width is not null then true" if scan.marks_ragged_rows else ""
    names = cells.header.names
    named = [index for index in cells.text_indexes if names[index]]
    header = f"when c{named[0]} = {literal(names[named[0]])} then true" if named else ""
    first_are_solid = " and ".join(solid[:2])
    return f"case {ragged} {header} when {first_are_solid} then false else {count_of(solid)} < 2 end"


@dataclass
class StrayRows:
    """Lists the stray rows of the table `staged` in the table `listing`, each with its `kind`."""

    session: DuckDBPyConnection
    cells: FileCells
    scan: Scan
    staged: str
    listing: str
    findings: list[Finding] = field(default_factory=list)

    def find(self) -> None:
        cells = self.cells
        row = ", ".join(f"c{index}::varchar" for index in cells.indexes)
        texts = f"list_transform([{row}], lambda cell: {trimmed('cell')})"
        names = f"list_filter([{literals(cells.header.names)}], lambda name: name != '')"
        width = "width" if self.scan.marks_ragged_rows else "null::integer"
        like_header = [
            f"c{index} > '@' and contains(lower(c{index}), lower({literal(name)}))"
            for index in cells.text_indexes[:2]
            for name in cells.header.names[:8]
            if name
        ]
        self.session.execute(f"""
            create or replace table {self.listing} as
            with candidates as (
                select rowid as position, {width} as width,
                    list_filter({texts}, lambda text: text != '') as texts
                from {self.staged} where {any_of([may_be_stray(cells, self.scan), *like_header])}
            )
            select *, case
                when len(texts) = 0 then 'blank'
                when regexp_full_match(array_to_string(texts, ' '), '[-=_+ ]*[-=_]{{3}}[-=_+ ]*')
                    and len(list_filter(texts, lambda text: strlen(text) < 2)) < len(texts) then 'rule'
                when {_lower("texts")} = {_lower(names)} then 'header'
                when list_sort({_lower("texts")}) = list_sort({_lower(names)}) then 'other header'
                when width is not null then 'ragged'
            end as kind
            from candidates
        """)
        self._find_footers()
        self.session.execute(f"delete from {self.listing} where kind is null")

    def report(self) -> list[Finding]:
        width, separator = len(self.cells.types), self.cells.separator
        ragged = (
            f"The row has {{}} cells and the header has {width}, so its values may be in the wrong columns. "
            f"Add what is missing, or put quotes around a value that has {separator!r} in it."
        )
        again = "The header is repeated here"
        moved = f"{again} in another order. Keep the rows below it in a file of their own."
        return [
            *self.findings,
            *self._of_kind("ragged", "error", "ragged_row", ragged),
            *self._of_kind("other header", "error", "repeated_header", moved),
            *self._of_kind("header", "warning", "repeated_header", f"{again}, and was left out. Delete it."),
            *self._of_kind("rule", "note", "skipped_row", "A line of dashes was left out."),
        ]

    def _of_kind(self, kind: str, severity: Severity, check: str, message: str) -> list[Finding]:
        def describe(position: int, width: int | None, texts: list[str]) -> Finding:
            worded = message.replace("{}", str(width), 1)
            return self._finding(severity, check, worded, position, " | ".join(texts))

        query = f"select position, width, texts from {self.listing} where kind = '{kind}'"
        return first_findings(self.session, query, describe)

    def _finding(self, severity: Severity, check: str, message: str, position: int, text: str) -> Finding:
        return Finding(
            severity, check, message, self.cells.file, self.cells.first_row + position, value=text[:200]
        )

    def _find_footers(self) -> None:
        """Finds notes below the last row of data, which follow a blank row or open as 'Source:' does."""
        end = scalar(self.session, f"select count(*) from {self.staged}")
        tail = []
        for position, width, texts, kind in self.session.execute(
            f"select position, width, texts, kind from {self.listing} where kind is distinct from 'blank' "
            f"order by position desc limit {_MOST_FOOTER_ROWS}"
        ).fetchall():
            # An unquoted remark is split at its commas or spaces.
            text = " ".join(texts)
            is_remark = len(texts) == 1 or (
                width and (_FOOTER_OPENING.match(text) or _ROW_COUNT.fullmatch(text))
            )
            if not is_remark or self._rows_of_data(position + 1, end) or len(self.cells.types) == 1:
                break
            if kind != "rule":
                tail.append((position, text))
            end = position
        below_gap = False
        for position, text in reversed(tail):
            below_gap = below_gap or (position > 0 and not self._rows_of_data(position - 1, position))
            is_prose = len(re.findall(r"[^\W\d]{2,}", text)) >= 3
            if _ROW_COUNT.fullmatch(text) or _FOOTER_OPENING.match(text) or (below_gap and is_prose):
                self._leave_out_footer(position, text)

    def _rows_of_data(self, start: int, end: int) -> int:
        listed = f"position >= {start} and position < {end} and kind in ('blank', 'rule', 'header', 'footer')"
        return end - start - scalar(self.session, f"select count(*) from {self.listing} where {listed}")

    def _leave_out_footer(self, position: int, text: str) -> None:
        severity: Severity = "warning"
        message = "This row reads as a remark below the table, and was left out. Delete it, or complete it."
        if stated := _ROW_COUNT.fullmatch(text):
            rows = self._rows_of_data(0, position)
            severity, message = "note", "This count of rows agrees with the table, and was left out."
            if int(re.sub(r"\D", "", stated[1])) != rows:
                severity = "error"
                message = (
                    f"The table has {rows:,} rows, not this many. Export it again. Delete this row only if "
                    "you added or removed the others yourself."
                )
        self.findings.append(self._finding(severity, "footer_row", message, position, text))
        self.session.execute(f"update {self.listing} set kind = 'footer' where position = {position}")


def _lower(texts: str) -> str:
    return f"list_transform({texts}, lambda text: lower(text))"
