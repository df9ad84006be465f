"""The result of parsing a column's distinct texts, and what the parsers share."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from bycatch.findings import Severity

Value = TypeVar("Value")

# In upper or lower case, these mean missing in a column of numbers or dates. In any other they are names.
MISSING_WORDS = ("", ".", "NA", "N/A", "NAN", "NULL", "<NA>", "NAT", "\\N")

SPREADSHEET_ERROR = r"#(?:N/A|[A-Z][A-Z/0]{2,15}[!?]|NV|#{2,})"

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_CHARACTERS = _FULL_WIDTH | str.maketrans("−’\u00a0\u2009\u202f\u3000", "-'    ")


def plain(text: str) -> str:
    """Turns the digits, signs and spaces of other keyboards into ASCII."""
    return text if text.isascii() else text.translate(_PLAIN_CHARACTERS)


@dataclass(frozen=True)
class ColumnRemark:
    """A finding that does not yet have its file and row."""

    check: str
    message: str
    severity: Severity = "error"


@dataclass
class ParsedColumn(Generic[Value]):
    # A text that is in neither of these is missing.
    values: dict[str, Value] = field(default_factory=dict)
    problems: dict[str, ColumnRemark] = field(default_factory=dict)
    # What is said once of the whole column, at the first cell with the given text.
    remarks: list[tuple[str, ColumnRemark]] = field(default_factory=list)
    # The decimal mark or date order that the column's own values prove.
    proves: str | None = None
