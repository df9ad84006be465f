"""The effort on each date of the hauls and of the logbook, in all and in each level of their factors."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.checks.inputs.tables import Inputs
from bycatch.study.base import fold
from bycatch.study.schema import Study

_MONTH = re.compile(r"(\w+[ _.])?(months?|mon|mth|mm|mes|mois)([ _.]?(no|num|number|name))?")
_QUARTER = re.compile(r"(\w+[ _.])?(quarters?|qtr|trimestre)|q")
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# A year is not judged if more than this share of its effort has no date.
MOST_UNDATED = 0.05
MOST_LEVELS = 50

# A factor and one of its levels, or None for the whole table.
Level = tuple[str, str] | None


class Day(NamedTuple):
    year: int
    date: date
    effort: float
    rows: int
    # The trips that began on it, where the table names trips.
    trips: int


def fishing_days(study: Study, inputs: Inputs) -> dict[Level, dict[str, list[Day]]]:
    """Each table's days, in order. Where a table has no date, a factor's month or quarter stands in."""
    periods: dict[str, str | None] = {}
    for name in ("hauls", "fleet"):
        if getattr(study.sources.get(name), "date", None):
            periods[name] = None
        elif field := _period_field(study, inputs, name):
            periods[name] = field
    used = {name for each in study.haul_analyses.values() for name in (*each.cell_factors, *each.where)}
    factors = {
        field: name
        for field, name in inputs.factors.items()
        if len(periods) == 2
        and name in used
        and not study.factor_rules[name].breaks
        and ("fleet", field) in inputs.headers
        and 0 < len(inputs.levels("hauls", field)) <= MOST_LEVELS
    }
    found: dict[Level, dict[str, list[Day]]] = defaultdict(lambda: defaultdict(list))
    for name, period in periods.items():
        sums = inputs.dated_effort(name, period, list(factors))
        if period:
            is_month = bool(_MONTH.fullmatch(fold(inputs.headers[name, period].name)))
            months = sums["period"].map(
                {each: _month(str(each), is_month) for each in sums["period"].unique()}
            )
            since_1970 = 12 * (sums["year"] + (months < study.year_starts) - 1970) + months - 1
            sums["date"] = since_1970.to_numpy(float).astype("datetime64[M]")
        for field in ("", *factors):
            for level, *day in _days(sums.assign(level=sums[field] if field else "")):
                found[(factors[field], level) if field else None][name].append(Day(*day))
    return found


def _period_field(study: Study, inputs: Inputs, name: str) -> str | None:
    # The first quarter of a fishing year may or may not be the calendar's.
    for pattern in [_MONTH, _QUARTER] if study.year_starts == 1 else [_MONTH]:
        for field in inputs.factors:
            if (header := inputs.headers.get((name, field))) and pattern.fullmatch(fold(header.name)):
                return field
    return None


def _month(text: str, is_month: bool) -> float:
    """The number of a month, or of a quarter's first month. NaN if the text is neither."""
    if is_month and text[:3].lower() in _MONTH_NAMES:
        return _MONTH_NAMES.index(text[:3].lower()) + 1
    try:
        month = float(text) if is_month else 3 * float(text.lstrip("Qq ")) - 2
    except ValueError:
        return math.nan
    return round(month) if 1 <= month <= 12 else math.nan


def _days(sums: pd.DataFrame) -> Iterator[tuple]:
    """Each level with the fields of a `Day`."""
    key = ["level", "year", "date"]
    days = sums.groupby(key)[["effort", "row_count"]].sum()
    starts = sums.groupby(["level", "year", "trip"])["date"].min().reset_index()
    days["trips"] = starts.groupby(key).size().reindex(days.index, fill_value=0)
    efforts = sums.assign(undated=np.where(sums["date"].isna(), sums["effort"], 0))
    years = efforts.groupby(["level", "year"])[["effort", "undated"]].sum()
    judged = set(years.index[years["undated"] <= MOST_UNDATED * years["effort"]])
    for level, year, day, *rest in days.reset_index().itertuples(index=False):
        if (level, year) in judged:
            yield level, int(year), day.date(), *rest
