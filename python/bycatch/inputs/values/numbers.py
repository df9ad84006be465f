"""Reads numbers and clock times as they are written in any country."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from bycatch.inputs.formats.cells import TYPED_NUMBER
from bycatch.inputs.formats.workbook_faults import UNCALCULATED
from bycatch.inputs.values.distinct import MISSING_WORDS, SPREADSHEET_ERROR, ColumnRemark, ParsedColumn, plain

_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def _grammar(decimal: str) -> re.Pattern[str]:
    mark, group = re.escape(decimal), f"[{_OTHER_MARK[decimal]} ']"
    thousands = rf"[1-9]\d{{0,2}}(?P<group>{group})\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if decimal == "." else ""
    whole = rf"(?:{lakhs}{thousands}|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {mark: _grammar(mark) for mark in _OTHER_MARK}
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_SAS_MISSING = re.compile(r"\.[A-Z_]")
_CLOCK = re.compile(
    r"(?:\S{6,11}[ T:])??(\d{1,2})[:h]([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?"
    r" ?(?:([ap])\.?m\.?)?(?:Z| ?UTC| ?[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)


def number(text: str, decimal: str) -> float | None:
    if _GRAMMARS[decimal].fullmatch(text):
        digits = text.replace(_OTHER_MARK[decimal], "").replace(" ", "").replace("'", "")
        return float(digits.replace(decimal, "."))
    return float(text) if _INFINITE.fullmatch(text) else None


def clock_time(text: str, form: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hours, minutes, seconds = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[4] in "pP")
    if (hours, minutes, seconds) > (24, 0, 0):
        return None
    return 100 * hours + minutes if form == "hhmm" else hours + minutes / 60 + seconds / 3600


def labelled_year(text: str) -> int | None:
    """The first year of a label such as 2019/20 or 2019-2020, whose second year must be the next."""
    match = re.fullmatch(r"(\d{4}) ?[/–-] ?(\d\d|\d{4})", text, re.ASCII)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def marks_shown(texts: Iterable[str]) -> Counter[str]:
    """For each decimal mark, how many of the texts are numbers with it and not with the other."""
    shown: Counter[str] = Counter()
    for text in texts:
        if "." in text or "," in text:
            fitting = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text.strip(" "))]
            if len(fitting) == 1:
                shown[fitting[0]] += 1
    return shown


def numeric_codes(codes: Iterable[str]) -> list[float]:
    """The missing codes that are numbers, so that -999 also stands for -999.0."""
    values = (number(code.strip(), ".") for code in codes)
    return [value for value in values if value is not None]


@dataclass(frozen=True)
class NumberStyle:
    """What is known of a column's numbers before its own values are looked at."""

    stated: str | None = None
    # The mark that the rest of the table uses, if it uses just one.
    elsewhere: str | None = None
    separator: str | None = None
    missing: Collection[str] = ()
    # Set where a clock time may stand for a number.
    clock: str | None = None
    is_year: bool = False

    @property
    def point_is_expected(self) -> bool:
        """Whether 1.234 is a little over one, unless its own column says otherwise."""
        return (self.stated or self.elsewhere or ("." if self.separator in (",", None) else None)) == "."


def read_numbers(texts: Iterable[str], style: NumberStyle) -> ParsedColumn[float]:
    reading: ParsedColumn[float] = ParsedColumn()
    written, labels = {}, {}
    for text in texts:
        bare = plain(text.removeprefix(TYPED_NUMBER))
        if bare.upper() in MISSING_WORDS or bare in style.missing or _SAS_MISSING.fullmatch(bare):
            continue
        if text.startswith(TYPED_NUMBER) and (value := number(bare, ".")) is not None:
            reading.values[text] = value
        elif style.is_year and (year := labelled_year(bare)) is not None:
            reading.values[text] = labels[text] = year
        else:
            written[text] = bare
    if labels:
        example = min(labels)
        message = f"A label names its first calendar year, so '{example}' is {labels[example]}."
        reading.remarks.append((example, ColumnRemark("year_label", message, "note")))
    mark = _decide_mark(written, style, reading)
    for text, bare in written.items():
        value = number(bare, mark)
        if value is None and style.clock:
            value = clock_time(bare, style.clock)
        if value is None:
            reading.problems[text] = _why_not(bare, mark, style)
        else:
            reading.values[text] = value
    if style.clock:
        _read_midnights(written, reading)
    codes = set(numeric_codes(style.missing))
    reading.values = {text: value for text, value in reading.values.items() if value not in codes}
    return reading


