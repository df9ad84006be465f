"""How the report writes a number, a share or a name."""

import math
from collections.abc import Sequence
from typing import Any

from bycatch.phrases import series_name
from bycatch.sql import Row

BLANK = "–"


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
    if 0.999 < share < 1 and not math.isclose(share, 1):
        return ">99.9%"
    return f"{100 * share:.2g}%" if share < 0.01 else f"{share:,.1%}"


def p_value(value: float | None) -> str:
    return BLANK if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def words(value: Any) -> str:
    return "" if value is None else str(value)


def code_words(value: str | None) -> str:
    return "" if value in (None, "ok") else str(value).replace("_", " ")


def withheld_note(row: Row) -> str:
    what = row.get("withheld")
    return "" if what is None else "withheld" if what == "all" else f"{what} withheld"


def series_title(rows: Sequence[Row]) -> str:
    return (
        f"{series_name(rows[0]['species'], rows[0]['disposition'])} in the analysis ‘{rows[0]['analysis']}’"
    )
