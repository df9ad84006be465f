"""Reads dates, and tells the order of day, month and year from the whole column."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from bycatch.inputs.formats.cells import EXCEL_EPOCH, TYPED_NUMBER
from bycatch.inputs.values.distinct import MISSING_WORDS, ColumnRemark, ParsedColumn, plain
from bycatch.inputs.values.numbers import number, numeric_codes, spreadsheet_error

# Databases and spreadsheets write 1899, 1900 and 9999 where they have no date.
FIRST_YEAR, LAST_YEAR = 1901, 2099
# Two-digit years run from 1950 to 2049, as in Oracle.
_CENTURY_STARTS = 1950
# An order that needs a two-digit year from here on yields to one that does not: 31/03/09 is not in 2031.
_UNLIKELY_FROM = 2030
# Day counts below this are 1927 to 1969 to Excel, and 1987 to 2029 to SAS.
_SURELY_EXCEL = (date(1970, 1, 1) - EXCEL_EPOCH).days

_ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
# English, French, Spanish, Portuguese, Italian, German, Dutch and Scandinavian, without accents.
_MONTH_NAMES = (
    "january janvier enero janeiro gennaio januar januari",
    "february fevrier febrero fevereiro febbraio februar februari",
    "march mars marzo marco marz mrz maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juin junio junho giugno juni",
    "july juillet julio julho luglio juli",
    "august aout agosto augustus augusti",
    "september septembre septiembre setembro settembre",
    "october octobre octubre outubro ottobre oktober",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro dicembre dezember desember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}

_TIME = re.compile(
    r"(?:[ t:_]|, )\s*(?:(?:[01]?\d|2[0-4])(?::[0-5]\d(?::[0-6]\d)?|\.[0-5]\d\.[0-5]\d)(?:[.,:]\d+)?"
    r"|(?<=\d{8}t)\d{4,6}) ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[a-z]{1,2}[sd]t|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[., ]*")
_SHAPE = re.compile(r"(\d+|[a-z]+)(?:[-/., ]{0,3})(\d+|[a-z]+)(?:[-/., ]{0,3})(\d+|[a-z]+)?\.?")

# Year, month and day, which need not make a date.
Parts = tuple[int, int, int]
# What a text means under each order, or under _ANY where it means one thing.
Meanings = dict[str, Parts]
_ANY = "any"


@dataclass(frozen=True)
class DateStyle:
    stated: str | None = None
    # The order that the table's other files use, if they use just one.
    elsewhere: str | None = None
    epoch: date = EXCEL_EPOCH
    missing: Collection[str] = ()
    month_matters: bool = True


def read_dates(texts: Iterable[str], style: DateStyle) -> ParsedColumn[date]:
    reading: ParsedColumn[date] = ParsedColumn()
    codes = numeric_codes(style.missing)
    days, meanings = {}, {}
    for text in sorted(texts):
        bare = plain(text.removeprefix(TYPED_NUMBER))
        if bare.upper() in MISSING_WORDS or bare in style.missing or (codes and number(bare, ".") in codes):
            continue
        if serial := _day_count(bare, style.epoch):
            days[text] = serial
        elif found := _meanings(_without_time(bare), style.stated):
            meanings[text] = found
        else:
            reading.problems[text] = _not_a_date(bare)
    order = _decide_order(
        {text: found for text, found in meanings.items() if _ANY not in found}, style, reading
    )
    for text, found in meanings.items():
        if value := _date(found.get(_ANY) or found.get(order)):
            reading.values[text] = value
        else:
            reading.problems[text] = _impossible(text, None if _ANY in found else order)
    _read_day_counts(days, style.epoch, reading)
    if style.month_matters:
        _notice_swapped_dates(meanings, order, reading)
    return reading


def _without_time(text: str) -> str:
    if not text.isascii():
        spaced = re.sub("[年月日년월일]", " ", text).strip()
        text = "".join(
            part for part in unicodedata.normalize("NFD", spaced) if not unicodedata.combining(part)
        )
    text = _TIME.sub("", _WEEKDAY.sub("", text.lower())).strip()
    return re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| de(?= )", "", text)


def _day_count(text: str, epoch: date) -> int | None:
    # In a CSV file or a workbook, four digits are far more likely a year than a day in the 1920s.
    match = re.fullmatch(r"(\d{5}|\d{4})(?:[.,]\d+)?", text, re.ASCII)
    if match is None or (len(match[1]) == 4 and (epoch.year < 1960 or 1900 <= int(match[1]) <= LAST_YEAR)):
        return None
    return int(match[1])


def _meanings(text: str, stated: str | None) -> Meanings:
    if digits := re.fullmatch(r"(\d{6,8}|\d{12}|\d{14})(?:\.0+)?", text, re.ASCII):
        return _run_together(digits[1], stated)
    fields = re.findall(r"\d+|[a-z]+", text, re.ASCII)
    if not _SHAPE.fullmatch(text) or len(fields) not in (2, 3):
        return {}
    if len(fields) == 2:
        year, month = sorted(fields, key=lambda field: not (field.isdigit() and len(field) == 4))
        # 2009.5 is half-way through a year, not May.
        parts = (
            None if len(year) != 4 or re.fullmatch(r"\d+[.,]\d+", text) else _parts([year, month, "1"], "ymd")
        )
        return {_ANY: parts} if parts else {}
    found = {order: parts for order in _ORDER_NAMES if (parts := _parts(fields, order))}
    if "dmy" in found and fields[1].isalpha() and stated != "ymd":
        # 14-MAR-09 is Oracle's and Excel's form, with the day first.
        return {_ANY: found["dmy"]}
    return {_ANY: next(iter(found.values()))} if len(found) == 1 else found


def _run_together(digits: str, stated: str | None) -> Meanings:
    if len(digits) == 6:
        # 200903 may be a month, or a day in three ways.
        parts = stated and _parts([digits[:2], digits[2:4], digits[4:]], stated)
        return {_ANY: parts} if parts else {}
    # A spreadsheet drops the first zero of 01032009.
    digits = digits.zfill(8)[:8]
    year_first = (int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    if digits[4:6] not in ("19", "20"):
        return {_ANY: year_first}
    fields = [digits[:2], digits[2:4], digits[4:]]
    return {order: parts for order in ("dmy", "mdy") if (parts := _parts(fields, order))}


def _parts(fields: list[str], order: str) -> Parts | None:
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    month_number = int(month) if month.isdigit() and len(month) <= 2 else _MONTHS.get(month)
    if month_number is None or not (year + day).isdigit() or len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year) if len(year) == 4 else _CENTURY_STARTS + (int(year) - _CENTURY_STARTS) % 100
    return full_year, month_number, int(day)


def _date(parts: Parts | None) -> date | None:
    try:
        return date(*parts) if parts and FIRST_YEAR <= parts[0] <= LAST_YEAR else None
    except ValueError:
        return None


def _decide_order(open_texts: dict[str, Meanings], style: DateStyle, reading: ParsedColumn[date]) -> str:
    if not open_texts:
        return _ANY
    dates = {order: [_date(found.get(order)) for found in open_texts.values()] for order in _ORDER_NAMES}
    if style.stated and any(style.stated in found for found in open_texts.values()):
        return style.stated
    fit = {
        order: (sum(map(bool, values)), all(value.year < _UNLIKELY_FROM for value in values if value))
        for order, values in dates.items()
    }
    best = [order for order in _ORDER_NAMES if fit[order] == max(fit.values())]
    if len(best) == 1:
        reading.proves = best[0]
    elif style.elsewhere in best:
        best = [style.elsewhere]
    for text, *values in zip(open_texts, *(dates[order] for order in best), strict=True):
        if len({value if style.month_matters else value and value.year for value in values}) > 1:
            reading.remarks.append((text, _ambiguous(text, dict(zip(best, values, strict=True)))))
            return best[0]
    example = next(
        ((text, value) for text, value in zip(open_texts, dates[best[0]], strict=True) if value), None
    )
    if example and len(best) == 1:
        message = (
            f"Dates were read as {_ORDER_NAMES[best[0]]}, so '{example[0]}' is {example[1]}. "
            "If that is wrong, set `date_order`."
        )
        reading.remarks.append((example[0], ColumnRemark("date_order", message, "note")))
    return best[0]


def _read_day_counts(days: dict[str, int], epoch: date, reading: ParsedColumn[date]) -> None:
    if not days:
        return
    for text, count in days.items():
        value = epoch + timedelta(days=count)
        if FIRST_YEAR <= value.year <= LAST_YEAR:
            reading.values[text] = value
        else:
            reading.problems[text] = _impossible(text, None)
    text = max(days, key=days.__getitem__)
    meaning = f"{days[text]} is {epoch + timedelta(days=days[text])}"
    if epoch == EXCEL_EPOCH and days[text] < _SURELY_EXCEL:
        message = (
            f"Dates are written as counts of days. To a spreadsheet {meaning}, but SAS and R count from 1960 "
            "and 1970. Export the column as dates, such as 2009-03-14, or name a column of years in `year`."
        )
        reading.remarks.append((text, ColumnRemark("ambiguous_format", message)))
    else:
        message = f"Numbers were read as days since {epoch}, so {meaning}. If not, export them as dates."
        reading.remarks.append((text, ColumnRemark("date_order", message, "note")))


def _notice_swapped_dates(meanings: dict[str, Meanings], order: str, reading: ParsedColumn[date]) -> None:
    """A spreadsheet of the other order turns 05/03 into the wrong date, and leaves 14/03 as text."""
    converted = [text for text, found in meanings.items() if _ANY in found]
    left = [found[order] for found in meanings.values() if order in found]
    if min(len(converted), len(left)) < 5:
        return
    if all(meanings[text][_ANY][2] <= 12 for text in converted) and all(day > 12 for _, _, day in left):
        message = (
            "Every date up to the 12th of a month is in one form, and every later one in another. "
            "A spreadsheet has probably swapped day and month in the first kind. "
            "Import the original dates again, as text."
        )
        reading.remarks.append((converted[0], ColumnRemark("ambiguous_format", message)))


def _ambiguous(text: str, dates: dict[str, date | None]) -> ColumnRemark:
    readings = " or ".join(str(value) for value in dict.fromkeys(dates.values()) if value)
    keys = " or ".join(f"`date_order: {order}`" for order in dates)
    message = (
        f"'{text}' could be {readings}, and no other date tells which. Set {keys} beside this table's `file`."
    )
    return ColumnRemark("ambiguous_format", message)


def _impossible(text: str, order: str | None) -> ColumnRemark:
    within = f" in this column's order ({_ORDER_NAMES[order]}; see `date_order`)" if order else ""
    message = (
        f"'{text.strip()}' is no day between {FIRST_YEAR} and {LAST_YEAR}{within}. "
        "Correct it, or if it means 'not recorded', list it under `missing`."
    )
    return ColumnRemark("impossible_date", message)


def _not_a_date(text: str) -> ColumnRemark:
    if re.fullmatch(r"\d{4}(\.0+)?", text):
        remedy = "If the column has years, name it in `year` instead of `date`."
    elif re.fullmatch(r"\d{6}", text):
        remedy = "If it is a day with a two-digit year, set `date_order`."
    else:
        remedy = "Write it as 2009-03-14, or if it means 'not recorded', list it under `missing`."
    return spreadsheet_error(text) or ColumnRemark(
        "unparseable_value", f"'{text[:60]}' is not a date. {remedy}"
    )
