"""Finds totals rows, which would count everything twice.

A label alone proves little: 'total' is also a kind of length, and Total Eclipse a vessel. So the rows that
carry one are compared with the others.
"""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding, Severity
from bycatch.inputs.formats.cells import FileCells
from bycatch.inputs.layout.part import first_findings
from bycatch.inputs.sql import any_of
from bycatch.inputs.values.casts import trimmed
from bycatch.sql import literal

_TOTAL = (
    "(?:(?:grand|sub|sous|overall|annual|yearly|gran)[- _]?)?"
    "(?:totals?|totaux|totale[sn]?|totaal|totalt|totais)(?: g[eé]n[eé]ral| geral)?"
    "|sums?|summe|summa|somme|suma|soma|gesamt(?:summe|ergebnis)?|insgesamt|i alt|samtals"
    "|итого|всего|合計|総計|小計|合计|总计|합계"
)
# Spelt out, since a Unicode class such as \pL takes tens of milliseconds to compile.
_MARGIN = r"[\t -/:-@\[-`\x{a0}：]*"
# A row with such a label is nearly always a totals row.
_SURE = f"{_MARGIN}(?:{_TOTAL}){_MARGIN}"
# A row with such a label is a totals row only if its numbers add up.
_POSSIBLE = rf"{_MARGIN}(?:(?:{_TOTAL})[ :_(].+|.+[ _](?:sub)?totals?|all(?: [a-z]+)?|overall){_MARGIN}"

_FEW_COLUMNS = 30


def is_total(label: str) -> bool:
    return bool(re.fullmatch(rf"\W*(?:{_TOTAL})\W*", label, re.IGNORECASE))


def may_be_label(text: str) -> str:
    pattern = literal(f"(?i){_SURE}|{_POSSIBLE}")
    is_number = f"{text} between '-.' and ':' and not contains({text}, ' ')"
    return f"case when {is_number} then false else regexp_full_match({text}, {pattern}) end"


def has_label(indexes: Sequence[int]) -> str:
    """Whether any of a row's cells may be a label."""
    cells = [f"c{index}" for index in indexes]
    if len(cells) <= _FEW_COLUMNS:
        return any_of(map(may_be_label, cells))
    # Slower for each row, but the pattern is compiled once and not once a column.
    return f"len(list_filter([{', '.join(cells)}], lambda cell: {may_be_label('cell')})) > 0"


@dataclass(frozen=True)
class _Tally:
    rows: int
    last: int
    # Cells that are filled, by column of the file.
    filled: list[int]
    # Sums, and counts of values other than zero, by column of numbers.
    sums: list[float]
    nonzero: list[int]


@dataclass
class TotalsRows:
    """Finds the totals among `rows`, a query of each row's `position`, cells and values."""

    session: DuckDBPyConnection
    cells: FileCells
    rows: str
    # The names of the values that are numbers, and the columns of the file that the study uses.
    numbers: Sequence[str]
    used: Collection[int]

    def find(self) -> tuple[list[Finding], str]:
        """The findings, and a query for the positions of the rows that are surely totals."""
        labelled = has_label(self.cells.text_indexes)
        groups = self._groups()
        findings, totals = [], []
        for index, sure, condition in groups:
            others = self._tally(f"not ({labelled})")
            if not others.rows:
                # Another column has a label in every row, so that one is a real level.
                others = self._tally(f"not {has_label([index])}")
            severity = self._judge(index, sure, self._tally(condition), others)
            if severity:
                findings += self._findings(index, condition, severity)
            if severity == "error":
                totals.append(condition)
        once_a_row = {
            finding.row: finding for finding in sorted(findings, key=lambda item: item.severity != "warning")
        }
        return list(once_a_row.values()), f"select position from ({self.rows}) where {any_of(totals)}"

    def _groups(self) -> list[tuple[int, bool, str]]:
        """Subtotals and a grand total each add up to the data, so each kind of label is judged by itself."""
        indexes = self.cells.text_indexes
        found = self.session.execute(f"""
            with cells as (
                select distinct unnest({indexes}::integer[]) as place,
                    unnest([{", ".join(f"c{index}" for index in indexes)}]::varchar[]) as cell
                from ({self.rows}) where {has_label(indexes)}
            )
            select distinct place, {self._kind_of_label("cell")} as label
            from cells where label is not null order by all
        """).fetchall()
        return [
            (index, not label.startswith("?"), f"{self._kind_of_label(f'c{index}')} = {literal(label)}")
            for index, label in found
        ]

    @staticmethod
    def _kind_of_label(cell: str) -> str:
        return (
            f"case when {may_be_label(cell)} then case "
            f"when regexp_full_match({cell}, {literal(f'(?i){_SURE}')}) "
            f"then regexp_replace(lower({cell}), '{_MARGIN}', '', 'g') "
            rf"when regexp_matches({cell}, '(?i)^\W*(over)?all\b') then '?all' else '?total' end end"
        )

    def _tally(self, condition: str) -> _Tally:
        filled = ", ".join(f"count(nullif(trim(c{index}::varchar), ''))" for index in self.cells.indexes)
        sums = ", ".join(f"coalesce(sum({name}) filter (isfinite({name})), 0)" for name in self.numbers)
        nonzero = ", ".join(f"count(*) filter (isfinite({name}) and {name} != 0)" for name in self.numbers)
        query = f"select count(*), coalesce(max(position), -1), [{filled}], [{sums}], [{nonzero}]"
        return _Tally(*self.session.execute(f"{query} from ({self.rows}) where {condition}").fetchall()[0])

    def _judge(self, index: int, sure: bool, group: _Tally, others: _Tally) -> Severity | None:
        if not others.rows:
            return None
        gaps = sum(
            own == 0 and usual == others.rows for own, usual in zip(group.filled, others.filled, strict=True)
        )
        is_last = group.rows == 1 and group.last > others.last
        if _adds_up(group, others, 0.01 if sure else 0.001):
            return "error"
        if not sure:
            return "error" if is_last and gaps >= max(2, others.filled.count(others.rows) / 2) else None
        if gaps or is_last or (index in self.used and group.rows <= 2):
            return "error"
        return "warning" if group.rows <= others.rows else None

    def _findings(self, index: int, condition: str, severity: Severity) -> list[Finding]:
        message = (
            "This is a totals row, which would count the rows that it sums a second time. Delete it."
            if severity == "error"
            else "This row is labelled as a total but is not like one. It was kept; if it is one, delete it."
        )
        cells = self.cells
        name, label = cells.header.names[index] or None, trimmed(f"c{index}")
        return first_findings(
            self.session,
            f"select position + {cells.first_row}, {label} from ({self.rows}) where {condition}",
            lambda row, text: Finding(severity, "totals_row", message, cells.file, row, name, text),
            MOST_FINDINGS_A_CHECK if severity == "error" else 1,
        )


def _adds_up(group: _Tally, others: _Tally, rounding: float) -> bool:
    pairs = list(zip(group.sums, others.sums, strict=True))
    # With about as many rows on each side, any two sums are close, so only exact agreement counts.
    exact = [own != 0 and math.isclose(own, rest) for own, rest in pairs]
    if group.rows > 1 and len(exact) > 1 and all(exact):
        return True
    return any(
        rest != 0
        and parts >= max(3, 1.5 * wholes)
        and wholes >= group.rows / 2
        and math.isclose(own, rest, rel_tol=rounding)
        for (own, rest), wholes, parts in zip(pairs, group.nonzero, others.nonzero, strict=True)
    )