def _read_midnights(written: dict[str, str], reading: ParsedColumn[float]) -> None:
    """Among dates with times, a workbook gives a time of 00:00 as the date alone."""
    if any(re.match(r"\d{4}-\d\d-\d\d ", written.get(text, "")) for text in reading.values):
        for text in [text for text in reading.problems if re.fullmatch(r"\d{4}-\d\d-\d\d", written[text])]:
            del reading.problems[text]
            reading.values[text] = 0


def _decide_mark(written: dict[str, str], style: NumberStyle, reading: ParsedColumn[float]) -> str:
    if style.stated:
        return style.stated
    shown = marks_shown(written.values())
    two_ways = sorted(
        text
        for text, bare in written.items()
        if ("." in bare or "," in bare) and all(grammar.fullmatch(bare) for grammar in _GRAMMARS.values())
    )
    if shown:
        mark = reading.proves = "," if shown[","] > shown["."] else "."
    elif not two_ways:
        return "."
    elif likely := _likely_mark([written[text] for text in two_ways], written.values(), style):
        mark = likely
    else:
        reading.remarks.append((two_ways[0], _ambiguous(written[two_ways[0]])))
        return "."
    changed = (text for text, bare in written.items() if "," in bare or (mark == "," and "." in bare))
    example = min((text for text in changed if number(written[text], mark) is not None), default=None)
    if example is not None:
        message = (
            f"The decimal mark was taken to be a {_MARK_NAMES[mark]}, so '{example}' is "
            f"{number(written[example], mark):.15g}. If that is wrong, set `decimal`."
        )
        reading.remarks.append((example, ColumnRemark("decimal_mark", message, "note")))
    return mark


def _likely_mark(two_ways: list[str], column: Collection[str], style: NumberStyle) -> str | None:
    """The mark of a column whose only marks stand before three digits, as in 1,234."""
    marks = {"," if "," in text else "." for text in two_ways}
    whole = [len(text) for text in column if text.isdecimal()]
    if len(marks) > 1:
        return style.elsewhere
    (seen,) = marks
    if style.elsewhere == seen or (seen == "." and style.point_is_expected):
        return seen
    if whole and max(whole) > 3:
        # Thousands are not grouped in this column, so the mark is a decimal one or the column is mixed.
        return seen if style.elsewhere is None and style.separator != seen else None
    if style.elsewhere:
        return style.elsewhere
    if 3 in whole and any(text.endswith("0") for text in two_ways):
        # Whatever wrote 987 without decimals would not have kept the last zero of 1,230 if it were one.
        return _OTHER_MARK[seen]
    # 987 beside "1,234", in a file from a country where commas part columns and so not decimals.
    return "." if whole and style.separator == "," else None


def _ambiguous(text: str) -> ColumnRemark:
    message = (
        f"'{text}' could be {number(text, '.'):g} or {number(text, ','):g}, and nothing else in the table "
        "tells which. Set `decimal: '.'` or `decimal: ','` beside this table's `file`."
    )
    return ColumnRemark("ambiguous_format", message)


def spreadsheet_error(text: str) -> ColumnRemark | None:
    if text == UNCALCULATED:
        message = "The cell has a formula that was never calculated. Open the workbook and save it again."
    elif re.fullmatch(SPREADSHEET_ERROR, text):
        message = f"The cell has the spreadsheet error {text}. Correct it, or list it under `missing`."
    else:
        return None
    return ColumnRemark("unparseable_value", message)


def _why_not(text: str, mark: str, style: NumberStyle) -> ColumnRemark:
    if error := spreadsheet_error(text):
        return error
    if number(text, _OTHER_MARK[mark]) is not None:
        problem = f"a number with this column's decimal {_MARK_NAMES[mark]}. Correct it, or set `decimal`."
    elif style.is_year:
        problem = (
            "a year, or a label of two years in a row such as 2019/20. Correct it, name the column as `date` "
            "if it has dates or months, or list it under `missing` if it means 'not recorded'."
        )
    elif not style.clock and clock_time(text, "hours") is not None:
        problem = "a number. Write a duration as a decimal, such as 4.5 for 4:30."
    else:
        kind = "a number or a clock time" if style.clock else "a number"
        problem = f"{kind}. Correct it, or if it means 'not recorded', list it under `missing`."
    return ColumnRemark("unparseable_value", f"'{text[:60]}' is not {problem}")
