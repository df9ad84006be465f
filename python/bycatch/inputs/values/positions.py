"""Reads the parts of a position: degrees as they are written, hemispheres, and the codes of squares.

No remark quotes a cell, because findings reach the report and a haul's position must not.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from bycatch.inputs.formats.cells import TYPED_NUMBER
from bycatch.inputs.types import Notation
from bycatch.inputs.values.distinct import MISSING_WORDS, ColumnRemark, ParsedColumn, plain
from bycatch.inputs.values.numbers import NumberStyle, number, numeric_codes, read_numbers

_SIDES = {
    "north": {"N": 1, "NORTH": 1, "S": -1, "SOUTH": -1},
    "east": {"E": 1, "EAST": 1, "W": -1, "WEST": -1},
}
_NAMES = {"north": "latitude", "east": "longitude"}
# The signs of latitude and longitude in each of the CWP's quadrants.
_QUADRANTS = {"1": (1, 1), "2": (-1, 1), "3": (-1, -1), "4": (1, -1)}
# Agencies disagree on what the other first digits mean.
_CWP_SIZES = {"5": 1, "6": 5}
_ICES_LETTERS = "ABCDEFGHJKLM"

_MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "´": "'", "‘": "'", "″": '"', "”": '"', "“": '"'})
_SIDE = "NORTH|SOUTH|EAST|WEST|[NSEW]"
_SIDED = re.compile(rf"(?:({_SIDE}) ?)?(.*?)(?: ?({_SIDE}))?", re.DOTALL)
_PART = r"(\d{1,2}(?:[.,]\d*)?)"
_DEGREES = re.compile(
    rf"([+-]?) ?(\d+(?:[.,]\d*)?|[.,]\d+)"
    rf"""(?:(?: ?[°:D-] ?| ){_PART}(?:(?: ?[':-] ?| ){_PART} ?(?:"|'')?| ?')?| ?°)?""",
    re.ASCII,
)


class _Unreadable(ValueError):
    """Its text says what is wrong with a cell, and what to do."""


def degrees(text: str) -> float | None:
    """Decimal degrees, or degrees and minutes with or without seconds. Only the last may have decimals.

    >>> [degrees(text) for text in ("-45,5", "45°30'", "45 30 36", "-0:30", "45 60", "45.5 30")]
    [-45.5, 45.5, 45.51, -0.5, None, None]
    """
    found = _DEGREES.fullmatch(text)
    if not found:
        return number(text, ".") if "," not in text and " " not in text and "'" not in text else None
    written = [part.replace(",", ".") for part in found.groups()[1:] if part]
    parts = [float(part) for part in written]
    if any("." in part for part in written[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if found[1] == "-" else value


def ices_centre(code: str) -> tuple[float, float] | None:
    """Rows of 30' count from 01 at 36°N. Columns of 1° count from A0 at 44°W, and skip A4 to A9 and I.

    >>> [ices_centre(code) for code in ("37F3", "01A0", "01A4")]
    [(54.25, 3.5), (36.25, -43.5), None]
    """
    found = re.fullmatch(rf"(\d\d) ?([{_ICES_LETTERS}])(\d)", code, re.ASCII)
    if not found or found[1] == "00" or (found[2] == "A" and found[3] > "3"):
        return None
    west = -44 if found[2] == "A" else 10 * _ICES_LETTERS.index(found[2]) - 50
    return 35.75 + int(found[1]) / 2, west + int(found[3]) + 0.5


def cwp_centre(code: str) -> tuple[float, float] | None:
    """A size, a quadrant, and the latitude and longitude of the corner nearest to 0°N 0°E.

    >>> [cwp_centre(code) for code in ("5206066", "6435070", "6436070")]
    [(-6.5, 66.5), (37.5, -72.5), None]
    """
    found = re.fullmatch(r"([56])([1-4])(\d\d)(\d\d\d)", code, re.ASCII)
    if not found:
        return None
    size, (north, east) = _CWP_SIZES[found[1]], _QUADRANTS[found[2]]
    latitude, longitude = int(found[3]), int(found[4])
    if latitude % size or longitude % size or latitude >= 90 or longitude >= 180:
        return None
    return north * (latitude + size / 2), east * (longitude + size / 2)


def read_positions(texts: Iterable[str], style: NumberStyle, notation: Notation) -> ParsedColumn[float]:
    """A hemisphere or a quadrant is read as its sign, and a code as a coordinate of its centre."""
    if notation.form == "number":
        return _without_quotes(read_numbers(texts, style))
    reading: ParsedColumn[float] = ParsedColumn()
    codes, sides = set(numeric_codes(style.missing)), {}
    for text in texts:
        bare = " ".join(plain(text.removeprefix(TYPED_NUMBER)).split())
        if bare.upper() in MISSING_WORDS or bare in style.missing or number(bare, ".") in codes:
            continue
        bare = bare.translate(_MARKS).upper()
        try:
            if notation.is_code:
                reading.values[text] = _decoded(re.sub(r"\.0+$", "", bare), notation)
            else:
                reading.values[text], sides[text] = _angle(bare, notation)
        except _Unreadable as fault:
            reading.problems[text] = ColumnRemark("unparseable_value", str(fault))
    if -1 in sides.values():
        message = "This cell names no hemisphere, though others in its column do. Add its letter."
        for text in [text for text, side in sides.items() if not side and reading.values[text] > 0]:
            del reading.values[text]
            reading.problems[text] = ColumnRemark("unparseable_value", message)
    return reading


def _angle(text: str, notation: Notation) -> tuple[float, int]:
    """The signed value, and the sign of its letter or 0."""
    name, sided = _NAMES[notation.axis], _SIDED.fullmatch(text)
    assert sided
    before, rest, after = sided.groups()
    is_packed = notation.form == "packed"
    value = degrees(rest) if not is_packed or re.fullmatch(r"[+-]?[\d.,]+", rest) else None
    if value is None or (before and after):
        form = (
            "packed into one number, as `packed` says"
            if is_packed
            else "in degrees, such as -45.5, 45.5 S or 45°30'S, with minutes and seconds under 60"
        )
        raise _Unreadable(
            f"This is not a {name} {form}. Correct it, or list it under `missing` if it stands for a blank."
        )
    letter = before or after
    if not letter:
        return value, 0
    side = _SIDES[notation.axis].get(letter)
    if not side:
        raise _Unreadable(
            f"A {name} cannot be '{letter}'. Check that latitude and longitude are not swapped."
        )
    if not notation.takes_letters:
        raise _Unreadable(
            "This cell names its hemisphere, and study.yml gives that too. Remove the letter, or if every "
            "cell has one, remove `positive`, `hemisphere` or `quadrant` from the position."
        )
    if side > 0 > value:
        raise _Unreadable(
            f"This {name} has a minus sign and '{letter}', which disagree. Correct one of them."
        )
    return side * abs(value), side


def _decoded(text: str, notation: Notation) -> float:
    if notation.form == "hemisphere":
        sides = _SIDES[notation.axis]
        if text not in sides:
            letters = " or ".join(side for side in sides if len(side) == 1)
            raise _Unreadable(f"This is no hemisphere of a {_NAMES[notation.axis]}. Write {letters}.")
        return sides[text]
    readers: dict[str, tuple[Callable[[str], tuple[float, float] | None], str]] = {
        "quadrant": (_QUADRANTS.get, "This is no quadrant. Write 1 for NE, 2 for SE, 3 for SW or 4 for NW."),
        "ices": (
            ices_centre,
            "This is no ICES rectangle, such as 37F3. Correct it, or list it under `missing`. A spreadsheet "
            "turns a code such as 37E5 into a number: export the column again as text.",
        ),
        "cwp": (
            cwp_centre,
            "This is no CWP code of a 1° or 5° square: seven digits that start with 5 or 6, and then the "
            "quadrant. Correct it, or give the square's centre as `latitude` and `longitude`.",
        ),
    }
    read, message = readers[notation.form]
    if (pair := read(text)) is None:
        raise _Unreadable(message)
    return pair[notation.axis == "east"]


def _without_quotes(reading: ParsedColumn[float]) -> ParsedColumn[float]:
    unreadable = (
        "This is not a number with its column's decimal mark. Correct it, set `decimal`, or if it means "
        "'not recorded', list it under `missing`."
    )
    remarks = {
        "decimal_mark": "The decimal mark was told from the table's numbers. If it is wrong, set `decimal`.",
        "ambiguous_format": "The mark in this number could part thousands or decimals, and nothing else in "
        "the table tells which. Set `decimal: '.'` or `decimal: ','` beside this table's `file`.",
    }
    reading.problems = {text: replace(each, message=unreadable) for text, each in reading.problems.items()}
    reading.remarks = [(text, replace(each, message=remarks[each.check])) for text, each in reading.remarks]
    return reading
