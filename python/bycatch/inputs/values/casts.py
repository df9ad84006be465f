"""SQL that reads a cell. It knows only plain numbers and dates, and says when it meets another kind."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from bycatch.inputs.formats.cells import FileCells
from bycatch.inputs.formats.headers import header_key, matching_columns
from bycatch.inputs.formats.parquet import NUMBER_TYPES
from bycatch.inputs.types import Column
from bycatch.inputs.values.dates import FIRST_YEAR, LAST_YEAR, DateStyle
from bycatch.inputs.values.distinct import MISSING_WORDS
from bycatch.inputs.values.numbers import NumberStyle, marks_shown, numeric_codes
from bycatch.sql import literal, literals
from bycatch.study.source import Source

NOT_PLAIN = "a cell is not a plain number or date"
GIVE_UP = f"error('{NOT_PLAIN}')"

PADDING = r"[\x00-\x20\x{a0}\x{2000}-\x{200b}\x{202f}\x{3000}\x{feff}]"


def trimmed(text: str) -> str:
    slowly = f"nfc_normalize(regexp_replace({text}, '^{PADDING}+|{PADDING}+$', '', 'g'))"
    return f"case when regexp_full_match({text}, '[!-~](?:[ -~]*[!-~])?') then {text} else {slowly} end"


@dataclass(frozen=True)
class Casts:
    """How the cells of one file become values."""

    cells: FileCells
    source: Source
    # The decimal marks and date orders that other columns and files of the table have proved.
    conventions: frozenset[str] = field(default_factory=frozenset)
    # For a column of moments, by index, the SQL that puts them on their local clock.
    clocks: Mapping[int, str] = field(default_factory=dict)
    _indexes: dict[str, int] = field(default_factory=dict)

    def index(self, column: Column) -> int:
        if column.header not in self._indexes:
            self._indexes[column.header] = matching_columns(self.cells.header.names, column.header)[0]
        return self._indexes[column.header]

    @cached_property
    def codes(self) -> list[str]:
        return [code.strip() for code in self.source.missing]

    @cached_property
    def _numeric_codes(self) -> str:
        return ", ".join(f"'{code}'::double" for code in numeric_codes(self.codes))

    @cached_property
    def sampled_marks(self) -> set[str]:
        """The decimal marks of the file's columns of numbers, used by the study or not."""
        marks = set()
        for index in self.cells.indexes:
            texts = {row[index].strip(" ") for row in self.cells.sample if index < len(row)}
            if 2 * sum(text[-1:].isdigit() for text in texts) >= len(texts - {""}):
                marks |= set(marks_shown(texts))
        return marks

    def number_style(self, column: Column) -> NumberStyle:
        marks = self.sampled_marks or self.conventions & {".", ","}
        return NumberStyle(
            stated=self.source.decimal,
            elsewhere=next(iter(marks)) if len(marks) == 1 else None,
            separator=self.cells.separator,
            missing=self.codes,
            clock=column.clock if column.kind == "measure" else None,
            is_year=column.is_year,
        )

    def date_style(self, column: Column) -> DateStyle:
        orders = self.conventions - {".", ","}
        elsewhere = next(iter(orders)) if len(orders) == 1 else None
        return DateStyle(
            self.source.date_order, elsewhere, self.cells.epoch, self.codes, column.month_matters
        )

    def _cell(self, index: int) -> str:
        return self.clocks.get(index, f"c{index}")

    def written(self, index: int) -> str:
        """A cell as the text that a CSV export would have."""
        cell = self._cell(index)
        match self.cells.types[index]:
            case "VARCHAR":
                return cell
            case "DOUBLE":
                whole = f"{cell} = trunc({cell}) and abs({cell}) < 1e21"
                return f"case when {whole} then {cell}::hugeint::varchar else {cell}::varchar end"
            case "DECIMAL":
                return rf"regexp_replace({cell}::varchar, '\.0*$|(\.\d*[1-9])0+$', '\1')"
        return f"{cell}::varchar"

    def unless_missing(self, text: str) -> str:
        return f"case when {text} not in ({literals(['', '.', *self.codes])}) then {text} end"

    def text(self, index: int) -> str:
        """A cell of a text column, before it is trimmed and its missing codes are blanked."""
        written = self.written(index)
        if (codes := self._numeric_codes) and self.cells.types[index] in NUMBER_TYPES:
            return f"case when c{index}::double not in ({codes}) then {written} end"
        return written

    def fingerprint(self) -> str:
        names, sample = self.cells.header.names, self.cells.sample
        used = [
            index
            for index in self.cells.indexes
            if names[index] or not sample or any(row[index : index + 1] not in ([], [""]) for row in sample)
        ]
        used.sort(key=lambda index: header_key(names[index]))
        return f"hash({', '.join(f'c{index}' for index in used)})"

    def plain(self, column: Column) -> str:
        """SQL for a number or a date. It raises NOT_PLAIN at a cell that cannot be read by itself."""
        index = self.index(column)
        cell, kind = self._cell(index), self.cells.types[index]
        if column.kind == "date":
            if kind in ("DATE", "TIMESTAMP") and not self.codes:
                inside = f"{cell} >= date '{FIRST_YEAR}-01-01' and {cell} < date '{LAST_YEAR + 1}-01-01'"
                return f"case when {inside} then {cell}::date when {cell} is not null then {GIVE_UP} end"
            return self._plain_date(self.written(index))
        if column.notation and column.notation.is_code:
            return f"case when {cell} is not null then {GIVE_UP} end::double"
        if kind in NUMBER_TYPES:
            return self._without_numeric_codes(f"{cell}::double")
        return self._without_numeric_codes(self._plain_number(self.written(index), self.number_style(column)))

    def _without_numeric_codes(self, value: str) -> str:
        if not (codes := self._numeric_codes):
            return value
        # The lambda names the value, which would otherwise be cast twice.
        return f"list_transform([{value}], lambda x: case when x not in ({codes}) then x end)[1]"

    def _missing_or_give_up(self, text: str) -> str:
        words = literals([*MISSING_WORDS, "NaN", "null"])
        return f"case when {text} not in ({words}) then {GIVE_UP} end"

    def _unless_coded(self, text: str) -> str:
        return f"when {text} in ({literals(self.codes)}) then null" if self.codes else ""

    def _plain_number(self, text: str, style: NumberStyle) -> str:
        # DuckDB would also take 1_000, +-1, nan and inf.
        plain = (
            f"({text} >= '.' or {text} between '-.' and '-:') and {text} < ':' and not contains({text}, '_')"
        )
        if style.stated == ",":
            plain += f" and not contains({text}, '.')"
        elif not style.point_is_expected:
            plain += f" and not regexp_matches({text}, '\\.\\d\\d\\d(\\D|$)')"
        rest = self._missing_or_give_up(text)
        cast = f"coalesce(try_cast({text} as double), {rest})"
        return f"case {self._unless_coded(text)} when {plain} then {cast} else {rest} end"

    def _plain_date(self, text: str) -> str:
        # DuckDB would also take 14-03-09, as a day in the year 14.
        inside = f"{text} >= '{FIRST_YEAR}' and {text} < '{LAST_YEAR + 1}'"
        with_time = literal(r"\d{4}-\d\d-\d\d[ T]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?Z?")
        rest = self._missing_or_give_up(text)
        return (
            f"case {self._unless_coded(text)} "
            f"when {inside} and {text} like '____-__-__' then coalesce(try_cast({text} as date), {rest}) "
            f"when {inside} and regexp_full_match({text}, {with_time}) "
            f"then coalesce(try_cast(left({text}, 10) as date), {rest}) else {rest} end"
        )
